// Making elements. Text only ever becomes a text node, so nothing can be read as markup.

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string | Partial<HTMLElementTagNameMap[Tag]>} properties A text is its class.
 * @param {...Child} children
 */
export function h(tag, properties, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, typeof properties === "string" ? { className: properties } : properties);
  fill(element, ...children);
  return element;
}

/**
 * @param {Element} element
 * @param {...Child} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...children.filter((child) => typeof child === "string" || child instanceof Node));
}

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 * @param {...Node} children
 */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 */
export function find(selector, type) {
  const element = document.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`the page has no ${selector}`);
  return element;
}

/** @param {string} selector */
export const $ = (selector) => find(selector, HTMLElement);

/**
 * @param {Child} label
 * @param {() => unknown} action
 * @param {Partial<HTMLButtonElement>} properties
 */
export function button(label, action, properties = {}) {
  const element = h("button", { type: "button", ...properties }, label);
  element.addEventListener("click", (event) => {
    event.stopPropagation();
    action();
  });
  return element;
}

/** @type {WeakMap<Element, string>} */
const signatures = new WeakMap();

/**
 * Shows a list. An item that is as it was keeps its element, and so its focus or a click under way.
 * @template T
 * @param {Element} parent
 * @param {T[]} items
 * @param {(item: T, index: number) => HTMLElement} make
 */
export function list(parent, items, make) {
  const old = new Map([...parent.children].map((child) => [signatures.get(child), child]));
  const elements = items.map((item, index) => {
    const signature = JSON.stringify(item);
    const kept = old.get(signature);
    const element = kept instanceof HTMLElement ? kept : make(item, index);
    old.delete(signature);
    signatures.set(element, signature);
    return element;
  });
  const wanted = new Set(/** @type {Element[]} */ (elements));
  const focused = [...parent.children].findIndex((child) => child.contains(document.activeElement));
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const element of elements) {
    if (element === next) next = next.nextElementSibling;
    else parent.insertBefore(element, next);
  }
  if (document.activeElement === document.body) {
    const heir = elements[focused];
    (heir?.querySelector("button") ?? heir)?.focus({ preventScroll: true });
  }
  return elements;
}

/**
 * Handles a form of one field, which is cleared if the action says that it succeeded.
 * @param {string} selector
 * @param {(text: string, choice: string) => unknown} action `choice` is the pressed button's value.
 */
export function onEntry(selector, action) {
  const field = find(`${selector} input`, HTMLInputElement);
  find(selector, HTMLFormElement).addEventListener("submit", async (event) => {
    event.preventDefault();
    const text = field.value;
    const choice = event.submitter instanceof HTMLButtonElement ? event.submitter.value : "";
    if ((await action(text.trim(), choice)) && field.value === text) field.value = "";
  });
}

// `toLocaleString` would make one of these at every call.
const [WHOLE, COMPACT] = [new Intl.NumberFormat("en"), new Intl.NumberFormat("en", { notation: "compact" })];

/** A large number in few digits, as in `1.2M`. */
export const compact = (/** @type {number} */ count) => COMPACT.format(count);

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun, plural = `${noun}s`) =>
  `${WHOLE.format(count)} ${count === 1 ? noun : plural}`;
