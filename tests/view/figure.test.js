// Figures in the page, beside those of `isowave render`.
import assert from "node:assert/strict";
import { copyFileSync, existsSync } from "node:fs";
import { after, test } from "node:test";
import { launch, settle } from "./browser.js";
import {
  expectCommandAlike,
  inwards,
  look,
  makeSurface,
  read,
  run,
  savePng,
  set,
  texts,
  withFigure,
} from "./figures.js";
import { isowave, scratch, writeNetCdf } from "./inputs.js";
import { expectAlike, find } from "./pictures.js";

const browser = await launch();
after(() => browser.close());

const shells = [0.7, 0.1, 0.4]
  .map((level) => makeSurface(`shell${"abcdefg"[10 * level - 1]}`, inwards, `--iso ${level}`))
  .join(" ");
const lump = makeSurface(
  "lump",
  (x, y, z) => inwards(x + 0.7, 1.3 * y - 0.2, z - 0.1) + Math.sin(5 * y * z) / 9,
  "--iso 0.25 --attribute heat=x*exp(y)+0*field",
);

/** @type {(row: number, type: string) => string} */
const ofSurface = (row, type) => `.series:nth-child(${row}) [type=${type}]`;

test("the page opens with render's flags, looks as render does, and gives a command that does too", async () => {
  for (const flags of [
    `${shells} --opacity 1,0.25,0.5 --surface-color red,blue,f0d250 --surface-name core,skin,flesh --clip 1,0,0,0,0,-1,0,0 --cutaway`,
    `${lump} --color heat --colormap coolwarm --mirror x --repeat 1,2,1 --clip 1,1,1,1.5 --camera 40,30 --title Lumps`,
    `${lump} --color heat --colormap inferno_r --log --stretch 1,1,2 --reverse z --camera -y --background black --zlabel p`,
    `${lump} --color y --range -1,0.5 --up y --focus -0.4,0.2,0.3 --camera 100,-20,2.5 --font-size 14 --color-label far`,
    `${shells} --iso 0.7 --fit surface --parallel --plain`,
  ])
    await withFigure(browser, flags, async (page) => {
      const shown = await look(page);
      const size = `--size ${shown.width}x${shown.height}`;
      assert.ok(find(shown).count > 2000, flags);
      expectAlike(shown, run(`isowave render ${flags} --overlay ${size} -o figure.png`), flags);
      await expectCommandAlike(page);
    });
});

test("the command follows the controls and the mouse", () =>
  withFigure(browser, shells, async (page) => {
    assert.equal(await expectCommandAlike(page), `isowave render ${shells} --overlay --size 360x300 -o figure.png`);
    await page.click("#add-plane");
    await set(page, {
      [ofSurface(2, "range")]: "0.3",
      [ofSurface(3, "color")]: "#ff00aa",
      [ofSurface(1, "checkbox")]: false,
      ".plane [type=range]": "400",
      "#stretch-x": "1.5",
      "#reverse-y": true,
      "#label-x": "none",
    });
    assert.match(await expectCommandAlike(page), / --clip 0,1,0,-0.2 |--clip 0,-1,0,0.2 /);
    await page.mouse.move(150, 140);
    await page.mouse.wheel(0, -400);
    for (const button of /** @type {const} */ (["left", "right"])) {
      await page.mouse.down({ button });
      await page.mouse.move(button === "left" ? 190 : 170, button === "left" ? 160 : 150);
      await page.mouse.up({ button });
    }
    assert.match(await expectCommandAlike(page), / --camera -76,33,[\d.]+ --focus /);
    await set(page, { ".plane select": "Face the eye", "#color": "z", "#colormap": "magma", "#mirror-z": true });
    await page.click("#fit");
    assert.match(await expectCommandAlike(page), / --box /);
  }));

test("the command picks the step and the surfaces out of a file that has more", async () => {
  const parts = [1, 2].flatMap((time) =>
    [0.2, 0.6].map((level) =>
      makeSurface(
        `${level < 0.5 ? "outer" : "inner"}_t_${time}`,
        (x, y, z) => inwards(x, y, time * z),
        `--iso ${level}`,
      ),
    ),
  );
  isowave(`merge ${parts.join(" ")} -o run.isw`);
  await withFigure(browser, "run.isw --color z", async (page) => {
    await set(page, { "#time": "1", [ofSurface(1, "checkbox")]: false });
    assert.match(await expectCommandAlike(page), /^isowave render run.isw --iso 0.2 --step 2 --color z --range /);
  });
  await withFigure(browser, "run.isw --time 2 --iso 0.2", async (page) => void (await expectCommandAlike(page)));
});

