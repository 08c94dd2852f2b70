// Labels: the component of each point, with its size and its track. A coarse form must decode the finest to learn
// them, so surfaces have them only while one gives the colour.

/**
 * @typedef {import("./collection.js").Surface} Surface
 * @typedef {import("./decoder.js").Attribute} Attribute
 * @typedef {"none" | "components" | "tracks"} Need
 */

let lastId = 0;

/**
 * Stand-ins for those that the surfaces could have.
 * @param {import("./decoder.js").Listing[]} listings
 * @param {Attribute[]} attributes that they have
 * @returns {Attribute[]}
 */
export function labelsOnOffer(listings, attributes) {
  if (!listings.some(({ hasComponents, pieces }) => hasComponents && pieces > 0)) return [];
  return ["component", "size", ...(listings.every(({ hasComponents }) => hasComponents) ? ["track"] : [])]
    .filter((name) => !attributes.some((attribute) => attribute.name === name))
    .map((name) => ({ name, unit: "", low: NaN, high: NaN, categorical: Number(name !== "size"), label: true }));
}

/**
 * @param {Attribute | undefined} coloring
 * @returns {Need}
 */
export function needOf(coloring) {
  return !coloring?.label ? "none" : coloring.name.startsWith("track") ? "tracks" : "components";
}

/**
 * The surface itself if it has just these, and else a copy, which shares no decoded pieces with it.
 * @param {Surface} surface
 * @param {import("./decoder.js").Labels} [labels]
 * @returns {Surface}
 */
export function withLabels(surface, labels) {
  /** @param {import("./decoder.js").Labels} [some] */
  const textOf = (some) => `${some?.attributes.length ?? 0} ${some?.tracks}`;
  if (textOf(labels) === textOf(surface.labels)) return surface;
  const id = `labels ${++lastId}`;
  const stored = surface.listing.attributes.filter(({ label }) => !label);
  const added = (labels?.attributes ?? []).map((attribute) => ({ ...attribute, label: true }));
  const listing = { ...surface.listing, attributes: [...stored, ...added] };
  return { ...surface, id, listing, labels: labels && { ...labels, id } };
}
