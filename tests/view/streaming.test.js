// The page at any size: levels by the view, ranges, servers, playing and damage.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { launch, settle, untilPlayed } from "./browser.js";
import { inProject, isowave, scratch, writeField } from "./inputs.js";
import { find, readPng } from "./pictures.js";
import { serve } from "./server.js";

/** @typedef {import("playwright-core").Page} Page */

const browser = await launch();
const server = await serve(scratch(""));
after(() => browser.close().then(server.close));

/**
 * Rolling land with a steep grain, of which every coarser lattice loses some.
 * @param {string} name
 * @param {number} side
 * @param {string} flags
 * @returns {{bytes: number, triangles: number}[]} its forms
 */
function makeLand(name, side, flags) {
  const samples = new Float32Array(side * side * 25);
  for (let i = 0; i < side * side; i++) {
    const [x, y] = [i % side, Math.floor(i / side)];
    const height = 12 + 6 * Math.sin(x / 19 + Math.sin(y / 23)) + 3 * Math.sin(x / 2.3 + y * y * 1e-4) * Math.sin(y / 2.9);
    for (let z = 0; z < 25; z++) samples[z * side * side + i] = height - z;
  }
  writeFileSync(scratch("land.raw"), samples);
  isowave(`compress land.raw --raw f32le --shape 25,${side},${side} --iso 0 --basis cells --effort fast ${flags} -o ${name}`);
  return JSON.parse(isowave(`info ${name} --json`)).surfaces[0].forms;
}

const forms = makeLand("land.isw", 641, "--brick 32");
const [land, whole] = [readFileSync(scratch("land.isw")), forms[forms.length - 1].triangles];

/** @param {number} time which its name gives */
const ballAt = (time) => writeField(`t${time}.raw`, 40, (x, y, z) => 1 - Math.hypot(x, y, z));
const steps = [1, 2, 3, 4, 5, 6].map((time) => {
  isowave(`compress ${ballAt(time)} --iso 0.1 --basis cells --brick 20 --effort fast -o ball_${time}.isw`);
  return `ball_${time}.isw`;
});
isowave(`view ${steps.join(" ")} -o balls.html`);

/**
 * Runs `use` on a page, which must throw nothing.
 * @param {string} address or the name of a page on the disk
 * @param {(page: Page) => Promise<void>} use
 * @param {() => void} [prepare] runs in the page, before its own script
 */
async function withPage(address, use, prepare) {
  const page = await browser.newPage({ viewport: { width: 720, height: 420 } });
  /** @type {string[]} */
  const errors = [];
  page.on("pageerror", ({ message }) => errors.push(message));
  page.setDefaultTimeout(60000);
  try {
    if (prepare) await page.addInitScript(prepare);
    await page.goto(address.startsWith("http") ? address : pathToFileURL(scratch(address)).href);
    await settle(page);
    await use(page);
    assert.deepEqual(errors, []);
  } finally {
    await page.close();
  }
}

/** @param {Page} page */
async function trianglesIn(page) {
  await settle(page);
  return Number((await page.innerText("#status")).replace(/\D/g, ""));
}

/**
 * @param {Page} page
 * @param {number} pixels of the wheel; inwards
 */
async function zoom(page, pixels) {
  await page.locator("#picture").hover();
  const drawn = page.evaluate(() => new Promise((done) => addEventListener("drawn", () => done(0), true)));
  await page.mouse.wheel(0, -pixels);
  await drawn;
}

/**
 * How many pixels show the background.
 * @param {Page} page
 */
async function holesIn(page) {
  await settle(page);
  const png = await page.locator("#picture").screenshot({ style: "#problems, #fold { display: none }" });
  return find(readPng(png), (color) => color[0] > 215).count;
}

/**
 * @param {Page} page
 * @param {string} name
 * @param {Uint8Array} bytes
 */
async function open(page, name, bytes) {
  writeFileSync(scratch(name), bytes);
  await page.setInputFiles("#files", scratch(name));
  await page.locator("#facts", { hasText: name }).waitFor();
  await settle(page);
}

