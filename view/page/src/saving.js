// Takes the figure out of the page: as a PNG file, or as the command that draws it.
import { numberIn, showFaults } from "./boxes.js";
import { commandFor } from "./command.js";
import { complain, element, make, messageOf } from "./dom.js";
import { encodePng } from "./png.js";
import { SURE_SIDE } from "./renderer.js";
import { paintTile } from "./scene.js";

/**
 * @typedef {import("./scene.js").Picture} Picture
 * @typedef {import("./scene.js").Size} Size
 * @typedef {import("./viewer.js").Viewer} Viewer
 */

const TILE = SURE_SIDE / 2;
const MOST_SIDE = 32768,
  MOST_RENDERED_SIDE = 8192;

/** A file has so many pixels along one of the screen's, unless the user says otherwise. */
const USUAL_GROWTH = 2;

const nextTask = () => new Promise((resolve) => setTimeout(resolve, 4));

/**
 * A side that is left out keeps the shape that the picture has on the screen.
 * @param {Picture} picture
 * @returns {Size | undefined} nothing if a box is amiss
 */
function chosenSize({ size }) {
  const boxes = ["width", "height"].map((id) => element(id, HTMLInputElement));
  const rule = `A side is a whole number of pixels from 1 to ${MOST_SIDE}.`;
  const typed = boxes.map((box) =>
    numberIn(box, (side) => Number.isInteger(side) && side >= 1 && side <= MOST_SIDE, rule),
  );
  const growth = typed[0] / size.width || typed[1] / size.height || USUAL_GROWTH;
  const usual = [size.width, size.height].map((side) => Math.min(Math.max(Math.round(growth * side), 1), MOST_SIDE));
  boxes.forEach((box, k) => (box.placeholder = String(usual[k])));
  showFaults(element("saving"));
  return boxes.every((box) => box.validity.valid)
    ? { width: typed[0] || usual[0], height: typed[1] || usual[1] }
    : undefined;
}

/**
 * @param {Picture} picture
 * @param {import("./figure.js").Scene} scene
 * @param {AbortSignal} signal
 */
async function* bandsOf({ renderer, context }, scene, signal) {
  const canvas = make("canvas");
  canvas.getContext("2d", { willReadFrequently: true });
  for (let top = 0; top < scene.height; top += TILE) {
    const band = [];
    for (let left = 0; left < scene.width; left += TILE) {
      const [width, height] = [Math.min(scene.width - left, TILE), Math.min(scene.height - top, TILE)];
      const tile = { left, top, width, height, ratio: 1, fineness: /** @type {const} */ (2) };
      element("progress", HTMLProgressElement).value = (top + (height * left) / scene.width) / scene.height;
      renderer.begin(scene, tile);
      do {
        await nextTask();
        signal.throwIfAborted();
        renderer.proceed();
      } while (!renderer.finished);
      band.push(paintTile(canvas, scene, tile, context.canvas).getImageData(0, 0, width, height));
      if (context.isContextLost()) throw new Error("the graphics card gave up");
    }
    yield band;
  }
}

/**
 * @param {Viewer} viewer
 * @param {Size} size
 * @param {AbortSignal} signal
 */
async function drawFile(viewer, size, signal) {
  const { picture } = viewer;
  picture.lend(size);
  try {
    await Promise.race([viewer.settled(), new Promise((resolve) => signal.addEventListener("abort", resolve))]);
    signal.throwIfAborted();
    const scene = picture.sceneOf(size);
    if (Math.max(size.width, size.height) > TILE) picture.renderer.survey(scene);
    return await encodePng(size.width, size.height, bandsOf(picture, scene, signal));
  } finally {
    picture.renderer.survey();
    picture.lend();
  }
}

/** @param {Viewer} viewer */
async function savePng(viewer) {
  const size = chosenSize(viewer.picture);
  if (!size || !viewer.picture.collection) return;
  const dialog = element("waiting", HTMLDialogElement);
  const stopper = new AbortController();
  viewer.play(false);
  element("progress").removeAttribute("value");
  dialog.showModal();
  dialog.oncancel = element("stop").onclick = () => stopper.abort();
  try {
    const href = URL.createObjectURL(await drawFile(viewer, size, stopper.signal));
    Object.assign(make("a"), { href, download: "figure.png" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60e3);
  } catch (error) {
    if (!stopper.signal.aborted) complain(`The picture cannot be saved: ${messageOf(error)}.`);
  }
  dialog.close();
}

/**
 * @param {Picture} picture
 * @param {import("./form.js").Form} form
 */
function commandOf(picture, { layout, start }) {
  const { collection, rig } = picture;
  const size = chosenSize(picture);
  if (!size || !collection) return "";
  const shrinking = Math.min(MOST_RENDERED_SIDE / Math.max(size.width, size.height), 1);
  const [width, height] = [size.width, size.height].map((side) => Math.max(Math.round(side * shrinking), 1));
  const level = element("level", HTMLInputElement);
  return commandFor(
    picture.sceneOf({ width, height }),
    { collection, layout, partial: start.partial, viewpoint: rig.viewpoint },
    { level: level.value !== level.max && level.value, orbit: element("orbit", HTMLInputElement).checked && "360" },
  );
}

/**
 * @param {Viewer} viewer
 * @param {import("./form.js").Form} form
 */
export function connectSaving(viewer, form) {
  const text = element("command", HTMLTextAreaElement);
  /** @param {string} note */
  const tell = (note) => (element("copied").textContent = note);
  const refresh = () => {
    chosenSize(viewer.picture);
    const command = text.hidden ? text.value : commandOf(viewer.picture, form);
    if (command !== text.value) tell("");
    if (command !== text.value) text.value = command;
  };
  element("picture").addEventListener("drawn", refresh);
  element("saving").addEventListener("input", refresh);
  element("save").onclick = () => savePng(viewer);
  element("copy").onclick = async () => {
    text.hidden = false;
    refresh();
    if (!text.value) return tell("There is no command while no surface shows, or the size is amiss.");
    try {
      await navigator.clipboard.writeText(text.value);
      const [{ part }] = viewer.picture.sceneOf(viewer.picture.size).actors;
      tell(`Copied. Run it in the folder from which ${part.surface.name} is found.`);
    } catch {
      text.select();
      tell("The browser keeps the page from the clipboard. Copy the selected command yourself.");
    }
  };
}
