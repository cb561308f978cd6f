// A small SVG plot, drawn at its real size so that its text is as large on a phone as on a desktop.
// Gradio's plots are redrawn only through Gradio's events, which this page does not use.

import { clamp } from "./dom.js";
import { figure, superscript } from "./numbers.js";

/**
 * @typedef {{label: string, low: number, high: number, isLogarithmic: boolean, ticks: [number, string][]}} Axis
 * @typedef {{left: number, right: number, top: number, bottom: number}} Margins In pixels.
 */

const ROUND_STEPS = [1, 2, 5];
const PADDING = 1.25; // a factor beyond the outermost values, so that no dot lies on the frame
const LEAST_SPAN = 5; // a narrower log axis would make noise look like a trend

/** The numbers 1, 2, 5, 10, 20 and so on between two bounds. @param {number} low @param {number} high */
function roundNumbers(low, high) {
  const found = [];
  for (let exponent = Math.floor(Math.log10(low)); 10 ** exponent <= high; exponent++)
    found.push(...ROUND_STEPS.map((step) => Number(`${step}e${exponent}`)));
  return found.filter((value) => low <= value && value <= high);
}

/** All as powers of ten if any would be long, and else all in full. @param {number[]} values */
function labelled(values) {
  const exponents = values.map(Math.log10);
  const arePowers = exponents.every(Number.isInteger) && exponents.some((k) => k < -3 || k > 3);
  return values.map(
    (value, k) =>
      /** @type {[number, string]} */ ([
        value,
        arePowers ? `10${superscript(exponents[k])}` : figure(value),
      ]),
  );
}

/**
 * From zero to a round number at or above `most`.
 * @param {string} label @param {number} most @returns {Axis}
 */
export function linearAxis(label, most, mostTicks = 5) {
  const least = most / (mostTicks - 1);
  const [step] = roundNumbers(least, 10 * least);
  const count = Math.ceil(most / step);
  const values = Array.from({ length: count + 1 }, (_, k) => k * step);
  return { label, low: 0, high: count * step, isLogarithmic: false, ticks: labelled(values) };
}

/**
 * Around the positive values, or around `empty` while there are none.
 * @param {string} label @param {number[]} values @param {number[]} empty @returns {Axis}
 */
export function logAxis(label, values, empty, mostTicks = 5) {
  const positive = values.filter((value) => value > 0);
  const shown = positive.length ? positive : empty;
  const [least, most] = [Math.min(...shown), Math.max(...shown)];
  const padding = Math.max(PADDING, Math.sqrt((LEAST_SPAN * least) / most));
  const [low, high] = [least / padding, most * padding];
  let ticks = roundNumbers(low, high);
  if (ticks.length > mostTicks) {
    const decades = ticks.filter((value) => Number.isInteger(Math.log10(value)));
    const stride = Math.ceil(decades.length / mostTicks);
    ticks = decades.filter((_, k) => (decades.length - 1 - k) % stride === 0);
  }
  return { label, low, high, isLogarithmic: true, ticks: labelled(ticks) };
}

/** Where a value lies on an axis, from 0 to 1. @param {Axis} axis @param {number} value */
function share({ low, high, isLogarithmic }, value) {
  const within = clamp(value, low, high);
  return isLogarithmic ? Math.log(within / low) / Math.log(high / low) : within / high;
}

/** Colors come from the style sheet, by class. No text here may come from a user. */
export class Plot {
  /** @type {string[]} */
  #parts = [];
  /** The pixels of the dots that are kept apart. @type {number[][]} */
  #separate = [];

  /** @param {HTMLElement} box @param {Axis} x @param {Axis} y @param {Partial<Margins>} margins */
  constructor(box, x, y, { left = 46, right = 10, top = 6, bottom = 29 } = {}) {
    this.box = box;
    this.x = x;
    this.y = y;
    this.left = left;
    this.right = box.clientWidth - right;
    this.top = top;
    this.floor = box.clientHeight - bottom;
    for (const [value, text] of y.ticks) {
      this.rule(left, this.down(value), this.right, this.down(value));
      this.text(left - 4, this.down(value) + 4, text, "end");
    }
    for (const [value, text] of x.ticks) {
      this.rule(this.across(value), this.floor, this.across(value), this.floor + 3);
      this.text(this.across(value), this.floor + 14, text);
    }
    this.rule(left, this.floor, this.right, this.floor);
    this.text((left + this.right) / 2, box.clientHeight - 3, x.label);
    const turn = `translate(9 ${(top + this.floor) / 2}) rotate(-90)`;
    this.#parts.push(`<text transform="${turn}" text-anchor="middle">${y.label}</text>`);
  }

