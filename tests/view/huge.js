// Measures the page on a large surface: the bytes that each picture needs, and the memory. See docs/figures.md.
import { existsSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { resolve } from "node:path";
import { launch, settle } from "./browser.js";
import { isowave, scratch } from "./inputs.js";
import { serve } from "./server.js";

const [path, pictures] = process.argv.slice(2);
if (!path?.endsWith(".isw")) {
  console.error("Usage: node tests/view/huge.js SURFACE.isw [FOLDER_FOR_PICTURES]");
  process.exit(2);
}
symlinkSync(resolve(path), scratch("huge.isw"));
isowave("view huge.isw --link -o huge.html");
const server = await serve(scratch(""));
const browser = await launch();
const session = await browser.newBrowserCDPSession();
const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
page.setDefaultTimeout(600000);

/** In MB: the most that the page's process has held, alone and with the one that stands in for a graphics card. */
const peaks = [0, 0];

/**
 * Without the browser's code, which all pages share.
 * @param {{id: number}} process
 */
function megabytesOf({ id }) {
  const status = existsSync(`/proc/${id}`) ? readFileSync(`/proc/${id}/status`, "utf8") : "";
  return [...status.matchAll(/Rss(?:Anon|Shmem):\s*(\d+)/g)].reduce((sum, [, size]) => sum + Number(size) * 1.024e-3, 0);
}

async function sampleMemory() {
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  const [own, card] = ["renderer", "GPU"].map((kind) =>
    Math.max(...processInfo.filter(({ type }) => type === kind).map(megabytesOf)),
  );
  [own, own + card].forEach((now, k) => (peaks[k] = Math.max(peaks[k], Math.round(now))));
}
const sampling = setInterval(sampleMemory, 100);

/**
 * @param {string} moment
 * @param {string | null} shown
 * @param {number} bytes
 */
function report(moment, shown, bytes = server.sentBytes()) {
  const share = ((100 * bytes) / statSync(path).size).toFixed(2);
  console.log(`| ${moment} | ${shown} | ${share} % | ${peaks.join(" | ")} |`);
}

/** @param {string} moment */
async function reportSettled(moment) {
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
  await settle(page);
  report(moment, await page.textContent("#status"));
  if (pictures) await page.screenshot({ path: `${pictures}/${moment.replaceAll(" ", "-")}.png` });
}

/** Runs in the page. It asks for all the workers that a laptop would get, and says when a surface is first drawn. */
function watch() {
  Object.defineProperty(navigator, "hardwareConcurrency", { value: 16 });
  const { prototype } = WebGL2RenderingContext;
  const { drawElements } = prototype;
  let triangles = 0;
  prototype.drawElements = function (mode, count, ...rest) {
    drawElements.call(this, mode, count, ...rest);
    if (triangles === 0) queueMicrotask(() => console.log(`${triangles.toLocaleString("en-US")} triangles`));
    triangles += count / 3;
  };
}

console.log("| Moment | Drawn | Bytes sent so far | Peak MB of the page | With the graphics |\n|---|---|---|---|---|");
await page.addInitScript(watch);
const first = page
  .waitForEvent("console", (message) => message.type() === "log")
  .then((message) => ({ text: message.text(), bytes: server.sentBytes() }));
await page.goto(`${server.address}huge.html`);
const { text, bytes } = await first;
report("first picture", text, bytes);
await reportSettled("whole domain");
await page.locator("#picture").hover();
for (const moment of ["zoomed in", "zoomed to single cells"]) {
  await page.mouse.wheel(0, -1500);
  await reportSettled(moment);
}
await page.click("#home");
await reportSettled("whole domain again");
clearInterval(sampling);
await session.detach();
await browser.close();
server.close();
