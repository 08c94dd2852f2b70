// The controls of each surface's colour, name and opacity. Rows count as the lists of `isowave render` do.
import { copyOfTemplate, element, within } from "./dom.js";
import { asNamed, hexOf, nameOf } from "./figure.js";

/**
 * @typedef {import("./collection.js").Collection} Collection
 * @typedef {import("./collection.js").Surface} Surface
 * @typedef {{shown: boolean, color: string, opacity: number, name: string, place: number}} Style `name` may be empty.
 *
 * @typedef {object} Lists Each has one value for all, or one for each, or none.
 * @property {number[][]} colors
 * @property {number[]} opacities
 * @property {string[]} names
 */

/** @type {Lists} */
export const NO_LISTS = { colors: [], opacities: [], names: [] };

/** @param {Surface} surface */
const keyOf = ({ listing }) => `${listing.isovalue} ${listing.field}`;

/**
 * @template Value
 * @param {Value[]} list
 * @param {number} place
 * @returns {Value | undefined}
 */
const pick = (list, place) => list[list.length === 1 ? 0 : place];

/** @param {HTMLElement} row */
const inputsOf = (row) =>
  ["checkbox", "color", "text", "range"].map((type) => within(row, `[type=${type}]`, HTMLInputElement));

export class Cast {
  /** @type {Map<string, HTMLElement>} of all series that have been seen, so that they keep their look */
  #known = new Map();
  /** @type {{row: HTMLElement, place: number}[]} by series */
  #roles = [];
  #layout;
  #lists;

  /**
   * @param {import("./layout.js").Layout} layout
   * @param {Lists} lists
   */
  constructor(layout, lists) {
    this.#layout = layout;
    this.#lists = lists;
  }

  /** @returns {Style[]} by series */
  get styles() {
    return this.#roles.map(({ row, place }) => {
      const [shown, color, name, opacity] = inputsOf(row);
      return {
        shown: shown.checked,
        color: color.value,
        name: name.value.trim(),
        opacity: opacity.valueAsNumber,
        place,
      };
    });
  }

  /**
   * Series that never meet in a step, as when each step has its own isovalue, share a row.
   * @param {Collection} collection
   */
  stage({ steps }) {
    const together = steps.some((step) => step.some(({ series }) => series !== step[0].series));
    /** @type {HTMLElement[]} */
    const rows = [];
    this.#roles = [];
    for (const surface of steps.flat().sort(asNamed)) {
      if (this.#roles[surface.series]) continue;
      const row = this.#rowFor(together ? keyOf(surface) : "");
      const known = rows.includes(row);
      const [shown, color, name, opacity] = inputsOf(row);
      if (!known) rows.push(row);
      name.placeholder = name.title = shown.ariaLabel = known ? "The surface" : nameOf(this.#layout, surface);
      color.ariaLabel = `Colour of surface ${rows.length}`;
      opacity.ariaLabel = `Opacity of surface ${rows.length}`;
      shown.hidden = !together;
      this.#roles[surface.series] = { row, place: rows.length };
    }
    const list = element("series-list");
    if (rows.length !== list.children.length || rows.some((row, k) => row !== list.children[k]))
      list.replaceChildren(...rows);
  }

  /** @param {boolean} colored whether values colour the surfaces, so that their own colours mean nothing */
  follow(colored) {
    for (const { row } of this.#roles) {
      const [, color, , opacity] = inputsOf(row);
      color.hidden = colored;
      opacity.title = `Opacity ${Math.round(100 * opacity.valueAsNumber)} %`;
    }
  }

  /** @param {string} key of a series, or empty for all */
  #rowFor(key) {
    const known = this.#known.get(key);
    if (known) return known;
    const number = key ? this.#known.size - Number(this.#known.has("")) : 0;
    const row = copyOfTemplate("series-row");
    this.#known.set(key, row);
    const [, color, name, opacity] = inputsOf(row);
    color.value = hexOf(pick(this.#lists.colors, number) ?? this.#layout.swatch(number));
    name.value = pick(this.#lists.names, number) ?? "";
    opacity.valueAsNumber = pick(this.#lists.opacities, number) ?? 1;
    return row;
  }
}
