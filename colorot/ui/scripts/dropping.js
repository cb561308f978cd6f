// Files that are dropped or pasted: where they land, and showing that while they are dragged.

import { addFiles, addFolder, hasChosenPalette } from "./adding.js";
import { find, findAll, setText } from "./dom.js";
import { filesInFolders } from "./folders.js";
import { hasReference } from "./recipe.js";
import { notify, state, usersPhotosIn } from "./state.js";

/** @import { Place } from "./adding.js" */

/** For each place, the parts of the page that light up, and the words over the picture. */
const SIGNS = {
  source: ["#source", "Drop to use as your photo"],
  target: ["#target", "Drop to use as the reference"],
  shoot: ["#shoot", "Drop to add to the shoot"],
  pair: [".picker", "Drop to use one as your photo, and the other as the reference"],
};

export function mountDropping() {
  // A browser offers a dragged thumbnail as a file, which would replace the photo that it shows.
  document.ondragstart = ({ target }) => !(target instanceof HTMLImageElement);
  // Drops are taken on the whole page. Otherwise a drop beside a card would make the browser leave
  // the page and open the file. It also refuses a drop on an element whose dragenter was ignored.
  document.ondragenter = document.ondragover = (/** @type {any} */ event) => {
    event.preventDefault();
    if (event.dataTransfer.types.includes("Files")) showPlace(placeOf(event));
  };
  document.ondragleave = ({ relatedTarget }) => relatedTarget || showPlace(null);
  document.addEventListener("pointermove", () => find("#landing").hidden || showPlace(null));
  document.ondrop = (/** @type {any} */ event) => {
    event.preventDefault();
    showPlace(null);
    const [place, inFolders] = [placeOf(event), filesInFolders(event.dataTransfer)];
    if (!inFolders) return addFiles([...event.dataTransfer.files], place);
    inFolders.then(
      (found) => addFolder(found, placeAt(event.target, Infinity)),
      () => notify("The browser cannot read that folder. Please add its photos.", true),
    );
  };
  document.onpaste = ({ clipboardData }) => {
    const pasted = [...(clipboardData?.files ?? [])];
    addFiles(pasted, placeAt(find(".picker:hover") ?? document.body, pasted.length));
  };
}

/** @param {any} event Of a drag, during which the number of files is known, but not their names. */
const placeOf = ({ target, dataTransfer }) =>
  placeAt(target, [...dataTransfer.items].filter(({ kind }) => kind === "file").length);

/**
 * Beside the cards, files become the photo. They go to the reference only where that replaces
 * nothing that the user has chosen.
 * @param {Element} element @param {number} count
 * @returns {Place}
 */
function placeAt(element, count) {
  const named = element.closest(".picker, #shoot");
  if (named) return /** @type {Place} */ (named.id);
  if (count === 2 && !usersPhotosIn(state).length && !hasChosenPalette()) return "pair";
  const hasUsersPhoto = state.photos.some((photo) => !photo.isExample);
  return count === 1 && hasUsersPhoto && !hasReference() ? "target" : "source";
}

/** @param {Place | null} place */
function showPlace(place) {
  const [parts, words] = place ? SIGNS[place] : [];
  for (const part of findAll(".picker, #shoot"))
    part.classList.toggle("over", Boolean(parts && part.matches(parts)));
  find("#landing").hidden = !place;
  setText(find("#landing b"), words);
}
