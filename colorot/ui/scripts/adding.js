// Adding and removing photos, references and examples.

import { find, findAll, randomId } from "./dom.js";
import { hasReference, isShoot, settingsFor } from "./recipe.js";
import { noWork, notify, photoIn, state, update } from "./state.js";
import { amend } from "./undoing.js";
import { files } from "./uploads.js";

/** @import { Choices, Photo, Role } from "./state.js" */
/**
 * Where added files go: in the place of the photos or of the reference, into the shoot beside its
 * photos, or one to each card.
 * @typedef {Role | "shoot" | "pair"} Place
 */

const LOOK = /\.(colorot|cube|xmp)$/i;

/**
 * By a file's id, the choices that it replaced. They come back if it cannot be read.
 * @type {Record<Role, Map<string, Partial<Choices>>>}
 */
const replaced = { source: new Map(), target: new Map() };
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
 * @param {Photo | null} reference The user's own stays beside an example's palette.
 * @returns {Partial<Choices>}
 */
export function exampleOn({ dataset: { source = "", target = "" } }, reference = state.reference) {
  const look = target.includes(".")
    ? { reference: example(target), palette: null }
    : { reference: reference?.isExample ? null : reference, palette: target };
  return { photos: [example(source)], shown: 0, ...look };
}

export const firstExample = () => exampleOn(find(".example"), null);

const limits = () => JSON.parse(find(".pickers").dataset.limits);
const suffixOf = (/** @type {File} */ { name }) => name.toLowerCase().match(/\.\w+$/)?.[0];

/**
 * A folder's photos become a shoot, and its other files are left out.
 * @param {File[]} found
 * @param {Place} place
 */
export function addFolder(found, place) {
  const { suffixes } = limits();
  const isPhoto = (/** @type {File} */ file) => suffixes.includes(suffixOf(file));
  if (!found.some(isPhoto)) return notify("There is no photo in that folder.", true);
  addFiles(found.filter(isPhoto), place);
  // The sidecars of RAW files are expected beside them, and are not worth a message.
  const others = found.filter((file) => !isPhoto(file) && suffixOf(file) !== ".xmp");
  if (others.length && !state.notice?.failed)
    notify(`Only the folder's photos were added, and not ${listed(others)}.`);
}

/**
 * A saved look becomes the reference wherever it is added. Each file that is left out is named.
 * @param {File[]} added
 * @param {Place} place
 */
export function addFiles(added, place) {
  const most = limits();
  const isClip = (/** @type {File} */ file) => most.clipSuffixes.includes(suffixOf(file));
  /** @type {string[]} */
  const refusals = [];
  /** @param {File[]} some @param {(file: File, k: number) => unknown} isOut @param {string} why */
  const leaveOut = (some, isOut, why) => {
    const out = some.filter(isOut);
    if (out.length) refusals.push(`${listed(out)}: ${why}`);
    return some.filter((file) => !out.includes(file));
  };
  let usable = leaveOut(added, (file) => most.clipRefusal && isClip(file), most.clipRefusal);
  const tooLarge = `sorry, this server takes files of up to ${most.file / 1e6} MB.`;
  usable = leaveOut(usable, (file) => file.size > most.file, tooLarge);

  let references = usable.filter((file) => LOOK.test(file.name));
  let photos = usable.filter((file) => !references.includes(file));
  if (place === "target") references.push(...photos.splice(0));
  else if (place === "pair" && photos.length === 2)
    references.push(...photos.splice(isClip(photos[1]) && !isClip(photos[0]) ? 0 : 1, 1));
  references = leaveOut(references, (_, k) => k, `left out. Only ${references[0]?.name} is used.`);

  const staying = place === "shoot" ? state.photos : [];
  const alone = !staying.length && photos.every(isClip) && photos[0];
  const noShoot = "left out, since a clip cannot be part of a shoot.";
  photos = leaveOut(photos, (file) => isClip(file) && file !== alone, noShoot);
  let bytes = staying.reduce((sum, { id }) => sum + (files.get(id)?.size ?? 0), 0);
  photos = leaveOut(
    photos,
    (file, k) => staying.length + k >= most.photos || (bytes += file.size) > most.shoot,
    `left out. This server takes shoots of up to ${most.photos} photos and ${most.shoot / 1e6} MB.`,
  );

  if (references.length) addReference(asPhoto(references[0]));
  if (photos.length) addPhotos(photos.map(asPhoto), staying);
  if (refusals.length) notify(refusals.join("\n"), true);
}

