// The question of which board a sketch is for. It is asked once, and the header can ask it again.
import { $, find, h, list } from "./dom.js";
import { buildRequest } from "./link.js";
import { builds, findings, status } from "./session.js";
import { Signal, derived, effect, whenever } from "./signal.js";

const form = $("#board-choice");
const select = find("#board-choice select", HTMLSelectElement);
const opener = $("#board-button");

const choice = derived(() => builds.value?.board ?? null);
const isOpened = new Signal(false);
const picked = new Signal("");

const capitalised = (/** @type {string} */ text) => text.charAt(0).toUpperCase() + text.slice(1);

effect(() => {
  const { boards = [], current, is_asked, file } = choice.value ?? {};
  const isShown = Boolean(choice.value && (is_asked || isOpened.value));
  [form.hidden, opener.hidden, opener.ariaExpanded] = [!isShown, !choice.value, String(isShown)];
  opener.textContent = capitalised(boards.find(({ name }) => name === current)?.title ?? "");
  $("#board-choice [value=save]").title = `Sets the board in ${file}, and leaves the rest of that file as it is`;
  list(select, boards, ({ name, title }) => h("option", { value: name }, capitalised(title)));
  select.value = picked.value;
});

// Most sketches that name no board are for an Uno.
whenever(
  derived(() => (choice.value?.is_asked && choice.value.current === "generic" ? "uno" : (choice.value?.current ?? ""))),
  (name) => (picked.value = name),
);

effect(() => {
  const { boards, current, chosen_because } = choice.value ?? {};
  const guess = picked.value === current && chosen_because ? `whatif chose it since ${chosen_because}. ` : "";
  const hasTree = findings.value || (status.value && status.value.stop.reason !== "entry");
  const loss = hasTree && picked.value !== current ? " Changing the board starts a new tree." : "";
  $("#board-choice small").textContent = guess + (boards?.find(({ name }) => name === picked.value)?.facts ?? "") + loss;
});

function close() {
  isOpened.value = false;
  if (form.contains(document.activeElement)) opener.focus();
}

function leave() {
  close();
  void buildRequest("keep_board");
}

select.onchange = () => (picked.value = select.value);
opener.onclick = () => {
  if (!form.hidden) return leave();
  isOpened.value = true;
  queueMicrotask(() => select.focus());
};
$("#board-choice [type=button]").onclick = leave;
form.addEventListener("keydown", ({ key }) => void (key === "Escape" && leave()));
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const saves = event.submitter instanceof HTMLButtonElement && event.submitter.value === "save";
  close();
  // A file that cannot be written leaves the other answers open.
  if (!(await buildRequest("choose_board", { name: select.value, saves }))) isOpened.value = true;
});
