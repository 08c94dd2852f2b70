// The C decoder in WebAssembly, behind view/page/wasm/bridge.c.

/**
 * @typedef {{name: string, unit: string, low: number, high: number, categorical?: number, label?: boolean}} Attribute
 *   A label is not stored, but has a value for each component.
 * @typedef {{attributes: Attribute[], tracks?: Float64Array}} Labels Those of one surface.
 *
 * @typedef {object} Listing As iw_surface_info of isowave_decode.h.
 * @property {string} source
 * @property {string} field
 * @property {string} coding
 * @property {string} lengthUnit
 * @property {string} valueUnit
 * @property {string} xName
 * @property {string} yName
 * @property {string} zName
 * @property {string} xUnit
 * @property {string} yUnit
 * @property {string} zUnit
 * @property {string} date or empty
 * @property {number} hasComponents whether it can take labels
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
 * @property {number} pieces its bricks that are not empty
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
 * @typedef {object} Bytes Some bytes, to be read in ranges.
 * @property {number} size
 * @property {(offset: number, target: Uint8Array) => void} read fills the target, or throws
 *
 * @typedef {Bytes & {id: string, salvaging: boolean, labels?: Labels}} Stored One surface's record. Equal ids mean equal bytes.
 *
 * @typedef {object} Sight As iw_sight of io/container/sight.h.
 * @property {number[]} rows and then the depths
 * @property {number} width
 * @property {number} height
 * @property {{sign: number[], shift: number[]}[]} copies
 * @property {number[][]} planes
 * @property {boolean} cutaway
 * @property {boolean} coloured
 *
 * @typedef {object} Detail As iw_detail of io/container/detail.h.
 * @property {Float64Array} picks for `picksOf`
 * @property {number} triangles
 * @property {number} complete
 *
 * @typedef {object} Pick As iw_piece_pick.
 * @property {number} surface which of those that were asked about
 * @property {number} number of the brick or node; -1 if it is empty
 * @property {number} tier
 * @property {number} level
 * @property {number} first the coarsest level that it has
 * @property {number} parent or -1
 * @property {number} split
 * @property {number} triangles
 * @property {number} offset
 * @property {Float64Array} bounds
 *
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {() => void} _initialize
 * @property {(size: number) => void} bridge_list
 * @property {(size: number, count: number) => void} bridge_timeline
 * @property {(size: number, count: number, tracked: boolean) => void} bridge_labels
 * @property {(size: number, salvaging: boolean, labelled: boolean) => number} bridge_open
 * @property {(surface: number, size: number) => void} bridge_track
 * @property {(surface: number) => void} bridge_close
 * @property {(surface: number, level: number) => void} bridge_grow
 * @property {(size: number) => void} bridge_choose
 * @property {(surface: number, tier: number, number: number, level: number) => void} bridge_piece
 * @property {(surface: number, size: number, count: number) => void} bridge_stitch
 */

const PICK_NUMBERS = 15;

/** So many surfaces stay open, beyond those of the call. */
const KEPT_OPEN = 16;

/**
 * @param {Detail} detail
 * @returns {Pick[]}
 */
export function picksOf({ picks }) {
  return Array.from({ length: picks.length / PICK_NUMBERS }, (_, k) => {
    const row = picks.subarray(PICK_NUMBERS * k, PICK_NUMBERS * (k + 1));
    const [surface, number, tier, level, first, parent, split, triangles, offset] = row;
    return { surface, number, tier, level, first, parent, split, triangles, offset, bounds: row.subarray(9) };
  });
}

/**
 * @param {ArrayBufferView[]} arrays
 * @returns {Bytes} all of them, in turn
 */
export function bytesOf(arrays) {
  const all = new Uint8Array(arrays.reduce((sum, array) => sum + array.byteLength, 0));
  let at = 0;
  for (const { buffer, byteOffset, byteLength } of arrays) {
    all.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    at += byteLength;
  }
  return { size: all.length, read: (offset, target) => target.set(all.subarray(offset, offset + target.length)) };
}

/** @param {Head[]} heads */
function bytesOfHeads(heads) {
  const coder = new TextEncoder();
  return bytesOf(heads.flatMap(({ name, head }) => [coder.encode(`${head.length} ${name}\0`), head]));
}

/**
 * Gives each attribute to what was told before it.
 * @param {Record<string, unknown>[]} told
 */
function withAttributes(told) {
  /** @type {{attributes: Attribute[]}[]} */
  const owners = [];
  for (const { kind, ...facts } of told) {
    if (kind === "attribute") owners[owners.length - 1].attributes.push(/** @type {Attribute} */ (facts));
    else owners.push({ ...facts, attributes: [] });
  }
  return owners;
}

/** What is wrong with a file's content, and not with reading it. */
export class Damage extends Error {}

/** Each method throws what a read has thrown, or else the decoder's own message as Damage. */
export class Decoder {
  /** @type {Exports} */
  #wasm = /** @type {never} */ (undefined);
  #input = bytesOf([]);
  /** @type {Map<string, number>} the addresses of the open surfaces, the longest unused first */
  #opened = new Map();
  /** @type {Record<string, unknown>[]} */
  #told = [];
  /** @type {unknown} */
  #failure;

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

  /** It never shrinks. */
  get memoryBytes() {
    return this.#wasm.memory.buffer.byteLength;
  }

