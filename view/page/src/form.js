// The controls that stand for the flags of `isowave render`. They hold the user's choices, also as other files open.
import { numberIn, showFaults, stepWithin } from "./boxes.js";
import { AXES } from "./camera.js";
import { Cast, NO_LISTS } from "./cast.js";
import { complain, element } from "./dom.js";
import { formatBeside, formatNumber } from "./numbers.js";
import { Planes } from "./planes.js";

/**
 * @typedef {import("./collection.js").Collection} Collection
 * @typedef {import("./collection.js").Coloring} Coloring
 *
 * @typedef {object} Plain The choices that only suit one set of data. Empty texts stand for the defaults.
 * @property {number[][]} clips
 * @property {boolean} cutaway
 * @property {number[]} repeats
 * @property {number[]} stretch
 * @property {boolean[]} reversed
 * @property {string} title
 * @property {string[]} labels
 * @property {string} colorLabel
 *
 * @typedef {{colormap: string, log: boolean, up: number, dark: boolean, plain: boolean, fontSize: number}} Taste
 *
 * @typedef {object} Given As cli/page_figure.c writes it.
 * @property {string} color
 * @property {number[]} range empty, or its ends
 * @property {boolean[]} mirrored
 * @property {(number | null)[]} mirrors null for the lower wall
 * @property {import("./cast.js").Lists} lists
 * @property {import("./rig.js").Viewpoint} viewpoint
 * @property {import("./rig.js").Fit} fit
 * @property {boolean} partial whether the files have surfaces that the page has not
 * @typedef {Plain & Taste & Given} Start
 *
 * @typedef {object} Chosen
 * @property {Coloring | undefined} coloring
 * @property {number[]} range NaN for an end that is left to the data
 * @property {(number | undefined)[]} mirrors NaN for the lower wall
 * @property {import("./cast.js").Style[]} styles by series
 * @typedef {Plain & Taste & Chosen} Choices
 */

const MOST_REPEATS = 512;

const NEUTRAL = {
  ...{ clips: [], cutaway: false, mirrored: [], mirrors: [], repeats: [], stretch: [], reversed: [] },
  ...{ title: "", labels: [], colorLabel: "" },
};

/** @param {string} id */
const input = (id) => element(id, HTMLInputElement);

/** @param {string} id */
const select = (id) => element(id, HTMLSelectElement);

/** @param {string} kind */
const byAxis = (kind) => [..."xyz"].map((axis) => input(`${kind}-${axis}`));

/**
 * Whether two domains may be those of one simulation.
 * @param {number[]} a
 * @param {number[]} b
 */
const areAlike = (a, b) =>
  AXES.every((axis) => {
    const slack = Math.min(a[3 + axis] - a[axis], b[3 + axis] - b[axis]) / 2;
    return [axis, 3 + axis].every((end) => Math.abs(a[end] - b[end]) <= slack);
  });

export class Form {
  /** @type {Collection | undefined} */
  #collection;
  /** @type {Map<string, string[]>} what was typed for each colouring: its range's ends and its title */
  #typed = new Map();
  /** The colouring to which those boxes belong. It is kept while no file has it. */
  #color;
  #planes = new Planes();
  #cast;

