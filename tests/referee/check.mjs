// Usage: node check.mjs PROGRAM.wasm MAX_INPUTS [EXPECTED_PATHS] < REPORT.json
// Holds a report of `whatif explore --json` against V8. Exits 1 at the first disagreement.
import { readFileSync } from "node:fs";
import { DOMAINS, load } from "./paths.mjs";

const RANGES_CHECKED = 400;
const RANDOM_PROBES = 1000;

const [file, maxInputs, expected] = process.argv.slice(2);
const report = JSON.parse(readFileSync(0, "utf8"));
const run = await load(readFileSync(file), Number(maxInputs));

function fail(message) {
  console.log(message);
  process.exit(1);
}

let seed = 1;
function randomIn([low, high]) {
  seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
  return low + Math.floor((seed / 2 ** 32) * (high - low + 1));
}

const replay = (values) => run((at, name) => {
  const [low, high] = DOMAINS[name];
  return values[at] >= low && values[at] <= high ? values[at] : randomIn([low, high]);
});

const found = new Set();
const replays = report.paths.map(({ inputs, end }) => {
  const values = inputs.map((input) => input.value);
  const actual = replay(values);
  if (actual.inputs.map((input) => input.value).join() !== values.join()) fail(`[${values}] is not what a run reads`);
  if (actual.end !== end.kind) fail(`[${values}] ends in ${actual.end}, not ${end.kind}`);
  if (found.has(actual.path)) fail(`[${values}] repeats another path`);
  found.add(actual.path);
  return { inputs, values, path: actual.path };
});
if (expected && found.size !== Number(expected)) fail(`${found.size} paths, ${expected} exist`);
if (expected && !report.complete) fail("every path was found, but the report says incomplete");

function probe(values) {
  const { path, inputs } = replay(values);
  if (report.complete && !found.has(path)) fail(`said complete, but misses [${inputs.map((input) => input.value)}]`);
  return path;
}

const uses = replays.flatMap((entry) => entry.inputs.map((input, at) => ({ ...entry, input, at })));
const stride = Math.ceil(uses.length / RANGES_CHECKED);
for (const { values, path, input, at } of uses.filter((_, index) => index % stride === 0)) {
  const [min, max] = DOMAINS[input.primitive];
  if (max - min >= 65536) continue;
  if (!input.range?.length) fail(`[${values}] input ${at} has no range`);
  const claimed = (value) => input.range.some(([low, high]) => low <= value && value <= high);
  const edges = input.range.slice(0, 4).flatMap(([low, high]) => [low - 1, low, high, high + 1]);
  for (const value of [input.value, ...edges].filter((edge) => edge >= min && edge <= max)) {
    const stays = probe(values.with(at, value)) === path;
    if (stays !== claimed(value)) fail(`[${values}] input ${at}: the range is wrong at ${value}`);
  }
}
for (let round = 0; round < RANDOM_PROBES; round++) probe([]);
console.log(`${found.size} paths agree with V8`);
