// What differs between editors, and what goes wrong in them.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { Editor, TALLY, THERMOSTAT, eventually, repository, scratch } from "./editor.mjs";

test("the test client's own launch sequence hits a breakpoint", async (t) => {
  const editor = await Editor.open(t);
  editor.defaultTimeout = 120_000;
  await editor.hitBreakpoint({ program: THERMOSTAT }, { path: THERMOSTAT, line: 9 });
});

test("lines and columns from zero, URIs, spaces and links", async (t) => {
  const folder = scratch(t);
  fs.mkdirSync(path.join(folder, "real"));
  fs.copyFileSync(TALLY, path.join(folder, "real/tally.c"));
  fs.symlinkSync("real", path.join(folder, "link"));
  const program = pathToFileURL(path.join(folder, "link/tally.c")).href;
  const editor = await Editor.launch(t, { program }, { linesStartAt1: false, columnsStartAt1: false, pathFormat: "uri" });
  assert.equal((await editor.breakAt(program, 14))[0].line, 14);
  assert.equal(await editor.move("configurationDone"), "breakpoint tally.c:14");
  assert.deepEqual([editor.frame.source.path, editor.frame.column], [program, "    add(".length]);
  assert.match(await editor.enter("backtrace"), /tally.c:15/);
});

test("a build that fails says why, and a restart builds the edited file", async (t) => {
  const program = path.join(scratch(t), "tally.c");
  const text = fs.readFileSync(TALLY, "utf8");
  fs.writeFileSync(program, text.replace("add(i)", "add(j)"));
  const editor = await Editor.open(t);
  await assert.rejects(editor.ask("threads").then(() => editor.ask("next")), /`launch`/);
  await assert.rejects(editor.ask("launch"), /"program"/);
  await assert.rejects(editor.ask("launch", { program, target: "usb" }), /serial:PORT/);
  await assert.rejects(editor.ask("attach", { program }), /needs a board/);
  await assert.rejects(editor.ask("launch", { program }), /tally.c:15/);
  assert.match(editor.output("stderr"), /undeclared/);

  fs.writeFileSync(program, text);
  const early = [editor.ask("launch", { program }), editor.breakAt(program, 9), editor.move("configurationDone")];
  assert.equal((await Promise.all(early))[2], "breakpoint tally.c:9");
  fs.writeFileSync(program, `${text}oops`);
  await assert.rejects(editor.ask("restart"), /oops/);
  assert.equal((await editor.stopped()).at, "breakpoint tally.c:9");

  fs.writeFileSync(program, `\n${text}`);
  await editor.breakAt(program, 10);
  assert.equal(await editor.move("restart"), "breakpoint tally.c:10");
  assert.match(await editor.enter("frame"), /sum \+=/);
});

test("a saved trace opens where it was saved, with the sources that it holds", async (t) => {
  const folder = scratch(t);
  const [program, trace] = ["tally.c", "bug.whatif"].map((name) => path.join(folder, name));
  fs.copyFileSync(TALLY, program);
  const first = await Editor.launch(t, { program });
  await first.breakAt(program, 9);
  await first.move("configurationDone");
  await first.enter(`save ${trace}`);
  fs.rmSync(program);

  const editor = await Editor.launch(t, { program: "bug.whatif", cwd: folder });
  assert.equal(await editor.move("configurationDone"), "entry tally.c:9");
  const { source } = editor.frame;
  assert.deepEqual((await editor.event("breakpoint")).breakpoint.source, source);
  assert.deepEqual((await editor.ask("loadedSources")).sources.filter((it) => it.name === "tally.c"), [source]);
  assert.equal((await editor.ask("source", { sourceReference: source.sourceReference })).content, fs.readFileSync(TALLY, "utf8"));
  await editor.ask("setBreakpoints", { source, breakpoints: [{ line: 17 }] });
  assert.equal(await editor.move("continue"), "breakpoint tally.c:17");
});

