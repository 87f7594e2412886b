// Whole conversations on the simulator.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { Editor, SKETCH, TALLY, THERMOSTAT, eventually, repository, scratch } from "./editor.mjs";

test("an AssemblyScript program is stepped both ways and slid to another branch", async (t) => {
  const editor = await Editor.launch(t, { program: THERMOSTAT, stopOnEntry: true }, { supportsVariableType: true });
  assert.equal(await editor.move("configurationDone"), "entry thermostat.ts:17");
  assert.equal((await editor.ask("threads")).threads.length, 1);
  const tree = await editor.enter("suggest");
  assert.match(tree, /3 paths/);
  await editor.enter("mock chip_analog_read(12) = 4095");
  assert.equal(await editor.move("stepIn"), "step thermostat.ts:8");
  assert.deepEqual(editor.frames.map((frame) => frame.name), ["degrees", "main"]);
  assert.equal(await editor.move("next"), "step thermostat.ts:9");
  const { volts } = await editor.scope("Locals");
  assert.deepEqual([volts.value, volts.type], ["3.3", "f32"]);
  assert.equal(await editor.value("volts > 3"), "true");
  assert.equal(await editor.move("stepBack"), "step thermostat.ts:8");
  assert.equal(await editor.move("stepOut"), "step thermostat.ts:17");

  assert.match(await editor.move("continue"), /^end thermostat.ts/);
  assert.equal((await editor.scope("Board"))["pin(4)"].value, "1");
  assert.match(await editor.move("stepBack"), /^step /);
  const green = tree.split("\n").find((line) => line.includes("pin 2 = 1")).match(/\d+\+\d+/)[0];
  await editor.enter(`slide ${green}`);
  await editor.event("continued");
  await editor.stopped();
  assert.deepEqual([await editor.value("pin(2)"), await editor.value("pin(4)")], ["1", "0"]);
  assert.match(await editor.move("reverseContinue"), /^entry /);
  assert.equal(await editor.move("restart"), "entry thermostat.ts:17");
  assert.match(await editor.enter("tree"), /4 branches/);
  await editor.leave();
});

test("the board has the values of parts in their own units", async (t) => {
  const program = repository("tests/programs/Panel.ino");
  const editor = await Editor.launch(t, { program, board: "mega", stopOnEntry: true });
  await editor.breakAt(program, 39);
  await editor.move("configurationDone");
  assert.match(await editor.enter("mock air.readTemperature() = 31.5"), /31\.5 °C/);
  assert.equal(await editor.move("continue"), "breakpoint Panel.ino:39");
  const board = await editor.scope("Board");
  const shown = ["last read", "oled", "lcd"].map((name) => board[name].value);
  assert.deepEqual(shown, ["air.readTemperature() = 31.5 °C", '"<b>31.5", 1 line', '"31.50"']);
  await editor.leave();
});

test("a sketch keeps the breakpoints of each file apart, and prints in step", async (t) => {
  const display = SKETCH.replace(/\w+\.ino$/, "display.ino");
  const editor = await Editor.launch(t, { program: SKETCH, stopOnEntry: true });
  const [moved] = await editor.breakAt(SKETCH, 18);
  assert.deepEqual([moved.verified, moved.line], [true, 20]);
  const [shown] = await editor.breakAt(display, 8);
  await editor.breakAt(SKETCH);
  assert.match(await editor.move("configurationDone"), /^entry Greenhouse.ino/);
  await editor.enter("mock analogRead(A0) = 164");
  await editor.ask("continue", { threadId: 1 });
  const stop = await editor.stopped();
  assert.deepEqual([stop.at, stop.hitBreakpointIds], ["breakpoint display.ino:8", [shown.id]]);
  assert.equal(editor.frame.source.path, display);
  assert.equal(await editor.value("status"), '"Vent 58 deg"');
  assert.equal((await editor.scope("Locals", editor.frames[1])).angle.value, "58");
  assert.equal(editor.output("stdout"), "");
  await editor.move("next");
  assert.equal(editor.output("stdout"), "30.1 C, Vent 58 deg\n");
  assert.deepEqual(editor.frames.map((frame) => frame.name), ["show", "loop"]);

  await editor.breakAt(display);
  await editor.ask("continue", { threadId: 1 });
  await assert.rejects(editor.ask("next", { threadId: 1 }), /pause it first/);
  await editor.enter("mock digitalRead(7) = 1");
  await eventually(() => editor.output("stdout").includes("Vent 90 deg"));
  assert.match(await editor.move("pause"), /^pause \w+\.ino/);
  await editor.ask("continue", { threadId: 1 });
  await editor.breakAt(SKETCH, 30);
  assert.equal((await editor.stopped()).at, "breakpoint Greenhouse.ino:30");
  await editor.leave();
});

