// Keeps shapes on the graphics card, and draws a scene's with the surfaces' shader.
import { AXES, cameraFor, clipRowsOf, copyOf, cornersOf, cross, dot, stretchOf, viewOf } from "./camera.js";
import { Program } from "./gl.js";
import { MOST_CLIPS, PAINT, SURFACE_FRAGMENT, SURFACE_VERTEX } from "./materials.js";
import { frameOf, MISSING } from "./shape.js";

/**
 * @typedef {import("./camera.js").Camera} Camera
 * @typedef {import("./camera.js").Copy} Copy
 * @typedef {import("./figure.js").Actor} Actor
 * @typedef {import("./figure.js").Scene} Scene
 * @typedef {import("./shape.js").Shape} Shape
 */

/** In pixels. A face that lies in a cutting plane, such as a cap, stays whole in spite of rounding. */
const SLACK = 0.02;

/**
 * A cutting plane as the distance beyond it of a point of the view.
 * @param {Camera} camera
 * @param {number[]} plane
 */
function planeInView(camera, plane) {
  const lengths = AXES.map((axis) => stretchOf(camera, axis));
  const normal = AXES.map((row) =>
    AXES.reduce(
      (sum, axis) => sum + (plane[axis] * (camera.toView[3 * row + axis] / lengths[axis])) / lengths[axis],
      0,
    ),
  );
  const length = Math.hypot(...normal);
  const offset = Math.max(Math.min((dot(plane, camera.centre) - plane[3]) / length, 1e9), -1e9);
  return [...normal.map((part) => part / length), offset - SLACK / camera.scale];
}

/**
 * How the shader gets from a vertex to its place along the legend, or on a log scale to its share of the upper end.
 * @param {Scene} scene
 * @param {Actor} actor
 * @param {Copy} copy
 * @returns {Record<string, import("./gl.js").Uniform>}
 */
function paintingOf({ coloring, scale }, { part, color, attribute }, copy) {
  if (!coloring) return { paint: PAINT.plain, plain: color.map((code) => code / 255) };
  const { attributes, bounds } = part.surface.listing;
  const { axis } = coloring;
  const { centre, radius } = frameOf(bounds);
  const [zero, gain] =
    axis === undefined
      ? [attributes[attribute]?.low, attributes[attribute]?.high - attributes[attribute]?.low]
      : [copyOf(copy, centre)[axis], copy.sign[axis] * radius];
  const [low, high] = scale.range;
  const paint = coloring.categorical ? PAINT.numbered : scale.log && high > low ? PAINT.log : PAINT.linear;
  const [from, unit] = paint === PAINT.numbered ? [0, 1] : paint === PAINT.log ? [0, high] : [low, high - low];
  return {
    paint,
    logSpan: Math.log(high / low),
    sourceOffset: unit > 0 ? (zero - from) / unit : 0.5,
    source: [0, 1, 2, 3].map((k) => (unit > 0 && k === (axis ?? 3) ? gain / unit : 0)),
  };
}

/**
 * How the shader gets from a shape's frame to the view.
 * @param {Camera} camera for that frame
 */
function poseOf(camera) {
  const pivot = camera.centre.map(Math.fround);
  const lengths = AXES.map((axis) => stretchOf(camera, axis));
  const turn = camera.toView.map((entry, k) => entry / lengths[k % 3]);
  return {
    pivot,
    pivotInView: viewOf(camera, pivot),
    toView: camera.toView,
    turnNormal: turn.map((entry, k) => (entry * Math.min(...lengths)) / lengths[k % 3]),
    inverted: Number(dot(cross(turn, turn.slice(3)), turn.slice(6)) < 0),
  };
}

/**
 * @param {Camera} camera for the shape's frame
 * @param {number[][]} clipRows
 * @param {Shape} shape
 */
function liesOutside(camera, clipRows, { box }) {
  const corners = cornersOf(box).map((corner) => viewOf(camera, corner));
  const clipped = corners.map((view) => clipRows.map((row) => dot(row, view) + row[3]));
  return [0, 1].some((k) => [-1, 1].some((side) => clipped.every((point) => side * point[k] > point[3])));
}