test("a program's escape sequences stay text", async (t) => {
  const program = path.join(scratch(t), "Loud.ino");
  fs.writeFileSync(program, 'void setup() { Serial.println("\\033[2J\\tx"); abort(); }\nvoid loop() {}\n');
  const editor = await Editor.launch(t, { program });
  assert.equal(await editor.move("configurationDone"), "exception Loud.ino:1");
  assert.match(editor.output("stdout"), /^\\\S+\[2J\tx\n$/);
});

test("a trap in the core is shown at the user's call, and the core's source can be read", async (t) => {
  const program = path.join(scratch(t), "Flat.ino");
  fs.writeFileSync(program, "void setup() { map(1, 0, 0, 0, 9); }\nvoid loop() {}\n");
  const editor = await Editor.launch(t, { program });
  assert.equal(await editor.move("configurationDone"), "exception Flat.ino:1");
  const [{ source }] = editor.frames;
  assert.equal(source.presentationHint, "deemphasize");
  assert.match((await editor.ask("source", { source, sourceReference: source.sourceReference })).content, /long map\(/);
});

const frame = (body, length = Buffer.byteLength(body)) => `Content-Length: ${length}\r\n\r\n${body}`;

test("a good frame is answered after split and malformed ones", async (t) => {
  const editor = await Editor.open(t);
  const request = JSON.stringify({ seq: 900, type: "request", command: "threads", arguments: { é: 1 } });
  for (const byte of Buffer.from(frame(request))) {
    editor.process.stdin.write(Buffer.of(byte));
    await setTimeout(1);
  }
  await eventually(() => editor.heard.some((message) => message.request_seq === 900 && message.success));
  const malformed = [
    frame("{oops"), frame("[]"), frame('{"type":"request"}'), frame(request, 9), frame(request, 5000),
    frame("{}", -1), frame("{}", 1e15), "Content-Type: x\r\n\r\n{}", Buffer.from(frame("\xff\xfe", 2), "latin1"),
  ];
  for (const bytes of malformed) {
    const before = editor.output("console");
    editor.process.stdin.write(bytes);
    assert.deepEqual(await editor.ask("threads"), { threads: [] });
    assert.match(editor.output("console").slice(before.length), /ignored a message/);
  }
  await editor.leave();
});

test("no argument upsets the adapter", async (t) => {
  const editor = await Editor.launch(t, { program: TALLY, stopOnEntry: true });
  await editor.move("configurationDone");
  const commands = ("setBreakpoints setFunctionBreakpoints setInstructionBreakpoints setDataBreakpoints dataBreakpointInfo " +
    "breakpointLocations stackTrace scopes variables evaluate completions readMemory disassemble source cancel nonsense").split(" ");
  let seed = 9;
  const pick = (options) => options[(seed = (seed * 48271) % 2147483647) % options.length];
  const number = () => pick([0, 1, 1, 2, 3, 9, 70, -1, 2 ** 31, 2 ** 32 - 1, -(2 ** 53)]);
  const text = () => pick(["", "sum", "readings", "0x10", "-1", "9223372036854775807", "é😀", "7:sum", TALLY]);
  const fields = (names, value) => Object.fromEntries(names.split(" ").map((name) => [name, value()]));
  const some = () => ({
    ...fields("line endLine column frameId variablesReference start count offset instructionOffset instructionCount startFrame levels", number),
    ...fields("name expression text memoryReference instructionReference dataId", text),
  });
  let accepted = 0;
  for (let round = 0; round < 500 * (process.env.WHATIF_FUZZ_ROUNDS ?? 1); round++) {
    const answer = editor.ask(pick(commands), { ...some(), source: { path: text() }, breakpoints: [some()] });
    await Promise.race([answer.then(() => accepted++, () => {}), editor.exit.then(() => assert.fail("it ended"))]);
  }
  assert.ok(accepted > 0);
  await editor.leave();
});

function isRunning(pid) {
  try {
    return !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

/** On a busy computer, a process that has been signalled takes a moment to end. */
const ends = (pid) => eventually(() => !isRunning(pid));

/** A tool that never answers, and the id of its process once it runs. */
function stuckTool(t, name, script) {
  const folder = scratch(t);
  const note = path.join(folder, "pid");
  fs.writeFileSync(path.join(folder, name), `#!/bin/sh\n${script.replace("NOTE", `'${note}'`)}\n`, { mode: 0o755 });
  const pid = () => eventually(() => fs.existsSync(note) && Number(fs.readFileSync(note, "utf8")));
  return { folder, pid, env: { PATH: `${folder}:${process.env.PATH}` } };
}

const departures = {
  "a disconnect": (editor) => editor.ask("disconnect"),
  "the end of input": (editor) => editor.process.stdin.end(),
  "a signal": (editor) => editor.process.kill(),
};

for (const [name, depart] of Object.entries(departures)) {
  test(`${name} leaves no compiler running`, async (t) => {
    const tool = stuckTool(t, "node", "sleep 200 & echo $! > NOTE; wait");
    const editor = await Editor.open(t, {}, { ...tool.env, WHATIF_CACHE: tool.folder });
    const launch = assert.rejects(editor.ask("launch", { program: THERMOSTAT }), /cancelled/);
    const pid = await tool.pid();
    await depart(editor);
    await launch;
    assert.deepEqual(await editor.exit, [0, null]);
    await ends(pid);
  });

  test(`${name} leaves no solver running`, async (t) => {
    const tool = stuckTool(t, "z3", "echo $$ > NOTE; exec sleep 200");
    const editor = await Editor.launch(t, { program: repository("tests/programs/factors.wat") }, {}, tool.env);
    const search = editor.enter("suggest --timeout 100");
    const pid = await tool.pid();
    await depart(editor);
    await search;
    assert.deepEqual(await editor.exit, [0, null]);
    await ends(pid);
  });
}

test("a launch can be cancelled", async (t) => {
  const tool = stuckTool(t, "node", "echo $$ > NOTE; exec sleep 200");
  const editor = await Editor.open(t, {}, { ...tool.env, WHATIF_CACHE: tool.folder });
  const launch = assert.rejects(editor.ask("launch", { program: THERMOSTAT }), /cancelled/);
  const pid = await tool.pid();
  await editor.ask("cancel", { progressId: (await editor.event("progressStart")).progressId });
  await launch;
  await ends(pid);
  await editor.leave();
});
