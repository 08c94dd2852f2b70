// The committed WebAssembly decodes exactly as the native decoder does.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { collect } from "../../view/page/src/collection.js";
import { bytesOf, Decoder, picksOf } from "../../view/page/src/decoder.js";
import { inProject, isowave, makePlumes, scratch, writeField } from "./inputs.js";

const decoder = await Decoder.create(await WebAssembly.compile(readFileSync(inProject("view/page/built/decoder.wasm"))));

const EVERYWHERE = { rows: Array(16).fill(0), width: 0, height: 0, copies: [], planes: [], cutaway: false, coloured: false };
let lastId = 0;

/**
 * A file's first surface as each piece's arrays, in the order of the directory.
 * @param {Uint8Array} bytes
 * @param {number} level
 */
function piecesOf(bytes, level) {
  const record = { ...bytesOf([bytes]), id: String(++lastId), salvaging: false };
  return picksOf(decoder.choose([record], level, EVERYWHERE, 0))
    .filter(({ split }) => !split)
    .sort((a, b) => a.number - b.number)
    .map((pick) => decoder.decode(record, pick));
}

/** @param {string} name */
function expectSameBits(name) {
  const bytes = readFileSync(scratch(name));
  const { listings, problem } = decoder.list(bytesOf([bytes]));
  assert.equal(problem, "");
  const arrays = [];
  for (let level = 0; level <= listings[0].levels; level++)
    for (const { points, values, ids, triangles } of piecesOf(bytes, level))
      arrays.push(points, values, ids, BigInt64Array.from(triangles, BigInt));
  const native = execFileSync(inProject("build/tests/view/pieces"), [scratch(name)], { maxBuffer: Infinity });
  assert.ok(native.length > 10000);
  assert.ok(native.equals(Buffer.concat(arrays.map(({ buffer }) => Buffer.from(buffer)))), "the bits differ");
}

/** @type {(x: number, y: number, z: number) => number} */
const wave = (x, y, z) => Math.sin(4 * x + y * y) + Math.cos(3 * y * z) * Math.sin(5 * z);
const waves = writeField("waves.raw", 33, wave);
const rough = writeField(
  "rough.raw",
  24,
  (x, y, z) => Math.sin(9 * x * y + z) + Math.sin(1e4 * (x + 3 * y + 7 * z)) / 2,
);

for (const words of [
  `${waves} --basis bicubic --brick 16`,
  `${waves} --basis bilinear --spacing -0.1,0.3,0.7 --origin 1e7,0,-3`,
  `${waves} --basis cells --brick 20`,
  `${waves} --basis bicubic --coordinates spherical --origin 1,0.5,0 --spacing 0.03,0.03,0.03`,
  `${waves} --coordinates cylindrical --origin 1,0,0 --spacing 0.05,0.05,0.05 --basis cells`,
  `${rough} --basis bicubic --effort fast`,
  `${rough} --basis cells --rms 0.005`,
])
  test(words, () => {
    isowave(`compress ${words} --iso 0.1 -o field.isw`);
    expectSameBits("field.isw");
  });

test("a curvilinear grid", () => {
  const side = 20;
  const samples = Array.from({ length: side ** 3 }, (_, i) =>
    [i, i / side, i / side ** 2].map((index) => (Math.floor(index) % side) / 10),
  );
  const lines = [
    `# vtk DataFile Version 3.0\nhills\nASCII\nDATASET STRUCTURED_GRID\nDIMENSIONS ${side} ${side} ${side}`,
    `POINTS ${samples.length} double`,
    ...samples.map(([x, y, z]) => `${x + Math.sin(3 * y) / 9} ${y} ${z + Math.sin(5 * x * y) / 9}`),
    `POINT_DATA ${samples.length}\nSCALARS f double\nLOOKUP_TABLE default`,
    ...samples.map(([x, y, z]) => wave(x, y, z)),
  ];
  writeFileSync(scratch("hills.vtk"), `${lines.join("\n")}\n`);
  assert.match(isowave("info hills.vtk"), /curvilinear/);
  isowave("compress hills.vtk --iso 0.1 --brick 12 -o hills.isw");
  expectSameBits("hills.isw");
});

test("overviews, and a directory in pages", () => {
  const large = writeField("large.raw", 80, wave);
  isowave(`compress ${large} --iso 0.1 --basis cells --brick 4 --effort fast -o field.isw`);
  expectSameBits("field.isw");
  const bytes = readFileSync(scratch("field.isw"));
  const [{ baseSize, pieces }] = decoder.list(bytesOf([bytes])).listings;
  const prefix = bytes.subarray(0, JSON.parse(isowave("info field.isw --json")).surfaces[0].forms[0].bytes);
  assert.ok(prefix.length < baseSize / 10 && pieces > 64);
  const [{ triangles }, ...others] = piecesOf(prefix, 0);
  const count = triangles.length / 3;
  assert.deepEqual(others, []);
  assert.match(isowave("decode field.isw --overview 9 -o field.ply"), new RegExp(` ${count} triangles`));
});

