// Conversations with a board, which WHATIF_TARGET names.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Editor, THERMOSTAT, repository } from "./editor.mjs";

const target = process.env.WHATIF_TARGET ?? assert.fail("WHATIF_TARGET is not set");

test("a program is launched on the board, and stepped back", async (t) => {
  const editor = await Editor.launch(t, { program: THERMOSTAT, target });
  await editor.enter("mock chip_analog_read(12) = 4095");
  await editor.breakAt(THERMOSTAT, 9);
  assert.equal(await editor.move("configurationDone"), "breakpoint thermostat.ts:9");
  assert.equal(await editor.value("volts"), "3.3");
  assert.match(await editor.move("continue"), /^end /);
  assert.equal(await editor.value("pin(4)"), "1");
  assert.equal(await editor.move("reverseContinue"), "breakpoint thermostat.ts:9");
  await editor.leave();
});

test("the board runs on after a disconnect, and is attached to where it is", async (t) => {
  const program = repository("tests/programs/counter.wat");
  const first = await Editor.launch(t, { request: "attach", program, target, stopOnEntry: true });
  assert.match(first.output("important"), /not running counter.wat/);
  await first.move("configurationDone");
  await first.enter("stepi 100");
  await first.stopped();
  const rounds = Number(await first.value("rounds"));
  assert.ok(rounds > 0);
  await first.leave();

  const second = await Editor.launch(t, { request: "attach", program, target });
  assert.match(second.output("console"), /Attached/);
  await second.ask("configurationDone");
  assert.match(await second.move("pause"), /^pause counter.wat/);
  assert.ok(Number(await second.value("rounds")) > rounds);
  await second.leave();
});

test("Stop ends a launched program, unless the editor says otherwise", async (t) => {
  const program = repository("tests/programs/counter.wat");
  for (const [request, terminateDebuggee, runsOn] of [
    ["launch", undefined, false],
    ["launch", false, true],
    ["attach", true, false],
  ]) {
    const first = await Editor.launch(t, { request, program, target });
    await first.ask("configurationDone");
    await first.leave({ terminateDebuggee });
    const second = await Editor.launch(t, { request: "attach", program, target, stopOnEntry: true });
    assert.equal(/Attached/.test(second.output("console")), runsOn, `${request}, ${terminateDebuggee}`);
    await second.leave({ terminateDebuggee: true });
  }
});
