// Sums with the camera of view/picture/camera.h, and with boxes: the lowest x, y and z, then the highest.

/**
 * @typedef {object} Camera The view has x to the right, y down and z towards the eye.
 * @property {number[]} centre the view's origin in the world
 * @property {number[]} toView three rows of three, at right angles but for the stretch
 * @property {number[]} origin the centre's place on the picture
 * @property {number} scale pixels for a unit of the view, at z = 0
 * @property {number} convergence 1 over the eye's distance
 *
 * @typedef {{sign: number[], shift: number[]}} Copy It shows a point p at sign * p + shift.
 */

export const AXES = [0, 1, 2];

/** Of the eye's distance from the centre: what comes nearer to the eye is cut off. */
export const NEAREST = 0.97;

/**
 * Of the first three.
 * @param {ArrayLike<number>} a
 * @param {ArrayLike<number>} b
 */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/**
 * @param {number[]} a
 * @param {number[]} b
 */
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

/** @type {(a: unknown[], b: unknown[]) => boolean} */
export const areSame = (a, b) => a.length === b.length && a.every((item, k) => item === b[k]);

/** @param {ArrayLike<number>} box */
export const cornersOf = (box) =>
  Array.from({ length: 8 }, (_, corner) => AXES.map((axis) => box[axis + 3 * ((corner >> axis) & 1)]));

/** @param {ArrayLike<number>[]} boxes at least one */
export const boxRound = (boxes) =>
  [0, 1, 2, 3, 4, 5].map((k) => boxes.reduce((end, box) => (k < 3 ? Math.min : Math.max)(end, box[k]), boxes[0][k]));

/**
 * @param {Copy} copy
 * @param {ArrayLike<number>} point
 */
export const copyOf = ({ sign, shift }, point) => AXES.map((axis) => sign[axis] * point[axis] + shift[axis]);

/**
 * The box round all copies of one.
 * @param {Copy[]} copies
 * @param {number[]} box
 */
export const cover = (copies, box) =>
  boxRound(copies.flatMap((copy) => [box, box.slice(3)].map((end) => [...copyOf(copy, end), ...copyOf(copy, end)])));

/**
 * The length in the view of the world's unit along an axis.
 * @param {Camera} camera
 * @param {number} axis
 */
export const stretchOf = ({ toView }, axis) => Math.hypot(toView[axis], toView[3 + axis], toView[6 + axis]);

/**
 * @param {Camera} camera
 * @param {number[]} world
 */
export function viewOf({ centre, toView }, world) {
  const offset = AXES.map((axis) => world[axis] - centre[axis]);
  return AXES.map((row) => dot(toView.slice(3 * row), offset));
}

/**
 * @param {Camera} camera
 * @param {number[]} view
 */
export function worldOf(camera, view) {
  return AXES.map((axis) => {
    const length = stretchOf(camera, axis);
    const direction = AXES.map((row) => camera.toView[3 * row + axis] / length);
    return camera.centre[axis] + dot(direction, view) / length;
  });
}

/**
 * A point of the view on the picture, and a nearness that is linear in the pixels over any plane.
 * @param {Camera} camera
 * @param {number[]} view
 */
export function project({ origin, scale, convergence }, [x, y, z]) {
  const shrinking = 1 - z * convergence;
  return [origin[0] + (scale * x) / shrinking, origin[1] + (scale * y) / shrinking, z / shrinking];
}

/**
 * The point of the view at depth `z` that a place on the picture shows.
 * @param {Camera} camera
 * @param {number} x
 * @param {number} y
 * @param {number} z
 */
export function unproject({ origin, scale, convergence }, x, y, z) {
  const unit = (1 - z * convergence) / scale;
  return [(x - origin[0]) * unit, (y - origin[1]) * unit, z];
}

/**
 * The camera that sees points p as `camera` sees the copy of centre + radius * p.
 * @param {Camera} camera
 * @param {Copy} copy
 * @param {{centre: number[], radius: number}} frame
 * @returns {Camera}
 */
export function cameraFor(camera, { sign, shift }, { centre, radius }) {
  return {
    ...camera,
    centre: AXES.map((axis) => (sign[axis] * (camera.centre[axis] - shift[axis]) - centre[axis]) / radius),
    toView: camera.toView.map((entry, k) => entry * sign[k % 3] * radius),
  };
}

/**
 * The depths in the view between which a box lies, short of the eye.
 * @param {Camera} camera
 * @param {number[]} box
 */
export function depthsOf(camera, box) {
  const depths = cornersOf(box).map((corner) => viewOf(camera, corner)[2]);
  const slack = 0.05 * Math.max(Math.max(...depths) - Math.min(...depths), 1);
  const near = Math.min(Math.max(...depths) + slack, NEAREST / camera.convergence);
  return [Math.min(Math.min(...depths), near) - slack, near];
}

/**
 * The four rows that take a point of the view to WebGL's clip space, in which a window on the picture has y down.
 * @param {Camera} camera
 * @param {number[]} window its left, top, width and height in pixels
 * @param {number[]} depths
 */
export function clipRowsOf(camera, [left, top, width, height], depths) {
  const { origin, scale, convergence } = camera;
  const [far, near] = depths.map((z) => project(camera, [0, 0, z])[2]);
  const middle = [
    (2 * (origin[0] - left)) / width - 1,
    (2 * (origin[1] - top)) / height - 1,
    (near + far) / (near - far),
  ];
  const gains = [(2 * scale) / width, (2 * scale) / height, -2 / (near - far)];
  const divisor = [0, 0, -convergence, 1];
  return [...AXES.map((row) => divisor.map((part, k) => middle[row] * part + (k === row ? gains[row] : 0))), divisor];
}

/**
 * The four rows that take a point of the world to w times its place on the picture, to w, and to its depth.
 * @param {Camera} camera
 */
export function pixelRowsOf({ centre, toView, origin, scale, convergence }) {
  const view = AXES.map((row) => toView.slice(3 * row, 3 * row + 3)).map((row) => [...row, -dot(row, centre)]);
  const divisor = view[2].map((entry, k) => Number(k === 3) - convergence * entry);
  const places = [0, 1].map((row) => view[row].map((entry, k) => origin[row] * divisor[k] + scale * entry));
  return [...places, divisor, view[2].map((entry) => -entry)].flat();
}
