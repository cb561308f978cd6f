// Holding a key or the picture shows the original.

import { isTyping } from "./dom.js";

const KEYS = ["o", "\\"];
const HOLD_MILLISECONDS = 250; // any sooner, and a click or the start of a drag would flash
const STILL_PIXELS = 6; // a resting finger wanders about this far

/** @param {HTMLElement} view */
export function mountHolding(view) {
  let timer = 0;
  /** @type {PointerEvent | null} */
  let press = null;
  const show = () => view.classList.add("original");
  const release = () => {
    clearTimeout(timer);
    press = null;
    view.classList.remove("original");
  };
  view.addEventListener("pointerdown", (event) => {
    release();
    const isOnControl = /** @type {Element} */ (event.target).closest("button, [role=slider]");
    if (isOnControl || !event.isPrimary || event.button || view.matches(".painting")) return;
    [press, timer] = [event, window.setTimeout(show, HOLD_MILLISECONDS)];
  });
  view.addEventListener("pointermove", ({ clientX, clientY }) => {
    if (press && Math.hypot(clientX - press.clientX, clientY - press.clientY) > STILL_PIXELS)
      release();
  });
  view.addEventListener("contextmenu", (event) => press && event.preventDefault());
  for (const kind of ["pointerup", "pointercancel", "keyup", "blur"])
    window.addEventListener(kind, release);
  document.addEventListener("keydown", (event) => {
    if (
      KEYS.includes(event.key?.toLowerCase()) &&
      !event.ctrlKey &&
      !event.metaKey &&
      !isTyping(event)
    )
      show();
  });
}
