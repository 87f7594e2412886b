// One card: the values that lead to it, what the program then does, and what it reads next.
import { button, compact, counted, h } from "../dom.js";
import { icon } from "../icons.js";
import { select, slide } from "../session.js";
import { briefly } from "./contrast.js";
import { severityIcon, withCode } from "./finding_text.js";
import { offerTip } from "./tip.js";
import { timeText } from "./wording.js";
/** @import { Card, CardEnding, NodeId, Severity, Step } from "../types.js" */
/** @import { Contrasted } from "./contrast.js" */

/** Further outputs are only counted. Those that set a card apart have the first places. */
const MOST_OUTPUTS = 10;
/** A brief card has so many characters of the values that lead to it. */
const BRIEF_LEAD = 28;

/**
 * @typedef {{ byLine: boolean, steps: Step[], hasMore: boolean }} Opened
 * @typedef {object} Shown All that a card's element depends on.
 * @property {Omit<Card, "parent" | "outputs" | "is_on_route">} card
 * @property {Contrasted[]} outputs
 * @property {Contrasted[]} common The outputs that all its branches have, which are shown once for them all.
 * @property {string[]} marks The names that the user has given its nodes.
 * @property {{ severity: Severity, message: string }[]} findings
 * @property {string[]} otherLeads Those of its siblings.
 * @property {boolean} isLeaf
 * @property {boolean} isBrief Whether it has room for only one short line.
 * @property {boolean} showsRead Whether the card above does not say which read its values are of.
 * @property {boolean} showsTime
 * @property {boolean} showsCount
 * @property {Opened} [opened]
 * @typedef {{ choose(id: string, node: NodeId): void, showAround(node: NodeId): void, unfold(from: NodeId): void,
 *   close(start: NodeId): void, open(start: NodeId, byLine: boolean, known?: number): void }} Actions
 */

/** @param {Shown} shown */
function leadLabel({ card: { role, lead, example, read }, showsRead }) {
  const title = read ? `${read} gives ${example ?? lead}${example ? `; any of ${lead} goes this way` : ""}` : "";
  const named = showsRead && read && h("span", "", `${read}: `);
  const sample = example && h("span", "example", ` e.g. ${example}`);
  return h("span", { className: `edge ${role}`, title }, role === "interrupt" && icon("interrupt"), named, h("strong", "", lead), sample);
}

/** @param {Contrasted[]} outputs */
function outputChips(outputs) {
  const chip = (/** @type {Contrasted} */ { text, pieces, isAtRest }) =>
    h("span", { className: isAtRest ? "output off" : "output", title: text }, ...pieces.map(([piece, kind]) => (kind ? h("span", kind, h("span", "", piece)) : piece)));
  const rest = outputs.slice(MOST_OUTPUTS).map(({ text }) => text);
  return [...outputs.slice(0, MOST_OUTPUTS).map(chip), rest.length > 0 && h("span", { className: "output off", title: rest.join("\n") }, `+${rest.length} more`)];
}

const ICONS = /** @type {const} */ ({ read: "read", loop: "reload", stays: "reload", open: "open", finished: "finished", trapped: "trapped" });

/**
 * @param {CardEnding} ending
 * @param {HTMLElement | false} more
 */
const endingRow = ({ kind, text, place }, more) =>
  h("span", { className: `ending ${kind}`, title: `${text}\n${place}`.trim() }, icon(ICONS[kind]), h("strong", "", text), place && h("small", "", ` ${place}`), more);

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
  return h("div", "whole", h("div", "steps", ...rows, more), other);
}

/** @param {number} count */
const lengthText = (count) => (count < 1000 ? counted(count, "instruction") : `${compact(count)} instructions`);

/**
 * @param {Shown} shown
 * @param {Actions} actions
 */
