// What a person does with the page.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { eventually, repository, scratch } from "../dap/editor.mjs";
import { debug } from "./browser.mjs";

const sees = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
const press = (page, name) => page.getByRole("button", { name, exact: true }).first().click();
const isAt = (page, line) => page.locator(`#line-${line}.current`).waitFor();
const lamp = (page, name) => page.getByRole("img", { name, exact: true }).waitFor();
const ending = (page, output) => page.locator(".run", { hasText: output });

async function download(page, action) {
  const [file] = await Promise.all([page.waitForEvent("download"), action()]);
  return { name: file.suggestedFilename(), mimeType: "application/octet-stream", buffer: fs.readFileSync(await file.path()) };
}

async function upload(page, entry, file) {
  await press(page, "File ▾");
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press(page, entry)]);
  await chooser.setFiles(file);
}

test("the walk-through: break, suggest, mock, step, slide, step back, save and open", async (t) => {
  const page = await debug(t, "demo");
  await page.locator("#line-8 .gutter").click();
  await page.locator("#line-8.breakpoint").waitFor();
  await page.keyboard.press("F5");
  await sees(page, "#status", "Breakpoint 1");
  await isAt(page, 8);

  await page.locator("#line-19:not(.reached)").waitFor();
  await press(page, "Suggest paths");
  await sees(page, "#report", /Complete\s*3 paths stand for 16,777,216/);
  await page.locator("#line-19.reached").waitFor();
  await sees(page, ".run.suggested .edge", "1241..4095 e.g. 1241");
  assert.deepEqual(await page.locator(".ending.read small").allTextContents(), [" line 8, from line 17", " line 8, from line 18"]);

  await page.locator("#mocks summary").click();
  await press(page, "Add mock");
  await page.getByRole("slider", { name: "Mock chip_analog_read(12)" }).fill("4095");
  await page.locator(".sensor.overruled").waitFor();
  await press(page, "Step over");
  await isAt(page, 9);
  await sees(page, "#variable-list .variable", /volts\s*3\.3/);
  await page.locator("#line-9").getByText("volts").hover({ position: { x: 110, y: 8 } });
  await sees(page, "#hover", "volts = 3.3");
  await press(page, "Remove the mock of chip_analog_read(12)");

  // A preview moves nothing.
  await ending(page, "GREEN on").click();
  await lamp(page, "Pin 2: HIGH");
  await sees(page, "#selection", /Preview.*= 0 → chip_analog_read\(12\) = 0/);
  await page.keyboard.press("Escape");
  await isAt(page, 9);

  await ending(page, "ORANGE on").dblclick();
  await sees(page, "#status", "Finished");
  await sees(page, ".run.visited.current", "ORANGE on");
  await isAt(page, 20);
  await lamp(page, "Pin 3: HIGH");
  await press(page, "Step back into calls");
  await sees(page, "#status", "Paused");
  await isAt(page, 13);
  const where = await page.locator("#selection [data-node]").getAttribute("data-node");

  const second = await page.context().newPage();
  await second.goto(page.url());
  await sees(second, ".run.current", "ORANGE on");
  await sees(second, "#report", "3 paths");
  await second.locator("#line-8.breakpoint").waitFor();

  const saved = await download(page, () => page.keyboard.press("Control+s"));
  const other = await debug(t, "debug", "examples/bugs/Gauge.ino");
  await upload(other, "Open a session…", { ...saved, buffer: saved.buffer.subarray(0, 100) });
  await sees(other, ".toast", "thermostat.whatif");
  await upload(other, "Open a session…", saved);
  await other.locator(`#selection [data-node="${where}"]`).waitFor();
  await sees(other, "#tree-size", "4 paths");
  await other.locator("#line-8.breakpoint").waitFor();
});

test("the keyboard alone finds the double read", async (t) => {
  const page = await debug(t, "demo");
  await page.keyboard.press("p");
  await sees(page, "#guide", "forks twice");
  await sees(page, "#tree-size", "3 paths");
  await page.locator("#tree").focus();
  for (const key of ["ArrowDown", "ArrowRight", "Enter"]) await page.keyboard.press(key);
  await sees(page, "#status", "Finished");
  await lamp(page, "Pin 4: HIGH");
  await page.locator("#check").press("Enter");
  await sees(page, "#leads", "thermostat.ts:18: chip_analog_read(12) is read again");

  await page.locator("#tree").press(" ");
  await press(page, "Show instructions");
  await page.locator(".step", { hasText: "f32.div" }).dblclick();
  await press(page, "Wasm");
  await sees(page, ".line.current", "f32.div");
});

