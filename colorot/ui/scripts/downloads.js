// The download buttons, and their options.

import { find, findAll, saveAs, setText } from "./dom.js";
import { pauseThumbnails, resumeThumbnails } from "./thumbnails.js";
import { hasReference, isClip, isShoot, fullRecipe, recipe } from "./recipe.js";
import { fileUrl, request } from "./server.js";
import { notify, noWork, state, update, watch } from "./state.js";

/** @import { Frame } from "./state.js" */

const LOSSLESS = [".png", ".tif"];
const LATE_NOTE_MILLISECONDS = 8000;

/**
 * The downloads that are being made or waiting, by their requests.
 * @type {Map<string, AbortController>}
 */
const running = new Map();
/**
 * The long downloads are made one after another, which leaves a solver free for the picture.
 * @type {Promise<unknown>}
 */
let longDownloads = Promise.resolve();
let waiting = 0;

export function mountDownloads() {
  const buttons = findAll(".save");
  for (const button of buttons) button.onclick = () => save(button);
  mountMenus();
  mountOptions();
  mountLookName();
  watch(
    () => [state.result],
    () => {
      const [sent, { after, failed, cancelled, isRunning, lookWarnings = [] }] = [
        recipe(),
        state.result,
      ];
      for (const button of [...buttons, ...findAll("#actions .opener")]) {
        const role = button.dataset.kind?.match(/(\w+)-mask/)?.[1];
        // A shoot can be downloaded while one of its bad files is on view.
        const isForShoot =
          button.matches("[data-kind=shoot], .options") &&
          isShoot() &&
          state.result.unusable === "source";
        const isReady = isForShoot ? hasReference() : after && !failed && !cancelled;
        button.disabled = !isReady;
        if (role) button.hidden = !sent[role]?.strokes?.length;
      }
      if (!isRunning) setText(find("#looks .warning"), lookWarnings.join("\n"));
    },
  );
  watch(() => [state.photos, state.saving, hasReference(), isClip()], nameButtons);
  watch(
    () => [state.clearings],
    () => running.forEach((controller) => controller.abort()),
  );
}

/** Download is the page's main button, except on an example and before there is a look. */
function nameButtons() {
  const [one, all] = [find(".save[data-kind=picture]"), find(".save[data-kind=shoot]")];
  const { size, suffix } = state.saving;
  const format = suffix ? ` as ${find(`#saving [value="${suffix}"]`).textContent}` : "";
  const form = `${size ? ` at ${size} px` : ""}${format}`;
  setText(
    one,
    isShoot() ? "This photo" : `Download${isClip() ? " the clip" : form || " full size"}`,
  );
  setText(all, `Download all${form}`);
  for (const option of findAll("#saving label:has(select)")) option.hidden = isClip();
  all.hidden = !isShoot();
  const isMain = hasReference() && !state.photos[0]?.isExample;
  for (const button of [one, all, find(".opener.options")]) {
    const isPrimary = isMain && !(button === one && isShoot());
    button.classList.toggle("primary", isPrimary);
    button.classList.toggle("plain", !isPrimary);
  }
}

function mountLookName() {
  const field = find("#look-name");
  field.oninput = () => update({ lookName: field.value });
  // A name belongs to one look. Under the same name, the next one would replace it in Lightroom.
  watch(
    () => [state.palette ?? state.reference?.id],
    () => update({ lookName: (field.value = "") }),
  );
  watch(
    () => [state.result.lookName],
    () => (field.placeholder = state.result.lookName ?? field.placeholder),
  );
}

function mountMenus() {
  const openers = findAll("#actions .opener");
  const open = (/** @type {Element | null} */ chosen) => {
    for (const opener of openers) {
      opener.ariaExpanded = String(opener === chosen);
      opener.nextElementSibling.hidden = opener !== chosen;
    }
    chosen?.nextElementSibling?.scrollIntoView({ block: "nearest" });
  };
  document.addEventListener("click", (/** @type {any} */ { target }) => {
    if (!target.closest(".menu") || target.closest(".save"))
      open(target.closest(".opener[aria-expanded=false]"));
  });
  document.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    find(".opener[aria-expanded=true]")?.focus();
    open(null);
  });
}