function wholeBody(shown, actions) {
  const { card, outputs, common, marks, findings, opened } = shown;
  const { id, run, ending, micros, folded_step: foldedStep, unfolds_from: unfoldsFrom } = card;
  const toggle = () => (opened ? actions.close(id) : actions.open(id, true));
  const unfold = unfoldsFrom !== null && button("Unfold", () => actions.unfold(unfoldsFrom), { className: "link", title: "List the paths from this step one by one (U)", tabIndex: -1 });
  return h(
    "div",
    "card",
    leadLabel(shown),
    ...outputChips(outputs),
    ...marks.map((name) => h("span", "output mark", `⚑ ${name}`)),
    shown.showsTime && micros !== null && h("small", { className: "time", title: "The program's clock after this" }, `at ${timeText(micros)}`),
    shown.showsCount && run && h("small", "length", lengthText(run.instructions)),
    opened && stepList(id, opened, actions),
    ...findings.map(({ severity, message }) => h("span", { className: `finding ${severity}`, title: message }, severityIcon(severity), h("span", "clip", ...withCode(message)))),
    ending && endingRow(ending, !run && unfold),
    common.length > 0 && h("span", "alike", h("small", "", "in each branch:"), ...outputChips(common)),
    foldedStep && h("small", { className: "fold whole", title: "This is one example of a folded step" }, `example of: ${foldedStep} `, unfold),
    run?.elsewhere && h("small", { className: "elsewhere", title: "Each path is drawn once" }, `${run.elsewhere}: as on other branches`),
    card.is_current && h("span", "now", "Now"),
    run && button(null, toggle, { className: "stretch", ariaExpanded: String(Boolean(opened)), ariaLabel: "Steps of this run", title: "Show the steps (Space)", tabIndex: -1 }),
  );
}

/**
 * As in `until button = HIGH`: the read of a pin goes by the pin's name alone.
 * @param {string} text
 */
const terse = (text) => text.replace(/^waits (?=until)/, "").replace(/\b(?:digital|analog)Read\(([A-Za-z_][^()]*)\)/g, "$1");

/**
 * Only what sets a card apart, and what it reads next.
 * @param {Shown} shown
 */
function briefBody({ card: { role, lead, ending, is_current }, outputs, common, otherLeads, marks, findings, isLeaf }) {
  const first = outputs.find(({ isAtRest }) => !isAtRest) ?? outputs[0];
  const kind = isLeaf && ending?.kind === "read" ? "open" : ending?.kind;
  const isNamed = kind === "trapped" || kind === "read" || kind === "loop";
  const question = briefly(terse(ending?.text.replace(/^[\w.[\]]+ = /, "") ?? ""), [], "");
  const values = briefly(terse(lead), otherLeads.map(terse), lead.startsWith("e.g. ") ? "e.g. " : "", BRIEF_LEAD);
  const unlisted = Math.max(0, outputs.length - 1) + common.length;
  return h(
    "div",
    "card",
    h("span", `edge ${role}`, h("strong", "", values)),
    first && h("span", first.isAtRest ? "output off" : "output", first.brief),
    unlisted > 0 && h("small", "", `+${unlisted}`),
    marks.length > 0 && h("span", "output mark", "⚑"),
    ...findings.map(({ severity }) => h("span", `flag ${severity}`, severityIcon(severity))),
    kind && h("span", `ending ${kind}`, icon(ICONS[kind]), isNamed && h("strong", "", kind === "read" ? `${question}?` : question)),
    is_current && h("span", "now", "Now"),
  );
}

/**
 * @param {Shown} shown
 * @param {Actions} actions
 */
export function makeCard(shown, actions) {
  const { card } = shown;
  const { id, end, run, ending } = card;
  const [gap, hidden] = [run?.gap, run?.first_hidden];
  const body = shown.isBrief && !shown.opened ? briefBody(shown) : wholeBody(shown, actions);
  const kinds = [card.is_visited ? "visited" : "suggested", card.is_current && "current", ending?.kind === "trapped" && "trap"];
  const element = h(
    "div",
    { className: `run ${kinds.filter(Boolean).join(" ")}`, role: "treeitem", id: `run-${id}` },
    gap && button(`⋮ ${counted(gap.events, "more input")}`, () => actions.showAround(gap.middle), { className: "more" }),
    body,
    run && hidden && button(`+ ${counted(run.hidden_children, "branch", "branches")}`, () => actions.showAround(hidden), { className: "more" }),
  );
  element.onclick = () => actions.choose(id, end);
  element.ondblclick = ({ target }) => target instanceof Element && !target.closest("button") && slide(end);
  return offerTip(element, () => wholeBody(shown, actions));
}
