// What the last search or test found, and how far that can be trusted.
import { $, button, fill, h } from "../dom.js";
import { download } from "../files.js";
import { isShown, showTab } from "../frame.js";
import { icon, iconButton } from "../icons.js";
import { findings, revealed, slide } from "../session.js";
import { whenever } from "../signal.js";
import { seek } from "./view.js";
/** @import { ReportItem } from "../types.js" */

const MOST_LEADS = 200;

const panel = $("#report");

/** @param {ReportItem} lead */
function leadRow({ severity, title, detail, position, node }) {
  const show = () => (node ? seek(node) : (revealed.value = position && { ...position }));
  const text = button(title, show, { className: "plain grow", title: "Preview" });
  if (detail) text.append(h("pre", "", detail));
  return h("li", `lead ${severity}`, icon(severity === "fault" ? "trapped" : severity), text, node && button("Slide", () => slide(node)));
}

/** @param {ReportItem[]} leads */
function listLeads(leads) {
  const ordered = leads.toSorted((one, other) => Number(other.severity === "fault") - Number(one.severity === "fault"));
  const rest = leads.length > MOST_LEADS && h("li", "faint", `The first ${MOST_LEADS} of ${leads.length} are listed.`);
  fill($("#leads"), ...ordered.slice(0, MOST_LEADS).map(leadRow), rest);
  if (leads.length > 0) showTab("leads");
  else if (isShown("leads")) showTab("timeline");
}

whenever(findings, (found) => {
  panel.hidden = !found;
  listLeads(found?.report.leads ?? []);
  if (!found) return;
  const { question, complete, summary, leads } = found.report;
  const notes = summary.split("\n");
  const conclusion = notes.pop()?.replace(/ The search is complete\.$/, "");
  const isSearch = question !== "test" && question !== "import";
  const isSettled = question === "reach" && leads.length > 0;
  const verdict = isSearch && !isSettled && h("strong", complete ? "chip finished" : "chip busy", complete ? "Complete" : "Incomplete");
  const save = question !== "test" && found.path_count > 0 && button("Save as scenarios", () => download("scenario"), { className: "link" });
  fill(
    panel,
    h("div", "row", verdict, h("span", "grow", conclusion), notes.length === 0 && save, iconButton("close", "Hide the result", () => (panel.hidden = true))),
    notes.length > 0 && h("div", "row notes", h("small", "grow", notes.join("\n")), save),
  );
});