function mountOptions() {
  const [suffix, size, quality, hidesLocation] = findAll("#saving :is(select, input)");
  find("#saving").onchange = () => {
    const saving = {
      suffix: suffix.value || null,
      quality: (!LOSSLESS.includes(suffix.value) && Number(quality.value)) || null,
      size: Number(size.value) || null,
      location: !hidesLocation.checked,
    };
    update({ saving });
  };
  watch(
    () => [state.saving],
    () => {
      const { saving } = state;
      [suffix.value, size.value, quality.value] = [saving.suffix, saving.size, saving.quality].map(
        (value) => value ?? "",
      );
      quality.disabled = LOSSLESS.includes(suffix.value);
      hidesLocation.checked = !saving.location;
    },
  );
  // A format belongs to the photos that it was chosen for. Removing the location is a precaution,
  // and stays.
  let earlier = state.photos;
  watch(
    () => [state.photos],
    () => {
      const isKept = earlier.some(({ id }) => state.photos.some((photo) => photo.id === id));
      earlier = state.photos;
      if (!isKept) update({ saving: { ...noWork().saving, location: state.saving.location } });
    },
  );
}

/** @param {HTMLElement} button */
function save({ dataset: { kind = "" } }) {
  const { photos } = state;
  if (kind === "picture" && isClip()) download("clip", fullRecipe(), requestInTurn);
  else if (kind === "shoot")
    download(
      kind,
      { ...fullRecipe(), photos, ownControls: photos.map((photo) => recipe(photo).controls) },
      requestInTurn,
    );
  else download("download", { ...fullRecipe(), kind });
}

/**
 * Make a long download when its turn has come, with a progress bar and a Stop button.
 * @param {string} route @param {Frame} message @param {AbortController} controller
 */
function requestInTurn(route, message, controller) {
  const [row, bar] = [find("#making"), find("#making progress")];
  const count = (/** @type {number} */ change) => {
    waiting += change;
    setText(find(".waiting", row), waiting ? `${waiting} more to come` : "");
  };
  count(1);
  const made = longDownloads.then(async () => {
    count(-1);
    find(".cancel", row).onclick = () => controller.abort();
    setText(find("span", row), "Starting…");
    [row.hidden, bar.value] = [false, 0];
    pauseThumbnails();
    const last = await request(route, message, controller.signal, ({ status, progress }) => {
      if (progress === undefined) return;
      bar.value = progress;
      setText(find("span", row), status);
    });
    row.hidden = true;
    resumeThumbnails();
    return last;
  });
  longDownloads = Promise.allSettled([made]);
  return made;
}

/** @type {typeof requestInTurn} */
const requestNow = (route, message, { signal }) => request(route, message, signal);

/** @param {string} route @param {Frame} message */
async function download(route, message, ask = requestNow) {
  // All frames of a clip give the same download.
  const key = JSON.stringify([route, { ...message, moment: null }]);
  if (running.has(key)) return;
  const controller = new AbortController();
  running.set(key, controller);
  update({ isSaving: true });
  const last = await ask(route, message, controller);
  running.delete(key);
  update({ isSaving: running.size > 0 });
  if (last?.file) saveAs(fileUrl(last.file), last.name);
  const text = last?.failed ? last.status : last?.notes?.join("\n");
  if (!text) return;
  notify(text, last?.failed);
  // If the photo was replaced during the download, its note must not stay over the new one.
  if (last?.failed || state.photos.some(({ id }) => id === message.source.id)) return;
  const { notice } = state;
  setTimeout(() => state.notice === notice && update({ notice: null }), LATE_NOTE_MILLISECONDS);
}
