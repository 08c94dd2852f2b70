// One step on its way to the picture: its picks for the view, what they still need, and the parts to draw meanwhile.
import { boxRound } from "./camera.js";
import { picksOf } from "./decoder.js";
import { complain } from "./dom.js";
import { coversOf, nearestPicks, piecesAtCracks, wishesOf } from "./plan.js";
import { joinNormals } from "./shape.js";
import { keyOf } from "./store.js";

/**
 * @typedef {import("./collection.js").Surface} Surface
 * @typedef {import("./shape.js").Shape} Shape
 * @typedef {import("./store.js").Decoded} Decoded
 * @typedef {{sight: import("./decoder.js").Sight, level: number, base: boolean, playing: boolean}} Question
 * @typedef {import("./figure.js").Part} Part
 */

/** Of a mesh, or of a surface that has no coarser form. */
export const MOST_TRIANGLES = 8e6;

/** @param {Surface} surface */
export const packedOf = ({ source, listing, salvaging, labels }) => ({ source, listing, salvaging, labels });

export class Feed {
  /** @type {Part[] | undefined} */
  parts;
  /** Whether the parts have no holes. */
  whole = false;
  /** @type {Question | undefined} that the picks answer */
  answered;
  /** Estimated, of the picks. */
  triangles = 0;
  /** @type {import("./plan.js").Wish[]} the most urgent first */
  wishes = [];
  /** @type {Set<string>} the keys of all wishes */
  wished = new Set();
  /** @type {Set<string>} and of those that are not met yet */
  lacking = new Set();
  /** Whether the parts are older than the pieces or the picks. */
  stale = false;
  /** @type {import("./decoder.js").Pick[]} */
  #picks = [];
  /** @type {string[]} by surface */
  #problems = [];
  #complete = false;
  /** Of the budget; less once the estimates have proved too low. */
  #trust = 1;
  #budget = 0;
  /** @type {{pieces: Decoded[], stitches: Shape | undefined, joined: boolean}[]} by surface */
  #drawn = [];
  #pool;
  #store;

  /**
   * @param {Surface[]} surfaces
   * @param {import("./pool.js").Pool} pool
   * @param {import("./store.js").Store} store
   */
  constructor(surfaces, pool, store) {
    this.surfaces = surfaces;
    this.#pool = pool;
    this.#store = store;
  }