/** @param {File[]} some */
function listed(some) {
  const more = some.length > 3 ? ` and ${some.length - 3} more` : "";
  const names = some.slice(0, 3).map(({ name }) => name);
  return names.join(", ") + more;
}

/** @param {Photo} reference */
function addReference(reference) {
  replaced.target.set(reference.id, { reference: state.reference, palette: state.palette });
  unopenedReference = reference.id;
  choose({ reference, palette: null });
}

/** @param {Photo[]} added @param {Photo[]} staying */
function addPhotos(added, staying) {
  const changes = {
    ...withoutExamplesLook(),
    photos: [...staying, ...added],
    shown: staying.length,
    strengths: staying.length ? state.strengths : {},
    corrections: staying.length ? state.corrections : {},
  };
  // A bad file in a shoot is marked instead.
  if (changes.photos.length === 1) {
    const before = Object.entries(state).filter(([name]) => name in changes);
    replaced.source.set(added[0].id, Object.fromEntries(before));
  }
  choose(changes);
}

/** Whether there is a palette that did not merely come with the example on view. */
export function hasChosenPalette() {
  const photo = photoIn("source");
  const isExamples = findAll(".example").some(
    ({ dataset }) =>
      photo?.isExample && dataset.source === photo.name && dataset.target === state.palette,
  );
  return Boolean(state.palette) && !isExamples;
}

/**
 * The user's photo inherits no reference or palette that merely came with an example.
 * @returns {Partial<Choices>}
 */
const withoutExamplesLook = () => ({
  ...(state.reference?.isExample ? { reference: null } : {}),
  ...(state.palette && !hasChosenPalette() ? { palette: null } : {}),
});

/**
 * Set the sliders to a saved look's own controls, once, when it has just been added. A table has
 * its controls baked in, so the sliders that made it would apply them a second time.
 * @param {Photo} reference @param {import("./state.js").Frame} info
 */
export function adoptLook(reference, info) {
  if (reference.id !== unopenedReference || reference.id !== state.reference?.id) return;
  unopenedReference = "";
  if (info.isLook)
    amend({
      settings: { ...state.settings, ...settingsFor(info.controls) },
      strengths: {},
      corrections: {},
    });
}

/** Take the photo on view out of the shoot, or off the page if it is the only one. */
export function removePhoto() {
  const photos = state.photos.filter((_, k) => k !== state.shown);
  choose({ photos, shown: Math.max(Math.min(state.shown, photos.length - 1), 0) });
}

/**
 * Deal with a file that the server cannot use. In a shoot it is marked, and the next good photo is
 * shown. Otherwise what it replaced comes back, which may be another bad file that is then refused
 * in its turn.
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
  const nothing = role === "source" ? { photos: [] } : { reference: null };
  // A look that was chosen while the file was on its way stays.
  const { reference, palette } = state;
  const newer =
    role === "source" ? hasReference() && { reference, palette } : palette && { palette };
  amend({ ...(replaced[role].get(photo.id) ?? nothing), ...newer });
  const earlier = state.notice?.failed ? state.notice.text.split("\n") : [];
  notify([...new Set([...earlier, error])].join("\n"), true);
}

/** @param {File} file @returns {Photo} */
function asPhoto(file) {
  const id = randomId();
  files.set(id, file);
  return { id, name: file.name };
}