test("check, reach, scenarios and logs are actions", async (t) => {
  const page = await debug(t, "debug", "examples/bugs/Gauge.ino");
  await press(page, "Check");
  await page.locator("#leads").getByRole("button", { name: "Slide" }).click();
  await sees(page, "#status", /Trapped.*level < 4/);
  await page.locator(".run.trap.current").waitFor();

  await page.locator("#line-13").click({ button: "right" });
  await page.getByLabel("Only if").fill("levl == 2");
  await press(page, "Set breakpoint");
  await sees(page, "dialog .problem", "level");
  await page.getByLabel("Only if").fill("level == 2");
  await press(page, "Reach this line");
  await sees(page, "#leads", "analogRead(A0) = 512");

  await upload(page, "Test scenarios…", await download(page, () => press(page, "Save as scenarios")));
  await sees(page, "#report", "1 passed, 0 failed");
  await press(page, "File ▾");
  await press(page, "Import a CSV log…");
  await page.getByLabel("A log from").setInputFiles({ name: "night.csv", mimeType: "text/csv", buffer: Buffer.from("A0\n1\n300\n900\n") });
  await press(page, "Import from the start");
  await sees(page, "#report", "Took 3 of 3 rows");
});

test("a run stops at a fault, until that is switched off", async (t) => {
  const program = path.join(scratch(t), "Overrun.ino");
  fs.writeFileSync(program, "struct { int seen[4], spare; } data; int used;\nvoid setup() {}\nvoid loop() {\n  data.seen[used % 5] = 1;\n  if (++used == 12) abort();\n}\n");
  const page = await debug(t, "debug", program);
  await press(page, "Run");
  await sees(page, "#status", /Fault\s*Overrun.ino:4: .*seen has 4/);
  await page.locator("#source.trapped #line-4.current").waitFor();
  await page.getByRole("tab", { name: "Breakpoints" }).click();
  await page.getByLabel("Stop at faults").uncheck();
  await press(page, "Restart");
  await sees(page, "#status", "Paused");
  await press(page, "Run");
  await sees(page, "#status", "Trapped");
});

test("a search shows progress, and says that it is incomplete once cancelled", async (t) => {
  const page = await debug(t, "debug", "examples/assemblyscript/knock.ts");
  await page.locator("#bounds-button").click();
  await page.locator("#unfolded").check();
  await page.getByLabel("Inputs on a path").fill("40");
  await page.keyboard.press("Enter");
  await press(page, "Suggest paths");
  await sees(page, "#progress", "paths found");
  await press(page, "Cancel");
  await sees(page, "#report", /Incomplete.*cancelled/s);
  await page.locator(".more", { hasText: "branch" }).first().waitFor();
});

test("parts show as displays and lights, and take real units", async (t) => {
  const page = await debug(t, "debug", "tests/programs/Panel.ino", "--board", "mega");
  await press(page, "Run");
  await page.getByRole("slider", { name: "Simulated air.readTemperature()" }).fill("31.5");
  await sees(page, ".oled", "<b>31.5");
  await sees(page, ".lcd", "31.50");
  await sees(page, ".part", /vent.speed\s*60 rpm/);
  await sees(page, ".part.stepper", /vent\s*at step \d*[02468]$/);
  await page.getByRole("img", { name: 'digits: "315"' }).waitFor();
  await page.getByRole("img", { name: "strip: #ff0000 ×3, off ×5" }).waitFor();
  assert.equal(await page.locator(".oled path").getAttribute("d"), "M0 10.5h50");
  assert.equal(await page.locator(".lights i").count(), 8);
});

test("a sketch's board shows its parts, and follows its controls", async (t) => {
  const page = await debug(t, "debug", "examples/arduino/Greenhouse");
  await press(page, "Run");
  await page.getByRole("slider", { name: "Simulated analogRead(A0)" }).fill("165");
  await sees(page, ".lcd", "30.6°C");
  await page.getByRole("switch", { name: "Simulated digitalRead(7)" }).check();
  await sees(page, ".part", /Servo on pin 9\s*90°/);
  await press(page, "Pause");
  await sees(page, "#status", "Paused");
  assert.equal(await page.locator("#simulated .sensor").count(), 2);

  await page.getByRole("slider", { name: "Moment on this branch" }).fill("1");
  await sees(page, "#selection", /Preview.*No input yet/);
  await page.getByRole("tab", { name: "Console" }).click();
  await sees(page, "#log .program", "30.6 C");
  await page.getByLabel("Command").fill("print sensorPin + 1");
  await page.keyboard.press("Enter");
  await sees(page, "#log .answer", "15");
});

