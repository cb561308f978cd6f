// The format of the work that is kept in the browser, and migrations from its earlier versions.

import { complement } from "./recipe.js";
import { noWork } from "./state.js";

/** @import { Work } from "./state.js" */

export const VERSION = 5;

/**
 * The work in a record of any version. Throws if the record is damaged.
 * @param {any} record
 * @returns {Work}
 */
export function workIn({ version = 1, work }) {
  if (version > VERSION) throw new Error("written by a later release");
  const migrations = [fromVersion1, fromVersion2, fromVersion3, fromVersion4].slice(version - 1);
  const current = { ...noWork(), ...migrations.reduce((old, migrate) => migrate(old), work) };
  for (const choices of [
    current,
    ...current.history.map((/** @type {any} */ each) => each.choices),
  ])
    check(choices);
  if (!current.history.every((/** @type {any} */ each) => Array.isArray(each.traits)))
    throw new Error("an earlier result is damaged");
  return { ...current, saving: { ...noWork().saving, ...current.saving } };
}

/** @param {any} choices */
function check({ photos, reference, shown, settings, palette, match, strengths, corrections }) {
  const isPhoto = (/** @type {any} */ { id, name, strokes = [] }) =>
    typeof id === "string" &&
    typeof name === "string" &&
    strokes.every((/** @type {any} */ each) => each.points.length);
  const isName = (/** @type {any} */ name) => name === null || /^[\w-]+$/.test(name);
  const hasPins = (/** @type {any} */ { pins = [] }) =>
    pins.every((/** @type {string} */ pin) => /^#\w{6}(=#\w{6})?$/.test(pin));
  const isWhole =
    photos.every(isPhoto) &&
    (!reference || isPhoto(reference)) &&
    (!photos.length || photos[shown]) &&
    Object.keys(settings).length &&
    Object.values(strengths).every(Number.isFinite) &&
    [settings, ...Object.values(corrections)].every(hasPins) &&
    isName(palette) &&
    isName(match);
  if (!isWhole) throw new Error("the choices are damaged");
}

/**
 * The work with `upgrade` applied to its own choices, and to those of each earlier result.
 * @param {any} work
 * @param {(choices: any) => any} upgrade
 */
function withChoices({ history, ...choices }, upgrade) {
  return {
    ...upgrade(choices),
    history: history.map((/** @type {any} */ each) => ({
      ...each,
      choices: upgrade(each.choices),
    })),
  };
}

/** Up to version 4, there were no corrections. @param {any} work */
function fromVersion4(work) {
  return withChoices(work, (choices) => ({ ...choices, corrections: {} }));
}

/**
 * Up to version 3, each tab had solver settings of its own. Those of Recolor, which made the
 * picture, now serve both.
 * @param {any} work
 */
function fromVersion3(work) {
  return withChoices(work, (choices) => {
    const kept = Object.entries(choices.settings).filter(([id]) => !id.startsWith("explore-"));
    const renamed = kept.map(([id, value]) => [id.replace(/^recolor-/, ""), value]);
    return { ...choices, settings: Object.fromEntries(renamed) };
  });
}

/** Up to version 2, all photos of a shoot had the same strength. @param {any} work */
function fromVersion2({ history = [], ...work }) {
  return withChoices({ ...work, history }, (choices) => ({ ...choices, strengths: {} }));
}

/**
 * Version 1 kept unconfirmed strokes apart, as a draft. They become the photo's mask.
 * @param {any} work
 */
function fromVersion1({ draft, ...old }) {
  const work = withChoices(old, choicesFromVersion1);
  if (!draft) return work;
  const { role, ...mask } = draft;
  if (role === "target")
    return { ...work, masking: role, palette: null, reference: { ...work.reference, ...mask } };
  return {
    ...work,
    masking: role,
    photos: work.photos.with(work.shown, { ...work.photos[work.shown], ...mask }),
  };
}

/**
 * Rename version 1's settings. Where that version ignored the chosen match or the skin setting,
 * store what it really used, so that the result stays the same.
 * @param {any} choices
 */
function choicesFromVersion1({ settings: { keep, skin, ...settings }, ...choices }) {
  const isSet = choices.together && choices.photos.length > 1;
  const isOverruled = choices.palette || (isSet && choices.match === "content");
  const isToned = ["sepia", "black-white"].includes(choices.palette);
  return {
    ...choices,
    ...(isOverruled ? { match: "palette", isMatchChosen: false } : {}),
    settings: { ...settings, light: complement(keep), color: 1, skin: Number(skin && !isToned) },
  };
}
