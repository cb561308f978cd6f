// Pins. Each is a text: a color of the photo, and after "=" what it becomes, unless it stays.

import { bindAim, bindColorField, colorAt } from "./colors.js";
import { changeCorrections, correctionsOnView } from "./correcting.js";
import { find, make, setText, showImage } from "./dom.js";
import { fullRecipe, isPapersPicture } from "./recipe.js";
import { request } from "./server.js";
import { infoOf, notify, photoIn, state, update, watch } from "./state.js";

/** @import { Viewer } from "./viewer.js" */

const MOST_PINS = 32; // as in the library
const SAME_LEVELS = 10; // a click on a color this close to a pin's chooses that pin
const TAP_PIXELS = 6; // a press that moves further is a drag
const TAP_MILLISECONDS = 400; // a longer press is a look at the original

const pins = () => /** @type {string[]} */ (correctionsOnView().pins);
const oldColor = (/** @type {string} */ pin) => pin.split("=")[0];
const newColor = (/** @type {string} */ pin) => pin.split("=")[1] ?? null;
const isPinning = () => state.isCorrecting && !state.masking && !isPapersPicture();
const chosen = () => (isPinning() && pins().find((pin) => oldColor(pin) === state.pinned)) || null;
const part = (/** @type {string} */ selector) => find(selector, find("#correct"));
const referencePicture = () => (state.palette ? undefined : infoOf("target")?.preview);

/** @param {string} one @param {string} other */
function areAlike(one, other) {
  const level = (/** @type {string} */ color, /** @type {number} */ at) =>
    parseInt(color.slice(at, at + 2), 16);
  return [1, 3, 5].every((at) => Math.abs(level(one, at) - level(other, at)) <= SAME_LEVELS);
}

/** @param {string | null} color */
function pinColor(color) {
  if (!color) return;
  const near = pins()
    .map(oldColor)
    .find((each) => areAlike(each, color));
  if (!near && pins().length >= MOST_PINS)
    return notify(`A look takes up to ${MOST_PINS} pins.`, true);
  if (!near) changeCorrections({ pins: [...pins(), color] });
  update({ pinned: near ?? color });
  queueMicrotask(() => {
    part(".keep").focus({ preventScroll: true });
    part("#pin").scrollIntoView({ block: "nearest" });
  });
}

/** @param {string | null} color What the chosen pin becomes. With null, it keeps its own. */
function sendTo(color) {
  const pin = chosen();
  if (!pin) return;
  const changed = color ? `${oldColor(pin)}=${color}` : oldColor(pin);
  changeCorrections({ pins: pins().map((each) => (each === pin ? changed : each)) });
}

function letGo() {
  if (!chosen()) return;
  update({ pinned: null });
  part(".add-pin").focus({ preventScroll: true });
}

/** @param {Viewer} viewer */
export function mountPins(viewer) {
  mountPointing(viewer);
  mountSampler();
  mountReach(viewer.element);
  const showColor = bindColorField(part(".color-field"), sendTo);
  part(".keep").onclick = () => sendTo(null);
  part(".done").onclick = letGo;
  part(".remove").onclick = () => {
    const pin = chosen();
    letGo();
    changeCorrections({ pins: pins().filter((each) => each !== pin) });
  };
  document.addEventListener("keydown", ({ key }) => key === "Escape" && letGo());
  // A slider is judged on the whole picture, which a chosen pin dims.
  find("#correct").addEventListener("input", (/** @type {any} */ { target }) => {
    if (target.matches("[type=range]")) update({ pinned: null });
  });
  watch(
    () => [String(pins()), chosen()],
    () => {
      const pin = chosen();
      showList();
      part("#pin").hidden = !pin;
      const advice = pin
        ? "The pin reaches all that is not dimmed. To spare a thing, pin it too."
        : "Click a thing in the picture to keep or change its color.";
      setText(part(".advice"), advice);
      if (!pin) return;
      part(".keep").ariaPressed = String(!newColor(pin));
      showColor(newColor(pin), oldColor(pin));
    },
  );
}

/** Existing buttons are reused, so that they keep the focus. */
function showList() {
  const list = part(".list");
  while (list.children.length > pins().length) list.lastElementChild.remove();
  pins().forEach((pin, k) => {
    const button = list.children[k] ?? list.appendChild(make("button", "swatch"));
    const [from, to] = [oldColor(pin), newColor(pin)];
    button.style.background = `linear-gradient(135deg, ${from} 50%, ${to ?? from} 0)`;
    button.ariaLabel = button.title = `Pin: ${from} ${to ? `becomes ${to}` : "stays"}`;
    button.ariaPressed = String(pin === chosen());
    button.onclick = () => update({ pinned: pin === chosen() ? null : from });
  });
}

/** @param {Viewer} viewer */
function mountPointing(viewer) {
  const [view, aim] = [viewer.element, find(".aim", viewer.element)];
  const pinAt = (/** @type {{clientX: number, clientY: number}} */ pointer) =>
    pinColor(colorAt(find(".before", view), viewer.placeOf(pointer)));
  /** @type {PointerEvent | null} */
  let press = null;
  view.addEventListener("pointerdown", (event) => {
    const isOnControl = /** @type {Element} */ (event.target).closest("button, [role=slider]");
    press = event.isPrimary && !event.button && !isOnControl ? event : null;
  });
  view.addEventListener("click", (event) => {
    if (!press || !isPinning() || event.timeStamp - press.timeStamp > TAP_MILLISECONDS) return;
    if (Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) < TAP_PIXELS)
      pinAt(event);
  });
  bindAim(aim, pinAt);
  part(".add-pin").onclick = () => {
    update({ pinned: null });
    aim.hidden = false;
    aim.focus();
  };
  aim.onblur = () => (aim.hidden = true);
  watch(
    () => [isPinning()],
    () => view.classList.toggle("pinning", isPinning()),
  );
}

/** The reference, to take a color from. */
function mountSampler() {
  const [sampler, image, take] = [part(".sampler"), part(".sampler img"), part(".take")];
  const takeAt = (/** @type {{clientX: number, clientY: number}} */ { clientX, clientY }) => {
    const { left, top, width, height } = image.getBoundingClientRect();
    const color = colorAt(image, [(clientX - left) / width, (clientY - top) / height]);
    if (color) sendTo(color);
  };
  const open = (/** @type {boolean} */ isOpen) => {
    sampler.hidden = !isOpen;
    take.ariaExpanded = String(isOpen);
    showImage(image, isOpen && referencePicture());
  };
  image.onclick = takeAt;
  bindAim(part(".aim"), takeAt);
  take.onclick = () => {
    open(sampler.hidden);
    part(".aim").focus();
  };
  watch(
    () => [state.pinned, referencePicture()],
    () => {
      take.hidden = !referencePicture();
      open(false);
    },
  );
}

/** While a pin is chosen, all that it does not reach is dimmed. @param {HTMLElement} view */
function mountReach(view) {
  const veil = find(".reach", view);
  let fetching = new AbortController();
  // The veil would take the server's cores from the picture, so it waits, but not for a solve.
  const isPictureDue = () => Boolean(state.result.isRunning && !state.result.isSolving);
  watch(
    () => [chosen(), String(pins()), photoIn("source"), state.moment, isPictureDue()],
    async () => {
      fetching.abort();
      const pin = chosen();
      if (!pin) return showImage(veil, null);
      if (isPictureDue()) return;
      const { signal } = (fetching = new AbortController());
      const last = await request("reach", { ...fullRecipe(), pin: pins().indexOf(pin) }, signal);
      if (!signal.aborted) showImage(veil, last?.veil);
    },
  );
}