test("breakout is drawn, and each of its endings has the paddle elsewhere", async (t) => {
  const page = await debug(t, "debug", "examples/assemblyscript/breakout.ts");
  await page.locator("#bounds-button").click();
  await page.getByLabel("Inputs on a path").fill("259");
  await press(page, "Suggest paths");
  await sees(page, "#report", "3 paths");
  await sees(page, "#tree-size", "3 paths");
  await press(page, "Fit the tree");
  const ends = await page.locator(".run").evaluateAll((runs) => {
    const deepest = Math.max(...runs.map((run) => run.ariaLevel));
    return runs.filter((run) => Number(run.ariaLevel) === deepest).map((run) => run.id);
  });
  assert.equal(ends.length, 3);
  const look = () =>
    page.locator("#display canvas").evaluate((canvas) => {
      const pixels = [...new Uint32Array(canvas.getContext("2d").getImageData(0, 0, 128, 160).data.buffer)];
      const ball = pixels.filter((pixel) => pixel === 0xff0000ff).length;
      return { ball, paddle: pixels.slice(128 * 152, 128 * 153).findIndex((pixel) => pixel & 0xff00) };
    });
  const paddles = [];
  for (const id of ends) {
    await page.locator(`#${id}`).dblclick();
    await page.locator(`#${id}.current`).waitFor();
    // Earlier frames show while the display is replayed, so wait for the paddle of this ending's reading.
    const reading = Number((await page.locator(`#${id} .edge`).textContent()).split("e.g. ")[1]);
    await eventually(() => look().then(({ ball, paddle }) => ball > 0 && paddle === reading));
    paddles.push(reading);
  }
  assert.deepEqual(paddles.toSorted((one, other) => one - other), [0, 57, 106]);
});

test("a compile error keeps the tree, and no text becomes markup", async (t) => {
  const markup = '<img src=x onerror=alert(1)> & \\"q\\"';
  const sketch = path.join(scratch(t), "a&<b>.ino");
  const source = `void setup() { Serial.println("${markup}"); }\nvoid loop() { if (analogRead(A0) > 9) delay(1); }\n`;
  fs.writeFileSync(sketch, source);
  const page = await debug(t, "debug", sketch);
  await press(page, "Suggest paths");
  await page.locator(".run").nth(1).dblclick();
  await sees(page, "#serial-lines", "<img src=x");
  fs.writeFileSync(sketch, `${source}#error ${markup}\n`);
  await press(page, "Reload the edited program");
  await sees(page, "#build-error", /a&<b>\.ino:3.*<img src=x/s);
  await sees(page, "#tree-size", "2 paths");
  assert.equal(await page.locator("main img, main b").count(), 0);

  await press(page, "File ▾");
  const picture = await download(page, () => press(page, "Export the tree as SVG"));
  const viewer = await page.context().newPage();
  const parsed = await viewer.evaluate((text) => {
    const image = new DOMParser().parseFromString(text, "image/svg+xml");
    return { faults: image.querySelectorAll("parsererror, img").length, text: image.documentElement.textContent };
  }, String(picture.buffer));
  assert.equal(parsed.faults, 0);
  assert.match(parsed.text, /<img src=x.*10\.\.1023, e\.g\. 10/s);

  fs.copyFileSync(repository("examples/bugs/Alarm.ino"), sketch);
  await press(page, "Reload the edited program");
  await sees(page, "#source", "BRIGHT");
  await page.locator("#build-error").waitFor({ state: "hidden" });
});

test("a sketch opens at its own file, even if the program's outline comes last", async (t) => {
  const page = await debug(t, "debug", "examples/bugs/Alarm.ino");
  await page.addInitScript(() => {
    const { send } = WebSocket.prototype;
    WebSocket.prototype.send = function (message) {
      window.release = message.includes('"get":"program"') ? () => send.call(this, message) : (send.call(this, message), window.release);
    };
  });
  await page.reload();
  await sees(page, "#selection", "at the start");
  await page.evaluate(() => window.release());
  await sees(page, "#files [aria-selected=true]", "Alarm.ino");
  await sees(page, "#source", "BRIGHT");
});
