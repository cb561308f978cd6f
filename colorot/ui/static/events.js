// Requests to the server and frames from it. The other scripts share this scope.

const colorot = (window.colorot = {});
const triggers = {};
const outbox = {};
const receivers = {}; // by event, what takes its frames
const failures = {}; // and what happens if it ends without an answer
let stamps = 0;

/** Fire the named Gradio event. Gives the stamp that its frames will carry. */
function send(name, message = {}) {
  const alreadyFired = name in outbox; // Gradio collects the message a moment later
  outbox[name] = { ...message, stamp: ++stamps };
  if (!alreadyFired) triggers[name]();
  return stamps;
}

colorot.outgoing = (name, values, spans) => {
  const message = outbox[name];
  delete outbox[name];
  const inRange = (value, span) => (span ? Math.min(Math.max(Number(value), span[0]), span[1]) : value);
  return [message, ...values.map((value, k) => inRange(value, spans[k]))];
};

colorot.failed = (name) =>
  failures[name]?.({ status: "The server did not answer, or is too busy. Please try again.", failed: true });

colorot.connect = (name, props, watch, trigger) => {
  triggers[name] = trigger;
  watch("value", () => props.value && receivers[name]?.(props.value));
};

colorot.showPower = (id, exponent) => {
  const label = document.querySelector(`#${id} [data-testid="block-info"]`);
  const value = (2 ** Math.round(exponent)).toLocaleString("en");
  label.textContent = `${label.textContent.split(" = ")[0]} = ${value}`;
};

/** An element whose content is only ever text, so a file's name cannot become markup. */
function make(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function showStatus(card, frame) {
  const status = card.querySelector(".status");
  status.textContent = frame.status;
  status.classList.toggle("failed", Boolean(frame.failed));
  card.setAttribute("aria-busy", Boolean(frame.running));
  card.querySelector(".stop").hidden = !frame.running;
}

function apiUrl(route) {
  return `${window.gradio_config.root.replace(/\/$/, "")}/gradio_api/${route}`;
}

function saveFile({ file, name }) {
  const link = make("a", "");
  link.href = apiUrl(`file=${encodeURIComponent(file)}`);
  link.download = name;
  link.click();
}
