// Colors that the user types, or points at in a picture.

import { clamp, find, make } from "./dom.js";
import { notify } from "./state.js";

const SAMPLE_PIXELS = 5; // the side of the square that is averaged; a single pixel is mostly noise
const STEP_PERCENT = 2;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/**
 * The mean color of a drawing, as a hex code. The canvas converts it to sRGB.
 * @param {(context: CanvasRenderingContext2D) => void} draw
 */
function meanOf(draw) {
  const size = { width: SAMPLE_PIXELS, height: SAMPLE_PIXELS };
  const context = Object.assign(make("canvas"), size).getContext("2d");
  draw(context);
  const { data } = context.getImageData(0, 0, SAMPLE_PIXELS, SAMPLE_PIXELS);
  const sums = [0, 0, 0, 0];
  for (let k = 0; k < data.length; k += 4)
    sums.forEach(
      (_, channel) => (sums[channel] += data[k + 3] * (channel < 3 ? data[k + channel] : 1)),
    );
  if (!sums[3]) return null;
  const levels = sums.slice(0, 3).map((sum) => Math.round(sum / sums[3]));
  return `#${levels.map((level) => level.toString(16).padStart(2, "0")).join("")}`;
}

/**
 * The color at a place in a picture, or null if that lies outside it or is transparent.
 * @param {HTMLImageElement} image @param {number[]} place As shares of its width and height.
 */
export function colorAt(image, [x, y]) {
  const half = SAMPLE_PIXELS / 2;
  const [left, top] = [half - x * image.naturalWidth, half - y * image.naturalHeight];
  return meanOf((context) => context.drawImage(image, Math.round(left), Math.round(top)));
}

/** Any color of CSS, or six hex digits without their #. Null for other text. @param {string} text */
function parseColor(text) {
  const code = text
    .trim()
    .replace(/;$/, "")
    .replace(/^(?=[\da-f]{6}$)/i, "#");
  return meanOf((context) => {
    context.fillStyle = "transparent"; // this stays if the browser cannot read the code
    context.fillStyle = code;
    context.fillRect(0, 0, SAMPLE_PIXELS, SAMPLE_PIXELS);
  });
}

/**
 * @param {HTMLElement} row Holds a color picker and a text field.
 * @param {(color: string) => void} onChange
 * @returns {(color: string | null, fallback: string) => void} Shows a color. Without one, the picker starts at the fallback.
 */
export function bindColorField(row, onChange) {
  const [picker, field] = [find("[type=color]", row), find("[type=text]", row)];
  let text = "";
  picker.oninput = () => onChange(picker.value);
  field.onchange = () => {
    const [typed, color] = [field.value.trim(), parseColor(field.value)];
    field.value = text;
    if (color) onChange(color);
    else if (typed) notify(`“${typed}” is no color. Try one like #0057b8 or navy.`, true);
  };
  return (color, fallback) => {
    picker.value = color ?? fallback;
    if (text !== (color ?? "")) field.value = text = color ?? "";
  };
}

/**
 * A crosshair that the arrow keys move across its parent, so that a keyboard can point too.
 * @param {HTMLElement} button
 * @param {(pointer: {clientX: number, clientY: number}) => void} onPress
 */
export function bindAim(button, onPress) {
  let place = [50, 50];
  button.onkeydown = (event) => {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    const step = event.shiftKey ? STEP_PERCENT / 8 : STEP_PERCENT;
    place = place.map((at, k) => clamp(at + step * ARROWS[event.key][k], 0, 100));
    Object.assign(button.style, { left: `${place[0]}%`, top: `${place[1]}%` });
  };
  button.onclick = (event) => {
    event.stopPropagation();
    const { left, top, width, height } = button.getBoundingClientRect();
    onPress({ clientX: left + width / 2, clientY: top + height / 2 });
  };
}
