// Inputs and outputs along a branch. Dragging across it previews each moment.
import { $, counted, find, h, list, svg } from "../dom.js";
import { isShown } from "../frame.js";
import { query, resource } from "../link.js";
import { moment, selected, selectedBranch, selectedFrame, slide, unhurried } from "../session.js";
import { Signal, derived, effect } from "../signal.js";
import { showsCounts } from "../tree/counts.js";
import { timeText } from "../tree/wording.js";
import { axisOf } from "./time_axis.js";
/** @import { NodeId, Series } from "../types.js" */

const WIDTH = 1000;

const scrubber = find("#scrub input", HTMLInputElement);
const plot = resource("plot", [unhurried.moment, unhurried.tree], () => (isShown("timeline") ? { through: selectedBranch.value } : null));

const axis = derived(() => axisOf(plot.value?.clock ?? [], plot.value?.instructions ?? 0, showsCounts.value));
const ticks = h("div", { id: "ticks", ariaHidden: "true" });
$("#lanes").before(ticks);

/**
 * A stepped line, in a box that is one unit high.
 * @param {Series} series
 * @param {(instructions: number) => number} placeOf
 */
function trace({ points, kind }, placeOf) {
  const x = (/** @type {number} */ at) => (WIDTH * placeOf(at)).toFixed(1);
  if (kind === "interrupt") return points.map(({ at }) => `M${x(at)} 0v1`).join("");
  const [low, high] = [Math.min(0, ...points.map(({ min }) => min)), Math.max(1, ...points.map(({ max }) => max))];
  const y = (/** @type {number} */ value) => ((high - value) / (high - low)).toFixed(3);
  const steps = points.map(({ at, min, max, last }) => `H${x(at)}${min < max ? `V${y(min)}V${y(max)}` : ""}V${y(Math.max(min, Math.min(max, last)))}`);
  return `M${x(points[0].at)} ${y(0)}${steps.join("")}H${WIDTH}V${y(0)}`;
}

const lanes = new Signal(/** @type {{ series: Series, element: HTMLElement }[]} */ ([]));

effect(() => {
  const { series, instructions } = plot.value ?? { series: [], instructions: 0 };
  [$("#timeline .empty").hidden, $("#plot").hidden, scrubber.max] = [series.length > 0, series.length === 0, String(instructions)];
  const elements = list($("#lanes"), series.map(({ label, kind }) => ({ label, kind })), ({ label, kind }) => {
    const chart = svg("svg", { viewBox: `0 0 ${WIDTH} 1`, preserveAspectRatio: "none", "aria-hidden": "true" }, svg("path", {}));
    return h("div", `lane ${kind}`, h("span", { className: "clip", title: label }, label), h("strong", "clip"), chart);
  });
  series.forEach((one, index) => elements[index].querySelector("path")?.setAttribute("d", trace(one, axis.value.placeOf)));
  const labels = list(ticks, axis.value.ticks.map(({ text }) => text), (text) => h("span", "", text));
  axis.value.ticks.forEach(({ place }, index) => {
    labels[index].style.left = `${100 * place}%`;
    labels[index].classList.toggle("last", place === 1);
  });
  lanes.value = series.map((one, index) => ({ series: one, element: elements[index] }));
});

effect(() => {
  const [now, all] = [moment.value?.instructions ?? 0, plot.value?.instructions ?? 0];
  scrubber.value = String(now);
  scrubber.ariaValueText = showsCounts.value ? counted(now, "instruction") : timeText(moment.value?.micros ?? 0);
  $("#scrub i").style.left = `${100 * axis.value.placeOf(now)}%`;
  for (const { series, element } of lanes.value) {
    const index = series.kind === "interrupt" ? -1 : series.points.findLastIndex(({ at }) => at <= now);
    const point = series.points[index];
    const text = series.texts[index] ?? String(point?.last);
    // On a long branch, a point stands for several values.
    element.children[1].textContent = !point ? "" : point.min === point.max || now >= all ? text : `≈${text}`;
    element.children[1].setAttribute("title", series.texts[index] ?? "");
  }
});

let latest = 0;

/** @param {number} instructions */
async function preview(instructions) {
  const own = ++latest;
  /** @type {NodeId} */
  const node = await query("node_at", { branch: plot.peek()?.end, instructions });
  if (own === latest) [selected.value, selectedFrame.value] = [node, null];
}

/**
 * Goes to the next input or output in a direction, or else to the branch's end.
 * @param {number} direction
 */
function skip(direction) {
  const { series, instructions } = plot.peek() ?? { series: [], instructions: 0 };
  const counts = [0, instructions, ...series.flatMap(({ points }) => points.map(({ at }) => at))].sort((one, other) => direction * (one - other));
  scrubber.value = String(counts.find((count) => direction * (count - Number(scrubber.value)) > 0) ?? scrubber.value);
  return preview(Number(scrubber.value));
}

const slideThere = () => selected.value && slide(selected.value);

// The slider counts instructions, which are not spread evenly, so it serves only the keyboard.
const area = $("#scrub");
/** @param {PointerEvent} event */
function follow({ clientX }) {
  const { left, width } = area.getBoundingClientRect();
  void preview(axis.peek().instructionsAt((clientX - left) / width));
}
area.addEventListener("pointerdown", (event) => {
  event.preventDefault();
  area.setPointerCapture(event.pointerId);
  scrubber.focus({ preventScroll: true });
  follow(event);
});
area.addEventListener("pointermove", (event) => area.hasPointerCapture(event.pointerId) && follow(event));
area.ondblclick = slideThere;
scrubber.oninput = () => preview(Number(scrubber.value));
scrubber.addEventListener("keydown", (event) => {
  const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (event.key === "Enter") void slideThere();
  if (!direction || showsCounts.peek()) return;
  event.preventDefault();
  void skip(direction);
});
