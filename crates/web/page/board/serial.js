// The serial monitor. It shows the branch up to the shown node, so going back takes lines away.
import { $, find, h, list } from "../dom.js";
import { resource, setting, versions } from "../link.js";
import { circuit, isRunning, moment, program, selected } from "../session.js";
import { derived, effect, whenever } from "../signal.js";

/** @type {Record<string, string>} */
const ENDINGS = { none: "", newline: "\n", return: "\r", both: "\r\n" };
/** The view follows new lines while it is within so many pixels of its end. */
const NEAR_END = 30;

const [view, waiting] = [$("#serial-lines"), $("#serial-waiting")];
const field = find("#serial-form input", HTMLInputElement);

export const lineEnding = () => ENDINGS[find("#line-ending", HTMLSelectElement).value];

const isUsed = derived(() => Boolean(circuit.value?.uses_serial));
const serial = resource("serial", [versions.moment], () => (isUsed.value ? { node: selected.value } : null));

effect(() => {
  $("#serial").hidden = $("#serial-splitter").hidden = !isUsed.value;
  $("#serial-form").hidden = $("#line-ending").hidden = !circuit.value?.reads_serial;
});

effect(() => {
  const isAtEnd = view.scrollHeight - view.scrollTop - view.clientHeight < NEAR_END;
  list(view, serial.value?.lines ?? [], ({ text, is_received }) => h("div", is_received ? "received" : "printed", text));
  if (isAtEnd) view.scrollTop = view.scrollHeight;
});

/** @type {string[]} */
const history = [];
let recalled = 0;

$("#serial-form").addEventListener("submit", async (event) => {
  event.preventDefault();
  const [line, text] = [field.value, field.value + lineEnding()];
  if (!text || !(await setting("send", { text }))) return;
  if (line && history.at(-1) !== line) history.push(line);
  recalled = history.length;
  if (field.value === line) field.value = "";
  if (!isRunning.peek()) waiting.textContent = "Sent. Press Run, and the sketch can read it.";
  view.scrollTop = view.scrollHeight;
});

field.addEventListener("keydown", (event) => {
  if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
  event.preventDefault();
  recalled = Math.max(0, Math.min(history.length, recalled + (event.key === "ArrowUp" ? -1 : 1)));
  field.value = history[recalled] ?? "";
});

whenever(derived(() => `${isRunning.value || moment.value?.node} ${program.value?.name}`), () => (waiting.textContent = ""));
