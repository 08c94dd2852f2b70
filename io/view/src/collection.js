// Surfaces, sorted into series and moments.
import { formatNumber } from "./numbers.js";

/**
 * @typedef {import("./worker.js").Packed & {name: string, series: number}} Surface `name` is its file's.
 * @typedef {import("./decoder.js").Attribute & {axis?: number}} Coloring By an attribute, or by a coordinate.
 *
 * @typedef {object} Collection
 * @property {string[]} series a label for each field and isovalue
 * @property {Surface[][]} moments in order of time, with at most one surface of each series
 * @property {number[]} bounds round all domains
 * @property {number} levels the most that a surface has
 * @property {Coloring[]} colorings the attributes, with their ranges over all surfaces, and then x, y and z
 */

const naturally = new Intl.Collator("en", { numeric: true }).compare;

/** @param {import("./decoder.js").Listing} listing */
function seriesLabel({ source, field, isovalue, valueUnit }) {
  const name = field.replace(/^\//, "");
  if (Number.isNaN(isovalue)) return name || source || "mesh";
  return `${name || "field"} = ${formatNumber(isovalue, 7)} ${valueUnit}`.trim();
}

/**
 * Sets each surface's series.
 * @param {Surface[]} surfaces
 */
function findSeries(surfaces) {
  /** @type {(a: Surface, b: Surface) => number} */
  const compare = ({ listing: a }, { listing: b }) => naturally(a.field, b.field) || a.isovalue - b.isovalue || 0;
  /** @type {string[]} */
  const labels = [];
  [...surfaces].sort(compare).forEach((surface, k, sorted) => {
    if (k === 0 || compare(sorted[k - 1], surface) !== 0) labels.push(seriesLabel(surface.listing));
    surface.series = labels.length - 1;
  });
  return labels;
}

/**
 * Surfaces that record no step or time still follow one another, in the order of their sources' names.
 * @param {Surface[]} surfaces
 */
function findMoments(surfaces) {
  const timed = surfaces.every(({ listing }) => !Number.isNaN(listing.time));
  /** @type {(a: Surface, b: Surface) => number} */
  const compare = ({ listing: a }, { listing: b }) => (timed ? a.time - b.time : 0) || a.step - b.step;
  const sorted = [...surfaces].sort(
    (a, b) =>
      compare(a, b) ||
      naturally(a.listing.source, b.listing.source) ||
      a.series - b.series ||
      naturally(a.name, b.name),
  );
  /** @type {Surface[][]} */
  const moments = [];
  for (const surface of sorted) {
    const last = moments.at(-1);
    if (last && compare(last[0], surface) === 0 && last.every(({ series }) => series !== surface.series))
      last.push(surface);
    else moments.push([surface]);
  }
  return moments;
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
 * @returns {Collection}
 */
export function collect(surfaces) {
  const listings = surfaces.map(({ listing }) => listing);
  const bounds = listings.reduce(
    (all, listing) => all.map((value, k) => (k < 3 ? Math.min : Math.max)(value, listing.bounds[k])),
    [...listings[0].bounds],
  );
  const unit = listings[0].lengthUnit;
  const coordinates = [..."xyz"].map((name, axis) => ({ name, axis, unit, low: bounds[axis], high: bounds[axis + 3] }));
  return {
    series: findSeries(surfaces),
    moments: findMoments(surfaces),
    bounds,
    levels: listings.reduce((most, { levels }) => Math.max(most, levels), 0),
    colorings: [...findAttributes(surfaces), ...coordinates],
  };
}
