// A decoded piece in the form that the graphics card draws.
import { positionIn } from "./numbers.js";

/**
 * @typedef {object} Shape
 * @property {Float32Array} positions in the surface's own frame: see `frameOf`
 * @property {Float32Array} normals sums over each point's triangles, weighted by area
 * @property {Uint32Array} triangles
 * @property {Uint32Array} edges pairs of points; only of the base
 * @property {Float32Array[]} values for each attribute, from 0 to 1 over its range on the surface, or MISSING
 * @property {Float32Array} box the lowest x, y, z, then the highest
 * @property {{keys: Float64Array, points: Uint32Array, normals: Float32Array}} joints points that other pieces may share
 */

export const MISSING = -1e6;

/**
 * Floats cannot hold a small domain far from the origin, so points are drawn as (point - centre) / radius.
 * @param {ArrayLike<number>} bounds
 */
export function frameOf(bounds) {
  const centre = [0, 1, 2].map((axis) => bounds[axis] / 2 + bounds[axis + 3] / 2);
  const half = [0, 1, 2].map((axis) => bounds[axis + 3] / 2 - bounds[axis] / 2);
  return { centre, half, radius: Math.hypot(...half) || 1 };
}

/**
 * @param {Float32Array} positions
 * @param {Uint32Array} triangles
 */
function normalsOf(positions, triangles) {
  const normals = new Float32Array(positions.length);
  for (let t = 0; t < triangles.length; t += 3) {
    const a = 3 * triangles[t],
      b = 3 * triangles[t + 1],
      c = 3 * triangles[t + 2];
    const ux = positions[b] - positions[a],
      vx = positions[c] - positions[a];
    const uy = positions[b + 1] - positions[a + 1],
      vy = positions[c + 1] - positions[a + 1];
    const uz = positions[b + 2] - positions[a + 2],
      vz = positions[c + 2] - positions[a + 2];
    const x = uy * vz - uz * vy,
      y = uz * vx - ux * vz,
      z = ux * vy - uy * vx;
    for (let k = 0; k < 3; k++) {
      const at = 3 * triangles[t + k];
      normals[at] += x;
      normals[at + 1] += y;
      normals[at + 2] += z;
    }
  }
  return normals;
}

/**
 * Seams are in full detail at every level, and the base's triangles are fanned out to meet them.
 * @param {Uint32Array} triangles
 * @param {Uint8Array} onBorder by point
 * @returns {Uint8Array} by point: whether it only splits such a triangle
 */
function findFanPoints(triangles, onBorder) {
  const degrees = new Uint32Array(onBorder.length);
  for (const point of triangles) degrees[point]++;
  const fanned = new Uint8Array(onBorder.length);
  for (let corner = 0; corner < triangles.length; corner++) {
    const from = triangles[corner],
      to = triangles[nextCorner(corner)];
    if (onBorder[from] && onBorder[to] && degrees[from] === 2 && degrees[to] === 2) fanned[from] = fanned[to] = 1;
  }
  return fanned;
}

/** @param {number} corner */
function nextCorner(corner) {
  return corner % 3 === 2 ? corner - 2 : corner + 1;
}

/**
 * Each edge once, without the spokes of fans. One on the border runs only one way, so it cannot be left to its twin.
 * @param {Uint32Array} triangles
 * @param {Uint8Array} onBorder by point
 */
function edgesOf(triangles, onBorder) {
  const fanned = findFanPoints(triangles, onBorder);
  const edges = new Uint32Array(2 * triangles.length);
  let count = 0;
  for (let corner = 0; corner < triangles.length; corner++) {
    const from = triangles[corner],
      to = triangles[nextCorner(corner)];
    if (!(onBorder[from] && onBorder[to]) && (from > to || fanned[from] || fanned[to])) continue;
    edges[count++] = from;
    edges[count++] = to;
  }
  return edges.slice(0, count);
}

/**
 * Round an inner point every neighbour is once ahead and once behind, so they cancel.
 * @param {Uint32Array} triangles
 * @param {number} pointCount
 */
function findBorder(triangles, pointCount) {
  const unpaired = new Uint32Array(pointCount);
  for (let t = 0; t < triangles.length; t += 3) {
    const a = triangles[t],
      b = triangles[t + 1],
      c = triangles[t + 2];
    unpaired[a] ^= b ^ c;
    unpaired[b] ^= c ^ a;
    unpaired[c] ^= a ^ b;
  }
  const onBorder = new Uint8Array(pointCount);
  for (let p = 0; p < pointCount; p++) onBorder[p] = Number(unpaired[p] !== 0);
  return onBorder;
}

/**
 * An id is hashed to the 53 bits of a number, which compare far sooner. One that starts with 01 is not shared.
 * @param {BigInt64Array} ids
 * @param {Float32Array} normals
 */
