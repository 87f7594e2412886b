// Holds every conversation, and then checks all that the adapter said against the protocol's types.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import typescript from "typescript";
import "./debugging.mjs";
import "./clients.mjs";
import { repository, scratch, transcript } from "./editor.mjs";

const capitalised = (word) => word[0].toUpperCase() + word.slice(1);

function typeOf({ event, command, success }) {
  if (event) return `${capitalised(event)}Event`;
  return success ? `${capitalised(command)}Response` : "ErrorResponse";
}

test("every message has the type that the protocol publishes for it", (t) => {
  if (process.env.WHATIF_DAP_TRANSCRIPT) fs.writeFileSync(process.env.WHATIF_DAP_TRANSCRIPT, JSON.stringify(transcript));
  assert.ok(transcript.length > 500);
  const brief = (_, value) => (Array.isArray(value) ? [...value.slice(0, 5), ...value.slice(5).slice(-5)] : value);
  const lines = transcript
    .filter(({ command, event }) => !(command ?? event).startsWith("whatif/"))
    .map((message) => `(${JSON.stringify({ ...message, seq: 1, ...(message.command && { request_seq: 1 }) }, brief)}) satisfies P.${typeOf(message)};`);
  const types = repository("node_modules/@vscode/debugprotocol/lib/debugProtocol");
  const file = path.join(scratch(t), "transcript.ts");
  fs.writeFileSync(file, [`import type { DebugProtocol as P } from ${JSON.stringify(types)};`, ...new Set(lines)].join("\n"));
  const program = typescript.createProgram([file], { strict: true, types: [], lib: ["lib.es5.d.ts"], skipLibCheck: true });
  const faults = typescript.getPreEmitDiagnostics(program).map((it) => typescript.flattenDiagnosticMessageText(it.messageText, "\n"));
  assert.deepEqual([...new Set(faults)], []);
});
