// What becomes of files and examples that are added.

import { find, randomId } from "./dom.js";
import { isShoot } from "./recipe.js";
import { choices, noWork, note, photoIn, state, update } from "./state.js";
import { amend } from "./undoing.js";
import { files } from "./uploads.js";

/** @import { Choices, Photo, Role } from "./state.js" */

const CLIP = /\.(mp4|m4v|mov|mkv|webm|avi|mts|m2ts|mxf)$/i;
const LOOK = /\.(cube|xmp)$/i;

/** What stood in each place before, for a bad file to give way to. @type {Partial<Record<Role, Partial<Choices>>>} */
const replaced = {};

/** A chosen match stays for other photos. @param {Partial<Choices>} changes */
export function choose(changes) {
  const match = state.isMatchChosen ? state.match : noWork().match;
  update({ match, masking: null, notes: {}, ...changes });
}

/** @param {string} name @returns {Photo} */
export const example = (name) => ({ id: name, name, isExample: true });

/** What an example's button stands for. @param {HTMLElement} button @returns {Partial<Choices>} */
export function exampleOn({ dataset: { source = "", target = "" } }) {
  const lender = target.includes(".")
    ? { reference: example(target), palette: null }
    : { palette: target };
  return { photos: [example(source)], shown: 0, ...lender };
}

export const firstExample = () => exampleOn(find(".example"));

/** A folder is a shoot. Its clips, and the sidecars of its RAW files, are not. @param {File[]} found @param {Role} [role] */
export function addFolder(found, role = "source", isJoining = false) {
  const photos = found.filter(({ name }) => !CLIP.test(name) && !LOOK.test(name));
  if (photos.length) addFiles(photos, role, isJoining);
  else note(role, "There is no photo in that folder.", true);
}

/**
 * @param {File[]} dropped
 * @param {Role} [role] The place that they were dropped on.
 * @param {boolean} isJoining Whether the photos that are there stay, as a shoot.
 */
export function addFiles(dropped, role, isJoining = false) {
  const limits = JSON.parse(find(".pickers").dataset.limits);
  const clip = dropped.find((file) => CLIP.test(file.name));
  const stills = dropped.filter((file) => !CLIP.test(file.name));
  // A clip is graded by itself, so beside one a photo can only lend its colors.
  if (clip && limits.clips && !isJoining && dropped.length > 1 && role !== "target") {
    if (stills.length) addFiles([stills[0]], "target");
    addFiles([clip], "source");
    if (dropped.length > 1 + Math.min(stills.length, 1))
      note("source", `A clip cannot be part of a shoot, so only ${clip.name} is graded.`);
    return;
  }
  const taken = limits.clips && !isJoining ? dropped : stills;
  const tooLarge = taken.filter((file) => file.size > limits.file);
  const usable = taken.filter((file) => !tooLarge.includes(file));
  const photos = usable.filter((file) => !LOOK.test(file.name));
  let reference = usable.find((file) => LOOK.test(file.name));
  const hasOwn = state.photos.some((photo) => !photo.isExample);
  if (role === "target") reference ??= photos[0];
  // With no place named, a second photo is the reference if there is none.
  else if (
    !role &&
    !clip &&
    !reference &&
    (state.reference?.isExample ?? true) &&
    photos.length === (hasOwn ? 1 : 2)
  )
    reference = photos.pop();
  const staying = isJoining ? state.photos : [];
  let bytes = staying.reduce((sum, { id }) => sum + (files.get(id)?.size ?? 0), 0);
  const sources =
    role === "target"
      ? []
      : photos.filter(
          (file, k) => staying.length + k < limits.photos && (bytes += file.size) <= limits.shoot,
        );
  if (reference) {
    replaced.target = { reference: state.reference, palette: state.palette };
    choose({ reference: asPhoto(reference), palette: null });
  }
  if (sources.length) {
    replaced.source = { photos: state.photos, shown: state.shown };
    choose({ photos: [...staying, ...sources.map(asPhoto)], shown: staying.length });
  }
  const refusals = tooLarge.map(
    ({ name }) => `${name}: sorry, this server takes files of up to ${limits.file / 1e6} MB.`,
  );
  if (role === "target" && usable.length > 1)
    refusals.push(`Only ${reference?.name} is used here.`);
  if (role !== "target" && sources.length < photos.length) {
    refusals.push(
      `This server takes shoots of up to ${limits.photos} photos and ${limits.shoot / 1e6} MB, so ${photos[sources.length].name} and those after it are left out.`,
    );
  }
  if (refusals.length) note(role ?? "source", refusals.join("\n"), true);
  if (clip && isJoining) note("source", `${clip.name}: a clip cannot be part of a shoot.`, true);
  else if (clip && !limits.clips)
    note("result", `Clips are graded on the command line:\n${clipCommand(clip.name, role)}`);
}

/** A bad photo of a shoot is passed over; any other gives way to the one before it. @param {Role} role @param {string} fault */
export function giveWay(role, fault) {
  const photo = photoIn(role);
  if (!photo) return;
  if (role === "source" && isShoot()) {
    update({ faults: { ...state.faults, [photo.id]: fault } });
    const next = state.photos.findIndex(({ id }) => !state.faults[id]);
    if (next >= 0) update({ shown: next });
    return;
  }
  if (photo.strokes?.length) return; // then the mask is at fault, and can be mended
  amend(replaced[role] ?? (role === "source" ? { photos: [] } : { reference: null }));
  delete replaced[role];
  note(role, fault, true);
}

/** @param {File} file @returns {Photo} */
function asPhoto(file) {
  const id = randomId();
  files.set(id, file);
  return { id, name: file.name, ...(CLIP.test(file.name) ? { isClip: true } : {}) };
}

/** @param {string} name @param {Role} [role] */
function clipCommand(name, role) {
  const { palette, reference, settings } = choices();
  if (role === "target")
    return `colorot transfer ${quoted(photoIn("source")?.name ?? "photo.jpg")} --target ${quoted(name)} -o result.jpg`;
  const rest = `-o ${quoted(name.replace(CLIP, "-graded.mp4"))}${settings.strength === 1 ? "" : ` --strength ${settings.strength}`}`;
  const lender = reference?.name ?? "still.jpg";
  if (!palette && LOOK.test(lender))
    return `colorot apply ${quoted(lender)} ${quoted(name)} ${rest}`;
  return `colorot transfer ${quoted(name)} ${palette ? `--palette ${palette}` : `--target ${quoted(lender)}`} ${rest}`;
}

/** For the visitor's own shell. @param {string} name */
function quoted(name) {
  const path = name.replace(/^-/, "./-");
  if (/^[\w./-]+$/.test(path)) return path;
  return navigator.userAgent.includes("Windows")
    ? `"${path}"`
    : `'${path.replaceAll("'", "'\\''")}'`;
}
