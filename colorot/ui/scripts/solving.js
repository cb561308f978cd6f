// Keeping the picture on view in step with the state.

import { adoptLook, rejectPhoto } from "./adding.js";
import { pauseThumbnails, resumeThumbnails } from "./thumbnails.js";
import { quickPreview } from "./quick.js";
import { hasReference, keyWithout, fullRecipe, recipe } from "./recipe.js";
import { request, stop } from "./server.js";
import { infoOf, isKnown, photoIn, photoKey, state, update, watch } from "./state.js";
import { withUpload } from "./uploads.js";

/** @import { Frame, Photo, Role } from "./state.js" */

const SETTLE_MILLISECONDS = 120; // a slider that is still moving starts no solve
const MOST_INFOS = 40;
const POSTPONED = "Waiting for Explore to finish measuring…";
/** @type {Role[]} */
const ROLES = ["source", "target"];

/** @type {AbortController | null} */
let running = null;
let isPostponed = false;
let timer = 0;
let lookKey = "";
let photosKey = "";

const fullRecipeKey = () => JSON.stringify(fullRecipe());

export function mountSolving() {
  watch(() => [fullRecipeKey()], onRecipeChange);
  watch(() => [state.isMeasuring], giveWayToExplore);
  watch(
    () => [state.revision],
    () => {
      if (!state.revision) return;
      pauseThumbnails();
      run();
    },
  );
  watch(() => [state.masking], resumeIfIdle);
  watch(() => [state.reference, state.palette, state.photos], loadUnusedReference);
}

export function stopOrRunAgain() {
  if (!running) run(true);
  else if (state.result.ticket) stop(state.result.ticket);
  else {
    cancel();
    update({ result: { ...state.result, status: "Stopped.", stopped: true, isRunning: false } });
  }
}

function cancel() {
  clearTimeout(timer);
  running?.abort();
  running = null;
}

/** Solves that run side by side slow each other, which would spoil the times that Explore shows. */
function giveWayToExplore() {
  if (state.isMeasuring) {
    isPostponed ||= Boolean(running);
    cancel();
    pauseThumbnails();
  } else if (isPostponed) run();
  else resumeIfIdle();
}

const withoutSliders = () => keyWithout("controls", "solver").replace(/,"feather":[\d.]+/g, "");

function onRecipeChange() {
  // If only the sliders changed, a running request may finish. It then starts another by itself.
  if (lookKey === keyWithout("controls")) return void (running ?? run());
  const areSamePhotos = photosKey === withoutSliders();
  const isSameSource = state.result.source?.id === photoIn("source")?.id;
  [lookKey, photosKey] = [keyWithout("controls"), withoutSliders()];
  cancel();
  pauseThumbnails();
  if (!isSameSource) update({ result: {} });
  if (!areSamePhotos) return void run();
  running = new AbortController();
  update({ result: interimResult() });
  timer = window.setTimeout(run, SETTLE_MILLISECONDS);
}

/**
 * The parts of the last result that stay on view until the new one has arrived.
 * @returns {Frame}
 */
function interimResult() {
  const { after, before, run, problem, regions, hasFace, defaultSkin } = hasReference()
    ? state.result
    : /** @type {Frame} */ ({});
  const staying = { after, before, run, problem, regions, hasFace, defaultSkin };
  return { ...staying, status: "Working…", source: photoIn("source"), isRunning: true };
}

async function run(afresh = false) {
  cancel();
  const [sent, key] = [fullRecipe(), fullRecipeKey()];
  if (!sent.source) return update({ result: {} });
  isPostponed = state.isMeasuring;
  if (isPostponed) return update({ result: { ...interimResult(), status: POSTPONED } });
  const problem = keyWithout("controls", "solver");
  const { signal } = (running = new AbortController());
  update({ result: interimResult() });
  const isFirstView = !infoOf("source") || Boolean(infoOf("source")?.isCopy);
  if (isFirstView) {
    showQuickPreview(sent, signal);
    await withUpload(sent.source).catch(() => {}); // `request` tries again, and reports a failure
    if (signal.aborted) return;
  }
  const [known, needsPreview] = [ROLES.filter(isKnown), isFirstView && !state.result.after];
  const last = await request(
    "recolor",
    { ...sent, known, needsPreview, afresh },
    signal,
    (all, frame) => {
      for (const role of ROLES) if (frame[role]) storeInfo(sent[role], role, frame[role]);
      // During a download, model.js asks for the status, so that it sees the download end.
      if (frame.model && typeof state.model.downloaded !== "number") update({ model: frame.model });
      if (all.done) return;
      update({
        result: { ...state.result, ...all, ...(all.run && { problem }), source: sent.source },
      });
    },
  );
  if (!last) return;
  running = null;
  update({ result: { ...last, source: sent.source, key, problem } });
  if (last.unusable) return rejectPhoto(last.unusable, last.status);
  if (key !== fullRecipeKey()) return void run();
  resumeIfIdle();
}

/** @param {Frame} sent @param {AbortSignal} signal */
async function showQuickPreview(sent, signal) {
  const stale = state.result.after; // the quick preview of an earlier look, if there is one
  const quick = await quickPreview(sent, signal);
  if (!quick?.source || running?.signal !== signal) return;
  if (!infoOf("source")) {
    const info = { ...quick.source, isCopy: true, notes: [] };
    storeInfo({ id: sent.source.id, name: "the small copy" }, "source", info);
  }
  if (state.result.after === stale) update({ result: { ...state.result, after: quick.after } });
}

function resumeIfIdle() {
  const { key, failed, stopped } = state.result;
  if (key && !running && !failed && !stopped && !state.masking && !state.isMeasuring)
    resumeThumbnails();
}

/**
 * Get the thumbnail of a reference that is not in use, because there is no photo yet or a palette
 * is chosen.
 */
async function loadUnusedReference() {
  const { reference } = state;
  if (!reference || isKnown("target") || (photoIn("source") && !state.palette)) return;
  const last = await request("reference", { ...recipe(reference), target: null, together: [] });
  if (last?.target) storeInfo(reference, "target", last.target);
  if (last?.failed && state.reference === reference) rejectPhoto("target", last.status);
}

/** @param {Photo} photo @param {Role} role @param {Frame} info */
function storeInfo(photo, role, info) {
  const inUse = ROLES.map(infoOf);
  const kept = Object.entries(state.info).filter(
    ([, each], k, all) => inUse.includes(each) || k >= all.length - MOST_INFOS,
  );
  update({
    info: {
      ...Object.fromEntries(kept),
      [photoKey(photo, role)]: { ...info, id: photo.id, role },
    },
  });
  if (role === "target") adoptLook(photo, info);
}
