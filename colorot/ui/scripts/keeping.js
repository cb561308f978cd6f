// Keeping the work in this browser, for a day.

import { defaults } from "./controls.js";
import { find } from "./dom.js";
import { files } from "./server.js";
import { choices, noNews, noWork, state, update, watch } from "./state.js";

/** @import { Choices, Work } from "./state.js" */

const VERSION = 1;
const KEEP_MILLISECONDS = 24 * 3600 * 1000;
const WORK = "work"; // every other key is the id of a file

/** @type {IDBDatabase} */
let database;

/** @param {IDBRequest} request @returns {Promise<any>} */
const answer = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

const shelf = () => database.transaction("kept", "readwrite").objectStore("kept");

/** @param {Work} work */
function idsIn(work) {
  /** @type {Choices[]} */
  const all = [work, ...work.history.map((earlier) => earlier.choices)];
  const photos = all.flatMap((each) => [
    ...each.photos,
    ...(each.reference ? [each.reference] : []),
  ]);
  return new Set(photos.filter((photo) => !photo.isExample).map((photo) => photo.id));
}

function cannotKeep() {
  find("#kept").textContent = "This browser cannot keep your work, so a reload would lose it.";
}

/** Bring back what was kept, and keep it up to date from then on. */
export async function mountKeeping() {
  find("#forget").onclick = () => {
    files.clear();
    update({ ...noWork(), ...noNews(), settings: { ...defaults } });
  };
  try {
    const opening = indexedDB.open(`colorot ${location.pathname}`, VERSION);
    opening.onupgradeneeded = () => opening.result.createObjectStore("kept");
    database = await answer(opening);
    const kept = await answer(shelf().get(WORK));
    if (kept && Date.now() - kept.time < KEEP_MILLISECONDS) {
      for (const id of idsIn(kept.work)) files.set(id, await answer(shelf().get(id)));
      update({ ...kept.work, settings: { ...defaults, ...kept.work.settings } });
    }
  } catch {
    return cannotKeep();
  }
  watch(
    () => [...Object.values(choices()), state.history, state.draft],
    () => save().catch(cannotKeep),
  );
}

async function save() {
  const work = { ...choices(), history: state.history, draft: state.draft };
  const [store, wanted] = [shelf(), idsIn(work)];
  store.transaction.onabort = cannotKeep; // the disk is full
  store.put({ time: Date.now(), work }, WORK);
  for (const id of await answer(store.getAllKeys())) {
    if (id !== WORK && !wanted.delete(id)) store.delete(id);
  }
  for (const id of wanted) store.put(files.get(id), id);
}
