// Values that know who has read them, so that a change redraws only what shows it.

/** @type {(() => void) | null} */
let reader = null;
/** @type {Set<() => void>} */
const stale = new Set();

function flush() {
  for (const run of stale) {
    stale.delete(run);
    try {
      run();
    } catch (error) {
      reportError(error);
    }
  }
}

/** @template T */
export class Signal {
  #value;
  /** @type {Set<() => void>} */
  #readers = new Set();

  /** @param {T} value */
  constructor(value) {
    this.#value = value;
  }

  get value() {
    if (reader) this.#readers.add(reader);
    return this.#value;
  }

  set value(value) {
    if (value === this.#value) return;
    this.#value = value;
    if (stale.size === 0) queueMicrotask(flush);
    for (const run of this.#readers) stale.add(run);
    this.#readers.clear();
  }

  /** The value, without following it. */
  peek() {
    return this.#value;
  }
}

/**
 * Runs now, and again whenever a signal that it has read changes.
 * @param {() => void} work
 */
export function effect(work) {
  const run = () => {
    const outer = reader;
    reader = run;
    try {
      work();
    } finally {
      reader = outer;
    }
  };
  run();
}

/**
 * A signal that follows others, and changes only when its result does.
 * @template T
 * @param {() => T} compute
 */
export function derived(compute) {
  const result = new Signal(compute());
  effect(() => (result.value = compute()));
  return result;
}

/**
 * Runs after each change of one signal, whatever else it reads.
 * @template T
 * @param {Signal<T>} signal
 * @param {(value: T) => void} work
 */
export function whenever(signal, work) {
  effect(() => {
    const { value } = signal;
    queueMicrotask(() => work(value));
  });
}
