// Gives the tree more of the window, where it would else be too small to read.
import { addKeys } from "../controls.js";
import { $, button } from "../dom.js";
import { findings, isRunning } from "../session.js";
import { Signal, effect, whenever } from "../signal.js";

/** So few cards are cramped only by a small window, in which the other panes have nothing to spare. */
const FEWEST_CARDS = 10;

const isEnlarged = new Signal(false);
/** Whether the size is still to be chosen for the last search. A choice of the user's stands. */
let [isUndecided, isUsersChoice] = [false, false];

function toggle() {
  [isEnlarged.value, isUsersChoice] = [!isEnlarged.peek(), true];
}

export const enlargeButton = button("Enlarge", toggle, { id: "enlarge", className: "quiet", title: "Give the tree more of the window (E)" });
addKeys({ label: "Enlarge the tree, or shrink it again", keys: ["E"], act: toggle });

/**
 * After a search for paths, makes room for a tree that is cramped.
 * @param {number} cardCount
 */
export function enlargeFor(cardCount) {
  if (isUndecided && !isUsersChoice && cardCount >= FEWEST_CARDS) isEnlarged.value = true;
}

function shrink() {
  isUndecided = false;
  if (!isUsersChoice) isEnlarged.value = false;
}

whenever(findings, (found) => (found?.report.question === "suggest" ? (isUndecided = true) : shrink()));
whenever(isRunning, (runs) => runs && shrink());
// A tab beneath the tree is of no use while its pane is closed.
$("#history-pane").addEventListener("click", ({ isTrusted }) => {
  if (isTrusted && isEnlarged.peek()) [isEnlarged.value, isUndecided] = [false, false];
});

effect(() => {
  document.documentElement.classList.toggle("tree-enlarged", isEnlarged.value);
  enlargeButton.ariaPressed = String(isEnlarged.value);
});
