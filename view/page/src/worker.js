// Runs off the page's thread, and answers each request of pool.js in turn.
import { Decoder } from "./decoder.js";
import { messageOf } from "./dom.js";
import { fromBase64 } from "./embedded.js";
import { buffersOf, shapeOf } from "./shape.js";

/**
 * @typedef {import("./decoder.js").Listing} Listing
 * @typedef {{listing: Listing, record: Uint8Array}} Packed One surface, as its file holds it.
 * @typedef {{surfaces: Packed[], problem: string}} Contents
 *
 * @typedef {object} Request
 * @property {WebAssembly.Module} module
 * @property {string[] | Blob} [content] a file to list
 * @property {import("./decoder.js").Head[]} [heads] surfaces to put in order; without either, a piece is wanted
 * @property {Packed} [surface] left out while it stays the same
 * @property {number} [level]
 * @property {number} [piece]
 */

/** @type {Decoder | undefined} */
let decoder;
/** @type {Packed} */
let held;

/**
 * Of another kind of file, which may be a whole volume, the start is enough for the decoder to refuse.
 * @param {Blob} file
 */
async function read(file) {
  const start = file.slice(0, 64);
  return new Uint8Array(await ((await start.text()).startsWith("ISW") ? file : start).arrayBuffer());
}

/** @param {Request} request */
async function answer({ module, content, heads, surface, level = 0, piece = 0 }) {
  held = surface ?? held;
  decoder ??= await Decoder.create(module);
  if (heads) {
    postMessage({ result: await decoder.timeline(heads) });
    return;
  }
  if (!content) {
    const shape = shapeOf(decoder.decode(held.record, level, piece), held.listing, level);
    postMessage({ result: shape }, { transfer: buffersOf(shape) });
    return;
  }
  const bytes = content instanceof Blob ? await read(content) : fromBase64(content);
  const { listings, problem } = decoder.list(bytes);
  const surfaces = listings.map((listing) => ({
    listing,
    record: bytes.slice(listing.offset, listing.offset + listing.size),
  }));
  const transfer = surfaces.map(({ record }) => record.buffer);
  postMessage({ result: { surfaces, problem } }, { transfer });
}

addEventListener("message", ({ data }) =>
  answer(data).catch((error) => {
    if (error instanceof WebAssembly.RuntimeError) decoder = undefined; // its memory may be in any state
    postMessage({ failure: messageOf(error) });
  }),
);
