// The three.js objects of one surface of a series.
import { Box3, BufferAttribute, BufferGeometry, Group, LineSegments, Mesh, Sphere, Vector3 } from "three";
import { surfaceMaterial, wireMaterial } from "./materials.js";
import { positionIn } from "./numbers.js";
import { frameOf, MISSING } from "./shape.js";

/**
 * @typedef {import("./shape.js").Shape} Shape
 * @typedef {import("./collection.js").Coloring} Coloring
 *
 * @typedef {object} Part What to draw of one surface.
 * @property {import("./collection.js").Surface} surface
 * @property {Shape[]} shapes
 * @property {Shape[]} wires
 * @property {boolean} joined whether the shapes' normals are final
 */

/**
 * @param {Shape} shape
 * @param {Uint32Array} indices
 */
function geometryOf({ positions, box }, indices) {
  const geometry = new BufferGeometry();
  geometry.setAttribute("position", new BufferAttribute(positions, 3)).setIndex(new BufferAttribute(indices, 1));
  geometry.boundingBox = new Box3(new Vector3().fromArray(box), new Vector3().fromArray(box, 3));
  geometry.boundingSphere = geometry.boundingBox.getBoundingSphere(new Sphere());
  return geometry;
}

/**
 * A surface's values for a colouring, if it has them, with what 0 and 1 stand for.
 * @param {import("./decoder.js").Listing} listing
 * @param {Coloring} coloring
 * @returns {{low: number, high: number, values: (shape: Shape) => Float32Array} | undefined}
 */
function sourceOf({ attributes, bounds }, { name, axis }) {
  if (axis === undefined) {
    const a = attributes.findIndex((attribute) => attribute.name === name);
    return a < 0 ? undefined : { ...attributes[a], values: (shape) => shape.values[a] };
  }
  const { centre, radius } = frameOf(bounds);
  return {
    low: centre[axis],
    high: centre[axis] + radius,
    values: ({ positions }) => new Float32Array(positions.length / 3).map((_, p) => positions[3 * p + axis]),
  };
}

/** A child for each of some shapes. The graphics card's memory is freed as they go. */
class Pieces extends Group {
  /** @type {Map<Shape, Mesh | LineSegments>} */
  objects = new Map();

  /**
   * @param {Shape[]} shapes
   * @param {(shape: Shape) => Mesh | LineSegments} create
   * @returns {boolean} whether anything changed
   */
  hold(shapes, create) {
    const wanted = new Set(shapes);
    const gone = [...this.objects].filter(([shape]) => !wanted.has(shape));
    const fresh = shapes.filter((shape) => !this.objects.has(shape));
    for (const [shape, object] of gone) {
      object.removeFromParent().geometry.dispose();
      this.objects.delete(shape);
    }
    for (const shape of fresh) {
      const object = create(shape);
      this.add(object);
      this.objects.set(shape, object);
    }
    return gone.length + fresh.length > 0;
  }
}

export class Figure extends Group {
  solid = new Pieces();
  #wires = new Pieces();
  #wireMaterial = wireMaterial();
  #material;
  #look = "";

  /**
   * @param {number} series
   * @param {import("./decoder.js").Palette} palette
   */
  constructor(series, palette) {
    super();
    this.series = series;
    this.#material = surfaceMaterial(series, palette);
    this.add(this.solid, this.#wires);
  }

  /** Call it once it shows nothing. */
  dispose() {
    this.#material.uniforms.ramp.value.dispose();
    this.#material.dispose();
    this.#wireMaterial.dispose();
  }

  /**
   * @param {Part | undefined} part
   * @param {Coloring | undefined} coloring
   * @param {ReturnType<typeof frameOf>} frame the scene's
   * @returns {boolean} whether the picture changes
   */
  show(part, coloring, frame) {
    const look = JSON.stringify([coloring, part?.joined]);
    const restyled = look !== this.#look;
    this.#look = look;
    if (restyled) this.solid.hold([], () => new Mesh());
    const source = part && coloring && sourceOf(part.surface.listing, coloring);
    if (part) this.#place(part.surface.listing, frame);
    this.#paint(source, coloring);
    const solid = this.solid.hold(part?.shapes ?? [], (shape) => {
      const values = source?.values(shape) ?? new Float32Array(shape.positions.length / 3).fill(MISSING);
      const geometry = geometryOf(shape, shape.triangles)
        .setAttribute("normal", new BufferAttribute(shape.normals, 3))
        .setAttribute("value", new BufferAttribute(values, 1));
      return new Mesh(geometry, this.#material);
    });
    const wires = this.#wires.hold(
      part?.wires ?? [],
      (shape) => new LineSegments(geometryOf(shape, shape.edges), this.#wireMaterial),
    );
    return restyled || solid || wires;
  }

  /**
   * @param {import("./decoder.js").Listing} listing
   * @param {ReturnType<typeof frameOf>} frame
   */
  #place(listing, frame) {
    const own = frameOf(listing.bounds);
    this.position.fromArray(own.centre.map((value, axis) => (value - frame.centre[axis]) / frame.radius));
    this.scale.setScalar(own.radius / frame.radius);
    this.#wireMaterial.uniforms.lift.value = Math.min(listing.cellSize / frame.radius, 0.02) + 0.002;
  }

  /**
   * @param {ReturnType<typeof sourceOf>} source
   * @param {Coloring | undefined} coloring
   */
  #paint(source, coloring) {
    const { colored, scale } = this.#material.uniforms;
    colored.value = coloring !== undefined;
    if (!source || !coloring) return;
    const [low, high] = [source.low, source.high].map((value) => positionIn(value, coloring.low, coloring.high));
    scale.value.set(low, high - low);
  }
}