  /**
   * The surfaces of a file that can be shown, and what is wrong with it, if anything.
   * @param {Bytes} file
   * @returns {{listings: Listing[], problem: string}}
   */
  list(file) {
    let problem = "";
    try {
      this.#call(file, () => this.#wasm.bridge_list(file.size));
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      problem = error.message;
    }
    return { listings: /** @type {Listing[]} */ (withAttributes(this.#told)), problem };
  }

  /**
   * Orders surfaces, and groups them into steps.
   * @param {Head[]} heads
   */
  timeline(heads) {
    const input = bytesOfHeads(heads);
    return /** @type {Entry[]} */ (this.#call(input, () => this.#wasm.bridge_timeline(input.size, heads.length)));
  }

  /**
   * @param {Head[]} heads
   * @param {boolean} tracked whether to follow their components through the steps
   * @returns {Labels[]}
   */
  labels(heads, tracked) {
    const input = bytesOfHeads(heads);
    return withAttributes(this.#call(input, () => this.#wasm.bridge_labels(input.size, heads.length, tracked)));
  }

  /**
   * Chooses the pieces to draw, and their levels. A surface that is too damaged has no picks.
   * @param {Stored[]} records
   * @param {number} level the finest of the bricks that is allowed
   * @param {Sight} sight
   * @param {number} triangles the budget, or 0
   * @returns {Detail & {problems: string[]}} with a problem for each record, which is mostly empty
   */
  choose(records, level, { rows, width, height, copies, planes, cutaway, coloured }, triangles) {
    const problems = records.map(() => "");
    /** @type {number[]} */
    const sound = [];
    for (const [k, record] of records.entries())
      try {
        const surface = this.#open(record, records.length);
        const [{ lost }] = this.#call(record, () => this.#wasm.bridge_grow(surface, level));
        if (lost) problems[k] = "damaged: a part of the directory is lost";
        sound.push(k);
      } catch (error) {
        if (!(error instanceof Damage)) throw error;
        problems[k] = error.message;
      }
    const flags = [cutaway, coloured].map(Number);
    const numbers = [rows, width, height, triangles, flags, copies.length, planes.length, sound.length];
    const lists = [copies.map(({ sign, shift }) => [...sign, ...shift]), planes];
    const addresses = sound.map((k) => this.#open(records[k], records.length) >>> 0);
    const input = bytesOf([Float64Array.from([numbers, lists, addresses].flat(3))]);
    const detail = /** @type {Detail} */ (this.#call(input, () => this.#wasm.bridge_choose(input.size))[0]);
    for (let at = 0; at < detail.picks.length; at += PICK_NUMBERS) detail.picks[at] = sound[detail.picks[at]];
    return { ...detail, problems };
  }

  /**
   * @param {Stored} record
   * @param {{tier: number, number: number, level: number}} piece
   * @returns {Piece & {rim: Float64Array, rank: number}} see core/stitch.h
   */
  decode(record, { tier, number, level }) {
    const surface = this.#open(record, 1);
    return /** @type {never} */ (this.#call(record, () => this.#wasm.bridge_piece(surface, tier, number, level)).pop());
  }

  /**
   * The triangles that close the cracks between pieces of different ranks.
   * @param {Stored} record
   * @param {Float64Array[]} rims
   * @returns {Piece}
   */
  stitch(record, rims) {
    const surface = this.#open(record, Infinity);
    const input = bytesOf(rims);
    const told = this.#call(input, () => this.#wasm.bridge_stitch(surface, input.size, rims.length));
    return /** @type {Piece} */ (told.pop());
  }

  /**
   * @param {Stored} record
   * @param {number} together how many must stay open with it
   */
  #open(record, together) {
    const surface = this.#opened.get(record.id) ?? this.#openAnew(record);
    this.#opened.delete(record.id);
    this.#opened.set(record.id, surface);
    for (const [id, unused] of this.#opened) {
      if (this.#opened.size <= KEPT_OPEN + together) break;
      this.#wasm.bridge_close(unused);
      this.#opened.delete(id);
    }
    return surface;
  }

  /** @param {Stored} record */
  #openAnew(record) {
    const { size, salvaging, labels } = record;
    let surface = 0;
    this.#call(record, () => (surface = this.#wasm.bridge_open(size, salvaging, labels !== undefined)));
    const tracks = labels?.tracks && bytesOf([labels.tracks]);
    if (tracks) this.#call(tracks, () => this.#wasm.bridge_track(surface, tracks.size));
    return surface;
  }

  /**
   * @param {Bytes} input
   * @param {() => unknown} work
   */
  #call(input, work) {
    this.#input = input;
    this.#told = [];
    this.#failure = undefined;
    work();
    this.#input = bytesOf([]);
    if (this.#failure) throw this.#failure;
    return this.#told;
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

  /** @returns {Record<string, (a: number, b: number, c: number) => unknown>} */
  #imports() {
    /** @type {(name: number, value: unknown) => void} */
    const tell = (name, value) => {
      this.#told[this.#told.length - 1][this.#text(name)] = value;
    };
    return {
      script_read: (offset, address, size) => {
        try {
          this.#input.read(offset, new Uint8Array(this.#wasm.memory.buffer, address >>> 0, size));
          return 1;
        } catch (error) {
          this.#failure = error; // it must not unwind the decoder, which has memory to free
          return 0;
        }
      },
      script_begin: (kind) => this.#told.push({ kind: this.#text(kind) }),
      script_number: tell,
      script_text: (name, text) => tell(name, this.#text(text)),
      script_array: (name, address, count) => tell(name, this.#array(this.#text(name), address, count)),
      script_fail: (message) => (this.#failure ??= new Damage(this.#text(message))),
    };
  }
}
