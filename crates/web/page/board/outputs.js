// What the program drives: displays, lamps, motors and servos. They are there before it has run.
import { $, h, list } from "../dom.js";
import { circuit, moment } from "../session.js";
import { effect } from "../signal.js";
import { picture } from "./display.js";
import { drawing, setLevel, wordsOf } from "./drawings.js";
import { makeLcd, makePartView } from "./faces.js";
/** @import { PartView, PinView } from "../types.js" */
/** @import { Drawing } from "./drawings.js" */

const COLOURS = ["red", "green", "blue", "yellow", "orange", "white"];
const WARNINGS = ["error", "fault", "alarm", "warning"];
const MOTORS = ["fan", "motor", "pump", "blower"];
const SOUNDERS = ["buzzer", "buzz", "piezo", "speaker", "siren", "beeper"];

/** @typedef {{ number: number, label: string, name: string | null, sounds: boolean }} Lamp */

/**
 * Only the sketch's name for a pin says what is on it. Anything else is drawn as an LED.
 * @param {Lamp} lamp
 */
function makeLamp({ label, name, sounds }) {
  const words = wordsOf(name);
  const says = (/** @type {string[]} */ any) => any.find((word) => words.includes(word));
  /** @type {Drawing} */
  const shape = sounds ? "buzzer" : says(["led", "lamp", "light"]) ? "led" : says(SOUNDERS) ? "buzzer" : says(MOTORS) ? "fan" : "led";
  const figure = h("span", { role: "img" }, drawing(shape));
  const title = h("strong", "clip", name ?? `Pin ${label}`);
  return h("div", `pin ${says(COLOURS) ?? (says(WARNINGS) ? "red" : "")}`, figure, title, h("small", "clip"));
}

/**
 * @param {HTMLElement} element
 * @param {Lamp} lamp
 * @param {PinView | undefined} state
 */
function showLamp(element, { label, name }, state) {
  const { kind, level, value } = state ?? { level: 0 };
  const text = kind ? { level: level ? "HIGH" : "LOW", pwm: `${Math.round(100 * level)}% PWM`, tone: `${value} Hz` }[kind] : "not set";
  const [figure, , caption] = element.children;
  if (figure.ariaLabel === `Pin ${label}: ${text}`) return;
  setLevel(element, level);
  element.classList.toggle("on", level > 0);
  element.title = `${name ? `${name}, pin` : "Pin"} ${label}: ${text}${kind === "pwm" ? `, written as ${value}` : ""}`;
  figure.ariaLabel = `Pin ${label}: ${text}`;
  caption.textContent = name ? `pin ${label} · ${text.replace(" PWM", "")}` : text;
}

effect(() => {
  const [states, known] = [moment.value?.pins ?? [], circuit.value?.pins ?? []];
  const servoPins = new Set((circuit.value?.servos ?? []).map(([pin]) => pin));
  const stateOf = (/** @type {number} */ pin) => states.find(({ number }) => number === pin);
  const expected = known.filter(({ number, is_output }) => is_output && !servoPins.has(number));
  const numbers = [...new Set([...expected, ...states].map(({ number }) => number))].sort((one, other) => one - other);
  const lamps = numbers.map((number) => {
    const [pin, state] = [known.find((it) => it.number === number), stateOf(number)];
    return { number, label: pin?.label ?? state?.name ?? "", name: pin?.name ?? null, sounds: state?.kind === "tone" };
  });
  list($("#pins"), lamps, makeLamp).forEach((element, index) => showLamp(element, lamps[index], stateOf(lamps[index].number)));
});

/** @typedef {{ pin: number, name: string | undefined } | { label: string, text: string }} Part */

/** @param {Part} part */
function makePart(part) {
  if ("label" in part) return h("div", "part", h("span", "", part.label), h("code", "grow", part.text));
  const name = part.name && part.name !== `servo ${part.pin}` && h("strong", "", `${part.name} `);
  return h("div", "part servo", drawing("servo"), h("span", "grow clip", name, h("small", "", `Servo on pin ${part.pin}`)), h("code", ""));
}

effect(() => {
  const { servos = [], keyboard, mouse } = moment.value?.parts ?? {};
  const names = new Map(circuit.value?.servos);
  const pins = [...new Set([...names.keys(), ...servos.map(({ pin }) => pin)])];
  /** @type {Part[]} */
  const shown = pins.map((pin) => ({ pin, name: names.get(pin) }));
  if (moment.value?.buzzer) shown.push({ label: "Buzzer", text: `${moment.value.buzzer} Hz` });
  if (keyboard) shown.push({ label: "Typed", text: keyboard.typed + keyboard.held.map((key) => ` [holding ${key}]`).join("") });
  if (mouse) shown.push({ label: "Mouse", text: `x ${mouse.x}, y ${mouse.y}, wheel ${mouse.wheel}, buttons ${mouse.buttons}` });
  const elements = list($("#parts"), shown, makePart);
  pins.forEach((pin, index) => {
    const degrees = servos.find((servo) => servo.pin === pin)?.degrees;
    setLevel(elements[index], (degrees ?? 90) / 180);
    elements[index].children[2].textContent = degrees === undefined ? "not attached" : `${degrees}°`;
  });
});

effect(() => {
  const shown = new Map((circuit.value?.displays ?? []).map((view) => [view.name, view]));
  for (const view of [...(moment.value?.displays ?? []), ...(picture.value?.outputs ?? [])]) {
    // A display that is off stays where it is.
    shown.set(view.name, { ...view, face: view.face ?? shown.get(view.name)?.face ?? null });
  }
  const rows = (moment.value?.parts?.lcd ?? circuit.value?.lcd)?.rows;
  /** @type {(PartView | string[])[]} */
  const views = [...(rows ? [rows] : []), ...[...shown.values()].filter(({ face }) => face)];
  list($("#faces"), views, (view) => (Array.isArray(view) ? makeLcd(view, true) : makePartView(view)));
  list($("#sent"), [...shown.values()].filter(({ face }) => !face), makePartView);
});
