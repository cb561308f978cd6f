// Earlier results. A click brings one back with its settings.

import { defaults } from "./controls.js";
import { find, showStrip } from "./dom.js";
import { isTogether, keyWithout, matchOnView, recipe } from "./recipe.js";
import { choices, state, update, watch } from "./state.js";

const MOST = 12;

const stem = (/** @type {string} */ name) => name.replace(/\.\w+$/, "");

/** A result that differs only in its strength and the like takes the place of the last. @param {string} tile */
export function remember(tile) {
  const key = keyWithout("controls");
  const { solver, source, target } = recipe();
  const traits = [
    state.palette?.replace("-", " ") ?? stem(target.name),
    stem(source.name),
    `${matchOnView()}${isTogether() ? ", one look" : ""}`,
    source.strokes || target?.strokes ? "masked" : "whole",
    `γ = ${solver.gamma_f.toLocaleString("en")}`,
    `q = ${solver.q}`,
    `p = ${solver.p}`,
  ];
  // Its caption is the first thing that sets it apart from the result before it.
  const last = state.history.find((earlier) => earlier.key !== key)?.traits ?? [];
  const label =
    state.history.find((earlier) => earlier.key === key)?.label ??
    traits.find((trait, k) => trait !== last[k]) ??
    traits[0];
  const entry = { key, tile, label, traits, choices: choices() };
  const at = state.history.findIndex((earlier) => earlier.key === key);
  update({
    history: at < 0 ? [entry, ...state.history].slice(0, MOST) : state.history.with(at, entry),
  });
}

export function mountHistory() {
  watch(
    () => [state.history, keyWithout("controls")],
    () => {
      const key = keyWithout("controls");
      find("#history").hidden = state.history.every((earlier) => earlier.key === key);
      showStrip(
        find("#history .strip"),
        state.history.map((earlier) => ({
          ...earlier,
          tip: earlier.traits.join(", "),
          isChosen: earlier.key === key,
          choose: () =>
            update({
              ...earlier.choices,
              settings: { ...defaults, ...earlier.choices.settings },
              draft: null,
              notes: {},
            }),
        })),
      );
    },
  );
}
