// Surfaces, sorted into series and steps.
import { labelsOnOffer } from "./labels.js";
import { formatNumber } from "./numbers.js";

/**
 * @typedef {object} Standing What the page knows of a surface beside its bytes.
 * @property {string} id
 * @property {string} name its file's
 * @property {Uint8Array} head
 * @property {number} series
 * @property {number} [found] its place among the surfaces as they were named
 * @property {string} problem that shows without decoding, or empty
 * @property {boolean} [flawed] whether a piece of it has failed
 * @property {number[]} [box] round all that has been drawn of it, in its shapes' frame
 * @property {number[]} [extent] round all of it, in the data's units, once it is surveyed; empty if that found nothing
 * @property {number} [boxLevel] the finest that was allowed when all of it was measured
 *
 * @typedef {import("./worker.js").Packed & Standing} Surface
 * @typedef {import("./decoder.js").Attribute & {axis?: number}} Coloring By an attribute, or by a coordinate.
 *
 * @typedef {object} Collection
 * @property {string[]} series a label for each field and isovalue
 * @property {Surface[][]} steps in order of time, with one surface of a series for each block of the domain
 * @property {number[]} bounds round all domains
 * @property {number} levels the most that a surface has
 * @property {Coloring[]} colorings the attributes, with their ranges over all surfaces; labels; and x, y and z
 */

/** @param {import("./decoder.js").Listing} listing */
function seriesLabel({ source, field, isovalue, valueUnit }) {
  const name = field.replace(/^\//, "");
  if (Number.isNaN(isovalue)) return name || source || "mesh";
  return `${name || "field"} = ${formatNumber(isovalue, 7)} ${valueUnit}`.trim();
}

/**
 * Sets each surface's series, and its time on the common clock.
 * @param {Surface[]} surfaces
 * @param {import("./decoder.js").Entry[]} timeline
 */
function arrange(surfaces, timeline) {
  /** @type {Pick<Collection, "series" | "steps">} */
  const found = { series: [], steps: [] };
  for (const { file, series, step, time } of timeline) {
    const surface = surfaces[file];
    surface.series = series;
    surface.found = file;
    surface.listing.time = time;
    found.series[series] ??= seriesLabel(surface.listing);
    (found.steps[step] ??= []).push(surface);
  }
  return found;
}

/** @param {Surface[]} surfaces */
function findAttributes(surfaces) {
  /** @type {Map<string, Coloring>} */
  const found = new Map();
  for (const attribute of surfaces.flatMap(({ listing }) => listing.attributes)) {
    const all = found.get(attribute.name) ?? { ...attribute };
    if (Number.isNaN(all.low) || attribute.low < all.low) all.low = attribute.low;
    if (Number.isNaN(all.high) || attribute.high > all.high) all.high = attribute.high;
    found.set(attribute.name, all);
  }
  return [...found.values()];
}

/**
 * @param {Surface[]} surfaces at least one
 * @param {import("./decoder.js").Entry[]} timeline of those surfaces
 * @returns {Collection}
 */
export function collect(surfaces, timeline) {
  const listings = surfaces.map(({ listing }) => listing);
  const bounds = listings.reduce(
    (all, listing) => all.map((value, k) => (k < 3 ? Math.min : Math.max)(value, listing.bounds[k])),
    [...listings[0].bounds],
  );
  const attributes = findAttributes(surfaces);
  const unit = listings[0].lengthUnit;
  const coordinates = [..."xyz"]
    .map((name, axis) => ({ name, axis, unit, low: bounds[axis], high: bounds[axis + 3] }))
    .filter(({ name }) => !attributes.some((attribute) => attribute.name === name));
  return {
    ...arrange(surfaces, timeline),
    bounds,
    levels: listings.reduce((most, { levels }) => Math.max(most, levels), 0),
    colorings: [...attributes, ...labelsOnOffer(listings, attributes), ...coordinates],
  };
}
