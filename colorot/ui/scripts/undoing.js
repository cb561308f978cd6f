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
  find("#undo").onclick = () => moveInHistory(past, future);
  find("#redo").onclick = () => moveInHistory(future, past);
  // One drag of a slider is one step, however many values it passes.
  let isInput = false;
  document.addEventListener("input", () => (isInput = true), true);
  for (const kind of ["change", "pointerdown", "click"])
    document.addEventListener(kind, () => (isInput = isSliding = false), true);
  document.addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
    if (!find("#result").offsetParent) return; // the Explore tab is open
    if (event.target === find("#look-name")) return; // there the browser undoes typing
    event.preventDefault();
    if (key === "y" || event.shiftKey) moveInHistory(future, past);
    else moveInHistory(past, future);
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

/**
 * Change the choices without adding an undo step. If this reverts the last step, as when a bad file
 * is rejected, that step is removed.
 * @param {Partial<Choices>} changes
 */
export function amend(changes) {
  update(changes);
  present = choices();
  if (past.length && isSame(past[past.length - 1], present)) past.pop();
  showButtons();
}

/** @param {Choices[]} from @param {Choices[]} to */
function moveInHistory(from, to) {
  const step = from.pop();
  if (!step) return;
  to.push(present);
  const masked = state.masking && photoIn(state.masking)?.id;
  update({ ...step, settings: { ...state.settings, ...step.settings }, notice: null });
  if (state.masking && photoIn(state.masking)?.id !== masked) update({ masking: null });
  [present, isSliding] = [choices(), false];
  showButtons();
}

/**
 * Whether two states count as the same for undo. Which photo of a shoot is on view is ignored.
 * @param {Choices} one
 * @param {Choices} other
 */
function isSame(one, other) {
  const text = (/** @type {Choices} */ some) => JSON.stringify({ ...some, shown: 0, settings: 0 });
  // Opening the Explore tab adds settings, which is no change by the user.
  const ids = Object.keys(one.settings);
  return (
    text(one) === text(other) &&
    ids.every((id) => String(one.settings[id]) === String(other.settings[id]))
  );
}

function showButtons() {
  find("#undo").ariaDisabled = String(!past.length);
  find("#redo").ariaDisabled = String(!future.length);
}
