// Makes a scene of the surfaces and the user's choices, by the rules of view/framing.c and cast.c.
import { AXES, boxRound, cover, depthsOf } from "./camera.js";
import { SHADES } from "./materials.js";
import { withUnit } from "./numbers.js";
import { frameOf } from "./shape.js";

/**
 * @typedef {import("./shape.js").Shape} Shape
 * @typedef {import("./collection.js").Collection} Collection
 * @typedef {import("./collection.js").Surface} Surface
 * @typedef {import("./form.js").Choices} Choices
 * @typedef {import("./layout.js").Layout} Layout
 * @typedef {import("./layout.js").Scale} Scale
 *
 * @typedef {object} Part What to draw of one surface.
 * @property {Surface} surface
 * @property {Shape[]} shapes
 * @property {Shape[]} wires
 * @property {ArrayLike<number>} [box] round the whole surface, in the shapes' frame
 * @property {string} [damaged] what is wrong with it
 *
 * @typedef {object} Actor A part with its look.
 * @property {Part} part
 * @property {string} name
 * @property {number[]} color
 * @property {number} opacity
 * @property {number} attribute the one that gives the colour, or -1
 *
 * @typedef {object} Setting What the camera does not change.
 * @property {Choices} choices
 * @property {Actor[]} actors
 * @property {import("./camera.js").Copy[]} copies
 * @property {number[]} walls the domain, from which mirrors and periods count
 * @property {number[]} whole the box round all its copies
 * @property {number[]} box the axes'
 * @property {boolean} tight whether that follows the surfaces
 * @property {Choices["coloring"]} coloring
 * @property {Scale} scale
 * @property {Uint8Array} shades red, green, blue and alpha
 * @property {number[][]} clips
 * @property {boolean} cutaway
 * @property {{range: number[], labels: string[], legend: string}} defaults what stands for empty choices
 * @property {string} rangeFault why the chosen range cannot be used
 *
 * @typedef {{width: number, height: number, fontSize: number}} Size
 * @typedef {Setting & ReturnType<Layout["layOut"]> & Size & {depths: number[]}} Scene
 */

/** As a label or a name, it leaves that out. */
export const NONE = "none";

/** @type {(own: string, otherwise: string) => string} */
const ownOr = (own, otherwise) => (own === NONE ? "" : own || otherwise);

/** @param {string} name of a field, an attribute or a formula */
const bare = (name) => name.replace(/^[/=]+/, "");

/** @param {Surface} surface */
export const isMesh = ({ listing }) => Number.isNaN(listing.isovalue);

/** @type {(a: Surface, b: Surface) => number} the order of the command line */
export const asNamed = (a, b) => Number(a.found) - Number(b.found);

/** @param {string} color as #rrggbb */
const partsOf = (color) => AXES.map((c) => parseInt(color.slice(1 + 2 * c, 3 + 2 * c), 16));

/** @param {number[]} parts */
export const hexOf = (parts) => `#${parts.map((part) => part.toString(16).padStart(2, "0")).join("")}`;

/**
 * @param {Layout} layout
 * @param {Surface} surface
 */
