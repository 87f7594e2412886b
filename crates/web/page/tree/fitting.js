// Chooses how tightly the cards are set, and how they are arranged, so that the tree fits its pane.
import { $ } from "../dom.js";
import { shapesOf } from "./layout.js";
/** @import { Box, Family, Shape, Size, Spacing } from "./layout.js" */

/** Below this, text is hard to read, and the tree had better scroll. */
export const READABLE_SCALE = 0.72;
/** A tree that fits at this scale is not set any tighter. */
const GOOD_SCALE = 0.9;
/** Tight cards have room enough only if they can be enlarged this much. */
const ROOMY_SCALE = 1.1;
/** The classes that the cards can be set in, roomiest first. The style sheet says what each means. */
const SETTINGS = ["wide", "medium", "wide inline", "wide inline tight", "medium inline tight", "narrow inline tight"];
const BRIEF_SETTING = "wide inline tight brief";
/** Brief cards say less, so they are used only where whole ones would be smaller than this. */
const LEAST_SCALE_OF_WHOLE = 0.8;

/**
 * @param {string} setting
 * @returns {Spacing}
 */
const spacingOf = (setting) => (setting.includes("tight") ? { indent: 14, row: 2, bus: 6, stub: 9 } : { indent: 22, row: 5, bus: 11, stub: 12 });

const canvas = $("#canvas");
/** @type {WeakMap<HTMLElement, Record<string, Size | undefined>>} */
const measured = new WeakMap();

/**
 * @param {HTMLElement[]} elements
 * @param {string} setting
 */
function sizesIn(elements, setting) {
  return elements.map((element) => {
    const known = measured.get(element) ?? {};
    if (!known[setting] && canvas.className !== setting) canvas.className = setting;
    const size = known[setting] ?? { width: element.offsetWidth + 1, height: element.offsetHeight };
    // A page that is out of sight measures nothing.
    if (size.height > 0) measured.set(element, { ...known, [setting]: size });
    return size;
  });
}

/** @typedef {{ elements: HTMLElement[], boxes: Box[], spacing: Spacing, scale: number, isCramped: boolean }} Arranged */

/**
 * Tries the settings in turn, until the tree fits well.
 * @param {HTMLElement[]} elements
 * @param {Family[]} families
 * @param {Size} room
 * @param {string[]} settings
 * @param {number} [mostColumns]
 * @returns {Arranged} With the scale at which all of it would be in view.
 */
function arrangeIn(elements, families, room, settings, mostColumns) {
  const scaleOf = (/** @type {Shape} */ { width, height }) => Math.min(room.width / width, room.height / height);
  /** @type {{ setting: string, shape: Shape }[]} */
  const options = [];
  let chosen;
  for (const setting of settings) {
    options.push(...shapesOf(families, sizesIn(elements, setting), spacingOf(setting), room.width / READABLE_SCALE, mostColumns).map((shape) => ({ setting, shape })));
    chosen = options.find(({ shape }) => scaleOf(shape) >= GOOD_SCALE);
    if (chosen) break;
  }
  const largest = options.reduce((best, option) => (scaleOf(option.shape) > 1.03 * scaleOf(best.shape) ? option : best));
  // A tree that must scroll does so only up and down, if it can.
  const scrolling = options.findLast(({ setting, shape }) => setting === settings[0] && shape.width * GOOD_SCALE <= room.width);
  const { setting, shape } = chosen ?? (scaleOf(largest.shape) >= READABLE_SCALE ? largest : (scrolling ?? options[0]));
  if (canvas.className !== setting) canvas.className = setting;
  /** @type {Box[]} */
  const boxes = [];
  shape.place(boxes, 0, 0);
  const scale = scaleOf(shape);
  return { elements, boxes, spacing: spacingOf(setting), scale, isCramped: scale < (setting.includes("tight") ? ROOMY_SCALE : GOOD_SCALE) };
}

/** The tree and the room for which brief cards were last weighed against whole ones, and which won. */
let weighed = { subject: "", isBrief: false };

/**
 * @param {(isBrief: boolean) => HTMLElement[]} draw Puts the cards on the page.
 * @param {Family[]} families
 * @param {Size} room
 * @param {boolean} isSettled False for a tree that keeps changing or is shown in part, which gets one plain column.
 */
export function arrange(draw, families, room, isSettled) {
  if (!isSettled) return arrangeIn(draw(false), families, room, SETTINGS.slice(0, 1), 1);
  const tryWith = (/** @type {boolean} */ isBrief) => arrangeIn(draw(isBrief), families, room, isBrief ? [BRIEF_SETTING] : SETTINGS);
  const subject = JSON.stringify([families, room]);
  if (subject === weighed.subject) return tryWith(weighed.isBrief);
  const whole = tryWith(false);
  const brief = whole.scale < LEAST_SCALE_OF_WHOLE ? tryWith(true) : undefined;
  weighed = { subject, isBrief: brief !== undefined && brief.scale >= Math.max(READABLE_SCALE, whole.scale) };
  if (!brief) return whole;
  return weighed.isBrief ? { ...brief, isCramped: true } : tryWith(false);
}
