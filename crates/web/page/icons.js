import { button, svg } from "./dom.js";

/** Strokes on a grid of 16. */
const PATHS = {
  play: "M4.5 2.8v10.4L13 8z",
  pause: "M5.2 3v10M10.8 3v10",
  over: "M2 9a6 5.5 0 0 1 11.5-1.5M14 3.5v4.3H9.8M8 12.4v.2",
  into: "M8 1.5v8M4.8 6.5 8 9.7l3.2-3.2M8 13.6v.2",
  out: "M8 10V2M4.8 5 8 1.8 11.2 5M8 13.6v.2",
  instruction: "M2 8h8M7 4.8 10.2 8 7 11.2M13.5 4v8",
  back: "M13 8H3.5M7 4.2 3.2 8 7 11.8",
  backOut: "M13 13V9a3 3 0 0 0-3-3H3.5M6.5 2.8 3.2 6l3.3 3.2",
  restart: "M3.5 3v10M13 3.2v9.6L6 8z",
  reload: "M13.3 6A5.5 5.5 0 1 0 13.4 9.5M13.6 2.2v4H9.7",
  theme: "M13.5 9.5A5.8 5.8 0 0 1 6.5 2.5a5.8 5.8 0 1 0 7 7z",
  keys: "M1.5 4h13v8.5h-13zM4.5 7h0M8 7h0M11.5 7h0M5.5 10h5",
  plus: "M8 3.5v9M3.5 8h9",
  minus: "M3.5 8h9",
  fit: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  locate: "M8 1.5v3M8 11.5v3M1.5 8h3M11.5 8h3M8 4.5a3.5 3.5 0 1 0 .01 0",
  close: "M4 4l8 8M12 4l-8 8",
  edit: "M3 13l.7-3L11 2.7 13.3 5 6 12.3z",
  read: "M8 2l6 6-6 6-6-6z",
  finished: "M4 4h8v8H4z",
  trapped: "M5.5 2h5L14 5.5v5L10.5 14h-5L2 10.5v-5zM6 6l4 4M10 6l-4 4",
  open: "M3.5 8h.1M8 8h.1M12.5 8h.1",
  interrupt: "M9 1.5 3.5 9H8l-1 5.5L12.5 7H8z",
  warning: "M8 2.2 14.5 13.5h-13zM8 6.5v3M8 11.6v.1",
  success: "M3 8.5 6.5 12 13 4.5",
};

/** @typedef {keyof typeof PATHS} Icon */

/** @param {Icon} name */
export const icon = (name) =>
  svg("svg", { class: `icon ${name}`, viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: PATHS[name] }));

/**
 * @param {Icon} name
 * @param {string} label
 * @param {() => unknown} action
 */
export const iconButton = (name, label, action) =>
  button(icon(name), action, { className: "quiet square", ariaLabel: label, title: label });