export function nameOf(layout, surface) {
  const { source, field, isovalue, valueUnit } = surface.listing;
  if (isMesh(surface)) return (source || surface.name).replace(/.*\//, "");
  return `${bare(field) || "isovalue"} = ${layout.label(isovalue, 6)} ${valueUnit}`.trim();
}

/**
 * In the data's units.
 * @param {Surface} surface
 * @returns {number[] | undefined} by the survey, or else of what has been drawn
 */
export function extentOf({ listing, box, extent }) {
  if (extent?.length) return extent;
  const { centre, radius } = frameOf(listing.bounds);
  return box?.map((end, k) => centre[k % 3] + radius * end);
}

/**
 * @param {number[]} range
 * @param {Choices} choices
 * @param {number} greatest of the values
 */
function faultOf([low, high], { range, log }, greatest) {
  const typed = range.some((end) => !Number.isNaN(end));
  if (log && (low <= 0 || high <= 0)) return "On a log scale the range must lie above zero.";
  if (log && !(high > low) && greatest <= 0) return "A log scale needs positive values, and these have none.";
  return typed && low >= high ? "The range must run from a lower value to a higher one." : "";
}

export class Composer {
  #shades = { key: "", bytes: new Uint8Array() };
  #layout;

  /**
   * @param {Layout} layout
   * @param {Collection} collection
   */
  constructor(layout, collection) {
    this.#layout = layout;
    this.collection = collection;
  }

  /**
   * @param {Part[]} parts
   * @param {Choices} choices
   * @param {import("./rig.js").Fit} fit
   * @returns {Setting}
   */
  set(parts, choices, fit) {
    const { bounds, steps } = this.collection;
    const { coloring, clips, cutaway } = choices;
    const extent = this.#extent(choices);
    const tight = fit === "surface" || (fit === "auto" && steps[0].some(isMesh));
    const walls = tight && isMesh(steps[0][0]) ? extent : bounds; // a mesh's grid only holds it
    const copies = this.#layout.copies(walls, choices.mirrors, choices.repeats);
    const [whole, surfaces] = [bounds, extent].map((box) => cover(copies, box));
    const { xName, yName, zName, xUnit, yUnit, zUnit } = steps[0][0].listing;
    const labels = [withUnit(xName, xUnit), withUnit(yName, yUnit), withUnit(zName, zUnit)];
    const { axis, name = "", unit = "", low = NaN, high = NaN } = coloring ?? {};
    const values = axis === undefined ? [low, high] : [surfaces[axis], surfaces[3 + axis]];
    const legend = axis === undefined ? withUnit(bare(name), unit) : ownOr(choices.labels[axis], labels[axis]);
    const { scale, range, rangeFault } = this.#scaleFor(choices, values);
    return {
      ...{ choices, coloring, clips, cutaway, copies, walls, whole, tight, scale, rangeFault },
      actors: this.#cast(parts, choices),
      box: Array.isArray(fit) ? fit : tight ? surfaces : whole,
      shades: this.#shadesOf(scale, Boolean(coloring?.categorical)),
      defaults: { range, labels, legend },
    };
  }

  /**
   * @param {Setting} setting
   * @param {import("./rig.js").Viewpoint} viewpoint
   * @param {Size} size
   * @returns {Scene}
   */
  compose(setting, viewpoint, size) {
    const { choices, actors, coloring, defaults, box, scale } = setting;
    const named = actors.filter(({ name }) => name !== NONE);
    const laid = this.#layout.layOut({
      ...{ ...size, box, viewpoint, scale, dark: choices.dark, plain: choices.plain, up: choices.up },
      stretch: choices.stretch.map((factor, axis) => (choices.reversed[axis] ? -factor : factor)),
      title: choices.title,
      labels: AXES.map((axis) => ownOr(choices.labels[axis], defaults.labels[axis])),
      legend: coloring && !coloring.categorical ? ownOr(choices.colorLabel, defaults.legend) : undefined,
      captions: named.map(({ name }) => name),
      swatches: named.map(({ color }) => (coloring ? "" : hexOf(color))),
      moment: named.length > 0 || this.collection.steps.length > 1 ? this.#momentOf(actors.at(0)?.part.surface) : "",
    });
    return { ...setting, ...size, ...laid, depths: depthsOf(laid.camera, setting.whole) };
  }

  /**
   * The box round the surfaces that are not hidden, in all steps.
   * @param {Choices} choices
   */
  #extent({ styles }) {
    const shown = this.collection.steps.flat().filter(({ series }) => styles[series]?.shown);
    const boxes = shown.map(extentOf).filter((box) => box !== undefined);
    return boxes.length > 0 ? boxRound(boxes) : this.collection.bounds;
  }

  /**
   * @param {Part[]} parts
   * @param {Choices} choices
   * @returns {Actor[]}
   */
  #cast(parts, { styles, coloring }) {
    const wanted = coloring?.axis === undefined ? coloring?.name : undefined;
    return parts
      .map((part) => ({ part, style: styles[part.surface.series] }))
      .filter(({ style }) => style?.shown && style.opacity > 0)
      .sort((a, b) => a.style.place - b.style.place)
      .map(({ part, style }) => ({
        part,
        name: style.name || nameOf(this.#layout, part.surface),
        color: partsOf(style.color),
        opacity: style.opacity,
        attribute: part.surface.listing.attributes.findIndex(({ name }) => name === wanted),
      }));
  }

  /**
   * @param {Choices} choices
   * @param {number[]} values the least and the greatest
   */
  #scaleFor(choices, values) {
    const { colormap, log, coloring } = choices;
    const range = this.#layout.fitRange({ colormap, log, range: values });
    const chosen = choices.range.map((end, k) => (Number.isNaN(end) ? range[k] : end));
    const rangeFault = coloring && !coloring.categorical ? faultOf(chosen, choices, values[1]) : "";
    const linear = { colormap, log: false, range: values };
    const scale =
      log && Number.isNaN((rangeFault ? range : chosen)[0])
        ? { ...linear, range: this.#layout.fitRange(linear) }
        : { colormap, log, range: rangeFault ? range : chosen };
    return { scale, range, rangeFault };
  }

  /**
   * @param {Scale} scale
   * @param {boolean} numbered
   */
  #shadesOf(scale, numbered) {
    const key = JSON.stringify([scale, numbered]);
    if (key === this.#shades.key) return this.#shades.bytes;
    const colors = this.#layout
      .shades(scale, SHADES)
      .map((shade, k) => (numbered && k < SHADES ? this.#layout.swatch(k) : shade));
    this.#shades = { key, bytes: Uint8Array.from(colors.flatMap((color) => [...color, 255])) };
    return this.#shades.bytes;
  }

  /** @param {Surface | undefined} surface */
  #momentOf(surface) {
    if (!surface) return "";
    const { date, time, step } = surface.listing;
    if (date) return date;
    if (!Number.isNaN(time)) return `t = ${this.#layout.label(time, 7)}`;
    return this.collection.steps.some(([other]) => other.listing.step !== 0) ? `step ${step}` : "";
  }
}
