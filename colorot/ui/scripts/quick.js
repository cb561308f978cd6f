// The quick preview of a large photo. A small copy of it goes to the server while the original
// is still uploading, and comes back roughly recolored.

import { request } from "./server.js";
import { isKnown } from "./state.js";
import { files } from "./uploads.js";

/** @import { Frame, Photo } from "./state.js" */

const WIDTH = 900;
const QUALITY = 0.85;
const LEAST_BYTES = 400_000; // a smaller file arrives about as soon as its copy would
const MOST_BYTES = 60_000_000; // a larger one could take all of a phone's memory to decode
// Not RAW or TIFF, of which a browser may show only an embedded thumbnail.
const DECODABLE = /\.(jpe?g|png|webp|avif|hei[cf])$/i;

/** By the original's id. @type {Map<string, Promise<Photo | null>>} */
const copies = new Map();

/**
 * @param {Frame} recipe
 * @param {AbortSignal} signal
 * @returns {Promise<Frame | undefined>} The server's answer, or nothing if no copy could be made.
 */
export async function quickPreview(recipe, signal) {
  // A reference that is a PNG may be a Hald table, which a copy would ruin.
  const copiesTarget = recipe.target && !isKnown("target") && !/\.png$/i.test(recipe.target.name);
  const [source, target] = await Promise.all([
    smallCopy(recipe.source),
    copiesTarget ? smallCopy(recipe.target) : null,
  ]);
  if (!source) return undefined;
  return request(
    "quick",
    { ...recipe, source, target: target ?? recipe.target, together: [] },
    signal,
  );
}

/** @param {Photo} photo */
function smallCopy(photo) {
  const file = files.get(photo.id);
  const isWorthIt = file && file.size > LEAST_BYTES && file.size < MOST_BYTES;
  // A mask would have to wait for the vision model.
  if (!isWorthIt || !DECODABLE.test(photo.name) || photo.strokes) return null;
  // The server says what is wrong with a file that the browser cannot decode.
  if (!copies.has(photo.id))
    copies.set(
      photo.id,
      shrunk(file, `${photo.id}-copy`).catch(() => null),
    );
  return copies.get(photo.id);
}

/** @param {Blob} file @param {string} id @returns {Promise<Photo | null>} */
async function shrunk(file, id) {
  const bitmap = await createImageBitmap(file, { resizeWidth: WIDTH, resizeQuality: "medium" });
  const canvas = new OffscreenCanvas(bitmap.width, bitmap.height);
  // This keeps the canvas off the GPU, from which the encoder would have to read it back.
  canvas.getContext("2d", { willReadFrequently: true })?.drawImage(bitmap, 0, 0);
  bitmap.close();
  files.set(id, await canvas.convertToBlob({ type: "image/jpeg", quality: QUALITY }));
  return { id, name: "copy.jpg" };
}
