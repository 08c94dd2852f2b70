// The decoded pieces that are kept, as many as fit in memory.
import { buffersOf } from "./shape.js";

/**
 * @typedef {import("./collection.js").Surface} Surface
 * @typedef {import("./decoder.js").Pick} Pick
 * @typedef {{shape: import("./shape.js").Shape, rim: Float64Array, rank: number, bounds: Float64Array}} Decoded
 * @typedef {{decoded?: Decoded, failure?: string, bytes: number}} Slot With neither, it is being decoded.
 */

const KEPT_BYTES = 140e6;

/** What the objects of a piece take, beside its arrays. */
const SLOT_BYTES = 3000;

/**
 * @param {Surface} surface
 * @param {Pick} pick
 * @param {number} level
 */
export function keyOf(surface, pick, level) {
  return `${surface.id} ${pick.number} ${level}`;
}

export class Store {
  /** @type {Map<string, Slot>} the longest unwanted first */
  #slots = new Map();
  #bytes = 0;

  /** @param {string} key */
  get(key) {
    return this.#slots.get(key);
  }

  /**
   * Also marks it as the latest to be wanted.
   * @param {string} key
   * @param {Omit<Slot, "bytes"> | undefined} content nothing removes it
   */
  set(key, content) {
    this.#bytes -= this.#slots.get(key)?.bytes ?? 0;
    this.#slots.delete(key);
    if (!content) return;
    const arrays = content.decoded ? [...buffersOf(content.decoded.shape), content.decoded.rim] : [];
    const bytes = arrays.reduce((sum, array) => sum + array.byteLength, SLOT_BYTES);
    this.#slots.set(key, { ...content, bytes });
    this.#bytes += bytes;
  }

  /**
   * The pick's level, or the finest below it that has not failed; less than its first if all have.
   * @param {Surface} surface
   * @param {Pick} pick
   */
  soundLevel(surface, pick) {
    let { level } = pick;
    while (level >= pick.first && this.get(keyOf(surface, pick, level))?.failure) level--;
    return level;
  }

  /**
   * The piece at the pick's level if it is there, else at the nearest level below, else at one above.
   * @param {Surface} surface
   * @param {Pick} pick
   */
  best(surface, pick) {
    for (let tried = 0; tried < 8; tried++) {
      const decoded = this.get(keyOf(surface, pick, tried <= pick.level ? pick.level - tried : tried))?.decoded;
      if (decoded) return decoded;
    }
    return undefined;
  }

  /** @param {(key: string) => boolean} isNeeded */
  evict(isNeeded) {
    for (const [key, { decoded }] of this.#slots) {
      if (this.#bytes <= KEPT_BYTES) return;
      if (decoded && !isNeeded(key)) this.set(key, undefined);
    }
  }
}
