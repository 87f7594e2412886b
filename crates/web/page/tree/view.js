// The multiverse tree. The server sends only a window of it, so its size costs the page nothing.
import { attempt } from "../dialogs.js";
import { $, button, counted, fill, find, list, svg } from "../dom.js";
import { iconButton } from "../icons.js";
import { query, resource, versions } from "../link.js";
import { findings, isRunning, select, selected, slide, unhurried } from "../session.js";
import { Signal, effect, whenever } from "../signal.js";
import * as camera from "./camera.js";
import { makeCard } from "./card.js";
import { contents, holds } from "./contents.js";
import { countsSwitch } from "./counts.js";
import { READABLE_SCALE, arrange } from "./fitting.js";
import { edgePath, extent, families, subtree } from "./layout.js";
import { enlargeButton, enlargeFor } from "./room.js";
import { unfold } from "./search.js";
import { showTip } from "./tip.js";
/** @import { Card, NodeId } from "../types.js" */
/** @import { Actions, Opened } from "./card.js" */
/** @import { Box, Family } from "./layout.js" */

/** A tree of up to so many paths is shown whole, and a larger one around the nodes of interest. */
const FEW_PATHS = 40;
const RUNS_OF_WHOLE = 200;
const RUNS_AROUND_NODE = 14;
const MOST_NODES_OF_INTEREST = 8;
const STEPS_AT_ONCE = 100;
const PAN_PIXELS = 80;

const viewport = $("#tree");
const around = new Signal(/** @type {NodeId[]} */ ([]));
const opened = new Signal(/** @type {Record<NodeId, Opened | undefined>} */ ({}));
const isSmall = new Signal(true);
const wantsFolded = new Signal(false);
/** It goes up when the tree must be arranged again, as when its pane changes size. */
const resizes = new Signal(0);
/** The card that was last chosen. In a folded tree, several can have the same node. */
const chosenId = new Signal("");

const tree = resource("tree", [unhurried.tree, unhurried.moment], () => ({
  window: { around: around.value, most_runs: isSmall.value ? RUNS_OF_WHOLE : RUNS_AROUND_NODE * (1 + around.value.length) },
  folded: wantsFolded.value,
}));

/** @typedef {{ cards: Card[], kin: Family[], boxes: Box[], elements: HTMLElement[], edges: SVGElement[], current: NodeId }} Drawing */
const drawing = new Signal(/** @type {Drawing} */ ({ cards: [], kin: [], boxes: [], elements: [], edges: [], current: "" }));
/** The node to bring into view once it is drawn. */
let sought = /** @type {NodeId | null} */ (null);

/**
 * @param {Card[]} cards
 * @param {NodeId | null | undefined} node
 */
function indexOf(cards, node) {
  const chosen = cards.findIndex((card) => card.id === chosenId.peek() && holds(card, node));
  return chosen >= 0 ? chosen : cards.findLastIndex((card) => holds(card, node));
}

/** @type {Actions} */
const actions = {
  choose: (id, node) => ((chosenId.value = id), select(node)),
  unfold,
  showAround(node) {
    wantsFolded.value = false;
    around.value = [(sought = node), ...around.peek()].slice(0, MOST_NODES_OF_INTEREST);
  },
  close: (start) => (opened.value = { ...opened.peek(), [start]: undefined }),
  open(start, byLine, known = 0) {
    const kept = opened.peek()[start]?.steps.slice(0, known) ?? [];
    const from = kept.pop()?.node ?? start;
    const asked = query("steps", { from, by_line: byLine, most: STEPS_AT_ONCE }).then((steps) => {
      opened.value = { ...opened.peek(), [start]: { byLine, steps: [...kept, ...steps], hasMore: steps.length === STEPS_AT_ONCE } };
    });
    void attempt(asked);
  },
};

