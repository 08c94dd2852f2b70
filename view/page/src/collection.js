// Surfaces, sorted into series and moments.
import { formatNumber } from "./numbers.js";

/**
 * @typedef {import("./worker.js").Packed & {name: string, series: number}} Surface `name` is its file's.
 * @typedef {import("./decoder.js").Attribute & {axis?: number}} Coloring By an attribute, or by a coordinate.
 *
 * @typedef {object} Collection
 * @property {string[]} series a label for each field and isovalue
 * @property {Surface[][]} moments in order of time, with one surface of a series for each block of the domain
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
 * @param {Surface} a
 * @param {Surface} b
 */
function holdsCentre({ listing: { bounds: a } }, { listing: { bounds: b } }) {
  return [0, 1, 2].every((k) => b[k] / 2 + b[k + 3] / 2 >= a[k] && b[k] / 2 + b[k + 3] / 2 <= a[k + 3]);
}

/**
 * Blocks that lie side by side, as a simulation's ranks write them, are seen together.
 * @param {Surface} a
 * @param {Surface} b
 */
function exclude(a, b) {
  return a.series === b.series && (Number.isNaN(a.listing.isovalue) || holdsCentre(a, b) || holdsCentre(b, a));
}

/**
 * Surfaces that record no step or time still follow one another, in the order of their sources' and files' names.
 * @param {Surface[]} surfaces
 */
function findMoments(surfaces) {
  const timed = surfaces.every(({ listing }) => !Number.isNaN(listing.time));
  /** @type {(a: Surface, b: Surface) => number} */
  const compare = ({ listing: a }, { listing: b }) => (timed ? a.time - b.time : 0) || a.step - b.step;
  /** @type {(a: Surface, b: Surface) => number} */
  const byRecord = (a, b) => compare(a, b) || naturally(a.listing.source, b.listing.source);
  const sorted = [...surfaces]
    .sort((a, b) => a.series - b.series || byRecord(a, b) || naturally(a.name, b.name))
    .map((surface) => ({ surface, twins: 0 }));
  sorted.slice(1).forEach((own, k) => {
    const { surface, twins } = sorted[k];
    if (surface.series === own.surface.series && byRecord(surface, own.surface) === 0) own.twins = twins + 1;
  });
  sorted.sort((a, b) => byRecord(a.surface, b.surface) || a.twins - b.twins);
  /** @type {Surface[][]} */
  const moments = [];
  for (const { surface } of sorted) {
    const last = moments.at(-1);
    if (last && compare(last[0], surface) === 0 && !last.some((other) => exclude(other, surface))) last.push(surface);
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
