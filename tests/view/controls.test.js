// What users meet as they work the page's controls.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { launch, settle } from "./browser.js";
import { inwards, look, makeSurface, read, set, texts, withFigure } from "./figures.js";
import { isowave, scratch } from "./inputs.js";
import { expectAlike, find, readPng } from "./pictures.js";

/** @typedef {import("playwright-core").Page} Page */

const browser = await launch();
after(() => browser.close());

const steps = [1, 2, 3].map((time) =>
  makeSurface(
    `ball_t_${time}`,
    (x, y, z) => inwards(x, y, z) + time / 20,
    `--iso 0.5 --attribute heat=(x+2)/1000+0*field`,
  ),
);
const series = steps.join(" ");

/**
 * The legend's ticks, which follow the title of the last axis.
 * @param {Page} page
 */
async function legend(page) {
  const all = await texts(page);
  const ticks = all.slice(all.indexOf("z") + 1).map((text) => Number(text.replace("−", "-")));
  return ticks.slice(0, ticks.findIndex(Number.isNaN));
}

test("along an axis there is no perspective, so the scales hold at every depth", () => {
  const slope = makeSurface("slope", (x, y, z) => x + y + z, "--iso 0");
  return withFigure(browser, `${slope} --plain`, async (page) => {
    for (const [axis, across] of ["xy", "yx", "zx", "zx"]) {
      await page.click(`#from-${axis}`);
      const [left, top, right, bottom] = find(await look(page)).box;
      assert.ok(Math.abs(right - left - (bottom - top)) <= 2 && !(await page.isChecked("#perspective")));
      const point = await read(page, left + 0.8 * (right - left), (top + bottom) / 2);
      assert.ok(Math.abs(Math.abs(Number(point[across])) - 0.6) < 0.02, `${across} = ${point[across]}`);
    }
    await page.click("#home");
    assert.ok(await page.isChecked("#perspective"));
  });
});

test("a typed range stays through other colourings, steps and files, as all choices do", () =>
  withFigure(browser, `${steps[0]} ${steps[1]} --color heat`, async (page) => {
    await set(page, { "#low": "0", "#high": "40", "#colormap": "cividis", "#heading": "Mine", "#stretch-x": "2" });
    const ticks = await legend(page);
    assert.deepEqual([ticks[0], ticks.at(-1)], [0, 40]);
    await set(page, { "#color": "z" });
    assert.equal(await page.inputValue("#high"), "");
    await set(page, { "#color": "heat", "#time": "1" });
    assert.deepEqual(await legend(page), ticks);
    await page.click("#from-y");
    await page.setInputFiles("#files", scratch(steps[2]));
    await page.getByText(steps[2]).waitFor();
    assert.deepEqual(await legend(page), ticks);
    assert.ok((await texts(page)).includes("Mine") && !(await page.isChecked("#perspective")));

    const far = makeSurface("far", inwards, "--iso 0.5 --origin 50,0,0");
    await page.click("#add-plane");
    await page.setInputFiles("#files", scratch(far));
    await page.getByText(far).waitFor();
    assert.ok(find(await look(page)).count > 2000, "another domain starts afresh");
    assert.deepEqual([await page.locator(".plane").count(), await page.inputValue("#stretch-x")], [0, ""]);
  }));

test("a thin sheet coloured by z spans the colour map", () => {
  const sheet = makeSurface("sheet", (x, _, z) => z - 0.3 - 0.02 * x, "--iso 0 --rms 0.002");
  return withFigure(browser, sheet, async (page) => {
    await set(page, { "#color": "z" });
    assert.ok((await legend(page)).every((tick) => Math.abs(tick - 0.3) < 0.021));
    await set(page, { "#axes": false });
    const image = await look(page);
    assert.ok(find(image, ([r, g, b]) => r > b + 100 && g > b + 100).count > 500, "yellow");
    assert.ok(find(image, ([r, g, b]) => r > g + 25 && b > g + 25).count > 500, "violet");
  });
});

test("a coordinate's range and a fitted box span all steps from the start, as in render", async () => {
  const sheets = [1, 2, 3].map((time) =>
    makeSurface(`sheet_t_${time}`, (x, _, z) => z - 0.3 * (time - 2) - 0.1 * x, "--iso 0 --rms 0.002 --brick 4"),
  );
  await withFigure(browser, `${sheets.join(" ")} --color z --camera -60,25,3`, async (page) => {
    for (const [box, end] of Object.entries({ "#low": -0.4, "#high": 0.4 }))
      assert.ok(Math.abs(Number(await page.getAttribute(box, "placeholder")) - end) < 0.005, box);
  });
  const flags = `${sheets.join(" ")} --fit surface`;
  await withFigure(browser, flags, async (page) => {
    const shown = await look(page);
    isowave(`render ${flags} --size ${shown.width}x${shown.height} -o frame.png`);
    expectAlike(shown, readPng(readFileSync(scratch("frame_0000.png"))), flags);
  });
});

