// Earlier results. A click brings one back with its settings.

import { defaults } from "./controls.js";
import { find, showStrip } from "./dom.js";
import { isTogether, keyWithout, fullRecipe, recipe } from "./recipe.js";
import { SETTING_NAMES } from "./runs.js";
import { choices, usersPhotosIn, state, update, watch } from "./state.js";

/** @import { Choices } from "./state.js" */

const MOST = 12;

const stem = (/** @type {string} */ name) => name.replace(/\.\w+$/, "");

/**
 * Earlier choices, with the rest of their shoot as it is now. Only the photos that the result was
 * made from get back their masks, strengths and corrections: the one on view, or all that shared one look.
 * @param {Choices} earlier
 * @returns {Choices}
 */
function inPresentShoot(earlier) {
  const isSameShoot = earlier.photos.some(({ id }) => state.photos.some((now) => now.id === id));
  if (!isSameShoot) return earlier;
  const photo = earlier.photos[earlier.shown];
  const together = earlier.together && earlier.photos.length > 1;
  const own = new Map((together ? earlier.photos : [photo]).map((each) => [each.id, each]));
  const present = new Map(state.photos.map((each) => [each.id, each]));
  const photos = [...new Map([...present, ...own]).values()];
  const merged = (/** @type {"strengths" | "corrections"} */ name) =>
    Object.fromEntries([
      ...Object.entries(state[name]).filter(([id]) => !own.has(id)),
      ...Object.entries(earlier[name]).filter(([id]) => own.has(id)),
    ]);
  const [strengths, corrections] = [merged("strengths"), merged("corrections")];
  return { ...earlier, photos, shown: photos.indexOf(photo), strengths, corrections, together };
}

/**
 * Add the result on view. It replaces an entry that differs from it only in the sliders.
 * @param {string} tile
 */
function remember(tile) {
  const key = keyWithout("controls");
  const { solver, source, target, match } = recipe();
  const traits = [
    state.palette?.replace("-", " ") ?? stem(target.name),
    stem(source.name),
    `${find(`[data-match=${match}] b`).textContent}${isTogether() ? ", one look" : ""}`,
    source.strokes || target?.strokes ? "masked" : "whole",
    `γ = ${solver.gamma_f.toLocaleString("en")}`,
    ...["q", "p", "cost", "points"].map((name) => SETTING_NAMES[name](solver[name])),
  ];
  const entry = { key, tile, traits, choices: choices() };
  // The entries follow their shoot, so that each also brings it back whole after other work.
  const history = state.history.map((each) => ({ ...each, choices: inPresentShoot(each.choices) }));
  const at = history.findIndex((earlier) => earlier.key === key);
  update({ history: at < 0 ? [entry, ...history].slice(0, MOST) : history.with(at, entry) });
}

/**
 * An entry's look, and as many of its other traits as set it apart. Entries that share them all are
 * numbered.
 * @param {import("./state.js").Earlier} entry
 */
function captionOf(entry) {
  let alike = state.history;
  const telling = entry.traits.filter((trait, k) => {
    const count = alike.length;
    alike = alike.filter(({ traits }) => traits[k] === trait);
    return k === 0 || alike.length < count;
  });
  return telling.join(", ") + (alike.length > 1 ? ` (${alike.length - alike.indexOf(entry)})` : "");
}

export function mountHistory() {
  watch(
    () => [state.result, state.masking],
    () => {
      const { tile, key } = state.result;
      const isUsersPhoto = usersPhotosIn(state).some(
        ({ id }) => id === recipe().source?.id || id === recipe().target?.id,
      );
      if (tile && isUsersPhoto && !state.masking && key === JSON.stringify(fullRecipe()))
        remember(tile);
    },
  );
  watch(
    () => [state.history, keyWithout("controls")],
    () => {
      const key = keyWithout("controls");
      find("#history").hidden = state.history.every((earlier) => earlier.key === key);
      showStrip(
        find("#history .strip"),
        state.history.map((earlier) => ({
          tile: earlier.tile,
          label: captionOf(earlier),
          tip: earlier.traits.join(", "),
          isChosen: earlier.key === key,
          choose: () =>
            update({
              ...inPresentShoot(earlier.choices),
              settings: { ...defaults, ...earlier.choices.settings },
              masking: null,
              notice: null,
            }),
        })),
      );
    },
  );
}
