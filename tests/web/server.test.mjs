// Who the server of `whatif demo` answers.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import http from "node:http";
import { test } from "node:test";
import { openPage, serve } from "./browser.mjs";

const UPGRADE = { connection: "Upgrade", upgrade: "websocket", "sec-websocket-version": "13", "sec-websocket-key": "AAAAAAAAAAAAAAAAAAAAAA==" };

function statusOf(url, path, headers = {}, method = "GET") {
  return new Promise((resolve, reject) => {
    const request = http.request({ host: "127.0.0.1", port: new URL(url).port, path, headers, method, agent: false });
    request.on("response", (response) => resolve(response.resume().statusCode));
    request.on("upgrade", (response, socket) => (socket.destroy(), resolve(response.statusCode)));
    request.on("error", reject).end();
  });
}

test("every route needs the token, the host and the origin", async (t) => {
  const { url } = await serve(t, "demo");
  const { hostname, pathname, origin, port } = new URL(url);
  assert.equal(hostname, "127.0.0.1");
  assert.notEqual(new URL((await serve(t, "demo")).url).pathname, pathname);
  const routes = [["", {}, 200], ["main.js", {}, 200], ["export?format=dot", {}, 200], ["import?format=csv", {}, 200, "POST"], ["socket", UPGRADE, 101]];
  for (const [route, headers, admitted, method] of routes) {
    const ask = (prefix, more) => statusOf(url, prefix + route, { ...headers, ...more }, method);
    assert.equal(await ask(pathname, { origin }), admitted, route);
    assert.equal(await ask(pathname, { host: `localhost:${port}` }), admitted, route);
    for (const prefix of ["/", `/${"0".repeat(32)}/`, `${pathname.slice(0, -2)}/`]) assert.equal(await ask(prefix), 403, route);
    for (const host of ["example.com", `127.0.0.1.example.com:${port}`]) assert.equal(await ask(pathname, { host }), 403, route);
    for (const other of ["http://example.com", "null", "http://127.0.0.1:1"]) assert.equal(await ask(pathname, { origin: other }), 403, route);
  }
  for (const file of ["../Cargo.toml", "%2e%2e/Cargo.toml", "README.md"]) assert.equal(await statusOf(url, pathname + file), 404, file);
});

test("a bad message gets an error, and the next one an answer", async (t) => {
  const page = await openPage(t, (await serve(t, "demo")).url);
  const bad = [{ query: { get: "source", file: 99 } }, { query: { get: "disassembly", pc: 1e9 } }, { command: { do: "slide", node: "7" } }, { nonesuch: 1 }];
  const messages = ["{", ...[...bad, { query: { get: "status" } }].map((request, id) => JSON.stringify({ id, request }))];
  const kinds = await page.evaluate(async (messages) => {
    const socket = new WebSocket(`${location.href.replace("http", "ws")}socket`);
    await new Promise((resolve) => (socket.onopen = resolve));
    const kinds = [];
    for (const message of messages) {
      socket.send(message);
      kinds.push(await new Promise((resolve) => (socket.onmessage = ({ data }) => "id" in JSON.parse(data) && resolve("error" in JSON.parse(data)))));
    }
    return kinds;
  }, messages);
  assert.deepEqual(kinds, [true, true, true, true, true, false]);
});

test("a port that is taken is explained, and Ctrl-C ends the server", async (t) => {
  const { url, server, exit } = await serve(t, "demo");
  const second = spawnSync(process.env.WHATIF_BINARY, ["demo", "--no-open", "--port", new URL(url).port], { encoding: "utf8" });
  assert.equal(second.status, 2);
  assert.match(second.stderr, /leave out --port/);
  const page = await openPage(t, url);
  await page.locator(".run").waitFor();
  server.kill("SIGINT");
  assert.deepEqual(await exit, [0, null]);
  await page.getByText("whatif has stopped").waitFor();
});
