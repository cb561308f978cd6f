// The two photos' cards, with examples and palettes.

import { addFiles, addFolder, choose, exampleOn } from "./adding.js";
import { openBrush } from "./brush.js";
import { find, findAll, say, showImage, showTile } from "./dom.js";
import { filesInFolders } from "./folders.js";
import { isClip, isShoot } from "./recipe.js";
import { factsOf, note, photoIn, state, update, watch } from "./state.js";

/** @import { Role } from "./state.js" */

export function mountPickers() {
  mountCard("source");
  mountCard("target");
  mountPalettes();
  const more = find("#more-photos");
  for (const button of findAll(".add")) button.onclick = () => find("#source input").click();
  for (const button of findAll(".join")) button.onclick = () => more.click();
  more.onchange = () => {
    addFiles([...more.files], "source", true);
    more.value = "";
  };
  find("#swap").onclick = () =>
    state.reference &&
    choose({ photos: [state.reference], reference: state.photos[0], palette: null });
  for (const button of findAll(".example")) button.onclick = () => choose(exampleOn(button));
  watch(
    () => [state.photos, state.facts, state.reference],
    () => {
      const hasOwn = state.photos.some((photo) => !photo.isExample);
      find(".examples").hidden = hasOwn;
      find("#invitation").hidden = hasOwn || !state.photos.length;
      find("#source .join").hidden = !hasOwn || isClip();
      find("#swap").hidden = state.photos.length !== 1 || !factsOf("target")?.preview;
    },
  );
  // On the whole page, or a drop that just misses would make the browser leave it.
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (/** @type {any} */ event) => {
    event.preventDefault();
    const isJoining = Boolean(event.target.closest("#shoot"));
    const role = isJoining ? "source" : event.target.closest(".picker")?.id;
    const inFolders = filesInFolders(event.dataTransfer);
    if (!inFolders) return addFiles([...event.dataTransfer.files], role, isJoining);
    inFolders.then(
      (found) => addFolder(found, role, isJoining),
      () =>
        note(role ?? "source", "The browser cannot read that folder. Please add its photos.", true),
    );
  };
  document.onpaste = (event) =>
    addFiles([...(event.clipboardData?.files ?? [])], find(".picker:hover")?.id);
}

/** @param {Role} role */
function mountCard(role) {
  const card = find(`#${role}`);
  const part = (/** @type {string} */ selector) => find(selector, card);
  const input = part("input");
  input.onchange = () => {
    addFiles([...input.files], role);
    input.value = "";
  };
  part(".remove").onclick = () => {
    const photos = state.photos.filter((_, k) => k !== state.shown);
    choose(
      role === "source" ? { photos, shown: Math.max(state.shown - 1, 0) } : { reference: null },
    );
    input.focus();
  };
  part(".mask").onclick = () => openBrush(role);
  card.ondragover = () => card.classList.add("over");
  card.ondragleave = card.ondrop = () => card.classList.remove("over");
  watch(
    () => [photoIn(role), factsOf(role), state.notes[role], state.palette],
    () => {
      const [photo, facts, own] = [photoIn(role), factsOf(role), state.notes[role]];
      const isMasked = Boolean(photo?.strokes?.length);
      showImage(part("img"), facts?.tile);
      showImage(part(".tint"), isMasked ? facts?.tint : null);
      part(".hint").hidden = Boolean(facts?.tile);
      part(".mask").hidden = (!facts?.preview && !isMasked) || Boolean(photo?.isClip);
      part(".mask").classList.toggle("on", isMasked);
      part(".remove").hidden = part(".facts").hidden = !photo;
      card.classList.toggle("unused", role === "target" && Boolean(state.palette));
      const place =
        role === "source" && isShoot() ? `${state.shown + 1} of ${state.photos.length}: ` : "";
      say(part(".name"), place + (photo?.name ?? ""));
      say(part(".size"), facts?.isLook ? "a saved look" : facts?.size.join(" × "));
      const notes = (facts?.notes ?? []).map((/** @type {string} */ text) =>
        text.replace(`${photo?.name}: `, "Note: "),
      );
      say(part(".note"), own?.text ?? notes.join("\n"), own?.failed);
    },
  );
}

function mountPalettes() {
  const [own, tiles] = [find(".tile.own"), findAll("[data-palette]")];
  // On a narrow screen they belong right under the picture that they change.
  const [palettes, narrow] = [find(".palettes"), matchMedia("(max-width: 760px)")];
  const place = () =>
    narrow.matches && state.photos.length
      ? find("#matches").before(palettes)
      : find("#target").append(palettes);
  narrow.onchange = place;
  watch(() => [state.photos.length > 0], place);
  own.onclick = () => update({ palette: null, notes: {} });
  for (const tile of tiles)
    tile.onclick = () => update({ palette: tile.dataset.palette, notes: {} });
  watch(
    () => [state.palette, state.palettes, state.reference, factsOf("target")],
    () => {
      own.hidden = !state.reference;
      showTile(own, factsOf("target")?.tile, !state.palette);
      for (const tile of tiles)
        showTile(
          tile,
          state.palettes[tile.dataset.palette],
          state.palette === tile.dataset.palette,
        );
    },
  );
}