test("users' text stays text, in the page and in a shell", () => {
  const name = "-a b'$(touch hit)`touch hit`\n*é.isw";
  const words = ["<img src=x>\"'; touch hit; \\ $HOME !!", "--plain", "a, 'b' (c"];
  copyFileSync(scratch("shella.isw"), scratch(name));
  return withFigure(browser, [`./${name}`, "shelld.isw", "--title", words[0], "--opacity", "0.5"], async (page) => {
    await set(page, { "#label-x": words[1], [ofSurface(1, "text")]: words[2], [ofSurface(2, "text")]: "none" });
    const all = await texts(page);
    assert.deepEqual(
      words.filter((word) => !all.includes(word)),
      [],
    );
    assert.ok(!all.includes("none"));
    assert.equal(await page.locator("img").count(), 0);
    await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    const command = await expectCommandAlike(page);
    await page.getByText("Copied.").waitFor();
    assert.equal(await page.evaluate(() => navigator.clipboard.readText()), command);
    assert.ok(!command.includes("\n") && !existsSync(scratch("hit")));
  });
});

test("translucent layers blend in their order, however many there are", async () => {
  const sheets = [1, -1].map((sign) =>
    makeSurface(sign > 0 ? "highs" : "lows", (_x, _y, z) => Math.sin(20 * z + 0.3), `--iso ${sign * 0.5}`, 41),
  );
  const flags = "--camera z,20 --plain --surface-color ff0000,0000ff";
  /** Where the field crosses each level, from the top down. */
  const layers = Array.from({ length: 4000 }, (_, k) => [k, k + 1].map((at) => Math.sin(20 - at / 100 + 0.3))).flatMap(
    ([a, b]) => [0.5, -0.5].flatMap((level, surface) => (a < level !== b < level ? [surface] : [])),
  );
  assert.ok(layers.length > 20);
  await withFigure(
    browser,
    `${sheets.join(" ")} ${flags}`,
    async (page) => {
      const middle = async () => (await look(page)).at(16, 100);
      /** @type {number[][]} */
      const paints = [];
      for (const row of [2, 1]) {
        await set(page, { [ofSurface(row, "checkbox")]: false });
        paints.push(await middle());
        await page.check(ofSurface(row, "checkbox"));
      }
      const opacities = [0.04, 0.12];
      await set(page, { [ofSurface(1, "range")]: `${opacities[0]}`, [ofSurface(2, "range")]: `${opacities[1]}` });
      const expected = layers.reduceRight(
        (behind, k) => behind.map((part, c) => part + opacities[k] * (paints[k][c] - part)),
        [255, 255, 255],
      );
      const got = await middle();
      assert.ok(
        got.every((part, c) => Math.abs(part - expected[c]) < 3),
        `${got} for ${expected}`,
      );
    },
    { viewport: { width: 280, height: 200 } },
  );
});

test("a saved picture has any size, and its tiles leave no seam", () =>
  withFigure(browser, `${lump} --color heat --opacity 0.8 --repeat 5,1,1 --camera -85,20 --title Row`, async (page) => {
    assert.deepEqual(await savePng(page).then(({ width, height }) => [width, height]), [720, 600]);
    for (const [width, height] of [
      ["1300", "330"],
      ["250", "1100"],
    ]) {
      await set(page, { "#width": width, "#height": height, [ofSurface(1, "range")]: width === "250" ? "0.5" : "1" });
      await page.click("#copy");
      expectAlike(await savePng(page), run(await page.inputValue("#command")), `${width} x ${height}`);
    }
    const most = await page.evaluate(() => new OffscreenCanvas(1, 1).getContext("webgl2")?.getParameter(0x0d33));
    await set(page, { "#width": String(Math.min(most + 9, 32768)), "#height": "12" });
    assert.ok(find(await savePng(page)).count > 100, "wider than any texture");
    await set(page, { "#width": "0.5" });
    assert.match(await page.innerText("#saving .fault"), /whole number/);
    await set(page, { "#width": "30000", "#height": "30000" });
    await page.click("#save");
    await page.click("#stop");
    await page.locator("#waiting").waitFor({ state: "hidden" });
    await set(page, { "#width": "", "#height": "" });
    await expectCommandAlike(page);
  }));

