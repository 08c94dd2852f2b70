// Drives the page in Chromium, as a user would.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { after, test } from "node:test";
import { launch, settle, untilPlayed, visit } from "./browser.js";
import { isowave, makePlumes, scratch, writeField } from "./inputs.js";

/** @typedef {import("playwright-core").Page} Page */

const browser = await launch();
after(() => browser.close());

const plumes = [10, 1, 6].map(makePlumes);
isowave(`view ${plumes.join(" ")} -o plumes.html`);
const ball = writeField("ball.raw", 24, (x, y, z) => 1 - Math.hypot(x, y, z) + Math.sin(7 * x * y) / 20);
isowave(
  `compress ${ball} --iso 0.3 --basis bicubic --rms 0.02 --origin 1000,0,-2 --spacing 0.01,0.01,0.01 -o ball.isw`,
);
isowave("view ball.isw -o ball.html");

/**
 * Runs `use` on a page, which must log no fault.
 * @param {string} name
 * @param {(page: Page) => Promise<void>} use
 * @param {() => void} [prepare]
 */
async function withPage(name, use, prepare) {
  const { page, faults } = await visit(browser, scratch(name), prepare);
  try {
    await use(page);
    assert.deepEqual(faults, []);
  } finally {
    await page.close();
  }
}

/**
 * What the screen shows under the caption and left of any legend: how many pixels have each kind of colour, and the box of the blue.
 * @param {Page} page
 */
async function look(page) {
  await settle(page);
  const png = await page.locator("#picture").screenshot({ style: "#problems { display: none }" });
  return page.evaluate(async (text) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))]));
    const context = /** @type {OffscreenCanvasRenderingContext2D} */ (
      new OffscreenCanvas(image.width, image.height).getContext("2d")
    );
    context.drawImage(image, 0, 0);
    const { data, width } = context.getImageData(0, 45, image.width - 70, image.height - 45);
    const seen = { blue: 0, dark: 0, box: [Infinity, Infinity, 0, 0] };
    for (let i = 0; i < data.length / 4; i++) {
      const [r, g, b] = [data[4 * i], data[4 * i + 1], data[4 * i + 2]];
      if (r + g + b < 200) seen.dark++;
      if (!(b > g + 15 && g > r + 15)) continue;
      seen.blue++;
      seen.box = seen.box.map((end, k) =>
        (k < 2 ? Math.min : Math.max)(end, k % 2 ? Math.floor(i / width) : i % width),
      );
    }
    return seen;
  }, png.toString("base64"));
}

/**
 * Checks that the page draws as many triangles as `isowave decode` writes.
 * @param {Page} page
 * @param {string} words
 */
async function expectTriangles(page, words, remark = "") {
  isowave(`decode ${words} -o count.ply`);
  const count = Number(/element face (\d+)/.exec(readFileSync(scratch("count.ply"), "latin1"))?.[1]);
  await settle(page);
  assert.equal(await page.textContent("#status"), `${count.toLocaleString("en-US")} triangles${remark}`);
}

/**
 * @param {Page} page
 * @param {Record<string, Uint8Array>} files by name
 */
async function drop(page, files) {
  const dataTransfer = await page.evaluateHandle(
    (all) => {
      const transfer = new DataTransfer();
      for (const { name, bytes } of all) transfer.items.add(new File([Uint8Array.from(bytes)], name));
      return transfer;
    },
    Object.entries(files).map(([name, bytes]) => ({ name, bytes: [...bytes] })),
  );
  await page.dispatchEvent("#picture", "drop", { dataTransfer });
  await settle(page);
}

test("it steps through time, and changes level", () =>
  withPage("plumes.html", async (page) => {
    await expectTriangles(page, "plumes_1.isw");
    const first = await look(page);
    assert.ok(first.blue > 5000);
    await page.fill("#time", "2");
    await expectTriangles(page, "plumes_10.isw");
    assert.equal(await page.textContent("#time-text"), "step 10, time 10 (3 of 3)");
    assert.ok((await look(page)).box[1] < first.box[1] - 15, "the plumes have risen");
    await page.fill("#level", "0");
    await expectTriangles(page, "plumes_10.isw --level 0");
    await page.fill("#level", "1");
    await page.press("#time", "ArrowLeft");
    await expectTriangles(page, "plumes_6.isw --level 1");

    await page.click("#play");
    for (const moment of [3, 1, 2]) await untilPlayed(page, moment);
    await page.getByText("Pause").click();
    await expectTriangles(page, `plumes_${[1, 6, 10][Number(await page.inputValue("#time"))]}.isw --level 1`);
  }));

test("it orbits, zooms, overlays the base mesh, and labels axes in the data's units", () =>
  withPage("ball.html", async (page) => {
    const labels = await page.locator("#picture span").allTextContents();
    for (const label of ["x", "y", "z", "1000.1", "0.1", "−1.90"])
      assert.ok(labels.includes(label), `${label} in ${labels}`);
    const home = await look(page);
    await page.check("#base");
    assert.ok((await look(page)).dark > home.dark + 150);
    await page.uncheck("#base");
    await page.mouse.move(220, 200);
    await page.mouse.wheel(0, 600);
    await page.mouse.down();
    await page.mouse.move(310, 180);
    await page.mouse.up();
    assert.ok((await look(page)).blue < 0.8 * home.blue);
    assert.notDeepEqual(await page.locator("#picture span").allTextContents(), labels);
    await page.click("#fit");
    assert.ok((await look(page)).blue > 1.3 * home.blue);
    await page.click("#home");
    assert.deepEqual(await look(page), home);
    await page.click("#show-licences");
    for (const holder of [/viridis/, /Rich Felker/]) assert.match(await page.innerText("#licences"), holder);
  }));

