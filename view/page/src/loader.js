// Decodes what the view needs most, piece by piece, for the chosen step and those that are to be played next.
import { complain, messageOf } from "./dom.js";
import { Feed, MOST_TRIANGLES, packedOf } from "./feed.js";
import { isMesh } from "./figure.js";
import { mayPass, RETRY_PAUSE } from "./pool.js";
import { Store } from "./store.js";

/**
 * @typedef {import("./collection.js").Surface} Surface
 * @typedef {import("./feed.js").Question} Question
 */

/** A triangle takes about 30 bytes, 2 more for each attribute, and as much again on the graphics card. */
const BUDGET = { triangles: 3e6, bytes: 110e6 };

/** The budget of triangles while playing: at first, and its limits. */
const PLAYING = { first: 7e5, least: 1e3, most: 1e6 };

/** A decoder needs over 100 bytes for each triangle, so no more are decoded at once. */
const MOST_IN_WORK = 1e6;

/** In milliseconds, between two pictures that only show progress. */
const PARTS_PAUSE = 150;

/** Pieces this near to the picture, as a share of its size, are there when the camera moves. */
const MARGIN = 0.08;

/** @param {import("./decoder.js").Sight} sight */
function withMargin({ rows, width, height, ...rest }) {
  const shifts = [MARGIN * width, MARGIN * height, 0, 0];
  return {
    ...rest,
    rows: rows.map((value, k) => value + shifts[k >> 2] * rows[8 + (k % 4)]),
    width: width + 2 * shifts[0],
    height: height + 2 * shifts[1],
  };
}

/**
 * A mesh is one piece, so no zoom would bring a level of it within the budget.
 * @param {Surface[]} surfaces
 */
function budgetFor(surfaces) {
  const attributes = Math.max(0, ...surfaces.map(({ listing }) => listing.attributes.length));
  return surfaces.every(isMesh) ? MOST_TRIANGLES : Math.min(BUDGET.triangles, BUDGET.bytes / (30 + 2 * attributes));
}

export class Loader {
  /** @type {Feed[]} the chosen step's first */
  feeds = [];
  /** Why reading has to wait, or empty. */
  delay = "";
  /** @type {Question | undefined} */
  #question;
  /** @type {Set<Feed>} those that are choosing or assembling */
  #busy = new Set();
  /** @type {WeakMap<Feed, number>} */
  #assembledAt = new WeakMap();
  #store = new Store();
  #running = { pieces: 0, triangles: 0 };
  #playingBudget = PLAYING.first;
  #resting = false;
  #pool;
  #listeners;

  /**
   * @param {import("./pool.js").Pool} pool
   * @param {{onProgress: (urgent: boolean) => void, onReplaced: (surfaces: Surface[]) => void}} listeners
   */
  constructor(pool, listeners) {
    this.#pool = pool;
    this.#listeners = listeners;
  }