/** The card that the user is looking at. */
function focusOf(/** @type {Drawing} */ { cards, current }) {
  const found = [sought, selected.peek(), current].map((node) => indexOf(cards, node)).find((index) => index >= 0);
  return found ?? (cards.length ? 0 : -1);
}

/** Shows the whole tree if that can be read, or else the focus with all that fits beneath it. */
function refit(shown = drawing.peek()) {
  const [{ boxes, kin }, focus] = [shown, focusOf(shown)];
  if (focus < 0 || camera.fit(extent(boxes), READABLE_SCALE)) return;
  camera.reveal(extent(subtree(kin, focus).map((index) => boxes[index])));
}

/** The view stays where the user has put it, unless the focus must be revealed. */
function frame(/** @type {Drawing} */ shown, reveals = true) {
  const focus = shown.boxes[focusOf(shown)];
  if (!camera.wasSteered()) refit(shown);
  else if (focus && reveals) camera.reveal(extent([focus]));
}

const foldedSwitch = button("Folded", () => (wantsFolded.value = !wantsFolded.peek()), { id: "folded", className: "quiet", hidden: true, title: "Switch between the folded steps and the runs that are their examples" });

effect(() => {
  void resizes.value;
  if (!tree.value) return;
  const { cards, current, total_leaves, total_runs, is_folded, has_folded } = tree.value;
  // The other kind of tree is on its way, and this one must not decide how much room that gets.
  if (is_folded !== (has_folded && wantsFolded.value)) return;
  isSmall.value = total_leaves <= FEW_PATHS;
  if (!is_folded && !isSmall.peek() && cards.length > RUNS_AROUND_NODE * (1 + around.peek().length) + MOST_NODES_OF_INTEREST) return;
  $("#tree-size").textContent = is_folded ? "" : `${counted(total_leaves, "path")}, ${counted(total_runs - 1, "input")}`;
  [foldedSwitch.hidden, foldedSwitch.ariaPressed] = [!has_folded, String(is_folded)];

  const kin = families(cards);
  const all = contents(cards, kin, opened.value);
  const draw = (/** @type {boolean} */ isBrief) => list($("#runs"), all.map((shown) => ({ ...shown, isBrief })), (shown) => makeCard(shown, actions));
  const isSettled = (is_folded || isSmall.peek()) && !isRunning.value;
  const { elements, boxes, spacing, isCramped } = arrange(draw, kin, camera.room(), isSettled);
  if (isSettled && isCramped) enlargeFor(cards.length);
  const levels = cards.map(() => 1);
  cards.forEach(({ parent }, index) => {
    levels[index] += parent === null ? 0 : levels[parent];
    elements[index].ariaLevel = String(levels[index]);
    elements[index].style.translate = `${boxes[index].x}px ${boxes[index].y}px`;
  });
  const edges = cards.map(({ parent, is_visited, is_on_route }, index) =>
    svg("path", { d: parent === null ? "" : edgePath(boxes[parent], boxes[index], spacing), class: is_on_route ? "route" : is_visited ? "" : "suggested" }),
  );
  fill(find("#edges", SVGElement), ...edges.toSorted((one, other) => Number(one.matches(".route")) - Number(other.matches(".route"))));

  const [old, shown] = [drawing.peek(), { cards, kin, boxes, elements, edges, current }];
  const anchor = old.cards[focusOf(old)];
  const [before, after] = [old.boxes[focusOf(old)], boxes[cards.findIndex(({ id }) => id === anchor?.id)]];
  if (before && after) camera.follow(after.x - before.x, after.y - before.y);
  if (Boolean(old.cards[0]?.run) === is_folded) refit(shown);
  else frame(shown, sought !== null || current !== old.current);
  if (indexOf(cards, sought) >= 0) sought = null;
  drawing.value = shown;
});

