// Keeps the decoding and the picture in line with the controls.
import { complain, dismissComplaints, element, messageOf } from "./dom.js";
import { needOf } from "./labels.js";
import { fetchList, Library } from "./library.js";
import { Loader } from "./loader.js";
import { formatCount } from "./numbers.js";
import { Pacer } from "./pacer.js";
import { Panel } from "./panel.js";
import { Picture } from "./scene.js";
import { Survey } from "./survey.js";

/**
 * @typedef {import("./collection.js").Collection} Collection
 * @typedef {import("./embedded.js").Input} Input
 * @typedef {import("./panel.js").Start} Start
 */

/** In milliseconds: how long the last step stays in the picture while the next is unfinished. */
const LONGEST_WAIT = 400;

/** Between two looks at a server's list. */
const POLLING_PAUSE = 2000;

/** A step that comes no later than this is in time, even at a rate that the screen can barely show. */
const LEAST_GRACE = 40;

const STEPS_AHEAD = 3;

/** @param {string} text empty to leave it as it is */
function setStatus(text) {
  const status = element("status");
  if (text && text !== status.textContent) status.textContent = text;
}

export class Viewer {
  /** @type {Panel | undefined} */
  #panel;
  /** @type {Library | undefined} the last that was opened */
  #library;
  /** @type {{step: number, feed: import("./feed.js").Feed, parts: import("./figure.js").Part[]} | undefined} */
  #shown;
  /** @type {Library | undefined} that of what shows */
  #staged;
  #listing = false;
  /** How many requests for labels are under way. */
  #labelling = 0;
  /** Why what shows may be out of date, or empty. */
  #lapse = "";
  #playing = false;
  #changedAt = -Infinity;
  #form;
  #pool;
  #loader;
  #survey;
  #pacer;

