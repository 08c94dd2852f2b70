// Works the page's controls of figures, in a small window.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { settle, visit } from "./browser.js";
import { inProject, isowave, scratch, writeField } from "./inputs.js";
import { expectAlike, readPng } from "./pictures.js";

/** @typedef {import("playwright-core").Page} Page */

/**
 * Writes a surface of a field on the cube from -1 to 1.
 * @param {string} name
 * @param {(x: number, y: number, z: number) => number} field
 * @param {string} flags
 */
export function makeSurface(name, field, flags, side = 17) {
  const spacing = Array(3).fill(2 / (side - 1));
  const words = writeField(`${name}.raw`, side, field);
  isowave(`compress ${words} --origin -1,-1,-1 --spacing ${spacing} --basis cells ${flags} -o ${name}.isw`);
  return `${name}.isw`;
}

/** @type {(x: number, y: number, z: number) => number} */
export const inwards = (x, y, z) => 1 - Math.hypot(x, y, z);

/**
 * Writes a page, and runs `use` on it with all sections open. It must log no fault.
 * @param {import("playwright-core").Browser} browser
 * @param {string | string[]} words for `isowave view`
 * @param {(page: Page) => Promise<void>} use
 * @param {import("playwright-core").BrowserContextOptions} [device]
 */
export async function withFigure(browser, words, use, device = { viewport: { width: 608, height: 300 } }) {
  isowave("view -o figure.html", ...(Array.isArray(words) ? words : words.split(" ")));
  const { page, faults } = await visit(browser, scratch("figure.html"), undefined, device);
  try {
    await page.evaluate(() => document.querySelectorAll("details").forEach((section) => (section.open = true)));
    await use(page);
    assert.deepEqual(faults, []);
  } finally {
    await page.close();
  }
}

/**
 * Gives controls their values.
 * @param {Page} page
 * @param {Record<string, string | boolean>} values by selector
 */
export async function set(page, values) {
  for (const [selector, value] of Object.entries(values)) {
    const control = page.locator(selector);
    if (typeof value === "boolean") await control.setChecked(value);
    else if (await control.evaluate(({ tagName }) => tagName === "SELECT")) await control.selectOption(value);
    else await control.fill(value);
  }
  await settle(page);
}

/**
 * The picture on the screen.
 * @param {Page} page
 */
export async function look(page) {
  await settle(page);
  const address = await page.evaluate(() => document.querySelector("canvas")?.toDataURL());
  return readPng(Buffer.from(String(address).split(",")[1], "base64"));
}

/**
 * The texts in it.
 * @param {Page} page
 */
export async function texts(page) {
  await settle(page);
  return page.locator("#picture span").allTextContents();
}

/**
 * What the page says of the point at a place in the picture.
 * @param {Page} page
 * @param {number} x
 * @param {number} y
 * @returns {Promise<Record<string, string>>} empty if there is none
 */
export async function read(page, x, y) {
  await settle(page);
  await page.mouse.click(x, y);
  const cells = await page.locator("#reading:visible > *").allTextContents();
  return Object.fromEntries(cells.flatMap((text, k) => (k % 2 ? [] : [[text, cells[k + 1]]])));
}

/** @param {Page} page */
export async function savePng(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  return readPng(readFileSync(await download.path()));
}

/**
 * Runs the page's command in a shell, and checks that it draws what the screen shows.
 * @param {Page} page
 * @returns {Promise<string>} the command
 */
export async function expectCommandAlike(page) {
  const shown = await look(page);
  await set(page, { "#width": String(shown.width) });
  await page.click("#copy");
  const command = await page.inputValue("#command");
  expectAlike(shown, run(command), command);
  return command;
}

/** @param {string} command of `render` */
export function run(command) {
  rmSync(scratch("figure.png"), { force: true });
  const env = { ...process.env, PATH: `${inProject("build")}:${process.env.PATH}` };
  execFileSync("bash", ["-c", command], { cwd: scratch(""), env, stdio: "pipe" });
  return readPng(readFileSync(scratch("figure.png")));
}
