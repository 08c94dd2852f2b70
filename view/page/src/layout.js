// The camera, axes, legend and colours of `isowave render`: its own C, behind view/page/wasm/figure.c.
import { widthOf } from "./strokes.js";

/**
 * @typedef {import("./strokes.js").Stroke} Stroke
 * @typedef {import("./camera.js").Copy} Copy
 * @typedef {{colormap: string, log: boolean, range: number[]}} Scale As iw_color_scale.
 *
 * @typedef {object} Plan As iw_figure_plan.
 * @property {number} width
 * @property {number} height
 * @property {boolean} dark
 * @property {boolean} plain
 * @property {number} fontSize
 * @property {number[]} box
 * @property {import("./rig.js").Viewpoint} viewpoint
 * @property {number} up
 * @property {number[]} stretch negative for an axis that is reversed
 * @property {string} title
 * @property {string[]} labels
 * @property {string | undefined} legend
 * @property {Scale} scale
 * @property {string[]} captions
 * @property {string[]} swatches for each caption #rrggbb, or empty
 * @property {string} moment
 */

export class Layout {
  /** @type {WebAssembly.Exports} */
  #wasm = {};
  /** @type {Record<string, unknown>} */
  #given = {};
  /** @type {Stroke[]} */
  #told = [];

  /** @param {BufferSource} bytes of figure.wasm */
  static async create(bytes) {
    const layout = new Layout();
    const system = new Proxy({}, { get: () => () => -1 }); // the C library names calls that it never makes
    const imports = { env: layout.#imports(), wasi_snapshot_preview1: system };
    layout.#wasm = (await WebAssembly.instantiate(bytes, imports)).instance.exports;
    layout.#call("_initialize", {});
    return layout;
  }

  /**
   * @param {Plan} plan
   * @returns {{camera: import("./camera.js").Camera, room: number, line: number, em: number, under: Stroke[], over: Stroke[]}}
   *   `room` is the width beside the legend, `line` that of lines, and `em` the size of text.
   */
  layOut({ viewpoint, scale, ...plan }) {
    const [{ numbers }, ...strokes] = this.#call("figure_lay_out", {
      ...plan,
      ...viewpoint,
      ...scale,
      hasFocus: viewpoint.focus !== undefined,
      hasLegend: plan.legend !== undefined,
      captionCount: plan.captions.length,
    });
    const [centre, toView, origin] = [numbers.slice(0, 3), numbers.slice(3, 12), numbers.slice(12, 14)];
    const [pixels, convergence, room, line, em] = numbers.slice(14);
    const between = strokes.findIndex(({ kind }) => kind === "surfaces");
    return {
      camera: { centre, toView, origin, scale: pixels, convergence },
      room,
      line,
      em,
      under: strokes.slice(0, between),
      over: strokes.slice(between + 1),
    };
  }

  /**
   * @param {number[]} domain
   * @param {(number | undefined)[]} mirrors by axis; NaN stands at the lower wall
   * @param {number[]} repeats
   * @returns {Copy[]}
   */
  copies(domain, mirrors, repeats) {
    const mirrored = mirrors.reduce((/** @type {number} */ bits, at, axis) => bits | (+(at !== undefined) << axis), 0);
    return this.#call("figure_copies", { domain, mirrors, mirrored, repeats }).map(({ numbers }) => ({
      sign: numbers.slice(0, 3),
      shift: numbers.slice(3),
    }));
  }

  colormaps() {
    return this.#call("figure_colormaps", {}).map(({ text }) => text);
  }

  /**
   * The legend's ends, if the user gives none.
   * @param {Scale} scale whose range is that of the values
   */
  fitRange(scale) {
    return this.#call("figure_fit_range", scale)[0].numbers;
  }

  /**
   * Red, green and blue at `count` places along the legend, and then of a missing value.
   * @param {Scale} scale
   * @param {number} count
   */
  shades(scale, count) {
    return this.#call("figure_shades", { ...scale, count }).map(({ numbers }) => numbers);
  }

  /** @param {number} number of a surface or a component */
  swatch(number) {
    return this.#call("figure_swatch", { number })[0].numbers;
  }

  /**
   * A number in the style of the ticks.
   * @param {number} value
   * @param {number} digits significant ones, at most
   */
  label(value, digits) {
    return this.#call("figure_label", { value, digits })[0].text;
  }

  /**
   * @param {string} name
   * @param {Record<string, unknown>} given
   */
  #call(name, given) {
    this.#given = given;
    this.#told = [];
    /** @type {() => void} */ (this.#wasm[name])();
    return this.#told;
  }

  get #memory() {
    return /** @type {WebAssembly.Memory} */ (this.#wasm.memory).buffer;
  }

  /** @param {number} address */
  #text(address) {
    const rest = new Uint8Array(this.#memory, address);
    return new TextDecoder().decode(rest.subarray(0, rest.indexOf(0)));
  }

  /** @returns {Record<string, (a: number, b: number, c: number, d: number) => unknown>} */
  #imports() {
    /** @param {number} name */
    const items = (name) => [this.#given[this.#text(name)] ?? []].flat();
    return {
      script_give_numbers: (name, address, count) =>
        new Float64Array(this.#memory, address, count).fill(0).set(items(name).map(Number)),
      script_give_text: (name, index, address, size) =>
        new TextEncoder().encodeInto(
          String(items(name)[index] ?? ""),
          new Uint8Array(this.#memory, address, size).fill(0).subarray(0, -1),
        ),
      script_tell: (kind, text, address, count) =>
        this.#told.push({
          kind: this.#text(kind),
          text: this.#text(text),
          numbers: [...new Float64Array(this.#memory, address, count)],
        }),
      script_measure: (text, size) => widthOf(this.#text(text), size),
    };
  }
}
