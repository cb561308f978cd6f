// One exact color for the selection, which is offered as soon as there is one.

import { bindColorField } from "./colors.js";
import { find } from "./dom.js";
import { exactColor, firstMatch } from "./recipe.js";
import { photoIn, state, update, watch } from "./state.js";

const hasSelection = () => state.masking === "source" && Boolean(photoIn("source")?.strokes);

export function mountExactColor() {
  const row = find("#exact");
  const show = bindColorField(row, (color) =>
    update({
      palette: color.slice(1),
      match: firstMatch(),
      // Any other setting of these would take the result away from that color.
      settings: { ...state.settings, strength: 1, light: 1, color: 1, skin: null, paper: false },
      notice: null,
    }),
  );
  watch(
    () => [hasSelection(), exactColor()],
    () => {
      row.hidden = !hasSelection();
      show(exactColor(), "#808080");
    },
  );
}
