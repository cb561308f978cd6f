// The two other ways to view a result: before and after side by side, and on the full screen.

import { find, isTyping } from "./dom.js";

/** @param {HTMLElement} view */
export function mountComparing(view) {
  const [sideBySide, fullScreen] = [find("#side-by-side"), find("#full-screen")];
  sideBySide.onclick = () =>
    (sideBySide.ariaPressed = String(view.classList.toggle("side-by-side")));
  fullScreen.hidden = !document.fullscreenEnabled; // as on an iPhone, or in a host's frame
  fullScreen.onclick = () =>
    document.fullscreenElement ? document.exitFullscreen() : find(".stage").requestFullscreen();
  document.addEventListener(
    "fullscreenchange",
    () => (fullScreen.ariaPressed = String(Boolean(document.fullscreenElement))),
  );
  // The keys are Lightroom's.
  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.repeat || isTyping(event)) return;
    const button = { y: sideBySide, f: fullScreen }[event.key?.toLowerCase()];
    if (button?.offsetParent) button.click();
  });
}