export class Meshes {
  /** @type {Map<Float32Array | Uint32Array, WebGLBuffer>} */
  #buffers = new Map();
  #gl;
  #program;
  #arrays;

  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.#gl = gl;
    this.#program = new Program(gl, SURFACE_VERTEX, SURFACE_FRAGMENT);
    this.#arrays = gl.createVertexArray();
  }

  /**
   * Frees the card's memory of all that a scene does not draw.
   * @param {Scene} scene
   */
  keepOnly({ actors }) {
    const wanted = new Set(
      actors.flatMap(({ part, attribute }) => [
        ...part.shapes.flatMap(({ positions, normals, triangles, values }) => [
          positions,
          normals,
          triangles,
          values[attribute],
        ]),
        ...part.wires.flatMap(({ positions, edges }) => [positions, edges]),
      ]),
    );
    for (const [array, buffer] of this.#buffers) {
      if (wanted.has(array)) continue;
      this.#gl.deleteBuffer(buffer);
      this.#buffers.delete(array);
    }
  }

  /**
   * @param {Scene} scene
   * @param {number[]} window on the picture, which fills the target: its left, top, width and height
   * @param {{peeling: boolean} & Record<string, import("./gl.js").Uniform>} pass uniforms. Peeling draws the translucent
   *   surfaces, and else all others are drawn.
   * @returns {number} of triangles
   */
  draw(scene, window, pass) {
    const { camera, clips, cutaway } = scene;
    const clipRows = clipRowsOf(camera, window, scene.depths);
    const planes = clips.map((plane) => planeInView(camera, plane));
    this.#gl.bindVertexArray(this.#arrays);
    this.#program.use({
      ...pass,
      clipRows: clipRows.flat(),
      planes: Array.from({ length: MOST_CLIPS }, (_, p) => planes[p] ?? planes[0] ?? [0, 0, 0, 0]).flat(),
      cut: clips.length > 0,
      cutaway,
    });
    let triangles = 0;
    for (const actor of scene.actors)
      for (const copy of scene.copies) triangles += this.#drawCopy(scene, actor, copy, clipRows, pass.peeling);
    this.#gl.bindVertexArray(null);
    return triangles;
  }

  /**
   * @param {Scene} scene
   * @param {Actor} actor
   * @param {Copy} copy
   * @param {number[][]} clipRows
   * @param {boolean} peeling
   */
  #drawCopy(scene, actor, copy, clipRows, peeling) {
    const gl = this.#gl;
    const { part, opacity, attribute } = actor;
    const { bounds, cellSize } = part.surface.listing;
    const camera = cameraFor(scene.camera, copy, frameOf(bounds));
    /** @param {Shape} shape */
    const inSight = (shape) => !liesOutside(camera, clipRows, shape);
    const shapes = opacity < 1 === peeling ? part.shapes.filter(inSight) : [];
    const lacksValues = scene.coloring && scene.coloring.axis === undefined && attribute < 0;
    gl.vertexAttrib1f(2, lacksValues ? MISSING : 0);
    this.#program.use({ ...poseOf(camera), ...paintingOf(scene, actor, copy), opacity, lift: 0 });
    for (const { positions, normals, values, triangles, box } of shapes) {
      this.#program.use({ middle: AXES.map((axis) => (box[axis] + box[3 + axis]) / 2) });
      this.#drawElements(gl.TRIANGLES, triangles, [positions, normals, values[attribute]]);
    }
    const cell = cellSize * Math.max(...AXES.map((axis) => stretchOf(scene.camera, axis)));
    this.#program.use({ paint: PAINT.wire, lift: Math.min(cell, 0.02) + 1 / camera.scale });
    for (const { positions, edges } of peeling ? [] : part.wires.filter(inSight))
      this.#drawElements(gl.LINES, edges, [positions]);
    return shapes.reduce((sum, { triangles }) => sum + triangles.length / 3, 0);
  }

  /**
   * @param {number} mode
   * @param {Uint32Array} indices
   * @param {(Float32Array | undefined)[]} attributes by the shader's locations
   */
  #drawElements(mode, indices, attributes) {
    const gl = this.#gl;
    [3, 3, 1].forEach((size, location) => {
      const array = attributes[location];
      if (!array) return gl.disableVertexAttribArray(location);
      this.#bind(gl.ARRAY_BUFFER, array);
      gl.enableVertexAttribArray(location);
      gl.vertexAttribPointer(location, size, gl.FLOAT, false, 0, 0);
    });
    this.#bind(gl.ELEMENT_ARRAY_BUFFER, indices);
    gl.drawElements(mode, indices.length, gl.UNSIGNED_INT, 0);
  }

  /**
   * @param {number} target
   * @param {Float32Array | Uint32Array} array which is sent to the card at its first use
   */
  #bind(target, array) {
    const gl = this.#gl;
    const held = this.#buffers.get(array);
    const buffer = held ?? gl.createBuffer();
    gl.bindBuffer(target, buffer);
    if (!held) gl.bufferData(target, array, gl.STATIC_DRAW);
    this.#buffers.set(array, buffer);
  }
}
