// Undo and redo, for all that makes a result.

import { find } from "./dom.js";
import { choices, photoIn, state, update, watch } from "./state.js";

/** @import { Choices } from "./state.js" */

const MOST_STEPS = 200;

/** @type {Choices[]} */
let past = [];
/** @type {Choices[]} */
let future = [];
/** @type {Choices} */
let present;
let isSliding = false;

export function mountUndoing() {
  forgetSteps();
  find("#undo").onclick = () => travel(past, future);
  find("#redo").onclick = () => travel(future, past);
  // One pull of a slider is one step, however many values it passes.
  let isInput = false;
  document.addEventListener("input", () => (isInput = true), true);
  for (const kind of ["change", "pointerdown", "click"])
    document.addEventListener(kind, () => (isInput = isSliding = false), true);
  document.addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
    if (!find("#result").offsetParent) return; // the other tab is open
    if (event.target === find("#look-name")) return; // there the browser undoes typing
    event.preventDefault();
    if (key === "y" || event.shiftKey) travel(future, past);
    else travel(past, future);
  });
  watch(
    () => Object.values(choices()),
    () => {
      const [before, now] = [present, (present = choices())];
      if (isSame(before, now)) return;
      if (!isSliding) past = [...past, before].slice(-MOST_STEPS);
      [future, isSliding] = [[], isInput];
      showButtons();
    },
  );
}

export function forgetSteps() {
  [past, future, present] = [[], [], choices()];
  showButtons();
}

/** A change that the page makes by itself is no step, and nor is one that it takes back. @param {Partial<Choices>} changes */
export function amend(changes) {
  update(changes);
  present = choices();
  if (past.length && isSame(past[past.length - 1], present)) past.pop();
  showButtons();
}

/** @param {Choices[]} from @param {Choices[]} to */
function travel(from, to) {
  const step = from.pop();
  if (!step) return;
  to.push(present);
  const masked = state.masking && photoIn(state.masking)?.id;
  update({ ...step, settings: { ...state.settings, ...step.settings }, notice: null });
  if (state.masking && photoIn(state.masking)?.id !== masked) update({ masking: null });
  [present, isSliding] = [choices(), false];
  showButtons();
}

/** Looking at another photo of a shoot changes nothing. @param {Choices} one @param {Choices} other */
function isSame(one, other) {
  const text = (/** @type {Choices} */ some) => JSON.stringify({ ...some, shown: 0, settings: 0 });
  const ids = Object.keys(one.settings); // the Explore tab brings more when it is opened
  return (
    text(one) === text(other) &&
    ids.every((id) => String(one.settings[id]) === String(other.settings[id]))
  );
}

function showButtons() {
  find("#undo").ariaDisabled = String(!past.length);
  find("#redo").ariaDisabled = String(!future.length);
}
