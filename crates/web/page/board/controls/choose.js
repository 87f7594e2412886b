// Picks the control that fits an input.
import { h } from "../../dom.js";
import { lineEnding } from "../serial.js";
import { makeAmount, makeEncoder } from "./amounts.js";
import { makeKeypad, makePushButton } from "./buttons.js";
import { makeChoice, makeEvent, makeNamedValues, makePort, makeTyped } from "./fields.js";
/** @import { Sensor } from "../../types.js" */
/** @import { Channel, Control } from "./control.js" */

export const isPort = (/** @type {{ label: string }} */ { label }) => /^Uart\.\w+\(-?\d/.test(label);

/** An input without its values, which stays the same for as long as its control can. */
export const shapeOf = (/** @type {Sensor} */ sensor) => ({
  ...sensor,
  mock: null,
  simulated: null,
  part: sensor.part && { ...sensor.part, simulated: "", mock: null },
});

/** @param {Sensor} sensor */
export const simulatedValue = ({ part, simulated, resting }) => part?.simulated ?? String(simulated ?? resting);

/**
 * @param {Sensor} sensor
 * @param {Channel} channel
 * @returns {Control[]}
 */
function pieces(sensor, channel) {
  const { part, min, max } = sensor;
  if (channel.once && isPort(sensor)) return [makePort(sensor, lineEnding)];
  if (!part) return [min === 0 && max === 1 ? makePushButton(sensor, channel) : makeAmount(sensor, channel)];
  if (channel.once && part.notation === "key") return [makeKeypad(sensor, channel.once)];
  if (channel.once && part.event) return [makeEvent(sensor, part, channel)];
  if (part.class === "Encoder") return [makeEncoder(sensor, channel)];
  const isAllNamed = part.choices.length > max - min;
  if (isAllNamed || (!part.slider && !part.is_typed)) return [makeChoice(sensor, part, channel)];
  const main = part.slider ? makeAmount(sensor, channel) : makeTyped(sensor, part, channel);
  // A part's only failure has the switch on its card, and an empty field stands for no text.
  const isCovered = (/** @type {string} */ value) => (channel.once && part.class && value === part.failure) || (value === "none" && part.notation === "text");
  return part.choices.every(([value]) => isCovered(value)) ? [main] : [main, makeNamedValues(sensor, part.choices, channel)];
}

/** @type {WeakMap<Element, Control[]>} */
const controls = new WeakMap();

/**
 * @param {Sensor} sensor
 * @param {Channel} channel
 */
export function makeControl(sensor, channel) {
  const all = pieces(sensor, channel);
  const element = h("div", "sensor", ...all.map((piece) => piece.element));
  controls.set(element, all);
  return element;
}

/**
 * @param {Element} element As `makeControl` gave it.
 * @param {string} value
 */
export const showValue = (element, value) => controls.get(element)?.forEach((piece) => piece.show(value));
