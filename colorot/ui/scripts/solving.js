// Keeping the picture on view in step with the state.

import { giveWay } from "./adding.js";
import { remember } from "./history.js";
import { pauseOffers, resumeOffers } from "./offers.js";
import { keyWithout, recipe } from "./recipe.js";
import { request, stop } from "./server.js";
import { factsOf, photoIn, photoKey, state, update, watch } from "./state.js";

/** @import { Frame, Role } from "./state.js" */

const SETTLE_MILLISECONDS = 120; // a slider that is still moving starts no solve
const MOST_FACTS = 40;
/** @type {Role[]} */
const ROLES = ["source", "target"];

/** @type {AbortController | null} */
let running = null;
let timer = 0;
let lookKey = "";
let photosKey = "";

export function mountSolving() {
  watch(() => [keyWithout()], follow);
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

function follow() {
  // New controls wait for the running request, which then sees that it is out of date.
  if (lookKey === keyWithout("controls")) return void (running ?? run());
  const areSamePhotos = photosKey === keyWithout("controls", "solver");
  const isSameSource = JSON.stringify(state.result.source) === JSON.stringify(photoIn("source"));
  [lookKey, photosKey] = [keyWithout("controls"), keyWithout("controls", "solver")];
  withdraw();
  pauseOffers();
  if (!isSameSource) update({ result: {} });
  if (!areSamePhotos) return void run();
  running = new AbortController();
  timer = window.setTimeout(run, SETTLE_MILLISECONDS);
}

async function run(afresh = false) {
  withdraw();
  const [sent, key] = [recipe(), keyWithout()];
  if (!sent.source) return update({ result: {} });
  const { signal } = (running = new AbortController());
  const { after, chart, regions, hasSkin } =
    sent.target || sent.palette ? state.result : /** @type {Frame} */ ({});
  const meanwhile = {
    after,
    chart,
    regions,
    hasSkin,
    status: "Working…",
    source: sent.source,
    isRunning: true,
  };
  update({ result: meanwhile });
  const known = ROLES.filter(factsOf);
  const last = await request("recolor", { ...sent, known, afresh }, signal, (all, news) => {
    for (const role of ROLES) if (news[role]) learn(photoKey(sent[role], role), news[role]);
    if (!all.done) update({ result: { ...meanwhile, ...all, source: sent.source } });
  });
  if (!last) return;
  running = null;
  update({ result: { ...last, source: sent.source, key } });
  if (last.unusable) return giveWay(last.unusable, last.status);
  if (key !== keyWithout()) return void run();
  if (last.tile) remember(last.tile);
  if (!last.failed && !last.stopped) resumeOffers();
}

/** A reference that no result needs now: it was added first, or rests behind a palette. */
async function openAlone() {
  const { reference } = state;
  if (!reference || factsOf("target") || (photoIn("source") && !state.palette)) return;
  const last = await request("reference", { ...recipe(reference), target: null, together: [] });
  if (last?.target) learn(photoKey(reference, "target"), last.target);
  if (last?.failed && state.reference === reference) giveWay("target", last.status);
}

/** @param {string} key @param {Frame} facts */
function learn(key, facts) {
  const inUse = ROLES.map((role) => factsOf(role));
  const kept = Object.entries(state.facts).filter(
    ([, each], k, all) => inUse.includes(each) || k >= all.length - MOST_FACTS,
  );
  update({ facts: { ...Object.fromEntries(kept), [key]: facts } });
}
