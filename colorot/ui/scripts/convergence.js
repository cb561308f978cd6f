// The chart of one solve: its error, each stage's tolerance, and the earlier runs as faint curves.

import { clamp, find, setText } from "./dom.js";
import { figure, shortGamma, superscript, whole } from "./numbers.js";
import { linearAxis, logAxis, Plot, redrawOnResize } from "./plot.js";
import { state } from "./state.js";

/** @import { Run, Stage } from "./runs.js" */

const FAINT_CURVES = 3;
// An earlier run is cut off at this many times the present one, which would else become a sliver.
const MOST_STRETCH = 8;
const MANY_STAGES = 25; // with more, a line of the usual width runs together into a block
const CHARACTER_PIXELS = 7; // of the chart's text, with a little to spare
const STAGE_FORMULA = "γ = 16qᵏ";
const UNITS = ["seconds", "passes"]; // in the order of a step's entries
const ERROR = 2; // a step's third entry
const HIGHEST_ERROR = 2; // a poor warm start can go far above it, and would flatten all the rest
const HIGHEST_TOLERANCE = 0.5; // the solver's own cap

/** @type {Run | undefined} */
let run;
/** @type {Run[]} */
let earlier = [];
/** @type {Plot} */
let plot;
let unit = 0;
/** The index of the stage whose numbers are shown. @type {number | null} */
let chosen = null;

export function mountConvergence() {
  const box = find("#convergence .chart");
  const choose = (/** @type {number | null} */ index) => {
    if (index === chosen || !run?.stages.length) return;
    chosen = index === null ? null : clamp(index, 0, run.stages.length - 1);
    draw();
  };
  find("#convergence .unit").onclick = () => {
    unit = 1 - unit;
    draw();
  };
  box.onpointerdown = box.onpointermove = (/** @type {PointerEvent} */ { clientX }) => {
    const x = clientX - box.getBoundingClientRect().left;
    choose(run?.stages.filter((stage) => plot.across(endOf(stage)) < x).length ?? null);
  };
  box.onpointerleave = (/** @type {PointerEvent} */ { pointerType }) =>
    pointerType === "mouse" && choose(null);
  box.onblur = () => choose(null);
  box.onkeydown = (/** @type {KeyboardEvent} */ event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step || !run) return;
    event.stopPropagation(); // elsewhere, the arrows move through a shoot
    choose(chosen === null ? run.stages.length - 1 : chosen + step);
  };
  redrawOnResize(box, draw);
}

/** @param {Run | undefined} present @param {Run[]} before */
export function showConvergence(present, before) {
  if (present !== run) chosen = null;
  [run, earlier] = [present, before.slice(-FAINT_CURVES)];
  draw();
}

const endOf = (/** @type {Stage} */ { steps }) => steps[steps.length - 1][unit];
const lengthOf = (/** @type {Run} */ { seconds, passes }) => [seconds, passes][unit];
const errorsOf = (/** @type {Run} */ { stages }) =>
  stages.flatMap(({ steps }) => steps.map((step) => [step[unit], step[ERROR]]));

function draw() {
  const [box, stages] = [find("#convergence .chart"), run?.stages ?? []];
  setText(find("#convergence .unit"), `⇄ ${UNITS[1 - unit]}`);
  setText(find("#runs .which"), run && whichSolve(run));
  setText(find("#runs .formulas"), run && chosen !== null ? formulas(run, chosen) : "");
  if (!box.clientWidth) return;
  plot = new Plot(box, ...axes(), { top: 17 });
  const edges = [0, ...stages.map(endOf)];
  if (chosen !== null) plot.band(edges[chosen], edges[chosen + 1]);
  labelStages(stages, edges);
  for (const each of earlier) {
    const inSight = errorsOf(each).filter(([at]) => at <= plot.x.high);
    plot.line(inSight, each === earlier.at(-1) ? "before" : "older");
  }
  if (run) plot.line(errorsOf(run), stages.length > MANY_STAGES ? "error dense" : "error");
  const stairs = stages.flatMap(({ tolerance }, k) =>
    edges.slice(k, k + 2).map((at) => [at, tolerance]),
  );
  plot.line(stairs, "tolerance");
  plot.draw();
}

