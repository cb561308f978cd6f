// The card of the corrections, which a shoot shares unless a photo has its own.

import { changeSettings, defaults } from "./controls.js";
import { find } from "./dom.js";
import { correctionsOf, isPapersPicture, isShoot } from "./recipe.js";
import { photoIn, state, update, watch } from "./state.js";

/** @import { Settings } from "./state.js" */

const photoId = () => photoIn("source")?.id ?? "";
const hasOwn = () => photoId() in state.corrections;
export const correctionsOnView = () => correctionsOf(photoIn("source"));
const isCorrected = () =>
  Object.entries(correctionsOnView()).some(([id, value]) => String(value) !== String(defaults[id]));

/** @param {Settings} changes */
export function changeCorrections(changes) {
  if (hasOwn()) setOwn({ ...correctionsOnView(), ...changes });
  else changeSettings(changes);
}

/** @param {Settings | null} own With null, the photo on view follows the shoot again. */
function setOwn(own) {
  const corrections = { ...state.corrections };
  if (own) corrections[photoId()] = own;
  else delete corrections[photoId()];
  update({ corrections });
}

export function mountCorrecting() {
  const [card, opener] = [find("#correct"), find("#open-correct")];
  const [reset, own] = [find(".reset", card), find(".own input", card)];
  opener.onclick = () => {
    update({ isCorrecting: !state.isCorrecting });
    queueMicrotask(() => {
      if (card.hidden) return;
      card.scrollIntoView({ block: "nearest" });
      find("[type=range]", card).focus({ preventScroll: true });
    });
  };
  find(".fold", card).onclick = () => {
    update({ isCorrecting: false });
    opener.focus();
  };
  reset.onclick = () =>
    changeCorrections(
      Object.fromEntries(Object.keys(correctionsOnView()).map((id) => [id, defaults[id]])),
    );
  own.onchange = () => setOwn(own.checked ? correctionsOnView() : null);
  watch(
    () => [state.isCorrecting, isPapersPicture(), isCorrected(), isShoot(), hasOwn()],
    () => {
      card.hidden = !state.isCorrecting || isPapersPicture();
      opener.ariaExpanded = String(!card.hidden);
      opener.classList.toggle("on", isCorrected());
      opener.ariaDescription = isCorrected() ? "Corrections are in use" : null;
      reset.ariaDisabled = String(!isCorrected());
      own.parentElement.hidden = !isShoot() && !hasOwn();
      own.checked = hasOwn();
    },
  );
}
