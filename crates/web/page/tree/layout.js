// Where each run goes: the root on top, and each subtree in a column of its own.
/** @import { RunView } from "../types.js" */

export const WIDTH = 180;
const PITCH = WIDTH + 14;
const GAP_Y = 26;

/** @typedef {{ x: number, y: number, height: number, children: number[] }} Box `x` is its middle. */

const clamp = (value = 0, least = 0, most = 0) => Math.max(least, Math.min(most, value));

/**
 * Interrupts come first, as they do in time, and then reads by value.
 * @param {RunView} run
 */
function rank({ cause, instructions }) {
  // The texts have times unsigned.
  return cause.kind === "read" ? Number.parseInt(cause.range_text ?? cause.value_text) : instructions.start - Number.MAX_SAFE_INTEGER;
}

/**
 * @param {RunView[]} runs Parents before their children.
 * @param {number[]} heights
 * @returns {Box[]}
 */
export function layOut(runs, heights) {
  /** @type {Box[]} */
  const boxes = heights.map((height) => ({ x: 0, y: 0, height, children: [] }));
  runs.forEach(({ parent }, index) => {
    if (parent === null) return;
    boxes[parent].children.push(index);
    boxes[index].y = boxes[parent].y + boxes[parent].height + GAP_Y;
  });
  let leaves = 0;
  /** @type {[number, number][]} The middles of each subtree's first and last leaf. */
  const columns = [];
  const place = (/** @type {number} */ index) => {
    const [box, first] = [boxes[index], leaves * PITCH];
    const middles = box.children.sort((one, other) => rank(runs[one]) - rank(runs[other])).map(place);
    box.x = middles.length ? (middles[0] + middles[middles.length - 1]) / 2 : leaves++ * PITCH;
    columns[index] = [first, (leaves - 1) * PITCH];
    return box.x;
  };
  if (boxes.length) place(0);
  // A run over a wide subtree leans towards its parent, so that a fork's sides are seen together.
  runs.forEach(({ parent }, index) => {
    if (parent === null) return;
    const { x, children } = boxes[parent];
    const reach = children.length > 1 ? PITCH : 0;
    boxes[index].x = clamp(clamp(boxes[index].x, x - reach, x + reach), ...columns[index]);
  });
  return boxes;
}

/**
 * @param {Box} from
 * @param {Box} to
 */
export function edgePath(from, to) {
  const [top, across] = [from.y + from.height, to.x - from.x];
  const [middle, radius] = [top + GAP_Y / 2, Math.min(9, Math.abs(across) / 2)];
  const turn = Math.sign(across) * radius;
  return `M${from.x} ${top}V${middle - radius}q0 ${radius} ${turn} ${radius}H${to.x - turn}q${turn} 0 ${turn} ${radius}V${to.y}`;
}

/**
 * @param {Box[]} boxes
 * @param {Box} top
 * @returns {Box[]}
 */
export const subtree = (boxes, top) => [top, ...top.children.flatMap((child) => subtree(boxes, boxes[child]))];

/** @param {Box[]} boxes */
export function extent(boxes) {
  const left = Math.min(...boxes.map((box) => box.x)) - WIDTH / 2;
  const top = Math.min(...boxes.map((box) => box.y));
  const right = Math.max(...boxes.map((box) => box.x)) + WIDTH / 2;
  return { left, top, width: right - left, height: Math.max(...boxes.map((box) => box.y + box.height)) - top };
}
