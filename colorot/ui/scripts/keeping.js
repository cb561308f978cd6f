// Keeping the work in this browser, for a day after its last change.

import { firstExample } from "./adding.js";
import { defaults } from "./controls.js";
import { find, say } from "./dom.js";
import { VERSION, workIn } from "./records.js";
import { choices, note, noWork, ownPhotosIn, state, update, watch } from "./state.js";
import { forgetSteps } from "./undoing.js";
import { files } from "./uploads.js";

/** @import { Work } from "./state.js" */

const KEEP_MILLISECONDS = 24 * 3600 * 1000;
const WORK = "work"; // every other key is the id of a file
const CANNOT_KEEP = "This browser cannot keep your work, so a reload would lose it.";
const DAMAGED = "The work that this browser kept is damaged, and cannot be opened.";

/** @type {IDBDatabase | undefined} */
let database;
let hasWarned = false;
let isKeeping = false; // a tab that never held a photo leaves another's work alone

/** @param {IDBRequest} request @returns {Promise<any>} */
const answer = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

function shelf() {
  if (!database) throw new Error("no database");
  return database.transaction("kept", "readwrite").objectStore("kept");
}

/** @param {Work} work */
function idsIn(work) {
  const all = [work, ...work.history.map((earlier) => earlier.choices)];
  return new Set(all.flatMap(ownPhotosIn).map((photo) => photo.id));
}

/** @param {boolean} canKeep */
function report(canKeep) {
  const line = find("#kept");
  line.dataset.usual ??= line.textContent;
  say(line, canKeep ? line.dataset.usual : CANNOT_KEEP);
  if (!canKeep && !hasWarned && !state.notes.source) note("source", CANNOT_KEEP);
  hasWarned ||= !canKeep;
}

/** Bring back what was kept, or else show an example; and keep up with changes from then on. */
export async function mountKeeping() {
  const afresh = () => ({ ...noWork(), ...firstExample(), settings: { ...defaults } });
  find("#forget").onclick = () => {
    files.clear();
    isKeeping = false;
    update({ ...afresh(), notes: {}, tiles: {} });
    forgetSteps();
    if (database) shelf().clear();
  };
  update((await restore().catch(() => undefined)) ?? afresh());
  const made = () => JSON.stringify([choices(), state.masking, state.saving]);
  let [last, changedAt] = [made(), 0];
  watch(
    () => [...Object.values(choices()), state.history, state.masking, state.saving],
    () => {
      if (made() !== last) [last, changedAt] = [made(), Date.now()];
      if (changedAt) save(changedAt).catch(() => report(false));
    },
  );
}

/** @returns {Promise<Work | undefined>} */
async function restore() {
  const opening = indexedDB.open(`colorot ${location.pathname}`, 1);
  opening.onupgradeneeded = () => opening.result.createObjectStore("kept");
  database = await answer(opening);
  try {
    const record = await answer(shelf().get(WORK));
    if (!(Date.now() - record?.time < KEEP_MILLISECONDS))
      return void (await answer(shelf().clear()));
    const work = workIn(record);
    for (const id of idsIn(work)) files.set(id, await answer(shelf().get(id)));
    isKeeping = idsIn(work).size > 0;
    return { ...work, settings: { ...defaults, ...work.settings } };
  } catch {
    return void note("source", DAMAGED, true);
  }
}

/** @param {number} time */
async function save(time) {
  const { history, masking, saving } = state;
  const work = { ...choices(), history, masking, saving };
  const [wanted, wasKeeping] = [idsIn(work), isKeeping];
  isKeeping = wanted.size > 0;
  if (!isKeeping) return void (wasKeeping && database && shelf().clear());
  const store = shelf();
  store.transaction.onabort = () => report(false); // a private window, or a full disk
  store.transaction.oncomplete = () => report(true);
  store.put({ version: VERSION, time, work }, WORK);
  for (const id of await answer(store.getAllKeys())) {
    if (id !== WORK && !wanted.delete(id)) store.delete(id);
  }
  for (const id of wanted) store.put(files.get(id), id);
}
