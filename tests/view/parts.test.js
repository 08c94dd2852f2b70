// The viewer's parts that need no browser.
import assert from "node:assert/strict";
import { test } from "node:test";
import { collect } from "../../view/page/src/collection.js";
import { formatBeside, formatNumber } from "../../view/page/src/numbers.js";
import { joinNormals, MISSING, shapeOf } from "../../view/page/src/shape.js";

/** @typedef {import("../../view/page/src/decoder.js").Listing} Listing */

/** @param {Partial<Listing>} facts */
function listingOf(facts) {
  const bounds = Float64Array.of(-1, -1, -1, 1, 1, 1);
  const usual = {
    source: "",
    field: "/f",
    valueUnit: "",
    isovalue: 1,
    step: 0,
    time: NaN,
    levels: 2,
    bounds,
    attributes: [],
  };
  return /** @type {Listing} */ ({ ...usual, ...facts });
}

/** @param {Partial<Listing>[]} all */
const collectionOf = (all) =>
  collect(
    all.map((facts, k) => /** @type {never} */ ({ listing: listingOf(facts), name: `${k}` })),
    all.map((_, k) => ({ file: k, series: 0, step: k, time: NaN })),
  );

test("an attribute's range spans the series", () => {
  const ranges = [
    [NaN, NaN],
    [1, 2],
    [-3, 1],
    [NaN, NaN],
  ];
  const [{ low, high }] = collectionOf(
    ranges.map(([low, high]) => ({ attributes: [{ name: "a", unit: "", low, high }] })),
  ).colorings;
  assert.deepEqual([low, high], [-3, 2]);
});

test("numbers have the digits that matter", () => {
  assert.equal(formatNumber(3.0857e24), "3.0857e24");
  assert.deepEqual([formatBeside(1000.123456, 0.01), formatBeside(1e-17, 0.01)], ["1000.12", "0"]);
});

/**
 * @param {number[]} points
 * @param {number[]} triangles
 * @param {number[]} ids
 * @param {Partial<Listing>} [facts]
 * @param {number[]} [values]
 */
function shape(points, triangles, ids, facts = {}, values = []) {
  const piece = {
    points: Float64Array.from(points),
    triangles: Uint32Array.from(triangles),
    ids: BigInt64Array.from(ids, BigInt),
    values: Float64Array.from(values),
  };
  return shapeOf(piece, listingOf(facts), true);
}

test("pieces share their normals along a seam", () => {
  const [floor, wall] = joinNormals([
    shape([0, 0, 0, 1, 0, 0, 0, 1, 0], [0, 1, 2], [1, 2, 3]),
    shape([1, 0, 0, 0, 0, 0, 0, 0, -1], [0, 1, 2], [2, 1, 4]),
  ]);
  assert.deepEqual(floor.normals.subarray(0, 3), wall.normals.subarray(3, 6));
  assert.deepEqual([...floor.normals].map(Math.sign), [0, -1, 1, 0, -1, 1, 0, 0, 1]);
});

test("floats keep a small domain far away, and tiny or missing values", () => {
  const far = 1e12;
  const facts = {
    bounds: Float64Array.of(far, 0, 0, far + 2, 0, 0),
    attributes: [{ name: "a", unit: "", low: 1e-300, high: 3e-300 }],
  };
  const { positions, values } = shape([far, 0, 0, far + 1.5, 0, 0, far + 2, 0, 0], [0, 1, 2], [1, 2, 3], facts, [
    2e-300,
    NaN,
    3e-300,
  ]);
  assert.deepEqual([positions[0], positions[3], positions[6]], [-1, 0.5, 1]);
  assert.deepEqual([...values[0]], [0.5, MISSING, 1]);
});
