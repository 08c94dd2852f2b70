// Reads files in ranges, from the disk or from a server. It blocks, as the decoder needs, so it is for workers.

/**
 * @typedef {object} Source One version of a file.
 * @property {string} id
 * @property {number} size
 * @property {Blob | string} place the file itself, or its URL
 * @property {string} version what `versionOf` gave for it
 */

const BLOCK_BYTES = 8192;
const KEPT_BLOCKS = 256;

/** A failure that may pass, as when the server is busy or out of reach. */
export class Delay extends Error {}

/** The server has another file under that name now. */
export class Replaced extends Delay {}

/**
 * What tells a file from one that has taken its place.
 * @param {(name: string) => string | null} header of an answer to a request for a range
 */
export function versionOf(header) {
  return `${header("Content-Range")?.split("/")[1]} ${header("ETag") ?? header("Last-Modified")}`;
}

/**
 * @param {string} url
 * @param {string} version
 * @param {number} start
 * @param {number} end
 * @returns {ArrayBuffer}
 */
function request(url, version, start, end) {
  const http = new XMLHttpRequest();
  http.open("GET", url, false);
  http.responseType = "arraybuffer";
  http.setRequestHeader("Range", `bytes=${start}-${end - 1}`);
  http.setRequestHeader("Cache-Control", "no-cache"); // or the browser may join ranges of two versions
  try {
    http.send();
  } catch {
    throw new Delay("the server does not answer");
  }
  if (http.status === 429 || http.status >= 500) throw new Delay("the server is busy");
  if (http.status !== 206 || versionOf((name) => http.getResponseHeader(name)) !== version)
    throw new Replaced("the file has changed");
  if (http.response.byteLength !== end - start) throw new Delay("the server's answer is cut short");
  return http.response;
}

/**
 * @param {Source} source
 * @param {number} start
 * @param {number} end
 */
function fetchRange({ place, version }, start, end) {
  if (typeof place === "string") return request(place, version, start, end);
  try {
    return new FileReaderSync().readAsArrayBuffer(place.slice(start, end));
  } catch {
    throw new Error("the file has changed or gone; open it again");
  }
}

/** Neighbouring bricks lie side by side in the file, so it reads whole blocks, and keeps the last. */
export class Ranges {
  /** @type {Map<string, Uint8Array>} the oldest first */
  #blocks = new Map();

  /**
   * @param {Source} source
   * @param {number} [start] of the part that is wanted
   * @param {number} [size] at the most
   * @returns {import("./decoder.js").Bytes}
   */
  bytes(source, start = 0, size = Infinity) {
    return {
      size: Math.min(size, source.size - start),
      read: (offset, target) => this.#read(source, start + offset, target),
    };
  }

  /**
   * @param {Source} source
   * @param {number} offset
   * @param {Uint8Array} target
   */
  #read(source, offset, target) {
    const end = offset + target.length;
    for (let at = offset; at < end; ) {
      const start = at - (at % BLOCK_BYTES);
      const held = this.#blocks.get(`${source.id} ${start}`) ?? this.#fetch(source, start, end);
      const part = held.subarray(at - start, end - start);
      target.set(part, at - offset);
      at += part.length;
    }
  }

  /**
   * @param {Source} source
   * @param {number} start of a block
   * @param {number} end of what is needed
   */
  #fetch(source, start, end) {
    const rounded = Math.min(Math.ceil(end / BLOCK_BYTES) * BLOCK_BYTES, source.size);
    const bytes = new Uint8Array(fetchRange(source, start, rounded));
    for (let at = 0; at < bytes.length; at += BLOCK_BYTES)
      this.#blocks.set(`${source.id} ${start + at}`, bytes.slice(at, at + BLOCK_BYTES));
    for (const key of this.#blocks.keys()) {
      if (this.#blocks.size <= KEPT_BLOCKS) break;
      this.#blocks.delete(key);
    }
    return bytes;
  }
}
