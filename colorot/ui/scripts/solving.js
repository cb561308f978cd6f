// Keeping the picture on view in step with the state.

import { rejectPhoto } from "./adding.js";
import { pauseThumbnails, resumeThumbnails } from "./thumbnails.js";
import { quickPreview } from "./quick.js";
import { hasReference, keyWithout, order, recipe } from "./recipe.js";
import { request, stop } from "./server.js";
import { factsOf, isKnown, photoIn, photoKey, state, update, watch } from "./state.js";
import { described } from "./uploads.js";

/** @import { Frame, Photo, Role } from "./state.js" */

const SETTLE_MILLISECONDS = 120; // a slider that is still moving starts no solve
const MOST_FACTS = 40;
/** @type {Role[]} */
const ROLES = ["source", "target"];

/** @type {AbortController | null} */
let running = null;
let timer = 0;
let lookKey = "";
let photosKey = "";

const orderKey = () => JSON.stringify(order());

export function mountSolving() {
  watch(() => [orderKey()], follow);
  watch(
    () => [state.revision],
    () => {
      if (!state.revision) return;
      pauseThumbnails();
      run();
    },
  );
  watch(() => [state.masking], resumeIfIdle);
  watch(() => [state.reference, state.palette, state.photos], openAlone);
}

export function stopOrRunAgain() {
  if (!running) run(true);
  else if (state.result.ticket) stop(state.result.ticket);
  else {
    withdraw();
    update({ result: { ...state.result, status: "Stopped.", stopped: true, isRunning: false } });
  }
}

function withdraw() {
  clearTimeout(timer);
  running?.abort();
  running = null;
}

const withoutSliders = () => keyWithout("controls", "solver").replace(/,"feather":[\d.]+/g, "");

function follow() {
  // New controls wait for the running request, which then sees that it is out of date.
  if (lookKey === keyWithout("controls")) return void (running ?? run());
  const areSamePhotos = photosKey === withoutSliders();
  const isSameSource = state.result.source?.id === photoIn("source")?.id;
  [lookKey, photosKey] = [keyWithout("controls"), withoutSliders()];
  withdraw();
  pauseThumbnails();
  if (!isSameSource) update({ result: {} });
  if (!areSamePhotos) return void run();
  running = new AbortController();
  update({ result: meanwhile() });
  timer = window.setTimeout(run, SETTLE_MILLISECONDS);
}

/** What stays on view until the new result is there. @returns {Frame} */
function meanwhile() {
  const { after, before, chart, proof, regions, hasFace, fittingSkin } = hasReference()
    ? state.result
    : /** @type {Frame} */ ({});
  const staying = { after, before, chart, proof, regions, hasFace, fittingSkin };
  return { ...staying, status: "Working…", source: photoIn("source"), isRunning: true };
}

async function run(afresh = false) {
  withdraw();
  const [sent, key] = [order(), orderKey()];
  if (!sent.source) return update({ result: {} });
  const { signal } = (running = new AbortController());
  update({ result: meanwhile() });
  const isFirstView = !factsOf("source") || Boolean(factsOf("source")?.isCopy);
  if (isFirstView) {
    showQuickPreview(sent, signal);
    await described(sent.source).catch(() => {}); // `request` tries again, and reports a failure
    if (signal.aborted) return;
  }
  const [known, needsPreview] = [ROLES.filter(isKnown), isFirstView && !state.result.after];
  const last = await request(
    "recolor",
    { ...sent, known, needsPreview, afresh },
    signal,
    (all, news) => {
      for (const role of ROLES) if (news[role]) learn(sent[role], role, news[role]);
      // During a download, model.js asks for the status, so that it sees the download end.
      if (news.model && typeof state.model.downloaded !== "number") update({ model: news.model });
      if (!all.done) update({ result: { ...state.result, ...all, source: sent.source } });
    },
  );
  if (!last) return;
  running = null;
  update({ result: { ...last, source: sent.source, key } });
  if (last.unusable) return rejectPhoto(last.unusable, last.status);
  if (key !== orderKey()) return void run();
  resumeIfIdle();
}

/** @param {Frame} sent @param {AbortSignal} signal */
async function showQuickPreview(sent, signal) {
  const stale = state.result.after; // the quick preview of an earlier look, if there is one
  const quick = await quickPreview(sent, signal);
  if (!quick?.source || running?.signal !== signal) return;
  if (!factsOf("source")) {
    const facts = { ...quick.source, isCopy: true, notes: [] };
    learn({ id: sent.source.id, name: "the small copy" }, "source", facts);
  }
  if (state.result.after === stale) update({ result: { ...state.result, after: quick.after } });
}

function resumeIfIdle() {
  const { key, failed, stopped } = state.result;
  if (key && !running && !failed && !stopped && !state.masking) resumeThumbnails();
}

/** A reference that no result needs now: it was added first, or rests behind a palette. */
async function openAlone() {
  const { reference } = state;
  if (!reference || isKnown("target") || (photoIn("source") && !state.palette)) return;
  const last = await request("reference", { ...recipe(reference), target: null, together: [] });
  if (last?.target) learn(reference, "target", last.target);
  if (last?.failed && state.reference === reference) rejectPhoto("target", last.status);
}

/** @param {Photo} photo @param {Role} role @param {Frame} facts */
function learn(photo, role, facts) {
  const inUse = ROLES.map(factsOf);
  const kept = Object.entries(state.facts).filter(
    ([, each], k, all) => inUse.includes(each) || k >= all.length - MOST_FACTS,
  );
  update({
    facts: {
      ...Object.fromEntries(kept),
      [photoKey(photo, role)]: { ...facts, id: photo.id, role },
    },
  });
}
