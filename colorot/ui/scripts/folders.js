// The files of a drop, with those in its folders.

/**
 * A drop's entries can be read only during its event, so call this before any `await`.
 * @param {DataTransfer} drop
 * @returns {Promise<File[]> | null} Null if there is no folder in it.
 */
export function filesInFolders(drop) {
  const entries = [...drop.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  return entries.some((entry) => entry.isDirectory) ? filesIn(entries) : null;
}

/** @param {any[]} entries @returns {Promise<File[]>} */
async function filesIn(entries) {
  const shown = entries.filter(({ name }) => !name.startsWith("."));
  shown.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  const found = shown.map(async (entry) =>
    entry.isDirectory
      ? filesIn(await childrenOf(entry))
      : new Promise((...ends) => entry.file(...ends)),
  );
  return (await Promise.all(found)).flat();
}

/**
 * All entries of a folder. A reader returns at most a hundred for each call.
 * @param {FileSystemDirectoryEntry} folder
 */
async function childrenOf(folder) {
  const [reader, children] = [folder.createReader(), /** @type {FileSystemEntry[]} */ ([])];
  for (;;) {
    const some = await new Promise((...ends) => reader.readEntries(...ends));
    if (!some.length) return children;
    children.push(...some);
  }
}
