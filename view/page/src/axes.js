// The domain's far walls, ruled and labelled in the data's units.
import { BufferGeometry, Group, LineBasicMaterial, LineSegments, Vector2, Vector3 } from "three";
import { make } from "./dom.js";
import { ticks, withUnit } from "./numbers.js";
import { frameOf } from "./shape.js";

const RULE = new LineBasicMaterial({ color: "#e1e5ea" });
const EDGE = new LineBasicMaterial({ color: "#98a2ae" });
const LETTER = { width: 7, height: 14 }; // of a label, in pixels
const GAP = 7;

/**
 * The point with these coordinates along an axis and the two after it.
 * @param {number} axis
 * @param {...number} coordinates
 */
function cyclic(axis, ...coordinates) {
  return new Vector3().fromArray([0, 1, 2].map((k) => coordinates[(k + 3 - axis) % 3]));
}

/**
 * How far a label reaches from its middle, in a direction.
 * @param {string} text
 * @param {Vector2} direction
 */
function reach(text, direction) {
  return (Math.abs(direction.x) * LETTER.width * text.length + Math.abs(direction.y) * LETTER.height) / 2;
}

export class Axes extends Group {
  /** @type {{axis: number, side: number, lines: LineSegments[]}[]} */
  #walls = [];
  #half;
  #ticks;
  #unit;

  /**
   * @param {number[]} bounds
   * @param {string} unit
   */
  constructor(bounds, unit) {
    super();
    const { half, radius } = frameOf(bounds);
    this.#unit = unit;
    this.#half = half.map((length) => length / radius);
    this.#ticks = this.#half.map((length, axis) =>
      ticks(bounds[axis], bounds[axis + 3], Math.max(3, Math.round(12 * length))).map(({ position, text }) => ({
        at: (2 * position - 1) * length,
        text,
      })),
    );
    for (let axis = 0; axis < 3; axis++) for (const side of [-1, 1]) this.#addWall(axis, side);
  }

  dispose() {
    for (const { lines } of this.#walls) for (const { geometry } of lines) geometry.dispose();
  }

  /**
   * Hides the walls that would stand before the surface.
   * @param {import("three").Camera} camera
   * @param {Vector2} size of the picture, in pixels
   * @returns {HTMLElement[]} the labels
   */
  face(camera, size) {
    for (const { axis, side, lines } of this.#walls)
      for (const line of lines) line.visible = !this.#faces(camera, axis, side);
    /** @param {Vector3} point */
    const toScreen = (point) => {
      const { x, y, z } = point.project(camera);
      return Math.abs(z) <= 1 ? new Vector2(((1 + x) / 2) * size.x, ((1 - y) / 2) * size.y) : new Vector2(NaN, NaN);
    };
    /** @type {DOMRect[]} */
    const taken = [];
    return [0, 1, 2]
      .flatMap((axis) => this.#label(axis, camera, toScreen))
      .flatMap(({ text, place, name }) => {
        const width = LETTER.width * text.length + GAP;
        const box = new DOMRect(place.x - width / 2, place.y - LETTER.height / 2, width, LETTER.height);
        const inside = box.left >= 0 && box.right <= size.x && box.top >= 0 && box.bottom <= size.y;
        if (
          !inside ||
          taken.some((o) => o.left < box.right && box.left < o.right && o.top < box.bottom && box.top < o.bottom)
        )
          return [];
        taken.push(box);
        const label = make("span", text);
        label.className = name ? "name" : "tick";
        Object.assign(label.style, { left: `${place.x}px`, top: `${place.y}px` });
        return [label];
      });
  }

  /**
   * @param {import("three").Camera} camera
   * @param {number} axis
   * @param {number} side
   */
  #faces(camera, axis, side) {
    return side * camera.position.getComponent(axis % 3) > this.#half[axis % 3];
  }

  /**
   * @param {number} axis
   * @param {number} side
   */
  #addWall(axis, side) {
    const [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
    const [depth, width, height] = [side * this.#half[axis], this.#half[u], this.#half[v]];
    /** @type {(us: number[], vs: number[], material: LineBasicMaterial) => LineSegments} */
    const rule = (us, vs, material) => {
      const points = [
        ...us.flatMap((at) => [cyclic(axis, depth, at, -height), cyclic(axis, depth, at, height)]),
        ...vs.flatMap((at) => [cyclic(axis, depth, -width, at), cyclic(axis, depth, width, at)]),
      ];
      return new LineSegments(new BufferGeometry().setFromPoints(points), material);
    };
    /** @param {number} k */
    const inner = (k) => this.#ticks[k].map(({ at }) => at).filter((at) => Math.abs(at) < 0.999 * this.#half[k]);
    const lines = [rule(inner(u), inner(v), RULE), rule([-width, width], [-height, height], EDGE)];
    this.#walls.push({ axis, side, lines });
    this.add(...lines);
  }

  /**
   * Labels one of the box's edges that lie on its outline: the lowest, or of upright ones the leftmost.
   * @param {number} axis
   * @param {import("three").Camera} camera
   * @param {(point: Vector3) => Vector2} toScreen
   */
  #label(axis, camera, toScreen) {
    const edges = [
      [-1, -1],
      [-1, 1],
      [1, -1],
      [1, 1],
    ]
      .filter(([u, v]) => this.#faces(camera, axis + 1, u) !== this.#faces(camera, axis + 2, v))
      .map(([u, v]) => {
        /** @param {number} at */
        const point = (at) =>
          toScreen(cyclic(axis, at, u * this.#half[(axis + 1) % 3], v * this.#half[(axis + 2) % 3]));
        const middle = point(0);
        const along = point(this.#half[axis] / 8)
          .sub(middle)
          .normalize();
        const outward = new Vector2(-along.y, along.x);
        if (outward.dot(toScreen(new Vector3()).sub(middle)) > 0) outward.negate();
        return { point, middle, outward, rank: outward.y - 0.6 * outward.x };
      });
    const edge = edges
      .filter(({ rank }) => !Number.isNaN(rank))
      .sort((a, b) => b.rank - a.rank)
      .at(0);
    if (!edge) return [];
    const { point, middle, outward } = edge;
    const name = withUnit("xyz"[axis], this.#unit);
    const widest = Math.max(0, ...this.#ticks[axis].map(({ text }) => 2 * reach(text, outward)));
    return [
      { text: name, name: true, place: middle.addScaledVector(outward, 3 * GAP + widest + reach(name, outward)) },
      ...this.#ticks[axis].map(({ at, text }) => ({
        text,
        name: false,
        place: point(at).addScaledVector(outward, GAP + reach(text, outward)),
      })),
    ];
  }
}
