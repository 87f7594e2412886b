// Where each moment of a branch lies along the timeline.
import { compact } from "../dom.js";
import { timeText } from "../tree/wording.js";

/** Much can happen while the clock stands still, so instructions get this share of the width. */
const SHARE_OF_INSTRUCTIONS = 0.12;
const MOST_TICKS = 4;
/** The rest of the width is for the label of the end. */
const LAST_TICK = 0.55;

/**
 * @typedef {object} Axis Places run from 0 to 1.
 * @property {(instructions: number) => number} placeOf
 * @property {(place: number) => number} instructionsAt
 * @property {{ place: number, text: string }[]} ticks
 */

/**
 * The last whole number up to `most` for which something holds that holds for 0 and then stops.
 * @param {number} most
 * @param {(number: number) => boolean} holds
 */
function lastThat(most, holds) {
  let [low, high] = [0, most];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (holds(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}

/**
 * Round numbers from 0 up to `most`.
 * @param {number} most
 */
function roundNumbers(most) {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, most / MOST_TICKS)));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => size * MOST_TICKS >= most) ?? most;
  return Array.from({ length: Math.floor(most / step) + 1 }, (_, index) => index * step);
}

/**
 * @param {[instructions: number, micros: number][]} clock Each count at which time passes, with the time after it.
 * @param {number} instructions The length of the branch.
 * @param {boolean} isByInstructions
 * @returns {Axis}
 */
export function axisOf(clock, instructions, isByInstructions) {
  const times = [[0, 0], ...(isByInstructions ? [] : clock)];
  const duration = times[times.length - 1][1];
  const share = duration > 0 ? SHARE_OF_INSTRUCTIONS : 1;
  const blend = (count = 0, micros = 0) => (share * count) / Math.max(1, instructions) + ((1 - share) * micros) / Math.max(1, duration);
  const placeOf = (/** @type {number} */ count) => Math.min(1, blend(count, times[lastThat(times.length - 1, (index) => times[index][0] <= count)][1]));
  const timeTick = (/** @type {number} */ micros) => ({ place: blend(times.find(([, time]) => time >= micros)?.[0], micros), text: timeText(micros) });
  const countTick = (/** @type {number} */ count) => ({ place: blend(count), text: count ? compact(count) : "0 instructions" });
  const ticksTo = (end = 0, tick = timeTick) => [...roundNumbers(end).map(tick).filter(({ place }) => place <= LAST_TICK), { ...tick(end), place: 1 }];
  const still = [{ place: 0, text: "0 ms: in order, with no delay between them" }];
  return {
    placeOf,
    instructionsAt: (place) => lastThat(instructions, (count) => placeOf(count) <= place),
    ticks: isByInstructions ? ticksTo(instructions, countTick) : duration > 0 ? ticksTo(duration, timeTick) : still,
  };
}
