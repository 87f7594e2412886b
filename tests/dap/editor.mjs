// An editor for the tests: the protocol's own test client, which also keeps what it hears.
import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout } from "node:timers/promises";
import { DebugClient } from "@vscode/debugadapter-testsupport";

export const BINARY = process.env.WHATIF_BINARY ?? assert.fail("run this through `cargo xtask test`");
export const repository = (file) => path.resolve(import.meta.dirname, "../..", file);
export const THERMOSTAT = repository("examples/assemblyscript/thermostat.ts");
export const SKETCH = repository("examples/arduino/Greenhouse/Greenhouse.ino");
export const TALLY = repository("tests/programs/tally.c");

/** Every message of every conversation. */
export const transcript = [];

export async function eventually(find) {
  for (const deadline = Date.now() + 60_000; ; await setTimeout(5)) {
    const found = await find();
    if (found) return found;
    assert.ok(Date.now() < deadline, `it never happened: ${find}`);
  }
}

export function scratch(t) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "whatif dap é "));
  t.after(() => fs.rmSync(folder, { recursive: true }));
  return folder;
}

export class Editor extends DebugClient {
  heard = [];
  #seen = new Map();

  static async open(t, conventions = {}, env = {}) {
    const editor = new Editor(BINARY, "dap", "whatif", { env: { ...process.env, ...env } });
    await editor.start();
    editor.process = editor._adapterProcess;
    editor.exit = once(editor.process, "close");
    editor.process.stderr.pipe(process.stderr);
    t.after(() => editor.process.kill());
    editor.capabilities = await editor.ask("initialize", { adapterID: "whatif", supportsProgressReporting: true, ...conventions });
    return editor;
  }

  static async launch(t, configuration, conventions, env) {
    const editor = await Editor.open(t, conventions, env);
    await editor.ask(configuration.request ?? "launch", { realTime: false, ...configuration });
    await editor.event("initialized");
    return editor;
  }

  dispatch(text) {
    const message = JSON.parse(text);
    assert.equal(message.seq, this.heard.length + 1);
    this.heard.push(message);
    transcript.push(message);
    super.dispatch(text);
  }

  async ask(command, args) {
    return (await this.send(command, args)).body;
  }

  /** The first event of this name that has not been returned yet. */
  async event(name) {
    const index = this.#seen.get(name) ?? 0;
    this.#seen.set(name, index + 1);
    return (await eventually(() => this.heard.filter((message) => message.event === name)[index])).body;
  }

  output(category) {
    return this.heard.filter(({ body }) => body?.category === category).map(({ body }) => body.output).join("");
  }

  async stopped() {
    const stop = await this.event("stopped");
    const { stackFrames } = await this.ask("stackTrace", { threadId: stop.threadId });
    this.frames = stackFrames;
    this.frame = stackFrames.find((frame) => frame.source?.presentationHint !== "deemphasize");
    return { ...stop, at: `${stop.reason} ${this.frame?.source?.name}:${this.frame?.line}` };
  }

  /** Sends a request that moves the program, and gives the reason and place of the stop. */
  async move(command, args) {
    await this.ask(command, { threadId: 1, ...args });
    return (await this.stopped()).at;
  }

  async breakAt(file, ...lines) {
    const breakpoints = lines.map((line) => (typeof line === "number" ? { line } : line));
    return (await this.ask("setBreakpoints", { source: { path: file }, breakpoints })).breakpoints;
  }

  async enter(expression) {
    return (await this.ask("evaluate", { expression, context: "repl" })).result;
  }

  async value(expression) {
    return (await this.ask("evaluate", { expression, context: "hover", frameId: this.frame.id })).result;
  }

  async scope(name, frame = this.frame) {
    const { scopes } = await this.ask("scopes", { frameId: frame.id });
    const { variablesReference } = scopes.find((scope) => scope.name === name);
    const { variables } = await this.ask("variables", { variablesReference });
    return { variablesReference, ...Object.fromEntries(variables.map((it) => [it.name, it])) };
  }

  async leave(wishes) {
    await this.ask("disconnect", wishes);
    assert.deepEqual(await this.exit, [0, null]);
  }
}