/** Runs in the page. Finer levels come late, and the body lists what is drawn. */
function delayDetails() {
  const { postMessage } = Worker.prototype;
  Worker.prototype.postMessage = function (/** @type {{level?: number}} */ request) {
    setTimeout(() => postMessage.call(this, request), request.level ? 800 : 0);
  };
  const { drawElements } = WebGL2RenderingContext.prototype;
  WebGL2RenderingContext.prototype.drawElements = function (mode, count, ...rest) {
    document.body.dataset.drawn = `${document.body.dataset.drawn ?? ""} ${count}`;
    drawElements.call(this, mode, count, ...rest);
  };
}

test("the base appears first, and workers do the decoding", () =>
  withPage(
    "ball.html",
    async (page) => {
      const counts = String(await page.getAttribute("body", "data-drawn"))
        .trim()
        .split(" ")
        .map(Number);
      assert.ok(4 * counts[0] <= counts[counts.length - 1], `${counts}`);
    },
    delayDetails,
  ));

test("without WebGL it says so", () =>
  withPage(
    "ball.html",
    async (page) => assert.match(await page.innerText("#problems"), /no WebGL 2/),
    () => void (HTMLCanvasElement.prototype.getContext = () => null),
  ));

test("it opens dropped files, and says what is wrong with damaged ones", () =>
  withPage("ball.html", async (page) => {
    const good = readFileSync(scratch("plumes_10.isw"));
    /** @param {number} at */
    const changed = (at) => good.map((byte, i) => (i === at ? byte ^ 1 : byte));
    await drop(page, { "notes.txt": Buffer.from("no surface"), "head.isw": changed(12), "none.isw": new Uint8Array() });
    for (const message of [/notes.txt: not an isowave/, /head.isw: damaged/, /none.isw: /])
      assert.match(await page.innerText("#problems"), message);
    await expectTriangles(page, "ball.isw");

    // One brick, so that the damage leaves no sound piece with details.
    isowave(`compress ${ball} --iso 0.3 --basis bicubic -o single.isw`);
    const single = readFileSync(scratch("single.isw"));
    await drop(page, { "tail.isw": single.map((byte, i) => (i === single.length - 6 ? byte ^ 1 : byte)) });
    assert.match(await page.innerText("#problem-list"), /^tail.isw: damaged[^\n]*$/);
    await expectTriangles(page, "single.isw --level 0", ", damaged");
    await drop(page, { "cut.isw": good.subarray(0, -6) });
    assert.match(await page.innerText("#problems"), /cut.isw: truncated/);
    assert.ok((await look(page)).blue > 3000);

    isowave(`compress ${ball} --iso 5 -o empty.isw`);
    await page.setInputFiles("#files", scratch("empty.isw"));
    await page.getByText("The surface is empty").waitFor();
    assert.ok(await page.isHidden("#problems"));

    isowave(`compress ${ball} --iso 0.6 --origin 1000,0,-2 --spacing 0.01,0.01,0.01 -o inner.isw`);
    isowave("merge inner.isw ball.isw -o both.isw");
    await drop(page, { "both.isw": readFileSync(scratch("both.isw")) });
    await page.getByRole("checkbox", { name: "= 0.3" }).uncheck();
    await expectTriangles(page, "inner.isw");
  }));

test("a page with a limit holds that form alone, and takes it for no fault", async () => {
  const foam = writeField("foam.raw", 64, (x, y, z) => Math.sin(9 * x + y) + Math.sin(8 * y + z) + Math.sin(7 * z * x));
  isowave(`compress ${foam} --iso 0.1 --basis cells --brick 4 -o foam.isw`);
  for (const limit of ["--overview 9", "--triangles 30000"]) {
    isowave(`view foam.isw ${limit} -o foam.html`);
    await withPage("foam.html", async (page) => {
      await expectTriangles(page, `foam.isw ${limit}`);
      assert.ok(await page.isHidden("#problems"));
    });
  }
});

test("names stay text, and blocks may take several elements", () => {
  const name = `<img src=x onerror=alert(1)>"'&amp;é.isw`;
  const title = "</script><!--<script>alert(2)</script>";
  writeFileSync(scratch(name), readFileSync(scratch("ball.isw")));
  isowave("view -o names.html", name, "--title", title);
  const html = readFileSync(scratch("names.html"), "utf8");
  writeFileSync(
    scratch("names.html"),
    html.replace(/data-kind="file">.{8}/, '$&</script>\n<script type="application/octet-stream">'),
  );
  return withPage("names.html", async (page) => {
    await expectTriangles(page, "ball.isw");
    assert.deepEqual([await page.title(), await page.textContent("h1")], [title, title]);
    assert.equal(await page.locator("dd").first().textContent(), name);
    await drop(page, { [name]: Buffer.from("no surface") });
    assert.ok((await page.innerText("#problems")).startsWith(name));
    assert.equal(await page.locator("img").count(), 0);
  });
});
