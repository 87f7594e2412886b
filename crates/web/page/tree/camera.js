// Panning and zooming, which only ever change one transform.
import { $ } from "../dom.js";

const [LEAST_SCALE, MOST_SCALE] = [0.02, 2];
const MARGIN = 14;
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

/**
 * Shows as much of an area as can be read at `leastScale`, and says whether that is all of it.
 * @param {Area} area
 */
export function fit({ left, top, width, height }, leastScale = LEAST_SCALE) {
  const [roomX, roomY] = [viewport.clientWidth - 2 * MARGIN, viewport.clientHeight - 2 * MARGIN];
  const best = Math.min(1, roomX / width, roomY / height);
  scale = Math.max(leastScale, best);
  [x, y, isSteered] = [MARGIN + roomX / 2 - (left + width / 2) * scale, MARGIN - top * scale, false];
  move();
  return best >= leastScale;
}

/**
 * Puts an area in the middle, from side to side.
 * @param {Area} area
 */
export const centre = ({ left, width }) => move(viewport.clientWidth / 2 - x - (left + width / 2) * scale);

/**
 * Moves no further than it takes to bring an area into view.
 * @param {Area} area
 * @param {"vertically"} [only]
 */
export function reveal({ left, top, width, height }, only) {
  const shift = (start = 0, length = 0, room = 0) => Math.max(MARGIN - start, Math.min(0, room - MARGIN - start - length));
  move(only ? 0 : shift(x + left * scale, width * scale, viewport.clientWidth), shift(y + top * scale, height * scale, viewport.clientHeight));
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
