// Where the picture lies on the stage: zooming, panning, and sharp close-ups of what is in view.

import { clamp, find, findAll, showImage } from "./dom.js";

/** @typedef {(part: {box: number[], side: number}, signal: AbortSignal) => Promise<string[] | undefined>} Closeups */

const MOST_ZOOM = 8;
const SETTLE_MILLISECONDS = 80;

export class Viewer {
  width = 1;
  height = 1;
  /** CSS pixels for each of the picture's; null while it is fitted. @type {number | null} */
  zoom = null;
  center = [0.5, 0.5];
  /** @type {Closeups | null} */
  #closeups = null;
  #box = [0, 0, 0, 0];
  #fetching = new AbortController();
  #timer = 0;
  onLayout = () => {};

  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element;
    /** Holds the result. It fills the element, or its right half in the side-by-side view. */
    this.pane = find(".layer", element);
    new ResizeObserver(() => this.#moved()).observe(this.pane);
  }

  get fitted() {
    return Math.min(this.pane.clientWidth / this.width, this.pane.clientHeight / this.height);
  }

  get scale() {
    return this.zoom ?? this.fitted;
  }

  /** The picture's left and top edge, on whole device pixels. */
  get corner() {
    const frame = this.pane.getBoundingClientRect();
    const sides = [
      [frame.width, this.width, frame.left],
      [frame.height, this.height, frame.top],
    ];
    return sides.map(([available, length, start], k) => {
      const spare = available - length * this.scale;
      const at =
        spare >= 0
          ? spare / 2
          : clamp(available / 2 - this.center[k] * length * this.scale, spare, 0);
      return Math.round((start + at) * devicePixelRatio) / devicePixelRatio - start;
    });
  }

  /** @param {number[]} size @param {Closeups | null} closeups Fetches full-size parts. Those on view are dropped. */
  show([width, height], closeups) {
    if (width !== this.width || height !== this.height)
      Object.assign(this, { width, height, zoom: null });
    this.#closeups = closeups;
    for (const image of findAll(".close", this.element)) showImage(image, null);
    this.#moved();
  }

  /**
   * A pointer's place, as shares of the picture.
   * @param {{clientX: number, clientY: number}} pointer
   */
  placeOf({ clientX, clientY }) {
    const isOverBefore = clientX < this.pane.getBoundingClientRect().left;
    const frame = (isOverBefore ? this.element : this.pane).getBoundingClientRect();
    const [left, top] = this.corner;
    return [
      (clientX - frame.left - left) / this.scale / this.width,
      (clientY - frame.top - top) / this.scale / this.height,
    ];
  }

  /** @param {number | null} zoom @param {{clientX: number, clientY: number}} [pointer] The point under it stays in place. */
  zoomTo(zoom, pointer) {
    const [old, middle] = [this.scale, this.#middle()];
    const fixed = pointer ? this.placeOf(pointer) : middle;
    const actual = 1 / devicePixelRatio;
    const isFitted = zoom === null || (zoom <= this.fitted && zoom !== actual);
    this.zoom = isFitted ? null : Math.min(zoom, Math.max(MOST_ZOOM * actual, 2 * this.fitted));
    this.center = fixed.map((at, k) => at + ((middle[k] - at) * old) / this.scale);
    this.#moved();
  }

  /**
   * Switch between the whole picture and 100 %, at which a pixel of it is one of the screen.
   * @param {MouseEvent} [pointer]
   */
  toggle(pointer) {
    this.zoomTo(this.zoom ? null : 1 / devicePixelRatio, pointer);
  }

  /** @param {number} across @param {number} down */
  pan(across, down) {
    const [x, y] = this.#middle();
    this.center = [x - across / this.scale / this.width, y - down / this.scale / this.height];
    this.#moved();
  }

  #middle() {
    const { left, top, width, height } = this.pane.getBoundingClientRect();
    return this.placeOf({ clientX: left + width / 2, clientY: top + height / 2 });
  }

  #moved() {
    if (!this.element.clientWidth) return;
    this.#layOut();
    this.#fetching.abort();
    clearTimeout(this.#timer);
    this.#timer = window.setTimeout(() => this.#sharpen(), this.#box[2] ? SETTLE_MILLISECONDS : 0);
  }

  #layOut() {
    const [[left, top], { scale, element }] = [this.corner, this];
    for (const each of findAll("img, .strokes", element)) {
      const [x, y, right, bottom] = each.matches(".close")
        ? this.#box
        : [0, 0, this.width, this.height];
      const place = [left + x * scale, top + y * scale, (right - x) * scale, (bottom - y) * scale];
      ["left", "top", "width", "height"].forEach((name, k) => (each.style[name] = `${place[k]}px`));
    }
    element.style.setProperty("--left", `${Math.max(left, 0)}px`);
    element.style.setProperty("--top", `${Math.max(top, 0)}px`);
    document.body.style.setProperty("--shape", String(this.width / this.height));
    element.classList.toggle("zoomed", Boolean(this.zoom));
    element.classList.toggle("sharp", scale * devicePixelRatio >= 1);
    const percent = `${Math.round(100 * scale * devicePixelRatio)} %`;
    find(".level", element).textContent = this.zoom ? `${percent} · Fit` : "1:1";
    this.onLayout();
  }

  async #sharpen() {
    // The preview is too small for a full screen, so there the whole picture is a close-up.
    if (!(this.zoom || document.fullscreenElement) || !this.#closeups) {
      this.#box = [0, 0, 0, 0];
      return findAll(".close", this.element).forEach((image) => showImage(image, null));
    }
    const [[left, top], { scale, element }] = [this.corner, this];
    const box = [
      Math.max(Math.floor(-left / scale), 0),
      Math.max(Math.floor(-top / scale), 0),
      Math.min(Math.ceil((this.pane.clientWidth - left) / scale), this.width),
      Math.min(Math.ceil((this.pane.clientHeight - top) / scale), this.height),
    ];
    const side = Math.ceil(Math.max(box[2] - box[0], box[3] - box[1]) * scale * devicePixelRatio);
    const urls = await this.#closeups(
      { box, side },
      (this.#fetching = new AbortController()).signal,
    );
    if (!urls) return;
    this.#box = box;
    findAll(".close", element).forEach((image, k) => showImage(image, urls[k]));
    this.#layOut();
  }
}
