// The switch for the paper's picture: the barycentric projection of the plan, with nothing added.

import { addSettings, changeSettings } from "./controls.js";
import { find, setText } from "./dom.js";
import { isPapersPicture } from "./recipe.js";
import { state, watch } from "./state.js";

export function mountPaper() {
  const box = find("#paper input");
  addSettings({ paper: false });
  box.onchange = () => changeSettings({ paper: box.checked });
  find("#paper-note button").onclick = () => changeSettings({ paper: false });
  watch(
    () => [state.settings.paper, isPapersPicture()],
    () => {
      box.checked = state.settings.paper;
      // None of the adjustments applies to it, so the moved cloud takes their place.
      find("#adjust").hidden = find("#smooth").hidden = isPapersPicture();
      find("#paper-note").hidden = find("#moved").hidden = !isPapersPicture();
    },
  );
  watch(
    () => [state.result.cancelled, state.result.failed],
    () => {
      const isMade = !state.result.cancelled && !state.result.failed;
      setText(
        find("#paper-note b"),
        isMade ? "This is the paper's picture." : "The paper's picture was not made.",
      );
    },
  );
}