test("a click reads the place and the values, on copies and behind cuts", () =>
  withFigure(browser, `${lump} --mirror x --camera z --plain`, async (page) => {
    const [left, right] = [await read(page, 140, 130), await read(page, 220, 130)];
    assert.ok(Math.abs(Number(left.x) + Number(right.x) + 2) < 1e-3 && Number(left.x) < -1, `${left.x}, ${right.x}`);
    assert.deepEqual([left.y, left.z, left.heat], [right.y, right.z, right.heat]);
    const [x, y, z, heat] = [right.x, right.y, right.z, right.heat].map(Number);
    assert.ok(Math.abs(inwards(x + 0.7, 1.3 * y - 0.2, z - 0.1) + Math.sin(5 * y * z) / 9 - 0.25) < 0.02 && z > 0.5);
    assert.ok(Math.abs(heat - x * Math.exp(y)) < 0.02, `${heat} at ${x}, ${y}`);
    await page.click("#add-plane");
    assert.ok(Number((await read(page, 220, 130)).z) < -0.3);
    assert.deepEqual(await read(page, 350, 10), {});
  }));

test("the camera orbits by itself, and the command makes that film", () =>
  withFigure(browser, lump, async (page) => {
    await page.click("#copy");
    await page.check("#orbit");
    await page.waitForFunction(() =>
      / --camera -[345]\d.* --orbit 360 /.test(String(document.querySelector("textarea")?.value)),
    );
    await page.uncheck("#orbit");
    await settle(page);
    await expectCommandAlike(page);
  }));

test("components, their sizes and their tracks colour the surface as in render", async () => {
  const drops = [1, 2].map((time) =>
    makeSurface(
      `drops_t_${time}`,
      (x, y, z) => Math.max(inwards(x + 0.5, y, z) - 0.15 * time, inwards(x - 0.5, y, z) - 0.45 + 0.15 * time),
      "--iso 0.4 --components",
    ),
  );
  await withFigure(browser, `${drops.join(" ")} --color track --camera -y --plain`, async (page) => {
    const left = async () => {
      const { width, height, at } = await look(page);
      return { color: at(width / 2 - 65, height / 2), point: await read(page, width / 2 - 65, height / 2) };
    };
    const first = await left();
    await set(page, { "#time": "1" });
    const second = await left();
    assert.deepEqual([first.point.component, second.point.component], ["0", "1"], "the larger comes first");
    assert.ok(
      first.point.track === second.point.track && first.color.every((part, c) => Math.abs(part - second.color[c]) < 12),
    );
    await expectCommandAlike(page);
    for (const name of ["component", "size"]) {
      await set(page, { "#color": name });
      await expectCommandAlike(page);
    }
    assert.ok(Math.abs(Number((await left()).point.size) - 0.6) < 0.05);
    await set(page, { "#color": "Plain" });
    assert.deepEqual(Object.keys((await left()).point), ["On", "x", "y", "z"]);
  });
});

test("the file gives the axes' names and units and the date, and pressure can run downwards", () => {
  const [levels, degrees] = [
    [100, 400, 700, 1000],
    [0, 10, 20, 30],
  ];
  writeNetCdf("air.nc", [
    { name: "time", units: "hours since 2020-01-02 00:00:00", values: [6] },
    { name: "level", units: "hPa", values: levels },
    { name: "lat", units: "degrees_north", values: degrees },
    { name: "lon", units: "degrees_east", values: degrees },
    { name: "T", units: "K", values: levels.flatMap((level) => Array(16).fill(200 + level / 10)) },
  ]);
  isowave("compress air.nc:T --basis cells -o air.isw --iso", "220, 250, 280");
  return withFigure(browser, "air.isw --stretch 1,1,0.03 --reverse z --camera -60,10", async (page) => {
    await set(page, { [ofSurface(2, "checkbox")]: false });
    const all = (await texts(page)).join("|");
    for (const text of [/level \(hPa\)/, /lon \(.+\)/, /T = 220 K/, /2020-01-02 06:00:00/]) assert.match(all, text);
    const { at } = await look(page);
    const [, top, , bottom] = find({ width: 1, height: 250, at: (_, y) => at(200, 50 + y) }).box;
    const [low, high] = [await read(page, 200, 48 + bottom), await read(page, 200, 52 + top)];
    assert.deepEqual([high.On, Math.round(Number(high["level (hPa)"]) / 50), low.On], ["T = 220 K", 4, "T = 280 K"]);
    assert.match(await expectCommandAlike(page), / --iso '220, 280' /);
  });
});
