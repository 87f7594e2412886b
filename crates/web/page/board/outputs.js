// Pins as lamps, and the parts that a sketch drives.
import { $, h, list } from "../dom.js";
import { moment } from "../session.js";
import { effect } from "../signal.js";
import { picture } from "./display.js";
import { makePartView } from "./faces.js";
/** @import { PinView } from "../types.js" */

/** @param {PinView} pin */
function makeLamp({ name, kind, level, value }) {
  const text = { level: level ? "HIGH" : "LOW", pwm: `${Math.round(100 * level)}% PWM`, tone: `${value} Hz` }[kind];
  const lamp = h("div", { className: `pin ${kind}`, role: "img", ariaLabel: `Pin ${name}: ${text}`, title: `Last written: ${value}` });
  lamp.style.setProperty("--level", String(level));
  lamp.append(h("i", ""), h("strong", "", name), h("small", "", text));
  return lamp;
}

/** @typedef {{ lcd: string[] } | { pin: number, degrees: number } | { label: string, text: string }} Part */

/** @param {Part} part */
function makePart(part) {
  if ("lcd" in part) return h("pre", { className: "lcd", ariaLabel: "LCD" }, part.lcd.join("\n"));
  if ("label" in part) return h("div", "part", h("span", "", part.label), h("code", "grow", part.text));
  const dial = h("i", "dial");
  dial.style.setProperty("--angle", `${part.degrees}deg`);
  return h("div", "part", dial, h("span", "grow", `Servo on pin ${part.pin}`), h("code", "", `${part.degrees}°`));
}

effect(() => {
  if (!moment.value) return;
  const { pins, buzzer, parts } = moment.value;
  const { lcd, servos, keyboard, mouse } = parts ?? { servos: [] };
  /** @type {Part[]} */
  const shown = [...servos];
  if (lcd) shown.unshift({ lcd: lcd.rows });
  if (buzzer) shown.push({ label: "Buzzer", text: `${buzzer} Hz` });
  if (keyboard) shown.push({ label: "Typed", text: keyboard.typed + keyboard.held.map((key) => ` [holding ${key}]`).join("") });
  if (mouse) shown.push({ label: "Mouse", text: `x ${mouse.x}, y ${mouse.y}, wheel ${mouse.wheel}, buttons ${mouse.buttons}` });
  list($("#pins"), pins, makeLamp);
  list($("#parts"), shown, makePart);
});

effect(() => list($("#faces"), [...(moment.value?.displays ?? []), ...(picture.value?.outputs ?? [])], makePartView));
