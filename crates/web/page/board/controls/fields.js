// The controls of texts, dates and named values, and of things that happen once.
import { h } from "../../dom.js";
import { setting } from "../../link.js";
import { caption } from "./control.js";
/** @import { PartControl, Sensor } from "../../types.js" */
/** @import { Channel, Control } from "./control.js" */

const NOTHING = "none";
/** The ports of `SoftwareSerial` are numbered from here on, in the order in which the sketch makes them. */
const FIRST_SOFTWARE_PORT = 4;
let listCount = 0;

/**
 * A text is typed without quotes. One in quotes, or bytes such as x"01 FF", is taken as it is.
 * @param {string} typed
 * @param {PartControl} part
 */
function toValue(typed, { notation, choices }) {
  if (notation === "key" && typed.length === 1) return `'${typed}'`;
  if (notation !== "text" || /^x?".*"$/.test(typed)) return typed;
  return !typed && choices.some(([value]) => value === NOTHING) ? NOTHING : JSON.stringify(typed);
}

/**
 * @param {string} value
 * @param {PartControl} part
 */
function toTyped(value, { notation }) {
  if (notation !== "text") return value;
  if (value === NOTHING) return "";
  return /^"[^\\]*"$/.test(value) ? value.slice(1, -1) : value;
}

/**
 * @param {string} name
 * @param {PartControl} part
 */
function makeField(name, { notation, values_text }) {
  const type = notation === "date" || notation === "time" ? notation : "text";
  return h("input", { type, className: "code grow", ariaLabel: name, title: values_text, autocomplete: "off", spellcheck: false });
}

/**
 * @param {string} name
 * @param {[string, string][]} choices
 */
const makeSelect = (name, choices) => h("select", { className: "grow", ariaLabel: name }, ...choices.map(([value, text]) => h("option", { value }, text)));

/**
 * @param {Sensor} sensor
 * @param {PartControl} part
 * @param {Channel} channel
 * @returns {Control}
 */
export function makeTyped(sensor, part, channel) {
  const field = makeField(`${channel.purpose} value of ${sensor.label}`, part);
  field.onchange = () => (field.value || part.notation === "text") && channel.hold(toValue(field.value, part));
  const show = (/** @type {string} */ value) => void (field.matches(":focus") || (field.value = toTyped(value, part)));
  return { element: h("div", "row halves", caption(sensor, channel), field), show };
}

/**
 * @param {Sensor} sensor
 * @param {PartControl} part
 * @param {Channel} channel
 * @returns {Control}
 */
export function makeChoice(sensor, { choices }, channel) {
  const name = `${channel.purpose} ${sensor.label}`;
  if (choices.map(([value]) => value).sort().join() === "false,true") {
    const [box, meaning] = [h("input", { type: "checkbox", role: "switch", ariaLabel: name }), h("small", "clip")];
    box.onchange = () => channel.hold(String(box.checked));
    const show = (/** @type {string} */ value) => ([box.checked, meaning.textContent] = [value === "true", choices.find((it) => it[0] === value)?.[1] ?? ""]);
    return { element: h("div", "row", caption(sensor, channel), meaning, box), show };
  }
  const select = makeSelect(name, choices);
  select.onchange = () => channel.hold(select.value);
  return { element: h("div", "row halves", caption(sensor, channel), select), show: (value) => (select.value = value) };
}

/**
 * The named values beside a range or a text, such as the ways in which a request can fail.
 * @param {Sensor} sensor
 * @param {[string, string][]} choices
 * @param {Channel} channel
 * @returns {Control}
 */
export function makeNamedValues({ label }, choices, { purpose, hold }) {
  const buttons = choices.map(([value, text]) => h("button", { value, onclick: () => hold(value), ariaLabel: `${purpose} ${label}: ${text}` }, text));
  return { element: h("div", "row choices", ...buttons), show: (value) => buttons.forEach((it) => (it.ariaPressed = String(it.value === value))) };
}

/**
 * A button for something that the program reads once, with the text or the value that it brings.
 * @param {Sensor} sensor
 * @param {PartControl} part
 * @param {Channel} channel
 * @returns {Control}
 */
export function makeEvent(sensor, part, channel) {
  const name = `${channel.purpose} value of ${sensor.label}`;
  const others = part.choices.filter(([value]) => value !== part.resting);
  const field = part.is_typed ? makeField(name, part) : others.length > 1 ? makeSelect(name, others) : null;
  const examples = h("datalist", { id: `examples-${++listCount}` }, ...part.examples.map((value) => h("option", { value })));
  if (field instanceof HTMLInputElement) {
    field.setAttribute("list", examples.id);
    [field.value, field.required] = [part.examples[0] ?? "", true];
  }
  const action = h("button", "", part.event);
  const element = field ? h("form", "event", caption(sensor, channel), h("div", "row", field, examples, action)) : h("form", "row", caption(sensor, channel), action);
  element.onsubmit = (event) => {
    event.preventDefault();
    channel.once?.(field instanceof HTMLInputElement ? toValue(field.value, part) : (field?.value ?? others[0]?.[0] ?? part.resting));
  };
  return { element, show() {} };
}

/**
 * A line for a serial port other than `Serial`.
 * @param {Sensor} sensor
 * @param {() => string} lineEnding
 * @returns {Control}
 */
export function makePort({ label }, lineEnding) {
  const port = Number(/\d+/.exec(label)?.[0]);
  const name = port < FIRST_SOFTWARE_PORT ? `Serial${port}` : `SoftwareSerial${port > FIRST_SOFTWARE_PORT ? ` ${port - FIRST_SOFTWARE_PORT + 1}` : ""}`;
  const field = h("input", { className: "code grow", ariaLabel: `Line for ${name}`, placeholder: "Type a line", autocomplete: "off", spellcheck: false });
  const element = h("form", "event", h("strong", { title: label }, name), h("div", "row", field, h("button", "", "Send")));
  element.onsubmit = async (event) => {
    event.preventDefault();
    if (await setting("send", { label, text: field.value + lineEnding() })) field.value = "";
  };
  return { element, show() {} };
}
