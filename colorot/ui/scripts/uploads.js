// The visitor's files, and their way to the server.

import { randomId } from "./dom.js";
import { update } from "./state.js";

/** @import { Frame, Photo } from "./state.js" */

export const root = /** @type {any} */ (window).gradio_config.root.replace(/\/$/, "");

/** Each photo's file, by its id. @type {Map<string, Blob>} */
export const files = new Map();
/**
 * Each file's path on the server, or null if the browser cannot read it.
 * @type {Map<string, Promise<string | null>>}
 */
const uploads = new Map();
/**
 * The bytes sent and the total, for each file of the current batch of uploads.
 * @type {Map<string, number[]>}
 */
const progress = new Map();
/** @type {Set<XMLHttpRequest>} */
const sending = new Set();
const OWNER = `colorot owner ${location.pathname}`; // in localStorage
let tabsOwner = randomId();

/**
 * The secret that marks this browser's files on the server, so that those from its other tabs and
 * from before a reload can be deleted too.
 * @returns {string}
 */
export function owner() {
  try {
    return (localStorage[OWNER] ??= tabsOwner);
  } catch {
    return tabsOwner; // the browser lets this page store nothing
  }
}

/** Give up the secret and return it, so that deleting its files spares those that are added next. */
export function retireOwner() {
  const retired = owner();
  tabsOwner = randomId();
  try {
    localStorage.removeItem(OWNER);
  } catch {
    // it was never stored
  }
  return retired;
}

export function forgetFiles() {
  for (const request of sending) request.abort();
  files.clear();
  uploads.clear();
  tabsOwner = randomId();
}

export class Refusal extends Error {}

/**
 * Like `fetch`, this throws a TypeError if the server is away.
 * @param {number} status
 * @param {Frame | null} reply
 */
export function checkAnswer(status, reply) {
  if (!status || (status >= 502 && !reply?.error)) throw new TypeError("the server is away");
  update({ isOffline: false });
  if (status >= 300) throw new Refusal(reply?.error ?? `The server refused (${status}).`);
}

/**
 * The photo with its path on the server. It is uploaded first if necessary.
 * @param {Photo} photo
 */
export async function withUpload(photo) {
  if (photo.isExample) return photo;
  const path = uploads.get(photo.id) ?? send(photo);
  uploads.set(photo.id, path);
  path.catch(() => uploads.delete(photo.id));
  const upload = await path;
  return upload ? { ...photo, upload } : { ...photo, isLost: true };
}

/** @param {string[]} paths */
export async function forgetUploads(paths) {
  for (const [id, path] of [...uploads]) {
    const found = await path.catch(() => null);
    if (found && paths.includes(found) && uploads.get(id) === path) uploads.delete(id);
  }
}

/**
 * Upload a file. This uses XMLHttpRequest, because `fetch` reports no upload progress.
 * @param {Photo} photo
 */
async function send({ id, name }) {
  const [body, file, request] = [new FormData(), files.get(id), new XMLHttpRequest()];
  // Check first, since the upload of a deleted file fails with the same error as a lost connection.
  if (!file || !(await isReadable(file)) || !files.has(id)) return null;
  // A name that nobody can guess. The server needs only the extension, which marks RAW files.
  body.append("files", file, `${owner()}_${randomId()}${name.match(/\.\w{1,5}$/)?.[0] ?? ""}`);
  request.open("POST", `${root}/gradio_api/upload`);
  request.responseType = "json";
  request.upload.onprogress = ({ loaded, total }) => advance(id, loaded, total);
  sending.add(request);
  advance(id, 0, file.size);
  await new Promise((resolve) => {
    request.onloadend = resolve;
    request.send(body);
  });
  sending.delete(request);
  if (!sending.size) {
    progress.clear();
    update({ uploaded: null });
  }
  if (!files.has(id)) return null; // the user has cleared it
  checkAnswer(request.status, request.response);
  return /** @type {string} */ (request.response[0]);
}

/** @param {Blob} file */
const isReadable = (file) =>
  (file.size ? file.slice(0, 1) : file).arrayBuffer().then(
    () => true,
    () => false,
  );

/** @param {string} id @param {number} sent @param {number} size */
function advance(id, sent, size) {
  progress.set(id, [sent, size]);
  const [through, all] = [0, 1].map((k) =>
    [...progress.values()].reduce((sum, each) => sum + each[k], 0),
  );
  update({ uploaded: through / (all || 1) });
}
