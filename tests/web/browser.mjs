// The binary's page in Chromium, for the tests and the benchmark.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

const ROOT = path.resolve(import.meta.dirname, "../..");

function findChromium() {
  const onPath = process.env.PATH.split(path.delimiter).flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => path.join(folder, name)));
  return process.env.CHROMIUM ?? onPath.find(fs.existsSync) ?? assert.fail("Chromium is missing; run `cargo xtask setup`");
}

/** Starts whatif until the test `t` ends, and gives the process and its address. */
export async function serve(t, ...words) {
  const binary = process.env.WHATIF_BINARY ?? assert.fail("run this through `cargo xtask test`");
  const server = spawn(binary, [...words, "--no-open"], { cwd: ROOT, stdio: ["ignore", "pipe", "inherit"] });
  t.after(() => server.kill());
  for await (const url of createInterface(server.stdout)) return { server, url, exit: once(server, "exit") };
  assert.fail("whatif printed no address");
}

/** Any error in the console of this page, or of another in its context, fails the test. */
export async function openPage(t, url, options = {}) {
  const browser = await chromium.launch({ executablePath: findChromium() });
  const context = await browser.newContext({ viewport: { width: 1280, height: 720 }, ...options });
  const errors = [];
  context.setDefaultTimeout(60_000);
  context.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  context.on("weberror", (error) => errors.push(error.error().stack));
  // A page that outlives its server says so in its console.
  const beforeTheEnd = () => errors.filter((error) => !/WebSocket connection to .* failed/.test(error));
  t.after(async () => {
    await browser.close();
    assert.deepEqual(beforeTheEnd(), []);
  });
  const page = await context.newPage();
  await page.goto(url);
  return page;
}

export async function debug(t, ...words) {
  const page = await openPage(t, (await serve(t, ...words)).url);
  await page.locator(".run").first().waitFor();
  return page;
}

export const sees = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
export const press = (page, name) => page.getByRole("button", { name, exact: true }).first().click();

/** Fails on any serious or critical finding of axe-core, in either theme. */
export async function assertAccessible(page, state) {
  // The page's policy refuses a script that is added to it, but not one that the browser is given.
  if (!(await page.evaluate("'axe' in window"))) await page.evaluate(fs.readFileSync(path.join(ROOT, "node_modules/axe-core/axe.min.js"), "utf8"));
  const findings = await page.evaluate(async () => {
    const [found, { style }] = [[], document.documentElement];
    // Only colours differ between the themes.
    for (const [theme, rules] of [["light", {}], ["dark", { runOnly: ["color-contrast", "link-in-text-block"] }]]) {
      style.colorScheme = theme;
      const { violations } = await window.axe.run({ resultTypes: ["violations"], preload: false, ...rules });
      const grave = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
      found.push(...grave.flatMap(({ id, nodes }) => nodes.map(({ target, failureSummary }) => `${theme}, ${id}, ${target}: ${failureSummary}`)));
    }
    style.colorScheme = "";
    return found;
  });
  assert.deepEqual(findings, [], `${state}:\n${findings.join("\n")}`);
}
