// What a part shows: a display as a display, a strip as lights, and anything else in words.
import { h } from "../dom.js";
import { drawing, setLevel } from "./drawings.js";
/** @import { FaceView, LetterView, PartView } from "../types.js" */

/** The segments A to G of a digit, and its dot. */
const SEGMENTS = ["M4 2h6", "M12 4v6", "M12 14v6", "M4 22h6", "M2 14v6", "M2 4v6", "M4 12h6", "M15.5 22h.1"];
const COLON = "M16 8h.1M16 16h.1";
const DIGIT_WIDTH = 18;

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * A light's level is a share of its power, which the eye sees as brighter than a screen shows it.
 * @param {number[]} colour
 */
function makeLight(colour) {
  const light = h("i", { title: `#${colour.map((level) => level.toString(16).padStart(2, "0")).join("")}` });
  light.style.color = `rgb(${colour.map((level) => Math.round(255 * (level / 255) ** 0.45)).join(" ")})`;
  return light;
}

/** @param {number[]} segments */
function makeDigits(segments) {
  const count = segments[4] || segments[5] ? segments.length : 4;
  const digit = (/** @type {number} */ at) =>
    SEGMENTS.map((path, bit) =>
      svg("path", { d: at === 1 && bit === 7 ? COLON : path, transform: `translate(${at * DIGIT_WIDTH})`, class: (segments[at] >> bit) & 1 ? "lit" : "" }));
  return svg("svg", { class: "digits", viewBox: `-4 -3 ${count * DIGIT_WIDTH + 6} 30` }, ...Array.from({ length: count }, (_, at) => digit(at)).flat());
}

/** @param {LetterView} letter */
function makeLetter({ character, area: [x, y, width, height], is_dark, turns }) {
  const [along, across] = turns % 2 ? [height, width] : [width, height];
  // A letter of the page's font is about 0.6 by 1 of its size.
  const transform = `translate(${x + width / 2} ${y + height / 2}) rotate(${90 * turns}) scale(${along / 6} ${across / 9})`;
  return svg("text", { transform, y: 3, class: is_dark ? "dark" : "" }, character);
}

/**
 * @param {string[]} rows
 * @param {boolean} isLit
 */
export function makeLcd(rows, isLit) {
  const columns = Math.max(1, ...rows.map((row) => [...row].length));
  const cells = rows.flatMap((row) => [...row, ...Array(columns - [...row].length).fill(" ")].map((letter) => h("span", "", letter)));
  const element = h("div", { className: isLit ? "lcd" : "lcd unlit", role: "img", ariaLabel: `LCD: ${rows.map((row) => row.trim()).join(" / ")}` }, ...cells);
  element.style.setProperty("--columns", String(columns));
  return element;
}

/** @param {Exclude<FaceView, { kind: "shaft" }>} face */
function makeFace(face) {
  switch (face.kind) {
    case "lights":
      return h("div", "lights", ...face.colours.map(makeLight));
    case "digits":
      return makeDigits(face.segments);
    case "lcd":
      return makeLcd(face.rows, face.is_lit);
    case "screen":
      return svg("svg", { class: face.is_inverted ? "oled inverted" : "oled", viewBox: `0 0 ${face.width} ${face.height}` },
        svg("path", { d: face.dots }), ...face.letters.map(makeLetter));
  }
}

/** @param {PartView} part */
export function makePartView({ name, text, face }) {
  if (!face) return h("div", "part", h("span", "", name), h("code", "grow", text));
  if (face.kind === "shaft") {
    const motor = h("div", "part stepper", drawing("stepper"), h("strong", "grow clip", name), h("code", "", text));
    setLevel(motor, face.turns);
    return motor;
  }
  const element = h("div", { className: "face", role: "img", ariaLabel: `${name}: ${text}` }, h("small", "", name));
  element.append(makeFace(face));
  return element;
}
