// What all controls of inputs have in common.
import { h } from "../../dom.js";
/** @import { Sensor } from "../../types.js" */

/**
 * Where a control's values go: to the simulated board, or to a mock.
 * @typedef {object} Channel
 * @property {"Simulated" | "Mock"} purpose
 * @property {(value: string) => unknown} hold Sets what every read gives from now on.
 * @property {(value: string) => unknown} [once] Sets what the next read gives. A mock cannot.
 */

/** @typedef {{ element: HTMLElement, show(value: string): void }} Control */

/** The variable that a part's input is read on, as `air` in `air.readTemperature()`. */
export const objectOf = (/** @type {Sensor} */ { label, part }) => (part?.class ? label.slice(0, label.split("(")[0].lastIndexOf(".")) : "");

/**
 * What an input is called. On its part's card, the variable goes without saying.
 * @param {Sensor} sensor
 * @param {Channel} channel
 */
export function caption(sensor, { purpose }) {
  const { label, pin } = sensor;
  const object = purpose === "Simulated" ? objectOf(sensor) : "";
  if (!pin || purpose === "Mock") return h("code", { className: "grow clip", title: label }, object ? label.slice(object.length + 1) : label);
  const name = h("strong", "", pin.name ?? `Pin ${pin.label}`);
  return h("span", { className: "grow clip", title: label }, name, pin.name && h("small", "", ` pin ${pin.label}`));
}

/**
 * The name by which a screen reader knows a control.
 * @param {Sensor} sensor
 * @param {string} start
 */
export const spokenName = ({ label, pin }, start) => `${start} ${label}${pin?.name ? `, ${pin.name}` : ""}`;

/**
 * Lets a drawing be dragged. Up and right are more.
 * @param {SVGElement} figure
 * @param {() => number} start Gives the value at the start of a drag.
 * @param {(start: number, pixels: number) => void} move
 */
export function makeDraggable(figure, start, move) {
  let [origin, value] = [0, 0];
  figure.classList.add("draggable");
  figure.onpointerdown = (event) => {
    event.preventDefault();
    figure.setPointerCapture(event.pointerId);
    [origin, value] = [event.clientX - event.clientY, start()];
  };
  figure.onpointermove = ({ pointerId, clientX, clientY }) => void (figure.hasPointerCapture(pointerId) && move(value, clientX - clientY - origin));
}
