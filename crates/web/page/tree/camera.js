// Panning and zooming, which only ever change one transform.
import { $ } from "../dom.js";

const [LEAST_SCALE, MOST_SCALE] = [0.02, 2];
/** A small tree is enlarged, but no further than this. */
const MOST_FITTED_SCALE = 1.2;
const MARGIN = 13;
/** A press that moves less than this is a click. */
const DRAG_PIXELS = 4;

const [viewport, canvas] = [$("#tree"), $("#canvas")];
let [x, y, scale] = [0, 0, 1];
let isSteered = false;

/** @typedef {{ left: number, top: number, width: number, height: number }} Area */

/** Whether the user has moved the view since it was last fitted. */
export const wasSteered = () => isSteered;

/** In pixels of the screen. */
function move(right = 0, down = 0) {
  [x, y] = [x + right, y + down];
  canvas.style.transform = `translate(${Math.round(x)}px, ${Math.round(y)}px) scale(${scale})`;
}

export function pan(right = 0, down = 0) {
  isSteered = true;
  move(right, down);
}

/** Follows a point of the tree that a new layout has moved. */
export const follow = (right = 0, down = 0) => move(-right * scale, -down * scale);

/** @param {number} factor */
export function zoom(factor, aroundX = viewport.clientWidth / 2, aroundY = viewport.clientHeight / 2) {
  const change = Math.max(LEAST_SCALE, Math.min(MOST_SCALE, scale * factor)) / scale;
  scale *= change;
  pan((aroundX - x) * (1 - change), (aroundY - y) * (1 - change));
}

/** The space that a tree can take up. */
export const room = () => ({ width: viewport.clientWidth - 2 * MARGIN, height: viewport.clientHeight - 2 * MARGIN });

/**
 * Shows an area, and says whether all of it fits at `leastScale`. If not, it is shown from its top left corner.
 * @param {Area} area
 */
export function fit({ left, top, width, height }, leastScale = LEAST_SCALE) {
  const space = room();
  const best = Math.min(MOST_FITTED_SCALE, space.width / width, space.height / height);
  scale = best >= leastScale ? best : Math.max(leastScale, Math.min(1, space.width / width));
  [x, y, isSteered] = [MARGIN + Math.max(0, Math.min(MARGIN, space.width - width * scale)) - left * scale, MARGIN - top * scale, false];
  move();
  return best >= leastScale;
}

/**
 * Moves no further than it takes to bring an area into view.
 * @param {Area} area
 */
export function reveal({ left, top, width, height }) {
  const shift = (start = 0, length = 0, room = 0) => Math.max(MARGIN - start, Math.min(0, room - MARGIN - start - length));
  move(shift(x + left * scale, width * scale, viewport.clientWidth), shift(y + top * scale, height * scale, viewport.clientHeight));
}

/** @type {{ x: number, y: number } | null} */
let held = null;

viewport.addEventListener("pointerdown", (event) => (held = event.button === 2 ? null : { x: event.clientX, y: event.clientY }));
for (const end of ["pointerup", "pointercancel"]) viewport.addEventListener(end, () => (held = null));
viewport.addEventListener("pointermove", ({ clientX, clientY, pointerId, buttons }) => {
  if (!held || !buttons) return;
  const [right, down] = [clientX - held.x, clientY - held.y];
  if (!viewport.hasPointerCapture(pointerId) && Math.hypot(right, down) < DRAG_PIXELS) return;
  viewport.setPointerCapture(pointerId);
  held = { x: clientX, y: clientY };
  pan(right, down);
});
viewport.addEventListener(
  "wheel",
  (event) => {
    const list = event.target instanceof Element ? event.target.closest(".steps") : null;
    if (list && list.scrollHeight > list.clientHeight) return;
    event.preventDefault();
    const { left, top } = viewport.getBoundingClientRect();
    const turn = Math.max(-25, Math.min(25, event.deltaY));
    if (event.ctrlKey || event.metaKey) zoom(Math.exp(-turn / 120), event.clientX - left, event.clientY - top);
    else pan(-event.deltaX, -event.deltaY);
  },
  { passive: false },
);
// A browser scrolls to what takes the focus, which would shift the canvas behind the camera's back.
viewport.onscroll = () => {
  move(-viewport.scrollLeft, -viewport.scrollTop);
  viewport.scrollTo(0, 0);
};
