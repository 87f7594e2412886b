// What the page says about paths and faults. The programs share one browser, which is slow to start.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { axisOf } from "../../crates/web/page/board/time_axis.js";
import { briefly, contrast } from "../../crates/web/page/tree/contrast.js";
import { withoutFlags } from "../../crates/web/page/tree/wording.js";
import { eventually, scratch } from "../dap/editor.mjs";
import * as browser from "./browser.mjs";

const { assertAccessible, openPage, serve } = browser;
const CRYSTAL_BALL = ".tools/arduino/usr/share/doc/arduino/examples/10.StarterKit_BasicKit/p11_CrystalBall/p11_CrystalBall.ino";

test("flags become words", () => {
  for (const [flags, words] of Object.entries({
    "Bounds: --loops 2 --max-instructions 100000000": "Bounds: 2 calls of loop() and 100 million instructions",
    "within these bounds: --max-inputs 1 --interrupts 0 --stop-at a.ino:3.": "within these bounds: 1 input, no interrupts and a stop at a.ino:3.",
    "--max-instructions 1234567": "1,234,567 instructions",
    "4 folded paths; --no-fold lists them unfolded. The search is complete.": "4 folded paths. The search is complete.",
    "the cap of 5 paths was reached; raise --max-paths.": "the cap of 5 paths was reached; raise “Give up after paths” under Bounds.",
    "there is a handler; add --interrupts 1": "there is a handler; set “Interrupts to try” under Bounds to 1",
    "it was never set; try --no-fold": "it was never set; tick “Do not fold a large tree” under Bounds",
    "`--count` overflows, and so does x--y": "`--count` overflows, and so does x--y",
  })) {
    assert.equal(withoutFlags(flags), words);
  }
});

test("an output is cut where it agrees with its siblings', and never where it differs", () => {
  const filler = "lorem ipsum dolor sit amet ".repeat(6);
  const says = (first, second) => `print "${filler}${first} ${filler}${second} ${filler}"`;
  const [own, shared] = contrast(["lamp on", says("cold", "wet")], [["lamp on", says("hot", "wet")], ["lamp on", says("cold", "dry")]]);
  const shown = own.pieces.map(([text]) => text).join("");
  assert.match(shown, /^print "….*cold.*….*wet.*…"$/);
  assert.ok(shown.length < 100, shown);
  assert.deepEqual([shared.text, shared.isShared], ["lamp on", true]);
  assert.deepEqual(contrast(['LCD "T 215"'], [['LCD "T 216"']])[0].pieces, [['LCD "T ', ""], ["215", "own"], ['"', ""]]);
  assert.equal(briefly(says("cold", "wet"), [says("hot", "wet"), says("cold", "dry")]), 'print "…wet lorem ipsum…');
});

test("the timeline gives a delay its share of the width, and keeps the order of all else", () => {
  const { placeOf, instructionsAt, ticks } = axisOf([[10, 100_000], [20, 1_000_000]], 1000, false);
  assert.ok(placeOf(20) - placeOf(19) > 8 * (placeOf(10) - placeOf(9)));
  assert.ok(placeOf(500) < placeOf(501));
  assert.deepEqual([instructionsAt(0.5), instructionsAt(1)], [19, 1000]);
  assert.deepEqual(ticks.map(({ text }) => text), ["0 ms", "500 ms", "1,000 ms"]);
});

