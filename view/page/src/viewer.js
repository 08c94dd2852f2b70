// Keeps the decoding and the picture in line with the controls.
import { collect } from "./collection.js";
import { complain, dismissComplaints, element, messageOf } from "./dom.js";
import { Loader } from "./loader.js";
import { formatCount } from "./numbers.js";
import { Pacer } from "./pacer.js";
import { Panel } from "./panel.js";
import { bestShapes, neededLayers, previewLayers } from "./plan.js";
import { Picture } from "./scene.js";

/** How long the last step stays in the picture while the next has holes, in milliseconds. */
const LONGEST_WAIT = 400;
const STEPS_AHEAD = 3;

/** @param {string} text empty to leave it as it is */
function setStatus(text) {
  const status = element("status");
  if (text && text !== status.textContent) status.textContent = text;
}

export class Viewer {
  /** @type {Panel | undefined} */
  #panel;
  /** @type {import("./figure.js").Part[]} */
  #parts = [];
  #opening = 0;
  #listing = false;
  #playing = false;
  #changedAt = -Infinity;
  #form;
  #pool;
  #loader;
  #pacer;

  /**
   * @param {import("./pool.js").Pool} pool
   * @param {import("./form.js").Form} form
   */
  constructor(pool, form) {
    this.#form = form;
    this.#pool = pool;
    this.#loader = new Loader(pool, (layer) => this.#refresh(layer.complete));
    this.picture = new Picture(form, () => this.#redraw());
    this.#pacer = new Pacer(this.picture.context, () => this.#draw());
  }

  /**
   * Replaces what is shown, unless the files hold nothing to show.
   * @param {import("./embedded.js").Input[]} inputs
   * @param {import("./panel.js").Start} start
   */
  async open(inputs, start) {
    const opening = ++this.#opening;
    this.#listing = true;
    dismissComplaints();
    this.#refresh(false);
    const files = await Promise.all(inputs.map((input) => this.#list(input)));
    const surfaces = files.flatMap((file) => file.surfaces);
    const timeline = await this.#order(surfaces);
    if (opening !== this.#opening) return;
    this.#listing = false;
    if (timeline.length > 0) {
      const collection = collect(surfaces, timeline);
      this.#loader.forget();
      this.#parts = [];
      this.picture.stage(collection);
      this.#panel = new Panel(collection, this.#form, start);
      this.play(false);
    }
    this.change();
  }

  /** Call it whenever a control has changed. */
  change() {
    this.#changedAt = performance.now();
    this.#panel?.describe();
    this.#refresh();
  }

  /** @param {boolean} [playing] else the opposite of now */
  play(playing = !this.#playing) {
    this.#playing = playing && !element("player").hidden;
    element("play").textContent = this.#playing ? "Pause" : "Play";
    this.#refresh();
  }

  /** Resolves once the picture has all that it needs. */
  async settled() {
    while (document.body.ariaBusy === "true") await new Promise((resolve) => requestAnimationFrame(resolve));
  }

  /** @param {import("./embedded.js").Input} input */
  async #list({ name, content, levels }) {
    try {
      const { surfaces, problem } = await this.#pool.list(content);
      const meant = levels !== undefined && surfaces.length > 0;
      if (meant) surfaces[0].listing.levels = levels;
      else if (problem) complain(`${name}: ${problem}.${surfaces.length > 0 ? " The page shows what is there." : ""}`);
      return { surfaces: surfaces.map((surface) => ({ ...surface, name, series: 0 })) };
    } catch (error) {
      complain(`${name} cannot be read: ${messageOf(error)}`);
      return { surfaces: [] };
    }
  }

  /** @param {import("./collection.js").Surface[]} surfaces */
  async #order(surfaces) {
    try {
      return surfaces.length > 0 ? await this.#pool.timeline(surfaces) : [];
    } catch (error) {
      complain(`The surfaces cannot be put in order: ${messageOf(error)}.`);
      return [];
    }
  }

  /** @param {number} ahead of the chosen step */
  #needed(ahead) {
    const panel = this.#panel;
    return panel?.surfaces(ahead).flatMap((surface) => neededLayers(this.#loader, surface, panel.choice)) ?? [];
  }

  #refresh(urgent = true) {
    const panel = this.#panel;
    if (panel && this.#playing) {
      this.#loader.want(Array.from({ length: STEPS_AHEAD + 1 }, (_, ahead) => this.#needed(ahead)).flat());
    } else if (panel) {
      const previews = panel.surfaces(0).flatMap((surface) => previewLayers(this.#loader, surface, panel.choice.level));
      this.#loader.want([...previews, ...this.#needed(0)]);
    }
    setStatus(this.#progress());
    this.#redraw(urgent);
  }

  #redraw(urgent = true) {
    document.body.ariaBusy = "true";
    this.#pacer.request(urgent);
  }

  /** @returns {import("./pacer.js").Frame} */
  #draw() {
    const panel = this.#panel;
    if (panel && this.#playing) this.#advance(panel);
    const waiting = panel ? this.#chooseParts(panel) : false;
    const [parts, step] = [this.#parts, waiting ? undefined : panel?.step];
    this.picture.show(parts);
    const frame = this.picture.draw();
    const summary = this.#progress() ? "" : this.#summary();
    if (waiting || this.#playing) this.#redraw();
    const present = () => {
      frame?.present();
      if (step !== undefined) panel?.caption(step, parts);
      setStatus(this.#progress() || summary);
      document.body.ariaBusy = String(this.#pacer.wanted || !summary);
    };
    return { triangles: frame?.triangles ?? 0, present };
  }

  /**
   * Playing skips no step, and waits for one that is not decoded yet.
   * @param {Panel} panel
   */
  #advance(panel) {
    const due = this.#changedAt + 1000 / Number(element("rate", HTMLSelectElement).value);
    if (performance.now() < due || !this.#needed(1).every((layer) => layer.complete)) return;
    panel.advance(1);
    this.change();
  }

  /**
   * @param {Panel} panel
   * @returns {boolean} whether the former parts stay for now
   */
  #chooseParts(panel) {
    const { level, base } = panel.choice;
    const parts = panel.surfaces(0).map((surface) => ({
      surface,
      shapes: bestShapes(this.#loader, surface, level).filter((shape) => shape !== undefined),
      wires: base ? this.#loader.layer(surface, 0).shapes.filter((shape) => shape !== undefined) : [],
    }));
    /** @param {import("./figure.js").Part} part */
    const whole = ({ surface }) => this.#loader.layer(surface, level).complete;
    const holes = parts.some((part) => !whole(part) && part.shapes.length < part.surface.listing.pieces);
    const waiting = holes && this.#parts.some(whole) && performance.now() < this.#changedAt + LONGEST_WAIT;
    if (!waiting) this.#parts = parts;
    return waiting;
  }

  /** What is being done, or nothing if all that is needed is decoded. */
  #progress() {
    const needed = this.#needed(0);
    const pieces = needed.reduce((sum, layer) => sum + layer.surface.listing.pieces, 0);
    const finished = needed.reduce((sum, layer) => sum + layer.finished, 0);
    if (this.#listing) return "Opening…";
    return finished < pieces ? `Decoding… ${Math.floor((100 * finished) / pieces)} %` : "";
  }

  /** What is in the picture. */
  #summary() {
    if (this.#parts.length === 0) return "Nothing to show";
    if (this.#parts.every(({ surface }) => surface.listing.pieces === 0)) return "The surface is empty";
    const corners = this.#parts.flatMap(({ shapes }) => shapes).reduce((sum, shape) => sum + shape.triangles.length, 0);
    return `${formatCount(corners / 3)} triangles`;
  }
}
