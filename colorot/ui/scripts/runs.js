// What each run of the solver bought and cost: a table of the last two, and a dot for each.

import { changeSettings } from "./controls.js";
import { mountConvergence, showConvergence } from "./convergence.js";
import { find, findAll, setText } from "./dom.js";
import { duration, figure, percent, shortGamma, whole } from "./numbers.js";
import { logAxis, Plot, redrawOnResize } from "./plot.js";
import { state, watch } from "./state.js";

/**
 * @typedef {{gamma: number, tolerance: number, points: number, steps: number[][]}} Stage Each step holds the seconds, the passes and the error.
 *
 * @typedef {object} Run One solve. The fields after `total` come only when it has ended.
 * @property {Record<string, any>} settings The solver's options, and `points`.
 * @property {number} number Its place among the solves of its match, from 1.
 * @property {Stage[]} stages
 * @property {number} seconds
 * @property {number} passes
 * @property {{seconds: number, passes: number}} total Of all solves of its match.
 * @property {number} gap
 * @property {string} [status]
 * @property {number} gamma
 * @property {string} place Where it ran, such as "the CPU".
 * @property {number} points The size of its clouds, which a match may set below the user's.
 * @property {number} solves
 */

const MOST_DOTS = 12;
const MOST_PROBLEMS = 8;
const REACH_PIXELS = 22; // a click or a tap this near to a dot chooses it

/** How each of the solver's settings is written. @type {Record<string, (value: any) => string>} */
export const SETTING_NAMES = {
  gamma_f: (gamma) => `γ_f = ${shortGamma(gamma)}`,
  q: (q) => `q = ${figure(q, 4)}`,
  p: (p) => `p = ${figure(p, 4)}`,
  cost: (cost) => (cost === "l1" ? "L1" : "L2²"),
  points: (points) => `${whole(points)} points`,
  backend: (name) => `device ${name}`,
};

/**
 * The ended runs, oldest first, by their problem. Runs on other photos, or for another match, are
 * not comparable.
 * @type {Map<string, Run[]>}
 */
const runsByProblem = new Map();

export function mountRuns() {
  mountConvergence();
  redrawOnResize(find("#trade-off"), showDots);
  watch(
    () => [state.result.run, state.result.problem, state.result.isRunning],
    () => {
      const { run, problem } = state.result;
      if (run?.status && !state.result.isRunning) keep(run, problem);
      const earlier = endedRuns().filter((each) => each !== run);
      showTable(run, earlier.at(-1));
      showConvergence(run, earlier);
      showDots();
    },
  );
}

const endedRuns = () => runsByProblem.get(state.result.problem) ?? [];

/** @param {Run} run @param {string} problem */
function keep(run, problem) {
  // A result from the server's cache has the very same time, and is no new run.
  const others = endedRuns().filter((each) => each.seconds !== run.seconds);
  runsByProblem.delete(problem);
  runsByProblem.set(problem, [...others, run].slice(-MOST_DOTS));
  for (const old of [...runsByProblem.keys()].slice(0, -MOST_PROBLEMS)) runsByProblem.delete(old);
}

/** @param {Run | undefined} now @param {Run | undefined} before */
function showTable(now, before) {
  const changed = Object.keys(SETTING_NAMES).filter(
    (name) => now && before && now.settings[name] !== before.settings[name],
  );
  for (const [run, row, title] of /** @type {const} */ ([
    [now, ".now", "Now"],
    [before, ".before", "Before"],
  ])) {
    const [name] = changed;
    const texts = [
      run && changed.length === 1 ? SETTING_NAMES[name](run.settings[name]) : title,
      ...(run
        ? [
            run.status ? percent(run.gap) : "…",
            duration(run.total.seconds),
            whole(run.total.passes),
          ]
        : ["–", "–", "–"]),
    ];
    findAll(`#runs tr${row} > *`).forEach((cell, k) => setText(cell, texts[k]));
  }
}

function showDots() {
  const [box, runs] = [find("#trade-off"), endedRuns()];
  if (!box.clientWidth) return;
  const points = runs.map(({ total, gap }) => [total.seconds, 100 * gap]);
  const column = (/** @type {number} */ k) => points.map((point) => point[k]);
  const plot = new Plot(
    box,
    logAxis("seconds", column(0), [0.1, 1]),
    logAxis("gap, %", column(1), [0.1, 1], 3),
  );
  runs.forEach((run, k) => {
    const age = ["now", "before"][runs.length - 1 - k + Number(!runs.includes(state.result.run))];
    const style = `${age ?? "older"}${run.status === "converged" ? "" : " unfinished"}`;
    plot.separateDot(points[k], style, described(run), 4);
  });
  const hadFocus = box.contains(document.activeElement);
  plot.draw("group");
  const dots = findAll("circle", box);
  dots.forEach((dot, k) => {
    dot.setAttribute("role", "button");
    dot.tabIndex = 0;
    dot.onkeydown = (/** @type {KeyboardEvent} */ event) => {
      if (!["Enter", " "].includes(event.key)) return;
      event.preventDefault();
      bringBack(runs[k]);
    };
  });
  if (hadFocus) dots.at(-1)?.focus();
  box.onclick = (/** @type {MouseEvent} */ { clientX, clientY }) => {
    const distances = dots.map((dot) => {
      const { x, y, width, height } = dot.getBoundingClientRect();
      return Math.hypot(x + width / 2 - clientX, y + height / 2 - clientY);
    });
    const least = Math.min(...distances);
    if (least <= REACH_PIXELS) bringBack(runs[distances.lastIndexOf(least)]);
  };
}

/** @param {Run} run */
function described({ settings, gap, total, status }) {
  const names = ["gamma_f", "q", "p", "cost", "points"];
  const asked = names.map((name) => SETTING_NAMES[name](settings[name])).join(", ");
  const ending = status === "converged" ? "" : ", stopped early";
  return `${asked}: a gap of ${percent(gap)} in ${duration(total.seconds)}${ending}`;
}

/** @param {Run} run */
function bringBack({ settings: { gamma_f, backend, q, p, cost, points } }) {
  const device = "device" in state.settings && { device: backend };
  changeSettings({ gamma: gamma_f, q, p, cost, points, ...device });
}
