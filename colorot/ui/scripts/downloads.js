// The download buttons.

import { find, findAll, saveAs, say } from "./dom.js";
import { pauseOffers, resumeOffers } from "./offers.js";
import { recipe } from "./recipe.js";
import { fileUrl, request } from "./server.js";
import { note, state, update, watch } from "./state.js";

/** @type {Map<string, AbortController>} */
const running = new Map();

export function mountDownloads() {
  const buttons = findAll(".save");
  for (const button of buttons) {
    button.onclick = () =>
      button.dataset.kind === "shoot" ? saveShoot(button) : save(button.dataset.kind);
  }
  watch(
    () => [state.result],
    () => {
      const sent = recipe();
      for (const button of buttons) {
        const role = button.dataset.kind.match(/(\w+)-mask/)?.[1];
        const isReady = state.result.after && !state.result.failed;
        button.disabled = !isReady && !running.has(button.dataset.kind);
        if (role) button.hidden = !sent[role]?.strokes?.length;
      }
    },
  );
}

/** @param {string} kind */
function save(kind) {
  if (running.has(kind)) return;
  note("result", "Making the file from the full-size photo…");
  fetchFile(kind, "download", { ...recipe(), kind });
}

/** While it runs, its button cancels it. @param {HTMLElement} button */
async function saveShoot(button) {
  if (running.has("shoot")) return running.get("shoot")?.abort();
  const [bar, label] = [find("#shoot progress"), button.textContent ?? ""];
  const sent = recipe();
  say(button, "Cancel");
  bar.hidden = false;
  bar.removeAttribute("value");
  pauseOffers();
  await fetchFile("shoot", "shoot", { ...sent, photos: state.photos }, ({ status, progress }) => {
    if (progress === undefined) return;
    bar.value = progress;
    note("result", status);
  });
  resumeOffers();
  bar.hidden = true;
  say(button, label);
}

/**
 * @param {string} kind @param {string} route @param {import("./state.js").Frame} message
 * @param {(all: import("./state.js").Frame) => void} [onFrame]
 */
async function fetchFile(kind, route, message, onFrame) {
  const controller = new AbortController();
  running.set(kind, controller);
  const last = await request(route, message, controller.signal, onFrame);
  running.delete(kind);
  if (last?.file) saveAs(fileUrl(last.file), last.name);
  if (last?.failed) note("result", last.status, true);
  else if (last?.notes?.length) note("result", last.notes.join("\n"));
  else update({ notes: { ...state.notes, result: undefined } });
}
