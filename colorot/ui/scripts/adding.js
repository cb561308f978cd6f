// Adding and removing photos, references and examples.

import { find, findAll, randomId } from "./dom.js";
import { isShoot, settingsFor } from "./recipe.js";
import { noWork, notify, photoIn, state, update } from "./state.js";
import { amend } from "./undoing.js";
import { files } from "./uploads.js";

/** @import { Choices, Photo, Role } from "./state.js" */

const CLIP = /\.(mp4|m4v|mov|mkv|webm|avi|mts|m2ts|mxf)$/i;
const LOOK = /\.(colorot|cube|xmp)$/i;
const NO_CLIPS =
  "this server takes only photos. Save a look from a still of the clip, and use that in your video editor.";

/**
 * For each role, the choices that the latest file replaced. They come back if it cannot be read.
 * @type {Partial<Record<Role, Partial<Choices>>>}
 */
const replaced = {};
/** The id of the reference that was added last, until the server has said what it is. */
let unopenedReference = "";

/**
 * Change the photos. The match goes back to the default, unless the user has chosen one.
 * @param {Partial<Choices>} changes
 */
export function choose(changes) {
  const match = state.isMatchChosen ? state.match : noWork().match;
  update({ match, masking: null, notice: null, ...changes });
}

/** @param {string} name @returns {Photo} */
export const example = (name) => ({ id: name, name, isExample: true });

/**
 * The photo and the look that an example's button loads.
 * @param {HTMLElement} button
 * @returns {Partial<Choices>}
 */
export function exampleOn({ dataset: { source = "", target = "" } }) {
  const look = target.includes(".")
    ? { reference: example(target), palette: null }
    : { reference: state.reference?.isExample ? null : state.reference, palette: target };
  return { photos: [example(source)], shown: 0, ...look };
}

export const firstExample = () => exampleOn(find(".example"));

const limits = () => JSON.parse(find(".pickers").dataset.limits);

/**
 * A folder's photos become a shoot, and its other files are left out.
 * @param {File[]} found
 * @param {Role} [role]
 */
export function addFolder(found, role = "source", isJoining = false) {
  const { suffixes } = limits();
  const isPhoto = (/** @type {File} */ { name }) =>
    suffixes.includes(name.toLowerCase().match(/\.\w+$/)?.[0]);
  if (!found.some(isPhoto)) return notify("There is no photo in that folder.", true);
  addFiles(found.filter(isPhoto), role, isJoining);
  // The sidecars of RAW files are expected beside them, and are not worth a message.
  const others = found
    .filter((file) => !isPhoto(file) && !/\.xmp$/i.test(file.name))
    .map(({ name }) => name);
  const more = others.length > 3 ? ` and ${others.length - 3} more` : "";
  if (others.length && !state.notice?.failed)
    notify(`Only the folder's photos were added, and not ${others.slice(0, 3).join(", ")}${more}.`);
}

/**
 * @param {File[]} dropped
 * @param {Role} [role] The card that they were dropped on.
 * @param {boolean} isJoining Whether the photos that are there stay, as a shoot.
 */