/** @type {(bytes: Uint8Array, at: number) => Uint8Array} */
const changed = (bytes, at) => bytes.map((byte, i) => (i === at ? byte ^ 1 : byte));

/** Runs in the page. The body tells the triangles of the first draw. */
function recordDraws() {
  const { drawElements } = WebGL2RenderingContext.prototype;
  WebGL2RenderingContext.prototype.drawElements = function (mode, count, ...rest) {
    document.body.dataset.first ??= String(count / 3);
    drawElements.call(this, mode, count, ...rest);
  };
}

test("a large surface shows whole and coarse, and sharpens where one looks", () => {
  isowave("view land.isw --link --plain --camera z,0.4 -o land.html");
  return withPage(
    `${server.address}land.html`,
    async (page) => {
      const far = await trianglesIn(page);
      assert.ok(whole > 2 ** 20 && far < whole / 3 && far > whole / 40, `${far} of ${whole}`);
      assert.ok(Number(await page.getAttribute("body", "data-first")) < far / 10);
      const crossings = forms[forms.length - 2].bytes;
      assert.ok(server.sent.every(({ start }) => start < crossings));

      await zoom(page, 2700);
      isowave("decode land.isw --region 300,300,0,340,340,24 -o near.ply");
      const least = Number(/element face (\d+)/.exec(readFileSync(scratch("near.ply"), "latin1"))?.[1]);
      const near = await trianglesIn(page);
      assert.ok(near > least && near < whole / 20, `${near}, of which ${least} are in the middle`);
      const finest = new Set(server.sent.map(({ start }) => start).filter((start) => start > crossings));
      assert.ok(finest.size > 0 && finest.size * 8192 < (land.length - crossings) / 3, `${finest.size} blocks`);
      assert.equal(await holesIn(page), 0);
      await zoom(page, -2700);
      assert.equal(await trianglesIn(page), far);
    },
    recordDraws,
  );
});

test("an opened file is read in ranges", () => {
  isowave("view land.isw --overview 9 --camera z,0.4 -o coarse.html");
  return withPage("coarse.html", async (page) => {
    const record = () => {
      const { prototype } = FileReaderSync;
      const { readAsArrayBuffer } = prototype;
      const sizes = (Object(globalThis).sizes = /** @type {number[]} */ ([]));
      prototype.readAsArrayBuffer = (blob) => (sizes.push(blob.size), readAsArrayBuffer.call(new FileReaderSync(), blob));
    };
    for (const worker of page.workers()) await worker.evaluate(record);
    await open(page, "opened.isw", land);
    for (const worker of page.workers()) {
      /** @type {number[]} */
      const sizes = await worker.evaluate("sizes");
      assert.ok(sizes.reduce((sum, size) => sum + size, 0) < land.length / 4);
    }
    assert.ok((await trianglesIn(page)) > 10000);
  });
});

test("a mesh shows its finest level beyond the budget that bricks have", () => {
  writeFileSync(scratch("square.obj"), "v 0 0 0\nv 1 0 0\nv 1 1 1\nv 0 1 0\nf 1 2 3 4\n");
  isowave("subdivide square.obj --levels 6 -o fine.obj");
  isowave("compress fine.obj --basis bilinear --lossless -o fine.isw");
  isowave("view fine.isw --repeat 8,8,8 -o fine.html");
  const drawNothing = () => void (WebGL2RenderingContext.prototype.drawElements = () => undefined);
  return withPage("fine.html", async (page) => assert.equal(await trianglesIn(page), 2 * 4 ** 6), drawNothing);
});

