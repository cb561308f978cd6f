// Painting a mask. The page keeps strokes; the server makes a selection of them that follows edges.

import { clamp, find, findAll, say, showImage } from "./dom.js";
import { recipe } from "./recipe.js";
import { request } from "./server.js";
import { photoIn, state, update, watch } from "./state.js";

/** @import { Drag } from "./gestures.js" */
/** @import { Draft, Role, Stroke } from "./state.js" */
/** @import { Viewer } from "./viewer.js" */

const ADVICE = {
  source:
    "Paint a stroke on what should change, and one on what should not. The tinted part stays as it is.",
  target:
    "Paint a stroke on what lends its colors, and one on what does not. The tinted part is left out.",
};
const SPACING = 4; // pixels between a stroke's points

/** @type {Draft[]} */
let undone = [];
let fetching = new AbortController();

const part = (/** @type {string} */ selector) => find(selector, find("#brush"));
const tool = () => part("[name=tool]:checked")?.value;

/** @param {Role} role */
export function openBrush(role) {
  const { strokes = [], inverted = false } = photoIn(role) ?? {};
  undone = [];
  update({ draft: { role, strokes, inverted } });
  queueMicrotask(() => {
    find("#result").scrollIntoView({ block: "nearest" });
    part("[value=select]").focus({ preventScroll: true });
  });
}

/** @param {Partial<Draft>} changes */
function change(changes) {
  if (!state.draft) return;
  undone.push(state.draft);
  update({ draft: { ...state.draft, ...changes } });
}

function undo() {
  const { draft } = state;
  if (draft) update({ draft: undone.pop() ?? { ...draft, strokes: draft.strokes.slice(0, -1) } });
}

/** @param {boolean} isKept */
function close(isKept) {
  if (!state.draft) return;
  const { role } = state.draft;
  if (isKept && role === "target") update({ reference: drafted(), palette: null });
  else if (isKept) update({ photos: state.photos.with(state.shown, drafted()) });
  update({ draft: null });
  queueMicrotask(() => find(`#${role} .mask`).focus({ preventScroll: true }));
}

/** The photo with the draft as its mask. */
function drafted() {
  const { role, strokes, inverted } = /** @type {Draft} */ (state.draft);
  const { id = "", name = "", isExample } = photoIn(role) ?? {};
  return { id, name, isExample, ...(strokes.length ? { strokes, inverted } : {}) };
}

/** @param {boolean} isAsking */
function ask(isAsking) {
  [part(".ask").hidden, part(".ending").hidden] = [!isAsking, isAsking];
  part(isAsking ? ".resume" : ".cancel").focus();
}

function cancel() {
  const isChanged =
    state.draft && JSON.stringify(drafted()) !== JSON.stringify(photoIn(state.draft.role));
  if (isChanged) ask(part(".ask").hidden);
  else close(false);
}

/** @param {Viewer} viewer */
export function mountBrush(viewer) {
  const [view, outline] = [viewer.element, find(".outline")];
  part(".undo").onclick = undo;
  part(".invert").onclick = () => change({ inverted: !state.draft?.inverted });
  part(".clear").onclick = () => change({ strokes: [], inverted: false });
  part(".cancel").onclick = cancel;
  part(".resume").onclick = () => ask(false);
  part(".discard").onclick = () => close(false);
  part(".done").onclick = () => close(true);
  part(".switch").onchange = () => view.classList.toggle("brushing", tool() !== "move");
  document.addEventListener("keydown", (event) => {
    if (state.draft && event.key === "Escape") cancel();
    if (state.draft && event.key === "z" && (event.ctrlKey || event.metaKey)) undo();
  });
  view.addEventListener("pointermove", (event) => {
    const [frame, size] = [view.getBoundingClientRect(), `${2 * part(".size").value}px`];
    outline.hidden = !state.draft || tool() === "move";
    const [left, top] = [`${event.clientX - frame.left}px`, `${event.clientY - frame.top}px`];
    Object.assign(outline.style, { left, top, width: size, height: size });
  });
  view.onpointerleave = () => (outline.hidden = true);
  watch(
    () => [state.draft?.role],
    () => {
      find("#brush").hidden = !state.draft;
      outline.hidden = part(".ask").hidden = part("[value=select]").checked = true;
      part(".ending").hidden = false;
      view.classList.toggle("painting", Boolean(state.draft));
      view.classList.add("brushing");
    },
  );
  watch(
    () => [state.draft],
    () => showDraft(viewer),
  );
}

/** @param {Viewer} viewer */
async function showDraft(viewer) {
  fetching.abort();
  const { draft } = state;
  if (!draft) return;
  const sent = { ...recipe(drafted()), target: null, together: [] };
  part(".undo").disabled = !undone.length && !draft.strokes.length;
  part(".invert").disabled = part(".clear").disabled = !draft.strokes.length;
  part(".invert").ariaPressed = String(draft.inverted);
  say(part(".aside"), ADVICE[draft.role]);
  drawStrokes(viewer, draft.strokes);
  const last = await request("selection", sent, (fetching = new AbortController()).signal);
  if (last?.failed) return say(part(".aside"), last.status, true);
  if (!last) return;
  [viewer.element.hidden, find("#result .hint").hidden] = [false, true];
  viewer.element.classList.add("alone");
  showImage(find(".after", viewer.element), last.after);
  viewer.show(last.size, async (box, signal) => {
    const closeup = await request("selection", { ...sent, ...box }, signal);
    return closeup && [closeup.after];
  });
  drawStrokes(viewer, draft.strokes);
}

/** @param {Viewer} viewer @param {Stroke[]} strokes */
function drawStrokes({ width, height, element }, strokes) {
  const canvas = find(".strokes", element);
  canvas.setAttribute("viewBox", `0 0 ${width} ${height}`);
  for (const line of findAll("polyline", canvas)) line.remove();
  for (const { selects, radius, points } of strokes) {
    const line = canvas.appendChild(document.createElementNS(canvas.namespaceURI, "polyline"));
    line.setAttribute(
      "points",
      [points[0], ...points].map(([x, y]) => `${x * width},${y * height}`).join(" "),
    );
    line.setAttribute("stroke-width", 2 * radius * Math.max(width, height));
    line.classList.toggle("erase", selects === state.draft?.inverted);
  }
}

/** @param {Viewer} viewer @param {PointerEvent} start @returns {Drag | undefined} */
export function beginStroke(viewer, start) {
  const { draft } = state;
  if (!draft || tool() === "move" || start.shiftKey) return undefined;
  const rounded = (/** @type {number} */ share) => Number(clamp(share, 0, 1).toFixed(4));
  const radius = rounded(
    part(".size").value / viewer.scale / Math.max(viewer.width, viewer.height),
  );
  /** @type {Stroke} */
  const stroke = { selects: (tool() === "select") !== draft.inverted, radius, points: [] };
  let last = start;
  const add = (/** @type {PointerEvent} */ event) => {
    stroke.points.push(viewer.placeOf((last = event)).map(rounded));
    drawStrokes(viewer, [...draft.strokes, stroke]);
  };
  add(start);
  return {
    move: (event) =>
      Math.hypot(event.clientX - last.clientX, event.clientY - last.clientY) > SPACING &&
      add(event),
    end: (isCancelled) =>
      isCancelled
        ? drawStrokes(viewer, draft.strokes)
        : change({ strokes: [...draft.strokes, stroke] }),
  };
}
