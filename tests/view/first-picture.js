// Measures how soon pages show their first picture, beside the time of their full decoding. See docs/figures.md.
import { resolve } from "node:path";
import { launch, visit } from "./browser.js";

/**
 * In milliseconds since the page was asked for.
 * @typedef {{poster: number, live: number, decoded: number}} Times
 * @typedef {Window & {times?: Times}} Watched
 */

const ROUNDS = 7;

/** Runs in the page, and watches it from outside. A picture counts once it is finished, not when it is begun. */
function watch() {
  const times = { poster: Infinity, live: Infinity, decoded: 0 };
  /** @type {Watched} */ (window).times = times;
  new PerformanceObserver((list) => {
    for (const entry of /** @type {LargestContentfulPaint[]} */ (list.getEntries()))
      if (entry.url) times.poster = Math.min(times.poster, entry.renderTime || Infinity);
  }).observe({ type: "largest-contentful-paint" });

  const { prototype } = WebGL2RenderingContext;
  const { drawElements } = prototype;
  prototype.drawElements = function (mode, ...rest) {
    drawElements.call(this, mode, ...rest);
    queueMicrotask(() => {
      if (mode !== this.TRIANGLES || times.live < Infinity) return;
      this.readPixels(0, 0, 1, 1, this.RGBA, this.UNSIGNED_BYTE, new Uint8Array(4));
      times.live = performance.now();
    });
  };
}

/** Runs in the page. It draws nothing, so that drawing takes no time from decoding. */
function watchDecoding() {
  const times = { poster: Infinity, live: Infinity, decoded: 0 };
  /** @type {Watched} */ (window).times = times;
  WebGL2RenderingContext.prototype.drawElements = () => {};
  window.Worker = class extends Worker {
    /** @param {string | URL} address */
    constructor(address) {
      super(address);
      this.addEventListener("message", () => (times.decoded = performance.now()));
    }
  };
}

/**
 * @param {import("playwright-core").Browser} browser
 * @param {string} path
 * @param {() => void} watcher
 */
async function measure(browser, path, watcher) {
  const { page, faults } = await visit(browser, resolve(path), watcher);
  const times = await page.evaluate(() => /** @type {Watched} */ (window).times);
  await page.close();
  if (!times || faults.length > 0) throw new Error(`${path} failed: ${faults.join("; ")}`);
  return times;
}

/** @param {number[]} values */
function median(values) {
  const middle = values.sort((a, b) => a - b)[values.length >> 1];
  return Number.isFinite(middle) ? middle.toFixed(2) : "none";
}

const paths = process.argv.slice(2);
if (paths.length === 0 || paths.some((path) => !path.endsWith(".html"))) {
  console.error("Usage: node tests/view/first-picture.js PAGE.html...");
  process.exit(2);
}
const browser = await launch();
console.log("| Page | Poster, s | First live picture, s | Full decoding, s | First picture over full decoding |");
console.log("|---|---|---|---|---|");
for (const path of paths) {
  /** @type {number[][]} */
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    const { poster, live } = await measure(browser, path, watch);
    const { decoded } = await measure(browser, path, watchDecoding);
    rounds.push([poster / 1000, live / 1000, decoded / 1000, Math.min(poster, live) / decoded]);
  }
  console.log(`| ${path} | ${rounds[0].map((_, k) => median(rounds.map((round) => round[k]))).join(" | ")} |`);
}
await browser.close();
