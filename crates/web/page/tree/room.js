// Gives the tree more of the window, where it would else be too small to read.
import { addKeys } from "../controls.js";
import { $, button } from "../dom.js";
import { findings, isRunning } from "../session.js";
import { whenever } from "../signal.js";

/** The classes that give more room, in the order in which they are added. */
const STAGES = ["tree-taller", "tree-wider"];
/** So few cards are cramped only by a small window, in which the other panes have nothing to spare. */
const FEWEST_CARDS = 10;

let stage = 0;
/** Whether the size is still to be chosen for the last search. A choice of the user's stands. */
let [isUndecided, isUsersChoice] = [false, false];

export const enlargeButton = button("Enlarge", toggle, { id: "enlarge", className: "quiet", ariaPressed: "false", title: "Give the tree more of the window (E)" });
addKeys({ label: "Enlarge the tree, or shrink it again", keys: ["E"], act: toggle });

/** @param {number} wanted */
function setStage(wanted) {
  stage = Math.min(wanted, STAGES.length);
  STAGES.forEach((name, index) => document.documentElement.classList.toggle(name, index < stage));
  enlargeButton.ariaPressed = String(stage > 0);
}

function toggle() {
  isUsersChoice = true;
  setStage(stage > 0 ? 0 : STAGES.length);
}

/**
 * After a search for paths, makes some more room for a tree that is cramped.
 * @param {number} cardCount
 */
export function enlargeFor(cardCount) {
  if (isUndecided && !isUsersChoice && cardCount >= FEWEST_CARDS) setStage(stage + 1);
}

function shrink() {
  isUndecided = false;
  setStage(0);
}

// Findings are listed beneath the tree, and a run fills the timeline there.
whenever(findings, (found) => (found?.report.question === "suggest" ? (isUndecided = true) : shrink()));
whenever(isRunning, (runs) => runs && !isUsersChoice && shrink());
// A tab is of no use while its pane is closed. The clicks that the page makes itself do not count.
for (const type of ["click", "focusin"]) $("#history-pane").addEventListener(type, ({ isTrusted }) => isTrusted && shrink());
