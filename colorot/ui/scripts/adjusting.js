// The photo's own sliders: strength, light, color and skin.

import { defaults } from "./controls.js";
import { find, findAll, say } from "./dom.js";
import { state, update, watch } from "./state.js";

const USUAL = { strength: 1, light: 1, color: 1, skin: null }; // null leaves it to the match

export function mountAdjusting() {
  Object.assign(defaults, USUAL);
  update({ settings: { ...USUAL, ...state.settings } });
  for (const row of findAll(".adjustment")) mountRow(row);
}

/** @param {HTMLElement} row */
function mountRow(row) {
  const [{ id }, range, reset] = [row, find("input", row), find(".reset", row)];
  const set = (/** @type {any} */ value) =>
    update({ settings: { ...state.settings, [id]: value } });
  range.oninput = () => set(range.valueAsNumber);
  reset.onclick = () => {
    set(defaults[id]);
    range.focus({ preventScroll: true });
  };
  watch(
    () => [state.settings[id], state.result.fittingSkin, state.result.hasFace],
    () => {
      const { fittingSkin = 0, hasFace } = state.result;
      const value = Number(state.settings[id] ?? fittingSkin);
      range.value = value;
      range.style.setProperty("--filled", `${(100 * value) / range.max}%`);
      range.disabled = id === "skin" && !hasFace;
      const idle = hasFace === false ? "no face" : "–";
      range.ariaValueText = range.disabled ? idle : `${Math.round(100 * value)} %`;
      say(find(".value", row), range.ariaValueText);
      reset.disabled = state.settings[id] === defaults[id];
    },
  );
}