test("attributes", async (t) => {
  expectSameBits(makePlumes(10));
  for (const words of ["--basis cells", "--basis cells --brick 48 --attribute-error 1%each"])
    await t.test(words, () => {
      isowave(`compress plumes_10.h5:fraction --iso 0.5 --attribute speed --effort fast ${words} -o coloured.isw`);
      expectSameBits("coloured.isw");
    });
});

isowave(
  `contour ${writeField("ring.raw", 20, (x, y, z) => 0.3 - Math.hypot(Math.hypot(x, y) - 0.6, z))} --iso 0 -o ring.ply`,
);
for (const basis of ["bicubic", "bilinear"])
  test(`a mesh with --basis ${basis}`, () => {
    isowave(`compress ring.ply --basis ${basis} -o mesh.isw`);
    expectSameBits("mesh.isw");
  });

/**
 * Two poles, or one with an open net of rings, as an OBJ file.
 * @param {boolean} closed
 */
function globe(closed) {
  const lines = ["v 0 0 1"];
  /** @type {(ring: number, spoke: number) => number} */
  const at = (ring, spoke) => (ring === 0 ? 1 : ring === 5 ? 30 : 2 + 7 * (ring - 1) + (spoke % 7));
  for (let ring = 0; ring < (closed ? 5 : 4); ring++)
    for (let spoke = 0; spoke < 7; spoke++) {
      const [down, round] = [0.6 * (ring + 1), 0.9 * spoke];
      const place = [Math.sin(down) * Math.cos(round), Math.sin(down) * Math.sin(round), Math.cos(down)];
      if (ring < 4 || spoke === 0) lines.push(`v ${place.join(" ")}`);
      const corners = [at(ring, spoke), at(ring + 1, spoke), at(ring + 1, spoke + 1), at(ring, spoke + 1)];
      lines.push(`f ${[...new Set(corners)].join(" ")}`);
    }
  return `${lines.sort((a, b) => b.charCodeAt(0) - a.charCodeAt(0)).join("\n")}\n`;
}

for (const basis of ["bilinear", "bicubic", "biquintic", "doo", "doo-sabin", "polar"])
  for (const closed of [true, false])
    test(`${closed ? "a closed" : "an open"} mesh subdivided by ${basis}`, () => {
      writeFileSync(scratch("globe.obj"), globe(closed));
      isowave(`subdivide globe.obj --basis ${basis} --levels 2 -o fine.obj`);
      const bent = readFileSync(scratch("fine.obj"), "utf8").replace(
        /^v (\S+) (\S+)/gm,
        (_, x, y) => `v ${Number(x) + Math.sin(9 * y) / 20} ${y}`,
      );
      writeFileSync(scratch("fine.obj"), bent);
      const lossless = closed === (basis !== "doo") || basis === "bilinear";
      isowave(`compress fine.obj --basis ${basis} ${lossless ? "--lossless" : "--rms 0.001"} -o mesh.isw`);
      expectSameBits("mesh.isw");
    });

test("any changed byte gives a message", () => {
  isowave(`compress ${waves} --iso 1.5 -o small.isw`);
  const good = readFileSync(scratch("small.isw"));
  for (let at = 0; at < good.length; at++) {
    const bytes = good.map((byte, i) => (i === at ? byte ^ 0x10 : byte));
    const decode = () => {
      const { listings, problem } = decoder.list(bytesOf([bytes]));
      if (problem) throw new Error(problem);
      piecesOf(bytes, listings[0].levels);
    };
    assert.throws(decode, /^Error: .*(damaged|not an isowave|truncated)/, `byte ${at}`);
  }
});

test("the awkward series has the steps that the program gives it", () => {
  execFileSync(inProject("tests/api/awkward-series"), [inProject("build/isowave")], { cwd: scratch("") });
  const surfaces = readdirSync(scratch("series")).flatMap((name) => {
    const bytes = readFileSync(scratch(`series/${name}`));
    const { listings } = decoder.list(bytesOf([bytes]));
    return listings.map((listing) => ({ name, listing, head: bytes.subarray(listing.offset, listing.offset + listing.headSize) }));
  });
  const { series, steps } = collect(/** @type {never} */ (surfaces), decoder.timeline(surfaces));
  assert.deepEqual(series, ["fraction = 0.25", "fraction = 0.5"]);
  assert.deepEqual(
    steps.map((step) => step.map(({ name }) => name.replace(".isw", "")).join("+")),
    ["x+x", "r0_9+r1_9", "r0_10+r1_10", "z", "y"],
  );
});
