// The mask editor. Strokes are opaque on a clear canvas; the server gets them white on black.

const BRUSH_TITLES = {
  source: "Paint the part of your photo that should change",
  target: "Paint the part to take colors from",
};
let openBrush;

function blankCanvas({ width, height }) {
  return Object.assign(document.createElement("canvas"), { width, height });
}

/** Dim all that the strokes leave out. */
function shadeUnmasked(canvas, strokes) {
  Object.assign(canvas, { width: strokes?.width ?? 1, height: strokes?.height ?? 1 });
  if (!strokes) return;
  const context = canvas.getContext("2d");
  context.fillStyle = "rgb(0 0 0 / 60%)";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.globalCompositeOperation = "destination-out";
  context.drawImage(strokes, 0, 0);
}

function maskPicture(strokes) {
  const mask = blankCanvas(strokes);
  const context = mask.getContext("2d");
  context.fillRect(0, 0, mask.width, mask.height);
  context.drawImage(strokes, 0, 0);
  return new Promise((resolve) => mask.toBlob(resolve, "image/png"));
}

function mountBrush(dialog) {
  const part = (selector) => dialog.querySelector(selector);
  const shade = part("canvas");
  let pick, strokes, context, last;

  openBrush = async (role) => {
    pick = picks[role];
    part("h2").textContent = BRUSH_TITLES[role];
    const image = Object.assign(part("img"), { src: pick.preview });
    await image.decode();
    strokes = blankCanvas({ width: image.naturalWidth, height: image.naturalHeight });
    context = strokes.getContext("2d", { willReadFrequently: true });
    if (pick.strokes) context.drawImage(pick.strokes, 0, 0);
    shadeUnmasked(shade, strokes);
    dialog.showModal();
  };

  function dab(x, y, radius) {
    const soft = context.createRadialGradient(x, y, 0.6 * radius, x, y, radius);
    soft.addColorStop(0, "white");
    soft.addColorStop(1, "rgb(255 255 255 / 0%)");
    context.fillStyle = soft;
    context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
  }

  function paintTo(event) {
    const box = shade.getBoundingClientRect();
    const x = ((event.clientX - box.left) / box.width) * strokes.width;
    const y = ((event.clientY - box.top) / box.height) * strokes.height;
    const radius = Math.max((part(".size").value / 200) * Math.max(strokes.width, strokes.height), 1);
    const from = last ?? { x, y };
    const dabs = Math.max(Math.ceil((4 * Math.hypot(x - from.x, y - from.y)) / radius), 1);
    context.globalCompositeOperation = part(".erase").checked ? "destination-out" : "source-over";
    for (let k = 1; k <= dabs; k++) {
      dab(from.x + ((x - from.x) * k) / dabs, from.y + ((y - from.y) * k) / dabs, radius);
    }
    last = { x, y };
    shadeUnmasked(shade, strokes);
  }

  shade.onpointerdown = (event) => {
    shade.setPointerCapture(event.pointerId);
    paintTo(event);
  };
  shade.onpointermove = (event) => last && paintTo(event);
  shade.onpointerup = shade.onpointercancel = () => (last = null);
  part(".cancel").onclick = () => dialog.close();
  part(".clear").onclick = () => {
    context.clearRect(0, 0, strokes.width, strokes.height);
    shadeUnmasked(shade, strokes);
  };
  part(".done").onclick = async () => {
    dialog.close();
    const { data } = context.getImageData(0, 0, strokes.width, strokes.height);
    const painted = data.some((value, k) => k % 4 === 3 && value > 127);
    try {
      const mask = painted ? await uploadFile(await maskPicture(strokes), ".png") : null;
      Object.assign(pick, { mask, strokes: painted ? strokes : null });
      setPicks({});
    } catch (error) {
      showNote(`The mask was not saved: ${error.message}`, true);
    }
  };
}
