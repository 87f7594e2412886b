// What the last search or test found, and how far that can be trusted.
import { $, button, counted, fill, h } from "../dom.js";
import { download } from "../files.js";
import { isShown, showTab } from "../frame.js";
import { iconButton } from "../icons.js";
import { findings, placeText, revealed, slide } from "../session.js";
import { whenever } from "../signal.js";
import { severityIcon, withCode } from "./finding_text.js";
import { tell } from "./story.js";
import { seek } from "./view.js";
import { withoutFlags } from "./wording.js";
/** @import { ReportItem, ReportView, Story } from "../types.js" */

const MOST_LEADS = 200;

const panel = $("#report");

/** @typedef {ReportItem & { story?: Story }} Lead */

/** @param {Lead} lead */
function leadRow({ severity, title, detail, position, node, story }) {
  const show = () => (story ? tell(story) : node ? seek(node) : (revealed.value = position && { ...position }));
  const text = button(null, show, { className: "plain grow", title: story?.before ? "Go to the moment before this, and see how it comes about" : "Show" });
  text.append(...withCode(title));
  if (detail) text.append(h("pre", "", withoutFlags(detail)));
  return h("li", `lead ${severity}`, severityIcon(severity), text, node && button("Slide", () => slide(node)));
}

/**
 * @param {Story} story
 * @returns {Lead}
 */
function leadOf(story) {
  const { severity, message, position, node, steps } = story;
  const title = position ? `${placeText(position)}: ${message}` : message;
  const inputs = steps.length <= 4 ? steps.map(({ text }) => text) : [steps[0].text, "…", ...steps.slice(-2).map(({ text }) => text)];
  return { severity, title, detail: inputs.join(" → "), position, node, story };
}

/** @param {ReportView | null} found */
function listLeads(found) {
  const own = found?.stories.length ? found.stories.map(leadOf) : (found?.report.leads ?? []);
  // The source still has the marks of the last check, so they stay listed after a suggestion.
  const leads = found?.report.question === "suggest" ? found.findings.map(leadOf) : own;
  const ordered = leads.toSorted((one, other) => Number(other.severity === "fault") - Number(one.severity === "fault"));
  const rest = leads.length > MOST_LEADS && h("li", "faint", `The first ${MOST_LEADS} of ${leads.length} are listed.`);
  fill($("#leads"), ...ordered.slice(0, MOST_LEADS).map(leadRow), rest);
  if (own.length > 0) showTab("leads");
  else if (isShown("leads")) showTab("timeline");
}

/**
 * The bounds and the reasons for being incomplete are always shown, and the other notes on request.
 * @param {string[]} lines
 * @param {boolean} isSearch
 * @param {HTMLElement | false} save
 */
function noteRows(lines, isSearch, save) {
  const isEssential = (/** @type {string} */ line) => !isSearch || /^(Bounds|Incomplete):/.test(line);
  const [essential, others] = [lines.filter(isEssential), lines.filter((line) => !isEssential(line))];
  const rest = h("small", { className: "notes", hidden: true }, ...withCode(others.join("\n")));
  const assumed = others.filter((line) => line.startsWith("Assumed:")).length;
  const label = [assumed && counted(assumed, "assumption"), others.length > assumed && counted(others.length - assumed, "note")].filter(Boolean).join(", ");
  const toggle = button(label, () => (toggle.ariaExpanded = String(!(rest.hidden = !rest.hidden))), { className: "stretch", ariaExpanded: "false" });
  const text = essential.join("\n").replace(/^Bounds: (.+)$/m, "Followed for up to $1.");
  return [h("div", "row notes", h("small", "grow", ...withCode(text)), others.length > 0 && toggle, save), rest];
}

whenever(findings, (found) => {
  panel.hidden = !found;
  listLeads(found);
  if (!found) return;
  const { question, complete, summary, leads } = found.report;
  const notes = withoutFlags(summary).split("\n");
  const conclusion = notes.pop()?.replace(/ The search is complete\.$/, "");
  const isSearch = question !== "test" && question !== "import";
  const isSettled = question === "reach" && leads.length > 0;
  // Green would read as a pass.
  const hasFault = question === "check" && found.findings.some(({ severity }) => severity === "fault");
  const tone = hasFault ? "trapped" : complete ? "finished" : "busy";
  const verdict = isSearch && !isSettled && h("strong", `chip ${tone}`, complete ? "Complete" : "Incomplete");
  const save = question !== "test" && found.path_count > 0 && button("Save as scenarios", () => download("scenario"), { className: "link" });
  fill(
    panel,
    h("div", "row", verdict, h("span", "grow", conclusion), notes.length === 0 && save, iconButton("close", "Hide the result", () => (panel.hidden = true))),
    ...(notes.length > 0 ? noteRows(notes, isSearch, save) : []),
  );
});
