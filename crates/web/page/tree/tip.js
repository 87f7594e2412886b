// The whole of a card that is drawn small, beside it while it is pointed at or chosen with the keys.
import { $, fill, h } from "../dom.js";

const DELAY_MILLISECONDS = 250;
const GAP = 6;

const [viewport, canvas] = [$("#tree"), $("#canvas")];
const tip = h("div", { id: "card-tip", role: "status", hidden: true });
$("#stage").append(tip);

/** @type {WeakMap<Element, () => HTMLElement>} */
const wholes = new WeakMap();
let timer = 0;

/**
 * @param {HTMLElement} element
 * @param {() => HTMLElement} whole Makes the card with nothing left out.
 */
export const offerTip = (element, whole) => (wholes.set(element, whole), element);

function hide() {
  clearTimeout(timer);
  tip.hidden = true;
}

/** @param {Element | null | undefined} element */
export function showTip(element) {
  hide();
  const whole = element && canvas.matches(".tight") && wholes.get(element)?.();
  if (!whole) return;
  for (const control of whole.querySelectorAll("button, .now, .steps")) control.remove();
  fill(tip, whole);
  tip.hidden = false;
  const [card, pane] = [element.getBoundingClientRect(), viewport.getBoundingClientRect()];
  const hasRoomBelow = card.bottom + GAP + tip.offsetHeight <= pane.bottom;
  const top = hasRoomBelow ? card.bottom + GAP : card.top - GAP - tip.offsetHeight;
  tip.style.translate = `${Math.max(0, Math.min(card.left - pane.left, pane.width - tip.offsetWidth))}px ${Math.max(0, top - pane.top)}px`;
}

viewport.addEventListener("pointerover", ({ target, buttons }) => {
  hide();
  if (!buttons && target instanceof Element) timer = setTimeout(() => showTip(target.closest(".run")), DELAY_MILLISECONDS);
});
for (const type of ["pointerleave", "pointerdown", "wheel", "keydown", "blur"]) viewport.addEventListener(type, hide, { passive: true });
