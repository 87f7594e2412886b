// Small pictures of parts. Each moves with the `--level` of the element around it, from 0 to 1.
import { svg } from "../dom.js";

const disc = (/** @type {number} */ radius, x = 16, y = 16) =>
  `M${x - radius} ${y}a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`;

/** Paths on a grid of 32, back to front, each with the classes that paint and move it. */
const SHAPES = {
  led: [["lead", "M13 23v8M19 23v6"], ["glass", "M9 20V10a7 7 0 0 1 14 0v10h1.5v3h-17v-3z"], ["shine", "M12.5 15v-5a3.5 3.5 0 0 1 2-3.2"]],
  fan: [["case", "M4 1h24l3 3v24l-3 3H4l-3-3V4z"], ["hole", disc(13)], ["blades spins", "M16 16C10 11 12 4 17 4c4 1 3 7-1 12C21 10 28 12 28 17c-1 4-7 3-12-1C22 21 20 28 15 28c-4-1-3-7 1-12C11 22 4 20 4 15c1-4 7-3 12 1"], ["case", disc(3)]],
  buzzer: [["case", disc(11, 13)], ["hole", disc(2.5, 13)], ["waves", "M26 10a10 10 0 0 1 0 12M29 7a15 15 0 0 1 0 18"]],
  servo: [["blue", "M1 21h3v-4h24v4h3v5h-3v4H4v-4H1z"], ["horn swings", "M16 14.5 3 16.5a1.5 1.5 0 0 0 0 3l13 2a3.5 3.5 0 0 0 0-7"], ["case", disc(1.3, 16, 18)]],
  stepper: [["case", "M6 1h20l5 5v20l-5 5H6l-5-5V6z"], ["metal", disc(10.5)], ["needle revolves", "M16 16V7.5"], ["case", disc(2.5)]],
  button: [["lead", "M9 1v30M23 1v30"], ["metal", "M5 4h22l1 1v22l-1 1H5l-1-1V5z"], ["case", disc(9.5)], ["cap", disc(8)]],
  knob: [["blue", "M4 1h24l3 3v24l-3 3H4l-3-3V4z"], ["metal", disc(12)], ["pointer turns", "M16 15V6.5"]],
  encoder: [["case", "M4 1h24l3 3v24l-3 3H4l-3-3V4z"], ["metal", disc(12)], ["pointer revolves", "M16 8V6.5"]],
  thermometer: [["tube", "M12 21V5a4 4 0 0 1 8 0v16a5.7 5.7 0 1 1-8 0z"], ["red rises", "M14.4 4h3.2v19h-3.2z"], ["red", disc(3.6, 16, 25)], ["lead", "M23 6h3M23 11h3M23 16h3"]],
  drop: [["tube", "M16 2c5 7 10 12 10 18a10 10 0 0 1-20 0c0-6 5-11 10-18z"], ["water fills", "M16 5.5c4 5.5 8 9.5 8 14.5a8 8 0 0 1-16 0c0-5 4-9 8-14.5z"]],
  sonar: [["blue", "M0 8h32v16H0z"], ["metal", disc(6, 8) + disc(6, 24)], ["case", disc(3.8, 8) + disc(3.8, 24)]],
  gauge: [["tube", disc(14)], ["lead", "M7.5 23 9 21.5M6 12.5l2 .5M16 5v2M26 12.5l-2 .5M24.5 23 23 21.5"], ["needle turns", "M16 18V8"], ["case", disc(2)]],
};

/** @typedef {keyof typeof SHAPES} Drawing */

/** @param {Drawing} name */
export const drawing = (name) =>
  svg("svg", { class: `drawing ${name}`, viewBox: "0 0 32 32", "aria-hidden": "true" }, ...SHAPES[name].map(([paint, d]) => svg("path", { class: paint, d })));

/**
 * @param {HTMLElement} element
 * @param {number} level
 */
export const setLevel = (element, level) => element.style.setProperty("--level", String(level));

/** The words of a name such as `redLedPin` or `FAN_1`, in lower case. */
export const wordsOf = (/** @type {string | null | undefined} */ name) => (name ?? "").replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase().split(/[^a-z]+/);
