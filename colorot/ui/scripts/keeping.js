// Keeping the work in this browser, for a day after its last change. Each tab has its own record.

import { firstExample } from "./adding.js";
import { defaults } from "./controls.js";
import { find, randomId, setText } from "./dom.js";
import { VERSION, workIn } from "./records.js";
import { choices, notify, noWork, usersPhotosIn, state, update, watch } from "./state.js";
import { files } from "./uploads.js";

/** @import { Work } from "./state.js" */

const KEEP_MILLISECONDS = 24 * 3600 * 1000;
// Records have keys that start with this, and every other key is the id of a file. Before version
// 3, all tabs shared one record with exactly this key.
const WORK = "work";
const RECORDS = IDBKeyRange.bound(WORK, `${WORK}\uffff`);
const TAB = `colorot tab ${location.pathname}`; // in sessionStorage, the key of this tab's record
const LEFT = `${TAB} left`;
const CANNOT_KEEP = "This browser cannot keep your work, so a reload would lose it.";
const DAMAGED = "The work that this browser kept is damaged, and cannot be opened.";

/** @type {IDBDatabase | undefined} */
let database;
let hasWarned = false;
let recordKey = `${WORK} ${randomId()}`;

/** @param {IDBRequest} request @returns {Promise<any>} */
const answer = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

function openStore() {
  if (!database) throw new Error("no database");
  return database.transaction("kept", "readwrite").objectStore("kept");
}

/** @param {Work} work */
function idsIn(work) {
  const all = [work, ...work.history.map((earlier) => earlier.choices)];
  return new Set(all.flatMap(usersPhotosIn).map((photo) => photo.id));
}

/** @param {boolean} canKeep */
function report(canKeep) {
  const line = find("#kept");
  line.dataset.usual ??= line.textContent;
  setText(line, canKeep ? line.dataset.usual : CANNOT_KEEP);
  if (!canKeep && !hasWarned && !state.notice) notify(CANNOT_KEEP);
  hasWarned ||= !canKeep;
}

/** The work that a first visit starts with. @returns {Work} */
export const afresh = () => ({ ...noWork(), ...firstExample(), settings: { ...defaults } });

/** Delete the records and the files of all tabs. */
export const deleteKept = () => void (database && openStore().clear());

/** Bring back what was kept, or else show an example; and keep up with changes from then on. */
export async function mountKeeping() {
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
  const store = openStore();
  const [keys, records] = await Promise.all([
    answer(store.getAllKeys(RECORDS)),
    answer(store.getAll(RECORDS)),
  ]);
  const fresh = new Map();
  for (const [k, record] of records.entries()) {
    if (Date.now() - record?.time < KEEP_MILLISECONDS) fresh.set(keys[k], record);
    else store.delete(keys[k]);
  }
  // A new tab has no record yet, and goes on with a copy of the work that was changed last.
  const [latest] = [...fresh].sort(([, a], [, b]) => b.time - a.time)[0] ?? [];
  const key = identifyTab() ?? latest;
  const record = fresh.get(key);
  if (record && key !== recordKey) store.put(record, recordKey);
  if (key === WORK) store.delete(key);
  await deleteUnusedFiles(store);
  if (!record) return undefined;
  try {
    const work = workIn(record);
    for (const id of idsIn(work)) files.set(id, await answer(openStore().get(id)));
    return { ...work, settings: { ...defaults, ...work.settings } };
  } catch {
    return void notify(DAMAGED, true);
  }
}

/**
 * Settle the key that this tab saves under.
 * @returns {string | null} The key that it had before a reload, or that of the tab it is a duplicate of.
 */
function identifyTab() {
  const earlier = sessionStorage.getItem(TAB);
  // A duplicate inherits the session's storage from a page that is still open, and needs a new key.
  if (earlier && sessionStorage.getItem(LEFT)) recordKey = earlier;
  sessionStorage.setItem(TAB, recordKey);
  sessionStorage.removeItem(LEFT);
  addEventListener("pagehide", () => sessionStorage.setItem(LEFT, "yes"));
  addEventListener("pageshow", () => sessionStorage.removeItem(LEFT));
  return earlier;
}

/** @param {number} time */
async function save(time) {
  const { history, masking, saving } = state;
  const work = { ...choices(), history, masking, saving };
  const ids = idsIn(work);
  if (!ids.size && !database) return;
  const store = openStore();
  if (ids.size) {
    store.transaction.onabort = () => report(false); // a private window, or a full disk
    store.transaction.oncomplete = () => report(true);
    store.put({ version: VERSION, time, work }, recordKey);
  } else store.delete(recordKey); // examples alone are not worth keeping
  const stored = await deleteUnusedFiles(store);
  for (const id of ids) if (!stored.has(id) && files.has(id)) store.put(files.get(id), id);
}

/**
 * Delete the files that no tab's record names, and return the ids of the rest.
 * @param {IDBObjectStore} store
 */
async function deleteUnusedFiles(store) {
  const [keys, records] = await Promise.all([
    answer(store.getAllKeys()),
    answer(store.getAll(RECORDS)),
  ]);
  // Searching for ids works on a record of any version, and on a damaged one.
  const [named, stored] = [new Set(), new Set()];
  JSON.stringify(records, (name, value) => {
    if (name === "id") named.add(value);
    return value;
  });
  for (const key of keys) {
    if (named.has(key)) stored.add(key);
    else if (!RECORDS.includes(key)) store.delete(key);
  }
  return stored;
}
