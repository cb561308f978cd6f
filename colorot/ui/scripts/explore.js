// The Explore tab: its three questions, and the user's own sweep. A reload loses what they measured.

import { example } from "./adding.js";
import { addSettings, bindControls, changeSettings, offerControlsIn } from "./controls.js";
import { addCurves, clearCurves, exportCsv, hasCurves, mountCurves } from "./curves.js";
import { drawn, find, findAll, make, setText } from "./dom.js";
import { shortGamma } from "./numbers.js";
import { hasReference, recipe } from "./recipe.js";
import { request } from "./server.js";
import { state, update, watch } from "./state.js";

/** @import { Frame } from "./state.js" */

/** @type {Frame[]} */
let strip = [];
/** @type {AbortController | null} */
let running = null;
/** The name of the question on view, or null for sweeps. @type {string | null} */
let question = null;

const part = (/** @type {string} */ selector) => find(selector, find("#explore"));

/** Gradio draws the tab when it is first opened, and then this is called. */
export async function mountExplore() {
  await drawn(["body.ready", "#explore"]);
  offerControlsIn(find("#lab .solver-slot"));
  bindControls(find("#sweep"));
  mountMethods();
  mountCurves();
  for (const button of findAll(".question"))
    button.onclick = () => measure(button.dataset.question);
  find("#sweep .run").onclick = () => measure(null);
  for (const button of findAll("#lab .stop")) button.onclick = () => running?.abort();
  part(".export").onclick = exportCsv;
  part(".clear").onclick = clear;
  let { clearings } = state;
  watch(
    () => [state.clearings],
    () => clearings < (clearings = state.clearings) && clear(),
  );
  const toggle = find("#strip .difference");
  toggle.onclick = () => {
    toggle.ariaPressed = String(toggle.ariaPressed !== "true");
    showPictures();
  };
}

function clear() {
  running?.abort();
  [running, question] = [null, null];
  update({ isMeasuring: false });
  clearCurves();
  setText(part(".subject"), "");
  show({ status: "", answer: "", strip: [] });
}

function mountMethods() {
  const boxes = findAll("#methods input");
  addSettings({ methods: boxes.map((box) => box.value) });
  find("#methods").onchange = () =>
    changeSettings({ methods: boxes.filter((box) => box.checked).map((box) => box.value) });
  watch(
    () => [state.settings.methods],
    () => {
      const chosen = /** @type {string[]} */ (state.settings.methods);
      for (const box of boxes) box.checked = chosen.includes(box.value);
    },
  );
}

/** The pair on the Recolor tab. The first example stands in for a side that is missing. */
function pairToMeasure() {
  /** @type {Frame} */
  const sent = { ...recipe(), together: [] };
  const { source, target } = find(".example").dataset;
  sent.source ??= example(source);
  if (hasReference()) return sent;
  return { ...sent, ...(target.includes(".") ? { target: example(target) } : { palette: target }) };
}

/** @param {string | null} asked A question's name, or null for a sweep. */
async function measure(asked) {
  running?.abort();
  const { signal } = (running = new AbortController());
  // Only sweeps are drawn together, since each question has axes of its own.
  if (asked || question) clearCurves();
  question = asked;
  const sent = pairToMeasure();
  const pair = { source: sent.source.name, target: sent.palette ?? sent.target.name };
  const { methods, seconds, "warm-start": warm_start } = state.settings;
  update({ isMeasuring: true });
  setText(part(".subject"), `${pair.source} in the colors of ${pair.target}`);
  show({ status: "Measuring…", answer: "", strip: [] });
  const last = await request(
    question ? "question" : "sweep",
    { ...sent, question, methods, seconds, warm_start },
    signal,
    (_, frame) => {
      if (frame.curves) addCurves(frame, pair);
      show(frame);
    },
  );
  if (running?.signal !== signal) return;
  running = null;
  update({ isMeasuring: false });
  show({ status: last?.status ?? "Stopped.", failed: last?.failed });
}

/** @param {Frame} frame */
function show(frame) {
  if ("status" in frame) setText(part(".status"), frame.status, frame.failed);
  if ("answer" in frame) setText(part(".answer"), frame.answer);
  if (frame.strip) {
    strip = frame.strip;
    showPictures();
  }
  find("#explore").ariaBusy = String(Boolean(running));
  for (const button of findAll(".question"))
    button.ariaPressed = String(button.dataset.question === question);
  part(".stop").hidden = !running;
  // On a phone, the charts and their status are out of sight from the sweep's controls.
  find("#sweep .stop").hidden = !running;
  setText(find("#sweep .working"), running ? "Measuring…" : "");
  part(".clear").disabled = part(".export").disabled = Boolean(running) || !hasCurves();
}

function showPictures() {
  const kind = find("#strip .difference").ariaPressed === "true" ? "difference" : "image";
  const figures = strip.map((entry) => {
    const [figure, caption] = [make("figure"), make("figcaption")];
    const gamma = `γ_f = ${shortGamma(entry.gamma)}`;
    caption.append(make("b", "", gamma), make("span", "", entry.distance));
    figure.append(
      Object.assign(make("img"), { src: entry[kind], alt: `The ${kind} at ${gamma}` }),
      caption,
    );
    return figure;
  });
  find("#strip .pictures").replaceChildren(...figures);
  find("#strip").hidden = !figures.length;
}
