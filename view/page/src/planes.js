// The controls of the cutting planes: a row for each.
import { numberIn, stepWithin } from "./boxes.js";
import { AXES, cornersOf, dot, stretchOf } from "./camera.js";
import { changed, copyOfTemplate, element, within } from "./dom.js";
import { MOST_CLIPS } from "./materials.js";
import { formatBeside, formatNumber } from "./numbers.js";

/** @typedef {import("./figure.js").Scene} Scene */

const SLIDER_STEPS = 1000;

/** A row hides what has N.p above or below a value, so that the value of an axis is its coordinate. */
class Row {
  element = copyOfTemplate("plane-row");
  #side = within(this.element, "select", HTMLSelectElement);
  #box = within(this.element, ".number", HTMLInputElement);
  #slider = within(this.element, "[type=range]", HTMLInputElement);
  /** The least and the greatest N.p in the domain. */
  #span = [0, 0];
  /** @type {number[] | undefined} */
  #slanted;
  #scene;

  /**
   * @param {number[]} plane
   * @param {() => Scene | undefined} scene
   */
  constructor(plane, scene) {
    const axes = AXES.filter((axis) => plane[axis] !== 0);
    this.#scene = scene;
    if (axes.length > 1) this.#slant(plane.slice(0, 3));
    else this.#side.selectedIndex = 2 * axes[0] + Number(plane[axes[0]] < 0);
    this.#box.value = String(axes.length > 1 ? plane[3] : plane[3] / plane[axes[0]]);
    this.#side.oninput = () => this.#turn();
    this.#slider.oninput = () => this.#moveTo(this.#slider.valueAsNumber / SLIDER_STEPS);
  }

  /** N, or the axis's direction. */
  get #normal() {
    const index = this.#side.selectedIndex;
    return index < 6 || !this.#slanted ? AXES.map((axis) => Number(axis === index >> 1)) : this.#slanted;
  }

  /** Nothing while its value is amiss. */
  get plane() {
    const sign = this.#side.selectedIndex < 6 && this.#side.selectedIndex % 2 ? -1 : 1;
    const plane = [...this.#normal, numberIn(this.#box)].map((part) => sign * part + 0);
    return Number.isNaN(plane[3]) ? undefined : plane;
  }

  /** @param {number[]} box that the slider spans */
  span(box) {
    const values = cornersOf(box).map((corner) => dot(this.#normal, corner));
    const [low, high] = (this.#span = [Math.min(...values), Math.max(...values)]);
    this.#box.dataset.step = String(stepWithin(high - low));
    this.#slider.value = String((SLIDER_STEPS * (numberIn(this.#box) - low)) / (high - low));
  }

  /** @param {number} share of the span */
  #moveTo(share) {
    const [low, high] = this.#span;
    this.#box.value = formatBeside(low + share * (high - low), (high - low) / SLIDER_STEPS);
  }

  /** @param {number[]} normal */
  #slant(normal) {
    this.#slanted = normal;
    this.#side.options[7] = new Option(`Hide (${normal})·p >`);
    this.#side.selectedIndex = 7;
  }

  /** The plane keeps its place if it only changes sides. */
  #turn() {
    const scene = this.#scene();
    if (!scene) return;
    const before = String(this.#span);
    if (this.#side.selectedIndex === 6) {
      const towardsEye = scene.camera.toView.slice(6);
      const largest = Math.max(...towardsEye.map(Math.abs));
      this.#slant(
        towardsEye.map((part) => (Math.abs(part) < 1e-9 * largest ? 0 : Number(formatNumber(part / largest, 3)))),
      );
    }
    this.span(scene.box);
    if (String(this.#span) !== before || this.#side.selectedIndex > 5) this.#moveTo(0.5);
  }
}

export class Planes {
  /** @type {Row[]} */
  #rows = [];
  /** @type {Scene | undefined} */
  #scene;

  constructor() {
    element("add-plane").onclick = () => this.#addFacing();
  }

  get clips() {
    return this.#rows.map(({ plane }) => plane).filter((plane) => plane !== undefined);
  }

  /** @param {number[][]} planes */
  set clips(planes) {
    this.#rows = [];
    for (const plane of planes) this.#add(plane);
    this.#list();
  }

  /** @param {Scene} scene */
  follow(scene) {
    this.#scene = scene;
    for (const row of this.#rows) row.span(scene.box);
  }

  /** @param {number[]} plane */
  #add(plane) {
    const row = new Row(plane, () => this.#scene);
    within(row.element, "button", HTMLButtonElement).onclick = () => {
      this.#rows.splice(this.#rows.indexOf(row), 1);
      this.#list();
      changed(element("planes"));
    };
    this.#rows.push(row);
  }

  /** Hides the nearer half, along the axis that points most towards the eye, of those with the fewest planes. */
  #addFacing() {
    if (!this.#scene) return;
    const { camera, box } = this.#scene;
    const facing = AXES.map((axis) => camera.toView[6 + axis] / stretchOf(camera, axis));
    const ranks = AXES.map((axis) => Math.abs(facing[axis]) - 2 * this.clips.filter((plane) => plane[axis]).length);
    const axis = ranks.indexOf(Math.max(...ranks));
    const middle = Number(formatBeside(box[axis] / 2 + box[3 + axis] / 2, (box[3 + axis] - box[axis]) / SLIDER_STEPS));
    this.#add(
      [...AXES.map((other) => Number(other === axis)), middle].map((part) => (facing[axis] < 0 ? -part : part)),
    );
    this.#list();
    changed(element("planes"));
  }

  #list() {
    element("planes").replaceChildren(...this.#rows.map((row) => row.element));
    element("add-plane", HTMLButtonElement).disabled = this.#rows.length >= MOST_CLIPS;
    element("cutaway-row").hidden = this.#rows.length < 2;
  }
}
