// Mouse, fingers and keys on the stage.

import { find } from "./dom.js";

/** @import { Viewer } from "./viewer.js" */
/** @typedef {{move: (event: PointerEvent) => void, end?: (isCancelled: boolean) => void}} Drag */

const STEP = 1.5;
const PAN_PIXELS = 80;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/**
 * @param {Viewer} viewer
 * @param {(event: PointerEvent) => Drag | undefined} begin Starts a drag. If it returns nothing, the drag pans.
 */
export function mountGestures(viewer, begin) {
  const view = viewer.element;
  const stage = /** @type {HTMLElement} */ (view.parentElement);
  /** @type {Map<number, PointerEvent>} */
  const pointers = new Map();
  /** @type {Drag | undefined} */
  let drag;
  const isButton = (/** @type {Event} */ event) =>
    /** @type {Element} */ (event.target).closest("button");
  const isPainting = () => view.classList.contains("painting");
  const takesClicks = () => view.matches(".painting, .pinning");

  view.onpointerdown = (event) => {
    if (isButton(event)) return;
    view.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
    drag?.end?.(true);
    drag = pointers.size === 1 && event.button === 0 ? begin(event) : undefined;
  };
  view.addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return;
    pointers.set(event.pointerId, event);
    if (drag) return drag.move(event);
    const other = [...pointers.values()].find((each) => each !== event);
    if (other) viewer.zoomTo((viewer.scale * apart(event, other)) / apart(last, other), other);
    else if (viewer.zoom) viewer.pan(event.clientX - last.clientX, event.clientY - last.clientY);
  });
  view.onpointerup = view.onpointercancel = (event) => {
    pointers.delete(event.pointerId);
    drag?.end?.(event.type === "pointercancel");
    drag = undefined;
  };
  view.ondblclick = (event) => isButton(event) || takesClicks() || viewer.toggle(event);
  view.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey && !viewer.zoom && !isPainting()) return; // the page scrolls
      event.preventDefault();
      viewer.zoomTo(viewer.scale * STEP ** (-event.deltaY / (event.ctrlKey ? 60 : 200)), event);
    },
    { passive: false },
  );
  find(".in", view).onclick = () => viewer.zoomTo(viewer.scale * STEP);
  find(".out", view).onclick = () => viewer.zoomTo(viewer.scale / STEP);
  find(".level", view).onclick = () => viewer.toggle();
  stage.onkeydown = (event) => {
    if (event.target !== stage || event.ctrlKey || event.metaKey) return;
    const arrow = viewer.zoom && ARROWS[event.key];
    if (arrow) viewer.pan(arrow[0] * PAN_PIXELS, arrow[1] * PAN_PIXELS);
    else if (["+", "=", "-"].includes(event.key))
      find(event.key === "-" ? ".out" : ".in", view).click();
    else return;
    event.preventDefault();
  };
}

/** @param {PointerEvent} a @param {PointerEvent} b */
const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY) + 1;
