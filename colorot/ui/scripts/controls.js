// Gradio's controls, tied to the state's settings by their ids.

import { clamp, drawn, find, findAll } from "./dom.js";
import { state, update, watch } from "./state.js";

// These sliders hold the base-2 logarithm of their setting.
const POWERS = ["gamma", "recolor-points", "explore-points"];
const RECOLOR = ["gamma", "smooth", "recolor-q", "recolor-p", "recolor-points", "recolor-cost"];

/** @type {import("./state.js").Settings} */
export const defaults = {};
let isWriting = false;

/** @param {string} id @param {HTMLInputElement} [changed] */
function read(id, changed) {
  const [range, boxes] = [find(`#${id} [type=range]`), findAll(`#${id} input`)];
  if (range) {
    const typed = changed?.valueAsNumber ?? NaN;
    const value = clamp(Number.isNaN(typed) ? range.valueAsNumber : typed, +range.min, +range.max);
    return POWERS.includes(id) ? 2 ** Math.round(value) : value;
  }
  if (changed?.type === "radio") return changed.value; // Gradio unticks the others a moment later
  const chosen = boxes
    .filter((box) => box.checked)
    .map((box) => (box.type === "radio" ? box.value : box.name));
  return boxes[0].type === "radio" ? chosen[0] : chosen;
}

/** @param {string} id @param {any} value */
function write(id, value) {
  const range = find(`#${id} [type=range]`);
  if (range) {
    if (POWERS.includes(id)) showPower(id, range, value);
    if (read(id) === value || document.activeElement === find(`#${id} [type=number]`)) return;
    range.value = POWERS.includes(id) ? Math.log2(value) : value;
    range.dispatchEvent(new Event("input", { bubbles: true }));
    return;
  }
  for (const box of findAll(`#${id} input`)) {
    const isOn = Array.isArray(value) ? value.includes(box.name) : value === box.value;
    if (box.checked !== isOn && (isOn || box.type !== "radio")) box.click();
  }
}

/** @param {string} id @param {HTMLElement} range @param {number} value */
function showPower(id, range, value) {
  const [label, text] = [find(`#${id} [data-testid="block-info"]`), value.toLocaleString("en")];
  label.textContent = `${label.textContent.split(" = ")[0]} = ${text}`;
  range.ariaValueText = text;
  find(`#${id}`).classList.add("power");
}

/** @param {string[]} ids */
export async function bindControls(ids) {
  await drawn(ids.map((id) => `#${id} input`));
  for (const id of ids) defaults[id] = read(id);
  update({ settings: { ...defaults, ...state.settings } });
  for (const id of ids) {
    const listen = (/** @type {any} */ event) => {
      if (!isWriting) update({ settings: { ...state.settings, [id]: read(id, event.target) } });
    };
    find(`#${id}`).addEventListener("input", listen, { capture: true });
    find(`#${id} [type=range]`)?.addEventListener("dblclick", () =>
      update({ settings: { ...state.settings, [id]: defaults[id] } }),
    );
    watch(
      () => [state.settings[id]],
      () => {
        isWriting = true;
        write(id, state.settings[id]);
        isWriting = false;
      },
    );
  }
}

export async function mountControls() {
  await drawn(["#recolor-cost input"]);
  await bindControls([...RECOLOR, ...(find("#device") ? ["device"] : [])]);
  const toggle = find("#more-toggle");
  toggle.onclick = () => (toggle.ariaExpanded = String(toggle.ariaExpanded !== "true"));
}
