// The workers that decode.

/**
 * @typedef {import("./worker.js").Packed} Packed
 * @typedef {{worker: Worker, held?: Packed}} Hand
 * @typedef {Omit<import("./worker.js").Request, "module">} Request
 */

const MOST_WORKERS = 8;

export class Pool {
  /** @type {Hand[]} */
  #idle = [];
  /** @type {((hand: Hand) => void)[]} */
  #waiting = [];
  #module;

  /**
   * @param {string} source of worker.js, bundled
   * @param {BufferSource} decoder as WebAssembly
   */
  constructor(source, decoder) {
    const address = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
    this.#module = WebAssembly.compile(decoder);
    this.size = Math.min(navigator.hardwareConcurrency || 2, MOST_WORKERS);
    for (let k = 0; k < this.size; k++) this.#idle.push({ worker: new Worker(address) });
  }

  /**
   * @param {string[] | Blob} content
   * @returns {Promise<import("./worker.js").Contents>}
   */
  list(content) {
    return this.#ask({ content });
  }

  /**
   * @param {(Packed & {name: string})[]} surfaces
   * @returns {Promise<import("./decoder.js").Entry[]>}
   */
  timeline(surfaces) {
    return this.#ask({
      heads: surfaces.map(({ name, record, listing }) => ({ name, head: record.slice(0, listing.headSize) })),
    });
  }

  /**
   * @param {Packed} surface
   * @param {number} level
   * @param {number} piece
   * @returns {Promise<import("./shape.js").Shape>}
   */
  decode(surface, level, piece) {
    return this.#ask({ surface, level, piece });
  }

  /**
   * @template Result
   * @param {Request} request
   * @returns {Promise<Result>}
   */
  async #ask(request) {
    const module = await this.#module;
    /** @type {Hand} */
    const hand = this.#idle.pop() ?? (await new Promise((resolve) => this.#waiting.push(resolve)));
    const surface = request.surface === hand.held ? undefined : request.surface;
    hand.held = request.surface ?? hand.held;
    try {
      return await new Promise((resolve, reject) => {
        hand.worker.onmessage = (/** @type {MessageEvent} */ { data }) =>
          data.result ? resolve(data.result) : reject(new Error(data.failure));
        hand.worker.onerror = () => reject(new Error("the browser stopped the decoder"));
        hand.worker.postMessage({ ...request, surface, module });
      });
    } finally {
      const next = this.#waiting.shift();
      if (next) next(hand);
      else this.#idle.push(hand);
    }
  }
}
