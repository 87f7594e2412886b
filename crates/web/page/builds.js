// A build that has failed, and a new one that waits to be taken.
import { $, fill, h } from "./dom.js";
import { buildRequest } from "./link.js";
import { builds } from "./session.js";
import { derived, effect } from "./signal.js";

const HEADINGS = {
  atStart: ["The program does not compile.", "Fix the error in your editor and save the file. This page then goes on by itself."],
  later: ["The build failed.", "The old program and its tree are kept."],
};

/**
 * A line of the compiler's message. One that quotes the source must not wrap, or its caret would stray.
 * @param {string} line
 */
function makeLine(line) {
  const kind = /^\s|^\d* *\|/.test(line) ? "excerpt" : /(^|: )(fatal )?error\b|^ERROR/.test(line) ? "cause" : "";
  return h("span", kind, `${line}\n`);
}

const error = derived(() => builds.value?.error ?? null);
const hasProgram = derived(() => builds.value?.has_program ?? true);

effect(() => {
  document.documentElement.classList.toggle("unbuilt", !hasProgram.value);
  $("#build-error").hidden = error.value === null;
  $("#dismiss-error").hidden = !hasProgram.value;
  [$("#build-error strong").textContent, $("#build-error p").textContent] = hasProgram.value ? HEADINGS.later : HEADINGS.atStart;
  fill($("#build-error pre"), ...(error.value ?? "").split("\n").map(makeLine));
});

effect(() => {
  const { offer, is_building } = builds.value ?? {};
  if (!offer && $("#new-build").contains(document.activeElement)) $("#play").focus();
  [$("#building").hidden, $("#new-build").hidden] = [!is_building, !offer];
  const effectOnTree = offer?.keeps_tree ? "The code is the same, so the tree stays." : "Using the new build starts a new tree.";
  fill($("#new-build p"), offer && h("strong", "", "You have saved a change. "), offer && effectOnTree);
});

$("#accept-build").onclick = () => buildRequest("accept", { replays_inputs: false });
$("#replay-build").onclick = () => buildRequest("accept", { replays_inputs: true });
$("#build-again").onclick = () => buildRequest("again");
$("#dismiss-build").onclick = $("#dismiss-error").onclick = () => buildRequest("dismiss");