  /**
   * @param {import("./pool.js").Pool} pool
   * @param {import("./form.js").Form} form
   */
  constructor(pool, form) {
    this.#form = form;
    this.#pool = pool;
    this.#loader = new Loader(pool, {
      onProgress: (urgent) => this.#report(urgent),
      onReplaced: (surfaces) => this.#library?.doubt(surfaces),
    });
    this.#survey = new Survey(pool, () => (this.#survey.progress < 1 ? this.#tell() : this.picture.remeasure()));
    this.picture = new Picture(form, () => this.#redraw());
    this.#pacer = new Pacer(this.picture.context, () => this.#draw());
  }

  /**
   * Replaces what is shown, unless the files hold nothing to show. A server's list is followed until the next call.
   * @param {Input[] | URL} files
   * @param {Start} start
   */
  async open(files, start) {
    const library = (this.#library = new Library(this.#pool));
    this.#listing = true;
    dismissComplaints();
    this.#report(false);
    for (let staged = false; ;) {
      const { collection, lapse } = await this.#list(library, files);
      if (library !== this.#library) return;
      if (lapse !== this.#lapse) this.#redraw();
      this.#lapse = lapse;
      if (collection) this.#staged = library;
      if (collection && staged) this.#extend(collection);
      else if (collection) this.#stage(collection, start);
      staged ||= collection !== undefined;
      const changed = collection || this.#listing;
      this.#listing = false;
      if (changed) this.change();
      if (!(files instanceof URL) || files.protocol === "file:") return;
      await new Promise((resolve) => setTimeout(resolve, POLLING_PAUSE));
    }
  }

  /** Call it whenever a control has changed. */
  change() {
    this.#changedAt = performance.now();
    this.#panel?.describe();
    this.#relabel();
    this.#aim();
    this.#report(true);
  }

  /** @param {boolean} [playing] else the opposite of now */
  play(playing = !this.#playing) {
    this.#playing = playing && !element("player").hidden;
    element("play").textContent = this.#playing ? "Pause" : "Play";
    this.change();
  }

  /** Resolves once the picture has all that it needs. */
  async settled() {
    while (document.body.ariaBusy === "true") await new Promise((resolve) => requestAnimationFrame(resolve));
  }

  /**
   * A server that was there may come back, as a tunnel does, so only the first failure gets a message.
   * @param {Library} library
   * @param {Input[] | URL} files
   * @returns {Promise<{collection?: Collection, lapse: string}>}
   */
  async #list(library, files) {
    try {
      const inputs = files instanceof URL ? await fetchList(files) : files;
      return { collection: await library.update(inputs), lapse: inputs.length === 0 ? "the files are gone" : "" };
    } catch (error) {
      if (this.#listing) complain(`The files cannot be listed: ${messageOf(error)}.`);
      return { lapse: messageOf(error) };
    }
  }

  /**
   * @param {Collection} collection
   * @param {Start} start
   */
  #stage(collection, start) {
    this.#loader.forget();
    this.#shown = undefined;
    this.picture.stage(collection);
    this.#panel = new Panel(collection, this.#form, start);
    this.play(false);
  }

  /**
   * The last step gives way to a new last one, and any other stays.
   * @param {Collection} collection
   */
  #extend(collection) {
    const panel = /** @type {Panel} */ (this.#panel);
    const before = this.picture.collection?.steps ?? [];
    const { steps } = collection;
    const same = steps.findIndex((surfaces) => surfaces.some((surface) => before[panel.step].includes(surface)));
    const follows = panel.step === before.length - 1 && !this.#playing;
    const step = follows ? steps.length - 1 : same < 0 ? Math.min(panel.step, steps.length - 1) : same;
    this.picture.extend(collection);
    panel.extend(collection);
    panel.advance(step + steps.length - panel.step);
    if (this.#shown) this.#shown.step = Math.min(this.#shown.step, steps.length - 1);
    this.play(this.#playing);
  }

  async #relabel() {
    const [library, need] = [this.#staged, needOf(this.#form.coloring)];
    if (!library || library.labelling === need) return;
    this.#labelling++;
    const collection = await library.label(need).finally(() => this.#labelling--);
    if (library === this.#staged && library.labelling === need) this.#extend(collection);
    else this.#redraw();
  }

  #aim() {
    const panel = this.#panel;
    if (!panel) return;
    const steps = Array.from({ length: this.#playing ? STEPS_AHEAD + 1 : 1 }, (_, ahead) => panel.surfaces(ahead));
    this.#loader.want(steps, { sight: this.picture.view(), ...panel.choice, playing: this.#playing });
    this.#survey.want(this.#toSurvey());
  }

  /** The picture comes first. One that holds all of the only step has measured it. */
  #toSurvey() {
    const steps = this.picture.collection?.steps ?? [];
    const [feed] = this.#loader.feeds;
    if (!this.picture.followsExtent || !(this.#playing || this.#loader.isDone(feed))) return [];
    return steps.length > 1 ? steps.flat() : feed.surfaces.filter(({ boxLevel }) => boxLevel === undefined);
  }

  /** @param {boolean} urgent */
  #report(urgent) {
    this.#tell();
    this.#redraw(urgent);
  }

  #tell() {
    if (!this.#playing) setStatus(this.#progress());
  }

  #redraw(urgent = true) {
    document.body.ariaBusy = "true";
    this.#pacer.request(urgent);
  }

  /** @returns {import("./pacer.js").Frame} */
  #draw() {
    const panel = this.#panel;
    if (panel && this.#playing) this.#advance(panel);
    this.#aim();
    const waiting = panel ? this.#chooseParts(panel) : false;
    const shown = this.#shown;
    this.picture.show(shown?.parts ?? []);
    const frame = this.picture.draw();
    const done =
      !this.#listing &&
      this.#labelling === 0 &&
      this.#survey.progress === 1 &&
      this.#loader.feeds.slice(0, 1).every((feed) => this.#loader.isDone(feed));
    const summary = done || this.#playing ? this.#summary() : "";
    if (waiting || this.#playing) this.#redraw();
    const present = () => {
      frame?.present();
      if (shown) panel?.caption(shown.step, shown.parts);
      setStatus((this.#playing ? this.#delay() : this.#progress()) || summary);
      document.body.ariaBusy = String(this.#pacer.wanted || !done);
    };
    return { triangles: frame?.triangles ?? 0, present };
  }

  /**
   * Playing skips no step. One that is late is shown as coarse as it is, and those after it get fewer triangles.
   * @param {Panel} panel
   */
  #advance(panel) {
    const interval = 1000 / Number(element("rate", HTMLSelectElement).value);
    const [next, grace] = [this.#loader.feeds[1], Math.max(interval / 4, LEAST_GRACE)];
    const late = performance.now() - this.#changedAt - interval;
    if (late < 0 || !next.whole || (next.lacking.size > 0 && late < grace)) return;
    this.#loader.pace(late < grace);
    panel.advance(1);
    this.change();
    this.#changedAt -= Math.min(late, interval / 2);
  }

  /**
   * @param {Panel} panel
   * @returns {boolean} whether the former step stays for now
   */
  #chooseParts(panel) {
    const [feed] = this.#loader.feeds;
    const ready = this.#playing ? feed.whole : this.#loader.isDone(feed);
    const waiting =
      !ready &&
      this.#shown !== undefined &&
      this.#shown.feed !== feed &&
      performance.now() < this.#changedAt + LONGEST_WAIT;
    if (!waiting && feed.parts) this.#shown = { step: panel.step, feed, parts: feed.parts };
    return waiting;
  }

  #delay() {
    return this.#loader.delay && `Waiting: ${this.#lapse || this.#loader.delay}…`;
  }

  /** What is being done, or nothing if all that is needed is decoded. */
  #progress() {
    const feed = this.#loader.feeds.at(0);
    if (this.#listing) return "Opening…";
    const measured = this.#survey.progress;
    if (!feed || (feed.lacking.size === 0 && feed.answered))
      return measured < 1 ? `Measuring… ${Math.floor(100 * measured)} %` : "";
    return this.#delay() || `Decoding… ${Math.floor(100 - (100 * feed.lacking.size) / feed.wished.size) || 0} %`;
  }

  /** What is in the picture. */
  #summary() {
    const parts = this.#shown?.parts ?? [];
    if (parts.length === 0) return "Nothing to show";
    const lapse = this.#lapse && `; ${this.#lapse}`;
    if (parts.every(({ surface }) => surface.listing.pieces === 0)) return `The surface is empty${lapse}`;
    const corners = parts.flatMap(({ shapes }) => shapes).reduce((sum, shape) => sum + shape.triangles.length, 0);
    return `${formatCount(corners / 3)} triangles${parts.some(({ damaged }) => damaged) ? ", damaged" : ""}${lapse}`;
  }
}
