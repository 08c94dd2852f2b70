// Decodes what is wanted most, piece by piece, and keeps what fits in memory.
import { complain, messageOf } from "./dom.js";
import { buffersOf, joinNormals } from "./shape.js";

/**
 * @typedef {import("./collection.js").Surface} Surface
 * @typedef {import("./shape.js").Shape} Shape
 */

const KEPT_BYTES = 600e6;

/** One surface at one level. */
export class Layer {
  /** @type {(Shape | undefined)[]} by piece; a damaged one stays undefined */
  shapes = [];
  started = 0;
  finished = 0;
  damaged = false;
  bytes = 0;

  /**
   * @param {Surface} surface
   * @param {number} level
   */
  constructor(surface, level) {
    this.surface = surface;
    this.level = level;
  }

  get complete() {
    return this.finished === this.surface.listing.pieces;
  }
}

export class Loader {
  /** @type {WeakMap<Surface, Layer[]>} by level */
  #layers = new WeakMap();
  /** @type {Set<Layer>} the longest unwanted first */
  #kept = new Set();
  /** @type {Layer[]} */
  #wanted = [];
  #running = 0;
  #pool;
  #onProgress;

  /**
   * @param {import("./pool.js").Pool} pool
   * @param {(layer: Layer) => void} onProgress called after each piece
   */
  constructor(pool, onProgress) {
    this.#pool = pool;
    this.#onProgress = onProgress;
  }

  /**
   * It stays empty until it is wanted.
   * @param {Surface} surface
   * @param {number} level or the surface's finest, if that is lower
   */
  layer(surface, level) {
    const layers = this.#layers.get(surface) ?? [];
    const held = Math.min(level, surface.listing.levels);
    this.#layers.set(surface, layers);
    return (layers[held] ??= new Layer(surface, held));
  }

  /**
   * Drops earlier wishes.
   * @param {Layer[]} layers the most urgent first
   */
  want(layers) {
    this.#wanted = layers;
    for (const layer of layers) {
      this.#kept.delete(layer);
      this.#kept.add(layer);
    }
    for (const layer of layers)
      while (this.#running < this.#pool.size && layer.started < layer.surface.listing.pieces) this.#decodeNext(layer);
  }

  forget() {
    this.#layers = new WeakMap();
    this.#kept.clear();
    this.#wanted = [];
  }

  /** @param {Layer} layer */
  async #decodeNext(layer) {
    const piece = layer.started++;
    this.#running++;
    try {
      const shape = await this.#pool.decode(layer.surface, layer.level, piece);
      layer.shapes[piece] = shape;
      layer.bytes += buffersOf(shape).reduce((sum, buffer) => sum + buffer.byteLength, 0);
    } catch (error) {
      if (!layer.damaged && this.#kept.has(layer))
        complain(`${layer.surface.name}: ${messageOf(error)}. Parts of the surface are coarse or missing.`);
      layer.damaged = true;
    }
    this.#running--;
    layer.finished++;
    if (layer.complete) joinNormals(layer.shapes.filter((shape) => shape !== undefined));
    this.#evict();
    this.#onProgress(layer);
  }

  #evict() {
    let bytes = 0;
    for (const layer of this.#kept) bytes += layer.bytes;
    for (const layer of this.#kept) {
      if (bytes <= KEPT_BYTES) return;
      if (this.#wanted.includes(layer)) continue;
      bytes -= layer.bytes;
      this.#kept.delete(layer);
      delete this.#layers.get(layer.surface)?.[layer.level];
    }
  }
}
