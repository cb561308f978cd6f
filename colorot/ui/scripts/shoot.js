// The filmstrip of a shoot, and the arrow keys that move through it.

import { removePhoto } from "./adding.js";
import { clamp, find, findAll, isTyping, showStrip } from "./dom.js";
import { isShoot } from "./recipe.js";
import { state, update, watch } from "./state.js";

/** @type {Record<string, number>} */
const STEPS = { ArrowLeft: -1, ArrowRight: 1 };

export function mountShoot() {
  const [strip, modes] = [find("#shoot .strip"), findAll("[name=shoot]")];
  for (const mode of modes) mode.onchange = () => update({ together: mode.value === "together" });
  find(".unreadable button").onclick = removePhoto;
  document.addEventListener("keydown", onKey);
  watch(
    () => [state.photos, state.shown, state.together, state.tiles, state.errors],
    () => {
      find("#shoot").hidden = !isShoot();
      modes[Number(state.together)].checked = true;
      showStrip(
        strip,
        state.photos.map(({ id, name }, shown) => ({
          tile: state.tiles[id],
          label: name,
          isChosen: shown === state.shown,
          error: state.errors[id],
          choose: () => update({ shown, notice: null }),
        })),
      );
    },
  );
  watch(
    () => [state.shown],
    () => {
      const tile = strip.children[state.shown];
      if (!tile) return;
      if (strip.contains(document.activeElement)) tile.focus({ preventScroll: true });
      // Only the strip scrolls. `scrollIntoView` would move the page as well.
      const [box, frame] = [tile.getBoundingClientRect(), strip.getBoundingClientRect()];
      strip.scrollLeft +=
        Math.max(box.right + 4 - frame.right, 0) + Math.min(box.left - 4 - frame.left, 0);
    },
  );
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const hasModifier = event.altKey || event.ctrlKey || event.metaKey;
  const usesArrows = /** @type {Element} */ (event.target).matches(
    "[type=range], [type=radio], [role=tab]",
  );
  if (!(event.key in STEPS) || !isShoot() || !find("#shoot").offsetParent) return;
  if (event.defaultPrevented || hasModifier || usesArrows || isTyping(event)) return;
  event.preventDefault();
  update({
    shown: clamp(state.shown + STEPS[event.key], 0, state.photos.length - 1),
    notice: null,
  });
}
