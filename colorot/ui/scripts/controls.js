// The solver's controls. Each is tied to the setting that has its id as a name.

import { find, findAll, setText } from "./dom.js";
import { figure, parseNumber, whole } from "./numbers.js";
import { bindSlider, countOf } from "./sliders.js";
import { state, update, watch } from "./state.js";

/** @import { Scale } from "./sliders.js" */
/** @import { Settings } from "./state.js" */

/** @type {Scale} */
const DECIMAL = {
  write: (value) => figure(value, 4),
  read: (text) => Number(parseNumber(text, false).toPrecision(4)),
};
/** @type {Record<string, Scale>} */
const SCALES = {
  gamma: { write: whole, read: (text) => Math.round(parseNumber(text, true)), isLogarithmic: true },
  q: DECIMAL,
  p: DECIMAL,
  points: {
    write: whole,
    // The server samples a photo once, in a way that serves only powers of two.
    read: (text) => 2 ** Math.round(Math.log2(parseNumber(text, true))),
    isLogarithmic: true,
  },
  seconds: countOf("s"),
};

/** @type {Settings} */
export const defaults = {};

/** @param {Settings} changes */
export const changeSettings = (changes) => update({ settings: { ...state.settings, ...changes } });

/** Add settings with these defaults, unless kept work has set them. @param {Settings} values */
export function addSettings(values) {
  Object.assign(defaults, values);
  update({ settings: { ...values, ...state.settings } });
}

/**
 * Tie each slider and each row of radio buttons in a card to its setting.
 * @param {HTMLElement} card
 * @returns {string[]} The settings' names.
 */
export function bindControls(card) {
  return findAll("[data-default]", card).map((row) => {
    const { id, dataset } = row;
    addSettings({ [id]: id in SCALES ? Number(dataset.default) : dataset.default });
    const change = (/** @type {any} */ value) => changeSettings({ [id]: value ?? defaults[id] });
    const show = id in SCALES ? bindSlider(row, change, SCALES[id]) : bindChoice(row, change);
    watch(
      () => [state.settings[id]],
      () => show(/** @type {never} */ (state.settings[id])),
    );
    return id;
  });
}

/** @param {HTMLElement} row @param {(value: string) => void} onChange */
function bindChoice(row, onChange) {
  const buttons = findAll("input", row);
  for (const button of buttons) button.onchange = () => onChange(button.value);
  return (/** @type {string} */ value) => {
    for (const button of buttons) button.checked = button.value === value;
  };
}

/**
 * Move the one set of controls into this slot, each time that the slot's tab is opened.
 * @param {HTMLElement} slot
 */
export function offerControlsIn(slot) {
  const card = find("#solver-controls");
  const observer = new ResizeObserver(() => {
    // Not at once, since a resize inside an observer's callback is logged as an error.
    if (slot.offsetWidth && !slot.contains(card)) setTimeout(() => slot.append(card));
  });
  observer.observe(slot);
}

export function mountControls() {
  const [card, toggle, reset] = ["#solver-controls", "#more-toggle", "#reset"].map((s) => find(s));
  const names = [...bindControls(card), ...findAll("[data-control]", card).map(({ id }) => id)];
  offerControlsIn(card.parentElement);
  toggle.onclick = () => (toggle.ariaExpanded = String(toggle.ariaExpanded !== "true"));
  reset.onclick = () => changeSettings(Object.fromEntries(names.map((id) => [id, defaults[id]])));
  watch(
    () => [state.settings],
    () => (reset.ariaDisabled = String(names.every((id) => state.settings[id] === defaults[id]))),
  );
  // A touch screen shows no tooltips, so the tip of the control in use stands under them all.
  const showTip = (/** @type {HTMLElement | null} */ row) =>
    row && setText(find(".tip", card), row.title);
  for (const kind of ["pointerover", "focusin"])
    card.addEventListener(kind, (/** @type {any} */ { target }) =>
      showTip(target.closest("[title]")),
    );
  showTip(find("#gamma"));
}
