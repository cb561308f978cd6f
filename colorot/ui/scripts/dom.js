// Small helpers for elements.

/** @param {string} selector @param {ParentNode} within @returns {any} */
export const find = (selector, within = document) => within.querySelector(selector);

/** @param {string} selector @param {ParentNode} within @returns {any[]} */
export const findAll = (selector, within = document) => [...within.querySelectorAll(selector)];

/**
 * An element whose content is only ever text, so that a file's name cannot become markup.
 * @param {string} tag
 * @returns {any}
 */
export function make(tag, className = "", text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

/**
 * Set an element's text only if it differs, since a screen reader announces every change.
 * @param {HTMLElement} element
 */
export function setText(element, text = "", failed = false) {
  if (element.textContent !== text) element.textContent = text;
  element.classList.toggle("failed", failed);
}

/** @param {HTMLImageElement} image @param {string | false | null | undefined} url */
export function showImage(image, url) {
  image.hidden = !url;
  if (url && image.src !== url) image.src = url;
  if (!url) image.removeAttribute("src");
}

/** @param {HTMLElement} button @param {string | undefined} url @param {boolean} isChosen */
export function showTile(button, url, isChosen) {
  const face = find(".face", button);
  face.dataset.plain ??= face.style.backgroundImage;
  if (face.url !== url) face.style.backgroundImage = url ? `url("${url}")` : face.dataset.plain;
  face.url = url;
  button.ariaPressed = String(isChosen);
}

/**
 * Fill a strip with tiles. Existing buttons are reused, so that they keep the focus.
 * @param {HTMLElement} strip
 * @param {{tile?: string, label: string, tip?: string, isChosen: boolean, error?: string, choose: () => void}[]} entries
 */
export function showStrip(strip, entries) {
  while (strip.children.length > entries.length) strip.lastElementChild?.remove();
  entries.forEach(({ tile, label, tip, isChosen, error, choose }, k) => {
    const button = strip.children[k] ?? strip.appendChild(make("button", "tile"));
    if (!button.children.length) button.append(make("span", "face"), make("span", "caption"));
    showTile(/** @type {HTMLElement} */ (button), tile, isChosen);
    setText(find(".caption", button), label);
    button.classList.toggle("failed", Boolean(error));
    Object.assign(button, { onclick: choose, title: error ?? tip ?? label });
  });
}

/** @param {string} href @param {string} download */
export function saveAs(href, download) {
  Object.assign(make("a"), { href, download }).click();
}

/** Whether a key press goes into a field, and so is no shortcut. @param {KeyboardEvent} event */
export const isTyping = ({ target }) =>
  /** @type {Element} */ (target).matches("select, [type=number], [type=text]");

export const randomId = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** Wait until Gradio has drawn these. @param {string[]} selectors */
export async function drawn(selectors) {
  while (!selectors.every((selector) => find(selector))) {
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}