/** One scale for all runs in sight, so that a solve that takes longer looks longer. */
function axes() {
  const own = run ? lengthOf(run) : 0;
  const limit = run?.status ? MOST_STRETCH * own : Infinity;
  const longest = Math.max(own, ...earlier.map((each) => Math.min(lengthOf(each), limit)));
  const tolerances = [...earlier, ...(run ? [run] : [])].flatMap(({ stages }) =>
    stages.map(({ tolerance }) => tolerance / 2),
  );
  return /** @type {const} */ ([
    linearAxis(UNITS[unit], longest || 1),
    logAxis("marginal error", [...(tolerances.length ? tolerances : [1e-5]), HIGHEST_ERROR], [], 4),
  ]);
}

/**
 * Mark each stage's end along the top, and write its γ wherever there is room, from the last back.
 * @param {Stage[]} stages @param {number[]} edges
 */
function labelStages(stages, edges) {
  let [free, lastText] = [Infinity, ""];
  plot.text(0, plot.top - 6, STAGE_FORMULA, "start");
  for (let k = stages.length - 1; k >= 0; k--) {
    const [start, end] = [plot.across(edges[k]), plot.across(edges[k + 1])];
    const text = shortGamma(stages[k].gamma);
    const [middle, half] = [(start + end) / 2, (text.length * CHARACTER_PIXELS) / 2];
    plot.rule(end, plot.top - 3, end, plot.top + 3);
    const isCrowded =
      middle + half > free || middle - half < STAGE_FORMULA.length * CHARACTER_PIXELS;
    if (isCrowded || text === lastText) continue;
    plot.text(middle, plot.top - 6, text, "middle", "gamma");
    [free, lastText] = [middle - half - CHARACTER_PIXELS, text];
  }
}

/** @param {Run} run */
function whichSolve({ number, solves, points, settings, status, gamma, place }) {
  if (!status) return state.result.isRunning ? `Solve ${number} is under way.` : "";
  const which = solves > 1 ? `Solve ${number} of the ${solves} in this match` : "One solve";
  return [
    `${which}, of ${whole(points)} points on ${place}.`,
    ...(solves > 1 ? ["Time and passes add up all of them."] : []),
    ...(points < settings.points ? [`This match needs fewer than ${whole(settings.points)}.`] : []),
    ...(status === "converged" ? [] : [`It stopped at γ = ${whole(gamma)} (${status}).`]),
  ].join(" ");
}

/** Where a stage's γ and tolerance come from. @param {Run} run @param {number} index */
function formulas({ stages, settings, points }, index) {
  const { gamma, tolerance, points: used } = stages[index];
  const isCoarse = used < (points ?? used);
  const origin =
    gamma === settings.gamma_f ? "γ_f" : `${figure(stages[0].gamma)} × q${superscript(index)}`;
  const [mantissa, exponent] = tolerance.toExponential(1).split("e");
  const entropy = figure(2 * tolerance * gamma ** settings.p);
  return [
    `Stage ${index + 1} of ${stages.length}${isCoarse ? `, on ${whole(used)} coarse points` : ""}:`,
    `γ = ${origin} = ${gamma < 100 ? figure(gamma) : whole(gamma)}`,
    tolerance < HIGHEST_TOLERANCE
      ? `tolerance = H / 2γᵖ = ${mantissa} × 10${superscript(Number(exponent))}`
      : `tolerance = ${HIGHEST_TOLERANCE}, its upper limit`,
    ...(tolerance < HIGHEST_TOLERANCE ? [`with the entropy H = ${entropy}`] : []),
  ].join("\n");
}
