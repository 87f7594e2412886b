// The extension, between a stand-in for VS Code and the real adapter.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { openPage } from "../web/browser.mjs";
import { BINARY, Editor, SKETCH, THERMOSTAT, eventually, repository, scratch } from "./editor.mjs";
import { activate } from "./vscode.mjs";

const manifest = JSON.parse(fs.readFileSync(repository("editors/vscode/package.json"), "utf8"));

function ready() {
  const host = activate();
  host.seen.settings["whatif.path"] = BINARY;
  return { ...host, resolve: (given) => host.seen.providers[0].resolveDebugConfiguration(undefined, given) };
}

async function start(t, host, configuration) {
  const editor = await Editor.launch(t, configuration);
  const session = (host.vscode.debug.activeDebugSession = { id: "1", type: "whatif", configuration, customRequest: editor.ask.bind(editor) });
  editor.on("whatif/findings", ({ event, body }) => host.seen.hear({ session, event, body }));
  return editor;
}

test("the manifest names the commands that exist", () => {
  const commands = [...activate().seen.commands.keys()];
  assert.deepEqual(manifest.contributes.commands.map((it) => it.command), commands);
  for (const { command } of Object.values(manifest.contributes.menus).flat()) assert.ok(commands.includes(command), command);
});

test("F5 on any tab of a sketch needs no launch file", async (t) => {
  const host = ready();
  const tab = path.join(path.dirname(SKETCH), "display.ino");
  host.open(tab);
  const configuration = host.resolve({});
  assert.deepEqual([configuration.type, configuration.request, configuration.program], ["whatif", "launch", SKETCH]);
  const { command, args, options } = host.seen.factory.createDebugAdapterDescriptor({ configuration });
  assert.deepEqual([command, args, options.cwd], [BINARY, ["dap"], path.dirname(SKETCH)]);
  const editor = await start(t, host, configuration);
  await editor.breakAt(tab, 3);
  assert.equal(await editor.move("configurationDone"), "breakpoint display.ino:3");
  host.run("whatif.debug");
  assert.equal(host.seen.started.program, SKETCH);
});

test("the program is the open file's, unless the launch file names one", () => {
  const host = ready();
  host.open(repository("examples/rust/src/main.rs"));
  assert.equal(host.resolve({}).program, repository("examples/rust/Cargo.toml"));
  host.open(repository("LICENSE"));
  assert.equal(host.resolve({ program: "a.wasm" }).program, "a.wasm");
  assert.equal(host.resolve({}), undefined);
  assert.match(host.seen.messages[0], /Open a saved sketch/);
});

test("whatif is found on PATH, and its absence is explained", async (t) => {
  const before = { ...process.env };
  t.after(() => Object.assign(process.env, before));
  const host = ready();
  host.seen.settings["whatif.path"] = "";
  Object.assign(process.env, { PATH: path.dirname(BINARY), CARGO_HOME: scratch(t) });
  assert.equal(host.seen.factory.createDebugAdapterDescriptor({ configuration: { program: SKETCH } }).command, BINARY);
  process.env.PATH = "";
  assert.equal(host.resolve({ program: SKETCH }), undefined);
  assert.match(host.seen.messages[0], /not on PATH/);
  assert.deepEqual(await eventually(() => host.seen.executed[0]), ["workbench.action.openSettings", "whatif.path"]);
  await host.run("whatif.suggest");
  assert.match(host.seen.messages[1], /press F5/);
});

test("Suggest Paths draws the tree in the console", async (t) => {
  const host = ready();
  const editor = await start(t, host, { program: THERMOSTAT, stopOnEntry: true });
  await editor.move("configurationDone");
  await host.run("whatif.suggest");
  assert.deepEqual(host.seen.messages, []);
  assert.match(host.seen.console[0], /3 paths/);
});

