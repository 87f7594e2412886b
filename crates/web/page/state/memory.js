// A page of linear memory.
import { attempt } from "../dialogs.js";
import { $, onEntry } from "../dom.js";
import { isShown } from "../frame.js";
import { query, resource, versions } from "../link.js";
import { moment, viewpoint } from "../session.js";
import { Signal, effect } from "../signal.js";

const [ROW, PAGE] = [8, 256];

const start = new Signal(0);
const page = resource("memory", [versions.moment], () => (isShown("memory") ? { at: viewpoint(), address: start.value, length: PAGE } : null));

const hex = (/** @type {number} */ number, digits = 2) => number.toString(16).padStart(digits, "0");

effect(() => {
  const { address, bytes } = page.value ?? { address: 0, bytes: [] };
  const rows = Array.from({ length: Math.ceil(bytes.length / ROW) }, (_, index) => {
    const row = bytes.slice(index * ROW, (index + 1) * ROW);
    const text = row.map((byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : "·")).join("");
    return `${hex(address + index * ROW, 6)}  ${row.map((byte) => hex(byte)).join(" ").padEnd(3 * ROW)} ${text}`;
  });
  $("#bytes").textContent = rows.join("\n") || `Memory has ${moment.value?.memory_size.toLocaleString("en")} bytes, and none here.`;
});

/** @param {string} text */
async function goTo(text) {
  const address = /^(0x[\da-f]+|\d*)$/i.test(text) ? Number(text) : (await query("value", { at: viewpoint(), expression: text })).address;
  if (address === null) throw new Error(`${text} is not in memory, but in a Wasm local or global.`);
  start.value = Math.min(address, 2 ** 32 - PAGE);
}

onEntry("#memory-form", (text, direction) => {
  if (direction) start.value = Math.max(0, start.peek() + Number(direction) * PAGE);
  else void attempt(goTo(text));
});
