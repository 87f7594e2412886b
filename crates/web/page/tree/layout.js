// Where each card goes. A card's branches are listed beneath it, in as many columns as suit the pane.
/** @import { Card } from "../types.js" */

/** How far from a card's left edge the line to its branches runs. */
const TRUNK = 7;
const MOST_COLUMNS = 4;
const MOST_SHAPES = 20;

/**
 * @typedef {{ width: number, height: number }} Size
 * @typedef {Size & { x: number, y: number }} Box
 * @typedef {Size & { place(boxes: Box[], x: number, y: number): void }} Shape One way to arrange some cards.
 * @typedef {object} Spacing In pixels.
 * @property {number} indent How far a branch is set in.
 * @property {number} row Between two cards of a column.
 * @property {number} bus Beneath a card whose line goes across to further columns, or straight on.
 * @property {number} stub From a branch's top to where its line meets it.
 * @typedef {{ children: number[], branches: number[], next?: number }} Family `next` goes straight on beneath the branches.
 */

/**
 * @param {Card[]} cards Parents before their children.
 * @returns {Family[]}
 */
export function families(cards) {
  const all = cards.map(() => /** @type {number[]} */ ([]));
  cards.forEach(({ parent }, index) => parent !== null && all[parent].push(index));
  return all.map((children, index) => {
    const last = cards[children.sort((one, other) => cards[one].rank - cards[other].rank)[children.length - 1]];
    // Straight beneath a branch, its only child would look like one more branch of the same fork.
    const { parent, run } = cards[index];
    const isInChain = run !== null && !run.elsewhere && (parent === null || all[parent].length === 1);
    const goesStraight = last?.role === "sequel" || (children.length === 1 && isInChain);
    return goesStraight ? { children, branches: children.slice(0, -1), next: children.at(-1) } : { children, branches: children };
  });
}

/**
 * The cards at and beneath one, in the order in which they are read.
 * @param {Family[]} all
 * @returns {number[]}
 */
export const subtree = (all, top = 0) => [top, ...all[top].children.flatMap((child) => subtree(all, child))];

/**
 * Keeps the shapes that no other beats in both directions, narrowest first.
 * @param {Shape[]} shapes
 * @param {number} widest No shape is kept that is wider, unless all are.
 */
function bestOf(shapes, widest) {
  let lowest = Infinity;
  const sorted = shapes.sort((one, other) => one.width - other.width || one.height - other.height);
  const kept = sorted.filter(({ width, height }, index) => (index === 0 || width <= widest) && height < lowest && (lowest = height));
  const step = (kept.length - 1) / (MOST_SHAPES - 1);
  return step <= 1 ? kept : Array.from({ length: MOST_SHAPES }, (_, index) => kept[Math.round(index * step)]);
}

/**
 * Each of the first shapes with each of the second, which is moved by what `offset` gives.
 * @param {Shape[]} firsts
 * @param {Shape[]} seconds
 * @param {(first: Shape) => [right: number, down: number]} offset
 */
function pairs(firsts, seconds, offset) {
  /** @type {(first: Shape, second: Shape) => Shape} */
  const pair = (first, second) => {
    const [right, down] = offset(first);
    return {
      width: Math.max(first.width, right + second.width),
      height: Math.max(first.height, down + second.height),
      place: (boxes, x, y) => (first.place(boxes, x, y), second.place(boxes, x + right, y + down)),
    };
  };
  return firsts.flatMap((first) => seconds.map((second) => pair(first, second)));
}

/**
 * Splits branches into columns of about the same height, and keeps their order.
 * @param {Shape[][]} branches
 * @param {number} count
 */
function columnsOf(branches, count) {
  const total = branches.reduce((sum, [tallest]) => sum + tallest.height, 0);
  const columns = Array.from({ length: count }, () => /** @type {Shape[][]} */ ([]));
  let above = 0;
  for (const branch of branches) {
    const { height } = branch[0];
    columns[Math.min(count - 1, Math.floor((count * (above + height / 2)) / total))].push(branch);
    above += height;
  }
  return columns.filter((column) => column.length > 0);
}

/**
 * The ways to arrange the whole tree, from the narrowest to the lowest.
 * @param {Family[]} all
 * @param {Size[]} sizes
 * @param {Spacing} spacing
 * @param {number} widest
 */
export function shapesOf(all, sizes, { indent, row, bus }, widest, mostColumns = MOST_COLUMNS) {
  /** @type {typeof pairs} */
  const join = (firsts, seconds, offset) => bestOf(pairs(firsts, seconds, offset), widest);

  /** @type {(items: Shape[][], gap: number) => Shape[][]} The shapes of a list, for each count of columns. */
  const inColumns = (items, gap) =>
    Array.from({ length: Math.min(mostColumns, items.length) }, (_, more) => {
      const stacks = columnsOf(items, more + 1).map((column) => column.reduce((upper, lower) => join(upper, lower, ({ height }) => [0, height + gap])));
      return stacks.reduce((left, right) => join(left, right, ({ width }) => [width + row + indent, 0]));
    });

  /** @type {(index: number) => Shape[]} A card with its branches. */
  const fork = (index) => {
    const [{ branches }, size] = [all[index], sizes[index]];
    /** @type {Shape[]} */
    const card = [{ width: size.width, height: Math.max(1, size.height), place: (boxes, x, y) => (boxes[index] = { ...size, x, y }) }];
    const forks = inColumns(branches.map(chain), row).flatMap((block, more) => join(card, block, ({ height }) => [indent, height + (more ? bus : row)]));
    return branches.length ? bestOf(forks, widest) : card;
  };

  /** @type {(first: number) => Shape[]} A card with all that follows it. */
  const chain = (first) => {
    const forks = [];
    for (let index = /** @type {number | undefined} */ (first); index !== undefined; index = all[index].next) forks.push(fork(index));
    return bestOf(inColumns(forks, bus).flat(), widest);
  };
  return all.length ? chain(0) : [];
}

/**
 * @param {Box} from
 * @param {Box} to
 * @param {Spacing} spacing
 */
export function edgePath(from, to, { indent, bus, stub }) {
  const [trunk, bottom, ownTrunk] = [from.x + TRUNK, from.y + from.height, to.x - indent + TRUNK];
  if (to.x === from.x) return `M${trunk} ${bottom}V${to.y}`;
  // A chain goes on at the top of the next column.
  if (to.y <= from.y) return `M${from.x + from.width} ${from.y + stub}H${to.x - indent / 2}V${to.y + stub}H${to.x}`;
  const across = ownTrunk > trunk ? `v${bus / 2}H${ownTrunk - 4}q4 0 4 4` : "";
  return `M${trunk} ${bottom}${across}V${to.y + stub - 4}q0 4 4 4H${to.x}`;
}

/** @param {Box[]} boxes */
export function extent(boxes) {
  const [left, top] = [Math.min(...boxes.map((box) => box.x)), Math.min(...boxes.map((box) => box.y))];
  const [right, bottom] = [Math.max(...boxes.map((box) => box.x + box.width)), Math.max(...boxes.map((box) => box.y + box.height))];
  return { left, top, width: right - left, height: bottom - top };
}
