// The files that the page shows: its own, the user's, or those that a server lists.
import { collect } from "./collection.js";
import { complain, messageOf, withdrawComplaints } from "./dom.js";
import { fromBase64 } from "./embedded.js";
import { withLabels } from "./labels.js";
import { mayPass } from "./pool.js";
import { versionOf } from "./ranges.js";

/**
 * @typedef {import("./collection.js").Surface} Surface
 * @typedef {import("./embedded.js").Input} Input
 * @typedef {{name: string, stamp?: string, surfaces: Surface[]}} Shelf One file's. Without a stamp it is to be listed again.
 */

/** The first request for a file asks for so many bytes. A file that has no more is then kept whole. */
const FIRST_BYTES = 8192;

/** The largest file that is taken whole from a server that knows no ranges. */
const MOST_WHOLE_BYTES = 100e6;

let lastId = 0;

/**
 * @param {URL} url
 * @param {Record<string, string>} [headers]
 */
async function get(url, headers) {
  const answer = await fetch(url, { cache: "no-store", headers }).catch(() => {
    throw new Error("the server does not answer", { cause: "delay" });
  });
  const { ok, status } = answer;
  if (!ok)
    throw new Error(`the server answers ${status}`, { cause: status === 429 || status >= 500 ? "delay" : "other" });
  return answer;
}

/**
 * @param {URL} url
 * @returns {Promise<Omit<import("./ranges.js").Source, "id">>}
 */
async function probe(url) {
  const answer = await get(url, { Range: `bytes=0-${FIRST_BYTES - 1}` });
  const { status, headers } = answer;
  const size = Number(status === 206 ? headers.get("Content-Range")?.split("/")[1] : headers.get("Content-Length"));
  if (status === 200 && size > MOST_WHOLE_BYTES) {
    await answer.body?.cancel();
    throw new Error("the server does not answer requests for ranges, as isowave serve does");
  }
  const start = await answer.blob();
  const version = versionOf((name) => headers.get(name));
  return start.size < size ? { place: url.href, size, version } : { place: start, size: start.size, version };
}

/** @param {Input["content"]} content Runs of base64 are emptied, to free their memory. */
async function sourceOf(content) {
  const id = String(++lastId);
  if (content instanceof URL) return { id, ...(await probe(content)) };
  const place = content instanceof Blob ? content : new Blob(content.splice(0).map((run) => fromBase64([run])));
  return { id, place, size: place.size, version: "" };
}

/**
 * Reads a server's list of files.
 * @param {URL} url
 * @returns {Promise<Input[]>}
 */
export async function fetchList(url) {
  if (url.protocol === "file:")
    throw new Error("this page needs a web server. Without one, open the .isw files here, or use isowave serve");
  /** @type {{files: {name: string, url: string, stamp: string}[]}} */
  const { files } = await (await get(url)).json();
  return files.map((file) => ({ name: file.name, content: new URL(file.url, url), stamp: file.stamp }));
}

/** @param {Surface[]} surfaces */
const headsOf = (surfaces) => surfaces.map(({ name, head }) => ({ name, head }));

export class Library {
  /** @type {import("./labels.js").Need} the labels that its surfaces have, or are about to */
  labelling = "none";
  /** @type {Map<unknown, Shelf>} */
  #shelves = new Map();
  #pool;

  /** @param {import("./pool.js").Pool} pool */
  constructor(pool) {
    this.#pool = pool;
  }

  /**
   * Has the next update list their files again.
   * @param {Surface[]} surfaces
   */
  doubt(surfaces) {
    for (const shelf of this.#shelves.values())
      if (shelf.surfaces.some((surface) => surfaces.includes(surface))) delete shelf.stamp;
  }

  /**
   * Lists the files that are new or have changed.
   * @param {Input[]} inputs all that it is to hold
   * @returns {Promise<import("./collection.js").Collection | undefined>} nothing if it is the same, or empty
   */
  async update(inputs) {
    const before = this.#surfaces;
    const shelves = new Map();
    const queue = inputs.map((input) => ({ input, key: input.content instanceof URL ? input.content.href : input }));
    for (const { key, input } of queue) shelves.set(key, this.#shelves.get(key) ?? { name: input.name, surfaces: [] });
    for (const [key, { name }] of this.#shelves) if (!shelves.has(key)) withdrawComplaints(name);
    const listAll = async () => {
      for (let next; (next = queue.shift());)
        if (shelves.get(next.key).stamp !== (next.input.stamp ?? ""))
          await this.#list(next.input, shelves.get(next.key));
    };
    await Promise.all(Array.from({ length: 2 * this.#pool.size }, listAll));
    this.#shelves = shelves;
    const surfaces = this.#surfaces;
    if (surfaces.length === 0 || (surfaces.length === before.length && surfaces.every((one, k) => one === before[k])))
      return undefined;
    return this.label(this.labelling);
  }

  /**
   * @param {import("./labels.js").Need} need
   * @returns {Promise<import("./collection.js").Collection>} of surfaces with just those labels
   */
  async label(need) {
    this.labelling = need;
    const heads = headsOf(this.#surfaces);
    const asking = need === "none" ? undefined : this.#pool.ask("labels", { heads, tracked: need === "tracks" });
    const labels = await asking?.catch((error) => complain(`The ${need} cannot be shown: ${messageOf(error)}.`));
    const byHead = new Map(heads.map(({ head }, k) => [head, labels?.[k]]));
    for (const shelf of need === this.labelling ? this.#shelves.values() : [])
      shelf.surfaces = shelf.surfaces.map((surface) => withLabels(surface, byHead.get(surface.head)));
    const surfaces = this.#surfaces;
    return collect(surfaces, await this.#pool.ask("timeline", { heads: headsOf(surfaces) }));
  }

  get #surfaces() {
    return [...this.#shelves.values()].flatMap(({ surfaces }) => surfaces);
  }

  /**
   * @param {Input} input
   * @param {Shelf} shelf
   */
  async #list({ name, content, levels, stamp = "" }, shelf) {
    if (content instanceof URL) withdrawComplaints(name);
    try {
      const source = await sourceOf(content);
      const { surfaces, problem } = await this.#pool.ask("list", { source });
      const meant = levels !== undefined && surfaces.length > 0;
      if (problem && !meant)
        complain(`${name}: ${problem}.${surfaces.length > 0 ? " The page shows what is there." : ""}`, name);
      // A series that has grown keeps what is decoded of its steps.
      const former = new Map(shelf.surfaces.filter((one) => !one.problem).map((one) => [one.listing.offset, one]));
      shelf.surfaces = surfaces.map(({ listing, head }) => {
        const cut = !meant && listing.offset + listing.size > source.size;
        const old = former.get(listing.offset);
        if (!cut && !old?.flawed && old?.head.length === head.length && old.head.every((byte, k) => byte === head[k]))
          return Object.assign(old, { source });
        listing.levels = levels ?? listing.levels;
        const id = `${source.id} ${listing.offset}`;
        return { id, name, series: 0, source, listing, head, salvaging: !meant, problem: cut ? "truncated" : "" };
      });
    } catch (error) {
      if (mayPass(error)) return;
      complain(`${name} cannot be read: ${messageOf(error)}.`, name);
      shelf.surfaces = [];
    }
    shelf.stamp = stamp;
  }
}
