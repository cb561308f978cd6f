// From the state to what the server is asked for.

import { find } from "./dom.js";
import { factsOf, photoIn, state } from "./state.js";

/** @import { Frame, Photo } from "./state.js" */

export const isShoot = () => state.photos.length > 1;
export const isTogether = () => isShoot() && state.together;
export const isClip = () => Boolean(photoIn("source")?.isClip);
const hasSet = () => isTogether() || isClip() || Boolean(!state.palette && state.reference?.isClip);
export const hasReference = () => Boolean(state.palette ?? state.reference);
export const hasMatches = () =>
  Boolean(state.palette ?? (state.reference && !factsOf("target")?.isLook));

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

/** The library asks what is kept, and a slider shows what is taken. @param {unknown} share */
export const rest = (share) => Number((1 - Number(share)).toFixed(2));

/** @param {Photo | null} photo */
export const strengthOf = (photo) =>
  state.strengths[photo?.id ?? ""] ?? Number(state.settings.strength);

/**
 * @param {Photo | null} source
 * @param {string} tab Whose solver settings count.
 * @returns {Frame}
 */
export function recipe(source = photoIn("source"), tab = "recolor") {
  const { settings } = state;
  const setting = (/** @type {string} */ name) => settings[`${tab}-${name}`];
  return {
    source,
    target: state.palette ? null : state.reference,
    palette: state.palette,
    together: isTogether() ? state.photos : [],
    match: matchOnView(),
    solver: {
      gamma_f: settings.gamma,
      q: setting("q"),
      p: setting("p"),
      cost: setting("cost"),
      points: setting("points"),
      backend: settings.device ?? "auto",
    },
    controls: {
      strength: strengthOf(source),
      smooth: settings.smooth,
      keep_lightness: rest(settings.light),
      keep_color: rest(settings.color),
      keep_skin: settings.skin,
    },
  };
}

/** With what changes the files or the frame on view, but no look. @returns {Frame} */
export function order() {
  const { saving, moment, lookName } = state;
  return {
    ...recipe(),
    lookName,
    ...(isClip() ? { saving: { location: saving.location }, moment } : { saving }),
  };
}

/** Equal for recipes that differ only in these parts. @param {string[]} parts */
export function keyWithout(...parts) {
  return JSON.stringify(Object.entries(recipe()).filter(([name]) => !parts.includes(name)));
}