export function addFiles(dropped, role, isJoining = false) {
  const most = limits();
  const clip = dropped.find((file) => CLIP.test(file.name));
  const stills = dropped.filter((file) => !CLIP.test(file.name));
  // A clip cannot be part of a shoot, so a photo that comes with one is taken as its reference.
  if (clip && most.clips && !isJoining && dropped.length > 1 && role !== "target") {
    if (stills.length) addFiles([stills[0]], "target");
    addFiles([clip], "source");
    if (dropped.length > 1 + Math.min(stills.length, 1))
      notify(`A clip cannot be part of a shoot, so only ${clip.name} is graded.`);
    return;
  }
  const taken = most.clips && !isJoining ? dropped : stills;
  const tooLarge = taken.filter((file) => file.size > most.file);
  const usable = taken.filter((file) => !tooLarge.includes(file));
  const photos = usable.filter((file) => !LOOK.test(file.name));
  let reference = usable.find((file) => LOOK.test(file.name));
  const hasUsersPhoto = state.photos.some((photo) => !photo.isExample);
  if (role === "target") reference ??= photos[0];
  // Dropped on neither card, a second photo becomes the reference if there is none yet.
  else if (
    !role &&
    !clip &&
    !reference &&
    (state.reference?.isExample ?? true) &&
    photos.length === (hasUsersPhoto ? 1 : 2)
  )
    reference = photos.pop();
  const staying = isJoining ? state.photos : [];
  let bytes = staying.reduce((sum, { id }) => sum + (files.get(id)?.size ?? 0), 0);
  const sources =
    role === "target"
      ? []
      : photos.filter(
          (file, k) => staying.length + k < most.photos && (bytes += file.size) <= most.shoot,
        );
  if (reference) {
    replaced.target = { reference: state.reference, palette: state.palette };
    const added = asPhoto(reference);
    unopenedReference = added.id;
    choose({ reference: added, palette: null });
  }
  if (sources.length) {
    const { photos: before, shown, palette, reference: earlier, strengths } = state;
    const dropsLook = withoutExamplesLook();
    const look = Object.fromEntries(
      Object.entries({ palette, reference: earlier }).filter(([name]) => name in dropsLook),
    );
    replaced.source = { photos: before, shown, strengths, ...look };
    choose({
      ...dropsLook,
      photos: [...staying, ...sources.map(asPhoto)],
      shown: staying.length,
      strengths: isJoining ? strengths : {},
    });
  }
  const refusals = tooLarge.map(
    ({ name }) => `${name}: sorry, this server takes files of up to ${most.file / 1e6} MB.`,
  );
  if (role === "target" && usable.length > 1)
    refusals.push(`Only ${reference?.name} is used here.`);
  if (role !== "target" && sources.length < photos.length) {
    refusals.push(
      `This server takes shoots of up to ${most.photos} photos and ${most.shoot / 1e6} MB, so ${photos[sources.length].name} and those after it are left out.`,
    );
  }
  if (clip && isJoining) refusals.push(`${clip.name}: a clip cannot be part of a shoot.`);
  else if (clip && !most.clips) refusals.push(`${clip.name}: ${NO_CLIPS}`);
  if (refusals.length) notify(refusals.join("\n"), true);
}

/**
 * The user's photo inherits no reference or palette that merely came with an example.
 * @returns {Partial<Choices>}
 */
function withoutExamplesLook() {
  const photo = photoIn("source");
  const isExamplesPalette = findAll(".example").some(
    ({ dataset }) =>
      photo?.isExample && dataset.source === photo.name && dataset.target === state.palette,
  );
  return {
    ...(state.reference?.isExample ? { reference: null } : {}),
    ...(isExamplesPalette ? { palette: null } : {}),
  };
}

/**
 * Set the sliders to a saved look's own controls, once, when it has just been added. A table has
 * its controls baked in, so the sliders that made it would apply them a second time.
 * @param {Photo} reference @param {import("./state.js").Frame} info
 */
export function adoptLook(reference, info) {
  if (reference.id !== unopenedReference || reference.id !== state.reference?.id) return;
  unopenedReference = "";
  if (info.isLook)
    amend({ settings: { ...state.settings, ...settingsFor(info.controls) }, strengths: {} });
}

/** Take the photo on view out of the shoot, or off the page if it is the only one. */
export function removePhoto() {
  delete replaced.source; // if only a bad file is left, the photos before it must not come back
  const photos = state.photos.filter((_, k) => k !== state.shown);
  choose({ photos, shown: Math.max(Math.min(state.shown, photos.length - 1), 0) });
}

/**
 * Deal with a file that the server cannot use. In a shoot it is marked, and the next good photo is
 * shown. Otherwise the photo that it replaced comes back.
 * @param {Role} role @param {string} error
 */
export function rejectPhoto(role, error) {
  const photo = photoIn(role);
  if (!photo) return;
  if (photo.strokes?.length) return; // the mask is at fault, and the user can correct it
  if (role === "source" && isShoot()) {
    if (state.errors[photo.id]) return; // the user has chosen it again, to read why or to remove it
    update({ errors: { ...state.errors, [photo.id]: error } });
    const next = state.photos.findIndex(({ id }) => !state.errors[id]);
    if (next >= 0) update({ shown: next });
    return;
  }
  amend(replaced[role] ?? (role === "source" ? { photos: [] } : { reference: null }));
  delete replaced[role];
  notify(error, true);
}

/** @param {File} file @returns {Photo} */
function asPhoto(file) {
  const id = randomId();
  files.set(id, file);
  return { id, name: file.name, ...(CLIP.test(file.name) ? { isClip: true } : {}) };
}
