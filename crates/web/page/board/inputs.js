// What the program reads on the simulated board: a control for each pin, and a card for each part.
import { $, button, find, h, list } from "../dom.js";
import { command, resource, setting } from "../link.js";
import { isRunning, isSimulated, moment, selected, settings } from "../session.js";
import { derived, effect } from "../signal.js";
import { isPort, makeControl, shapeOf, showValue, simulatedValue } from "./controls/choose.js";
import { objectOf } from "./controls/control.js";
/** @import { Sensor } from "../types.js" */

/** A board's clock runs by itself, and `Serial` has its monitor. */
const WITHOUT_CONTROL = /^(millis|micros|Serial\.\w+)\(|^Uart\.\w+\(\)/;
/** These are seldom set by hand. The last are the reads of a pin that is not known yet. */
const SELDOM_SET = /^(random|random_int|sym_int|heap_used|display_\w+|(EEPROM|SPI|Wire)\.\w+)\(|\.getState\(|^(digitalRead|analogRead|pulseIn)\(\)/;

const NETWORK = /^(WiFi|WebServer|PubSubClient|HTTPClient|MDNS|NTP|Ping|ArduinoOTA)/;

/** What the switch that makes a part fail says, by the part's class. */
const FAILURES = /** @type {const} */ ([
  [/^(WebServer|Preferences|WiFiManager|IrReceiver)/, ""],
  [NETWORK, "Offline"],
  [/^SD$/, "Card removed"],
  [/./, "Unplugged"],
]);

/** @param {Sensor} sensor */
const failureOf = ({ part }) => part?.choices.find(([value]) => value === "WL_DISCONNECTED")?.[0] ?? part?.failure ?? null;

/** Whether an input says only how a call went, which the card's switch is mostly enough for. */
const isDetail = (/** @type {Sensor} */ { label, part }) =>
  Boolean(part && !part.slider && !part.is_typed && !part.event && (part.failure || /\.state\(/.test(label)));

const sensors = derived(() => settings.value?.sensors ?? []);

/**
 * The part whose card an input is on. One that goes by its class joins the only variable of that class.
 * @param {Sensor} sensor
 */
function cardOf(sensor) {
  const [own, kind] = [objectOf(sensor), sensor.part?.class];
  const variables = new Set(sensors.peek().filter(({ part }) => part?.class === kind).map(objectOf).filter((name) => name !== kind));
  return own === kind && variables.size === 1 ? [...variables][0] : own;
}

/**
 * What a hand works comes first: parts, then pins, then the network and what can only fail.
 * @param {Sensor[]} inputs
 */
const rank = (inputs) => (!inputs[0].part ? 1 : inputs.every(isDetail) || NETWORK.test(inputs[0].part.class) ? 2 : 0);

/** @param {Sensor} sensor */
function makeSimulated(sensor) {
  const { label } = sensor;
  const send = (/** @type {string} */ name) => (/** @type {string} */ value) => setting(name, { label, value });
  const element = makeControl(sensor, { purpose: "Simulated", hold: send("simulate"), once: send("give_once") });
  element.dataset.label = label;
  return element;
}

const shownNode = derived(() => (isRunning.value && !selected.value ? null : (moment.value?.node ?? null)));
const lastReads = resource("last_reads", [], () => (shownNode.value ? { node: shownNode.value } : null));

/**
 * A control says what comes next. On a branch that a search found, the program has read something else.
 * @param {Sensor} sensor
 */
function remarkOn({ label, part, pin, max, mock, simulated, resting }) {
  if (mock) return "A mock holds this input.";
  const read = shownNode.value ? lastReads.value?.find((it) => it.label === label) : undefined;
  if (!read || isPort({ label }) || (part?.notation === "text" && read.value >= 0 ? read.text === part.simulated : read.value === (simulated ?? resting))) return "";
  return `Last read on this branch: ${pin && max === 1 ? (read.value ? "HIGH" : "LOW") : read.text}`;
}

/** By label, what an input gave before its part was unplugged. */
const beforeFailure = new Map();

/**
 * @param {Sensor[]} inputs
 * @param {boolean} fails
 */
function unplug(inputs, fails) {
  for (const sensor of sensors.peek().filter((it) => inputs.some(({ label }) => label === it.label) && failureOf(it))) {
    const { label, part } = sensor;
    if (fails && part?.simulated !== failureOf(sensor)) beforeFailure.set(label, part?.simulated);
    void setting("simulate", { label, value: fails ? failureOf(sensor) : (beforeFailure.get(label) ?? part?.resting) });
  }
}

/** @param {Sensor[]} inputs Those of one part. */
function makeCard(inputs) {
  const [object, kind] = [cardOf(inputs[0]), inputs[0].part?.class ?? ""];
  const word = inputs.some(failureOf) && FAILURES.find(([pattern]) => pattern.test(kind))?.[1];
  const box = h("input", { type: "checkbox", role: "switch", className: "fails", ariaLabel: `${word}: ${object}` });
  box.onchange = () => unplug(inputs, box.checked);
  const title = h("span", "grow clip", h("strong", "", object), kind !== object && h("small", "", ` ${kind}`));
  // A message is sent once its other fields are filled in.
  const ordered = inputs.toSorted((one, other) => Number(Boolean(one.part?.event)) - Number(Boolean(other.part?.event)));
  const details = ordered.filter(isDetail).map(makeSimulated);
  const element = h("div", { className: "part-card", role: "group", ariaLabel: object }, h("div", "row", title, word ? h("label", "row", h("small", "", word), box) : null));
  element.append(...ordered.filter((it) => !isDetail(it)).map(makeSimulated));
  if (details.length > 0 && !(word && inputs.length === 1)) element.append(h("details", "", h("summary", "", "More"), h("div", "", ...details)));
  return element;
}

const shown = derived(() => {
  const used = sensors.value.filter(({ label, is_used }) => is_used && !WITHOUT_CONTROL.test(label));
  const portOf = (/** @type {Sensor} */ sensor) => isPort(sensor) && sensor.label.split("(")[1];
  return used.filter((sensor) => !isPort(sensor) || sensor === used.find((it) => portOf(it) === portOf(sensor)));
});

effect(() => {
  const seldom = shown.value.filter(({ label }) => SELDOM_SET.test(label));
  /** @type {Map<string, Sensor[]>} */
  const groups = new Map();
  for (const sensor of shown.value.filter((it) => !seldom.includes(it))) {
    const key = cardOf(sensor) || sensor.label;
    groups.set(key, [...(groups.get(key) ?? []), sensor]);
  }
  [$("#simulated").hidden, $("#other-inputs").hidden] = [!isSimulated.value || shown.value.length === 0, seldom.length === 0];
  const all = [...groups.values()].sort((one, other) => rank(one) - rank(other));
  const cards = list($("#controls-of-inputs"), all.map((inputs) => inputs.map(shapeOf)), (inputs) => (objectOf(inputs[0]) ? makeCard(inputs) : makeSimulated(inputs[0])));
  list($("#other-inputs > div"), seldom.map(shapeOf), makeSimulated);

  all.forEach((inputs, index) => {
    const box = cards[index].querySelector("input.fails");
    if (box instanceof HTMLInputElement) box.checked = inputs.filter(failureOf).every((it) => it.part?.simulated === failureOf(it));
  });
  // A keypad shows its waiting keys only until the program has moved.
  void shownNode.value;
  for (const element of $("#simulated").querySelectorAll(".sensor")) {
    const sensor = shown.value.find(({ label }) => label === element.getAttribute("data-label"));
    if (!sensor) continue;
    showValue(element, simulatedValue(sensor));
    element.classList.toggle("overruled", sensor.mock !== null);
    const remark = remarkOn(sensor);
    if (remark !== (element.getAttribute("data-remark") ?? "")) element.setAttribute("data-remark", remark);
  }
});

effect(() => ($("#inputs-note").textContent = isRunning.value ? "" : "read while the program runs"));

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
effect(() => $("#board").classList.toggle("running", isRunning.value));
