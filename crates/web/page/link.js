// The socket to the server, which says when a part of the session changes.
import { attempt } from "./dialogs.js";
import { Signal, effect } from "./signal.js";
/** @import { Answer, Versions } from "./types.js" */

/**
 * @template {Answer["get"]} Name
 * @typedef {Extract<Answer, { get: Name }>["result"]} AnswerTo
 */

/** @typedef {{ query: object } | { setting: object } | { command: object } | { build: object }} Request */

/** While a part keeps changing, it is fetched at most this often. */
const LEAST_PAUSE_MILLISECONDS = 40;
const RETRY_MILLISECONDS = 1500;

const counter = () => new Signal(-1);
/** @type {Record<keyof Versions, Signal<number>>} */
export const versions = {
  program: counter(),
  status: counter(),
  moment: counter(),
  tree: counter(),
  settings: counter(),
  log: counter(),
  report: counter(),
  build: counter(),
};
/** Null until the first attempt has ended. */
export const isOnline = new Signal(/** @type {boolean | null} */ (null));

/** @type {Map<number, { resolve(result: any): void, reject(error: Error): void }>} */
const waiting = new Map();
let lastId = 0;
let socket = connect();

function connect() {
  const opened = new WebSocket(new URL("socket", location.href.replace(/^http/, "ws")));
  opened.onmessage = ({ data }) => {
    const { id, result, error, versions: latest } = JSON.parse(data);
    if (latest) {
      for (const [name, signal] of Object.entries(versions)) signal.value = latest[name];
      isOnline.value = true;
    } else if (error) waiting.get(id)?.reject(new Error(error));
    else waiting.get(id)?.resolve(result);
    waiting.delete(id);
  };
  opened.onclose = () => {
    isOnline.value = false;
    for (const { reject } of waiting.values()) reject(new Error("The link to whatif was lost."));
    waiting.clear();
    setTimeout(() => (socket = connect()), RETRY_MILLISECONDS);
  };
  return opened;
}

/**
 * @param {Request} request
 * @returns {Promise<any>}
 */
export function send(request) {
  return new Promise((resolve, reject) => {
    if (socket.readyState !== WebSocket.OPEN) throw new Error("whatif is not running.");
    waiting.set(++lastId, { resolve, reject });
    socket.send(JSON.stringify({ id: lastId, request }));
  });
}

/**
 * @template {Answer["get"]} Name
 * @param {Name} get
 * @returns {Promise<AnswerTo<Name>>}
 */
export const query = (get, details = {}) => send({ query: { get, ...details } });

/** Takes effect at once. This and `command` show their error, and say whether they succeeded. */
export const setting = (/** @type {string} */ name, details = {}) => attempt(send({ setting: { do: name, ...details } }));

/** May take long, and a pause ends it. */
export const command = (/** @type {string} */ name, details = {}) => attempt(send({ command: { do: name, ...details } }));

/** Builds the program again, or answers what a build has asked. */
export const buildRequest = (/** @type {string} */ name, details = {}) => attempt(send({ build: { do: name, ...details } }));

/**
 * The answer to a query, kept current.
 * @template {Answer["get"]} Name
 * @param {Name} get
 * @param {Signal<number>[]} parts The parts of the session that the answer depends on.
 * @param {() => object | null} details Null while the answer is not wanted.
 * @returns {Signal<AnswerTo<Name> | null>}
 */
export function resource(get, parts, details = () => ({})) {
  return keepCurrent(parts, () => {
    const asked = details();
    return asked && { query: { get, ...asked } };
  });
}

/**
 * One request is under way at a time, so the page never falls behind a program that changes faster
 * than it can be drawn.
 * @param {Signal<number>[]} parts
 * @param {() => Request | null} request
 * @returns {Signal<any>}
 */
export function keepCurrent(parts, request) {
  const answer = new Signal(/** @type {any} */ (null));
  /** @type {Request | null} */
  let wanted = null;
  let isBusy = false;
  let lastText = "";

  async function fetchWhileWanted() {
    isBusy = true;
    while (wanted) {
      const [asked, start] = [wanted, performance.now()];
      wanted = null;
      // A query fails only when its node or file has just gone, and then another follows.
      const result = await send(asked).catch(() => undefined);
      const text = JSON.stringify(result) ?? lastText;
      if (text !== lastText) [answer.value, lastText] = [result, text];
      if (result?.is_behind) wanted ??= asked;
      const pause = Math.max(LEAST_PAUSE_MILLISECONDS, Math.min(500, performance.now() - start));
      // The status is small, and a pause is to show at once.
      if (wanted && !parts.includes(versions.status)) await new Promise((resolve) => setTimeout(resolve, pause));
    }
    isBusy = false;
  }

  effect(() => {
    for (const part of [versions.program, ...parts]) void part.value;
    wanted = isOnline.value ? request() : null;
    if (wanted && !isBusy) void fetchWhileWanted();
  });
  return answer;
}
