// The card of the corrections, which a shoot shares unless a photo has its own.

import { changeSettings, defaults } from "./controls.js";
import { find, setText } from "./dom.js";
import { correctionsOf, isPapersPicture, isShoot } from "./recipe.js";
import { photoIn, state, update, watch } from "./state.js";

/** @import { Settings } from "./state.js" */

const photoId = () => photoIn("source")?.id ?? "";
const hasOwn = () => photoId() in state.corrections;
export const correctionsOnView = () => correctionsOf(photoIn("source"));

/** Such as "2 sliders and 1 pin". It is empty if the picture on view is not corrected. */
function correctionsInWords() {
  if (isPapersPicture()) return "";
  const { pins, ...sliders } = correctionsOnView();
  const counts = {
    slider: Object.keys(sliders).filter((id) => Number(sliders[id]) !== defaults[id]).length,
    pin: /** @type {string[]} */ (pins).length,
  };
  return Object.entries(counts)
    .filter(([, count]) => count)
    .map(([kind, count]) => `${count} ${kind}${count > 1 ? "s" : ""}`)
    .join(" and ");
}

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
    () => [state.isCorrecting, isPapersPicture(), correctionsInWords(), isShoot(), hasOwn()],
    () => {
      card.hidden = !state.isCorrecting || isPapersPicture();
      opener.ariaExpanded = String(!card.hidden);
      const inUse = correctionsInWords();
      // Corrections stay on for the next photo or look, where they could be blamed on the match.
      setText(find("#result .tag.right"), inUse ? `After, corrected by ${inUse}` : "After");
      opener.classList.toggle("on", Boolean(inUse));
      opener.ariaDescription = inUse ? `In use: ${inUse}` : null;
      reset.ariaDisabled = String(!inUse);
      own.parentElement.hidden = !isShoot() && !hasOwn();
      own.checked = hasOwn();
    },
  );
}
