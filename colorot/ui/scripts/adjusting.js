// The sliders of the controls, which change a result without a new solve.

import { addSettings, changeSettings, defaults } from "./controls.js";
import { changeCorrections, correctionsOnView } from "./correcting.js";
import { find, findAll } from "./dom.js";
import { isShoot, settingsFor, strengthOf } from "./recipe.js";
import { bindSlider, PERCENT, STOPS } from "./sliders.js";
import { photoIn, state, update, watch } from "./state.js";

const photoId = () => photoIn("source")?.id ?? "";
const hasPhotoStrength = () => photoId() in state.strengths;

export function mountAdjusting() {
  addSettings(settingsFor({}));
  for (const row of findAll("[data-control]")) mountRow(row);
  mountPhotoStrength();
}

/** @param {HTMLElement} row */
function mountRow(row) {
  const { id } = row;
  const isCorrection = id in correctionsOnView();
  const change = (/** @type {number | null} */ value) => {
    if (id === "strength" && hasPhotoStrength())
      setPhotoStrength(value ?? Number(defaults.strength));
    else (isCorrection ? changeCorrections : changeSettings)({ [id]: value ?? defaults[id] });
  };
  const show = bindSlider(
    row,
    change,
    JSON.parse(row.dataset.control ?? "").isInStops ? STOPS : PERCENT,
  );
  const setting = () => {
    if (id === "strength") return strengthOf(photoIn("source"));
    return (isCorrection ? correctionsOnView() : state.settings)[id];
  };
  watch(
    () => [setting(), state.result.defaultSkin, state.result.hasFace],
    () => {
      const { defaultSkin = 0, hasFace } = state.result;
      const withoutFace = hasFace === false ? "no face" : "–";
      show(Number(setting() ?? defaultSkin), id === "skin" && !hasFace ? withoutFace : undefined);
    },
  );
}

/** The box that lets one photo of a shoot keep a strength apart from the others'. */
function mountPhotoStrength() {
  const box = find("#photo-strength input");
  find("#strength").after(find("#photo-strength"));
  box.onchange = () => setPhotoStrength(box.checked ? strengthOf(photoIn("source")) : null);
  watch(
    () => [isShoot(), hasPhotoStrength()],
    () => {
      find("#photo-strength").hidden = !isShoot() && !hasPhotoStrength();
      box.checked = hasPhotoStrength();
    },
  );
}

/** @param {number | null} strength With null, the photo on view follows the shoot again. */
function setPhotoStrength(strength) {
  const strengths = { ...state.strengths };
  if (strength === null) delete strengths[photoId()];
  else strengths[photoId()] = strength;
  update({ strengths });
}
