// The server's vision model: the progress of its download, or the note on why it is missing.

import { find, setText } from "./dom.js";
import { request } from "./server.js";
import { state, update, watch } from "./state.js";

const POLL_MILLISECONDS = 1000;

const isDownloading = () => typeof state.model.downloaded === "number";

export function mountModel() {
  const line = find("#model");
  watch(
    () => [state.model.downloaded, state.model.note],
    () => {
      const { downloaded, note } = state.model;
      line.hidden = !isDownloading() && !note;
      find("progress", line).hidden = !isDownloading();
      find("progress", line).value = downloaded ?? 0;
      const percent = Math.floor(100 * (downloaded ?? 0));
      setText(
        find("span", line),
        note ??
          `Downloading the vision model, once: ${percent} %. Matches and masks improve with it.`,
      );
    },
  );
  watch(() => [isDownloading()], followDownload);
}

/** Poll until the download ends. If it succeeded, have everything on view made again. */
async function followDownload() {
  while (isDownloading()) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
    const model = (await request("model", {}))?.model;
    if (!model) continue;
    const hasArrived = model.downloaded === null && !model.note;
    update({ model, revision: state.revision + Number(hasArrived) });
  }
}