test("in a browser", async (t) => {
  const page = await openPage(t, "about:blank");
  const sees = (selector, hasText) => browser.sees(page, selector, hasText);
  const press = (name) => browser.press(page, name);
  const isAt = (line) => page.locator(`#line-${line}.current`).waitFor();
  const isFolded = () => page.locator("#folded[aria-pressed=true]").waitFor();
  const texts = (selector) => page.locator(selector).allTextContents();

  async function open(t, program) {
    await page.goto((await serve(t, "debug", program, "--board", "uno")).url);
    await page.locator(".run").first().waitFor();
  }

  function openSketch(t, source, header) {
    const sketch = path.join(scratch(t), "Sketch.ino");
    fs.writeFileSync(sketch, source);
    if (header) fs.writeFileSync(path.join(sketch, "../wiring.h"), header);
    return open(t, sketch);
  }

  async function hasNoFlags() {
    assert.doesNotMatch(await page.locator("#tree-column").textContent(), /--[a-z]/);
  }

  /** All cards are in view and apart, and their letters are at least so many pixels high. */
  async function fits(count, pixels) {
    for (const [width, height] of [[1440, 860], [1280, 720]]) {
      await page.setViewportSize({ width, height });
      await eventually(() =>
        page.locator(".card").evaluateAll((cards, [count, pixels]) => {
          const [pane, boxes] = [document.querySelector("#tree").getBoundingClientRect(), cards.map((card) => card.getBoundingClientRect())];
          const isInside = (box) => box.left >= pane.left && box.right <= pane.right && box.top >= pane.top && box.bottom <= pane.bottom;
          const isApart = (one, other) => one === other || one.right <= other.left || other.right <= one.left || one.bottom <= other.top || other.bottom <= one.top;
          const size = (parseFloat(getComputedStyle(cards[0]).fontSize) * boxes[0].width) / cards[0].offsetWidth;
          return cards.length === count && size >= pixels && boxes.every((one) => isInside(one) && boxes.every((other) => isApart(one, other)));
        }, [count, pixels]),
      );
    }
  }

  await t.test("the crystal ball's answers are all in view, in the sketch's words", async (t) => {
    await open(t, CRYSTAL_BALL);
    await page.locator("#bounds-button").click();
    await page.getByLabel("Calls of loop()").fill("2");
    await press("Suggest paths");
    await sees("#report", "2 calls of loop()");
    await fits(15, 11);
    await hasNoFlags();
    assert.deepEqual(await texts(".output .own"), ["Yes", "Most likely", "Certainly", "Outlook good", "Unsure", "Ask again", "Doubtful", "No"]);
    assert.deepEqual([...new Set(await texts(".ending.read strong"))], ["switchState = digitalRead(switchPin)", "reply = random(8)"]);
    assert.deepEqual((await texts(".edge")).slice(0, 4), ["start", "LOW", "LOW", "HIGH"]);
    await page.locator(".run", { hasText: "Unsure" }).click();
    await sees("#variable-list", 'lcdshows "the ball says: / Unsure"');

    assert.doesNotMatch(await page.locator("#runs").textContent(), /instruction/);
    await page.getByLabel("Instruction counts").check();
    await sees(".run", /\d+ instructions/);
  });

  await t.test("32 paths fit, and the choice of counts outlasts a run of whatif", async (t) => {
    const names = ["door", "window", "smoke", "motion", "flood"];
    const pins = names.map((name, index) => `const int ${name}Pin = ${index + 2}, ${name}Lamp = ${index + 8};\n`);
    const tests = names.map((name) => `if (digitalRead(${name}Pin)) digitalWrite(${name}Lamp, HIGH); else digitalWrite(${name}Lamp, LOW);\n`);
    await openSketch(t, `${pins.join("")}void setup() {}\nvoid loop() {\n${tests.join("")}}\n`);
    await sees(".run", /\d+ instructions/);
    await page.getByLabel("Instruction counts").uncheck();
    await press("Suggest paths");
    await fits(63, 9);
  });

  await t.test("cards with much to say are cut to a line, and the keys show the whole of one", async (t) => {
    const prints = Array.from({ length: 30 }, (_, index) => `case ${index}: say("the message with the number ${index}", ${index}); break;\n`);
    const say = "void say(const char *text, int n) { Serial.print(text); for (int pin : pins) analogWrite(pin, n + 1); }\n";
    await openSketch(t, `const int pins[] = {3, 5, 6, 9, 10, 11};\n${say}void setup() {}\nvoid loop() {\nswitch (random(30)) {\n${prints.join("")}}\n}\n`);
    await press("Suggest paths");
    await fits(31, 10);
    await sees(".run", /^17print "….*number 17"\+6/);
    await page.locator("#tree").press("ArrowDown");
    await sees("#card-tip", /number 0".*pins\[5\] = 1\/255/);
    await assertAccessible(page, "brief cards");
  });

  await t.test("pins have the sketch's names, however it gives them, and the timeline has its time", async (t) => {
    await openSketch(
      t,
      `#include <Servo.h>
#include "wiring.h"
const byte leds[] = {5, 6}, sensor = 0;
int buzzer = 7, times = 8, moving = 10; // int buzzer = 3;
Servo gate;
void flash(int which, int count) { digitalWrite(which, count > 0); }
void setup() { gate.attach(9); }
void loop() {
  int level = analogRead(sensor);
  digitalWrite(RELAY, HIGH);
  for (int i = 0; i < 2; i++) digitalWrite(leds[i], i);
  flash(buzzer, times);
  digitalWrite(8, HIGH);
  digitalWrite(0, HIGH);
  digitalWrite(moving++, HIGH);
  digitalWrite(LED_BUILTIN, LOW);
  gate.write(45);
  delay(250);
}
`,
      "#define RELAY (4)\n",
    );
    await press("Suggest paths");
    await sees(".run", "at 250 ms");
    assert.deepEqual(await texts(".ending.read strong"), ["level = analogRead(sensor)"]);
    const outputs = ["RELAY on", "leds[0] off", "leds[1] on", "buzzer on", "pin 8 on", "pin 0 on", "pin 10 on", "LED_BUILTIN off", "gate = 45°", "wait 250 ms"];
    assert.deepEqual(await texts("#run-1 .output"), outputs);
    await page.locator("#run-1").click();
    await sees("#ticks", "250 ms");
    await sees(".lane", /^RELAYon$/);
    await sees(".lane", /^gate45°$/);
    await page.getByRole("slider", { name: "Moment on this branch" }).press("ArrowLeft");
    await sees("#selection", /Sketch.ino:17 · 0 ms/);
  });

  await t.test("a folded tree has the terminal's words, and the sketch's names", async (t) => {
    await open(t, "examples/arduino/Porch");
    await press("Suggest paths");
    await isFolded();
    await hasNoFlags();
    const leads = ["start", "each round", "waits until digitalRead(button) = HIGH", "gives up after 3 s", "then", "0..500", "501..1023", "then", "0..199", "200..1023", "then"];
    assert.deepEqual(await texts(".edge"), leads);
    assert.deepEqual(await texts(".card .output"), ["wait 10 ms", "fan off", "fan on", "lamp on"]);
    await page.locator("#tree").focus();
    for (const key of ["ArrowDown", "ArrowDown", "ArrowDown", "Enter"]) await page.keyboard.press(key);
    await sees(".run.current", "gives up after 3 s");
    await sees("#selection", /Now.*3,000 ms/);
    await assertAccessible(page, "a folded tree");
    await page.locator(".run", { hasText: "analogRead(A1)" }).getByRole("button", { name: "Unfold" }).click();
    await page.locator("#folded[aria-pressed=false]").click();
    await isFolded();
  });

  await t.test("a folded tree's long prints differ where they can be seen", async (t) => {
    const says = (word) => `Serial.println("The temperature in the greenhouse is now too ${word}");`;
    await openSketch(t, `void setup() {}\nvoid loop() {\n  while (digitalRead(2)) {}\n  if (analogRead(A0) > 9) ${says("high")}\n  else ${says("low")}\n  if (analogRead(A1) > 9) delay(1);\n}\n`);
    await press("Suggest paths");
    await isFolded();
    assert.deepEqual(await texts(".output .own"), ["low", "high"]);
    assert.deepEqual(await texts("#run-folded-0 .ending strong"), ["waits until digitalRead(2) = LOW"]);
  });

  await t.test("a fault is marked, and one click goes to the moment before it", async (t) => {
    await open(t, "examples/arduino/KeypadLock");
    await press("Check");
    await page.locator("#line-36.reached").waitFor();
    assert.deepEqual(await texts(".has-code:not(.reached) .gutter"), ["30", "31", "32"]);
    await hasNoFlags();
    await page.locator("#line-28.fault .note", { hasText: "typed has 4 elements" }).click();
    await sees("#selection", "Now KeypadLock.ino:28");
    await sees("#story", /'0' ×4.*'#'.*Just before the fault.*Fix:/);
    await sees("#variable-list .variable", /^count4/);

    await press("‹ Earlier input");
    await sees("#story output", "5 of 5: pad.getKey() = '#'");
    await isAt(24);
    for (const key of "[[") await page.keyboard.press(key);
    await sees("#story output", "3 of 5");
    await sees("#story li[aria-current]", "×4");
    await sees("#variable-list .variable", /^count2/);
    await assertAccessible(page, "a finding's story");

    await press("Suggest paths");
    await sees("#report", "paths");
    await page.keyboard.press("F8");
    await sees("#story li[aria-current]", "Just before the fault");
    await sees("#selection", "Now KeypadLock.ino:28");
    await isAt(28);
  });

  await t.test("the moment before a trap has not trapped", async (t) => {
    await openSketch(t, "#include <assert.h>\n\nvoid setup() {}\nvoid loop() {\n  assert(analogRead(A0) < 900);\n}\n");
    await press("Check");
    await page.locator("#leads").getByRole("button", { name: /Sketch.ino:5/ }).click();
    await sees("#selection", "Now Sketch.ino:5");
    await sees("#status", "Paused");
    await page.keyboard.press("i");
    await sees("#status", "Trapped");
  });
});
