// The list of breakpoints, and the options of one.
import { dialog, field } from "../dialogs.js";
import { $, button, counted, find, h, list, onEntry } from "../dom.js";
import { iconButton } from "../icons.js";
import { send, setting } from "../link.js";
import { moment, revealed, settings } from "../session.js";
import { effect } from "../signal.js";
import { reach } from "../tree/search.js";
/** @import { Breakpoint, BreakpointRequest } from "../types.js" */

/**
 * @param {string} location
 * @param {BreakpointRequest} request
 * @param {number} [id] That of the breakpoint which it changes.
 */
export function editBreakpoint(location, request, id) {
  const [conditionField, condition] = field("Only if", { value: request.condition ?? "", placeholder: "count > 3" });
  const [hitsField, hits] = field("Only at these hits", { value: request.hits ?? "", placeholder: "3, or >= 3, or % 3" });
  const [logField, log] = field("Log this instead of stopping", { value: request.log ?? "", placeholder: "count is {count}" });
  const save = () => {
    const [when, at, message] = [condition, hits, log].map((input) => input.value.trim() || null);
    const changed = { ...request, condition: when, hits: at, log: message };
    return send({ setting: id === undefined ? { do: "add_breakpoint", request: changed } : { do: "change_breakpoint", id, request: changed } });
  };
  dialog(location, [conditionField, hitsField, logField], {
    [id === undefined ? "Set breakpoint" : "Change breakpoint"]: save,
    ...("watch" in request.site ? {} : { "Reach this line": () => reach(location, condition.value) }),
  });
}

/** @param {Breakpoint} breakpoint */
function makeRow({ id, request, enabled, description, position, note, times_hit }) {
  const box = h("input", { type: "checkbox", checked: enabled, ariaLabel: `Enable ${description}` });
  box.onchange = () => setting("enable_breakpoint", { id, enabled: box.checked });
  const { condition, hits, log, site } = request;
  const details = ["watch" in site && "changes", condition && `if ${condition}`, hits && `hit ${hits}`, log && `logs ${log}`, note];
  const detail = details.filter(Boolean).join(", ");
  return h(
    "div",
    "item",
    box,
    button(description, () => (revealed.value = position && { ...position }), { className: "plain code clip" }),
    h("small", { className: "grow clip", title: detail }, detail),
    times_hit > 0 && h("small", "", counted(times_hit, "hit")),
    iconButton("edit", `Edit ${description}`, () => editBreakpoint(description, request, id)),
    iconButton("close", `Remove ${description}`, () => setting("remove_breakpoint", { id })),
  );
}

effect(() => list($("#breakpoint-list"), settings.value?.breakpoints ?? [], makeRow));

const faults = find("#stop-at-faults input", HTMLInputElement);
faults.onchange = () => setting("stop_at_faults", { stops: faults.checked });
effect(() => (faults.checked = settings.value?.stops_at_faults ?? false));

onEntry("#break-form", (text, choice) => {
  const site = choice === "watch" ? { watch: { expression: text, frame: moment.peek()?.frame ?? 0 } } : { location: text };
  return setting("add_breakpoint", { request: { site } });
});
