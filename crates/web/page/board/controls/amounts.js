// The controls of numbers: a knob, a thermometer or a gauge with a slider, and a rotary encoder.
import { h } from "../../dom.js";
import { iconButton } from "../../icons.js";
import { drawing, setLevel } from "../drawings.js";
import { caption, makeDraggable, spokenName } from "./control.js";
/** @import { Sensor } from "../../types.js" */
/** @import { Drawing } from "../drawings.js" */
/** @import { Channel, Control } from "./control.js" */

const PIXELS_FOR_ALL = 160;
const PIXELS_PER_COUNT = 4;
const COUNTS_PER_TURN = 80;
/** An echo from five metres takes about so many microseconds. */
const LONGEST_USUAL_PULSE = 30_000;

/** @type {Record<string, Drawing | undefined>} */
const BY_UNIT = { "°C": "thermometer", "°F": "thermometer", "%": "drop", cm: "sonar", in: "sonar", µs: "sonar" };

/**
 * @param {Sensor} sensor
 * @returns {Drawing}
 */
function shapeOf({ label, part, pin }) {
  if (label.startsWith("pulseIn")) return "sonar";
  const shape = BY_UNIT[part?.slider?.unit ?? ""];
  return pin ? "knob" : !shape || (shape === "drop" && !/humid|moist/i.test(label)) ? "gauge" : shape;
}

/**
 * @param {Sensor} sensor
 * @param {Channel} channel
 * @returns {Control}
 */
export function makeAmount(sensor, channel) {
  const { part, label } = sensor;
  const whole = { min: Math.max(sensor.min, Number.MIN_SAFE_INTEGER), max: Math.min(sensor.max, Number.MAX_SAFE_INTEGER), step: 1, unit: "" };
  const { min, max, step, unit } = part?.slider ?? whole;
  const limits = { min: String(min), max: String(max), step: String(step) };
  const shape = shapeOf(sensor);
  const figure = drawing(shape);
  const slider = h("input", { type: "range", className: `grow ${shape}`, ariaLabel: spokenName(sensor, channel.purpose), ...limits });
  const field = h("input", { className: "code amount", ariaLabel: `${channel.purpose} value of ${label}`, title: part?.values_text ?? `${min}..${max}` });
  // The reading of a pin has no unit that says which end of its range matters.
  const top = !part && h("input", { type: "number", className: "limit", ariaLabel: `Upper end of the slider of ${label}`, title: "Lower this for finer control", ...limits });
  const element = h("div", "amount-control", figure, h("div", "row", caption(sensor, channel), field, unit && h("small", "", unit)), h("div", "row", slider, top));
  const share = (/** @type {number} */ value) => (value - min) / (Number(slider.max) - min || 1);
  const draw = () => setLevel(element, share(slider.valueAsNumber));
  const send = () => (draw(), channel.hold((field.value = slider.value)));
  slider.oninput = send;
  field.onchange = () => channel.hold(field.value);
  if (top) {
    slider.max = top.value = String(shape === "sonar" ? Math.min(max, Math.max(min, LONGEST_USUAL_PULSE)) : max);
    top.onchange = () => ((slider.max = top.value = top.value && top.checkValidity() ? top.value : limits.max), draw());
  }
  makeDraggable(figure, () => slider.valueAsNumber, (start, pixels) => {
    slider.valueAsNumber = start + (pixels / PIXELS_FOR_ALL) * (Number(slider.max) - min);
    send();
  });
  const show = (/** @type {string} */ value) => {
    if (slider.matches(":active") || figure.matches(":active")) return;
    const isReading = Number(value) >= min && Number(value) <= max;
    if (!field.matches(":focus")) field.value = value;
    if (isReading) slider.value = value;
    element.classList.toggle("failing", !isReading);
    draw();
  };
  return { element, show };
}

/**
 * @param {Sensor} sensor
 * @param {Channel} channel
 * @returns {Control}
 */
export function makeEncoder(sensor, channel) {
  const { label, min, max } = sensor;
  const figure = drawing("encoder");
  const field = h("input", { type: "number", className: "code amount", ariaLabel: `${channel.purpose} ${label}`, min: String(min), max: String(max) });
  const count = () => field.valueAsNumber || 0;
  const turnTo = (/** @type {number} */ wanted) => channel.hold((field.value = String(Math.max(min, Math.min(max, Math.round(wanted))))));
  const [left, right] = [iconButton("minus", `Turn ${label} back`, () => turnTo(count() - 1)), iconButton("plus", `Turn ${label} on`, () => turnTo(count() + 1))];
  const element = h("div", "row", figure, caption(sensor, channel), left, field, right);
  field.onchange = () => turnTo(count());
  makeDraggable(figure, count, (start, pixels) => void turnTo(start + pixels / PIXELS_PER_COUNT));
  const show = (/** @type {string} */ value) => {
    if (!field.matches(":focus")) field.value = value;
    setLevel(element, Number(value) / COUNTS_PER_TURN);
  };
  return { element, show };
}
