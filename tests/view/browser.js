// Opens pages from disk in Chromium: the one on the PATH, or $CHROMIUM.
import { execFileSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** Without a graphics card Chromium draws in software, but only if it is told to. */
export function launch() {
  return chromium.launch({
    executablePath:
      process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
    args: ["--enable-unsafe-swiftshader", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
}

/**
 * Waits until all that the controls ask for is decoded and drawn.
 * @param {import("playwright-core").Page} page
 */
export async function settle(page) {
  await page.locator("body[aria-busy=false]").waitFor({ state: "attached" });
}

/**
 * Looks at every frame. A locator looks so seldom that it can miss a step in each round of playing.
 * @param {import("playwright-core").Page} page
 * @param {number} place of the step, from 1
 */
export async function untilPlayed(page, place) {
  await page.waitForFunction((text) => document.getElementById("time-text")?.textContent?.includes(text), `(${place} of`);
}

/**
 * @param {import("playwright-core").Browser} browser
 * @param {string} path
 * @param {() => void} [prepare] runs in the page, before its own script
 * @param {import("playwright-core").BrowserContextOptions} [device]
 * @returns {Promise<{page: import("playwright-core").Page, faults: string[]}>} `faults` gathers errors, warnings,
 *   dialogs, and requests for anything but the page
 */
export async function visit(browser, path, prepare, device) {
  const page = await browser.newPage({ viewport: { width: 680, height: 400 }, offline: true, ...device });
  const address = pathToFileURL(path).href;
  /** @type {string[]} */
  const faults = [];
  page.on("console", (message) => {
    const slowDriver = message.text().includes("GPU stall due to ReadPixels"); // screenshots cause it
    if (["error", "warning"].includes(message.type()) && !slowDriver) faults.push(message.text());
  });
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
  page.on(
    "request",
    (request) => request.url() === address || request.url().startsWith("blob:") || faults.push(request.url()),
  );
  page.setDefaultTimeout(60000);
  if (prepare) await page.addInitScript(prepare);
  await page.goto(address);
  await settle(page);
  return { page, faults };
}
