// The stage shows the result before and after, or the photo whose mask is being painted.

import { beginStroke, mountBrush } from "./brush.js";
import { mountComparing } from "./comparing.js";
import { clamp, find, setText, showImage } from "./dom.js";
import { mountExactColor } from "./exact.js";
import { mountGestures } from "./gestures.js";
import { mountHolding } from "./holding.js";
import { mountPins } from "./pins.js";
import { fullRecipe, recipe } from "./recipe.js";
import { request } from "./server.js";
import { infoOf, notify, photoIn, state, watch } from "./state.js";
import { Viewer } from "./viewer.js";

/** @import { Closeups } from "./viewer.js" */

/** @type {Record<string, number>} */
const KEY_STEPS = {
  ArrowLeft: -5,
  ArrowRight: 5,
  ArrowDown: -5,
  ArrowUp: 5,
  PageDown: -25,
  PageUp: 25,
  Home: -100,
  End: 100,
};

export function mountStage() {
  const view = find("#result .view");
  const [viewer, handle] = [new Viewer(view), find("[role=slider]", view)];
  let split = 35;

  function divide(percent = split) {
    split = clamp(percent, 0, 100);
    const left = Math.max(viewer.corner[0], 0);
    view.style.setProperty("--split", `${left + ((view.clientWidth - 2 * left) * split) / 100}px`);
    handle.ariaValueNow = String(Math.round(split));
    handle.ariaValueText = `${Math.round(split)} % shown as before`;
  }

  /** @param {PointerEvent} event */
  function follow({ clientX }) {
    const left = Math.max(viewer.corner[0], 0);
    divide(
      (100 * (clientX - view.getBoundingClientRect().left - left)) / (view.clientWidth - 2 * left),
    );
  }

  viewer.onLayout = () => divide();
  handle.onkeydown = (/** @type {KeyboardEvent} */ event) => {
    if (!(event.key in KEY_STEPS)) return;
    event.preventDefault();
    divide(split + KEY_STEPS[event.key]);
  };
  mountGestures(viewer, (event) => {
    if (state.masking) return beginStroke(viewer, event);
    if (view.matches(".side-by-side")) return undefined;
    // A finger moves the divider only by its handle, or scrolling would drag it along.
    if (event.target !== handle && (viewer.zoom || event.pointerType === "touch")) return undefined;
    const start = split;
    return { move: follow, end: (isCancelled) => isCancelled && divide(start) };
  });
  mountBrush(viewer);
  mountExactColor();
  mountPins(viewer);
  mountHolding(view);
  mountComparing(view);
  watch(
    () => [
      state.masking,
      infoOf(roleOnStage()),
      state.result.after,
      state.result.key,
      errorOnStage(),
    ],
    () => show(viewer),
  );
  watch(
    () => [
      photoIn("source"),
      state.uploaded,
      infoOf(roleOnStage()),
      errorOnStage(),
      state.result.cancelled,
    ],
    showWait,
  );
}

const roleOnStage = () => state.masking ?? "source";
const errorOnStage = () => (state.masking ? undefined : state.errors[photoIn("source")?.id ?? ""]);
const resultOnStage = () => (roleOnStage() === "source" ? state.result.after : undefined);

/** @param {Viewer} viewer */
function show(viewer) {
  const [view, info, after] = [viewer.element, infoOf(roleOnStage()), resultOnStage()];
  view.hidden = !info?.preview || Boolean(errorOnStage());
  view.classList.toggle("alone", !after || Boolean(state.masking));
  showImage(find(".before", view), (after && state.result.before) || info?.preview);
  showImage(find(".after", view), after ?? info?.preview);
  showImage(find(".tint", view), state.masking && info?.tint);
  showImage(find("#result .inset"), state.masking === "target" && state.result.after);
  const isProvisional = info?.isCopy || (after && !state.result.key);
  if (info?.preview) viewer.show(info.size, isProvisional ? null : closeups);
}

/** Fill the stage while it has no picture: with a hint, the upload's progress, or an error. */
function showWait() {
  const [photo, isEmpty, { uploaded }] = [
    photoIn("source"),
    !infoOf(roleOnStage())?.preview,
    state,
  ];
  find("#result .hint").hidden = !isEmpty || Boolean(photo);
  find("#result .wait").hidden = !isEmpty || !photo || Boolean(errorOnStage());
  find("#result .unreadable").hidden = !errorOnStage();
  setText(find("#result .unreadable p"), errorOnStage(), true);
  find("#result .wait progress").hidden = uploaded === null;
  find("#result .wait progress").value = uploaded ?? 0;
  const doing = `${uploaded === null ? "Opening" : "Uploading"} ${photo?.name}…`;
  setText(
    find("#result .wait b"),
    state.result.cancelled ? `${photo?.name} was not opened.` : doing,
  );
}

/** @type {Closeups} */
async function closeups(part, signal) {
  const sent = {
    ...(state.masking ? recipe(photoIn(state.masking)) : fullRecipe()),
    ...part,
    isTinted: Boolean(state.masking),
  };
  const last = await request(resultOnStage() ? "closeup" : "selection", sent, signal);
  if (last?.failed) notify(last.status, true);
  return last && [last.after ?? last.before, last.before, last.tint];
}