function jointsOf(ids, normals) {
  const halves = new Uint32Array(ids.buffer, ids.byteOffset, 2 * ids.length);
  const shared = [];
  for (let p = 0; p < ids.length; p++) if (halves[2 * p + 1] >>> 30 !== 1) shared.push(p);
  const points = Uint32Array.from(shared);
  return {
    points,
    keys: Float64Array.from(points, (p) => (Math.imul(halves[2 * p + 1], 0x9e3779b1) >>> 11) * 2 ** 32 + halves[2 * p]),
    normals: new Float32Array(3 * points.length).map((_, i) => normals[3 * points[Math.floor(i / 3)] + (i % 3)]),
  };
}

/**
 * @param {Float64Array} points
 * @param {Float64Array} bounds
 */
function place(points, bounds) {
  const { centre, radius } = frameOf(bounds);
  const positions = new Float32Array(points.length);
  const box = new Float32Array(6);
  for (let axis = 0; axis < 3; axis++) {
    let low = Infinity,
      high = -Infinity;
    for (let i = axis; i < points.length; i += 3) {
      const position = (points[i] - centre[axis]) / radius;
      positions[i] = position;
      if (position < low) low = position;
      if (position > high) high = position;
    }
    box[axis] = low;
    box[axis + 3] = high;
  }
  return { positions, box };
}

/**
 * @param {import("./decoder.js").Piece} piece
 * @param {import("./decoder.js").Listing} listing
 * @param {boolean} base whether it gets its edges
 * @returns {Shape}
 */
export function shapeOf({ points, triangles, values, ids }, listing, base) {
  const count = ids.length;
  const { positions, box } = place(points, listing.bounds);
  const normals = normalsOf(positions, triangles);
  return {
    positions,
    normals,
    triangles,
    box,
    edges: base ? edgesOf(triangles, findBorder(triangles, count)) : new Uint32Array(),
    joints: jointsOf(ids, normals),
    values: listing.attributes.map(({ low, high }, a) => {
      const scaled = new Float32Array(count);
      for (let p = 0; p < count; p++) {
        const value = values[a * count + p];
        scaled[p] = Number.isNaN(value) ? MISSING : Math.min(Math.max(positionIn(value, low, high), 0), 1);
      }
      return scaled;
    }),
  };
}

/** @param {Shape} shape */
export function buffersOf({ positions, normals, triangles, edges, values, joints }) {
  return [positions, normals, triangles, edges, ...values, ...Object.values(joints)].map(
    (array) => /** @type {ArrayBuffer} */ (array.buffer),
  );
}

/**
 * Gives the points that pieces share one normal, so that no seam shows.
 * @param {Shape[]} shapes
 * @returns {Shape[]} with a new object, and new normals, for each that has changed
 */
export function joinNormals(shapes) {
  const slots = new Uint32Array(shapes.reduce((sum, { joints }) => sum + joints.keys.length, 0));
  // A hash table, since a Map of a million joints takes far more memory. Each sum has the count of its parts.
  const keys = new Float64Array(Math.ceil(1.25 * slots.length) | 1);
  const sums = new Float32Array(4 * keys.length);
  let at = 0;
  for (const { joints } of shapes)
    for (let j = 0; j < joints.keys.length; j++) {
      let place = (Math.imul(joints.keys[j] | 0, 0x9e3779b1) >>> 0) % keys.length;
      while (sums[4 * place + 3] > 0 && keys[place] !== joints.keys[j]) place = (place + 1) % keys.length;
      keys[place] = joints.keys[j];
      slots[at++] = 4 * place;
      sums[4 * place + 3]++;
      for (let axis = 0; axis < 3; axis++) sums[4 * place + axis] += joints.normals[3 * j + axis];
    }
  at = 0;
  return shapes.map((shape) => {
    let { normals } = shape;
    for (const point of shape.joints.points) {
      const slot = slots[at++];
      for (let axis = 0; axis < 3 && sums[slot + 3] > 1; axis++) {
        const now = sums[slot + axis];
        if (Math.abs(now - normals[3 * point + axis]) <= 1e-3 * Math.abs(now)) continue; // as from another order
        if (normals === shape.normals) normals = normals.slice();
        normals[3 * point + axis] = now;
      }
    }
    return normals === shape.normals ? shape : { ...shape, normals };
  });
}

/**
 * The triangles that start in any of some boxes.
 * @param {Shape} shape
 * @param {Float64Array[]} boxes of the world
 * @param {Float64Array} bounds the surface's
 * @returns {Shape}
 */
export function cutOut(shape, boxes, bounds) {
  const { positions, triangles } = shape;
  const inside = new Uint8Array(positions.length / 3);
  for (const [left, front, bottom, right, back, top] of boxes.map((box) => place(box, bounds).box))
    for (let p = 0; p < inside.length; p++) {
      const x = positions[3 * p],
        y = positions[3 * p + 1],
        z = positions[3 * p + 2];
      if (x >= left && x <= right && y >= front && y <= back && z >= bottom && z <= top) inside[p] = 1;
    }
  return { ...shape, triangles: triangles.filter((_, corner) => inside[triangles[corner - (corner % 3)]]) };
}