  /** The pixel of a value on the x axis. @param {number} value */
  across = (value) => this.left + share(this.x, value) * (this.right - this.left);

  /** The pixel of a value on the y axis. @param {number} value */
  down = (value) => this.floor - share(this.y, value) * (this.floor - this.top);

  /** @param {number[][]} points @param {string} style */
  line(points, style) {
    const path = points.map(([x, y]) => `${this.across(x).toFixed(1)},${this.down(y).toFixed(1)}`);
    this.#parts.push(`<polyline class="${style}" points="${path.join(" ")}"/>`);
  }

  /** @param {number[]} point @param {string} style @param {string} tip */
  dot([x, y], style, tip, radius = 3) {
    this.#circle([this.across(x), this.down(y)], style, tip, radius);
  }

  /**
   * A dot that moves aside as far as it must to hide no earlier one, so that each can be chosen.
   * @param {number[]} point @param {string} style @param {string} tip @param {number} radius
   */
  separateDot([x, y], style, tip, radius) {
    const [across, down, apart] = [this.across(x), this.down(y), 2 * radius + 2];
    const isFree = (/** @type {number[]} */ [left, top]) =>
      this.left <= left &&
      left <= this.right &&
      this.top <= top &&
      top <= this.floor &&
      this.#separate.every((other) => Math.hypot(other[0] - left, other[1] - top) >= apart);
    const steps = [0, 0.5, -0.5, 1, -1, 1.5, -1.5, 2, -2, 3, -3].map((step) => step * apart);
    const shifts = steps.flatMap((right) => steps.map((lower) => [right, lower]));
    shifts.sort((one, other) => Math.hypot(...one) - Math.hypot(...other));
    const places = shifts.map(([right, lower]) => [across + right, down + lower]);
    const place = places.find(isFree) ?? places[0];
    this.#separate.push(place);
    this.#circle(place, style, tip, radius);
  }

  /** @param {number[]} pixel @param {string} style @param {string} tip @param {number} radius */
  #circle([x, y], style, tip, radius) {
    const place = `cx="${x.toFixed(1)}" cy="${y.toFixed(1)}"`;
    this.#parts.push(
      `<circle class="${style}" ${place} r="${radius}"><title>${tip}</title></circle>`,
    );
  }

  /** Shade the plot between two values on the x axis. @param {number} start @param {number} end */
  band(start, end) {
    const width = Math.max(this.across(end) - this.across(start), 1);
    const size = `width="${width.toFixed(1)}" height="${this.floor - this.top}"`;
    this.#parts.push(`<rect class="band" x="${this.across(start)}" y="${this.top}" ${size}/>`);
  }

  /** A grid line between two pixels. @param {number[]} ends */
  rule(...ends) {
    this.#parts.push(`<polyline class="grid" points="${ends.map((at) => at.toFixed(1))}"/>`);
  }

  /** At a pixel. @param {number} x @param {number} y @param {string} text */
  text(x, y, text, anchor = "middle", style = "") {
    const place = `x="${x.toFixed(1)}" y="${y.toFixed(1)}" text-anchor="${anchor}"`;
    this.#parts.push(`<text class="${style}" ${place}>${text}</text>`);
  }

  /** @param {"img" | "group"} role A group, if parts of it can be chosen. */
  draw(role = "img") {
    const { clientWidth, clientHeight } = this.box;
    const label = `role="${role}" aria-label="${this.y.label} against ${this.x.label}"`;
    const size = `width="${clientWidth}" height="${clientHeight}"`;
    this.box.innerHTML = `<svg class="plot" ${size} ${label}>${this.#parts.join("")}</svg>`;
  }
}

/** Call `draw` whenever a visible box changes its size. @param {HTMLElement} box @param {() => void} draw */
export function redrawOnResize(box, draw) {
  new ResizeObserver(() => box.clientWidth && draw()).observe(box);
}
