// Finds the point of a surface that a place on the picture shows.
import { AXES, cameraFor, copyOf, cornersOf, dot, NEAREST, project, unproject, viewOf } from "./camera.js";
import { frameOf, MISSING } from "./shape.js";

/**
 * @typedef {import("./camera.js").Camera} Camera
 * @typedef {import("./shape.js").Shape} Shape
 *
 * @typedef {object} Reading
 * @property {import("./figure.js").Actor} actor
 * @property {number[]} place in the data's units; on a copy, as the axes show it
 * @property {number[]} values for each of the surface's attributes; NaN if missing
 */

/**
 * @param {Camera} camera for the shape's frame
 * @param {Shape} shape
 * @param {number[]} spot
 */
function mayCover(camera, { box }, spot) {
  const corners = cornersOf(box).map((corner) => viewOf(camera, corner));
  if (corners.some((view) => view[2] * camera.convergence > NEAREST)) return true;
  const spots = corners.map((view) => project(camera, view));
  return [0, 1].every((k) => spots.some((other) => other[k] <= spot[k]) && spots.some((other) => other[k] >= spot[k]));
}

/**
 * Where the line of sight meets triangles: their corners, and the weights of those. Seen along the line, neighbours
 * weigh the edge that they share alike, so it cannot slip between them.
 * @param {Camera} camera for the shape's frame
 * @param {Shape} shape
 * @param {number[]} spot
 */
function* crossings(camera, { positions, triangles }, [x, y]) {
  const [start, ahead] = [0, -1].map((z) => unproject(camera, x, y, z));
  const [us, vs] = [0, 1].map((k) => {
    const row = AXES.map((axis) => camera.toView[3 * k + axis] + (ahead[k] - start[k]) * camera.toView[6 + axis]);
    const offset = dot(row, camera.centre) + start[k];
    const across = new Float64Array(positions.length / 3);
    for (let p = 0; p < across.length; p++)
      across[p] = row[0] * positions[3 * p] + row[1] * positions[3 * p + 1] + row[2] * positions[3 * p + 2] - offset;
    return across;
  });
  for (let t = 0; t < triangles.length; t += 3) {
    const a = triangles[t],
      b = triangles[t + 1],
      c = triangles[t + 2];
    const wa = us[b] * vs[c] - vs[b] * us[c],
      wb = us[c] * vs[a] - vs[c] * us[a],
      wc = us[a] * vs[b] - vs[a] * us[b];
    const sum = wa + wb + wc;
    if (sum !== 0 && wa / sum >= 0 && wb / sum >= 0 && wc / sum >= 0)
      yield { corners: [a, b, c], weights: [wa / sum, wb / sum, wc / sum] };
  }
}

/**
 * @param {import("./figure.js").Scene} scene
 * @param {import("./figure.js").Actor} actor
 * @param {import("./camera.js").Copy} copy
 * @param {number[]} spot
 * @returns {Generator<Reading>}
 */
function* readingsOf(scene, actor, copy, spot) {
  const { bounds, attributes } = actor.part.surface.listing;
  const frame = frameOf(bounds);
  const camera = cameraFor(scene.camera, copy, frame);
  for (const shape of actor.part.shapes.filter((shape) => mayCover(camera, shape, spot)))
    for (const { corners, weights } of crossings(camera, shape, spot)) {
      /** @param {(point: number) => number} valueAt */
      const blend = (valueAt) => dot(weights, corners.map(valueAt));
      const own = AXES.map((axis) => frame.centre[axis] + frame.radius * blend((p) => shape.positions[3 * p + axis]));
      const values = attributes.map(({ low, high }, a) => {
        const share = blend((p) => (shape.values[a][p] === MISSING ? NaN : shape.values[a][p]));
        return low * (1 - share) + high * share;
      });
      yield { actor, place: copyOf(copy, own), values };
    }
}

/**
 * The nearest point that the cutting planes leave.
 * @param {import("./figure.js").Scene} scene
 * @param {number} x
 * @param {number} y
 * @returns {Reading | undefined}
 */
export function probe(scene, x, y) {
  const { camera, clips, cutaway, actors, copies } = scene;
  /** @param {Reading} reading */
  const depthOf = ({ place }) => viewOf(camera, place)[2];
  /** @param {Reading} reading */
  const shows = (reading) => {
    const hiding = clips.filter((plane) => dot(plane, reading.place) > plane[3]).length;
    return (hiding === 0 || (cutaway && hiding < clips.length)) && depthOf(reading) * camera.convergence < NEAREST;
  };
  return actors
    .flatMap((actor) => copies.flatMap((copy) => [...readingsOf(scene, actor, copy, [x, y])]))
    .filter(shows)
    .sort((a, b) => depthOf(b) - depthOf(a))
    .at(0);
}
