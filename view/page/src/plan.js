// Which levels to decode for a surface, and which to draw meanwhile.

/**
 * @typedef {import("./collection.js").Surface} Surface
 * @typedef {import("./loader.js").Loader} Loader
 * @typedef {import("./loader.js").Layer} Layer
 */

/**
 * What must be decoded before a surface is shown as asked.
 * @param {Loader} loader
 * @param {Surface} surface
 * @param {{level: number, base: boolean}} choice
 */
export function neededLayers(loader, surface, { level, base }) {
  const goal = loader.layer(surface, level);
  return goal.level > 0 && (base || goal.damaged) ? [goal, loader.layer(surface, 0)] : [goal];
}

/**
 * The base, if it is worth decoding before `level`. Decoding a level repeats the work on the base, so where that
 * is nearly all of a large file, the base first would double the wait and show little sooner.
 * @param {Loader} loader
 * @param {Surface} surface
 * @param {number} level
 */
export function previewLayers(loader, surface, level) {
  const { size, baseSize } = surface.listing;
  const wasteful = size > 65536 && baseSize > 0.75 * size;
  return wasteful || loader.layer(surface, level).started > 0 ? [] : [loader.layer(surface, 0)];
}

/**
 * Each piece at `level` if it is there, else at the nearest level below, else at one above.
 * @param {Loader} loader
 * @param {Surface} surface
 * @param {number} level
 */
export function bestShapes(loader, surface, level) {
  const { levels, pieces } = surface.listing;
  const layers = Array.from({ length: levels + 1 }, (_, k) => loader.layer(surface, k));
  const preferred = [...layers.slice(0, level + 1).reverse(), ...layers.slice(level + 1)];
  return Array.from({ length: pieces }, (_, piece) => preferred.find(({ shapes }) => shapes[piece])?.shapes[piece]);
}
