// The parts beside the tree, and the serial monitor.
import assert from "node:assert/strict";
import { test } from "node:test";
import { eventually } from "../dap/editor.mjs";
import { assertAccessible, debug, press, sees } from "./browser.mjs";

const texts = (page, selector) => page.locator(selector).allTextContents();
const lamp = (page, name) => page.getByRole("img", { name, exact: true }).waitFor();

async function pause(page) {
  await press(page, "Pause");
  await sees(page, "#status", "Paused");
}

test("the fan's demo is chosen in the page, and its parts lead to its bug", async (t) => {
  const page = await debug(t, "demo");
  await page.locator("#line-8 .gutter").click();
  await page.getByRole("button", { name: "Arduino fan" }).press("Enter");
  await sees(page, "#simulated", "boostButton");
  await sees(page, "#pins", "errorLed");
  await page.locator(".lcd.unlit").waitFor();
  assert.deepEqual(await texts(page, "#pins strong"), ["fanPin", "errorLed"]);
  assert.equal(await page.locator("#source .breakpoint").count(), 0);

  await press(page, "Run");
  await sees(page, ".lcd", "Fan off");
  const temperature = page.getByRole("slider", { name: "Simulated air.readTemperature()" });
  await temperature.fill("31");
  await lamp(page, "Pin 5: 67% PWM");
  const unplugged = page.getByRole("switch", { name: "Unplugged: air" });
  await unplugged.press(" ");
  await lamp(page, "Pin 13: HIGH");
  await sees(page, "#serial-lines", "No sensor");
  await unplugged.press(" ");
  await lamp(page, "Pin 5: 67% PWM");
  await page.getByRole("button", { name: "Press digitalRead(3), boostButton" }).press("Enter");
  await sees(page, "#serial-lines", "Boost");

  const { x, y } = await page.locator(".drawing.thermometer").boundingBox();
  await page.mouse.move(x + 18, y + 18);
  await page.mouse.down();
  await page.mouse.move(x + 18, y + 2);
  await page.mouse.up();
  await sees(page, "#status", /Fault.*speeds/);
  await sees(page, "#guide", "That is the bug");
  await press(page, "Suggest paths");
  await page.locator("#report").waitFor();
  await page.locator("#file-button").click();
  await assertAccessible(page, "a fault, a tree and a menu");
});

test("each kind of control gives the sketch what the real thing would", async (t) => {
  const page = await debug(t, "debug", "tests/programs/Bench.ino", "--board", "mega");
  await sees(page, "#simulated", "hiddenPin");
  assert.deepEqual(await texts(page, "#controls-of-inputs > .sensor strong"), ["SoftwareSerial", "DIAL", "switchPins[0]", "switchPins[1]", "hiddenPin"]);
  assert.deepEqual(await texts(page, "#simulated .level"), ["HIGH", "HIGH", "LOW"]);
  assert.equal(await page.locator(".keypad").evaluate((pad) => pad.style.getPropertyValue("--columns")), "5");
  await assertAccessible(page, "the controls");

  // What is pressed while the program is paused waits for it, and counts once.
  await press(page, "Key 1");
  await page.keyboard.type("1c");
  await press(page, "Tap the card");
  await page.getByRole("button", { name: "Press digitalRead(31)" }).click();
  await page.locator(".pressed").waitFor({ state: "detached" });
  await page.getByLabel("Line for SoftwareSerial").fill("hello");
  await page.keyboard.press("Enter");
  await page.getByRole("slider", { name: "Simulated analogRead(A1)" }).press("End");
  await press(page, "Turn wheel.read() back");
  await press(page, "Run");
  await sees(page, "#serial-lines", "key C");
  const printed = ["key 1", "card", "radio hello", "switch 1", "dial 1023", "turns -1", "key 1", "key C"];
  assert.deepEqual(await texts(page, "#serial-lines > div"), printed);

  await pause(page);
  const before = await page.locator("#selection [data-node]").getAttribute("data-node");
  await press(page, "Run");
  for (const [ending, count] of [["Both NL and CR", 6], ["No line ending", 4]]) {
    await page.getByLabel("Line ending").selectOption(ending);
    await page.getByLabel("Line to send").fill("<é>");
    await page.keyboard.press("Enter");
    await sees(page, "#serial-lines", `${count} bytes`);
  }
  await pause(page);
  const all = [...printed, "<é>", "6 bytes", "<é>", "4 bytes"];
  const shows = (lines) => eventually(async () => String(await texts(page, "#serial-lines > div")) === String(lines));
  await shows(all);

  // The typed lines are in the tree: going back takes them away, and running on gives them again.
  await page.getByRole("tab", { name: "Console" }).click();
  await page.getByLabel("Command").fill(`slide ${before}`);
  await page.keyboard.press("Enter");
  await shows(printed);
  await press(page, "Run");
  await shows(all);

  // A key that is pressed in the past starts a new branch there.
  await pause(page);
  await page.getByLabel("Command").fill(`slide ${before}`);
  await page.keyboard.press("Enter");
  await shows(printed);
  await press(page, "Key #");
  await press(page, "Run");
  await shows([...printed, "key #"]);
  await sees(page, "#tree-size", "2 paths");
});

test("a message is published once, to the topic that the sketch listens on", async (t) => {
  const page = await debug(t, "debug", "examples/arduino/MqttNode");
  await press(page, "Run");
  await page.getByLabel("Simulated value of broker.payload()").fill("on");
  await press(page, "Publish");
  await lamp(page, "Pin 26: HIGH");
  await page.getByRole("switch", { name: "Offline: WiFi" }).check();
  await lamp(page, "Pin 26: LOW");
});
