// The multiverse tree. The server sends only a window of it, so its size costs the page nothing.
import { attempt } from "../dialogs.js";
import { $, counted, fill, find, list, svg } from "../dom.js";
import { iconButton } from "../icons.js";
import { query, resource, versions } from "../link.js";
import { findings, select, selected, settings, slide } from "../session.js";
import { Signal, derived, effect, whenever } from "../signal.js";
import * as camera from "./camera.js";
import { makeCard } from "./card.js";
import { WIDTH, edgePath, extent, layOut, subtree } from "./layout.js";
/** @import { NodeId, RunView, Step } from "../types.js" */
/** @import { Actions, Opened } from "./card.js" */
/** @import { Box } from "./layout.js" */

/** A tree of up to so many paths is shown whole, and a larger one around the nodes of interest. */
const FEW_PATHS = 32;
const RUNS_OF_WHOLE = 200;
const RUNS_AROUND_NODE = 14;
const MOST_NODES_OF_INTEREST = 8;
const STEPS_AT_ONCE = 100;
const READABLE_SCALE = 0.72;
const PAN_PIXELS = 80;

const viewport = $("#tree");
const around = new Signal(/** @type {NodeId[]} */ ([]));
const opened = new Signal(/** @type {Record<NodeId, Opened | undefined>} */ ({}));
const isSmall = new Signal(true);

const tree = resource("tree", [versions.tree, versions.moment], () => ({
  window: { around: around.value, most_runs: isSmall.value ? RUNS_OF_WHOLE : RUNS_AROUND_NODE * (1 + around.value.length) },
}));
const marks = derived(() => JSON.stringify(settings.value?.marks ?? []));

/** @typedef {{ runs: RunView[], boxes: Box[], elements: HTMLElement[], edges: SVGElement[], current: NodeId }} Drawing */
const drawing = new Signal(/** @type {Drawing} */ ({ runs: [], boxes: [], elements: [], edges: [], current: "" }));
/** The node to bring into view once it is drawn. */
let sought = /** @type {NodeId | null} */ (null);

/**
 * @param {RunView[]} runs
 * @param {NodeId | null | undefined} node
 */
const indexOf = (runs, node) => runs.findIndex((run) => run.start === node?.split("+")[0]);

