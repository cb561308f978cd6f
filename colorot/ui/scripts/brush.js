// Making a mask. The page keeps the taps and strokes, and the server selects what lies under them.

import { clamp, find, findAll, setText } from "./dom.js";
import { bindSlider, countOf } from "./sliders.js";
import { isKnown, photoIn, replacePhoto, state, update, watch } from "./state.js";

/** @import { Drag } from "./gestures.js" */
/** @import { Photo, Role, Stroke } from "./state.js" */
/** @import { Viewer } from "./viewer.js" */

const ADVICE = {
  source:
    "Tap the sky, a person or a thing to select it, or paint over it. Only the striped part changes.",
  target: "Tap or paint the part to take colors from. Only the striped part is used.",
};
const SPACING = 4; // pixels between a stroke's points
const TAP_PIXELS = 8; // a press that moves less than this is a tap, which is a stroke of one point
const DEFAULT_SIZE = 14;

/** @type {Stroke | null} */
let strokeInProgress = null;

const part = (/** @type {string} */ selector) => find(selector, find("#brush"));
const tool = () => part("[name=tool]:checked")?.value;
const masked = () => state.masking && photoIn(state.masking);

/** @param {Role} role */
export function openBrush(role) {
  update({ masking: role });
  queueMicrotask(() => {
    find("#result").scrollIntoView({ block: "nearest" });
    part("[value=select]").focus({ preventScroll: true });
  });
}

/** @param {Partial<Photo>} changes */
function change(changes) {
  const [role, photo] = [state.masking, masked()];
  if (!role || !photo) return;
  const { strokes = [], inverted = false, feather, ...plain } = { ...photo, ...changes };
  if (role === "target") update({ palette: null }); // whoever masks the reference wants it used
  replacePhoto(
    role,
    strokes.length ? { ...plain, strokes, inverted, ...(feather ? { feather } : {}) } : plain,
  );
}

function close() {
  const role = state.masking;
  if (!role) return;
  update({ masking: null });
  queueMicrotask(() => find(`#${role} .mask`).focus({ preventScroll: true }));
}

/** @param {Viewer} viewer */
export function mountBrush(viewer) {
  const [view, outline] = [viewer.element, find(".outline")];
  part(".invert").onclick = () => change({ inverted: !masked()?.inverted });
  part(".clear").onclick = () => change({ strokes: [] });
  const showFeather = bindSlider(part(".feather"), (feather) => change({ feather: feather ?? 0 }));
  const showSize = bindSlider(
    part(".size"),
    (size) => showSize(size ?? DEFAULT_SIZE),
    countOf("px"),
  );
  showSize(DEFAULT_SIZE);
  if (matchMedia("(pointer: fine)").matches) part("[value=erase]").parentElement.append(" (Alt)");
  part(".tinted").onchange = () => view.classList.toggle("untinted", !part(".tinted").checked);
  part(".done").onclick = close;
  part(".switch").onchange = () => view.classList.toggle("brushing", tool() !== "move");
  document.addEventListener("keydown", (event) => event.key === "Escape" && close());
  view.addEventListener("pointermove", (event) => {
    const [frame, size] = [view.getBoundingClientRect(), `${2 * part("#size-range").value}px`];
    outline.hidden = !state.masking || tool() === "move";
    const [left, top] = [`${event.clientX - frame.left}px`, `${event.clientY - frame.top}px`];
    Object.assign(outline.style, { left, top, width: size, height: size });
  });
  view.onpointerleave = () => (outline.hidden = true);
  watch(
    () => [state.masking],
    () => {
      find("#brush").hidden = !state.masking;
      outline.hidden = part("[value=select]").checked = true;
      view.classList.toggle("painting", Boolean(state.masking));
      view.classList.add("brushing");
    },
  );
  watch(
    () => [masked(), state.info, state.result.failed],
    () => {
      const photo = masked();
      showFeather(photo?.feather ?? 0, photo?.strokes?.length ? undefined : "–");
      showMask(viewer);
    },
  );
}

/** @param {Viewer} viewer */
function showMask(viewer) {
  const [role, photo, { failed, status }] = [state.masking, masked(), state.result];
  if (!role || !photo) return;
  const { strokes = [], inverted = false } = photo;
  for (const name of [".invert", ".clear"]) part(name).disabled = !strokes.length;
  part(".invert").ariaPressed = String(inverted);
  setText(part(".aside"), failed ? status : ADVICE[role], failed);
  // Once the overlay shows the selection, finished strokes are no longer drawn.
  if (isKnown(role)) drawStroke(viewer, strokeInProgress);
}

/** @param {Viewer} viewer @param {Stroke | null} stroke */
function drawStroke({ width, height, element }, stroke) {
  const canvas = find(".strokes", element);
  canvas.setAttribute("viewBox", `0 0 ${width} ${height}`);
  for (const line of findAll("polyline", canvas)) line.remove();
  if (!stroke) return;
  const { selects, radius, points } = stroke;
  const line = canvas.appendChild(document.createElementNS(canvas.namespaceURI, "polyline"));
  line.setAttribute(
    "points",
    [points[0], ...points].map(([x, y]) => `${x * width},${y * height}`).join(" "),
  );
  line.setAttribute("stroke-width", 2 * radius * Math.max(width, height));
  line.classList.toggle("erase", selects === Boolean(masked()?.inverted));
}

/** @param {Viewer} viewer @param {PointerEvent} start @returns {Drag | undefined} */
export function beginStroke(viewer, start) {
  const photo = masked();
  if (!photo || tool() === "move" || start.shiftKey) return undefined;
  const rounded = (/** @type {number} */ share) => Number(clamp(share, 0, 1).toFixed(4));
  const radius = rounded(
    part("#size-range").value / viewer.scale / Math.max(viewer.width, viewer.height),
  );
  const isAdding = (tool() === "select") !== start.altKey;
  /** @type {Stroke} */
  const stroke = { selects: isAdding !== Boolean(photo.inverted), radius, points: [] };
  let last = start;
  const add = (/** @type {PointerEvent} */ event) => {
    stroke.points.push(viewer.placeOf((last = event)).map(rounded));
    drawStroke(viewer, (strokeInProgress = stroke));
  };
  add(start);
  return {
    move: (event) => {
      const distance = Math.hypot(event.clientX - last.clientX, event.clientY - last.clientY);
      if (distance > (last === start ? TAP_PIXELS : SPACING)) add(event);
    },
    end: (isCancelled) => {
      strokeInProgress = null;
      if (isCancelled) drawStroke(viewer, null);
      else change({ strokes: [...(masked()?.strokes ?? []), stroke] });
    },
  };
}
