// The value of the name under the pointer.
import { $, fill, h } from "../dom.js";
import { query } from "../link.js";
import { moment, viewpoint } from "../session.js";
import { whenever } from "../signal.js";

const DELAY_MILLISECONDS = 200;
/** A name, with the fields and elements that lead to it. */
const PATH_BEFORE = /(?:[A-Za-z_$][\w$]*(?:\[[\w$]+\])*(?:\.|->|::))*[A-Za-z_$][\w$]*$/;

const [view, tip] = [$("#source"), $("#hover")];
let timer = 0;

/** @param {PointerEvent} event */
function expressionAt({ target, clientX, clientY }) {
  const code = target instanceof Element && !target.matches(".comment, .string") ? target.closest("code") : null;
  const caret = document.caretPositionFromPoint?.(clientX, clientY);
  if (!code || !caret || !code.contains(caret.offsetNode)) return undefined;
  const before = document.createRange();
  before.setStart(code, 0);
  before.setEnd(caret.offsetNode, caret.offset);
  const [line, column] = [code.textContent ?? "", before.toString().length];
  const end = column + line.slice(column).search(/[^\w$]|$/);
  return line.slice(Math.max(0, end - 200), end).match(PATH_BEFORE)?.[0];
}

function hide() {
  clearTimeout(timer);
  [timer, tip.hidden] = [0, true];
}

view.addEventListener("pointermove", (event) => {
  hide();
  const own = (timer = setTimeout(async () => {
    const expression = expressionAt(event);
    // Most words are no variable, which is no error.
    const value = expression && (await query("value", { at: viewpoint(), expression }).catch(() => undefined));
    if (!value || timer !== own) return;
    fill(tip, `${expression} = `, h("strong", "", value.text), h("small", "", value.type));
    Object.assign(tip.style, { left: `${event.clientX + 8}px`, top: `${event.clientY + 14}px` });
    tip.hidden = false;
  }, DELAY_MILLISECONDS));
});
view.addEventListener("pointerleave", hide);
view.addEventListener("scroll", hide);
whenever(moment, hide);