async function tally(t, reading, configuration) {
  const editor = await Editor.launch(t, { program: TALLY, ...configuration });
  await editor.enter(`mock chip_analog_read(0) = ${reading}`);
  return editor;
}

test("conditions, hit counts, log points and functions", async (t) => {
  const editor = await tally(t, 5);
  const set = await editor.breakAt(TALLY, { line: 9, logMessage: "i={index}" }, { line: 15, condition: "i == 2" }, { line: 8, condition: "summ" });
  assert.deepEqual(set.map((it) => it.verified), [true, true, false]);
  assert.match(set[2].message, /sum/);
  await editor.ask("setFunctionBreakpoints", { breakpoints: [{ name: "add", hitCondition: "4" }] });
  assert.equal(await editor.move("configurationDone"), "breakpoint tally.c:15");
  const lines = editor.heard.filter(({ event }) => event === "output").slice(1);
  assert.equal(lines.map(({ body }) => body.output).join(""), "i=0\n5\ni=1\n10\n");
  assert.equal(await editor.move("continue"), "function breakpoint tally.c:8");
  assert.equal(await editor.value("index"), "3");
  assert.equal(await editor.move("reverseContinue"), "breakpoint tally.c:15");
  assert.equal((await editor.breakAt(TALLY, { line: 15, condition: "i == 3" }))[0].id, set[1].id);
  const { breakpoints } = await editor.ask("breakpointLocations", { source: { path: TALLY }, line: 8, endLine: 10 });
  assert.deepEqual(breakpoints, [{ line: 8 }, { line: 9 }, { line: 10 }]);
});

test("data breakpoints, memory, disassembly and instructions", async (t) => {
  const editor = await tally(t, 258, { stopOnEntry: true });
  await editor.move("configurationDone");
  const { variablesReference } = (await editor.scope("Globals")).readings;
  const { variables } = await editor.ask("variables", { variablesReference, filter: "indexed", start: 1, count: 2 });
  assert.deepEqual(variables.map((it) => it.evaluateName), ["readings[1]", "readings[2]"]);
  const { dataId } = await editor.ask("dataBreakpointInfo", { variablesReference, name: variables[0].name });
  assert.equal((await editor.ask("dataBreakpointInfo", { name: "nothing" })).dataId, null);
  await editor.ask("setDataBreakpoints", { breakpoints: [{ dataId }] });
  assert.match(await editor.move("continue"), /^data breakpoint tally.c/);
  await assert.rejects(editor.ask("variables", { variablesReference }), /before the program last moved/);
  const { memoryReference } = (await editor.scope("Globals")).readings;
  const { data } = await editor.ask("readMemory", { memoryReference, offset: 4, count: 6 });
  assert.deepEqual([...Buffer.from(data, "base64")], [2, 1, 0, 0, 0, 0]);
  assert.equal((await editor.ask("readMemory", { memoryReference: "0xfffffff0", count: 64 })).unreadableBytes, 64);

  const here = editor.frame.instructionPointerReference;
  const { instructions } = await editor.ask("disassemble", { memoryReference: here, instructionOffset: -5000, instructionCount: 5004 });
  assert.equal(instructions.length, 5004);
  assert.equal(instructions[0].presentationHint, "invalid");
  assert.match(instructions[4999].instruction, /^i32.store/);
  assert.equal(instructions[5000].address, here);
  await editor.move("stepIn", { granularity: "instruction" });
  assert.equal(editor.frame.instructionPointerReference, instructions[5001].address);
  await editor.move("stepBack", { granularity: "instruction" });
  assert.equal(editor.frame.instructionPointerReference, here);
  await editor.ask("setInstructionBreakpoints", { breakpoints: [{ instructionReference: here, offset: instructions[5003].address - here }] });
  assert.match(await editor.move("continue"), /^instruction breakpoint/);
  assert.equal(editor.frame.instructionPointerReference, instructions[5003].address);
  assert.match(await editor.move("reverseContinue"), /^data breakpoint/);
  assert.equal(await editor.value("readings[1]"), "0");
});

test("a trap is an exception, from which one can step back", async (t) => {
  const editor = await tally(t, 0);
  assert.equal(await editor.move("configurationDone"), "exception tally.c:17");
  assert.equal(editor.frame.column, "  /* °C */ sum /= ".indexOf("/=") + 1);
  assert.match((await editor.ask("exceptionInfo", { threadId: 1 })).description, /zero/);
  assert.equal(await editor.move("continue"), "exception tally.c:17");
  assert.match(await editor.move("stepBack"), /^step /);
});

