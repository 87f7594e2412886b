// What the list of findings, the source, the story and the cards all show of a finding.
import { h } from "../dom.js";
import { icon } from "../icons.js";
/** @import { Severity } from "../types.js" */

/** @param {Severity} severity */
export const severityIcon = (severity) => icon(severity === "fault" ? "trapped" : severity);

/**
 * A text whose stretches in backticks are code.
 * @param {string} text
 */
export const withCode = (text) => text.split("`").map((part, index) => (index % 2 ? h("span", "code", part) : part));
