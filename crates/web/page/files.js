// The File menu. The browser picks the files, so the server never opens one by name.
import { addKeys } from "./controls.js";
import { attempt, dialog, field } from "./dialogs.js";
import { $, button, fill, h } from "./dom.js";
import { buildRequest } from "./link.js";
import { moment, program } from "./session.js";
/** @import { NodeId } from "./types.js" */

/**
 * @param {string} route
 * @param {Record<string, string>} parameters
 * @param {RequestInit} [request]
 */
async function transfer(route, parameters, request) {
  const response = await fetch(`${route}?${new URLSearchParams(parameters)}`, request);
  if (!response.ok) throw new Error(await response.text());
  if (response.headers.get("content-type") === "application/json") throw new Error((await response.json()).error);
  return response.blob();
}

/**
 * @param {string} format The file's extension.
 * @param {NodeId} [node] Where a scenario ends. Without one, it saves all that the last search found.
 */
export function download(format, node) {
  const name = `${program.peek()?.name.replace(/\.\w+$/, "")}.${format}`;
  const saved = transfer("export", { format, name, ...(node ? { node } : {}) }).then((blob) => {
    const href = URL.createObjectURL(blob);
    h("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
  return attempt(saved);
}

/**
 * @param {string} format
 * @param {File} file
 */
const upload = (format, file, details = {}) =>
  transfer("import", { format, name: file.name, ...details }, { method: "POST", body: file });

/** @param {string} format */
function choose(format) {
  const input = h("input", { type: "file", accept: `.${format}` });
  input.onchange = () => input.files?.[0] && attempt(upload(format, input.files[0]));
  input.click();
}

function importLog() {
  const [fileField, file] = field("A log from a spreadsheet or a serial monitor", { type: "file", required: true, className: "" });
  const [columnField, columns] = field("What its columns hold, if their names do not say", {
    placeholder: "light=analogRead(A0); 2=digitalRead(7)",
  });
  const from = (/** @type {NodeId} */ node) => () =>
    file.files?.[0] && upload("csv", file.files[0], { node, columns: columns.value.replaceAll(";", "\n") });
  dialog("Import readings as a branch", [fileField, columnField], {
    "Import from the start": from("0"),
    "From here": from(moment.peek()?.node ?? "0"),
  });
}

const save = { label: "Save the session", keys: ["Ctrl+S"], act: () => download("whatif") };
const open = { label: "Open a session…", keys: ["Ctrl+O"], act: () => choose("whatif") };
[save, open].forEach(addKeys);

const menu = $("#file-menu");

/** @param {{ label: string, keys?: string[], act(): unknown }} entry */
function item({ label, keys, act }) {
  const element = button(label, () => (menu.hidePopover(), act()), { className: "quiet", ariaLabel: label });
  if (keys) [element.dataset.keys, element.ariaKeyShortcuts] = [keys[0], keys[0].replace("Ctrl", "Control")];
  return element;
}

fill(
  menu,
  item(save),
  item(open),
  item({ label: "Reload, and replay this branch's inputs", act: () => buildRequest("reload", { replays_inputs: true }) }),
  h("hr", ""),
  item({ label: "Test scenarios…", act: () => choose("scenario") }),
  item({ label: "Import a CSV log…", act: importLog }),
  h("hr", ""),
  item({ label: "Export the tree as SVG", act: () => download("svg") }),
  item({ label: "Export the tree as DOT", act: () => download("dot") }),
  item({ label: "Export coverage as LCOV", act: () => download("lcov") }),
);
