// The programs of `whatif demo`, and the way through the one that is a sketch.
import { $, button, list } from "./dom.js";
import { buildRequest } from "./link.js";
import { builds, findings, isAtFault, isRunning, program } from "./session.js";
import { derived, effect } from "./signal.js";

const FAN = "DeskFan.ino";

/** Words between stars are bold. */
const FAN_HINTS = {
  start: "This sketch has a bug. Press *Run* and drag the temperature on the right, or press *Suggest paths* to see all that it can do.",
  running: "Drag the temperature, press the button or unplug the sensor. Does every temperature work? *Check* tries them all.",
  check: "Each path is one thing that the fan can do. Does every temperature work? Press *Check*.",
  found: "That is the bug: from 40 °C on, *level* is past the end of *speeds*. Try your own sketch with *whatif debug*.",
};

const demos = derived(() => builds.value?.demos ?? []);

effect(() => {
  const hasDemos = demos.value.length > 0;
  [$("#demos").hidden, $("#program").hidden] = [!hasDemos, demos.value.some(([name]) => name === program.value?.name)];
  const isOpen = (/** @type {string} */ name) => name === program.value?.name;
  const buttons = list($("#demos"), demos.value, ([name, title]) => button(title, () => isOpen(name) || buildRequest("open_demo", { name })));
  buttons.forEach((element, index) => (element.ariaPressed = String(isOpen(demos.value[index][0]))));
});

/** What to try next, in the demo of the fan. */
export const fanHint = derived(() => {
  if (demos.value.length === 0 || program.value?.name !== FAN) return null;
  const report = findings.value?.report;
  if (isAtFault.value || (report?.question === "check" && report.leads.length > 0)) return FAN_HINTS.found;
  return isRunning.value ? FAN_HINTS.running : report ? FAN_HINTS.check : FAN_HINTS.start;
});