effect(() => {
  void chosenId.value;
  const { cards, elements, edges, current } = drawing.value;
  const [chosen, route] = [indexOf(cards, selected.value), new Set()];
  for (let index = chosen; index >= 0; index = cards[index].parent ?? -1) route.add(index);
  elements.forEach((element, index) => {
    element.ariaSelected = String(index === chosen);
    edges[index].classList.toggle("previewed", route.has(index));
  });
  for (const step of viewport.querySelectorAll(".step")) {
    step.classList.toggle("chosen", step.getAttribute("value") === selected.value);
    step.classList.toggle("here", step.getAttribute("value") === current);
  }
  viewport.setAttribute("aria-activedescendant", elements[focusOf(drawing.value)]?.id ?? "");
});

/**
 * Selects a node, and brings it into view.
 * @param {NodeId} node
 */
export function seek(node) {
  select(node);
  if (indexOf(drawing.peek().cards, node) < 0) actions.showAround(node);
  else frame(drawing.peek());
}

function fitAll() {
  camera.fit(extent(drawing.peek().boxes));
  camera.pan();
}

whenever(versions.program, () => ([around.value, opened.value, sought] = [[], {}, null]));
whenever(findings, (found) => {
  wantsFolded.value = found?.is_folded ?? false;
  refit();
  // The tree may have come before the report that lets it take more room.
  resizes.value = resizes.peek() + 1;
});
// What a run records is in the tree of runs alone.
whenever(isRunning, (runs) => runs && (wantsFolded.value = false));
new ResizeObserver(() => (resizes.value = resizes.peek() + 1)).observe(viewport);

$("#tree-size").after(foldedSwitch, countsSwitch);
fill(
  $("#zoom"),
  iconButton("minus", "Zoom out", () => camera.zoom(0.8)),
  iconButton("plus", "Zoom in", () => camera.zoom(1.25)),
  iconButton("fit", "Fit the tree", fitAll),
  iconButton("locate", "Show the current node", () => (select(null), refit())),
  enlargeButton,
);

viewport.addEventListener("keydown", (event) => {
  const shown = drawing.peek();
  const [{ cards, kin }, at] = [shown, focusOf(shown)];
  if (event.target !== viewport || at < 0) return;
  const { id, end, parent, run } = cards[at];
  const siblings = parent === null ? [at] : kin[parent].children;
  const beside = (/** @type {number[]} */ row, step = 0) => row[row.indexOf(at) + step];
  const go = (/** @type {number | null | undefined} */ index) => {
    chosenId.value = cards[index ?? at].id;
    seek(cards[index ?? at].end);
    showTip(shown.elements[index ?? at]);
  };
  const arrow = (right = 0, down = 0, /** @type {() => void} */ otherwise) =>
    event.shiftKey ? camera.pan(-right * PAN_PIXELS, -down * PAN_PIXELS) : otherwise();
  const unfoldsFrom = cards[at].unfolds_from ?? (run ? null : cards[parent ?? at].unfolds_from);
  /** @type {Record<string, (() => unknown) | undefined>} */
  const keys = {
    ArrowUp: () => arrow(0, -1, () => (run?.gap ? seek(run.gap.middle) : go(beside(subtree(kin), -1)))),
    ArrowDown: () => arrow(0, 1, () => (run?.first_hidden ? seek(run.first_hidden) : go(beside(subtree(kin), 1)))),
    ArrowLeft: () => arrow(-1, 0, () => go(beside(siblings, -1) ?? parent)),
    ArrowRight: () => arrow(1, 0, () => go(beside(siblings, 1))),
    Enter: () => slide(selected.peek() ?? end),
    " ": () => run && (opened.peek()[id] ? actions.close(id) : actions.open(id, true)),
    u: () => unfoldsFrom && unfold(unfoldsFrom),
    "+": () => camera.zoom(1.25),
    "=": () => camera.zoom(1.25),
    "-": () => camera.zoom(0.8),
    0: fitAll,
  };
  const act = event.ctrlKey || event.metaKey ? undefined : keys[event.key];
  if (act) event.preventDefault();
  act?.();
});
