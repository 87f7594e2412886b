// The source, or a function's instructions, with the current line and the breakpoints.
import { $, button, counted, fill, h, list } from "../dom.js";
import { resource, setting } from "../link.js";
import { findings, isAtFault, isRunning, moment, program, revealed, selected, settings, unhurried } from "../session.js";
import { Signal, derived, effect, whenever } from "../signal.js";
import { editBreakpoint } from "../state/breakpoints.js";
/** @typedef {[text: string, kind: string]} Token */
/** @import { Breakpoint, Position, Site } from "../types.js" */

/** The browser lays out only the blocks that are in view. */
const ROWS_IN_BLOCK = 200;
const LINES_ABOVE_CODE = 12;

const view = $("#source");
const file = new Signal(/** @type {number | null} */ (null));
const showsWasm = new Signal(false);
/** The row that keys act on. */
const cursor = new Signal(-1);

const place = derived(() => moment.value && (moment.value.frames[moment.value.frame] ?? moment.value.location));
const pc = derived(() => place.value?.pc ?? null);

const text = resource("source", [], () => (file.value === null ? null : { file: file.value }));
const coverage = resource("coverage", [unhurried.tree, unhurried.moment], () => (file.value === null ? null : { file: file.value }));
const wasm = resource("disassembly", [], () => (showsWasm.value && pc.value !== null ? { pc: pc.value } : null));

/**
 * @param {string} label
 * @param {Token[]} tokens
 * @param {number} index
 * @returns {HTMLElement}
 */
function makeRow(label, tokens, index, remark = "") {
  const code = h("code", "", ...tokens.flatMap(([text, kind]) => [kind ? h("span", kind, text) : text, text.endsWith("(") && h("wbr", "")]));
  const element = h("div", { className: "line", role: "option", id: `line-${index + 1}` }, h("span", "gutter", label), code);
  if (remark) element.append(h("small", "", remark));
  return element;
}

export const rows = derived(() => {
  const listing = showsWasm.value ? wasm.value?.rows : null;
  const elements = listing
    ? listing.map(({ offset, position, tokens }, index) => {
        const isNewLine = position && position.line !== listing[index - 1]?.position?.line;
        return makeRow(`@${offset}`, tokens, index, isNewLine ? `line ${position.line}` : "");
      })
    : (text.value?.lines ?? []).map((tokens, index) => makeRow(String(index + 1), tokens, index));
  const page = h("div", listing ? "page wasm" : "page");
  for (let start = 0; start < elements.length; start += ROWS_IN_BLOCK) {
    page.append(h("div", start ? "block" : "", ...elements.slice(start, start + ROWS_IN_BLOCK)));
  }
  const isMissing = text.value && !text.value.lines && !listing;
  fill(view, isMissing ? h("p", "empty", "This file is not on this computer. Wasm shows its instructions.") : page);
  return elements;
});

/**
 * Keeps a class on the rows that `choose` names, by index.
 * @param {string} name
 * @param {() => number[]} choose
 */
function markRows(name, choose) {
  /** @type {Set<HTMLElement>} */
  let marked = new Set();
  effect(() => {
    const all = rows.value;
    const chosen = new Set(choose().flatMap((index) => all[index] ?? []));
    for (const row of marked) if (!chosen.has(row)) row.classList.remove(name);
    for (const row of chosen) if (!marked.has(row)) row.classList.add(name);
    marked = chosen;
  });
}

/** @param {Position | null | undefined} position */
export const rowOf = (position) => (!showsWasm.value && position && position.file === text.value?.file ? position.line - 1 : -1);
/** @param {Breakpoint} breakpoint */
const rowOfBreakpoint = ({ position, offset }) =>
  showsWasm.value ? (wasm.value?.rows.findIndex((row) => row.offset === offset) ?? -1) : rowOf(position);
/** @param {(breakpoint: Breakpoint) => unknown} test */
const breakpointRows = (test) => () => (settings.value?.breakpoints ?? []).filter(test).map(rowOfBreakpoint);
/** @param {number[] | null | undefined} lines */
const sourceRows = (lines) => (showsWasm.value ? [] : (lines ?? []).map((line) => line - 1));

const currentRow = derived(() => {
  if (isRunning.value && !selected.value) return -1;
  return showsWasm.value ? (pc.value ?? -1) - (wasm.value?.start ?? 0) : rowOf(place.value?.position);
});

markRows("has-code", () => sourceRows(text.value?.tracked_lines));
markRows("reached", () => sourceRows(coverage.value));
markRows("breakpoint", breakpointRows(() => true));
markRows("conditional", breakpointRows(({ request }) => request.condition || request.hits || request.log));
markRows("disabled", breakpointRows(({ enabled }) => !enabled));
markRows("caller", () => (isRunning.value ? [] : (moment.value?.frames ?? []).map((frame) => rowOf(frame.position))));
markRows("current", () => [currentRow.value]);
markRows("cursor", () => [cursor.value]);

effect(() => {
  view.classList.toggle("previews", selected.value !== null);
  view.classList.toggle("trapped", moment.value?.state === "trapped" || (isAtFault.value && !selected.value));
});