test("a changed byte leaves the sound levels, without cracks, and marked for as long as they show", () => {
  const small = makeLand("small.isw", 97, "--brick 8 --rms 0.005");
  const [bytes, finest] = [readFileSync(scratch("small.isw")), small[small.length - 1].triangles];
  isowave("view small.isw --plain --camera -60,40,3.2 -o small.html");
  return withPage("small.html", async (page) => {
    assert.equal(await holesIn(page), 0);
    await open(page, "late.isw", changed(bytes, bytes.length - 6));
    assert.match(await page.innerText("#status"), /damaged/);
    assert.ok((await trianglesIn(page)) >= finest, "only the last level is lost, which adds no triangles");
    await page.click("#dismiss");
    await zoom(page, 1);
    assert.match(await page.innerText("#facts"), /Damaged\s+damaged: .*checksum/);
    assert.doesNotMatch(await page.innerText("#facts"), /RMS/);
    await page.fill("#level", "2");
    await settle(page);
    assert.match(await page.innerText("#facts"), /RMS/);

    // Some bricks now lack their signs, and meet the others on a coarser lattice.
    await open(page, "middle.isw", changed(bytes, small[small.length - 3].bytes + 6));
    const mixed = await trianglesIn(page);
    assert.ok(mixed > 0.35 * finest && mixed < 0.9 * finest, `${mixed} of ${finest}`);
    assert.equal(await holesIn(page), 0);
  });
});

test("an overview stands in for bricks that are lost", () => {
  writeFileSync(scratch("lost.isw"), changed(land, forms[forms.length - 5].bytes - 2500));
  isowave("view lost.isw --link --level 0 --plain --camera z,1.2 -o lost.html");
  return withPage(`${server.address}lost.html`, async (page) => {
    assert.match(await page.innerText("#status"), /damaged/);
    assert.ok((await holesIn(page)) < 300);
  });
});

test("a series with one header damaged shows the other steps", () => {
  isowave(`merge ${steps.slice(0, 3).join(" ")} -o series.isw`);
  const bytes = readFileSync(scratch("series.isw"));
  return withPage("balls.html", async (page) => {
    const all = await trianglesIn(page);
    for (const [name, at, time] of /** @type {const} */ ([
      ["first.isw", 12, 2],
      ["second.isw", bytes.indexOf("ISW", 3) + 12, 1],
    ])) {
      await open(page, name, changed(bytes, at));
      assert.match(await page.innerText("#problems"), /damaged: a header/);
      assert.equal(await page.innerText("#time-text"), `step ${time}, time ${time} (1 of 2)`);
      assert.equal(await page.innerText("#status"), `${all.toLocaleString("en-US")} triangles`);
    }
  });
});

/** Runs in the page. Pictures and the finest pieces are slow, and `played` lists what the page said of each step. */
function slowDown() {
  const { prototype } = WebGL2RenderingContext;
  const [{ fenceSync, getSyncParameter }, begun] = [prototype, new WeakMap()];
  prototype.fenceSync = function (...words) {
    const fence = /** @type {WebGLSync} */ (fenceSync.apply(this, words));
    begun.set(fence, performance.now());
    return fence;
  };
  prototype.getSyncParameter = function (fence, name) {
    return performance.now() < begun.get(fence) + 120 ? this.UNSIGNALED : getSyncParameter.call(this, fence, name);
  };
  const { postMessage } = Worker.prototype;
  Worker.prototype.postMessage = function (/** @type {{level?: number}} */ request) {
    setTimeout(() => postMessage.call(this, request), (request.level ?? 0) > 2 ? 250 : 0);
  };
  const played = (Object(window).played = /** @type {string[][]} */ ([]));
  const textOf = (/** @type {string} */ id) => document.getElementById(id)?.textContent ?? "";
  const look = () => {
    if (textOf("play") === "Pause") played.push(["picture", "time-text", "status", "facts"].map(textOf));
    requestAnimationFrame(look);
  };
  look();
}

