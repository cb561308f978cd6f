// The result: solving, the before-and-after view, the controls and the downloads.

const SETTLE_MILLISECONDS = 120; // a slider that is still moving starts no solve
let result;
let solveStamp = 0;
let solving = false;
let newestPainting = 0;
let command = "";
let downloading = false;
let drawnChart;
let settleTimer;
let adjusting = null; // "sent" while a preview is on its way, "again" if the controls moved since

function recolor() {
  clearTimeout(settleTimer);
  solveStamp = send("recolor", describePicks());
  showNote("");
  showSolving({ running: true, status: "Working…" });
}

function showSolving(frame) {
  const wasSolving = solving;
  solving = Boolean(frame.running);
  showStatus(result, frame);
  if (wasSolving && solving && frame.chart) return; // all else is as it was, and slow to repaint
  const ready = !solving && !frame.failed && !result.querySelector(".compare").hidden;
  for (const button of result.querySelectorAll(".save")) button.disabled = !ready;
  const usable = ROLES.every((role) => describePicks()[role] && !picks[role].error);
  result.querySelector(".again").hidden = solving || ready || !usable;
  result.querySelector(".hint span").hidden = usable;
  ROLES.forEach(showPick);
  showCommand();
}

function showNote(text, failed = false) {
  result.querySelector(".note").textContent = text;
  result.querySelector(".note").classList.toggle("failed", failed);
}

function hideResult() {
  result.querySelector(".compare").hidden = document.getElementById("details").hidden = true;
  result.querySelector(".hint").hidden = false;
}

function showPainting(frame) {
  if (!frame.after || frame.painting <= newestPainting || !picks.source?.preview) return;
  newestPainting = frame.painting;
  const before = result.querySelector(".before");
  if (before.src !== picks.source.preview) before.src = picks.source.preview;
  result.querySelector(".after").src = frame.after;
  result.querySelector(".compare").hidden = document.getElementById("details").hidden = false;
  result.querySelector(".hint").hidden = true;
  command = frame.command;
  showCommand();
}

function showCommand() {
  document.querySelector("#command code").textContent = solving ? "…" : command;
  const links = ROLES.filter((role) => picks[role]?.mask).map((role) => {
    const link = make("button", "plain", `Download ${role}-mask.png`);
    link.onclick = async () => {
      const href = URL.createObjectURL(await maskPicture(picks[role].strokes));
      Object.assign(make("a", ""), { href, download: `${role}-mask.png` }).click();
    };
    return link;
  });
  document.querySelector("#command .masks").replaceChildren(...links);
}

receivers.recolor = (frame) => {
  if (frame.stamp !== solveStamp || !frame.pictures) return;
  for (const [role, facts] of Object.entries(frame.pictures)) {
    const isNews = picks[role].error !== facts.error || (facts.preview && !picks[role].preview);
    Object.assign(picks[role], { error: undefined }, facts);
    if (isNews) showPick(role);
  }
  if (restoreReplaced()) return;
  if (frame.chart !== drawnChart) {
    document.querySelector("#convergence .chart").innerHTML = drawnChart = frame.chart;
  }
  showPainting(frame);
  if (frame.clouds) showClouds(frame.clouds);
  if (!frame.running && !frame.after) hideResult();
  showSolving(frame);
};

failures.recolor = showSolving;
failures.download = ({ status }) => receivers.download({ error: status });
failures.adjust = ({ status }) => {
  adjusting = null;
  showNote(status, true);
};

colorot.settingChanged = () => {
  if (!picks.source || !picks.target) return;
  clearTimeout(settleTimer);
  settleTimer = setTimeout(recolor, SETTLE_MILLISECONDS);
};

colorot.controlChanged = () => {
  if (!picks.source || !picks.target) return;
  if (adjusting) return void (adjusting = "again");
  adjusting = "sent";
  send("adjust");
};

receivers.adjust = (frame) => {
  const again = adjusting === "again";
  adjusting = null;
  if (frame.stamp > solveStamp) {
    showPainting(frame);
    if (!frame.after && !solving) recolor(); // the server has let go of an idle page's pictures
  }
  if (again) colorot.controlChanged();
};

receivers.download = (frame) => {
  downloading = false;
  if (frame.expired) {
    recolor();
    return showNote("This page was idle for a while, so the match is made again. Then download.");
  }
  showNote(frame.error ?? frame.notes.join(" "), Boolean(frame.error));
  if (frame.file) saveFile(frame);
};

colorot.mountResult = (element) => {
  result = element.querySelector("#result");
  const compare = result.querySelector(".compare");
  const split = compare.querySelector("input");
  const after = result.querySelector(".after");
  split.oninput = () => compare.style.setProperty("--split", `${split.value}%`);
  after.onload = () => compare.style.setProperty("--shape", after.naturalWidth / after.naturalHeight);
  result.querySelector(".again").onclick = recolor;
  result.querySelector(".stop").onclick = () => send("stop");
  for (const button of result.querySelectorAll(".save")) {
    button.onclick = () => {
      if (downloading) return;
      downloading = true;
      showNote("Making the file from the full-size photo…");
      send("download", { kind: button.dataset.kind });
    };
  }
};

colorot.mountDetails = (element) => {
  const code = element.querySelector("code");
  element.querySelector(".copy").onclick = () => {
    getSelection().selectAllChildren(code);
    navigator.clipboard?.writeText(code.textContent).catch(() => {}); // it stays selected anyway
  };
  mountClouds(element.querySelector("#clouds"));
};
