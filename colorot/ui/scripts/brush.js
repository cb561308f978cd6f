// Painting a mask. The page keeps strokes; the server makes a selection of them that follows edges.

import { clamp, find, findAll, say } from "./dom.js";
import { isKnown, photoIn, replacePhoto, state, update, watch } from "./state.js";

/** @import { Drag } from "./gestures.js" */
/** @import { Photo, Role, Stroke } from "./state.js" */
/** @import { Viewer } from "./viewer.js" */

const ADVICE = {
  source:
    "Paint a stroke on what should change, and one on what should not. The tinted part stays as it is.",
  target:
    "Paint a stroke on what lends its colors, and one on what does not. The tinted part is left out.",
};
const SPACING = 4; // pixels between a stroke's points

/** @type {Stroke | null} */
let underHand = null;

const part = (/** @type {string} */ selector) => find(selector, find("#brush"));
const tool = () => part("[name=tool]:checked")?.value;
const masked = () => state.masking && photoIn(state.masking);

/** @param {Role} role */
export function openBrush(role) {
  update({ masking: role, ...(role === "target" ? { palette: null } : {}) });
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
  part(".feather").oninput = () => change({ feather: part(".feather").valueAsNumber });
  part(".tinted").onchange = () => view.classList.toggle("untinted", !part(".tinted").checked);
  part(".done").onclick = close;
  part(".switch").onchange = () => view.classList.toggle("brushing", tool() !== "move");
  document.addEventListener("keydown", (event) => event.key === "Escape" && close());
  view.addEventListener("pointermove", (event) => {
    const [frame, size] = [view.getBoundingClientRect(), `${2 * part(".size").value}px`];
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
    () => [masked(), state.facts, state.result.failed],
    () => showMask(viewer),
  );
}

/** @param {Viewer} viewer */
function showMask(viewer) {
  const [role, photo, { failed, status }] = [state.masking, masked(), state.result];
  if (!role || !photo) return;
  const { strokes = [], inverted = false, feather = 0 } = photo;
  for (const name of [".invert", ".clear", ".feather"]) part(name).disabled = !strokes.length;
  part(".invert").ariaPressed = String(inverted);
  part(".feather").value = feather;
  say(part(".aside"), failed ? status : ADVICE[role], failed);
  // Once the tint shows what a stroke selects, the stroke would only hide the result.
  if (isKnown(role)) drawStroke(viewer, underHand);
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
    part(".size").value / viewer.scale / Math.max(viewer.width, viewer.height),
  );
  /** @type {Stroke} */
  const stroke = { selects: (tool() === "select") !== Boolean(photo.inverted), radius, points: [] };
  let last = start;
  const add = (/** @type {PointerEvent} */ event) => {
    stroke.points.push(viewer.placeOf((last = event)).map(rounded));
    drawStroke(viewer, (underHand = stroke));
  };
  add(start);
  return {
    move: (event) =>
      Math.hypot(event.clientX - last.clientX, event.clientY - last.clientY) > SPACING &&
      add(event),
    end: (isCancelled) => {
      underHand = null;
      if (isCancelled) drawStroke(viewer, null);
      else change({ strokes: [...(masked()?.strokes ?? []), stroke] });
    },
  };
}
