// Messages and questions that lie over the page.
import { $, button, h } from "./dom.js";
import { iconButton } from "./icons.js";

const TOAST_MILLISECONDS = 9000;
const MOST_TOASTS = 3;

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {string} text */
export function toast(text, kind = "error") {
  const toasts = $("#toasts");
  for (const same of toasts.children) if (same.textContent === text) same.remove();
  const element = h("div", `toast row ${kind}`, h("span", "grow", text));
  element.append(iconButton("close", "Dismiss", () => element.remove()));
  toasts.append(element);
  if (toasts.children.length > MOST_TOASTS) toasts.firstElementChild?.remove();
  setTimeout(() => element.remove(), TOAST_MILLISECONDS);
}

/**
 * Shows the error, if there is one, and says whether there was none.
 * @param {Promise<unknown>} work
 */
export const attempt = (work) =>
  work.then(
    () => true,
    (error) => (toast(messageOf(error)), false),
  );

/**
 * @param {string} label
 * @param {Partial<HTMLInputElement>} properties
 * @returns {[HTMLElement, HTMLInputElement]}
 */
export function field(label, properties) {
  const input = h("input", { className: "code", autocomplete: "off", spellcheck: false, ...properties });
  return [h("label", "", label, input), input];
}

/**
 * Enter takes the first action. One that fails leaves the dialog open, with its error.
 * @param {string} title
 * @param {Node[]} body
 * @param {Record<string, () => unknown>} actions By label.
 */
export function dialog(title, body, actions = {}) {
  const problem = h("p", { className: "problem", role: "alert" });
  const labels = Object.keys(actions);
  const buttons = labels.map((value, index) => h("button", { value, className: index ? "" : "primary" }, value));
  const close = button(labels.length ? "Cancel" : "Close", () => element.close());
  const form = h("form", "", h("h2", "", title), ...body, problem, h("div", "row", ...buttons, h("span", "grow"), close));
  const element = h("dialog", { ariaLabel: title, onclose: () => element.remove() }, form);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    try {
      await actions[event.submitter instanceof HTMLButtonElement ? event.submitter.value : labels[0]]();
      element.close();
    } catch (error) {
      problem.textContent = messageOf(error);
    }
  });
  document.body.append(element);
  element.showModal();
}
