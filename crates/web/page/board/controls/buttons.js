// The controls that are pressed: a push button on a pin, and a keypad.
import { button, h } from "../../dom.js";
import { isRunning, moment } from "../../session.js";
import { drawing } from "../drawings.js";
import { caption, spokenName } from "./control.js";
/** @import { Sensor } from "../../types.js" */
/** @import { Channel, Control } from "./control.js" */

/** A press lasts this long at least, so that a sketch that waits out bounces still counts it. */
const SHORTEST_PRESS_MILLISECONDS = 150;
const USUAL_KEYS = ["123A", "456B", "789C", "*0#D"].map((row) => [...row].map((key) => `'${key}'`));

/**
 * A button that holds a pin at its other level, and a switch that leaves it there.
 * @param {Sensor} sensor
 * @param {Channel} channel
 * @returns {Control}
 */
export function makePushButton(sensor, channel) {
  const box = h("input", { type: "checkbox", role: "switch", ariaLabel: spokenName(sensor, channel.purpose), title: "Leaves the pin HIGH or LOW" });
  const push = channel.once && h("button", { className: "push", ariaLabel: spokenName(sensor, "Press"), title: "Press and hold" }, drawing("button"));
  const level = h("code", "level");
  const element = h("div", "row", push, caption(sensor, channel), level, box);
  const draw = () => (level.textContent = box.checked ? "HIGH" : "LOW");
  const send = () => (draw(), channel.hold(box.checked ? "1" : "0"));
  box.onchange = send;

  let pressedAt = /** @type {number | null} */ (null);
  let releasing = 0;
  const press = () => {
    clearTimeout(releasing);
    if (pressedAt !== null) return;
    [pressedAt, box.checked] = [performance.now(), !box.checked];
    element.classList.add("pressed");
    // The next read sees it even if the program is paused, or in a delay, until after the release.
    channel.once?.(box.checked ? "1" : "0");
    send();
  };
  const release = () => {
    if (pressedAt === null) return;
    clearTimeout(releasing);
    releasing = setTimeout(() => {
      [pressedAt, box.checked] = [null, !box.checked];
      element.classList.remove("pressed");
      send();
    }, pressedAt + SHORTEST_PRESS_MILLISECONDS - performance.now());
  };
  if (push) {
    push.onpointerdown = (event) => (push.setPointerCapture(event.pointerId), press());
    push.onkeydown = ({ key }) => void ((key === " " || key === "Enter") && press());
    push.onpointerup = push.onpointercancel = push.onkeyup = push.onblur = release;
    // A screen reader clicks with neither a pointer nor a key.
    push.onclick = ({ detail }) => void (detail === 0 && pressedAt === null && (press(), release()));
  }
  const show = (/** @type {string} */ value) => {
    if (pressedAt === null) box.checked = value !== "0";
    draw();
  };
  return { element, show };
}

/**
 * Each press is one key for one read, as with the real library.
 * @param {Sensor} sensor
 * @param {(value: string) => unknown} once
 * @returns {Control}
 */
export function makeKeypad({ label, part }, once) {
  const rows = part?.keys.length ? part.keys : USUAL_KEYS;
  const waiting = h("small", { className: "clip", role: "status" });
  /** @type {string | undefined} */
  let waitsAt;
  const makeKey = (/** @type {string} */ value) => {
    const sign = /^'(.+)'$/.exec(value)?.[1] ?? "";
    const press = () => {
      once(value);
      if (!isRunning.peek()) [waiting.textContent, waitsAt] = [`${waiting.textContent || "Waiting for the sketch:"} ${sign}`, moment.peek()?.node];
    };
    return button(sign, press, { className: /\d/.test(sign) ? "" : "other", ariaLabel: `Key ${sign}`, disabled: !sign });
  };
  const keys = rows.flat().map(makeKey);
  const pad = h("div", { className: "keypad", role: "group", ariaLabel: `Keypad of ${label}`, title: "Click a key, or type while one has the focus" }, ...keys);
  pad.style.setProperty("--columns", String(rows[0].length));
  pad.onkeydown = (event) => {
    const isPlain = !event.ctrlKey && !event.metaKey && !event.altKey;
    const key = keys.find(({ textContent }) => textContent === event.key) ?? keys.find(({ textContent }) => textContent === event.key.toUpperCase());
    if (!key || !isPlain) return;
    // Some letters are also keys of the debugger.
    event.stopPropagation();
    key.focus();
    key.click();
  };
  return { element: h("div", "pad", pad, waiting), show: () => void (moment.peek()?.node !== waitsAt && (waiting.textContent = "")) };
}
