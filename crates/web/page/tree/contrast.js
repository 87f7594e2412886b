// What sets a card's outputs apart from those of its siblings. A long one is cut where they agree.

/** So many characters are kept of an output that has nothing to be compared with. */
const LONGEST = 56;
/** And so many after each place at which it begins to differ from another, and around that. */
const [AFTER_DIFFERENCE, CONTEXT] = [26, 18];
/** A brief card has about so many characters of a text. */
const BRIEF = 22;
/** What an output acts on, up to where its value starts. */
const SUBJECT = /^.*?(?:\("|["(]| = "?)/;
const AT_REST = / off$| = 0(\/\d+)?$|^wait |^silence$|^\.\.\.$/;

/**
 * @typedef {[text: string, kind: "" | "common" | "own"]} Piece
 * @typedef {{ text: string, pieces: Piece[], brief: string, isShared: boolean, isAtRest: boolean }} Contrasted
 */

/** @param {string | undefined} character */
const isInWord = (character) => character !== undefined && /[\p{L}\p{N}.\\#-]/u.test(character);

/**
 * How many characters two texts start with alike, less any part of a word.
 * @param {string[]} one
 * @param {string[]} other
 */
function sharedStart(one, other) {
  let length = 0;
  while (length < one.length && one[length] === other[length]) length++;
  const exact = length;
  if (isInWord(one[length]) || isInWord(other[length])) while (isInWord(one[length - 1])) length--;
  return exact - length > CONTEXT ? exact - CONTEXT / 2 : length;
}

/**
 * The characters that `isKept` names, with an ellipsis for each longer stretch of others.
 * @param {string[]} characters
 * @param {(index: number) => boolean} isKept
 */
function shortened(characters, isKept) {
  let [text, skipped] = ["", ""];
  const flush = () => (skipped.length > 4 ? "…" : skipped);
  characters.forEach((character, index) => {
    if (isKept(index)) [text, skipped] = [text + flush() + character, ""];
    else skipped += character;
  });
  return text + flush();
}

/**
 * @param {string} text
 * @param {string[]} others The outputs of the siblings.
 * @returns {Piece[]}
 */
function piecesOf(text, others) {
  const subject = text.match(SUBJECT)?.[0] ?? text;
  const valueOf = (/** @type {string} */ whole) => [...whole.slice(subject.length)];
  const [value, rivals] = [valueOf(text), others.filter((other) => other !== text && other.startsWith(subject)).map(valueOf)];
  if (rivals.length === 0 || value.length === 0) return [[subject + shortened(value, (at) => at < LONGEST - subject.length || at === value.length - 1), ""]];
  const differences = rivals.map((rival) => sharedStart(value, rival));
  const start = Math.min(...differences);
  const sharedEnd = Math.min(...rivals.map((rival) => sharedStart(value.slice(start).reverse(), rival.slice(start).reverse())));
  const [before, own, after] = [value.slice(0, start), value.slice(start, value.length - sharedEnd), value.slice(value.length - sharedEnd)];
  const isNearDifference = (/** @type {number} */ at) => differences.some((place) => place - CONTEXT / 2 <= start + at && start + at < place + AFTER_DIFFERENCE);
  // The word just before the difference often says what it is, and so stays where space is short.
  const [, far, near] = before.join("").match(/^(.*?)((?<=^|[^\p{L}\\]|\\[tnr])\p{L}{1,12}[:=]? ?)?$/su) ?? [];
  const farStart = far.length > CONTEXT ? far.slice(-CONTEXT).replace(/^[\p{L}\p{N}]*/u, "…") : far;
  const difference = own.length <= LONGEST ? own.join("") : shortened(own, isNearDifference);
  const ending = shortened(after, (at) => at < CONTEXT / 2 || at === after.length - 1);
  /** @type {Piece[]} */
  const opening = far ? [[subject, ""], [farStart, "common"], [near ?? "", ""]] : [[subject + (near ?? ""), ""]];
  return [...opening, [difference, "own"], [ending, ""]];
}

/**
 * A few characters of a text, from where it begins to differ from the one that is most like it.
 * @param {string} text
 * @param {string[]} others
 */
export function briefly(text, others, subject = text.match(SUBJECT)?.[0] ?? text, length = BRIEF) {
  const valueOf = (/** @type {string} */ whole) => [...whole.slice(subject.length)];
  const [value, room] = [valueOf(text), Math.max(length / 2, length - subject.length)];
  const rivals = others.filter((other) => other !== text && other.startsWith(subject));
  const difference = Math.max(0, ...rivals.map((rival) => sharedStart(value, valueOf(rival))));
  // What room the end leaves goes to the whole words before the difference.
  let start = Math.min(difference, Math.max(0, value.length - room));
  while (start < difference && isInWord(value[start - 1])) start++;
  return subject + shortened(value, (at) => start <= at && at < start + room);
}

/**
 * The outputs in the order to show them: first what this card alone switches on, and last what all do.
 * @param {string[]} outputs
 * @param {string[][]} siblings The outputs of each other branch of the same fork.
 * @returns {Contrasted[]}
 */
export function contrast(outputs, siblings) {
  const others = [...new Set(siblings.flat())];
  const all = outputs.map((text) => ({
    text,
    pieces: piecesOf(text, others).filter(([piece]) => piece),
    brief: briefly(text, others),
    isShared: siblings.length > 0 && siblings.every((sibling) => sibling.includes(text)),
    isAtRest: AT_REST.test(text),
  }));
  const rank = (/** @type {Contrasted} */ { text, isAtRest }) => 2 * siblings.filter((sibling) => sibling.includes(text)).length + Number(isAtRest);
  const ranks = new Map(all.map((output) => [output, rank(output)]));
  return siblings.length > 0 ? all.sort((one, other) => Number(ranks.get(one)) - Number(ranks.get(other))) : all;
}
