// Marks the last check's findings in the source. A click on one goes to the moment before it.
import { h } from "../dom.js";
import { findings } from "../session.js";
import { effect } from "../signal.js";
import { severityIcon, withCode } from "../tree/finding_text.js";
import { story, tell } from "../tree/story.js";
import { rowOf, rows } from "./view.js";

/** @type {HTMLElement[]} */
let notes = [];

effect(() => {
  for (const note of notes) {
    note.parentElement?.classList.remove("fault", "warning");
    note.remove();
  }
  const [lines, open] = [rows.value, JSON.stringify(story.value)];
  notes = (findings.value?.findings ?? []).flatMap((finding) => {
    const { severity, message, position, before } = finding;
    const line = lines[rowOf(position)];
    if (!line) return [];
    const title = before ? "Go to the moment before this, and see how it comes about (F8)" : "Show how to mend this (F8)";
    const className = `note ${severity}${JSON.stringify(finding) === open ? " open" : ""}`;
    // A line is an option of a list, which can hold no button. The keyboard has F8 and the Findings tab.
    const note = h("div", { className, title, onclick: () => tell(finding) }, severityIcon(severity));
    note.append(h("span", "", h("strong", "", severity === "fault" ? "Fault: " : "Warning: "), ...withCode(message)));
    line.classList.add(severity);
    line.append(note);
    return [note];
  });
});