test("a number that will not do gets a message, and Up takes a small step", () =>
  withFigure(browser, `${steps[0]} --color heat`, async (page) => {
    const faults = async () => (await page.locator(".fault").allTextContents()).join("");
    const ticks = await legend(page);
    for (const [low, high, message] of [
      ["3", "3", /from a lower value to a higher/],
      ["6", "2", /from a lower value to a higher/],
      ["6", "", /from a lower value to a higher/],
      ["0,5", "", /“0,5” is not a number/],
      ["", "1e999", /not a number/],
    ]) {
      await set(page, { "#low": String(low), "#high": String(high) });
      assert.match(await faults(), RegExp(message));
      assert.deepEqual(await legend(page), ticks);
    }
    await set(page, { "#low": "0", "#high": "", "#log": true });
    assert.match(await faults(), /above zero/);
    await set(page, { "#low": "", "#log": false });
    assert.equal(await faults(), "");
    for (const [box, value] of Object.entries({ "#stretch-y": "0", "#repeat-x": "1.5", "#repeat-z": "513" })) {
      await set(page, { [box]: value });
      assert.match(await faults(), /stretch|Repeats/);
      await page.fill(box, "");
    }

    await page.click("#add-plane");
    await set(page, { "#mirror-x": true });
    const most = { "#high": 2e-5, "#low": 2e-5, "#stretch-x": 0.11, "#mirror-at-x": 0.03, ".plane .number": 0.03 };
    for (const [box, step] of Object.entries(most)) {
      const before = Number((await page.inputValue(box)) || (await page.getAttribute(box, "placeholder")));
      await page.press(box, "ArrowUp");
      const rise = Number(await page.inputValue(box)) - before;
      assert.ok(rise > 0 && rise <= step, `${box} rose by ${rise}`);
    }
  }));

test("a speck in a corner has a scale, when fitted and when zoomed to", () => {
  const speck = makeSurface("speck", (x, y, z) => inwards(x - 0.9, y + 0.9, z - 0.9), "--iso 0.96", 41);
  return withFigure(browser, speck, async (page) => {
    await page.click("#fit");
    const all = await texts(page);
    assert.deepEqual(
      ["x", "y", "z", "0.90", "−0.90"].filter((text) => !all.includes(text)),
      [],
    );
    assert.ok(find(await look(page)).count > 4000);
    await page.click("#from-z");
    await page.mouse.move(180, 150);
    await page.mouse.wheel(0, -1000);
    const ruler = (await texts(page)).find((text) => text.endsWith(" along x"));
    const image = await look(page);
    const row = Math.floor(image.height - 16.5);
    const dark = Array.from({ length: image.width }, (_, x) => Math.max(...image.at(x, row)) < 150);
    const start = dark.indexOf(
      true,
      dark.findIndex((_, x) => Math.min(...image.at(x, row)) > 250),
    );
    const bar = dark.indexOf(false, start) - start;
    const [from, to] = [await read(page, 180, 100), await read(page, 180 + bar, 100)];
    assert.ok(Math.abs((Number(to.x) - Number(from.x)) / parseFloat(String(ruler)) - 1) < 0.1, `${bar} for ${ruler}`);
  });
});

test("many surfaces have distinct swatches that match, and none while values colour them", () => {
  const levels = Array.from({ length: 12 }, (_, k) => (k - 5.5) / 7);
  const walls = levels.map((level, k) =>
    makeSurface(`wall${"abcdefghijkl"[k]}`, (x, _, z) => z - x / 1e3, `--iso ${level}`, 5),
  );
  return withFigure(browser, walls, async (page) => {
    const swatches = await page.locator("[type=color]").evaluateAll((all) => all.map((one) => Object(one).value));
    const colors = swatches.map((text) => [1, 3, 5].map((at) => parseInt(text.slice(at, at + 2), 16)));
    /** @type {(a: number[], b: number[]) => number} */
    const gap = (a, b) => Math.hypot(...a.map((part, c) => part - b[c]));
    const image = await look(page);
    for (const [k, color] of colors.entries()) {
      assert.ok(
        colors.slice(0, k).every((other) => gap(color, other) > 30),
        `${color} is like another`,
      );
      assert.ok(find(image, (seen) => gap(seen, color) === 0).count >= 49, `${color} is in the caption`);
    }
    await page.click("#from-z");
    await set(page, { "#axes": false });
    for (const k of [11, 10, 9, 8]) {
      const seen = (await look(page)).at(180, 150);
      const gaps = colors.map((color) =>
        gap(
          .../** @type {[number[], number[]]} */ (
            [seen, color].map((one) => one.map((part) => part / Math.max(...one)))
          ),
        ),
      );
      assert.equal(gaps.indexOf(Math.min(...gaps)), k);
      await page.locator(".series [type=checkbox]").nth(k).uncheck();
    }
    await set(page, { "#color": "z" });
    assert.equal(await page.locator("[type=color]:visible").count(), 0);
  });
});

