// Prints the page without its data: markup, style, script and licences. scripts/build-viewer runs it.
import { buildSync } from "esbuild";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** @param {string} path from this folder */
const locate = (path) => fileURLToPath(new URL(path, import.meta.url));

/** @param {string} path */
const read = (path) => readFileSync(locate(path), "utf8");

/**
 * @param {string} entry
 * @param {Record<string, string>} [define]
 */
function bundle(entry, define) {
  const options = { bundle: true, minify: true, target: "es2022", lineLimit: 500, define };
  return buildSync({ ...options, entryPoints: [locate(entry)], legalComments: "none", write: false }).outputFiles[0]
    .text;
}

const licences = [
  ["isowave", read("../../LICENSE")],
  [
    "The colour maps viridis, inferno, magma and plasma",
    "By Nathaniel Smith, Stefan van der Walt and Eric Firing; CC0.\n",
  ],
  ["The colour map cividis", "By Jamie Nuñez, Christopher Anderton and Ryan Renslow; CC0.\n"],
  ["wasi-libc, of which the decoder holds parts", read("/usr/share/doc/wasi-libc/copyright")],
]
  .map(([name, text]) => `======== ${name} ========\n\n${text}`)
  .join("\n");

const script = bundle("src/main.js", {
  WORKER_SOURCE: JSON.stringify(bundle("src/worker.js")),
  FIGURE_WASM: JSON.stringify(readFileSync(locate("../../build-viewer/figure.wasm"), "base64")),
});
if (/<!--|<\/script/i.test(script)) throw new Error("the script would end its own element");

process.stdout.write(
  read("src/page.html")
    .replace("<!-- licences -->", () => licences.replaceAll("&", "&amp;").replaceAll("<", "&lt;"))
    .replace("/* style */", () => bundle("src/style.css"))
    .replace("/* script */", () => script),
);
