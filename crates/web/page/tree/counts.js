// The switch that shows counts of instructions, which the browser remembers.
import { h } from "../dom.js";
import { Signal } from "../signal.js";

// whatif takes another port each time. Cookies are shared between ports, and local storage is not.
const COOKIE = "whatif-instruction-counts";

/**
 * A browser may deny storage to a page in a frame, and the switch then lasts as long as the page.
 * @template T
 * @param {() => T} use
 */
function stored(use) {
  try {
    return use();
  } catch {
    return undefined;
  }
}

export const showsCounts = new Signal(stored(() => document.cookie.split("; ").includes(`${COOKIE}=1`)) ?? false);

const box = h("input", { type: "checkbox", id: "counts", checked: showsCounts.peek() });
box.onchange = () => {
  showsCounts.value = box.checked;
  stored(() => (document.cookie = `${COOKIE}=${Number(box.checked)}; path=/; max-age=31536000; samesite=strict`));
};

export const countsSwitch = h("label", { className: "row", title: "Count WebAssembly instructions on the cards and on the timeline" }, box, "Instruction counts");
