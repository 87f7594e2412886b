// The control of a part's input, in its own units: a slider or a field, and its named values.
import { h } from "../dom.js";
/** @import { PartControl } from "../types.js" */

/** @typedef {Pick<PartControl, "slider" | "choices" | "is_typed" | "values_text">} PartScale */

/**
 * Returns the control, and the function that shows a value on it.
 * @param {string} label
 * @param {PartScale} scale
 * @param {string} purpose
 * @param {(value: string) => unknown} change
 * @param {HTMLElement} [extra]
 * @returns {[HTMLElement, (value: string) => void]}
 */
export function makePartControl(label, { slider: range, choices, is_typed, values_text }, purpose, change, extra) {
  const limits = range && { min: String(range.min), max: String(range.max), step: String(range.step) };
  const slider = limits && h("input", { type: "range", className: "grow", ariaLabel: `${purpose} ${label}`, ...limits });
  const field = h("input", { type: "text", className: is_typed ? "code grow" : "code amount", ariaLabel: `${purpose} value of ${label}`, title: values_text });
  const buttons = choices.map(([value, text]) => h("button", { value, onclick: () => change(value), ariaLabel: `${purpose} ${label}: ${text}` }, text));
  if (slider) slider.oninput = () => change((field.value = slider.value));
  field.onchange = () => change(field.value);
  const element = h("div", "sensor in-units", h("div", "row", h("code", { className: "grow clip", title: label }, label), extra));
  if (slider) element.append(h("div", "row", slider, field, h("small", "", range.unit)));
  if (is_typed || buttons.length > 0) element.append(h("div", "row choices", ...(is_typed ? [field] : []), ...buttons));
  const show = (/** @type {string} */ value) => {
    for (const button of buttons) button.ariaPressed = String(button.value === value);
    if (!field.matches(":focus")) field.value = value;
    if (slider && !slider.matches(":active") && Number.isFinite(Number(value))) slider.value = value;
  };
  return [element, show];
}
