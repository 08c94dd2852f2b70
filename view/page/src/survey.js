// Measures the surfaces of all steps, as `render` does, while a colour range or the axes' box depends on them.
import { packedOf } from "./feed.js";
import { mayPass, RETRY_PAUSE } from "./pool.js";

/** @typedef {import("./collection.js").Surface} Surface */

/** The triangles by which one surface is measured: as in view/framing.c, but fewer in a long series. */
const TRIANGLES = { most: 2 ** 21, least: 2 ** 15, together: 2 ** 25 };

export class Survey {
  /** @type {Surface[]} */
  #surfaces = [];
  #running = false;
  #pool;
  #onProgress;

  /**
   * @param {import("./pool.js").Pool} pool
   * @param {() => void} onProgress
   */
  constructor(pool, onProgress) {
    this.#pool = pool;
    this.#onProgress = onProgress;
  }

  /** The share of the wanted surfaces that have their `extent`. */
  get progress() {
    return this.#surfaces.length === 0 ? 1 : this.#surfaces.filter(({ extent }) => extent).length / this.#surfaces.length;
  }

  /**
   * Drops earlier wishes.
   * @param {Surface[]} surfaces
   */
  want(surfaces) {
    this.#surfaces = surfaces;
    if (!this.#running) this.#work();
  }

  /** One at a time, which leaves the other workers to the picture. */
  async #work() {
    this.#running = true;
    for (let surface; (surface = this.#surfaces.find(({ extent }) => !extent));) {
      const triangles = Math.min(Math.max(TRIANGLES.together / this.#surfaces.length, TRIANGLES.least), TRIANGLES.most);
      try {
        surface.extent = await this.#pool.ask("measure", { surface: packedOf(surface), triangles });
      } catch (error) {
        if (mayPass(error)) await new Promise((resolve) => setTimeout(resolve, RETRY_PAUSE));
        else surface.extent = []; // its damage is told when it is drawn
      }
      this.#onProgress();
    }
    this.#running = false;
  }
}
