// The Explore tab.

let lab;
let sweepStamp = 0;

function showRuns(frame) {
  for (const chart of ["seconds", "passes"]) lab.querySelector(`.${chart}`).innerHTML = frame[chart];
  const entries = frame.legend.map(({ style, method, text }) => {
    const entry = make("li", "");
    entry.append(make("b", `key ${style}`, method), make("span", "aside", text));
    return entry;
  });
  lab.querySelector(".legend").replaceChildren(...entries);
  const idle = !frame.running;
  lab.querySelector(".clear").disabled = lab.querySelector(".export").disabled = !(idle && entries.length);
  const figures = frame.strip.map(({ image, gamma, distance }) => {
    const [figure, caption] = [make("figure", ""), make("figcaption", "")];
    caption.append(make("b", "", gamma), make("span", "", distance));
    figure.append(Object.assign(make("img", ""), { src: image, alt: `The raw result at ${gamma}` }), caption);
    return figure;
  });
  const strip = document.getElementById("strip");
  const captions = (nodes) => [...nodes].map((node) => node.textContent).join();
  const pictures = strip.querySelector(".pictures");
  if (captions(figures) !== captions(pictures.children)) pictures.replaceChildren(...figures);
  strip.hidden = !figures.length;
}

function showSweeping(frame) {
  showStatus(lab, frame);
  lab.querySelector(".run").disabled = Boolean(frame.running);
}

receivers.sweep = (frame) => {
  if (frame.stamp !== sweepStamp || !frame.legend) return;
  showRuns(frame);
  showSweeping(frame);
};

failures.sweep = showSweeping;

receivers.clear = (frame) => {
  showRuns(frame);
  showStatus(lab, { status: "" });
};

receivers.export = (frame) => (frame.file ? saveFile(frame) : showStatus(lab, frame));

colorot.mountExplore = (element) => {
  lab = element.querySelector("#explore");
  lab.querySelector(".run").onclick = () => {
    sweepStamp = send("sweep", describePicks());
    showSweeping({ running: true, status: "Working…" });
  };
  for (const name of ["stop", "clear", "export"]) lab.querySelector(`.${name}`).onclick = () => send(name);
};
