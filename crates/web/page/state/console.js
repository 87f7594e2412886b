// What the program prints, and the terminal's commands.
import { toast } from "../dialogs.js";
import { $, find, h, onEntry } from "../dom.js";
import { isShown } from "../frame.js";
import { command, query, resource, versions } from "../link.js";
import { selected, selectedFrame } from "../session.js";
import { Signal, effect } from "../signal.js";
/** @import { LogEntry } from "../types.js" */

/** Laying out more would slow a page whose program prints flat out. */
const MOST_CHARACTERS = 30_000;

const [log, field] = [$("#log"), find("#console-form input", HTMLInputElement)];
let [last, characters] = [0, 0];
const hasNews = new Signal(false);

const news = resource("log", [versions.log], () => ({ after: last }));

/** @param {LogEntry} entry */
function append({ voice, text }) {
  const [shown, previous] = [text.slice(-MOST_CHARACTERS), log.lastElementChild];
  const continues = voice === "program" && previous?.className === voice && !previous.textContent?.endsWith("\n");
  if (continues) previous.textContent = ((characters -= previous.textContent?.length ?? 0), previous.textContent + shown).slice(-MOST_CHARACTERS);
  else log.append(h("div", voice, shown));
  characters += log.lastElementChild?.textContent?.length ?? 0;
  while (characters > MOST_CHARACTERS && log.firstElementChild) {
    characters -= log.firstElementChild.textContent?.length ?? 0;
    log.firstElementChild.remove();
  }
}

effect(() => {
  const entries = (news.value ?? []).filter(({ number }) => number > last);
  const latest = entries.at(-1);
  if (!latest) return;
  const isAtEnd = log.scrollHeight - log.scrollTop - log.clientHeight < 30;
  for (const { voice, text } of entries) if (voice === "notice" && last > 0 && $("#console").hidden) toast(text, "notice");
  entries.filter(({ text }) => text).forEach(append);
  // What the program prints is in the serial monitor too.
  if (entries.some(({ voice }) => voice !== "program")) hasNews.value = true;
  last = latest.number;
  if (isAtEnd) log.scrollTop = log.scrollHeight;
});

effect(() => {
  if (isShown("console") && hasNews.value) hasNews.value = false;
  $("#console-tab").classList.toggle("news", hasNews.value);
});
effect(() => void (isShown("console") && requestAnimationFrame(() => (log.scrollTop = log.scrollHeight))));

/** @type {string[]} */
const history = [];
let recalled = 0;

onEntry("#console-form", (line) => {
  if (!line) return false;
  recalled = history.push(line);
  log.scrollTop = log.scrollHeight;
  void command("console", { line, frame: selected.peek() ? null : selectedFrame.peek() });
  return true;
});

async function complete() {
  const line = field.value;
  const { kept, words } = await query("completions", { line });
  if (words.length === 0 || field.value !== line) return;
  let common = words[0];
  while (!words.every((word) => word.startsWith(common))) common = common.slice(0, -1);
  field.value = kept + common;
  if (words.length > 1) append({ number: 0, voice: "notice", text: words.join("  ") });
  log.scrollTop = log.scrollHeight;
}

field.addEventListener("keydown", (event) => {
  if (event.key === "Tab" && !event.shiftKey && field.value) void complete();
  else if (event.key === "ArrowUp" || event.key === "ArrowDown") {
    recalled = Math.max(0, Math.min(history.length, recalled + (event.key === "ArrowUp" ? -1 : 1)));
    field.value = history[recalled] ?? "";
  } else return;
  event.preventDefault();
});
