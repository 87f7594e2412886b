// Reports are written for a terminal. This says their flags as the page's own fields and words do.

/** The label under Bounds of each flag that has a field there. */
const FIELDS = /** @type {Record<string, string | undefined>} */ ({
  "max-inputs": "Inputs on a path",
  loops: "Calls of loop()",
  "max-instructions": "Instructions",
  "stop-at": "Stop at",
  interrupts: "Interrupts to try",
  "max-paths": "Give up after paths",
  timeout: "Give up after seconds",
  cover: "Keep only a covering set",
  "no-fold": "Do not fold a large tree",
});

/** The singular and the plural of what each bound counts. */
const UNITS = /** @type {Record<string, [string, string]>} */ ({
  loops: ["call of loop()", "calls of loop()"],
  "max-inputs": ["input", "inputs"],
  "max-instructions": ["instruction", "instructions"],
  "max-text": ["addition to a String in a wait", "additions to a String in a wait"],
  interrupts: ["interrupt", "interrupts"],
});
const BOUND = new RegExp(`--(${Object.keys(UNITS).join("|")}) (\\d+)|--stop-at (\\S*[^\\s.])`, "g");

/** @param {string} flag */
const field = (flag) => (FIELDS[flag] ? `“${FIELDS[flag]}” under Bounds` : `the terminal's option “${flag}”`);

/** @param {string} flags Some bounds, with a space between each two. */
function boundsInWords(flags) {
  const words = [...flags.matchAll(BOUND)].map(([, flag, digits, place]) => {
    if (place) return `a stop at ${place}`;
    const count = Number(digits);
    const number = count >= 1e6 && count % 1e6 === 0 ? count.toLocaleString("en", { notation: "compact", compactDisplay: "long", maximumFractionDigits: 3 }) : count.toLocaleString("en");
    return `${count === 0 ? "no" : number} ${UNITS[flag][Number(count !== 1)]}`;
  });
  return new Intl.ListFormat("en-GB").format(words);
}

/** @type {[RegExp, (...found: string[]) => string][]} In order, so that advice is not taken for a bound. */
const REWORDINGS = [
  [/; --no-fold lists them unfolded|; `whatif check --help` describes them| that --json lists|; --json has them all/g, () => ""],
  [/add --input '[^']*', or (?=put)/g, () => ""],
  [/try --no-fold/g, () => `tick ${field("no-fold")}`],
  [/try --board (\w+)/g, (_, board) => `choose ${board} as the board`],
  [/(?:add|try) --interrupts (\d+)/g, (_, count) => `set ${field("interrupts")} to ${count}`],
  [/(?:give it|use) --([a-z-]+)/g, (_, flag) => `set ${field(flag)}`],
  [new RegExp(`(?:${BOUND.source})(?: (?:${BOUND.source}))*`, "g"), (flags) => boundsInWords(flags)],
  [/The first [\d,]+ instructions ran as they did here/g, () => "The run up to where the search starts went as it did here"],
  // Code in backticks, such as `--count`, is the user's own.
  [/`[^`]*`|(?<![\w-])--([a-z][a-z-]+)/g, (whole, flag) => (flag ? field(flag) : whole)],
];

/** @param {string} text */
export const withoutFlags = (text) => REWORDINGS.reduce((worded, [pattern, reword]) => worded.replace(pattern, reword), text);

const [SHORT_TIME, LONG_TIME] = [3, 0].map((maximumFractionDigits) => new Intl.NumberFormat("en", { maximumFractionDigits }));

/**
 * As in `1,500 ms`. Only a short time has decimals.
 * @param {number} micros
 */
export const timeText = (micros) => `${(micros < 10_000 ? SHORT_TIME : LONG_TIME).format(micros / 1000)} ms`;