  /**
   * Drops earlier wishes.
   * @param {Surface[][]} steps the chosen one first
   * @param {Question} question
   */
  want(steps, question) {
    const asked = { ...question, sight: withMargin(question.sight) };
    if (JSON.stringify(asked) !== JSON.stringify(this.#question)) this.#question = asked;
    /** @type {Feed[]} */
    const feeds = [];
    for (const surfaces of steps) {
      const isSame = (/** @type {Feed} */ feed) =>
        feed.surfaces.length === surfaces.length && surfaces.every((surface, k) => surface === feed.surfaces[k]);
      feeds.push([...feeds, ...this.feeds].find(isSame) ?? new Feed(surfaces, this.#pool, this.#store));
    }
    this.feeds = feeds;
    this.#work();
  }

  /**
   * Whether its parts are all that the view needs.
   * @param {Feed} feed
   */
  isDone(feed) {
    return feed.answered === this.#question && feed.lacking.size === 0 && !feed.stale && !this.#busy.has(feed);
  }

  /**
   * Call it as each step is played, to find the budget that keeps the pace.
   * @param {boolean} punctual whether the step was decoded and drawn in time
   */
  pace(punctual) {
    const spent = Math.min(this.#playingBudget, this.feeds[1].triangles || Infinity);
    const budget = punctual ? 1.15 * this.#playingBudget : 0.6 * spent;
    this.#playingBudget = Math.min(Math.max(budget, PLAYING.least), PLAYING.most);
    for (const feed of this.feeds.slice(2)) if (!punctual && feed.triangles > budget) feed.answered = undefined;
  }

  forget() {
    this.feeds = [];
    this.#store = new Store();
    this.#playingBudget = PLAYING.first;
  }

  /** The step on the screen is about to go while playing, so it gets no sharper. */
  get #active() {
    return this.#question?.playing && this.feeds[0]?.whole ? this.feeds.slice(1) : this.feeds;
  }

  #work() {
    if (this.#resting) return;
    for (const feed of this.#active) {
      if (!this.#busy.has(feed)) this.#tend(feed);
      this.#startDecoding(feed);
    }
  }

  /** @param {Feed} feed */
  #tend(feed) {
    const waited = performance.now() - (this.#assembledAt.get(feed) ?? -Infinity);
    const roots = feed.whole ? [] : feed.wishes.filter(({ first }) => first);
    const firstIsThere = roots.length > 0 && !roots.some(({ key }) => feed.lacking.has(key));
    const question = this.#question;
    if (feed.stale && (feed.lacking.size === 0 || firstIsThere || waited > PARTS_PAUSE)) {
      this.#assembledAt.set(feed, performance.now());
      this.#run(feed, feed.assemble());
    } else if (question && feed.answered !== question) {
      const budget = Math.min(budgetFor(feed.surfaces), question.playing ? this.#playingBudget : Infinity);
      this.#run(feed, feed.choose(question, budget));
    }
  }

  /**
   * @param {Feed} feed
   * @param {Promise<void>} task
   */
  async #run(feed, task) {
    const { whole } = feed;
    this.#busy.add(feed);
    try {
      await task;
      this.delay = "";
    } catch (error) {
      if (mayPass(error)) {
        feed.stale = feed.answered !== undefined;
        this.#rest(error, feed.surfaces);
      } else {
        complain(`${feed.surfaces[0].name} cannot be read: ${messageOf(error)}.`, feed.surfaces[0].name);
        feed.giveUp(this.#question, messageOf(error));
      }
    }
    this.#busy.delete(feed);
    this.#work();
    this.#listeners.onProgress(this.isDone(feed) || feed.whole !== whole);
  }

  /** @param {Feed} feed */
  #startDecoding(feed) {
    let firstLacks = false;
    for (const wish of feed.wishes) {
      if (this.#running.pieces >= this.#pool.size || this.#running.triangles > MOST_IN_WORK) return;
      if (!feed.lacking.has(wish.key)) continue;
      if (firstLacks && !wish.first) return; // the first picture has the disk or the line to itself
      firstLacks ||= wish.first;
      if (!this.#store.get(wish.key)) this.#decode(wish);
    }
  }

  /** @param {import("./plan.js").Wish} wish */
  async #decode({ key, surface, pick: { tier, number, triangles, bounds }, level }) {
    const store = this.#store;
    store.set(key, {});
    this.#running.pieces++;
    this.#running.triangles += triangles;
    try {
      const decoded = await this.#pool.ask("decode", { surface: packedOf(surface), tier, number, level });
      store.set(key, { decoded: { ...decoded, bounds: bounds.slice() } });
      for (const feed of this.feeds) if (feed.lacking.delete(key)) feed.stale = true;
      store.evict((held) => this.feeds.some(({ wished }) => wished.has(held)));
      this.delay = "";
    } catch (error) {
      store.set(key, mayPass(error) ? undefined : { failure: messageOf(error) });
      if (mayPass(error)) this.#rest(error, [surface]);
      else for (const feed of this.feeds) if (feed.lacking.has(key)) feed.wish();
    }
    this.#running.pieces--;
    this.#running.triangles -= triangles;
    this.#work();
  }

  /**
   * @param {unknown} error
   * @param {Surface[]} surfaces
   */
  #rest(error, surfaces) {
    this.delay = messageOf(error);
    if (error instanceof Error && error.cause === "replaced") this.#listeners.onReplaced(surfaces);
    if (this.#resting) return;
    this.#resting = true;
    this.#listeners.onProgress(false);
    setTimeout(() => {
      this.#resting = false;
      this.#work();
    }, RETRY_PAUSE);
  }
}
