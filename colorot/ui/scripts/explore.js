// The Explore tab. Its curves are not part of the shared state, and are lost on a reload.

import { example } from "./adding.js";
import { bindControls } from "./controls.js";
import { drawn, find, findAll, make, saveAs, setText } from "./dom.js";
import { pauseThumbnails, resumeThumbnails } from "./thumbnails.js";
import { hasReference, recipe } from "./recipe.js";
import { request } from "./server.js";
import { state } from "./state.js";

/** @import { Frame } from "./state.js" */
/** @typedef {{method: string, settings: Record<string, any>, rows: number[][], ending: string}} Run */

const MOST_RUNS = 20;
const CONTROLS = [
  "methods",
  "explore-q",
  "explore-p",
  "explore-points",
  "explore-cost",
  "warm-start",
  "seconds",
];
const COLORS = 9;
const MEASURES = ["gamma_f", "seconds", "passes", "gap", "transport_cost", "lower_bound"];
/** @type {Record<string, (value: any) => string>} */
const WORDS = {
  q: (q) => `q = ${q}`,
  p: (p) => `p = ${p}`,
  cost: (cost) => (cost === "l1" ? "L1" : "L2²"),
  points: (points) => `${points.toLocaleString("en")} points`,
  warm_start: (start) => (start === "taylor" ? "Taylor" : "ε-scaling"),
  backend: String,
  source: String,
  target: (name) => `to ${name}`,
};

/** @type {Run[]} */
let runs = [];
/** @type {Frame[]} */
let strip = [];
/** @type {AbortController | null} */
let running = null;

const part = (/** @type {string} */ selector) => find(selector, find("#explore"));

/** Gradio draws the tab when it is first opened, and then this is called. */
export async function mountExplore() {
  await drawn(["body.ready", "#explore"]);
  await bindControls(CONTROLS);
  const empty = { seconds: part(".seconds").innerHTML, passes: part(".passes").innerHTML };
  const toggle = find("#strip .difference");
  part(".run").onclick = () => (running ? running.abort() : sweep());
  part(".export").onclick = exportCsv;
  part(".clear").onclick = () => {
    runs = [];
    show({ ...empty, status: "", strip: [] });
  };
  toggle.onclick = () => {
    toggle.ariaPressed = String(toggle.ariaPressed !== "true");
    showPictures();
  };
  sweep();
}

async function sweep() {
  /** @type {Frame} */
  const sent = { ...recipe(undefined, "explore"), together: [] };
  const { source, target } = find(".example").dataset;
  sent.source ??= example(source);
  if (!hasReference())
    Object.assign(sent, target.includes(".") ? { target: example(target) } : { palette: target });
  const { methods, seconds, "warm-start": warm_start } = state.settings;
  const { q, p, cost, points, backend } = sent.solver;
  const settings = {
    q,
    p,
    cost,
    points,
    warm_start,
    backend,
    source: sent.source.name,
    target: sent.palette ?? sent.target.name,
  };
  const earlier = runs.slice(-(MOST_RUNS - 4));
  const { signal } = (running = new AbortController());
  pauseThumbnails(); // they would take CPU time from the solves that are being timed
  setText(part(".subject"), `${settings.source} in the colors of ${settings.target}`);
  show({ status: "Working…" });
  const message = {
    ...sent,
    methods,
    seconds,
    warm_start,
    earlier: earlier.map((run) => run.rows),
  };
  const last = await request("sweep", message, signal, (_, frame) => {
    if (frame.runs)
      runs = [...earlier, ...frame.runs.map((/** @type {Run} */ run) => ({ ...run, settings }))];
    show(frame);
  });
  running = null;
  show({ status: last?.status ?? "Stopped.", failed: last?.failed });
  resumeThumbnails();
}

/** @param {Frame} frame */
function show(frame) {
  for (const chart of ["seconds", "passes"])
    if (frame[chart]) part(`.${chart}`).innerHTML = frame[chart];
  if ("status" in frame) setText(part(".status"), frame.status, frame.failed);
  if (frame.strip) {
    strip = frame.strip;
    showPictures();
  }
  find("#explore").ariaBusy = String(Boolean(running));
  setText(part(".run"), running ? "Stop" : "Run the sweep");
  part(".clear").disabled = part(".export").disabled = Boolean(running) || !runs.length;
  showLegend();
}

/** Each entry names only the settings in which the curves differ. */
function showLegend() {
  const differing = Object.keys(WORDS).filter(
    (name) => new Set(runs.map((run) => run.settings[name])).size > 1,
  );
  const entries = runs.map(({ method, settings, ending }, k) => {
    const entry = Object.assign(make("li"), { tabIndex: 0, title: ending });
    const words = differing.map((name) => WORDS[name](settings[name])).join(", ");
    entry.append(make("b", `key run${k % COLORS}`, method), make("span", "aside", words));
    entry.onpointerenter = entry.onfocus = () => highlight(k);
    entry.onpointerleave = entry.onblur = () => highlight(null);
    return entry;
  });
  part(".legend").replaceChildren(...entries);
}

/** @param {number | null} number */
function highlight(number) {
  for (const mark of findAll("#explore .plot [class*=curve]")) {
    const isChosen = mark.classList.contains(`curve${number}`);
    mark.classList.toggle("lifted", isChosen);
    mark.classList.toggle("faint", !isChosen && number !== null);
  }
}

function showPictures() {
  const kind = find("#strip .difference").ariaPressed === "true" ? "difference" : "image";
  const figures = strip.map((entry) => {
    const [figure, caption] = [make("figure"), make("figcaption")];
    caption.append(make("b", "", entry.gamma), make("span", "", entry.distance));
    figure.append(
      Object.assign(make("img"), { src: entry[kind], alt: `The ${kind} at ${entry.gamma}` }),
      caption,
    );
    return figure;
  });
  find("#strip .pictures").replaceChildren(...figures);
  find("#strip").hidden = !figures.length;
}

function exportCsv() {
  const names = Object.keys(WORDS);
  // A spreadsheet would run a cell that starts like a formula.
  const cell = (/** @type {unknown} */ value) =>
    typeof value === "string"
      ? `"${value.replace(/^\s*[=+@-]/, "'$&").replaceAll('"', '""')}"`
      : value;
  const rows = runs.flatMap(({ method, settings, rows }) =>
    rows.map((row) => [method, ...names.map((name) => settings[name]), ...row]),
  );
  const text = [["method", ...names, ...MEASURES], ...rows].map(
    (row) => `${row.map(cell).join()}\r\n`,
  );
  saveAs(URL.createObjectURL(new Blob(text, { type: "text/csv" })), "colorot-runs.csv");
}
