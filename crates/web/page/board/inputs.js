// What the program reads: the simulated board's controls, interrupts, and mocks.
import { $, button, find, h, list, onEntry } from "../dom.js";
import { iconButton } from "../icons.js";
import { command, setting } from "../link.js";
import { isRunning, moment, settings, status } from "../session.js";
import { derived, effect } from "../signal.js";
import { makePartControl } from "./part_input.js";
/** @import { Sensor } from "../types.js" */

/** A board's clock runs by itself. */
const CLOCKS = /^(millis|micros)\(/;

const sensors = derived(() => settings.value?.sensors ?? []);
const isSimulated = derived(() => status.value?.is_simulated ?? false);

/** @type {WeakMap<Element, (value: number) => void>} */
const setters = new WeakMap();

/** @type {WeakMap<Element, (value: string) => void>} */
const partSetters = new WeakMap();

/** @typedef {Pick<Sensor, "label" | "min" | "max">} Scale */

/**
 * A slider over a sensor's domain. Its upper end can be lowered, for finer control.
 * @param {Scale} scale
 * @param {string} purpose
 * @param {(value: string) => unknown} change
 * @param {HTMLElement} [extra]
 */
function makeSlider({ label, min, max }, purpose, change, extra) {
  const limits = { min: String(Math.max(min, Number.MIN_SAFE_INTEGER)), max: String(Math.min(max, Number.MAX_SAFE_INTEGER)) };
  const slider = h("input", { type: "range", className: "grow", ariaLabel: `${purpose} ${label}`, ...limits });
  const number = h("input", { type: "number", className: "code", ariaLabel: `${purpose} value of ${label}`, ...limits });
  const top = h("input", { type: "number", className: "limit", value: limits.max, ariaLabel: `Upper end of the slider of ${label}`, title: "Lower this for finer control", ...limits });
  slider.oninput = () => change((number.value = slider.value));
  number.onchange = () => change((slider.value = number.value, number.value));
  top.onchange = () => (slider.max = top.value = top.value && top.checkValidity() ? top.value : limits.max);
  const element = h(
    "div",
    "sensor",
    h("div", "row", h("code", { className: "grow clip", title: label }, label), number, extra),
    h("div", "row", h("small", "", limits.min), slider, top),
  );
  setters.set(element, (value) => {
    if (!slider.matches(":active") && !number.matches(":focus")) slider.value = number.value = String(value);
  });
  return element;
}

/**
 * A button that holds a digital input at its other level, and a switch that leaves it there.
 * @param {Scale} scale
 * @param {(value: string) => unknown} change
 */
function makeSwitch({ label }, change) {
  const box = h("input", { type: "checkbox", role: "switch", ariaLabel: `Simulated ${label}` });
  const push = h("button", { ariaLabel: `Press ${label}`, title: "Flips the input for as long as you hold it" }, "Press");
  let isHeld = false;
  const hold = (/** @type {boolean} */ holds) => {
    if (holds !== isHeld) [isHeld] = [holds, box.click()];
  };
  box.onchange = () => change(box.checked ? "1" : "0");
  push.onpointerdown = (event) => (push.setPointerCapture(event.pointerId), hold(true));
  push.onkeydown = ({ key }) => void ((key === " " || key === "Enter") && hold(true));
  push.onpointerup = push.onpointercancel = push.onkeyup = push.onblur = () => hold(false);
  const element = h("div", "sensor row", h("code", { className: "grow clip", title: label }, label), push, box);
  setters.set(element, (value) => void (isHeld || (box.checked = value !== 0)));
  return element;
}

/** @param {Sensor} sensor */
const scaleOf = ({ label, min, max, part }) => ({ label, min, max, part: part && { ...part, simulated: "", mock: null } });

/** @param {Parameters<typeof makePartControl>} details */
function makePart(...details) {
  const [element, show] = makePartControl(...details);
  partSetters.set(element, show);
  return element;
}

effect(() => {
  const shown = sensors.value.filter(({ label, is_used }) => is_used && !CLOCKS.test(label));
  $("#simulated").hidden = !isSimulated.value || shown.length === 0;
  const elements = list($("#simulated > div"), shown.map(scaleOf), (scale) => {
    const change = (/** @type {string} */ value) => setting("simulate", { label: scale.label, value });
    if (scale.part) return makePart(scale.label, scale.part, "Simulated", change);
    return scale.min === 0 && scale.max === 1 ? makeSwitch(scale, change) : makeSlider(scale, "Simulated", change);
  });
  shown.forEach(({ simulated, resting, mock, part }, index) => {
    if (part) partSetters.get(elements[index])?.(part.simulated);
    setters.get(elements[index])?.(simulated ?? resting);
    elements[index].classList.toggle("overruled", mock !== null);
    elements[index].title = mock ? "A mock holds this input" : "";
  });
});

const mockField = find("#mocks form input", HTMLInputElement);
const firstUnmocked = () => sensors.value.find(({ mock, is_used }) => is_used && !mock);

effect(() => {
  const mocked = sensors.value.filter(({ mock }) => mock);
  const elements = list($("#mocks > div"), mocked.map(scaleOf), (scale) => {
    const { label } = scale;
    const remove = iconButton("close", `Remove the mock of ${label}`, () => setting("unmock", { label }));
    const change = (/** @type {string} */ value) => setting("mock", { label, value });
    return scale.part ? makePart(label, scale.part, "Mock", change, remove) : makeSlider(scale, "Mock", change, remove);
  });
  mocked.forEach(({ part }, index) => partSetters.get(elements[index])?.(part?.mock ?? ""));
  mocked.forEach(({ mock }, index) => setters.get(elements[index])?.(mock?.value ?? 0));
  list($("#sensor-labels"), sensors.value.map(({ label }) => label), (value) => h("option", { value }));
  mockField.placeholder = firstUnmocked()?.label ?? "A read to hold";
});

onEntry("#mocks form", (text) => {
  const [label, given] = (text || (firstUnmocked()?.label ?? "")).split(/=(.*)/s).map((part) => part.trim());
  const known = sensors.peek().find((sensor) => sensor.label === label);
  if (!label) return mockField.focus();
  return setting("mock", { label, value: given ?? known?.part?.simulated ?? String(known?.simulated ?? known?.resting ?? 0) });
});

effect(() => {
  const interrupts = moment.value?.interrupts ?? [];
  $("#interrupts").hidden = interrupts.length === 0;
  list($("#interrupts > div"), interrupts, ({ label, event }) => {
    const fire = () => (isRunning.peek() && isSimulated.peek() ? setting("raise", { event }) : command("interrupt", { node: moment.peek()?.node, event }));
    return button(`Fire ${label}`, fire, { title: "Enters its handler here, as a new branch" });
  });
});

const pace = find("#pace input", HTMLInputElement);
pace.onchange = () => setting("pace", { is_paced: pace.checked });
effect(() => ([pace.checked, $("#pace").hidden] = [settings.value?.is_paced ?? false, !isSimulated.value]));
