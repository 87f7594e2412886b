// For `cargo xtask bench page`: prints the slowest of several tries, in milliseconds, and of what.
import { debug } from "./browser.mjs";

const TRIES = 10;
const cleanUps = [];
const page = await debug({ after: (cleanUp) => cleanUps.unshift(cleanUp) }, "debug", "examples/assemblyscript/knock.ts");

/** The time from the browser's receipt of an event to the end of the first frame in which `hasShown` holds. */
async function latency(type, hasShown, act) {
  await page.evaluate(`window.shown = new Promise((resolve) => addEventListener("${type}", ({ timeStamp }) => {
    const look = () => requestAnimationFrame(() => (${hasShown})() ? setTimeout(() => resolve(performance.now() - timeStamp)) : look());
    look();
  }, { once: true })), 0`);
  await act();
  return page.evaluate("window.shown");
}

async function report(what, measure) {
  const times = [];
  while (times.length < TRIES) times.push(await measure());
  console.log(`${Math.max(...times)} ${what}, slowest of ${TRIES}`);
}

async function pan() {
  await page.mouse.move(440, 400);
  await page.mouse.down();
  await page.evaluate(() => (window.before = document.querySelector("#canvas").style.transform));
  const time = await latency("pointermove", () => window.before !== document.querySelector("#canvas").style.transform, () => page.mouse.move(470, 410));
  await page.mouse.move(440, 400);
  await page.mouse.up();
  return time;
}

async function play() {
  await page.keyboard.press("F5");
  await page.locator("#status", { hasText: "Running" }).waitFor();
  await page.waitForTimeout(500);
}

const pause = () => latency("keydown", () => document.querySelector("#status").textContent.startsWith("Paused"), () => page.keyboard.press("F6"));

async function underLoad(load) {
  await play();
  await report(`Pan, ${load}`, pan);
  await pause();
  await report(`Pause, ${load}`, () => play().then(pause));
}

await page.getByLabel("Real time").uncheck();
await underLoad("reading flat out");
console.error(`  the tree has ${await page.locator("#tree-size").textContent()}`);

await page.keyboard.press("r");
await page.locator('#selection [data-node="0"]').waitFor();
await page.locator("#bounds-button").click();
await page.locator("#unfolded").check();
await page.getByLabel("Inputs on a path").fill("16");
await page.locator("#suggest").click();
await page.locator("#tree-size", { hasText: "65,536 paths" }).waitFor();
await report("Pan, 65,536 paths", pan);
await underLoad("65,536 paths and reading flat out");
for (const cleanUp of cleanUps) await cleanUp();
