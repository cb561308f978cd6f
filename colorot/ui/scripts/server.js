// Requests to the server. It needs to remember nothing: a lost upload is sent again, and a lost
// connection is waited out.

import { randomId } from "./dom.js";
import { update } from "./state.js";

/** @import { Frame, Photo } from "./state.js" */

const RETRY_MILLISECONDS = 1000;
const root = /** @type {any} */ (window).gradio_config.root.replace(/\/$/, "");
const visitor = randomId();

/** Each photo's file, by its id. @type {Map<string, Blob>} */
export const files = new Map();
/** @type {Map<string, Promise<string>>} */
const uploads = new Map();

class Refusal extends Error {}

/** @param {string} file */
export const fileUrl = (file) => `${root}/gradio_api/file=${encodeURIComponent(file)}`;

/**
 * Run a job, and give its last frame merged into all before it; or nothing, if it was withdrawn.
 * @param {string} name
 * @param {Frame} message Its `source`, `target`, `together` and `photos` are uploaded first.
 * @param {AbortSignal} [signal]
 * @param {(all: Frame, news: Frame) => void} [onFrame]
 * @returns {Promise<Frame | undefined>}
 */
export async function request(name, message, signal, onFrame) {
  for (let losses = 0; !signal?.aborted;) {
    try {
      const all = await stream(name, await withUploads(message), signal, onFrame);
      if (!all.missing || ++losses > 3) return signal?.aborted ? undefined : all;
      await forgetUploads(all.missing);
    } catch (error) {
      if (signal?.aborted) break;
      if (error instanceof Refusal) return { status: error.message, failed: true, done: true };
      if (!(error instanceof TypeError)) throw error;
      update({ isOffline: true });
      await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
    }
  }
  return undefined;
}

/** End a job at its last finished stage. @param {string | undefined} ticket */
export const stop = (ticket) => request("stop", { ticket });

/**
 * @param {string} name @param {Frame} message @param {AbortSignal} [signal]
 * @param {(all: Frame, news: Frame) => void} [onFrame]
 */
async function stream(name, message, signal, onFrame) {
  const headers = { "Content-Type": "application/json" };
  const response = await post(`studio/${name}`, { body: JSON.stringify(message), headers, signal });
  const reader = /** @type {ReadableStream} */ (response.body)
    .pipeThrough(new TextDecoderStream())
    .getReader();
  /** @type {Frame} */
  let all = {};
  for (let rest = "", isOver = false; !isOver;) {
    const { value, done } = await reader.read();
    const lines = (done ? "\n" : value).split("\n");
    lines[0] = rest + lines[0];
    [rest, isOver] = [lines.pop() ?? "", done];
    for (const line of lines.filter(Boolean)) {
      const news = parse(line);
      all = { ...all, ...news };
      if (!all.missing && !signal?.aborted) onFrame?.(all, news);
    }
  }
  if (!all.done) throw new TypeError("the answer was cut short");
  return all;
}

/** @param {string} line @returns {Frame} */
function parse(line) {
  try {
    return JSON.parse(line);
  } catch {
    throw new TypeError("the answer was cut short");
  }
}

/** Like `fetch`, this throws a TypeError if the server is away. @param {string} route @param {RequestInit} options */
async function post(route, options) {
  const response = await fetch(`${root}/${route}`, { method: "POST", ...options });
  const reply = response.ok ? {} : await response.json().catch(() => ({}));
  if (response.status >= 502 && !reply.error)
    throw new TypeError("a proxy cannot reach the server");
  update({ isOffline: false });
  if (!response.ok) throw new Refusal(reply.error ?? `The server refused (${response.status}).`);
  return response;
}

/** @param {Frame} message */
async function withUploads(message) {
  /** @type {Frame} */
  const sent = { ...message, visitor };
  for (const key of ["target", "source"]) sent[key] &&= await described(sent[key]);
  for (const key of ["together", "photos"])
    sent[key] &&= await Promise.all(sent[key].map(described));
  return sent;
}

/** @param {Photo} photo */
async function described(photo) {
  return photo.isExample ? photo : { ...photo, upload: await upload(photo) };
}

/** @param {Photo} photo */
function upload({ id, name }) {
  const send = async () => {
    const [body, file] = [new FormData(), files.get(id)];
    if (!file) throw new Refusal(`${name} is no longer in this browser. Please add it again.`);
    // A name that nobody can guess. The server needs only the extension, which marks RAW files.
    body.append("files", file, randomId() + (name.match(/\.\w{1,5}$/)?.[0] ?? ""));
    return (await (await post("gradio_api/upload", { body })).json())[0];
  };
  const path = uploads.get(id) ?? send();
  uploads.set(id, path);
  path.catch(() => uploads.delete(id));
  return path;
}

/** @param {string[]} paths */
async function forgetUploads(paths) {
  for (const [id, path] of [...uploads]) {
    if (paths.includes(await path.catch(() => "")) && uploads.get(id) === path) uploads.delete(id);
  }
}
