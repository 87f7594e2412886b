// One line that says what to try next: always in the demo, and otherwise until the first search.
import { fanHint } from "../demos.js";
import { $, fill, h } from "../dom.js";
import { findings, program, status } from "../session.js";
import { derived, effect } from "../signal.js";

/** Words between stars are bold. */
const HINTS = {
  none: "",
  start: "*Run* the program to record its inputs, or let *Suggest paths* work out where each input leads.",
  suggest: "This thermostat should pick one of three lamps from *one* temperature, but it has a bug. Press *Suggest paths* to see every way that it can go.",
  slide: "The tree forks *twice* on the same sensor, where one fork of three was meant. *Double-click* a finished path to slide the board there.",
  check: "That path's lamp is lit on the board. Can the two readings disagree? Press *Check*.",
  found: "That is the bug: a reading of 70 degrees or less, then a far hotter one, shows orange. Try it on your own program with *whatif debug*.",
};

const hint = derived(() => {
  const question = findings.value?.report.question;
  if (!program.value?.is_guided) return !question && status.value?.stop.reason === "entry" && !status.value.activity ? "start" : "none";
  if (!question) return "suggest";
  if (question === "suggest") return status.value?.state === "finished" ? "check" : "slide";
  return question === "check" && findings.value?.report.leads.length ? "found" : "none";
});

effect(() => {
  const parts = (fanHint.value ?? HINTS[hint.value]).split("*");
  $("#guide").hidden = !parts.join("");
  fill($("#guide"), ...parts.map((part, index) => (index % 2 ? h("strong", "", part) : part)));
});
