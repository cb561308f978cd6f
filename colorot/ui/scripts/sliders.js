// A slider with a field beside it. Its value can be dragged or typed, and a double click resets it.

import { clamp, find } from "./dom.js";

/**
 * @param {HTMLElement} row Holds a label, a range and a text field.
 * @param {(value: number | null) => void} onChange Gets null for a reset.
 * @param {"%" | "px"} unit A value in percent is stored as a fraction.
 * @returns {(value: number, disabledText?: string) => void} Shows a value. A text disables the slider, and stands in the field.
 */
export function bindSlider(row, onChange, unit = "%") {
  const [range, field] = [find("[type=range]", row), find(".value", row)];
  const scale = unit === "%" ? 100 : 1;
  let text = "";
  range.oninput = () => onChange(range.valueAsNumber);
  row.ondblclick = ({ target }) => target === field || range.disabled || onChange(null);
  field.onfocus = () => field.select();
  field.onchange = () => {
    const typed = Math.round(parseFloat(field.value)) / scale;
    if (!field.value.trim()) onChange(null);
    else if (!Number.isNaN(typed)) onChange(clamp(typed, Number(range.min), Number(range.max)));
    field.value = text; // stays only if the value has not changed
  };
  return (value, disabledText) => {
    const before = text;
    text = disabledText ?? `${Math.round(scale * value)} ${unit}`;
    range.value = value;
    range.style.setProperty(
      "--filled",
      `${(100 * (value - range.min)) / (range.max - range.min)}%`,
    );
    range.disabled = field.disabled = disabledText !== undefined;
    range.ariaValueText = text;
    if (text !== before) field.value = text; // or a result that comes in would erase what is typed
  };
}
