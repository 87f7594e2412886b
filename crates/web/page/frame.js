// The window itself: its theme, tabs, menus and splitters.
import { $ } from "./dom.js";
import { iconButton } from "./icons.js";
import { isOnline } from "./link.js";
import { Signal, effect } from "./signal.js";

const SPLITTER_STEP = 24;
const LEAST_PANE = 90;

const root = document.documentElement;
const parameters = new URLSearchParams(location.search);
root.classList.toggle("tree-only", parameters.get("view") === "tree");
effect(() => ($("#offline").hidden = isOnline.value !== false));

/** A browser may deny storage to a page in a frame. */
function storage() {
  try {
    return localStorage;
  } catch {
    return null;
  }
}

root.style.colorScheme = parameters.get("theme") ?? storage()?.getItem("theme") ?? "";
$("#extras").append(
  iconButton("theme", "Switch between light and dark", () => {
    const isDark = root.style.colorScheme ? root.style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    root.style.colorScheme = isDark ? "light" : "dark";
    storage()?.setItem("theme", root.style.colorScheme);
  }),
);

/** @type {Map<string, Signal<boolean>>} */
const panels = new Map();

/** @param {string} id Of a tab's panel. */
export const isShown = (id) => panels.get(id)?.value ?? false;

/** @param {string} id Of a tab's panel. */
export const showTab = (id) => $(`[aria-controls=${id}]`).click();

for (const bar of document.querySelectorAll(".bar.tabs")) {
  const tabs = [...bar.querySelectorAll("button")];
  const chosen = new Signal(tabs[0]);
  tabs.forEach((tab, index) => {
    const [id, shown] = [tab.getAttribute("aria-controls") ?? "", new Signal(false)];
    const panel = $(`[role=tabpanel]:is(#${id}, :has(> #${id}))`);
    panels.set(id, shown);
    panel.ariaLabel = tab.textContent;
    tab.onclick = () => (chosen.value = tab);
    tab.onkeydown = ({ key }) => {
      const next = tabs[index + Number(key === "ArrowRight") - Number(key === "ArrowLeft")];
      if (next && next !== tab) (chosen.value = next).focus();
    };
    effect(() => {
      const isChosen = (shown.value = chosen.value === tab);
      [tab.ariaSelected, tab.tabIndex, panel.hidden] = [String(isChosen), isChosen ? 0 : -1, !isChosen];
    });
  });
}

for (const opener of document.querySelectorAll("[popovertarget]")) {
  const popover = $(`#${opener.getAttribute("popovertarget")}`);
  popover.addEventListener("beforetoggle", () => {
    const { left, bottom } = opener.getBoundingClientRect();
    popover.style.top = `${bottom + 4}px`;
    popover.style.left = `max(8px, min(${left}px, 100vw - var(--popover) - 8px))`;
  });
}

for (const splitter of document.querySelectorAll(".splitter")) {
  if (!(splitter instanceof HTMLElement)) continue;
  const [isVertical, direction] = [splitter.ariaOrientation === "vertical", Number(splitter.dataset.direction)];
  const pane = direction > 0 ? splitter.previousElementSibling : splitter.nextElementSibling;
  const move = (/** @type {number} */ pixels) => {
    const size = ((isVertical ? pane?.clientWidth : pane?.clientHeight) ?? 0) + direction * pixels;
    root.style.setProperty(`--${splitter.dataset.size}`, `clamp(${LEAST_PANE}px, ${size}px, 60${isVertical ? "vw" : "vh"})`);
  };
  Object.assign(splitter, { role: "separator", tabIndex: 0 });
  const describe = () => {
    const share = isVertical ? (pane?.clientWidth ?? 0) / innerWidth : (pane?.clientHeight ?? 0) / innerHeight;
    splitter.ariaValueNow = String(Math.round(100 * share) || 0);
  };
  if (pane) new ResizeObserver(describe).observe(pane);
  splitter.onpointerdown = (event) => (event.preventDefault(), splitter.setPointerCapture(event.pointerId));
  splitter.onpointermove = ({ pointerId, clientX, clientY }) => {
    const { left, top } = splitter.getBoundingClientRect();
    if (splitter.hasPointerCapture(pointerId)) move(isVertical ? clientX - left : clientY - top);
  };
  splitter.onkeydown = ({ key }) => {
    if (key.startsWith("Arrow")) move(/Right|Down/.test(key) ? SPLITTER_STEP : -SPLITTER_STEP);
  };
}