test("Space plays after a click on any control, but not in text or after Tab", () =>
  withFigure(browser, `${series} --color heat`, async (page) => {
    for (const control of ["#base", "#from-y", "#add-plane", "#play", "#low", "#saving summary", "#time", "#picture"]) {
      await page.click(control);
      const state = () =>
        page.evaluate(() =>
          [...document.querySelectorAll("aside input, details")].map((one) => [Object(one).checked, Object(one).open]),
        );
      const [before, label] = [await state(), await page.textContent("#play")];
      await page.keyboard.press("Space");
      assert.notEqual(await page.textContent("#play"), label, control);
      assert.deepEqual(await state(), before, control);
      if (label === "Play") await page.keyboard.press("Space");
    }
    await page.click("#heading");
    await page.keyboard.type("a b");
    await page.click("#perspective");
    await page.keyboard.press("Shift+Tab");
    await page.keyboard.press("Tab");
    await page.keyboard.press("Space");
    assert.deepEqual(
      [await page.inputValue("#heading"), await page.isChecked("#perspective"), await page.textContent("#play")],
      ["a b", false, "Play"],
    );
  }));

test("a low window and a phone have a usable picture, and a phone has controls for fingers", async () => {
  for (const [width, height, phone] of [
    [667, 331, 0],
    [667, 331, 1],
    [360, 640, 1],
  ]) {
    const device = { viewport: { width, height }, hasTouch: Boolean(phone), isMobile: Boolean(phone) };
    /** @param {Page} page */
    const use = async (page) => {
      const image = await look(page);
      assert.ok(image.width >= 360 && image.height >= 280, `${image.width} x ${image.height}`);
      const overflowing = await page.evaluate(() =>
        [...document.querySelectorAll("html, aside, footer")]
          .filter((one) => one.scrollWidth > one.clientWidth)
          .map((one) => one.tagName),
      );
      assert.deepEqual(overflowing, []);
      assert.match(await page.innerText("section"), phone ? /^(?![^]*scroll)[^]*finger/ : /^(?![^]*finger)[^]*scroll/);
      for (const slider of await page.locator("[type=range]").all()) {
        const box = await slider.boundingBox();
        assert.ok(box && box.width >= 60 && (!phone || box.height >= 32), JSON.stringify(box));
      }
      if (phone) await pinch(page, find(image).count);
      await page.click("#fold");
      await page.waitForFunction(
        (before) =>
          Number(document.querySelector("canvas")?.width) * Number(document.querySelector("canvas")?.height) >
          1.4 * before,
        image.width * image.height,
      );
    };
    await withFigure(browser, series, use, device);
  }
});

/**
 * Spreads two fingers on the surface, and then taps it.
 * @param {Page} page
 * @param {number} area of the surface before
 */
async function pinch(page, area) {
  const session = await page.context().newCDPSession(page);
  for (const [type, reach] of /** @type {const} */ ([
    ["touchStart", 20],
    ["touchMove", 30],
    ["touchMove", 40],
    ["touchEnd", 0],
  ])) {
    const touchPoints = reach ? [-reach, reach].map((offset, id) => ({ id, x: 190 + offset, y: 150 })) : [];
    await session.send("Input.dispatchTouchEvent", { type, touchPoints });
  }
  await settle(page);
  assert.ok(Math.abs(find(await look(page)).count / area - 4) < 0.6);
  await page.touchscreen.tap(190, 150);
  await page.locator("#reading").waitFor();
}

test("the picture comes back after the graphics card has given up", () =>
  withFigure(browser, `${steps[0]} --color heat --opacity 0.5`, async (page) => {
    const before = await look(page);
    await page.evaluate(() => {
      const { drawArrays } = WebGL2RenderingContext.prototype;
      WebGL2RenderingContext.prototype.drawArrays = function () {
        WebGL2RenderingContext.prototype.drawArrays = drawArrays;
        const switches = this.getExtension("WEBGL_lose_context");
        this.canvas.addEventListener("webglcontextlost", () => setTimeout(() => switches?.restoreContext()));
        this.canvas.addEventListener("webglcontextrestored", () => (document.title = "restored"));
        switches?.loseContext();
      };
    });
    await page.click("#fit");
    await page.waitForFunction(() => document.title === "restored");
    assert.match(await page.innerText("#problems"), /graphics card gave up/);
    await page.click("#home");
    expectAlike(await look(page), before, "restored");
  }));
