// Around the picture: the matches, messages, the status, and the details of the solve.

import { showClouds } from "./clouds.js";
import { find, findAll, setText, showImage, showTile } from "./dom.js";
import {
  canUse,
  hasMatches,
  hasReference,
  isPapersPicture,
  isTogether,
  matchOnView,
  recipe,
} from "./recipe.js";
import { stopOrRunAgain } from "./solving.js";
import { infoOf, state, update, watch } from "./state.js";

const OFFLINE = "No connection to the server. Your work is kept, and goes on when it is back.";

export function mountActions() {
  mountMatches();
  mountNotice();
  mountStatus();
  mountDetails();
  if (find("#command")) mountCommand(); // a public server has none
}

function mountMatches() {
  const [buttons, toggle] = [findAll("[data-match]"), find(".show-regions")];
  const showRegions = (/** @type {boolean} */ isShown) => {
    toggle.ariaPressed = String(isShown);
    find(".regions").hidden = !isShown;
  };
  toggle.onclick = () => showRegions(find(".regions").hidden);
  for (const button of buttons)
    button.onclick = () =>
      update({ match: button.dataset.match, isMatchChosen: true, notice: null });
  watch(
    () => [
      hasMatches(),
      matchOnView(),
      isPapersPicture(),
      state.matches,
      state.photos,
      state.palette,
      state.reference,
      state.together,
      state.result.tile,
    ],
    () => {
      const hasPhoto = state.photos.length > 0;
      find("#matches").hidden = !hasPhoto || !hasMatches() || isPapersPicture();
      find("#invitation").hidden = !hasPhoto || hasReference();
      find("#loaded-look").hidden =
        !hasPhoto || !hasReference() || !infoOf("target")?.isLook || hasMatches();
      setText(
        find("#loaded-look"),
        `The look “${state.reference?.name.replace(/\.\w+$/, "")}” is loaded.`,
      );
      for (const button of buttons) {
        const { match } = button.dataset;
        const isChosen = match === matchOnView();
        const tile = state.matches[match];
        showTile(button, tile ?? (isChosen ? state.result.tile : undefined), isChosen);
        // A tile is there before its thumbnail is, and stays if that is null, so nothing moves.
        button.hidden = !canUse(match);
        button.disabled = tile === null && !isChosen;
        setText(find("small", button), tile === null ? "not for these photos" : button.title);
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

function mountNotice() {
  const box = find("#notice");
  find("button", box).onclick = () => update({ notice: null });
  watch(
    () => [state.notice],
    () => {
      box.hidden = !state.notice;
      setText(find("p", box), state.notice?.text, state.notice?.failed);
      if (state.notice) box.scrollIntoView({ block: "nearest" });
    },
  );
}

/** What the page itself is busy with. The status shows this in place of the result's status. */
function activity() {
  if (state.isOffline) return OFFLINE;
  if (state.result.isStopping) return "Stopping…";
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
      state.errors,
      state.photos,
    ],
    () => {
      const { status, failed, isRunning, stopped, cancelled, notes = [] } = state.result;
      setText(find(".status", card), activity() ?? status, failed && !activity());
      card.ariaBusy = String(Boolean(isRunning));
      // One button does both, so that the focus stays on it.
      setText(button, isRunning ? "Stop" : "Run again");
      button.hidden = !(
        isRunning ||
        stopped ||
        cancelled ||
        failed ||
        document.activeElement === button
      );
      // On a phone, the status is out of sight from the solver's controls.
      setText(find("#solver-controls .working"), isRunning ? "Solving…" : "");
      const errors = state.photos.flatMap(({ id }) => state.errors[id] ?? []);
      setText(find(".note", card), [...errors, ...notes].join("\n"), errors.length > 0);
    },
  );
}

function mountDetails() {
  watch(
    () => [state.result],
    () => {
      const { after, clouds, isRunning } = state.result;
      find("#details").hidden = !after;
      if (!isRunning) find("#clouds").hidden = !clouds;
      if (clouds) showClouds(clouds);
    },
  );
}

function commandOrWhyNot() {
  const { command, stopped, cancelled, failed } = state.result;
  if (cancelled || failed) return "No picture was made with these settings.";
  const hasOwn = state.photos.some(({ id }) => id in state.strengths || id in state.corrections);
  if (isTogether() && !isPapersPicture() && hasOwn)
    return "One command cannot give each photo its own strength or corrections.";
  if (command) return command;
  return stopped
    ? "No command gives the picture of a match that was stopped."
    : "The command line has no way to use this mask.";
}

function mountCommand() {
  const code = find("#command code");
  find("#command .copy").onclick = () => {
    getSelection()?.selectAllChildren(code);
    navigator.clipboard?.writeText(code.textContent).catch(() => {}); // it stays selected anyway
  };
  watch(
    () => [state.result, state.strengths, state.corrections],
    () => {
      const [{ command, isRunning }, { source, target }] = [state.result, recipe()];
      setText(code, isRunning ? "…" : commandOrWhyNot());
      find("#command .formats").hidden = !isTogether();
      find("#command .masks").hidden = !command || !(source?.strokes || target?.strokes);
    },
  );
}
