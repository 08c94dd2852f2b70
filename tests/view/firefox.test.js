// Drives the page in Firefox, by WebDriver BiDi: the firefox-esr on the PATH, or $FIREFOX.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { after, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { launch } from "puppeteer-core";
import { inwards, makeSurface, run } from "./figures.js";
import { isowave, scratch, writeField } from "./inputs.js";
import { expectAlike, readPng } from "./pictures.js";
import { serve } from "./server.js";

// Without a display Firefox has no WebGL.
const screen = spawn("Xvfb", ["-displayfd", "1", "-nolisten", "tcp"], { stdio: ["ignore", "pipe", "ignore"] });
process.on("exit", () => screen.kill());
const [display] = await once(screen.stdout, "data");

const browser = await launch({
  browser: "firefox",
  executablePath:
    process.env.FIREFOX ?? execFileSync("sh", ["-c", "command -v firefox-esr"], { encoding: "utf8" }).trim(),
  headless: false,
  env: { ...process.env, DISPLAY: `:${parseInt(display)}` },
  defaultViewport: { width: 608, height: 334 },
  extraPrefsFirefox: {
    "webgl.force-enabled": true, // in software, if there is no graphics card
    "network.dns.disabled": true,
    "browser.download.folderList": 2,
    "browser.download.dir": scratch("downloads"),
  },
});
after(() => browser.close().finally(() => screen.kill()));

test("Firefox draws, reads, plays and saves what render draws", { timeout: 180e3 }, async ({ signal }) => {
  const files = [1, 2].flatMap((time) =>
    [0.2, 0.6].map((level) =>
      makeSurface(
        `${level < 0.5 ? "outer" : "inner"}_t_${time}`,
        (x, y, z) => inwards(x, y, time * z),
        `--iso ${level}`,
      ),
    ),
  );
  isowave(`view ${files.join(" ")} --opacity 0.4,1 --clip 0,0,1,0.3 -o firefox.html`);
  const page = await browser.newPage();
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => ["error", "warn"].includes(message.type()) && faults.push(message.text()));
  const settle = () => page.waitForSelector("body[aria-busy=false]");
  /** @param {string} id */
  const textOf = (id) => page.$eval(id, (found) => Object(found).value ?? found.textContent);
  await page.goto(pathToFileURL(scratch("firefox.html")).href);
  await settle();
  assert.equal(await textOf("#problem-list"), "");

  await page.select("#color", "z");
  await page.click("#perspective");
  await page.keyboard.press(" ");
  await page.waitForFunction(() => document.querySelector("#time-text")?.textContent?.includes("2 of 2"));
  await page.keyboard.press(" ");
  assert.ok(await page.$("#perspective:not(:checked)"), "Space leaves the control alone");
  await page.mouse.move(150, 150);
  await page.mouse.wheel({ deltaY: -200 });
  await page.mouse.down();
  await page.mouse.move(180, 170);
  await page.mouse.up();
  await settle();
  await page.mouse.click(150, 150);
  assert.match(await textOf("#reading"), /^Onfield = 0\.[26]x.*y.*z/);

  await page.click("#saving summary");
  await page.type("#width", "400");
  await page.click("#copy");
  const command = await textOf("#command");
  assert.match(command, / --color z .* --camera -72,33,[\d.]+ --parallel /);
  await page.click("#save");
  const saved = scratch("downloads/figure.png");
  while (!existsSync(saved) || !readFileSync(saved).includes("IEND")) await setTimeout(50, undefined, { signal });
  expectAlike(readPng(readFileSync(saved)), run(command), command);
  assert.deepEqual(faults, []);
});

test("Firefox reads a server's file in ranges", { timeout: 180e3 }, async () => {
  const foam = writeField("foam.raw", 48, (x, y, z) => Math.sin(9 * x + y) + Math.sin(8 * y + z) + Math.sin(7 * z * x));
  isowave(`compress ${foam} --iso 0.1 --basis cells --rms 0.002 --effort fast -o foam.isw`);
  isowave("view foam.isw --link -o foam.html");
  const { triangles } = JSON.parse(isowave("info foam.isw --json")).surfaces[0];
  const [server, page] = [await serve(scratch("")), await browser.newPage()];
  await page.goto(`${server.address}foam.html`);
  await page.waitForSelector("body[aria-busy=false]");
  assert.equal(await page.$eval("#status", (found) => found.textContent), `${triangles.toLocaleString("en-US")} triangles`);
  assert.ok(server.sent.some(({ start }) => start > 0));
  server.close();
});
