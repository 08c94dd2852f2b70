// The controls and texts round the picture. The controls themselves hold the user's choices.
import { element, make } from "./dom.js";
import { cssColor } from "./materials.js";
import { formatBeside, formatCount, formatNumber, ticks, withUnit } from "./numbers.js";

/**
 * @typedef {import("./collection.js").Collection} Collection
 * @typedef {import("./collection.js").Surface} Surface
 * @typedef {{title?: string, color?: string, range?: number[], level: number}} Start
 */

/** @param {string} id */
const input = (id) => element(id, HTMLInputElement);

/** @param {Surface[]} step */
function stepLabel([{ listing }]) {
  const parts = [];
  if (listing.step !== 0) parts.push(`step ${listing.step}`);
  if (!Number.isNaN(listing.time)) parts.push(`time ${formatNumber(listing.time, 8)}`);
  return parts.join(", ");
}

/** @param {Surface[]} surfaces */
function factsOf(surfaces) {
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
    ["Bytes", formatCount(surfaces.reduce((sum, { record }) => sum + record.length, 0))],
    ["Error", `RMS ${worst("rms")}, largest ${worst("maxError")}${inCells ? " cells" : ""}, in full detail`],
  ].filter(([, text]) => text);
}

export class Panel {
  #color = element("color", HTMLSelectElement);
  #collection;

  /**
   * @param {Collection} collection
   * @param {import("./decoder.js").Palette} palette
   * @param {Start} start
   */
  constructor(collection, palette, { title, color, range, level }) {
    const { series, steps, levels } = collection;
    this.#collection = collection;
    document.title = element("title").textContent =
      title ?? (series.length === 1 ? series[0] : `${series.length} surfaces`);
    element("player").hidden = steps.length < 2;
    Object.assign(input("time"), { max: steps.length - 1, value: 0 });
    Object.assign(input("level"), { max: levels, value: Math.min(level, levels), disabled: levels === 0 });
    // The slider must keep its length as the text beside it changes.
    const longest = steps.reduce((most, _, k) => Math.max(most, this.#timeText(k).length), 0);
    element("time-text").style.width = `${longest * 0.9}ch`;
    const stops = Array.from({ length: 32 }, (_, k) =>
      cssColor(palette.ramp, Math.round((k * (palette.ramp.length / 3 - 1)) / 31)),
    );
    element("legend-bar").style.background = `linear-gradient(to top, ${stops.join(", ")})`;
    this.#listSeries(palette.plain);
    this.#listColorings(color);
    if (range) [input("low").value, input("high").value] = range.map(String);
  }

  get step() {
    return input("time").valueAsNumber;
  }

  /** @param {number} count of steps to go on by, round the end if need be */
  advance(count) {
    input("time").valueAsNumber = (this.step + count) % this.#collection.steps.length;
  }

  get choice() {
    return { level: input("level").valueAsNumber, base: input("base").checked, axes: input("axes").checked };
  }

  /** @returns {import("./collection.js").Coloring | undefined} with the range that the user has typed */
  get coloring() {
    const attribute = this.#attribute;
    if (!attribute) return undefined;
    const [low, high] = /** @type {const} */ (["low", "high"]).map((end) =>
      input(end).value === "" ? attribute[end] : input(end).valueAsNumber,
    );
    input("high").setCustomValidity(low > high ? "The range must run from low to high." : "");
    return low > high ? attribute : { ...attribute, low, high };
  }

  /** @param {number} ahead of the chosen step */
  surfaces(ahead) {
    const { steps } = this.#collection;
    const boxes = element("series-list").querySelectorAll("input");
    return steps[(this.step + ahead) % steps.length].filter(({ series }) => boxes[series].checked);
  }

  /** Brings the texts into line with the controls. */
  describe() {
    const { levels } = this.#collection;
    const { level } = this.choice;
    element("level-text").textContent = levels === 0 ? "one level" : `level ${level} of ${levels}`;
    element("time-text").textContent = this.#timeText(this.step);
    element("facts").replaceChildren(
      ...factsOf(this.surfaces(0)).flatMap(([name, text]) => [make("dt", name), make("dd", text)]),
    );
    const coloring = this.coloring;
    element("legend").hidden = element("range").hidden = !coloring;
    if (!coloring) return;
    element("legend-title").textContent = withUnit(coloring.name, coloring.unit);
    const marks = Number.isNaN(coloring.low + coloring.high) ? [] : ticks(coloring.low, coloring.high, 7);
    element("legend-ticks").style.minWidth = `${2 + Math.max(0, ...marks.map(({ text }) => text.length))}ch`;
    element("legend-ticks").replaceChildren(
      ...marks.map(({ position, text }) => {
        const mark = make("span", text);
        mark.style.bottom = `${100 * position}%`;
        return mark;
      }),
    );
  }

  /** @returns {import("./collection.js").Coloring | undefined} */
  get #attribute() {
    return this.#collection.colorings[this.#color.selectedIndex - 1];
  }

  /** @param {number} step */
  #timeText(step) {
    const { steps } = this.#collection;
    return `${stepLabel(steps[step])} (${step + 1} of ${steps.length})`.trim();
  }

  /** @param {Float64Array} colors */
  #listSeries(colors) {
    const { series } = this.#collection;
    element("series").hidden = series.length < 2;
    element("series-list").replaceChildren(
      ...series.map((label, k) => {
        const swatch = Object.assign(make("span"), { className: "swatch" });
        swatch.style.background = cssColor(colors, k);
        return make("label", Object.assign(make("input"), { type: "checkbox", checked: true }), swatch, label);
      }),
    );
  }

  /** @param {string | undefined} chosen by its whole name, or by what follows its last slash */
  #listColorings(chosen) {
    const names = this.#collection.colorings.map(({ name }) => name);
    const exact = names.findIndex((name) => name === chosen);
    this.#color.replaceChildren(new Option("Plain", ""), ...names.map((name) => new Option(name, name)));
    this.#color.disabled = false;
    this.#color.selectedIndex = 1 + (exact >= 0 ? exact : names.findIndex((name) => name.split("/").at(-1) === chosen));
    this.#color.oninput = () => this.#clearRange();
    this.#clearRange();
  }

  #clearRange() {
    const { low = NaN, high = NaN } = this.#attribute ?? {};
    for (const [id, value] of Object.entries({ low, high }))
      Object.assign(input(id), {
        value: "",
        placeholder: Number.isNaN(value) ? "" : formatBeside(value, (high - low) / 1000),
      });
  }
}
