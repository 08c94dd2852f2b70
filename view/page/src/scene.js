// The picture: the surfaces as the form and the camera have them, in their axes.
import { areSame, pixelRowsOf } from "./camera.js";
import { complain, element, make } from "./dom.js";
import { Composer } from "./figure.js";
import { probe } from "./probe.js";
import { showReading } from "./readout.js";
import { Renderer } from "./renderer.js";
import { Rig } from "./rig.js";
import { drawStrokes } from "./strokes.js";

/**
 * @typedef {import("./collection.js").Collection} Collection
 * @typedef {import("./figure.js").Part} Part
 * @typedef {import("./figure.js").Scene} Scene
 * @typedef {import("./renderer.js").Tile} Tile
 * @typedef {{width: number, height: number}} Size
 */

/** In milliseconds. For so long after a gesture, pictures are drafts with fewer samples. */
const HURRY = 150;

/** A picture of more pixels is not supersampled. */
const MOST_FINE_PIXELS = 2 ** 21;

/** How fast the camera orbits by itself, as if dragged by so many pixels in a millisecond. */
const ORBIT_SPEED = -0.06;

/** @param {Part} part */
const contentsOf = ({ surface, shapes, wires, box }) => [surface, String(box), shapes.length, ...shapes, ...wires];

/**
 * Puts a tile of the surfaces between the flat parts of the figure.
 * @param {HTMLCanvasElement} canvas
 * @param {Scene} scene
 * @param {Tile} tile
 * @param {CanvasImageSource} surfaces
 */
export function paintTile(canvas, { under, over }, tile, surfaces) {
  const { left, top, ratio, width, height } = tile;
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.setTransform(ratio, 0, 0, ratio, -left * ratio, -top * ratio);
  drawStrokes(context, under);
  context.drawImage(surfaces, left, top, width / ratio, height / ratio);
  drawStrokes(context, over);
  return context;
}

export class Picture {
  #canvas = element("picture", HTMLCanvasElement);
  #orbiting = element("orbit", HTMLInputElement);
  /** @type {Composer | undefined} */
  #composer;
  /** @type {Part[]} */
  #parts = [];
  /** @type {import("./figure.js").Setting | undefined} */
  #setting;
  /** @type {Scene | undefined} */
  #scene;
  /** @type {{scene: Scene, tile: Tile, draft: boolean} | undefined} what the easel holds */
  #drawn;
  /** @type {Size | undefined} of a file that is being saved, which has the renderer meanwhile */
  #lent;
  /** @type {import("./probe.js").Reading | undefined} */
  #reading;
  #movedAt = -Infinity;
  #turnedAt = 0;
  #form;
  #onStale;