/** @type {Actions} */
const actions = {
  showAround(node) {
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

/** The run that the user is looking at. */
function focusOf(/** @type {Drawing} */ { runs, current }) {
  return [sought, selected.peek(), current, "0"].map((node) => indexOf(runs, node)).find((index) => index >= 0) ?? -1;
}

/** Shows the whole tree if that can be read, or else the focus with all that fits beneath it. */
function refit(shown = drawing.peek()) {
  const { boxes } = shown;
  const focus = boxes[focusOf(shown)];
  if (!focus || camera.fit(extent(boxes), READABLE_SCALE)) return;
  camera.centre(extent([focus]));
  camera.reveal(extent(subtree(boxes, focus)), "vertically");
}

/** The view stays where the user has put it, unless the focus must be revealed. */
function frame(/** @type {Drawing} */ shown, reveals = true) {
  const focus = shown.boxes[focusOf(shown)];
  if (!camera.wasSteered()) refit(shown);
  else if (focus && reveals) camera.reveal(extent([focus]));
}

effect(() => {
  if (!tree.value) return;
  const { runs, current, total_leaves, total_runs } = tree.value;
  isSmall.value = total_leaves <= FEW_PATHS;
  if (!isSmall.peek() && runs.length > RUNS_AROUND_NODE * (1 + around.peek().length) + MOST_NODES_OF_INTEREST) return;
  $("#tree-size").textContent = `${counted(total_leaves, "path")}, ${counted(total_runs - 1, "input")}`;

  const named = /** @type {[string, NodeId][]} */ (JSON.parse(marks.value));
  const cards = runs.map((run) => ({
    run: { ...run, parent: undefined },
    marks: named.filter(([, node]) => indexOf([run], node) === 0).map(([name]) => name),
    opened: opened.value[run.start],
  }));
  const elements = list($("#runs"), cards, (card) => makeCard(card, actions));
  const boxes = layOut(runs, elements.map((element) => element.offsetHeight));
  boxes.forEach(({ x, y }, index) => (elements[index].style.translate = `${x - WIDTH / 2}px ${y}px`));
  const edges = runs.map(({ parent, visited, on_route }, index) =>
    svg("path", { d: parent === null ? "" : edgePath(boxes[parent], boxes[index]), class: on_route ? "route" : visited ? "" : "suggested" }),
  );
  fill(find("#edges", SVGElement), ...edges.toSorted((one, other) => Number(one.matches(".route")) - Number(other.matches(".route"))));

  const [old, shown] = [drawing.peek(), { runs, boxes, elements, edges, current }];
  const anchor = old.runs[focusOf(old)];
  const [before, after] = [old.boxes[focusOf(old)], boxes[indexOf(runs, anchor?.start)]];
  if (before && after) camera.follow(after.x - before.x, after.y - before.y);
  frame(shown, sought !== null || current !== old.current);
  if (indexOf(runs, sought) >= 0) sought = null;
  drawing.value = shown;
});

effect(() => {
  const { runs, elements, edges, current } = drawing.value;
  const [chosen, route] = [indexOf(runs, selected.value), new Set()];
  for (let index = chosen; index >= 0; index = runs[index].parent ?? -1) route.add(index);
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
  if (indexOf(drawing.peek().runs, node) < 0) actions.showAround(node);
  else frame(drawing.peek());
}


function fitAll() {
  camera.fit(extent(drawing.peek().boxes));
  camera.pan();
}

whenever(versions.program, () => ([around.value, opened.value, sought] = [[], {}, null]));
whenever(findings, () => refit());
new ResizeObserver(() => frame(drawing.peek(), false)).observe(viewport);

fill(
  $("#zoom"),
  iconButton("minus", "Zoom out", () => camera.zoom(0.8)),
  iconButton("plus", "Zoom in", () => camera.zoom(1.25)),
  iconButton("fit", "Fit the tree", fitAll),
  iconButton("locate", "Show the current node", () => (select(null), refit())),
);

viewport.addEventListener("keydown", (event) => {
  const shown = drawing.peek();
  const [{ runs, boxes }, at] = [shown, focusOf(shown)];
  if (event.target !== viewport || at < 0) return;
  const { start, end, parent, first_hidden, gap } = runs[at];
  const siblings = parent === null ? [at] : boxes[parent].children;
  const go = (/** @type {number | null | undefined} */ index) => seek(runs[index ?? at].end);
  const arrow = (right = 0, down = 0, /** @type {() => void} */ otherwise) =>
    event.shiftKey ? camera.pan(-right * PAN_PIXELS, -down * PAN_PIXELS) : otherwise();
  /** @type {Record<string, (() => unknown) | undefined>} */
  const keys = {
    ArrowUp: () => arrow(0, -1, () => (gap ? seek(gap.middle) : go(parent))),
    ArrowDown: () => arrow(0, 1, () => (first_hidden ? seek(first_hidden) : go(boxes[at].children[0]))),
    ArrowLeft: () => arrow(-1, 0, () => go(siblings[siblings.indexOf(at) - 1])),
    ArrowRight: () => arrow(1, 0, () => go(siblings[siblings.indexOf(at) + 1])),
    Enter: () => slide(selected.peek() ?? end),
    " ": () => (opened.peek()[start] ? actions.close(start) : actions.open(start, true)),
    "+": () => camera.zoom(1.25),
    "=": () => camera.zoom(1.25),
    "-": () => camera.zoom(0.8),
    0: fitAll,
  };
  const act = event.ctrlKey || event.metaKey ? undefined : keys[event.key];
  if (act) event.preventDefault();
  act?.();
});
