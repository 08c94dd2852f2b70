// The controls of the step and the detail, and the facts about what shows. The controls hold the user's choices.
import { element, listFacts } from "./dom.js";
import { formatCount, formatNumber } from "./numbers.js";

/**
 * @typedef {import("./collection.js").Collection} Collection
 * @typedef {import("./collection.js").Surface} Surface
 * @typedef {import("./figure.js").Part} Part
 * @typedef {{level: number}} Start
 */

/** @param {string} id */
const input = (id) => element(id, HTMLInputElement);

/**
 * @param {Surface[]} step
 * @param {boolean} [numbered] whether other steps have numbers, so that 0 is one too
 */
function stepLabel([{ listing }], numbered) {
  const parts = [];
  if (numbered || listing.step !== 0) parts.push(`step ${listing.step}`);
  if (!Number.isNaN(listing.time)) parts.push(listing.date || `time ${formatNumber(listing.time, 8)}`);
  return parts.join(", ");
}

/** @param {Part[]} parts */
function factsOf(parts) {
  const surfaces = parts.map(({ surface }) => surface);
  const damage = [...new Set(parts.map(({ damaged }) => damaged).filter(Boolean))].join("; ");
  /** @type {(fact: (surface: Surface) => string) => string} */
  const all = (fact) => [...new Set(surfaces.map(fact))].join(", ");
  const inCells = surfaces.every(({ listing }) => !Number.isNaN(listing.isovalue)); // a mesh has no cells
  /** @param {"rms" | "maxError"} key */
  const worst = (key) =>
    formatNumber(Math.max(...surfaces.map(({ listing }) => listing[key] * (inCells ? 1 : listing.cellSize))), 3);
  if (surfaces.length === 0) return [];
  return [
    ["File", all(({ name }) => name)],
    ["Source", all(({ listing }) => listing.source)],
    ["Moment", element("player").hidden ? stepLabel(surfaces) : ""],
    ["Coding", all(({ listing }) => listing.coding)],
    ["Bytes", formatCount(surfaces.reduce((sum, { listing }) => sum + listing.size, 0))],
    damage
      ? ["Damaged", damage]
      : ["Error", `RMS ${worst("rms")}, largest ${worst("maxError")}${inCells ? " cells" : ""}, in full detail`],
  ].filter(([, text]) => text);
}

export class Panel {
  #collection;
  #form;

  /**
   * @param {Collection} collection
   * @param {import("./form.js").Form} form which has that collection too
   * @param {Start} start
   */
  constructor(collection, form, { level }) {
    this.#collection = collection;
    this.#form = form;
    this.extend(collection);
    input("time").valueAsNumber = 0;
    input("level").valueAsNumber = Math.min(level, collection.levels);
  }

  /** @param {Collection} collection the last one, with more in it */
  extend(collection) {
    const { steps, levels } = collection;
    const level = input("level").value === input("level").max ? levels : input("level").valueAsNumber;
    this.#collection = collection;
    element("player").hidden = steps.length < 2;
    input("time").max = String(steps.length - 1);
    Object.assign(input("level"), { max: levels, value: level, disabled: levels === 0 });
    // The slider must keep its length as the text beside it changes.
    const longest = steps.reduce((most, _, k) => Math.max(most, this.#timeText(k).length), 0);
    element("time-text").style.width = `${longest * 0.9}ch`;
  }

  get step() {
    return input("time").valueAsNumber;
  }

  /** @param {number} count of steps to go on by, round the end if need be */
  advance(count) {
    input("time").valueAsNumber = (this.step + count) % this.#collection.steps.length;
  }

  get choice() {
    return { level: input("level").valueAsNumber, base: input("base").checked };
  }

  /** @param {number} ahead of the chosen step */
  surfaces(ahead) {
    const { steps } = this.#collection;
    const { styles } = this.#form;
    return steps[(this.step + ahead) % steps.length].filter(({ series }) => styles[series].shown);
  }

  /** Brings the texts into line with the controls. */
  describe() {
    const { series, levels } = this.#collection;
    document.title = element("title").textContent =
      input("heading").value.trim() || (series.length === 1 ? series[0] : `${series.length} surfaces`);
    element("level-text").textContent = levels === 0 ? "one level" : `up to level ${this.choice.level} of ${levels}`;
  }

  /**
   * Names what has reached the screen.
   * @param {number} step
   * @param {Part[]} parts
   */
  caption(step, parts) {
    element("time-text").textContent = this.#timeText(step);
    listFacts(element("facts"), factsOf(parts));
    element("facts").classList.toggle(
      "damaged",
      parts.some(({ damaged }) => damaged),
    );
  }

  /** @param {number} step */
  #timeText(step) {
    const { steps } = this.#collection;
    const numbered = steps[steps.length - 1][0].listing.step !== 0;
    return `${stepLabel(steps[step], numbered)} (${step + 1} of ${steps.length})`.trim();
  }
}