  /**
   * @param {import("./form.js").Form} form
   * @param {() => void} onStale asks for a call of `draw`
   */
  constructor(form, onStale) {
    const easel = make("canvas"); // out of sight, so that the page need not wait while it is drawn on
    const context = easel.getContext("webgl2", { antialias: false, depth: false, preserveDrawingBuffer: true });
    if (!context)
      throw new Error(
        "this browser has no WebGL 2, or it is switched off. The command isowave render draws without it",
      );
    this.context = context;
    this.renderer = new Renderer(context);
    this.rig = new Rig(form.start, (viewpoint) => this.sceneOf(this.size, viewpoint).camera);
    this.#form = form;
    this.#onStale = onStale;
    easel.addEventListener("webglcontextlost", (event) => {
      event.preventDefault();
      complain("The graphics card gave up, perhaps for want of memory. Try less detail, or reload the page.");
    });
    easel.addEventListener("webglcontextrestored", () => {
      this.renderer = new Renderer(context);
      this.#spoil();
    });
    element("controls").addEventListener("input", () => this.#restyle());
    new ResizeObserver(() => this.#spoil()).observe(this.#canvas);
  }

  /** @returns {Size} in the page's pixels */
  get size() {
    return { width: this.#canvas.clientWidth || 1, height: this.#canvas.clientHeight || 1 };
  }

  get collection() {
    return this.#composer?.collection;
  }

  /** @param {Collection} collection */
  stage(collection) {
    if (this.#form.stage(collection, false)) this.rig.moveHome();
    this.#composer = new Composer(this.#form.layout, collection);
    this.#parts = [];
    this.#restyle();
  }

  /** @param {Collection} collection the last one, with more in it */
  extend(collection) {
    this.#form.stage(collection, true);
    if (this.#composer) this.#composer.collection = collection;
    this.#restyle();
  }

  /** @param {Part[]} parts */
  show(parts) {
    if (areSame(parts.flatMap(contentsOf), this.#parts.flatMap(contentsOf))) return;
    const before = this.#setting;
    this.#parts = parts;
    this.#setting = this.#scene = undefined;
    if (!parts.some(({ surface }) => surface === this.#reading?.actor.part.surface)) this.#reading = undefined;
    if (before?.tight && !areSame(before.box, this.sceneOf(this.size).box)) this.#onStale();
  }

  /** Whether the colour range or the axes' box follows the surfaces' extent. Call it only once a collection is staged. */
  get followsExtent() {
    const { tight, coloring, choices } = this.#settingNow();
    return tight || (coloring?.axis !== undefined && choices.range.some(Number.isNaN));
  }

  /** Call it when surfaces have been measured. */
  remeasure() {
    this.#setting = undefined;
    this.#spoil();
  }

  /**
   * What can be seen, for the choice of levels. Call it only once a collection is staged.
   * @returns {import("./decoder.js").Sight}
   */
  view() {
    const scene = this.#lent ? this.sceneOf(this.#lent) : (this.#scene ??= this.sceneOf(this.size));
    const { camera, width, height, copies, clips, cutaway, coloring } = scene;
    return { rows: pixelRowsOf(camera), width, height, copies, planes: clips, cutaway, coloured: Boolean(coloring) };
  }

  /**
   * Call it only once a collection is staged.
   * @param {Size} size text of a chosen height grows with it, from that on the screen
   * @returns {Scene}
   */
  sceneOf(size, viewpoint = this.rig.viewpoint) {
    const composer = /** @type {Composer} */ (this.#composer);
    const setting = this.#settingNow();
    const growth = Math.min(size.width / this.size.width, size.height / this.size.height);
    return composer.compose(setting, viewpoint, { ...size, fontSize: Math.round(growth * setting.choices.fontSize) });
  }

  /**
   * Stops drawing on the screen, so that the renderer can serve for a picture of another size; without one, goes on.
   * @param {Size} [size]
   */
  lend(size) {
    this.#lent = size;
    this.#spoil();
  }

  /**
   * Call it when the rig has changed.
   * @param {boolean} dragging whether more changes are likely to follow at once
   */
  follow(dragging) {
    if (dragging) this.#movedAt = performance.now();
    else this.#setting = undefined;
    this.#spoil();
  }

  /**
   * Shows the place and values of the point there, if there is one.
   * @param {number} x
   * @param {number} y
   */
  read(x, y) {
    if (!this.#drawn) return;
    this.#reading = probe(this.#drawn.scene, x, y);
    showReading(this.#reading, this.#drawn.scene);
  }

  /** @returns {import("./pacer.js").Frame | undefined} nothing if the picture would be the same */
  draw() {
    if (!this.#composer || this.#lent || this.context.isContextLost()) return undefined;
    if (this.#orbiting.checked) this.#turn();
    const scene = (this.#scene ??= this.sceneOf(this.size));
    const draft = performance.now() < this.#movedAt + HURRY;
    const stale = this.#drawn?.scene !== scene || (this.#drawn.draft && !draft);
    if (stale || !this.#drawn) this.#drawn = { scene, tile: this.#tileOf(scene, draft), draft };
    if (!stale && !draft && this.renderer.finished) return undefined;
    if (stale) this.#form.follow(scene);
    const { tile } = this.#drawn;
    const triangles = stale ? this.renderer.begin(scene, tile) : this.renderer.proceed();
    const present = () => {
      if (this.#lent) return;
      if (stale || triangles > 0) this.#present(scene, tile);
      if (draft || !this.renderer.finished || this.#orbiting.checked) this.#onStale();
    };
    return { triangles, present };
  }

  /**
   * @param {Size} size
   * @param {boolean} draft
   * @returns {Tile}
   */
  #tileOf(size, draft) {
    const most = (this.context.getParameter(this.context.MAX_TEXTURE_SIZE) - 2) / Math.max(size.width, size.height);
    const ratio = Math.min(devicePixelRatio, 2, most);
    const [width, height] = [size.width, size.height].map((side) => Math.max(Math.round(side * ratio), 1));
    const fine = !draft && width * height <= MOST_FINE_PIXELS && 2 * ratio <= most;
    return { left: 0, top: 0, ratio, width, height, fineness: fine ? 2 : 1 };
  }

  /**
   * @param {Scene} scene
   * @param {Tile} tile
   */
  #present(scene, tile) {
    paintTile(this.#canvas, scene, tile, this.context.canvas);
    const texts = [...scene.under, ...scene.over].filter(({ text }) => text);
    this.#canvas.replaceChildren(...texts.map(({ text }) => make("span", text))); // for screen readers
    showReading(this.#reading, scene);
    this.#canvas.dispatchEvent(new Event("drawn"));
  }

  #settingNow() {
    return (this.#setting ??= /** @type {Composer} */ (this.#composer).set(this.#parts, this.#form.choices, this.rig.fit));
  }

  #spoil() {
    this.#scene = undefined;
    element("perspective", HTMLInputElement).checked = !this.rig.viewpoint.parallel;
    this.#onStale();
  }

  #restyle() {
    this.#setting = this.#reading = undefined;
    this.#spoil();
  }

  #turn() {
    const now = performance.now();
    this.rig.orbit(ORBIT_SPEED * Math.min(now - this.#turnedAt, 200), 0);
    this.#turnedAt = now;
    this.#scene = undefined;
  }
}
