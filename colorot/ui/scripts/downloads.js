// The download buttons, and their options.

import { find, findAll, saveAs, say } from "./dom.js";
import { pauseOffers, resumeOffers } from "./offers.js";
import { isClip, isShoot, order, recipe } from "./recipe.js";
import { fileUrl, request } from "./server.js";
import { note, state, update, watch } from "./state.js";

const LOSSLESS = [".png", ".tif"];

/** @type {Map<string, AbortController>} */
const running = new Map();

export function mountDownloads() {
  const buttons = findAll(".save");
  for (const button of buttons) button.onclick = () => save(button);
  mountMenus();
  mountOptions();
  watch(
    () => [state.result],
    () => {
      const [sent, { after, failed, isRunning, lookWarnings = [] }] = [recipe(), state.result];
      for (const button of [...buttons, ...findAll("#actions .opener")]) {
        const role = button.dataset.kind?.match(/(\w+)-mask/)?.[1];
        button.disabled = (!after || Boolean(failed)) && !running.has(button.dataset.kind);
        if (role) button.hidden = !sent[role]?.strokes?.length;
      }
      if (!isRunning) say(find("#looks .warning"), lookWarnings.join("\n"));
    },
  );
  watch(() => [state.photos, state.saving], nameButtons);
}

/** One of them is the main button, except on an example. */
function nameButtons() {
  const [one, all] = [find(".save[data-kind=picture]"), find(".save[data-kind=shoot]")];
  const size = state.saving.size ? `at ${state.saving.size} px` : "full size";
  say(one, isShoot() ? "This photo" : `Download ${isClip() ? "the clip" : size}`);
  for (const option of findAll("#saving label:has(select)")) option.hidden = isClip();
  all.hidden = !isShoot();
  const isMain = !isShoot() && !state.photos[0]?.isExample;
  one.classList.toggle("primary", isMain);
  one.classList.toggle("plain", !isMain);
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
  if (kind === "picture" && isClip()) return saveSlowly("clip", order());
  if (kind === "shoot") return saveSlowly(kind, { ...order(), photos: state.photos });
  return fetchFile(kind, "download", { ...order(), kind });
}

/** With a bar and a way to stop. @param {string} route @param {import("./state.js").Frame} message */
async function saveSlowly(route, message) {
  if (!find("#making").hidden) return;
  const [row, bar] = [find("#making"), find("#making progress")];
  find(".cancel", row).onclick = () => running.get(route)?.abort();
  say(find("span", row), "Starting…");
  row.hidden = false;
  bar.value = 0;
  pauseOffers();
  await fetchFile(route, route, message, ({ status, progress }) => {
    if (progress === undefined) return;
    bar.value = progress;
    say(find("span", row), status);
  });
  resumeOffers();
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
  if (last?.failed) note("result", last.status, true);
  else if (last?.notes?.length) note("result", last.notes.join("\n"));
  else update({ notes: { ...state.notes, result: undefined } });
}
