// The two photos' cards, with examples and palettes.

import { addFiles, choose, exampleOn, removePhoto } from "./adding.js";
import { openBrush } from "./brush.js";
import { find, findAll, setText, showImage, showTile } from "./dom.js";
import { isClip, isShoot } from "./recipe.js";
import { infoOf, photoIn, state, update, watch } from "./state.js";

/** @import { Role } from "./state.js" */

export function mountPickers() {
  mountCard("source");
  mountCard("target");
  mountPalettes();
  const more = find("#more-photos");
  for (const button of findAll(".add")) button.onclick = () => find("#source input").click();
  for (const button of findAll(".add-reference"))
    button.onclick = () => find("#target input").click();
  for (const button of findAll(".join")) button.onclick = () => more.click();
  more.onchange = () => {
    addFiles([...more.files], "shoot");
    more.value = "";
  };
  find("#swap").onclick = () =>
    state.reference &&
    choose({ photos: [state.reference], reference: state.photos[0], palette: null });
  for (const button of findAll(".example")) button.onclick = () => choose(exampleOn(button));
  watch(
    () => [state.photos, state.info, state.reference],
    () => {
      const hasUsersPhoto = state.photos.some((photo) => !photo.isExample);
      find(".examples").hidden = hasUsersPhoto;
      find("#actions .add").hidden = hasUsersPhoto || !state.photos.length;
      find("#source .join").hidden = !hasUsersPhoto || isClip();
      find("#swap").hidden = state.photos.length !== 1 || !infoOf("target")?.preview;
    },
  );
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
    if (role === "source") removePhoto();
    else choose({ reference: null });
    input.focus();
  };
  part(".mask").onclick = () => openBrush(role);
  watch(
    () => [photoIn(role), infoOf(role), state.palette, state.photos],
    () => {
      const [photo, info] = [photoIn(role), infoOf(role)];
      const isUnused = role === "target" && Boolean(state.palette);
      const isMasked = Boolean(photo?.strokes?.length);
      showImage(part("img"), info?.tile);
      showImage(part(".tint"), isMasked ? info?.tint : null);
      part(".hint").hidden = Boolean(info?.tile);
      part(".mask").hidden = (!info?.preview && !isMasked) || isClip(role);
      part(".mask").classList.toggle("on", isMasked);
      part(".remove").hidden = part(".file-info").hidden = !photo;
      card.classList.toggle("unused", isUnused);
      card.classList.toggle("look", Boolean(info?.isLook));
      const place =
        role === "source" && isShoot() ? `${state.shown + 1} of ${state.photos.length}: ` : "";
      setText(part(".name"), place + (photo?.name ?? ""));
      setText(
        part(".size"),
        info?.isLook ? "✓ Look loaded" : info?.isCopy ? "" : info?.size.join(" × "),
      );
      const notes = (info?.notes ?? []).map((/** @type {string} */ text) =>
        text.replace(`${photo?.name}: `, "Note: "),
      );
      setText(part(".note"), isUnused ? "" : notes.join("\n"));
    },
  );
}

function mountPalettes() {
  const [referenceTile, tiles] = [find(".tile.reference"), findAll("[data-palette]")];
  // On a narrow screen, the palettes move to right under the picture.
  const [palettes, narrow] = [find(".palettes"), matchMedia("(max-width: 760px)")];
  const place = () =>
    narrow.matches && state.photos.length
      ? find("#actions").prepend(palettes)
      : find("#target").append(palettes);
  narrow.onchange = place;
  watch(() => [state.photos.length > 0], place);
  referenceTile.onclick = () => update({ palette: null, notice: null });
  for (const tile of tiles)
    tile.onclick = () => update({ palette: tile.dataset.palette, notice: null });
  watch(
    () => [state.palette, state.palettes, state.reference, infoOf("target")],
    () => {
      referenceTile.hidden = !state.reference;
      setText(
        find(".caption", referenceTile),
        infoOf("target")?.isLook ? "Saved look" : "Reference",
      );
      showTile(referenceTile, infoOf("target")?.tile, !state.palette);
      for (const tile of tiles)
        showTile(
          tile,
          state.palettes[tile.dataset.palette],
          state.palette === tile.dataset.palette,
        );
    },
  );
}
