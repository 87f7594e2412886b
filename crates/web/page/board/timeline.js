// Inputs and outputs along a branch. Dragging across it previews each moment.
import { $, find, h, list, svg } from "../dom.js";
import { isShown } from "../frame.js";
import { query, resource, versions } from "../link.js";
import { moment, selected, selectedBranch, selectedFrame, slide } from "../session.js";
import { Signal, effect } from "../signal.js";
/** @import { NodeId, Series } from "../types.js" */

const WIDTH = 1000;

const scrubber = find("#scrub input", HTMLInputElement);
const plot = resource("plot", [versions.moment, versions.tree], () => (isShown("timeline") ? { through: selectedBranch.value } : null));

/**
 * A stepped line, in a box that is one unit high.
 * @param {Series} series
 * @param {number} instructions
 */
function trace({ points, kind }, instructions) {
  const x = (/** @type {number} */ at) => ((WIDTH * at) / Math.max(1, instructions)).toFixed(1);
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
  series.forEach((one, index) => elements[index].querySelector("path")?.setAttribute("d", trace(one, instructions)));
  lanes.value = series.map((one, index) => ({ series: one, element: elements[index] }));
});

effect(() => {
  const [now, all] = [moment.value?.instructions ?? 0, plot.value?.instructions ?? 0];
  if (!scrubber.matches(":active")) scrubber.value = String(now);
  $("#scrub i").style.left = `${100 * Math.min(1, now / Math.max(1, all))}%`;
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

scrubber.oninput = async () => {
  const own = ++latest;
  /** @type {NodeId} */
  const node = await query("node_at", { branch: plot.peek()?.end, instructions: Number(scrubber.value) });
  if (own === latest) [selected.value, selectedFrame.value] = [node, null];
};
const slideThere = () => selected.value && slide(selected.value);
scrubber.ondblclick = slideThere;
scrubber.addEventListener("keydown", ({ key }) => void (key === "Enter" && slideThere()));
