// Turning the state into a recipe, which is all that the server needs to make a result.

import { find, findAll } from "./dom.js";
import { infoOf, photoIn, state } from "./state.js";

/** @import { Frame, Photo, Role, Settings } from "./state.js" */

export const isShoot = () => state.photos.length > 1;
export const isTogether = () => isShoot() && state.together;
/** The server tells a clip by its content, whatever its name is. @param {Role} role */
export const isClip = (role = "source") => typeof infoOf(role)?.seconds === "number";
const hasSet = () => isTogether() || isClip() || (!state.palette && isClip("target"));
/** A palette of one color is named by its six hex digits. */
export const exactColor = () =>
  /^[\da-f]{6}$/.test(state.palette ?? "") ? `#${state.palette}` : null;
export const hasReference = () => Boolean(state.palette ?? state.reference);
export const hasMatches = () =>
  Boolean(state.palette ?? (state.reference && !infoOf("target")?.isLook));

/** @param {string | null} match */
export function canUse(match, hasSwatches = Boolean(state.palette), isSet = hasSet()) {
  const kind = find(`[data-match="${match}"]`)?.dataset;
  return (
    Boolean(kind) &&
    !(isSet && kind.takesSets === "0") &&
    !(hasSwatches && kind.takesSwatches === "0")
  );
}

/** @returns {string} */
export const firstMatch = () => find("[data-match]").dataset.match;
export const matchOnView = () => (state.match && canUse(state.match) ? state.match : firstMatch());

/**
 * One minus a share. A slider shows how much changes, whereas the library takes how much is kept.
 * @param {unknown} share
 */
export const complement = (share) => Number((1 - Number(share)).toFixed(2));

/**
 * The library's controls as the server has described them, each with the id of its slider.
 * @returns {{id: string, name: string, default: number | null, isComplement: boolean}[]}
 */
const described = () =>
  findAll("[data-control]")
    .map(({ id, dataset }) => ({ id, ...JSON.parse(dataset.control) }))
    .sort((one, other) => one.id.localeCompare(other.id)); // some sliders move between the tabs

/** @param {Settings} settings @returns {Frame} */
const controlsIn = (settings) => ({
  ...Object.fromEntries(
    described().map(({ id, name, isComplement }) => [
      name,
      isComplement ? complement(settings[id]) : settings[id],
    ]),
  ),
  pins: settings.pins,
});

/**
 * The sliders' settings for these controls, with the defaults for those that are not given.
 * @param {Frame} controls
 * @returns {Settings}
 */
export const settingsFor = (controls) => ({
  ...Object.fromEntries(
    described().map(({ id, name, default: usual, isComplement }) => {
      const value = controls[name] ?? usual;
      return [id, isComplement ? complement(value) : value];
    }),
  ),
  pins: (controls.pins ?? []).map((/** @type {string[]} */ pin) => pin.filter(Boolean).join("=")),
});

/**
 * The correcting sliders and the pins of a photo: its own, or else those of the shoot.
 * @param {Photo | null} photo
 * @returns {Settings}
 */
export function correctionsOf(photo) {
  const ids = [...findAll("#correct [data-control]").map(({ id }) => id), "pins"];
  const settings = { ...state.settings, ...state.corrections[photo?.id ?? ""] };
  return Object.fromEntries(ids.map((id) => [id, settings[id]]));
}

/** @param {Photo | null} photo */
export const strengthOf = (photo) =>
  isPapersPicture() ? 1 : (state.strengths[photo?.id ?? ""] ?? Number(state.settings.strength));

/** A saved look has no plan, so the switch does nothing to it. */
export const isPapersPicture = () =>
  Boolean(state.settings.paper && photoIn("source")) && hasMatches();

/** @param {Photo | null} source @returns {Frame} */
export function recipe(source = photoIn("source")) {
  const { settings } = state;
  const { gamma, q, p, cost, points, device = "auto" } = settings;
  return {
    source,
    target: state.palette ? null : state.reference,
    palette: state.palette,
    together: isTogether() ? state.photos : [],
    match: isPapersPicture() ? "palette" : matchOnView(),
    solver: { gamma_f: gamma, q, p, cost, points, backend: device },
    controls: isPapersPicture()
      ? { smooth: 0, keep_skin: 0 }
      : { ...controlsIn({ ...settings, ...correctionsOf(source) }), strength: strengthOf(source) },
  };
}

/**
 * The recipe, with the options that affect only the saved files or a clip's frame on view.
 * @returns {Frame}
 */
export function fullRecipe() {
  const { saving, moment, lookName } = state;
  return {
    ...recipe(),
    lookName,
    ...(isClip() ? { saving: { location: saving.location }, moment } : { saving }),
  };
}

/** A key for the recipe that ignores these parts of it. @param {string[]} parts */
export function keyWithout(...parts) {
  return JSON.stringify(Object.entries(recipe()).filter(([name]) => !parts.includes(name)));
}