test("a fault that does not trap is an exception, unless its filter is off", async (t) => {
  const program = path.join(scratch(t), "Overrun.ino");
  fs.writeFileSync(program, "struct { int seen[4], spare; } data; int used;\nvoid setup() {}\nvoid loop() {\n  data.seen[used % 5] = 1;\n  used++;\n}\n");
  const editor = await Editor.launch(t, { program });
  const [filter] = editor.capabilities.exceptionBreakpointFilters;
  assert.deepEqual([filter.filter, filter.default], ["faults", true]);
  await editor.breakAt(program, { line: 5, condition: "used == 12" });
  assert.equal(await editor.move("configurationDone"), "exception Overrun.ino:4");
  const { exceptionId, description } = await editor.ask("exceptionInfo", { threadId: 1 });
  assert.deepEqual([exceptionId, await editor.value("used")], ["out_of_bounds", "4"]);
  assert.match(description, /seen`/);
  assert.equal(await editor.move("continue"), "breakpoint Overrun.ino:5");
  await editor.ask("setExceptionBreakpoints", { filters: [] });
  assert.equal(await editor.move("restart"), "breakpoint Overrun.ino:5");
});

test("without debugging, the session ends with the program", async (t) => {
  const editor = await tally(t, 0, { noDebug: true });
  await editor.breakAt(TALLY, 9);
  await editor.ask("configurationDone");
  assert.equal((await editor.event("exited")).exitCode, 1);
  await editor.event("terminated");
  assert.equal(editor.output("stdout"), "0\n0\n0\n0\n");
  await editor.leave();
});

test("the console takes expressions and commands, and the editor follows it", async (t) => {
  const editor = await tally(t, 1, { stopOnEntry: true });
  await editor.move("configurationDone");
  await editor.enter("break 15");
  const added = await editor.event("breakpoint");
  assert.deepEqual([added.reason, added.breakpoint.line, added.breakpoint.source.path], ["new", 15, TALLY]);
  for (const line of ["c", "continue"]) {
    await editor.enter(line);
    assert.equal((await editor.stopped()).at, "breakpoint tally.c:15");
  }
  assert.deepEqual(await Promise.all(["i", "sum + 41"].map((line) => editor.enter(line))), ["1", "42"]);
  await editor.enter("delete");
  assert.equal((await editor.event("breakpoint")).reason, "removed");
  await editor.enter("step 2");
  assert.equal((await editor.stopped()).at, "step tally.c:9");
  await assert.rejects(editor.enter("summ"), /sum[^]*help/);
  await assert.rejects(editor.enter("slide 99"), /99/);
  const { targets } = await editor.ask("completions", { text: "print rea", column: 10 });
  assert.deepEqual(targets, [{ label: "readings", start: 7, length: 3 }]);
  await editor.enter("quit");
  await editor.event("terminated");
});

test("a long search shows progress and can be cancelled", async (t) => {
  const editor = await Editor.launch(t, { program: THERMOSTAT.replace("thermostat", "knock"), stopOnEntry: true });
  await editor.event("progressStart");
  await editor.move("configurationDone");
  const search = editor.enter("suggest --no-fold --max-inputs 40 --timeout 100");
  const { progressId, cancellable } = await editor.event("progressStart");
  assert.ok(cancellable);
  const requestId = editor.sequence;
  const queued = assert.rejects(editor.enter("tree"), /^Error: cancelled$/);
  await editor.ask("cancel", { requestId });
  await queued;
  await editor.ask("cancel", { progressId });
  assert.match(await search, /incomplete[^]*cancel/i);
  assert.ok(editor.heard.some(({ event, body }) => event === "progressEnd" && body.progressId === progressId));
});

test("a program that prints flat out is paused, with no line lost", async (t) => {
  const program = path.join(scratch(t), "flood.c");
  fs.writeFileSync(program, "#include <whatif.h>\nint main(void) { for (int n = 0;; n++) print_int(n); }\n");
  const editor = await Editor.launch(t, { program });
  await editor.ask("configurationDone");
  await eventually(() => editor.output("stdout").length > 100_000);
  assert.match(await editor.move("pause"), /^pause /);
  const lines = editor.output("stdout").trimEnd().split("\n");
  assert.ok(lines.every((line, index) => line === String(index)));
  assert.ok([0, 1].includes(lines.length - (await editor.value("n"))));
});
