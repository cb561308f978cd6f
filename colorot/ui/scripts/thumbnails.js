// The thumbnails of the matches, the palettes and a shoot. They are requested one after another,
// and only while no request for the main picture is running.

import { canUse, firstMatch, isShoot, keyWithout, matchOnView, recipe } from "./recipe.js";
import { request } from "./server.js";
import { photoIn, state, update, watch } from "./state.js";

const TILES_IN_SIGHT = 8;

/** @type {AbortController | null} */
let running = null;
/**
 * For each thumbnail or group of them, the key of the recipe that it was last made from.
 * @type {Record<string, string>}
 */
let made = {};

const pairKey = () => keyWithout("controls", "solver", "match");
const sourceKey = () => JSON.stringify(photoIn("source"));

export function mountThumbnails() {
  watch(
    () => [state.revision],
    () => (made = {}),
  );
  watch(
    () => [pairKey()],
    () => forget("matches"),
  );
  watch(
    () => [sourceKey()],
    () => forget("palettes"),
  );
}

/** @param {"matches" | "palettes"} name */
function forget(name) {
  delete made[name];
  update({ [name]: {} });
}

export function pauseThumbnails() {
  running?.abort();
  running = null;
}

export async function resumeThumbnails() {
  if (running) return;
  const { signal } = (running = new AbortController());
  for (
    let next;
    !signal.aborted && (next = wanted().find(({ name, key }) => made[name] !== key));
  ) {
    await next.make(signal);
    if (!signal.aborted) made[next.name] = next.key;
  }
  if (!signal.aborted) running = null;
}

/** @returns {{name: string, key: string, make: (signal: AbortSignal) => Promise<unknown>}[]} */
function wanted() {
  const source = photoIn("source");
  if (!source) return [];
  const controls = { keep_skin: state.settings.skin };
  const match = canUse(matchOnView(), true, false) ? matchOnView() : firstMatch();
  const [matches, palettes, ...tiles] = [
    {
      name: "matches",
      key: pairKey() + state.settings.skin,
      make: (/** @type {AbortSignal} */ signal) =>
        request("matches", { ...recipe(), controls }, signal, (all) =>
          update({ matches: all.done ? all : { ...state.matches, ...all } }),
        ),
    },
    {
      name: "palettes",
      key: sourceKey() + controls.keep_skin + match,
      make: (/** @type {AbortSignal} */ signal) =>
        request(
          "palettes",
          { ...recipe(), target: null, together: [], controls, match },
          signal,
          (_, frame) => update({ palettes: { ...state.palettes, ...frame } }),
        ),
    },
    ...(isShoot() ? state.photos : []).map((photo) => ({
      name: photo.id,
      key: JSON.stringify(recipe(photo)),
      make: async (/** @type {AbortSignal} */ signal) => {
        const last = await request("tile", recipe(photo), signal);
        if (last?.unusable && !photo.strokes)
          update({ errors: { ...state.errors, [photo.id]: last.status } });
        if (last?.tile) update({ tiles: { ...state.tiles, [photo.id]: last.tile } });
      },
    })),
  ];
  return [matches, ...tiles.slice(0, TILES_IN_SIGHT), palettes, ...tiles.slice(TILES_IN_SIGHT)];
}