test("playing keeps its pace with coarser levels, and the labels name the step on the screen", () =>
  withPage(
    "balls.html",
    async (page) => {
      const all = await trianglesIn(page);
      await page.click("#play");
      await untilPlayed(page, 6);
      await page.click("#play");
      /** @type {string[][]} */
      const played = await page.evaluate("played");
      const times = played.map(([picture]) => Number(/t = (\d)/.exec(picture)?.[1]));
      assert.deepEqual([...new Set(times)].slice(0, 6), [1, 2, 3, 4, 5, 6]);
      for (const [k, [, label, , facts]] of played.entries())
        assert.ok(label.includes(`time ${times[k]} `) && facts.includes(steps[times[k] - 1]), `${played[k]}`);
      assert.ok(played.some(([, , status]) => Number(status.replace(/\D/g, "")) < all / 2));
      assert.equal(await trianglesIn(page), all);
    },
    slowDown,
  ));

test("it follows isowave serve: steps that come, are replaced or go, and its end", async () => {
  mkdirSync(scratch("run"));
  /** @type {(from: string, to: string) => void} */
  const publish = (from, to) => {
    copyFileSync(scratch(from), scratch("unfinished"));
    renameSync(scratch("unfinished"), scratch(`run/${to}`));
  };
  const program = spawn(inProject("build/isowave"), ["serve", "run", "--color", "heat", "--quiet"], { cwd: scratch("") });
  try {
    const [line] = await once(program.stdout, "data");
    await withPage(String(line).trim(), async (page) => {
      assert.equal(await page.innerText("#status"), "Nothing to show");
      publish(steps[0], "a.isw");
      await page.locator("#facts", { hasText: "a.isw" }).waitFor();
      assert.match(await page.innerText("#problems"), /no “heat” to colour by, only x, y, z/);
      await page.click("#dismiss");
      publish(steps[2], "c.isw");
      await page.getByText("time 3 (2 of 2)").waitFor();
      await page.fill("#time", "0");
      writeFileSync(scratch("run/b.isw"), readFileSync(scratch(steps[1])).subarray(0, 20));
      await page.getByText("b.isw: truncated").waitFor();
      publish(steps[1], "b.isw");
      isowave(`compress ${ballAt(1)} --iso 0.1 --basis bilinear --effort fast -o other.isw`);
      publish("other.isw", "a.isw");
      await page.locator("#facts", { hasText: "bilinear" }).waitFor();
      await page.getByText("time 1 (1 of 3)").waitFor();
      assert.ok(await page.isHidden("#problems"));
      await page.context().grantPermissions(["clipboard-write"]);
      await page.locator("#copy").dispatchEvent("click");
      await page.locator("#copied", { hasText: "from which run/a.isw is found" }).waitFor({ state: "attached" });
      rmSync(scratch("run"), { recursive: true });
      await page.getByText("triangles; the files are gone").waitFor();
      program.kill();
      await page.getByText("triangles; the server does not answer").waitFor();
    });
  } finally {
    program.kill();
  }
});

test("it waits for a busy server, and takes a file that changes under it for no damage", () => {
  mkdirSync(scratch("site"));
  copyFileSync(scratch("land.isw"), scratch("a #1%.isw"));
  isowave("view --link --plain --camera z,0.2 -o site/page.html", "a #1%.isw");
  return withPage(`${server.address}site/page.html`, async (page) => {
    server.manner.status = 503;
    await zoom(page, 3000);
    await page.getByText("Waiting: the server is busy").waitFor();
    renameSync(scratch("small.isw"), scratch("a #1%.isw"));
    server.manner.status = 0;
    const { length } = readFileSync(scratch("a #1%.isw"));
    await page.locator("#facts", { hasText: length.toLocaleString("en-US") }).waitFor();
    await settle(page);
    assert.ok(await page.isHidden("#problems"));
  });
});

test("a linked page works without ranges, and from the disk says what it needs", async () => {
  isowave("view land.isw --link --camera z,0.4 -o plain.html");
  server.manner.ranges = false;
  await withPage(`${server.address}plain.html`, async (page) => assert.ok((await trianglesIn(page)) > 10000));
  server.manner.ranges = true;
  await withPage("plain.html", async (page) => assert.match(await page.innerText("#problems"), /needs a web server/));
});
