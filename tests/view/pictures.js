// Reads PNG files, and measures what they show.
import assert from "node:assert/strict";
import { crc32, inflateSync } from "node:zlib";

/** @typedef {{width: number, height: number, at: (x: number, y: number) => number[]}} Image */

/** @type {((left: number, above: number, corner: number) => number)[]} by the filter's number */
const PREDICTORS = [
  () => 0,
  (left) => left,
  (_, above) => above,
  (left, above) => (left + above) >> 1,
  (left, above, corner) => {
    const [a, b, c] = [Math.abs(above - corner), Math.abs(left - corner), Math.abs(left + above - 2 * corner)];
    return a <= b && a <= c ? left : b <= c ? above : corner;
  },
];

/**
 * Of eight bits and true colour.
 * @param {Buffer} file
 * @returns {Image}
 */
export function readPng(file) {
  const [width, height, step] = [file.readUInt32BE(16), file.readUInt32BE(20), file[25] === 6 ? 4 : 3];
  const runs = [];
  for (let at = 8; at < file.length; at += 12 + file.readUInt32BE(at)) {
    const chunk = file.subarray(at + 4, at + 8 + file.readUInt32BE(at));
    assert.equal(crc32(chunk), file.readUInt32BE(at + 4 + chunk.length));
    if (chunk.toString("latin1", 0, 4) === "IDAT") runs.push(chunk.subarray(4));
  }
  const bytes = inflateSync(Buffer.concat(runs));
  const stride = 1 + step * width;
  assert.equal(bytes.length, stride * height);
  for (let row = 0; row < bytes.length; row += stride)
    for (let i = row + 1; i < row + stride; i++) {
      const inner = i - row > step;
      const [above, corner] = row > 0 ? [bytes[i - stride], inner ? bytes[i - stride - step] : 0] : [0, 0];
      bytes[i] += PREDICTORS[bytes[row]](inner ? bytes[i - step] : 0, above, corner);
    }
  /** @type {Image["at"]} */
  const at = (x, y) => [1, 2, 3].map((c) => bytes[Math.floor(y) * stride + step * Math.floor(x) + c]);
  return { width, height, at };
}

/**
 * How many pixels have such a colour, and the box round them: left, top, right and bottom.
 * @param {Image} image
 * @param {(color: number[]) => boolean} [matches] by default any but greys
 */
export function find({ width, height, at }, matches = (color) => Math.max(...color) - Math.min(...color) > 25) {
  const found = { count: 0, box: [Infinity, Infinity, 0, 0] };
  for (let y = 0; y < height; y++)
    for (let x = 0; x < width; x++) {
      if (!matches(at(x, y))) continue;
      found.count++;
      found.box = [Math.min(found.box[0], x), Math.min(found.box[1], y), Math.max(found.box[2], x + 1), y + 1];
    }
  return found;
}

/**
 * Compares the means of small squares, so that the edges of letters do not count.
 * @param {Image} a
 * @param {Image} b
 * @param {string} what
 */
export function expectAlike(a, b, what) {
  assert.deepEqual([a.width, a.height], [b.width, b.height], what);
  const side = 6;
  const gaps = [];
  for (let top = 0; top + side <= a.height; top += side)
    for (let left = 0; left + side <= a.width; left += side) {
      const sums = [0, 0, 0];
      for (let k = 0; k < side * side; k++) {
        const [one, other] = [a, b].map(({ at }) => at(left + (k % side), top + k / side));
        for (let c = 0; c < 3; c++) sums[c] += (one[c] - other[c]) / side ** 2;
      }
      gaps.push(Math.max(...sums.map(Math.abs)));
    }
  const mean = gaps.reduce((sum, gap) => sum + gap) / gaps.length;
  const far = gaps.filter((gap) => gap > 24).length / gaps.length;
  assert.ok(mean < 2 && far < 0.015, `the pictures differ by ${mean} on average, and much in ${far} of them: ${what}`);
}
