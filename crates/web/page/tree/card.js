// One run: the input that starts it, what it does, and how it ends.
import { button, counted, h } from "../dom.js";
import { icon } from "../icons.js";
import { command } from "../link.js";
import { placeText, select, slide } from "../session.js";
/** @import { Ending, Fold, NodeId, RunView, Step } from "../types.js" */

/**
 * @typedef {{ byLine: boolean, steps: Step[], hasMore: boolean }} Opened
 * @typedef {{ run: Omit<RunView, "parent">, marks: string[], opened?: Opened }} Card
 * @typedef {{ showAround(node: NodeId): void, close(start: NodeId): void,
 *   open(start: NodeId, byLine: boolean, known?: number): void }} Actions
 */

/** @param {Card["run"]} run */
function edgeLabel({ cause, gap }) {
  if (cause.kind === "root") return h("div", "edge", "start");
  if (cause.kind === "interrupt") return h("div", "edge", icon("interrupt"), h("strong", "clip", cause.label));
  const { label, value_text: value, range_text: range } = cause;
  const title = `${label} gives ${value}` + (range ? `; any of ${range} goes this way` : "");
  const example = range && h("span", "", `e.g. ${value}`);
  return h("div", { className: "edge", title }, gap && !example && h("span", "clip", label), h("strong", "clip", range ?? value), example);
}

/** @param {Ending} ending */
function endingRow(ending) {
  const row = (/** @type {string} */ text, place = "") =>
    h("div", { className: `ending ${ending.kind}`, title: `${text}\n${place}`.trim() }, icon(ending.kind), h("strong", "", text), place && h("small", "clip", place));
  switch (ending.kind) {
    case "read": {
      const { caller, position } = ending;
      const from = !caller ? "" : caller.file === position?.file ? ` from ${caller.line}` : ` from ${placeText(caller)}`;
      return row(ending.label, placeText(position) + from);
    }
    case "trapped":
      return row(ending.message, placeText(ending.position));
    case "finished":
      return row("finished");
    case "open":
      return row("goes on");
  }
}

/** @param {Fold} fold */
function foldNote({ text, from }) {
  const unfold = button("Unfold", () => void command("suggest", { from, bounds: {} }), { className: "link", title: "List the paths of this step one by one" });
  return h("div", { className: "fold", title: "This is one example of a folded path" }, h("small", "", text), unfold);
}

/**
 * @param {NodeId} start
 * @param {Opened} opened
 * @param {Actions} actions
 */
function stepList(start, { byLine, steps, hasMore }, actions) {
  const rows = steps.map(({ node, position, text }) => {
    const row = button(h("small", "", String(position?.line ?? "")), () => select(node), { className: "step", title: text, value: node });
    row.append(h("span", "clip", text));
    row.ondblclick = (event) => (event.stopPropagation(), slide(node));
    return row;
  });
  const more = hasMore && button("More", () => actions.open(start, byLine, steps.length), { className: "link" });
  const other = button(byLine ? "Show instructions" : "Show lines", () => actions.open(start, !byLine), { className: "link" });
  return h("div", "", h("div", "steps", ...rows, more), other);
}

/**
 * @param {Card} card
 * @param {Actions} actions
 */
export function makeCard({ run, marks, opened }, actions) {
  const { start, gap, first_hidden: hidden, instructions } = run;
  const count = instructions.end - instructions.start;
  const length = count < 1000 ? counted(count, "instruction") : `${count.toLocaleString("en", { notation: "compact" })} instructions`;
  const stretch = button(null, () => (opened ? actions.close(start) : actions.open(start, true)), {
    className: "stretch",
    ariaExpanded: String(Boolean(opened)),
    ariaLabel: `Steps of these ${length}`,
    title: "Show the steps",
    tabIndex: -1,
  });
  const outputs = run.outputs.map((text) => h("span", { className: / = 0(\/\d+)?$|^wait |^\.\.\.$/.test(text) ? "clip off" : "clip", title: text }, text));
  const card = h(
    "div",
    "card",
    run.is_current && h("span", "now", "Now"),
    h("div", "length", stretch, length),
    opened && stepList(start, opened, actions),
    outputs.length + marks.length > 0 && h("div", "outputs", ...outputs, ...marks.map((name) => h("span", "mark clip", `⚑ ${name}`))),
    endingRow(run.ending),
    run.fold && foldNote(run.fold),
    run.elsewhere && h("small", { className: "elsewhere", title: "Each path is drawn once" }, `${run.elsewhere}: see other branches`),
  );
  const kinds = [run.visited ? "visited" : "suggested", run.is_current && "current", run.ending.kind === "trapped" && "trap"];
  const element = h(
    "div",
    { className: `run ${kinds.filter(Boolean).join(" ")}`, role: "treeitem", id: `run-${start}` },
    gap && button(`⋮ ${counted(gap.events, "more input")}`, () => actions.showAround(gap.middle), { className: "more" }),
    edgeLabel(run),
    card,
    hidden && button(`+ ${counted(run.hidden_children, "branch", "branches")}`, () => actions.showAround(hidden), { className: "more" }),
  );
  element.onclick = () => select(run.end);
  element.ondblclick = ({ target }) => target instanceof Element && !target.closest("button") && slide(run.end);
  return element;
}
