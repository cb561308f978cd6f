// The one owner of the page's state. Others read it, change it through `update`, and `watch` it.

/**
 * @typedef {{selects: boolean, radius: number, points: number[][]}} Stroke
 * @typedef {{id: string, name: string, isExample?: boolean, strokes?: Stroke[], inverted?: boolean, feather?: number}} Photo
 * @typedef {"source" | "target"} Role
 * @typedef {Record<string, any>} Frame One message from a job on the server.
 * @typedef {Record<string, number | string | boolean | string[] | null>} Settings By the controls' ids.
 * @typedef {{suffix: string | null, quality: number | null, size: number | null, location: boolean}} Saving
 *
 * @typedef {object} Choices All that makes a result.
 * @property {Photo[]} photos
 * @property {number} shown
 * @property {boolean} together
 * @property {Photo | null} reference A photo or a saved look.
 * @property {string | null} palette While one is chosen, the reference is not used.
 * @property {string | null} match With null, the first match in the list is used.
 * @property {boolean} isMatchChosen
 * @property {Settings} settings
 * @property {Record<string, number>} strengths By a photo's id, for those that do not follow the shoot's.
 * @property {Record<string, Settings>} corrections Likewise: the correcting sliders and the pins.
 *
 * @typedef {{key: string, tile: string, traits: string[], choices: Choices}} Earlier
 * @typedef {Choices & {history: Earlier[], masking: Role | null, saving: Saving}} Work What is kept through a reload.
 *
 * @typedef {object} Session What is not kept through a reload, most of it from the server.
 * @property {Record<string, Frame>} info By `photoKey`.
 * @property {Record<string, string>} errors By a photo's id.
 * @property {Record<string, string>} tiles By the id of a shoot's photo.
 * @property {Frame} result
 * @property {Frame} matches
 * @property {Frame} palettes
 * @property {{text: string, failed: boolean} | null} notice The message that is shown over the picture.
 * @property {boolean} isCorrecting The card of the corrections is open.
 * @property {string | null} pinned The color of the pin that is being changed.
 * @property {string} lookName As typed, for the look that is saved next.
 * @property {{downloaded?: number | null, note?: string | null}} model The vision model's download, or why it failed.
 * @property {number} revision Rises when the vision model arrives, which makes all results out of date.
 * @property {number} clearings Rises when the user clears all work, of which nothing may then stay.
 * @property {boolean} isOffline
 * @property {boolean} isSaving
 * @property {boolean} isMeasuring Explore is timing solves, so Recolor's have to wait.
 * @property {number} moment Of a clip: the frame on view, as a share of its length.
 * @property {number | null} uploaded The share that has been sent, while files are on their way.
 *
 * @typedef {Work & Session} State
 */

/** @returns {Omit<Work, "settings">} */
export const noWork = () => ({
  photos: [],
  shown: 0,
  together: false,
  reference: null,
  palette: null,
  match: null,
  isMatchChosen: false,
  strengths: {},
  corrections: {},
  history: [],
  masking: null,
  saving: { suffix: null, quality: null, size: null, location: true },
});

/** @returns {Session} */
const newSession = () => ({
  info: {},
  errors: {},
  tiles: {},
  result: {},
  matches: {},
  palettes: {},
  notice: null,
  isCorrecting: false,
  pinned: null,
  lookName: "",
  model: {},
  revision: 0,
  clearings: 0,
  isOffline: false,
  uploaded: null,
  isSaving: false,
  isMeasuring: false,
  moment: 0.5,
});

/** @type {Readonly<State>} */
export let state = { ...noWork(), ...newSession(), settings: {} };

/** @type {(() => void)[]} */
const watchers = [];
let isDue = false;

/**
 * Change the state. The watchers are called once, after the current task.
 * @param {Partial<State>} changes
 */
export function update(changes) {
  state = { ...state, ...changes };
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    for (const watcher of watchers) watcher();
  });
}

/**
 * Call `react` now, and whenever one of the values that `read` lists has changed.
 * @param {() => unknown[]} read
 * @param {() => void} react
 */
export function watch(read, react) {
  let last = read();
  watchers.push(() => {
    const values = read();
    if (values.every((value, k) => value === last[k])) return;
    last = values;
    react();
  });
  react();
}

/** @returns {Choices} */
export function choices() {
  const { photos, shown, together, reference, palette, match, isMatchChosen, settings } = state;
  const { strengths, corrections } = state;
  return {
    photos,
    shown,
    together,
    reference,
    palette,
    match,
    isMatchChosen,
    settings,
    strengths,
    corrections,
  };
}

/** @param {Role} role @returns {Photo | null} */
export const photoIn = (role) =>
  role === "source" ? (state.photos[state.shown] ?? null) : state.reference;

/** @param {Photo} photo @param {Role} role */
export const photoKey = (photo, role) => JSON.stringify([role, photo, state.revision]);

/** @param {Role} role @param {Photo} photo */
export function replacePhoto(role, photo) {
  update(
    role === "source" ? { photos: state.photos.with(state.shown, photo) } : { reference: photo },
  );
}

/** @param {Choices} some */
export const usersPhotosIn = ({ photos, reference }) =>
  [...photos, ...(reference ? [reference] : [])].filter((photo) => !photo.isExample);

/**
 * Whether the server has sent the photo's preview and size, and the overlay of its current mask.
 * @param {Role} role
 */
export function isKnown(role) {
  const photo = photoIn(role);
  return Boolean(photo && state.info[photoKey(photo, role)]);
}

/**
 * The photo's preview, size and notes. Until they have arrived for its current mask, those of an
 * earlier mask or of its small copy are returned.
 * @param {Role} role
 * @returns {Frame | undefined}
 */
export function infoOf(role) {
  const photo = photoIn(role);
  if (!photo) return undefined;
  return (
    state.info[photoKey(photo, role)] ??
    Object.values(state.info).findLast((info) => info.id === photo.id && info.role === role)
  );
}

/**
 * Show a message over the picture, until it is closed or another photo or look is chosen.
 * @param {string} text
 */
export function notify(text, failed = false) {
  update({ notice: { text, failed } });
}
