// Requests to the server. It needs to remember nothing: a lost upload is sent again, and a lost
// connection is waited out.

import { randomId } from "./dom.js";
import { update } from "./state.js";
import { checkAnswer, withUpload, forgetUploads, owner, Refusal, root } from "./uploads.js";

/** @import { Frame } from "./state.js" */

const RETRY_MILLISECONDS = 1000;
const visitor = randomId();

/** @param {string} file */
export const fileUrl = (file) => `${root}/gradio_api/file=${encodeURIComponent(file)}`;

/**
 * Run a job, and return all of its frames merged into one, or nothing, if it was cancelled.
 * @param {string} name
 * @param {Frame} message Its `source`, `target`, `together` and `photos` are uploaded first.
 * @param {AbortSignal} [signal]
 * @param {(all: Frame, frame: Frame) => void} [onFrame]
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
 * @param {(all: Frame, frame: Frame) => void} [onFrame]
 */
async function stream(name, message, signal, onFrame) {
  const headers = { "Content-Type": "application/json" };
  const body = JSON.stringify(message);
  const response = await fetch(`${root}/studio/${name}`, { method: "POST", body, headers, signal });
  checkAnswer(response.status, response.ok ? null : await response.json().catch(() => null));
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
      const frame = parse(line);
      all = { ...all, ...frame };
      if (!all.missing && !signal?.aborted) onFrame?.(all, frame);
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

/** @param {Frame} message */
async function withUploads(message) {
  /** @type {Frame} */
  const sent = { owner: owner(), ...message, visitor };
  for (const key of ["target", "source"]) sent[key] &&= await withUpload(sent[key]);
  for (const key of ["together", "photos"])
    sent[key] &&= await Promise.all(sent[key].map(withUpload));
  return sent;
}