  /**
   * @param {Question} question
   * @param {number} budget of triangles
   */
  async choose(question, budget) {
    const detail = await this.#pool.ask("choose", {
      surfaces: this.surfaces.map(packedOf),
      finest: question.level,
      sight: question.sight,
      triangles: budget * this.#trust,
    });
    const picks = picksOf(detail);
    const excessive = picks.every(({ split }) => !split) && detail.triangles > MOST_TRIANGLES;
    this.#picks = excessive ? nearestPicks(picks, MOST_TRIANGLES) : picks;
    if (this.#picks.length < picks.length)
      complain("Even the coarsest form is too large, so only the picture's middle is drawn. Zoom in, or pan.");
    this.#complete = detail.complete > 0 && this.#picks.length === picks.length;
    this.#problems = detail.problems;
    this.#budget = budget;
    this.triangles = detail.triangles;
    this.answered = question;
    this.wish();
  }

  /**
   * Leaves the parts as they are, marked as damaged.
   * @param {Question | undefined} question
   * @param {string} damaged
   */
  giveUp(question, damaged) {
    const parts = this.parts ?? this.surfaces.map((surface) => ({ surface, shapes: [], wires: [] }));
    this.parts = parts.map((part) => ({ ...part, damaged }));
    Object.assign(this, { answered: question, wishes: [], lacking: new Set(), stale: false, whole: true });
  }

  /** Call it again when a piece has failed. */
  wish() {
    this.wishes = wishesOf(this.#store, this.surfaces, this.#picks, this.answered?.base ?? false);
    this.wished = new Set(this.wishes.map(({ key }) => key));
    this.lacking = new Set();
    for (const key of this.wished) {
      const slot = this.#store.get(key);
      if (slot?.decoded) this.#store.set(key, slot);
      else this.lacking.add(key);
    }
    this.stale = true;
  }

  /** Brings the parts up to date. They change only together with their stitches. */
  async assemble() {
    const final = this.lacking.size === 0;
    const drawn = new Set(this.#drawn.flatMap(({ pieces }) => pieces));
    const covers = coversOf(this.#store, this.surfaces, this.#picks, drawn);
    this.stale = false;
    for (const [k, { pieces }] of covers.entries()) {
      const same = pieces.length === this.#drawn[k]?.pieces.length && pieces.every((piece) => drawn.has(piece));
      if (!same) this.#drawn[k] = { pieces, stitches: await this.#stitch(this.surfaces[k], pieces), joined: false };
    }
    this.parts = covers.map(({ patches }, k) => this.#partOf(k, patches, final));
    this.whole = final || covers.every(({ whole }) => whole);
    this.#checkEstimates();
  }

  /**
   * @param {Surface} surface
   * @param {Decoded[]} pieces
   */
  #stitch(surface, pieces) {
    const rims = piecesAtCracks(pieces).map(({ rim }) => rim);
    return rims.length > 0 ? this.#pool.ask("stitch", { surface: packedOf(surface), rims }) : undefined;
  }

  /**
   * @param {number} k
   * @param {Shape[]} patches
   * @param {boolean} final
   * @returns {Part}
   */
  #partOf(k, patches, final) {
    const [surface, drawn] = [this.surfaces[k], this.#drawn[k]];
    const shapesNow = () => [...drawn.pieces.map(({ shape }) => shape), ...(drawn.stitches ? [drawn.stitches] : [])];
    if (final && !drawn.joined) {
      const joined = joinNormals(shapesNow());
      for (const [p, piece] of drawn.pieces.entries()) piece.shape = joined[p];
      Object.assign(drawn, { stitches: joined.at(drawn.pieces.length), joined: true });
    }
    const shapes = [...shapesNow(), ...patches];
    this.#measure(surface, shapes, final);
    const leaves = this.#picks.filter((pick) => pick.surface === k && !pick.split);
    const slotAt = (/** @type {typeof leaves[0]} */ pick, level = pick.level) =>
      this.#store.get(keyOf(surface, pick, level));
    const bases = this.answered?.base ? leaves.filter(({ tier }) => tier === 0) : [];
    const failure = this.#problems[k] || leaves.map((pick) => slotAt(pick)?.failure).find((text) => text);
    surface.flawed ||= Boolean(failure);
    if (failure && !surface.problem)
      complain(`${surface.name}: ${failure}. Parts of the surface are coarse or missing.`, surface.name);
    return {
      surface,
      shapes,
      wires: bases.flatMap((pick) => slotAt(pick, 0)?.decoded?.shape ?? []),
      box: surface.box,
      damaged: surface.problem || failure || "",
    };
  }

  /**
   * The box starts afresh only once, since the camera may follow it, and the levels follow the camera.
   * @param {Surface} surface
   * @param {Shape[]} shapes
   * @param {boolean} final
   */
  #measure(surface, shapes, final) {
    const boxes = shapes.map(({ box }) => Array.from(box)).filter((box) => box[0] <= box[3]);
    const level = final && this.#complete && !this.answered?.playing ? this.answered?.level : undefined;
    if (surface.box && (level === undefined || level === surface.boxLevel)) boxes.push(surface.box);
    surface.boxLevel = level ?? surface.boxLevel;
    if (boxes.length > 0) surface.box = boxRound(boxes);
  }

  /** The triangles are estimated from bytes, of which smooth parts have few. */
  #checkEstimates() {
    let triangles = 0;
    for (const pick of this.#picks.filter(({ split }) => !split)) {
      const slot = this.#store.get(keyOf(this.surfaces[pick.surface], pick, pick.level));
      triangles += (slot?.decoded?.shape.triangles.length ?? 0) / 3;
    }
    if (triangles <= 1.3 * this.#budget || this.triangles > this.#budget * this.#trust || this.#trust < 0.05) return;
    this.#trust *= 0.6;
    this.answered = undefined;
  }
}
