// The picture on the board's display, and its strip of lights.
import { $, fill, find, h } from "../dom.js";
import { resource, versions } from "../link.js";
import { selected } from "../session.js";
import { effect } from "../signal.js";
/** @import { Signal } from "../signal.js" */

const canvas = find("#display canvas", HTMLCanvasElement);
export const picture = resource("picture", [versions.moment], () => ({ at: { node: selected.value } }));

/** @param {number} colour */
function rgba(colour) {
  const channel = (shift = 0, most = 0) => Math.round((((colour >> shift) & most) * 255) / most);
  return [channel(11, 31), channel(5, 63), channel(0, 31), 255];
}

effect(() => {
  const { width, height, runs, strip } = picture.value ?? { width: 0, height: 0, runs: [], strip: [] };
  [$("#display").hidden, canvas.hidden] = [width + strip.length === 0, width === 0];
  fill($("#strip"), ...strip.map((colour) => {
    const light = h("i", "");
    light.style.background = `rgb(${colour.join(" ")})`;
    return light;
  }));
  if (width === 0) return;
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  let at = 0;
  for (const [count, colour] of runs) pixels.fill(new Uint32Array(new Uint8Array(rgba(colour)).buffer)[0], at, (at += count));
  Object.assign(canvas, { width, height }).getContext("2d")?.putImageData(image, 0, 0);
});
