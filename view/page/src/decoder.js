// The C decoder in WebAssembly, behind view/page/wasm/bridge.c.

/**
 * @typedef {{name: string, unit: string, low: number, high: number, categorical?: number}} Attribute
 *
 * @typedef {object} Listing As iw_surface_info of isowave_decode.h.
 * @property {string} source
 * @property {string} field
 * @property {string} coding
 * @property {string} lengthUnit
 * @property {string} valueUnit
 * @property {string[]} [axisNames]
 * @property {string[]} [axisUnits]
 * @property {string} [date]
 * @property {number} step
 * @property {number} time
 * @property {number} isovalue
 * @property {Float64Array} bounds
 * @property {number} cellSize
 * @property {number} rms
 * @property {number} maxError
 * @property {number} levels
 * @property {number} offset
 * @property {number} size
 * @property {number} baseSize The prefix that holds level 0, after any overviews.
 * @property {number} headSize
 * @property {number} pieces
 * @property {Attribute[]} attributes
 *
 * @typedef {{name: string, head: Uint8Array}} Head The start of a surface, and its file's name.
 * @typedef {{file: number, series: number, step: number, time: number}} Entry As iw_timeline_entry.
 *
 * @typedef {object} Piece As iw_decoded.
 * @property {Float64Array} points
 * @property {Float64Array} values
 * @property {BigInt64Array} ids
 * @property {Uint32Array} triangles
 *
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {() => void} _initialize
 * @property {(size: number, flags: number) => number} bridge_open
 * @property {(decoder: number) => void} bridge_list
 * @property {(decoder: number, level: number) => number} bridge_start
 * @property {(decoding: number, piece: number) => void} bridge_piece
 * @property {(size: number, count: number) => void} bridge_timeline
 * @property {(decoding: number) => void} iw_decoding_close
 * @property {(decoder: number) => void} iw_decoder_close
 */

const OPEN_PARTIAL = 1;
const ERR_TRUNCATED = 5;

export class Decoder {
  /** @type {Exports} */
  #wasm = /** @type {never} */ (undefined);
  /** @type {Uint8Array} */
  #bytes = new Uint8Array();
  #decoder = 0;
  #decoding = 0;
  #level = -1;
  /** @type {Record<string, unknown>[]} */
  #told = [];
  #failure = { status: 0, message: "" };

  /** @param {WebAssembly.Module} module */
  static async create(module) {
    const decoder = new Decoder();
    const instance = await WebAssembly.instantiate(module, {
      env: decoder.#imports(),
      wasi_snapshot_preview1: decoder.#system(),
    });
    decoder.#wasm = /** @type {Exports} */ (instance.exports);
    decoder.#wasm._initialize();
    return decoder;
  }

