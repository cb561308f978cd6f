// Starts the page, once Gradio has drawn it.

import { mountActions } from "./actions.js";
import { mountAdjusting } from "./adjusting.js";
import { mountClearing } from "./clearing.js";
import { mountClouds } from "./clouds.js";
import { mountControls } from "./controls.js";
import { mountCorrecting } from "./correcting.js";
import { drawn } from "./dom.js";
import { mountDownloads } from "./downloads.js";
import { mountDropping } from "./dropping.js";
import { mountHistory } from "./history.js";
import { mountKeeping } from "./keeping.js";
import { mountModel } from "./model.js";
import { mountThumbnails } from "./thumbnails.js";
import { mountPaper } from "./paper.js";
import { mountRuns } from "./runs.js";
import { mountPickers } from "./pickers.js";
import { mountScrubbing } from "./scrubbing.js";
import { mountShoot } from "./shoot.js";
import { mountSolving } from "./solving.js";
import { mountStage } from "./stage.js";
import { mountUndoing } from "./undoing.js";

const VIEWS = [
  "#source",
  "#result",
  "#choices",
  "#actions",
  "#adjust",
  "#correct",
  "#convergence",
  "#more-toggle",
  "#history",
  "#details",
  "#forget",
];
// The height that the browser's bars and the host's header take from the screen.
const HOST_PIXELS = 230;

// A host's iframe grows with its content, so there the viewport's height is not the screen's.
if (window.top !== window.self) {
  const height = Math.min(Math.max(screen.availHeight - HOST_PIXELS, 560), 900);
  document.documentElement.style.setProperty("--screen", `${height}px`);
}

await drawn(VIEWS);
mountControls();
mountPaper();
mountAdjusting();
await mountKeeping();
mountCorrecting();
mountUndoing();
mountClearing();
mountThumbnails();
mountSolving();
mountPickers();
mountDropping();
mountStage();
mountScrubbing();
mountActions();
mountRuns();
mountShoot();
mountDownloads();
mountHistory();
mountClouds();
mountModel();
document.body.classList.add("ready");
