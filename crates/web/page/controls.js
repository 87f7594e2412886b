// The toolbar, its keys, and the state of the target.
import { dialog } from "./dialogs.js";
import { $, button, fill, h } from "./dom.js";
import { icon, iconButton } from "./icons.js";
import { buildRequest, command, setting } from "./link.js";
import { activity, builds, isAtFault, moment, program, select, selected, status } from "./session.js";
import { derived, effect } from "./signal.js";
import { withCode } from "./tree/finding_text.js";
/** @import { Icon } from "./icons.js" */

/** @typedef {{ label: string, keys: string[], act(): unknown, icon?: Icon, isMirrored?: boolean, isForWasm?: boolean }} Control */

/**
 * @param {string} pace
 * @param {boolean} backward
 */
function resume(pace, backward) {
  if (activity.peek()) return;
  const frame = selected.peek() ? 0 : (moment.peek()?.frame ?? 0);
  select(null);
  return command("resume", { pace, backward, frame });
}

const pause = () => setting("pause");
const playOrPause = () => (activity.peek() ? pause() : resume("continue", false));

/** @type {Control[]} */
const BACKWARD = [
  { label: "Restart", icon: "restart", keys: ["Ctrl+Shift+F5", "R"], act: () => command("restart") },
  { label: "Run backwards", icon: "play", isMirrored: true, keys: ["Alt+F5", "Shift+C"], act: () => resume("continue", true) },
  { label: "Back out of this call", icon: "backOut", keys: ["Alt+Shift+F11", "Shift+F"], act: () => resume("out", true) },
  { label: "Step back", icon: "over", isMirrored: true, keys: ["Alt+F10", "Shift+N"], act: () => resume("over", true) },
  { label: "Step back into calls", icon: "back", keys: ["Alt+F11", "Shift+S"], act: () => resume("into", true) },
  { label: "Back one instruction", icon: "instruction", isMirrored: true, isForWasm: true, keys: ["Shift+I"], act: () => resume("instruction", true) },
];
/** @type {Control[]} */
const FORWARD = [
  { label: "Step over", icon: "over", keys: ["F10", "N"], act: () => resume("over", false) },
  { label: "Step into", icon: "into", keys: ["F11", "S"], act: () => resume("into", false) },
  { label: "Step out", icon: "out", keys: ["Shift+F11", "F"], act: () => resume("out", false) },
  { label: "Step one instruction", icon: "instruction", isForWasm: true, keys: ["I"], act: () => resume("instruction", false) },
];
/** @type {Control} */
const RELOAD = { label: "Reload the edited program", icon: "reload", keys: ["L"], act: () => buildRequest("reload", { replays_inputs: false }) };

/** @type {Control[]} */
const controls = [
  { label: "Run, or pause", keys: ["F5", "C"], act: playOrPause },
  { label: "Pause, or cancel a search", keys: ["F6"], act: pause },
  ...FORWARD,
  ...BACKWARD,
  RELOAD,
  { label: "End the preview", keys: ["Escape"], act: () => select(null) },
  { label: "These keys", keys: ["?"], act: showKeys },
];

/** @param {Control} control */
export const addKeys = (control) => controls.push(control);

function showKeys() {
  const rows = [
    ...controls,
    { label: "In the source: breakpoint, options", keys: ["F9", "Enter"] },
    { label: "In the tree: select, slide, open", keys: ["Arrows", "Enter", "Space"] },
    { label: "In the tree: pan, zoom, fit", keys: ["Shift+Arrows", "+", "-", "0"] },
  ].map(({ label, keys }) => h("div", "row", h("span", "grow", label), ...keys.map((key) => h("kbd", "", key))));
  dialog("Keys", [h("div", "keys", ...rows)]);
}

addEventListener("keydown", (event) => {
  const { key, target } = event;
  const name = key.length === 1 ? key.toUpperCase() : key;
  const shift = event.shiftKey && key !== "?" && "Shift";
  const chord = [(event.ctrlKey || event.metaKey) && "Ctrl", event.altKey && "Alt", shift, name].filter(Boolean).join("+");
  const isTyping = target instanceof Element && target.matches("select, input:not([type=range], [type=checkbox])");
  const isCovered = document.querySelector("dialog[open], :popover-open");
  const control = controls.find(({ keys }) => keys.includes(chord));
  if (!control || isCovered || (isTyping && !/Ctrl|F\d/.test(chord))) return;
  event.preventDefault();
  control.act();
});

/** @param {Control} control */
function toolButton(control) {
  const element = iconButton(control.icon ?? "play", control.label, control.act);
  element.title += ` (${control.keys.join(" or ")})`;
  element.classList.toggle("mirrored", control.isMirrored === true);
  element.classList.toggle("for-wasm", control.isForWasm === true);
  effect(() => {
    const isRefused = control === RELOAD ? !program.value?.can_reload : activity.value !== null && control.icon !== "restart";
    element.ariaDisabled = String(isRefused);
  });
  return element;
}

const play = button(null, playOrPause, { id: "play", title: "F5" });
fill($("#controls"), ...BACKWARD.map(toolButton), play, ...FORWARD.map(toolButton), h("i", "divider"), toolButton(RELOAD));
$("#extras").append(iconButton("keys", "Keys", showKeys));
$("#reconnect").onclick = () => command("reconnect");

const isBusy = derived(() => activity.value !== null);
effect(() => fill(play, icon(isBusy.value ? "pause" : "play"), isBusy.value ? "Pause" : "Run"));

effect(() => {
  const name = program.value?.name ?? builds.value?.name ?? "";
  [$("#program").textContent, $("#program").title, document.title] = [name, name, `${name} – whatif`];
});

const DOING = { running: "Running", reversing: "Running backwards", sliding: "Sliding", suggesting: "Searching", loading: "Loading" };
const STATES = { paused: "Paused", finished: "Finished", trapped: "Trapped" };

effect(() => {
  if (!status.value) return;
  const { activity, stop, state, connection, target, board, is_simulated } = status.value;
  const word = activity ? DOING[activity] : isAtFault.value ? "Fault" : STATES[state];
  const detail = activity || state === "finished" ? "" : stop.description.replace(/^Paused$|^Trapped: |^Fault at /, "");
  const tone = activity ? "busy" : stop.reason === "failed" || isAtFault.value ? "trapped" : state;
  fill($("#status"), h("strong", `chip ${tone}`, word), " ", ...withCode(detail));
  $("#status").title = detail;
  // The toolbar has room for only the start of such a message.
  $("#fault").hidden = !isAtFault.value;
  fill($("#fault"), ...withCode(isAtFault.value ? detail : ""));

  const lost = connection === "connected" ? null : connection.lost;
  const name = is_simulated ? "Simulator" : `${board} on ${target}`;
  fill($("#target"), h("i", lost ? "dot lost" : "dot"), lost ? `${target} is not connected` : name);
  [$("#target").title, $("#reconnect").hidden] = [lost ?? "Connected", !lost];
});
