// Asking for paths, faults and ways to a line.
import { addKeys } from "../controls.js";
import { attempt, dialog, field, messageOf } from "../dialogs.js";
import { $, counted, find } from "../dom.js";
import { send, setting } from "../link.js";
import { activity, isRunning, moment, program, selected, status } from "../session.js";
import { derived, effect } from "../signal.js";
import { withoutFlags } from "./wording.js";
/** @import { NodeId } from "../types.js" */

const form = find("#bounds", HTMLFormElement);
const origin = find("#origin", HTMLSelectElement);
const filled = () => [...form.querySelectorAll("input")].filter((input) => (input.type === "checkbox" ? input.checked : input.value.trim()));

function bounds() {
  const valueOf = (/** @type {HTMLInputElement} */ { type, value }) => (type === "number" ? Number(value) : type === "checkbox" || [value.trim()]);
  return Object.fromEntries(filled().filter(({ name }) => name).map((input) => [input.name, valueOf(input)]));
}

/** @param {string} question */
async function search(question, details = {}) {
  if (!form.checkValidity()) return form.showPopover(), form.reportValidity();
  const from = origin.value === "start" ? "0" : selected.peek();
  const answer = send({ command: { do: question, from, bounds: bounds(), ...details } });
  return attempt(answer.catch((error) => Promise.reject(new Error(withoutFlags(messageOf(error))))));
}

/**
 * Lists the paths from a folded step one by one.
 * @param {NodeId} from
 */
export const unfold = (from) => void search("suggest", { from, bounds: {} });

/**
 * @param {string} location
 * @param {string} condition
 */
export const reach = (location, condition) => void search("reach", { destination: { location, condition } });

/** So that a refused condition can be mended. */
const last = { location: "", condition: "" };

function askWhere() {
  const [placeField, place] = field("A line or a function", { placeholder: `${program.peek()?.name}:12`, value: last.location });
  const [conditionField, condition] = field("Where this holds; with no line, anywhere", { placeholder: "pin(2) && pin(4)", value: last.condition });
  dialog("How do I get there?", [placeField, conditionField], {
    "Find a way": () => reach((last.location = place.value), (last.condition = condition.value)),
  });
}

const suggest = () => search("suggest", { bounds: { ...bounds(), fold: find("#unfolded", HTMLInputElement).checked ? "never" : "if_large" } });

$("#suggest").onclick = suggest;
$("#check").onclick = () => search("check");
$("#reach").onclick = askWhere;
addKeys({ label: "Suggest paths", keys: ["P"], act: suggest });

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("keydown", ({ key }) => void (key === "Enter" && form.hidePopover()));
form.oninput = () => {
  const words = filled().map(({ dataset, value }) =>
    dataset.unit ? counted(Number(value), dataset.unit) : (dataset.word ?? `to ${value}`),
  );
  $("#bounds-button").textContent = words.join(", ") || "Bounds";
};
effect(() => ($("#bounds label:has([name=loops])").hidden = !program.value?.has_loop));

// Nothing lies ahead of a program that has ended.
const hasEnded = derived(() => (moment.value?.state ?? "paused") !== "paused");
effect(() => {
  origin.options[0].disabled = hasEnded.value;
  origin.value = hasEnded.value ? "start" : "here";
});
effect(() => (origin.options[0].textContent = selected.value ? "from the preview" : "from here"));

effect(() => {
  const progress = status.value?.notes.progress;
  const isSlow = activity.value === "suggesting" || (Boolean(progress) && !isRunning.value);
  $("#progress").hidden = !isSlow;
  // The last verdict could be taken for that of the search under way.
  $("#report").classList.toggle("outdated", activity.value === "suggesting");
  $("#progress span").textContent = progress?.text ?? "Searching…";
});
$("#progress button").onclick = () => setting("pause");
