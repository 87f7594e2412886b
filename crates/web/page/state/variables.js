// Watches, locals and globals.
import { $, button, h, list, onEntry } from "../dom.js";
import { iconButton } from "../icons.js";
import { query, setting } from "../link.js";
import { moment, program, viewpoint } from "../session.js";
import { Signal, derived, effect, whenever } from "../signal.js";
import { showsCounts } from "../tree/counts.js";
/** @import { Variable } from "../types.js" */

const CHILDREN_AT_ONCE = 100;

/** How many children are shown of each open expression. */
const open = new Signal(/** @type {Map<string, number>} */ (new Map()));
const children = new Signal(/** @type {Map<string, Variable[]>} */ (new Map()));

/**
 * @typedef {{ heading: string } | { more: string, depth: number }
 *   | { variable: Variable, depth: number, isOpen: boolean, watch?: string }} Row
 */

/**
 * @param {string} expression
 * @param {number} count 0 closes it.
 */
const show = (expression, count) => (open.value = new Map([...open.peek(), [expression, count]]));

let isFetching = false;
let isStale = false;

async function fetchChildren() {
  isStale = true;
  if (isFetching) return;
  for (isFetching = true; isStale; ) {
    isStale = false;
    const wanted = [...open.peek()].filter(([, count]) => count > 0);
    // An expression that is out of scope here has no children.
    const answers = await Promise.all(wanted.map(([expression, count]) => query("children", { at: viewpoint(), expression, count }).catch(() => [])));
    children.value = new Map(wanted.map(([expression], index) => [expression, answers[index]]));
  }
  isFetching = false;
}
whenever(derived(() => [moment.value, open.value]), fetchChildren);

/**
 * @param {Variable} variable
 * @param {string} [watch]
 * @returns {Row[]}
 */
function rowsOf(variable, depth = 0, watch) {
  const { expression, child_count } = variable;
  const count = child_count > 0 && expression ? (open.value.get(expression) ?? 0) : 0;
  const below = count ? (children.value.get(expression) ?? []) : [];
  const more = count && count < child_count ? [{ more: expression, depth: depth + 1 }] : [];
  const nested = below.filter((child) => child.expression !== expression).flatMap((child) => rowsOf(child, depth + 1));
  return [{ variable, depth, isOpen: count > 0, watch }, ...nested, ...more];
}

/** @param {Row} row */
function makeRow(row) {
  if ("heading" in row) return h("h2", "", row.heading);
  const element = h("div", "variable");
  element.style.paddingLeft = `${row.depth * 14}px`;
  if ("more" in row) {
    element.append(button("More", () => show(row.more, (open.peek().get(row.more) ?? 0) + CHILDREN_AT_ONCE), { className: "link" }));
    return element;
  }
  const { variable: { name, text, type, expression, child_count }, isOpen, watch } = row;
  const toggle = () => show(expression, isOpen ? 0 : CHILDREN_AT_ONCE);
  element.append(
    child_count && expression ? button(name, toggle, { className: "name stretch", ariaExpanded: String(isOpen) }) : h("span", "name", name),
    h("span", { className: type && !/^<.*>$/.test(text) ? "value grow clip" : "grow clip faint", title: text }, text),
    h("small", "clip", type),
  );
  if (watch) element.append(iconButton("close", `Stop watching ${watch}`, () => setting("unwatch", { expression: watch })));
  return element;
}

effect(() => {
  if (!moment.value) return;
  const { watches, locals, globals } = moment.value;
  // Operands mean something only to those who think in instructions.
  const operands = showsCounts.value || !program.value?.has_source ? moment.value.operands : [];
  const plain = (/** @type {string} */ name, text = "", type = "") => ({ name, text, type, expression: name, child_count: 0, address: null });
  const sections = {
    Watches: watches.flatMap(({ expression, value, error }) => rowsOf({ ...(value ?? plain(expression, error)), name: expression }, 0, expression)),
    Locals: locals.flatMap((variable) => rowsOf(variable)),
    Globals: globals.flatMap((variable) => rowsOf(variable)),
    "Operand stack": operands.flatMap((bits, index) => rowsOf(plain(`[${index}]`, bits, "bits"))),
  };
  const rows = Object.entries(sections).flatMap(([heading, rows]) => (rows.length ? [{ heading }, ...rows] : []));
  list($("#variable-list"), rows, makeRow);
});

onEntry("#watch-form", (expression) => setting("watch", { expression }));
