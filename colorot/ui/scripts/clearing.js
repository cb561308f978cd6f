// Clearing the user's work from every tab, from the browser and from the server.

import { find } from "./dom.js";
import { afresh, deleteKept } from "./keeping.js";
import { request } from "./server.js";
import { state, update } from "./state.js";
import { forgetSteps } from "./undoing.js";
import { files, forgetFiles, retireOwner } from "./uploads.js";

const QUESTION =
  "Delete your photos, masks and settings from all tabs and from the server? This cannot be undone.";

export function mountClearing() {
  const otherTabs = new BroadcastChannel(`colorot clearing ${location.pathname}`);
  otherTabs.onmessage = clearTab;
  find("#forget").onclick = () => {
    if (!confirm(QUESTION)) return;
    const owner = retireOwner();
    clearTab();
    otherTabs.postMessage(null);
    deleteKept();
    request("clear", { owner });
  };
}

function clearTab() {
  const info = Object.fromEntries(
    Object.entries(state.info).filter(([, { id }]) => !files.has(id)),
  );
  forgetFiles();
  const clearings = state.clearings + 1;
  update({ ...afresh(), info, errors: {}, tiles: {}, notice: null, clearings });
  forgetSteps();
}
