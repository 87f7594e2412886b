// The inputs that are held at a value, on any board and in searches.
import { $, find, h, list, onEntry } from "../dom.js";
import { iconButton } from "../icons.js";
import { setting } from "../link.js";
import { settings, status } from "../session.js";
import { derived, effect } from "../signal.js";
import { makeControl, shapeOf, showValue, simulatedValue } from "./controls/choose.js";
/** @import { Sensor } from "../types.js" */

const field = find("#mocks form input", HTMLInputElement);
const sensors = derived(() => settings.value?.sensors ?? []);
const firstUnmocked = () => sensors.value.find(({ mock, is_used }) => is_used && !mock);

/** @param {Sensor} sensor */
function makeMock(sensor) {
  const { label } = sensor;
  const control = makeControl(sensor, { purpose: "Mock", hold: (value) => setting("mock", { label, value }) });
  return h("div", "mock", control, iconButton("close", `Remove the mock of ${label}`, () => setting("unmock", { label })));
}

effect(() => {
  const mocked = sensors.value.filter(({ mock }) => mock);
  const elements = list($("#mocks > div"), mocked.map(shapeOf), makeMock);
  mocked.forEach(({ part, mock }, index) => showValue(elements[index].children[0], part?.mock ?? String(mock?.value)));
  list($("#sensor-labels"), sensors.value.map(({ label }) => label), (value) => h("option", { value }));
  field.placeholder = firstUnmocked()?.label ?? "A read to hold";
});

// On a real board, a mock is the only way to set an input.
const isNeeded = derived(() => status.value?.is_simulated === false || sensors.value.some(({ mock }) => mock));
effect(() => void (isNeeded.value && (find("#mocks", HTMLDetailsElement).open = true)));

onEntry("#mocks form", (text) => {
  const [label, given] = (text || (firstUnmocked()?.label ?? "")).split(/=(.*)/s).map((part) => part.trim());
  const known = sensors.peek().find((sensor) => sensor.label === label);
  if (!label) return field.focus();
  return setting("mock", { label, value: given ?? (known ? simulatedValue(known) : "0") });
});
