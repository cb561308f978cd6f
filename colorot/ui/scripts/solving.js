// Keeping the picture on view in step with the state. A request ends in one of four ways: with its
// result, `stopped` with a rough one, `cancelled` before it had any, or `failed`.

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
/** The last result of the photo on view that was no mere preview. @type {Frame} */
let finished = {};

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
  const { isRunning, isSolving, ticket } = state.result;
  if (!isRunning) return void run(true);
  if (!isSolving) return giveUp();
  update({ result: { ...state.result, isStopping: true } });
  stop(ticket);
}

/** End the request without a result, and go back to the last finished picture. */
function giveUp() {
  cancel();
  isPostponed = false;
  const status = finished.after
    ? "Stopped. The picture is still the one from before your last change."
    : "Stopped before there was a result.";
  const { clouds } = finished;
  update({ result: { ...pictureOf(finished), clouds, status, cancelled: true } });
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
  if (!isSameSource || !hasReference()) update({ result: (finished = {}) });
  if (!areSamePhotos) return void run();
  running = new AbortController();
  update({ result: interimResult() });
  timer = window.setTimeout(run, SETTLE_MILLISECONDS);
}

/**
 * The parts of a result that stay on view until a new one has arrived.
 * @param {Frame} result
 * @returns {Frame}
 */
function pictureOf({ after, before, run, problem, regions, hasFace, defaultSkin }) {
  return { after, before, run, problem, regions, hasFace, defaultSkin, source: photoIn("source") };
}

const interimResult = () => ({ ...pictureOf(state.result), status: "Working…", isRunning: true });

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
        result: {
          ...state.result,
          ...all,
          ...(all.run && { problem, isSolving: true }),
          source: sent.source,
        },
      });
    },
  );
  if (!last) return;
  if (last.cancelled) return giveUp();
  running = null;
  update({ result: { ...last, source: sent.source, key, problem } });
  if (last.after && !last.failed) finished = state.result;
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