  /**
   * The surfaces of a file that can be shown, and what is wrong with it, if anything.
   * @param {Uint8Array} bytes
   * @returns {{listings: Listing[], problem: string}}
   */
  list(bytes) {
    this.#open(bytes, 0);
    const { status, message } = this.#failure;
    if (status === ERR_TRUNCATED) this.#open(bytes, OPEN_PARTIAL);
    if (this.#decoder) this.#wasm.bridge_list(this.#decoder);
    /** @type {Listing[]} */
    const listings = [];
    for (const { kind, ...facts } of this.#told) {
      if (kind === "surface")
        listings.push(/** @type {Listing} */ ({ ...facts, attributes: /** @type {Attribute[]} */ ([]) }));
      else listings[listings.length - 1].attributes.push(/** @type {Attribute} */ (facts));
    }
    return { listings, problem: message || this.#failure.message };
  }

  /**
   * Throws the decoder's message if the piece is damaged.
   * @param {Uint8Array} record the bytes of one surface
   * @param {number} level
   * @param {number} piece
   * @returns {Piece}
   */
  decode(record, level, piece) {
    if (record !== this.#bytes || !this.#decoder) this.#open(record, OPEN_PARTIAL);
    if (this.#decoder && (level !== this.#level || !this.#decoding)) {
      this.#wasm.iw_decoding_close(this.#decoding);
      this.#decoding = this.#wasm.bridge_start(this.#decoder, level);
      this.#level = level;
    }
    this.#told = [];
    if (this.#decoding) this.#wasm.bridge_piece(this.#decoding, piece);
    const decoded = this.#told.pop();
    if (!decoded) throw new Error(this.#failure.message);
    return /** @type {Piece} */ (decoded);
  }

  /**
   * Orders surfaces, and groups them into steps.
   * @param {Head[]} heads
   */
  async timeline(heads) {
    const parts = heads.flatMap(({ name, head }) => [`${head.length} ${name}\0`, Uint8Array.from(head)]);
    this.#reset(new Uint8Array(await new Blob(parts).arrayBuffer()));
    this.#wasm.bridge_timeline(this.#bytes.length, heads.length);
    if (this.#failure.status) throw new Error(this.#failure.message);
    return /** @type {Entry[]} */ (this.#told);
  }

  /**
   * @param {Uint8Array} bytes
   * @param {number} flags
   */
  #open(bytes, flags) {
    this.#reset(bytes);
    this.#decoder = this.#wasm.bridge_open(bytes.length, flags);
  }

  /** @param {Uint8Array} bytes */
  #reset(bytes) {
    this.#wasm.iw_decoding_close(this.#decoding);
    this.#wasm.iw_decoder_close(this.#decoder);
    this.#decoding = this.#decoder = 0;
    this.#bytes = bytes;
    this.#told = [];
    this.#failure = { status: 0, message: "" };
  }

  /**
   * Addresses arrive as signed numbers.
   * @param {number} address
   */
  #text(address) {
    const rest = new Uint8Array(this.#wasm.memory.buffer, address >>> 0);
    return new TextDecoder().decode(rest.subarray(0, rest.indexOf(0)));
  }

  /**
   * @param {string} name
   * @param {number} address
   * @param {number} count of items of 8 bytes
   */
  #array(name, address, count) {
    const { buffer } = this.#wasm.memory;
    if (name === "ids") return new BigInt64Array(buffer, address >>> 0, count).slice();
    if (name !== "triangles") return new Float64Array(buffer, address >>> 0, count).slice();
    const halves = new Uint32Array(buffer, address >>> 0, 2 * count);
    const indices = new Uint32Array(count);
    for (let i = 0; i < count; i++) indices[i] = halves[2 * i];
    return indices;
  }

  /** The C library asks for these. The decoder uses only the environment, which is empty. */
  #system() {
    const refuse = () => {
      throw new Error("the decoder called the operating system");
    };
    return {
      /** @param {number[]} addresses */
      environ_sizes_get: (...addresses) => {
        for (const address of addresses) new DataView(this.#wasm.memory.buffer).setUint32(address, 0);
        return 0;
      },
      environ_get: refuse,
      fd_close: refuse,
      fd_seek: refuse,
      fd_write: refuse,
      proc_exit: refuse,
    };
  }

  /** @returns {Record<string, (a: number, b: number, c: number) => void>} */
  #imports() {
    /** @type {(name: number, value: unknown) => void} */
    const tell = (name, value) => {
      this.#told[this.#told.length - 1][this.#text(name)] = value;
    };
    return {
      script_read: (offset, address, size) =>
        new Uint8Array(this.#wasm.memory.buffer).set(this.#bytes.subarray(offset, offset + size), address >>> 0),
      script_begin: (kind) => this.#told.push({ kind: this.#text(kind) }),
      script_number: tell,
      script_text: (name, text) => tell(name, this.#text(text)),
      script_array: (name, address, count) => tell(name, this.#array(this.#text(name), address, count)),
      script_fail: (status, message) => (this.#failure = { status, message: this.#text(message) }),
    };
  }
}
