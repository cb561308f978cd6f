// Earlier results. A click brings one back with its settings.

import { find, showStrip } from "./dom.js";
import { keyWithout, matchOnView } from "./recipe.js";
import { choices, state, update, watch } from "./state.js";

const MOST = 12;

/** A result that differs only in its strength and the like takes the place of the last. @param {string} tile */
export function remember(tile) {
  const key = keyWithout("controls");
  const name = state.palette?.replace("-", " ") ?? state.reference?.name.replace(/\.\w+$/, "");
  const label = matchOnView() === "palette" ? `${name}` : `${matchOnView()}, ${name}`;
  const entry = { key, tile, label, choices: choices() };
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
          isChosen: earlier.key === key,
          choose: () => update({ ...earlier.choices, isMatchChosen: true, draft: null, notes: {} }),
        })),
      );
    },
  );
}
