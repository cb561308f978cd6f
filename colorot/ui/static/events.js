// Requests to the server and frames from it. The other scripts share this scope.

const colorot = (window.colorot = {});
const triggers = {};
const outbox = {};
const receivers = {};
let stamps = 0;

/** Fire the named Gradio event. Gives the stamp that its frames will carry. */
function send(name, message = {}) {
  outbox[name] = { ...message, stamp: ++stamps };
  triggers[name]();
  return stamps;
}

colorot.outgoing = (name) => outbox[name];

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
