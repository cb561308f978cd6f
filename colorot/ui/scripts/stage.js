// The stage shows the result before and after, or else the photo whose mask is being painted.

import { beginStroke, mountBrush } from "./brush.js";
import { clamp, find, showImage } from "./dom.js";
import { mountGestures } from "./gestures.js";
import { recipe } from "./recipe.js";
import { request } from "./server.js";
import { factsOf, note, state, watch } from "./state.js";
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
    if (state.draft) return beginStroke(viewer, event);
    // A finger moves the divider only by its handle, or scrolling would drag it along.
    if (event.target !== handle && (viewer.zoom || event.pointerType === "touch")) return undefined;
    const start = split;
    return { move: follow, end: (isCancelled) => isCancelled && divide(start) };
  });
  mountBrush(viewer);
  watch(
    () => [state.draft, factsOf("source"), state.result.after, state.result.key],
    () => state.draft || showResult(viewer),
  );
}

/** @param {Viewer} viewer */
function showResult(viewer) {
  const [view, facts, { after, key }] = [viewer.element, factsOf("source"), state.result];
  view.hidden = !facts;
  find("#result .hint").hidden = Boolean(facts);
  view.classList.toggle("alone", !after);
  showImage(find(".before", view), facts?.preview);
  showImage(find(".after", view), after ?? facts?.preview);
  if (facts) viewer.show(facts.size, after && !key ? null : closeups);
}

/** @type {Closeups} */
async function closeups(part, signal) {
  const sent = state.result.after
    ? recipe()
    : { ...recipe(), source: { ...recipe().source, strokes: [] } };
  const last = await request(
    state.result.after ? "closeup" : "selection",
    { ...sent, ...part },
    signal,
  );
  if (last?.failed) note("result", last.status, true);
  return last && [last.after, last.before];
}
