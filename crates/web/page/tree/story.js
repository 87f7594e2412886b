// One finding's story: the inputs that lead to it, through which the user can step back.
import { addKeys } from "../controls.js";
import { attempt } from "../dialogs.js";
import { $, button, fill, h } from "../dom.js";
import { iconButton } from "../icons.js";
import { query } from "../link.js";
import { findings, placeText, revealed, select, selected, slide, status } from "../session.js";
import { Signal, effect, whenever } from "../signal.js";
import { showsCounts } from "./counts.js";
import { severityIcon, withCode } from "./finding_text.js";
import { seek } from "./view.js";
import { withoutFlags } from "./wording.js";
/** @import { InputView, Story, StoryStep } from "../types.js" */

const TITLES = { fault: "Fault", warning: "Warning", success: "A way to" };
const LAST_STEPS = { fault: "Just before the fault", warning: "Where the warning applies", success: "It gets there" };

/** The story that is open. */
export const story = new Signal(/** @type {Story | null} */ (null));
/** The input that is shown, with its index. Null stands for the story's end. */
const shown = new Signal(/** @type {{ index: number, input: InputView } | null} */ (null));
/** The index of the input that was last asked for, which may be ahead of the one that is shown. */
let asked = 0;

const panel = h("section", { id: "story", ariaLabel: "The story of a finding", hidden: true });
$("#stage").before(panel);

/**
 * Goes to the moment before a finding. A real board is not moved unasked, so there it is a preview.
 * @param {Story} chosen
 */
export async function tell(chosen) {
  [story.value, shown.value, asked] = [chosen, null, chosen.input_count];
  const { before, position } = chosen;
  if (before) seek(before);
  // A slide to where the program already is would leave the preview on.
  if (before && status.peek()?.is_simulated && (await slide(before)) && selected.peek() === before) select(null);
  if (position && story.peek() === chosen && !shown.peek()) revealed.value = { ...position };
}

/** @param {number} wanted The index of an input, or their count for the story's end. */
async function showInput(wanted) {
  const told = story.peek();
  if (!told?.before) return;
  const index = (asked = Math.max(0, Math.min(told.input_count, wanted)));
  const input = index < told.input_count ? await query("input", { to: told.node, index }) : null;
  if (index !== asked || told !== story.peek()) return;
  shown.value = input && { index, input };
  seek(input?.node ?? told.before);
}

const move = (/** @type {number} */ step) => attempt(showInput(asked + step));

/** @param {number} step */
function tellNext(step) {
  const all = findings.peek()?.findings ?? [];
  const index = all.findIndex((other) => JSON.stringify(other) === JSON.stringify(story.peek()));
  const next = all.at(index < 0 ? Math.min(0, step) : (index + step) % all.length);
  if (next) void tell(next);
}

addKeys({ label: "Go to the next finding", keys: ["F8"], act: () => tellNext(1) });
addKeys({ label: "Go to the finding before", keys: ["Shift+F8"], act: () => tellNext(-1) });
addKeys({ label: "In a finding's story: earlier input", keys: ["["], act: () => move(-1) });
addKeys({ label: "In a finding's story: later input", keys: ["]"], act: () => move(1) });

const earlier = button("‹ Earlier input", () => move(-1), { title: "Step back through the inputs that lead here ([)" });
const later = button("Later input ›", () => move(1), { title: "Step on towards the finding (])" });
const where = h("output", "grow clip");

/** @param {StoryStep} step */
function stepRow({ text, remark, input, is_in_cycle }) {
  const words = [h("span", "code", withoutFlags(text)), " ", h("small", "", showsCounts.value ? remark : remark.replace(/, (first )?at instruction \d+/, ""))];
  const row = input === null ? h("span", "") : button(null, () => attempt(showInput(input)), { className: "plain" });
  row.append(...words);
  return h("li", is_in_cycle ? "cycle" : "", row);
}

function close() {
  const hadFocus = panel.contains(document.activeElement);
  story.value = null;
  select(null);
  if (hadFocus) $("#tree").focus();
}

const rows = new Signal(/** @type {HTMLElement[]} */ ([]));

effect(() => {
  const told = story.value;
  panel.hidden = !told;
  $("#tree-column").classList.toggle("has-story", !panel.hidden);
  if (!told) return;
  const { severity, message, fix, position, steps, before, input_count } = told;
  const title = severity === "success" ? `${TITLES.success} ${message}` : `${TITLES[severity]}${position ? ` at ${placeText(position)}` : ""}`;
  const last = before ? [h("li", "last", button(LAST_STEPS[severity], () => attempt(showInput(input_count)), { className: "plain" }))] : [];
  rows.value = [...steps.map(stepRow), ...last];
  panel.className = severity;
  fill(
    panel,
    h("div", "row", severityIcon(severity), h("strong", "grow clip", title), iconButton("close", "Close the story", close)),
    h(
      "div",
      { className: "told", tabIndex: before ? -1 : 0 },
      severity !== "success" && h("p", "", ...withCode(message)),
      before && h("h2", "", steps.length ? "The inputs that lead there" : "It needs no input"),
      before && h("ol", "", ...rows.peek()),
      fix && h("p", "fix", h("strong", "", "Fix: "), ...withCode(fix)),
    ),
    before && input_count > 0 && h("div", "row stepper", earlier, later, where),
  );
});

effect(() => {
  const [told, at] = [story.value, shown.value];
  if (!told) return;
  const isFromLine = (/** @type {StoryStep} */ { position }) => !at?.input.position || position?.line === at.input.position.line;
  const index = at ? told.steps.findIndex((step) => step.input !== null && step.input >= at.index && isFromLine(step)) : told.steps.length;
  rows.value.forEach((row, own) => (row.ariaCurrent = own === index ? "step" : null));
  if (at) rows.value[index]?.scrollIntoView({ block: "nearest" });
  where.textContent = where.title = at ? `${(at.index + 1).toLocaleString("en")} of ${told.input_count.toLocaleString("en")}: ${at.input.text}` : "";
  [earlier.ariaDisabled, later.ariaDisabled] = [String(at?.index === 0), String(!at)];
});

whenever(findings, () => (story.value = null));
