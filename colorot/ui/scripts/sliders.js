// A slider with a field beside it. Its value can be dragged or typed, and a double click resets it.

import { clamp, find } from "./dom.js";

/**
 * @typedef {object} Scale
 * @property {(value: number) => string} write
 * @property {(text: string) => number} read NaN for a text that is no number.
 * @property {boolean} [isLogarithmic] The slider's position is then the value's base-2 logarithm.
 */

/** @type {Scale} */
export const PERCENT = {
  write: (value) => `${Math.round(100 * value)} %`,
  read: (text) => Math.round(parseFloat(text)) / 100,
};

/** @type {Scale} */
export const STOPS = {
  write: (value) => `${value > 0 ? "+" : ""}${value.toFixed(2)}`,
  read: (text) => Math.round(100 * parseFloat(text.replace(",", "."))) / 100,
};

/** A scale of whole numbers. @param {string} unit @returns {Scale} */
export const countOf = (unit) => ({
  write: (value) => `${Math.round(value)} ${unit}`,
  read: (text) => Math.round(parseFloat(text)),
});

/**
 * @param {HTMLElement} row Holds a label, a range and a text field.
 * @param {(value: number | null) => void} onChange Gets null for a reset.
 * @returns {(value: number, disabledText?: string) => void} Shows a value. A text disables the slider, and stands in the field.
 */
export function bindSlider(row, onChange, { write, read, isLogarithmic } = PERCENT) {
  const [range, field] = [find("[type=range]", row), find(".value", row)];
  const valueAt = (/** @type {string} */ place) => (isLogarithmic ? 2 ** +place : +place);
  let text = "";
  range.oninput = () => onChange(valueAt(range.value));
  row.ondblclick = ({ target }) => target === field || range.disabled || onChange(null);
  field.onfocus = () => field.select();
  // Enter hands the keys back to the page's shortcuts, and leaves the focus in this row.
  field.onkeydown = (/** @type {KeyboardEvent} */ { key }) =>
    void (key === "Enter" && range.focus({ preventScroll: true }));
  field.onchange = () => {
    const typed = read(field.value);
    if (!field.value.trim()) onChange(null);
    else if (!Number.isNaN(typed)) onChange(clamp(typed, valueAt(range.min), valueAt(range.max)));
    field.value = text; // stays only if the value has not changed
  };
  return (value, disabledText) => {
    const before = text;
    text = disabledText ?? write(value);
    range.value = isLogarithmic ? Math.log2(value) : value;
    const filled = (range.value - range.min) / (range.max - range.min);
    range.style.setProperty("--filled", `${100 * filled}%`);
    range.disabled = field.disabled = disabledText !== undefined;
    range.ariaValueText = text;
    if (text !== before) field.value = text; // or a result that comes in would erase what is typed
  };
}
