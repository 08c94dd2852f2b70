// Makes the tests' files with the program in ./build, in a folder that is removed at the end.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const folder = mkdtempSync(join(tmpdir(), "isowave-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

/** @param {string} path from the project's root */
export const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** @param {string} name */
export const scratch = (name) => join(folder, name);

/**
 * @param {string} words split at spaces
 * @param {...string} more words that may hold spaces
 */
export function isowave(words, ...more) {
  return execFileSync(inProject("build/isowave"), [...words.split(" "), ...more], {
    cwd: folder,
    encoding: "utf8",
    stdio: "pipe",
  });
}

/**
 * Writes a cube of samples.
 * @param {string} name
 * @param {number} side
 * @param {(x: number, y: number, z: number) => number} field of coordinates from -1 to 1
 * @returns {string} the words that read it
 */
export function writeField(name, side, field) {
  /** @param {number} index */
  const at = (index) => (2 * (Math.floor(index) % side)) / (side - 1) - 1;
  writeFileSync(
    scratch(name),
    Float32Array.from({ length: side ** 3 }, (_, i) => field(at(i), at(i / side), at(i / side ** 2))),
  );
  return `${name} --raw f32le --shape ${side},${side},${side}`;
}

/**
 * The example's plumes at a time, with the attribute `speed`.
 * @param {number} time
 */
export function makePlumes(time) {
  isowave(`example --time ${time} -o plumes_${time}.h5`);
  const flags = "--iso 0.5 --basis bicubic --attribute speed --effort fast";
  isowave(`compress plumes_${time}.h5:fraction ${flags} -o plumes_${time}.isw`);
  return `plumes_${time}.isw`;
}

/**
 * Writes a file in NetCDF's first classic format, in doubles.
 * @param {string} name
 * @param {{name: string, units: string, values: number[]}[]} variables the coordinates, and last a field on all of them
 */
export function writeNetCdf(name, variables) {
  const [DIMENSIONS, VARIABLES, ATTRIBUTES, TEXT, DOUBLE] = [10, 11, 12, 2, 6];
  /** @param {string} text */
  const wordsOf = (text) => {
    const padded = Buffer.from(text.padEnd(4 * Math.ceil(text.length / 4), "\0"));
    return [text.length, ...Array.from({ length: padded.length / 4 }, (_, k) => padded.readUInt32BE(4 * k))];
  };
  const axes = variables.slice(0, -1);
  /** @param {number} start of the values */
  const headerOf = (start) => [
    ...[0x43444601, 0, DIMENSIONS, axes.length, ...axes.flatMap((axis) => [...wordsOf(axis.name), axis.values.length])],
    ...[0, 0, VARIABLES, variables.length],
    ...variables.flatMap(({ name, units, values }, k) => {
      const dimensions = k < axes.length ? [k] : [...axes.keys()];
      const attributes = [ATTRIBUTES, 1, ...wordsOf("units"), TEXT, ...wordsOf(units)];
      const at = start + 8 * variables.slice(0, k).flatMap((earlier) => earlier.values).length;
      return [...wordsOf(name), dimensions.length, ...dimensions, ...attributes, DOUBLE, 8 * values.length, at];
    }),
  ];
  const header = Buffer.from(Uint32Array.from(headerOf(4 * headerOf(0).length)).buffer).swap32();
  const values = Buffer.from(Float64Array.from(variables.flatMap((one) => one.values)).buffer).swap64();
  writeFileSync(scratch(name), Buffer.concat([header, values]));
}