test("Reach This Line finds a way, and a slide in the panel moves the editor", async (t) => {
  const host = ready();
  const editor = await start(t, host, { program: THERMOSTAT, stopOnEntry: true });
  await editor.move("configurationDone");
  host.open(THERMOSTAT, 19);
  await host.run("whatif.reach");
  await host.run("whatif.tree");
  assert.deepEqual(host.seen.messages, []);
  assert.match(host.seen.console[0], /Reached thermostat.ts:19 after 2 inputs/);

  assert.equal(host.seen.panels.length, 1);
  const webview = path.join(scratch(t), "panel.html");
  fs.writeFileSync(webview, host.seen.panels[0].webview.html);
  const page = await openPage(t, pathToFileURL(webview).href);
  const panel = page.frameLocator("iframe");
  const stopped = editor.waitForEvent("stopped", 60_000);
  await panel.locator("#leads").getByRole("button", { name: "Slide" }).click();
  assert.equal((await stopped).body.reason, "goto");
  assert.equal((await editor.ask("stackTrace", { threadId: 1 })).stackFrames[0].line, 19);
  assert.equal(await panel.locator("#source").isVisible(), false);

  await page.close();
  host.seen.terminate(host.vscode.debug.activeDebugSession);
  assert.deepEqual(host.seen.panels, []);
});

test("findings are diagnostics, which an edit makes stale and a new build clears", async (t) => {
  const [host, sketch] = [ready(), path.join(scratch(t), "Gauge.ino")];
  const source = "int levels[4];\nvoid setup() {}\nvoid loop() {\n  int reading = analogRead(A0);\n  /* é */ levels[reading / 200] = 1;\n}\n";
  fs.writeFileSync(sketch, source);
  host.open(sketch);
  let editor;
  host.vscode.debug.startDebugging = async (_, configuration) => {
    editor = await start(t, host, configuration);
    return (await editor.move("configurationDone")).startsWith("entry");
  };
  const listed = () => host.seen.diagnostics.map(({ uri, range, severity, code }) => [uri.fsPath, range.line + 1, severity, code]);
  await host.run("whatif.check");
  assert.match(host.seen.messages[0], /^1 fault/);
  assert.deepEqual(listed(), [[sketch, 5, "error", "out_of_bounds"]]);
  const [{ message, range, relatedInformation: [input] }] = host.seen.diagnostics;
  assert.match(message, /`levels` has 4 elements.*\nFix: /);
  assert.equal(source.split("\n")[4].slice(range.column), "= 1;");
  assert.deepEqual([input.message, input.location.range.line + 1], ["analogRead(A0) = 800", 4]);

  const document = { uri: { fsPath: sketch } };
  const offers = (line) => host.seen.actions.provideCodeActions(document, { start: { line: line - 1 } });
  const [{ command }] = offers(5);
  await host.run(command.command, ...command.arguments);
  assert.equal((await editor.stopped()).at, "goto Gauge.ino:5");
  assert.equal(await editor.value("reading"), "800");

  const top = { line: 0, character: 0 };
  const contentChanges = [{ range: { start: top, end: top }, text: "// Two\n// lines\n" }];
  host.seen.edit({ document: { uri: { fsPath: repository("LICENSE") } }, contentChanges });
  assert.deepEqual(listed(), [[sketch, 5, "error", "out_of_bounds"]]);
  host.seen.edit({ document, contentChanges });
  assert.deepEqual(listed(), [[sketch, 7, "information", "out_of_bounds"]]);
  assert.match(host.seen.diagnostics[0].message, /^Found before your last edit/);
  assert.deepEqual(offers(7), []);

  // The session still has the old code, so what it finds now is stale too.
  fs.writeFileSync(sketch, source.replace("200] = 1;", "256] = 1;\n  digitalWrite(7, HIGH);"));
  await host.run("whatif.check");
  assert.deepEqual(listed(), [[sketch, 5, "information", "out_of_bounds"]]);
  await editor.move("restart");
  assert.deepEqual(listed(), []);
  await editor.enter("check");
  assert.deepEqual(listed(), [[sketch, 6, "warning", "pin_mode"]]);
});
