// What lies under the picture: matches, a shoot's strip, the status, and what the solver did.

import { showClouds } from "./clouds.js";
import { find, findAll, say, showImage, showStrip, showTile } from "./dom.js";
import { canUse, firstMatch, hasMatches, isShoot, isTogether, matchOnView } from "./recipe.js";
import { stopOrRunAgain } from "./solving.js";
import { note, state, update, watch } from "./state.js";

const OFFLINE = "No connection to the server. Your work is kept, and goes on when it is back.";

export function mountActions() {
  mountMatches();
  mountShoot();
  mountStatus();
  mountDetails();
}

function mountMatches() {
  const [buttons, toggle] = [findAll("[data-match]"), find(".show-regions")];
  const showRegions = (/** @type {boolean} */ isShown) => {
    toggle.ariaPressed = String(isShown);
    find(".regions").hidden = !isShown;
  };
  toggle.onclick = () => showRegions(find(".regions").hidden);
  for (const button of buttons)
    button.onclick = () => update({ match: button.dataset.match, isMatchChosen: true, notes: {} });
  watch(
    () => [
      hasMatches(),
      isTogether(),
      matchOnView(),
      state.matches,
      state.photos,
      state.result.tile,
    ],
    () => {
      find("#matches").hidden = !hasMatches() || !state.photos.length;
      for (const button of buttons) {
        const { match } = button.dataset;
        const isChosen = match === matchOnView();
        showTile(
          button,
          state.matches[match] ?? (isChosen ? state.result.tile : undefined),
          isChosen,
        );
        button.hidden =
          !isChosen && match !== firstMatch() && !(state.matches[match] && canUse(match));
      }
    },
  );
  watch(
    () => [state.result.regions, state.masking],
    () => {
      toggle.hidden = !state.result.regions;
      showImage(find(".regions img"), state.result.regions);
      showRegions(false);
    },
  );
}

function mountShoot() {
  const ways = findAll("[name=shoot]");
  for (const way of ways) way.onchange = () => update({ together: way.value === "together" });
  watch(
    () => [state.photos, state.shown, state.together, state.tiles, state.faults],
    () => {
      find("#shoot").hidden = !isShoot();
      ways[Number(state.together)].checked = true;
      showStrip(
        find("#shoot .strip"),
        state.photos.map(({ id, name }, shown) => ({
          tile: state.tiles[id],
          label: name,
          isChosen: shown === state.shown,
          fault: state.faults[id],
          choose: () =>
            state.faults[id]
              ? note("result", state.faults[id], true)
              : update({ shown, notes: {} }),
        })),
      );
    },
  );
}

/** What the status tells in place of the result's. */
function doing() {
  if (state.isOffline) return OFFLINE;
  if (state.result.isRunning && state.uploaded !== null)
    return `Uploading… ${Math.floor(100 * state.uploaded)} %`;
  return state.isSaving ? "Making the download…" : null;
}

function mountStatus() {
  const [card, button] = [find("#actions"), find("#actions .stop")];
  button.onclick = stopOrRunAgain;
  watch(
    () => [
      state.result,
      state.isOffline,
      state.uploaded,
      state.isSaving,
      state.notes.result,
      state.faults,
      state.photos,
    ],
    () => {
      const { status, failed, isRunning, stopped, notes = [] } = state.result;
      say(find(".status", card), doing() ?? status, failed && !doing());
      card.ariaBusy = String(Boolean(isRunning));
      // One button does both, so that the focus stays on it.
      say(button, isRunning ? "Stop" : "Run again");
      button.hidden = !(isRunning || stopped || failed || document.activeElement === button);
      const faults = state.photos.flatMap(({ id }) => state.faults[id] ?? []);
      const own = state.notes.result;
      say(
        find(".note", card),
        own?.text ?? [...faults, ...notes].join("\n"),
        own ? own.failed : faults.length > 0,
      );
    },
  );
}

function mountDetails() {
  const [chart, code] = [find("#convergence .chart"), find("#command code")];
  const empty = chart.innerHTML;
  find("#command .copy").onclick = () => {
    getSelection()?.selectAllChildren(code);
    navigator.clipboard?.writeText(code.textContent).catch(() => {}); // it stays selected anyway
  };
  watch(
    () => [state.result.chart],
    () => {
      chart.innerHTML = state.result.chart ?? empty;
      find("#convergence .key.part").hidden = !find(".part", chart);
    },
  );
  watch(
    () => [state.result],
    () => {
      const { after, command, clouds, isRunning, proof = "" } = state.result;
      say(find("#convergence .proof"), proof);
      find("#command .formats").hidden = !isTogether();
      find("#details").hidden = !after;
      say(code, isRunning ? "…" : command || "The command line has no way to use this mask.");
      if (!isRunning) find("#clouds").hidden = !clouds;
      if (clouds) showClouds(clouds);
    },
  );
}
