// From the state to what the server is asked for.

import { find } from "./dom.js";
import { factsOf, noWork, photoIn, state } from "./state.js";

/** @import { Frame, Photo } from "./state.js" */

export const isShoot = () => state.photos.length > 1;
export const isTogether = () => isShoot() && state.together;
export const hasReference = () => Boolean(state.palette ?? state.reference);
export const hasMatches = () =>
  Boolean(!state.palette && state.reference && !factsOf("target")?.isLook);

/** @param {string} match */
export const canUse = (match) =>
  hasMatches() && !(isTogether() && find(`[data-match=${match}]`)?.dataset.takesSets === "0");
export const matchOnView = () => (canUse(state.match) ? state.match : noWork().match);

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
      strength: settings.strength,
      smooth: settings.smooth,
      keep_lightness: settings.keep,
      keep_color: settings["keep-color"] ?? 0,
      keep_skin: Number(settings.skin),
    },
  };
}

/** Equal for recipes that differ only in these parts. @param {string[]} parts */
export function keyWithout(...parts) {
  return JSON.stringify(Object.entries(recipe()).filter(([name]) => !parts.includes(name)));
}