effect(() => {
  const row = rows.value[cursor.value];
  if (!row) return view.removeAttribute("aria-activedescendant");
  view.setAttribute("aria-activedescendant", row.id);
  const [inner, outer] = [row.getBoundingClientRect(), view.getBoundingClientRect()];
  if (inner.top < outer.top || inner.bottom > outer.bottom) view.scrollTop += inner.top - outer.top - Math.max(0, outer.height - inner.height) / 2;
});

effect(() => {
  if (currentRow.value >= 0) cursor.value = currentRow.value;
});
// Until there is a line to show, a sketch opens at its code and not at the comment above that.
whenever(text, (shown) => {
  const first = (shown?.tracked_lines[0] ?? 1) - 1;
  const topOf = (/** @type {number} */ index) => rows.peek()[index]?.offsetTop ?? 0;
  if (cursor.peek() < 0 && !showsWasm.peek()) view.scrollTop = topOf(first) > view.clientHeight ? topOf(first - LINES_ABOVE_CODE) : 0;
});

/** The file of the shown place. The program and the moment arrive in either order. */
function fileOfPlace() {
  const [position, loaded] = [place.peek()?.position, program.peek()];
  // Before its first line, a sketch is in start-up code that nobody wants to see.
  const isStartUp = position && moment.peek()?.node === "0" && !loaded?.files[position.file]?.is_user;
  return position && !isStartUp ? position.file : (loaded?.main_file ?? null);
}

whenever(program, () => (file.value = fileOfPlace()));
whenever(
  derived(() => (isRunning.value && !selected.value ? null : `${moment.value?.node} ${pc.value}`)),
  (stop) => {
    if (stop && place.peek()?.position) file.value = fileOfPlace();
  },
);
whenever(revealed, (position) => {
  if (position) [file.value, showsWasm.value, cursor.value] = [position.file, false, position.line - 1];
});

effect(() => {
  const tabs = (program.value?.files ?? []).flatMap(({ name, is_user, has_code }, id) => {
    const isChosen = id === file.value && !showsWasm.value;
    const found = (findings.value?.findings ?? []).filter(({ position }) => position?.file === id);
    const severity = found.some((it) => it.severity === "fault") ? "fault" : "warning";
    return (is_user && has_code) || id === file.value || found.length ? [{ id, name, isChosen, count: found.length, severity }] : [];
  });
  const elements = list($("#files"), tabs, ({ id, name, isChosen, count, severity }) => {
    const tab = button(name, () => ([file.value, showsWasm.value] = [id, false]), { role: "tab", ariaSelected: String(isChosen) });
    if (count) tab.append(h("span", { className: `count ${severity}`, title: counted(count, "finding") }, String(count)));
    return tab;
  });
  elements[tabs.findIndex((tab) => tab.isChosen)]?.scrollIntoView({ block: "nearest", inline: "nearest" });
  $("#disassembly").ariaPressed = String(showsWasm.value);
  $("#controls").classList.toggle("shows-wasm", showsWasm.value);
});
$("#disassembly").onclick = () => (showsWasm.value = !showsWasm.value);

/**
 * The row's breakpoint, if it has one, and its place.
 * @param {number} index
 */
function subjectOf(index) {
  const breakpoint = settings.value?.breakpoints.find((it) => rowOfBreakpoint(it) === index);
  const offset = showsWasm.value ? wasm.value?.rows[index]?.offset : undefined;
  const name = program.value?.files[text.value?.file ?? 0]?.name ?? "";
  /** @type {Site} */
  const site = offset === undefined ? { line: { file: name, line: index + 1 } } : { offset };
  return { breakpoint, site, location: offset === undefined ? `${name}:${index + 1}` : `@${offset}` };
}

/** @param {number} index */
function toggleBreakpoint(index) {
  const { breakpoint, site } = subjectOf(index);
  return breakpoint ? setting("remove_breakpoint", { id: breakpoint.id }) : setting("add_breakpoint", { request: { site } });
}

/** @param {number} index */
function showOptions(index) {
  const { breakpoint, site, location } = subjectOf(index);
  editBreakpoint(location, breakpoint?.request ?? { site }, breakpoint?.id);
}

/** @param {Event} event */
const rowAt = ({ target }) => (target instanceof Element ? rows.value.findIndex((row) => row.contains(target)) : -1);

view.addEventListener("click", (event) => {
  const index = rowAt(event);
  if (index >= 0 && event.target instanceof Element && event.target.matches(".gutter")) void toggleBreakpoint(index);
});
view.addEventListener("contextmenu", (event) => {
  const index = rowAt(event);
  if (index < 0 || !getSelection()?.isCollapsed) return;
  event.preventDefault();
  showOptions(index);
});
view.addEventListener("keydown", (event) => {
  const move = { ArrowUp: -1, ArrowDown: 1, PageUp: -15, PageDown: 15, Home: -Infinity, End: Infinity }[event.key];
  if (move) cursor.value = Math.max(0, Math.min(rows.value.length - 1, cursor.value + move));
  else if (event.key === "F9" && cursor.value >= 0) void toggleBreakpoint(cursor.value);
  else if (event.key === "Enter" && cursor.value >= 0) showOptions(cursor.value);
  else return;
  event.preventDefault();
});