  /**
   * @param {import("./layout.js").Layout} layout
   * @param {Start} start
   */
  constructor(layout, start) {
    this.layout = layout;
    this.start = start;
    this.#cast = new Cast(layout, start.lists);
    this.#color = start.color;
    const maps = layout.colormaps().filter((name) => !name.endsWith("_r"));
    select("colormap").replaceChildren(...maps.map((name) => new Option(name, name)));
    select("colormap").value = start.colormap.replace(/_r$/, "");
    select("up").selectedIndex = start.up;
    const ticked = { flipped: start.colormap.endsWith("_r"), log: start.log, dark: start.dark, axes: !start.plain };
    for (const [id, checked] of Object.entries(ticked)) input(id).checked = checked;
    input("font-size").value = String(start.fontSize || "");
    this.#fill(start, start.range);
    select("color").addEventListener("input", () => this.#switchTo(select("color").value));
  }

  get coloring() {
    return this.#collection?.colorings[select("color").selectedIndex - 1];
  }

  /** By series. */
  get styles() {
    return this.#cast.styles;
  }

  /** @returns {Choices} */
  get choices() {
    const { clips } = this.#planes;
    /** @param {number} factor */
    const stretches = (factor) => factor >= 1e-12 && factor <= 1e12;
    /** @param {number} size */
    const fontSuits = (size) => size >= 6 && size <= 400;
    return {
      coloring: this.coloring,
      range: ["low", "high"].map((id) => numberIn(input(id))),
      colormap: select("colormap").value + (input("flipped").checked ? "_r" : ""),
      log: input("log").checked,
      styles: this.styles,
      clips,
      cutaway: input("cutaway").checked && clips.length > 1,
      mirrors: byAxis("mirror-at").map((box, axis) => (byAxis("mirror")[axis].checked ? numberIn(box) : undefined)),
      repeats: this.#repeats(),
      stretch: byAxis("stretch").map((box) => numberIn(box, stretches, "A stretch lies from 1e-12 to 1e12.") || 1),
      reversed: byAxis("reverse").map(({ checked }) => checked),
      up: select("up").selectedIndex,
      dark: input("dark").checked,
      plain: !input("axes").checked,
      title: input("heading").value.trim(),
      labels: byAxis("label").map(({ value }) => value.trim()),
      colorLabel: input("color-label").value.trim(),
      fontSize: Math.round(numberIn(input("font-size"), fontSuits, "Text is 6 to 400 pixels high.")) || 0,
    };
  }

  /**
   * @param {Collection} collection
   * @param {boolean} grown whether it is the last one with more in it
   * @returns {boolean} whether it shows another place than the last, so that what was chosen for that has gone
   */
  stage(collection, grown) {
    const moved = !grown && this.#collection !== undefined && !areAlike(this.#collection.bounds, collection.bounds);
    if (moved) {
      this.#typed.clear();
      this.#cast = new Cast(this.layout, NO_LISTS);
      this.#fill(NEUTRAL, []);
    }
    const first = this.#collection === undefined;
    this.#collection = collection;
    this.#cast.stage(collection);
    const names = collection.colorings.map(({ name }) => name);
    const menu = select("color");
    if (String(names) !== String([...menu.options].slice(1).map(({ value }) => value)))
      menu.replaceChildren(new Option("Plain", ""), ...names.map((name) => new Option(name, name)));
    const ends = names.find((name) => name.split("/").at(-1) === this.#color);
    this.#color = names.includes(this.#color) ? this.#color : (ends ?? this.#color);
    menu.selectedIndex = 1 + names.indexOf(this.#color);
    menu.disabled = false;
    if (first && this.#color && menu.selectedIndex === 0)
      complain(`There is no “${this.#color}” to colour by, only ${names.join(", ")}.`);
    return moved;
  }

  /**
   * Shows what the empty boxes stand for, and what is wrong with the others.
   * @param {import("./figure.js").Scene} scene
   */
  follow(scene) {
    const { coloring, defaults, scale, walls, choices, rangeFault } = scene;
    const span = scale.range[1] - scale.range[0];
    element("scale").hidden = element("color-label-row").hidden = !coloring || Boolean(coloring.categorical);
    ["low", "high"].forEach((id, end) => {
      const value = defaults.range[end];
      input(id).placeholder = Number.isNaN(value)
        ? ""
        : scale.log
          ? formatNumber(value, 3)
          : formatBeside(value, span / 1000);
      input(id).dataset.step = scale.log ? "" : String(stepWithin(span));
    });
    if (rangeFault && input("high").validity.valid) input("high").setCustomValidity(rangeFault);
    input("color-label").placeholder = defaults.legend;
    input("font-size").placeholder = String(scene.em);
    for (const axis of AXES) {
      const [at, length] = [byAxis("mirror-at")[axis], walls[3 + axis] - walls[axis]];
      byAxis("label")[axis].placeholder = defaults.labels[axis];
      at.placeholder = formatBeside(walls[axis], length / 1e6);
      at.dataset.step = String(stepWithin(length));
      at.disabled = choices.mirrors[axis] === undefined;
      if (at.disabled) at.setCustomValidity("");
    }
    element("stage").classList.toggle("dark", choices.dark);
    this.#cast.follow(coloring !== undefined);
    this.#planes.follow(scene);
    showFaults(element("controls"));
  }

  #repeats() {
    let room = MOST_REPEATS;
    return byAxis("repeat").map((box) => {
      const rule = `Repeats are whole numbers from 1, with a product of at most ${MOST_REPEATS}.`;
      const count = numberIn(box, (value) => Number.isInteger(value) && value >= 1 && value <= room, rule) || 1;
      room /= count;
      return count;
    });
  }

  /**
   * @param {Plain & Pick<Given, "mirrored" | "mirrors">} given
   * @param {number[]} range
   */
  #fill({ clips, cutaway, mirrored, mirrors, repeats, stretch, reversed, title, labels, colorLabel }, range) {
    /** @param {number[]} factors */
    const unlessOne = (factors) => factors.map((factor) => (factor === 1 ? "" : factor));
    const texts = { "mirror-at": mirrors, repeat: unlessOne(repeats), stretch: unlessOne(stretch), label: labels };
    for (const axis of AXES) {
      for (const [kind, values] of Object.entries(texts)) byAxis(kind)[axis].value = String(values[axis] ?? "");
      byAxis("mirror")[axis].checked = Boolean(mirrored[axis]);
      byAxis("reverse")[axis].checked = Boolean(reversed[axis]);
    }
    this.#planes.clips = clips;
    input("cutaway").checked = cutaway;
    for (const [id, value] of Object.entries({
      heading: title,
      "color-label": colorLabel,
      low: range[0],
      high: range[1],
    }))
      input(id).value = String(value ?? "");
  }

  /** @param {string} color */
  #switchTo(color) {
    const boxes = ["low", "high", "color-label"].map(input);
    this.#typed.set(
      this.#color,
      boxes.map(({ value }) => value),
    );
    this.#color = color;
    boxes.forEach((box, k) => (box.value = this.#typed.get(color)?.[k] ?? ""));
  }
}
