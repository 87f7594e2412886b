// The node that the page shows, with the inputs that lead to it.
import { attempt, dialog, field } from "../dialogs.js";
import { $, button, counted, fill, h } from "../dom.js";
import { download } from "../files.js";
import { iconButton } from "../icons.js";
import { query, send } from "../link.js";
import { moment, placeText, select, selected, slide } from "../session.js";
import { derived, effect } from "../signal.js";
import { showsCounts } from "./counts.js";
import { timeText } from "./wording.js";

const node = () => selected.peek() ?? moment.peek()?.node ?? "0";

function explain() {
  const shown = query("why", { node: node() }).then((text) => dialog("Why this branch?", [h("pre", "", text)]));
  return attempt(shown);
}

function mark() {
  const [nameField, name] = field("Name", { required: true });
  const marked = node();
  dialog(`Mark node ${marked}`, [nameField], { Mark: () => send({ setting: { do: "mark", name: name.value, node: marked } }) });
}

const [title, route] = [h("div", "clip"), h("div", "clip route")];
const go = button("Slide here", () => slide(node()), { className: "primary", title: "Take the board to this node" });
const back = iconButton("close", "End the preview", () => select(null));
const links = [
  button("Why?", explain, { className: "link", title: "The lines and readings that decide this branch" }),
  button("Mark", mark, { className: "link", title: "Name this node" }),
  button("Save scenario", () => download("scenario", node()), { className: "link", title: "Save this path as a regression test" }),
];
title.classList.add("grow");
fill($("#selection"), h("div", "grow", h("div", "row", title, ...links), route), go, back);

const isPreview = derived(() => selected.value !== null);
effect(() => {
  go.hidden = back.hidden = !isPreview.value;
  document.documentElement.classList.toggle("previewing", isPreview.value);
  $("#board-title").textContent = isPreview.value ? "Board preview" : "Board";
});

effect(() => {
  if (!moment.value) return;
  const { node, instructions, micros, frames, frame, location, inputs, depth } = moment.value;
  const place = instructions === 0 ? "at the start" : placeText((frames[frame] ?? location).position);
  const count = showsCounts.value ? ` · ${counted(instructions, "instruction")}` : "";
  fill(title, h("strong", "", isPreview.value ? "Preview" : "Now"), ` ${place}`, instructions > 0 && h("small", "", ` · ${timeText(micros)}${count}`));
  title.title = `Node ${node}, ${counted(instructions, "instruction")} from the start`;
  title.dataset.node = node;
  const causes = inputs.map(({ text }) => text);
  route.title = [...(depth > inputs.length ? [counted(depth - inputs.length, "input")] : []), ...causes].join(" → ");
  fill(route, h("bdi", "", route.title || "No input yet"));
});
