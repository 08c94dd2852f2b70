// Runs off the page's thread, and answers each request of pool.js in turn.
import { Damage, Decoder, picksOf } from "./decoder.js";
import { messageOf } from "./dom.js";
import { Delay, Ranges, Replaced } from "./ranges.js";
import { buffersOf, shapeOf } from "./shape.js";

/**
 * @typedef {import("./ranges.js").Source} Source
 * @typedef {import("./decoder.js").Labels & {id: string}} Labelling Equal ids mean equal labels.
 * @typedef {{source: Source, listing: import("./decoder.js").Listing, salvaging: boolean, labels?: Labelling}} Packed
 *   One surface in its file.
 * @typedef {"damage" | "delay" | "replaced" | "other"} Cause
 * @typedef {typeof TASKS} Tasks
 */

/** A decoder that a huge brick has swollen beyond this is dropped, since nothing else frees its memory. */
const MOST_MEMORY = 64e6;

/** @type {import("./decoder.js").Sight} without a camera, all is in sight */
const ALL = { rows: Array(16).fill(0), width: 0, height: 0, copies: [], planes: [], cutaway: false, coloured: false };

const ranges = new Ranges();
/** @type {Decoder} */
let decoder;
let worn = true;
/** @type {ArrayBuffer[]} */
let transfer = [];

/** @param {Packed} surface */
function recordOf({ source, listing: { offset, size }, salvaging, labels }) {
  return { ...ranges.bytes(source, offset, size), id: `${source.id} ${offset} ${labels?.id}`, salvaging, labels };
}

/**
 * Frees arrays at once. A worker's garbage would else grow to many times its work.
 * @param {ArrayBufferView[]} arrays
 */
function release(arrays) {
  for (const { buffer } of arrays) /** @type {{transfer?: (size: number) => void}} */ (buffer).transfer?.(0);
}

const TASKS = {
  /** @param {{source: Source}} request */
  list({ source }) {
    const file = ranges.bytes(source);
    const { listings, problem } = decoder.list(file);
    const surfaces = listings.map((listing) => ({ listing, head: new Uint8Array(listing.headSize) }));
    for (const { listing, head } of surfaces) file.read(listing.offset, head);
    return { surfaces, problem };
  },

  /** @param {{heads: import("./decoder.js").Head[]}} request */
  timeline: ({ heads }) => decoder.timeline(heads),

  /** @param {{heads: import("./decoder.js").Head[], tracked: boolean}} request */
  labels: ({ heads, tracked }) => decoder.labels(heads, tracked),

  /** @param {{surfaces: Packed[], finest: number, sight: import("./decoder.js").Sight, triangles: number}} request */
  choose: ({ surfaces, finest, sight, triangles }) => decoder.choose(surfaces.map(recordOf), finest, sight, triangles),

  /** @param {{surface: Packed, tier: number, number: number, level: number}} request */
  decode({ surface, ...piece }) {
    const { rim, rank, ...decoded } = decoder.decode(recordOf(surface), piece);
    const shape = shapeOf(decoded, surface.listing, piece.tier === 0 && piece.level === 0);
    release([decoded.points, decoded.values, decoded.ids]);
    transfer = [...buffersOf(shape), /** @type {ArrayBuffer} */ (rim.buffer)];
    return { shape, rim, rank };
  },

  /**
   * The box round a surface, or an empty list. Pieces within what has been found are not decoded.
   * @param {{surface: Packed, triangles: number}} request
   */
  measure({ surface, triangles }) {
    const record = recordOf({ ...surface, labels: undefined });
    const box = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
    for (const pick of picksOf(decoder.choose([record], surface.listing.levels, ALL, triangles))) {
      const within = pick.bounds.every((end, k) => (k < 3 ? end >= box[k] : end <= box[k]));
      if (pick.split || pick.number < 0 || within) continue;
      const { points, values, ids, triangles: corners } = decoder.decode(record, pick);
      for (let k = 0; k < points.length; k++) {
        box[k % 3] = Math.min(box[k % 3], points[k]);
        box[3 + (k % 3)] = Math.max(box[3 + (k % 3)], points[k]);
      }
      release([points, values, ids, corners]);
    }
    return box[0] <= box[3] ? box : [];
  },

  /** @param {{surface: Packed, rims: Float64Array[]}} request */
  stitch({ surface, rims }) {
    const shape = shapeOf(decoder.stitch(recordOf(surface), rims), surface.listing, false);
    release(rims);
    shape.joints.normals.fill(0); // it stands across the surface, and must not bend its shading
    return shape;
  },
};

/**
 * @param {unknown} error
 * @returns {Cause}
 */
function causeOf(error) {
  if (error instanceof Delay) return error instanceof Replaced ? "replaced" : "delay";
  return error instanceof Damage ? "damage" : "other";
}

addEventListener("message", async ({ data: { module, task, ...request } }) => {
  try {
    if (worn) decoder = await Decoder.create(module);
    transfer = [];
    const result = TASKS[/** @type {keyof Tasks} */ (task)](request);
    worn = (task === "decode" || task === "measure") && decoder.memoryBytes > MOST_MEMORY;
    postMessage({ result }, { transfer });
  } catch (error) {
    worn = causeOf(error) === "other"; // its memory may be in any state
    postMessage({ failure: messageOf(error), cause: causeOf(error) });
  }
});
