// From opening a sketch to seeing its fix pass: errors, the choice of board, and builds after a save.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { repository, scratch } from "../dap/editor.mjs";
import { assertAccessible, debug, openPage, press, sees, serve } from "./browser.mjs";

const FAULTY = fs.readFileSync(repository("examples/arduino/DeskFan/DeskFan.ino"), "utf8");
const FIXED = FAULTY.replace("speeds[level]", "speeds[min(level, 3)]");

const isGone = (page, selector) => page.locator(selector).waitFor({ state: "hidden" });

function saveByRenaming(file, text) {
  fs.writeFileSync(`${file}.new`, text);
  fs.renameSync(`${file}.new`, file);
}

test("a sketch goes from a compile error, through its finding, to a fix that passes", async (t) => {
  const sketch = path.join(scratch(t), "Fan.ino");
  fs.writeFileSync(sketch, FAULTY.replace("delay(500);", "delay(500) <b>"));
  const page = await openPage(t, (await serve(t, "debug", sketch, "--board", "uno")).url);
  await sees(page, "#build-error", /does not compile.*[^/]Fan\.ino:49.*<b>/s);
  await assertAccessible(page, "an error at the start");

  fs.writeFileSync(sketch, FAULTY);
  await sees(page, "#source", "boostButton");
  await isGone(page, "#build-error");
  await press(page, "Check");
  await sees(page, "#leads", /speeds.? has 4 elements/);
  await page.locator("#report .chip.trapped").waitFor();
  await page.locator("#leads button").first().click();
  await page.locator('#simulated [data-remark="Last read on this branch: 40 °C"]').waitFor();

  saveByRenaming(sketch, FIXED);
  await page.locator("#new-build").waitFor();
  assert.match(await page.locator("#leads").textContent(), /has 4 elements/);
  assert.doesNotMatch(await page.locator("#source").textContent(), /min\(level/);
  await assertAccessible(page, "a finding and a new build");
  await page.getByRole("button", { name: "Use the new build" }).press("Enter");
  await sees(page, "#source", "min(level, 3)");
  await isGone(page, "#new-build");
  await press(page, "Check");
  await sees(page, "#report", /No faults/);
});

test("a board is asked for once and saved only on request, and every file of the sketch is watched", async (t) => {
  const folder = path.join(scratch(t), "Sizes");
  const [sketch, header, config] = ["Sizes.ino", "../shared/word.h", "whatif.toml"].map((name) => path.join(folder, name));
  [sketch, header].forEach((file) => fs.mkdirSync(path.dirname(file)));
  const comments = "# Mine, at 20 °C\r\n[check]\r\nallow = [] # none yet\r\n";
  fs.writeFileSync(sketch, '#include "../shared/word.h"\nvoid setup() {\n  Serial.print(WORD);\n  Serial.println(sizeof(int));\n}\nvoid loop() { delay(100); }\n');
  fs.writeFileSync(header, '#define WORD "int "\n');
  fs.writeFileSync(config, comments);
  const page = await debug(t, "debug", folder);
  const prints = async (text) => (await press(page, "Run"), sees(page, "#serial-lines", text));

  await sees(page, "#board-choice", "An int has 16 bits");
  await assertAccessible(page, "the question of the board");
  await press(page, "Use it this time");
  await sees(page, "#board-button", "Arduino Uno");
  await prints("int 2");
  assert.equal(fs.readFileSync(config, "utf8"), comments);
  await page.reload();
  await sees(page, "#board-button", "Arduino Uno");
  assert.ok(await page.locator("#board-choice").isHidden());

  await page.locator("#board-button").press("Enter");
  await page.locator("#board-choice select:focus").selectOption("generic");
  await press(page, "Use it, and save it in whatif.toml");
  await sees(page, "#board-button", "Generic board");
  assert.equal(fs.readFileSync(config, "utf8"), `board = "generic"\r\n${comments}`);
  await prints("int 4");

  fs.writeFileSync(config, "board = uno\n");
  await sees(page, "#build-error", /tree are kept.*whatif\.toml/s);
  fs.writeFileSync(config, 'board = "uno"\n');
  await press(page, "Use the new build");
  await sees(page, "#board-button", "Arduino Uno");
  fs.writeFileSync(header, '#define WORD "size "\n');
  await press(page, "Use the new build");
  await isGone(page, "#new-build");
  await sees(page, "#status", "Paused");
  await prints("size 2");
});

test("a missing file or bad usage still ends whatif", () => {
  const fan = repository("examples/arduino/DeskFan");
  for (const words of [["absent.ino"], [fan, "--board", "unno"], [fan, "--real", "DHX"], [fan, "--library", "absent"], [repository("LICENSE")]]) {
    const { status, stdout } = spawnSync(process.env.WHATIF_BINARY, ["debug", ...words, "--no-open"], { encoding: "utf8", timeout: 60_000 });
    assert.deepEqual([status, stdout], [2, ""], words.join(" "));
  }
});
