// The download buttons, and their options.

import { find, findAll, saveAs, setText } from "./dom.js";
import { pauseThumbnails, resumeThumbnails } from "./thumbnails.js";
import { hasReference, isClip, isShoot, fullRecipe, recipe, strengthOf } from "./recipe.js";
import { fileUrl, request } from "./server.js";
import { notify, state, update, watch } from "./state.js";

const LOSSLESS = [".png", ".tif"];
const LATE_NOTE_MILLISECONDS = 8000;

/** @type {Map<string, AbortController>} */
const running = new Map();

export function mountDownloads() {
  const buttons = findAll(".save");
  for (const button of buttons) button.onclick = () => save(button);
  mountMenus();
  mountOptions();
  mountLookName();
  watch(
    () => [state.result],
    () => {
      const [sent, { after, failed, isRunning, lookWarnings = [] }] = [recipe(), state.result];
      for (const button of [...buttons, ...findAll("#actions .opener")]) {
        const role = button.dataset.kind?.match(/(\w+)-mask/)?.[1];
        // A shoot can be downloaded while one of its bad files is on view.
        const isForShoot =
          button.matches("[data-kind=shoot], .options") &&
          isShoot() &&
          state.result.unusable === "source";
        const isReady = isForShoot ? hasReference() : after && !failed;
        button.disabled = !isReady && !running.has(button.dataset.kind);
        if (role) button.hidden = !sent[role]?.strokes?.length;
      }
      if (!isRunning) setText(find("#looks .warning"), lookWarnings.join("\n"));
    },
  );
  watch(() => [state.photos, state.saving, hasReference(), isClip()], nameButtons);
}

/** Download is the page's main button, except on an example and before there is a look. */
function nameButtons() {
  const [one, all] = [find(".save[data-kind=picture]"), find(".save[data-kind=shoot]")];
  const size = state.saving.size ? `at ${state.saving.size} px` : "full size";
  setText(one, isShoot() ? "This photo" : `Download ${isClip() ? "the clip" : size}`);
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
}

/** @param {HTMLElement} button */
function save({ dataset: { kind = "" } }) {
  if (running.has(kind)) return;
  if (kind === "picture" && isClip()) return saveSlowly("clip", fullRecipe());
  const { photos } = state;
  if (kind === "shoot")
    return saveSlowly(kind, { ...fullRecipe(), photos, strengths: photos.map(strengthOf) });
  return fetchFile(kind, "download", { ...fullRecipe(), kind });
}

/**
 * Make a long download, with a progress bar and a Stop button.
 * @param {string} route
 * @param {import("./state.js").Frame} message
 */
async function saveSlowly(route, message) {
  if (!find("#making").hidden) return;
  const [row, bar] = [find("#making"), find("#making progress")];
  find(".cancel", row).onclick = () => running.get(route)?.abort();
  setText(find("span", row), "Starting…");
  row.hidden = false;
  bar.value = 0;
  pauseThumbnails();
  await fetchFile(route, route, message, ({ status, progress }) => {
    if (progress === undefined) return;
    bar.value = progress;
    setText(find("span", row), status);
  });
  resumeThumbnails();
  row.hidden = true;
}

/**
 * @param {string} kind @param {string} route @param {import("./state.js").Frame} message
 * @param {(all: import("./state.js").Frame) => void} [onFrame]
 */
async function fetchFile(kind, route, message, onFrame) {
  const controller = new AbortController();
  running.set(kind, controller);
  update({ isSaving: true });
  const last = await request(route, message, controller.signal, onFrame);
  running.delete(kind);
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
