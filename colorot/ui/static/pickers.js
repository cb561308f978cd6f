// The two photos: drop, paste, browse, examples and swap.

const ROLES = ["source", "target"];
// A pick is { name, upload, mask } for the server, and { preview, size, notes, error, strokes } here.
const picks = { source: null, target: null };

function describePicks() {
  const describe = (pick) =>
    pick && !pick.uploading && !pick.refused
      ? { name: pick.name, upload: pick.upload, mask: pick.mask, known: Boolean(pick.preview) }
      : null;
  return { source: describe(picks.source), target: describe(picks.target) };
}

function showPick(role) {
  const card = document.getElementById(role);
  const pick = picks[role];
  const opening = pick && !pick.error && (solving || pick.uploading);
  const part = (selector) => card.querySelector(selector);
  part(".shown").hidden = part(".mask").hidden = !pick?.preview;
  part(".hint").hidden = Boolean(pick?.preview);
  part(".hint b").textContent = opening ? "Opening…" : "Drop a photo";
  part(".remove").hidden = !pick;
  part(".mask").classList.toggle("on", Boolean(pick?.mask));
  if (pick?.preview && part("img").src !== pick.preview) part("img").src = pick.preview;
  part(".name").textContent = pick?.name ?? "";
  part(".size").textContent = pick?.size ?? "";
  const notes = (pick?.notes ?? []).map((note) => note.replace(`${pick.name}: `, "Note: "));
  const refusal = pick?.error ?? pick?.refusal;
  part(".note").textContent = refusal ?? notes.join(" ");
  part(".note").classList.toggle("failed", Boolean(refusal));
  shadeUnmasked(part("canvas"), pick?.strokes);
}

/** A bad file gives way to the photo that it would have replaced. Tells whether one did. */
function restoreReplaced() {
  const role = ROLES.find((each) => picks[each]?.error && picks[each].replaced);
  if (role) setPicks({ [role]: { ...picks[role].replaced, refusal: picks[role].error } });
  return Boolean(role);
}

function setPicks(changes) {
  for (const role of ROLES) delete picks[role]?.refusal;
  Object.assign(picks, changes);
  hideResult();
  recolor();
}

/** Gives the server's path of the file, or throws the server's reason. */
async function uploadFile(file, extension) {
  const form = new FormData();
  // A name of its own, or the same photo sent twice would be written over while it is read.
  form.append("files", file, crypto.getRandomValues(new Uint32Array(4)).join("-") + extension);
  const response = await fetch(apiUrl("upload"), { method: "POST", body: form });
  const reply = await response.json().catch(() => ({}));
  if (!response.ok) throw new Error(reply.error ?? "the upload was refused.");
  return reply[0];
}

async function addFile(role, file) {
  const pick = { name: file.name, uploading: true };
  pick.replaced = picks[role]?.preview ? { ...picks[role], replaced: null } : picks[role]?.replaced;
  const most = Number(document.getElementById(role).dataset.mostBytes);
  setPicks({ [role]: pick });
  try {
    if (file.size > most) throw new Error(`sorry, this server takes files of up to ${most / 1e6} MB.`);
    // The server needs only the extension, which marks some camera RAW files.
    pick.upload = await uploadFile(file, file.name.match(/\.\w{1,5}$/)?.[0] ?? "");
  } catch (error) {
    Object.assign(pick, { refused: true, error: `${file.name}: ${error.message}` });
  }
  pick.uploading = false;
  if (ROLES.some((each) => picks[each] === pick) && !restoreReplaced()) setPicks({});
}

/** Two files fill both places. One goes to `role`, or else to the first place that is free. */
function addFiles(files, role) {
  if (files.length > 1) return ROLES.forEach((each, k) => addFile(each, files[k]));
  const free = ROLES.find((each) => !picks[each] || picks[each].error);
  if (files.length) addFile(role ?? free ?? "source", files[0]);
}

colorot.mountPickers = (element) => {
  for (const role of ROLES) {
    const card = element.querySelector(`#${role}`);
    const input = card.querySelector("input");
    input.onchange = () => {
      addFiles([...input.files], role);
      input.value = "";
    };
    card.querySelector(".remove").onclick = () => {
      setPicks({ [role]: null });
      input.focus();
    };
    card.querySelector(".mask").onclick = () => openBrush(role);
    card.ondragover = () => card.classList.add("over");
    card.ondragleave = card.ondrop = () => card.classList.remove("over");
  }
  element.querySelector("#swap").onclick = () => setPicks({ source: picks.target, target: picks.source });
  for (const button of element.querySelectorAll(".example")) {
    const { source, target } = button.dataset;
    button.onclick = () => setPicks({ source: { name: source }, target: { name: target } });
  }
  // On the whole page, or a drop that just misses would make the browser leave it.
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (event) => {
    event.preventDefault();
    addFiles([...event.dataTransfer.files], event.target.closest(".picker")?.id);
  };
  document.onpaste = (event) =>
    addFiles([...event.clipboardData.files], document.querySelector(".picker:hover")?.id);
  mountBrush(element.querySelector("#brush"));
};
