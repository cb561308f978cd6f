// Choosing the frame of a clip that is on view.

import { find, setText } from "./dom.js";
import { infoOf, state, update, watch } from "./state.js";

export function mountScrubbing() {
  const range = find("#scrub input");
  range.oninput = () => update({ moment: range.valueAsNumber });
  watch(
    () => [infoOf("source")?.seconds, state.moment],
    () => {
      const seconds = infoOf("source")?.seconds;
      find("#scrub").hidden = !seconds;
      if (!seconds) return;
      range.value = state.moment;
      range.style.setProperty("--filled", `${100 * state.moment}%`);
      range.ariaValueText = `${clock(state.moment * seconds)} of ${clock(seconds)}`;
      setText(find("#scrub .value"), range.ariaValueText);
    },
  );
}

/** @param {number} seconds */
function clock(seconds) {
  const tenths = Math.round(10 * seconds);
  return `${Math.floor(tenths / 600)}:${((tenths % 600) / 10).toFixed(1).padStart(4, "0")}`;
}
