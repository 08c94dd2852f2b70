// Starts the viewer, and connects it to the user.
import { complain, dismissComplaints, element, messageOf } from "./dom.js";
import { readEmbedded } from "./embedded.js";
import { Pool } from "./pool.js";
import { Viewer } from "./viewer.js";

/** @param {Viewer} viewer */
function connectFiles(viewer) {
  const chooser = element("files", HTMLInputElement);
  /** @param {FileList | null | undefined} files */
  const open = (files) => {
    const inputs = [...(files ?? [])].map((file) => ({ name: file.name, content: file }));
    if (inputs.length === 0) return;
    viewer.dropPoster();
    viewer.open(inputs, { level: Infinity, color: element("color", HTMLSelectElement).value });
  };
  element("open").onclick = () => chooser.click();
  chooser.onchange = () => {
    open(chooser.files);
    chooser.value = "";
  };
  addEventListener("dragover", (event) => {
    event.preventDefault();
    element("drop").hidden = !event.dataTransfer?.types.includes("Files");
  });
  addEventListener("dragleave", () => (element("drop").hidden = true));
  addEventListener("drop", (event) => {
    event.preventDefault();
    element("drop").hidden = true;
    open(event.dataTransfer?.files);
  });
}

/** @param {Viewer} viewer */
function connectControls(viewer) {
  const { picture } = viewer;
  addEventListener("input", ({ target }) => {
    if (target === element("time")) viewer.play(false);
    viewer.change();
  });
  element("play").onclick = () => viewer.play();
  element("home").onclick = () => picture.home();
  element("fit").onclick = () => picture.fitSurface();
  element("up").onchange = () => picture.home();
  for (const [axis, name] of [..."xyz"].entries()) element(`from-${name}`).onclick = () => picture.home(axis);
  for (const kind of ["input", "wheel"]) addEventListener(kind, () => viewer.dropPoster());
  for (const target of document.querySelectorAll("canvas, section button, #play"))
    target.addEventListener("pointerdown", () => viewer.dropPoster());
  addEventListener("keydown", (event) => {
    if (event.key !== " " || !(event.target instanceof Element) || !event.target.matches("body, canvas, [type=range]"))
      return;
    event.preventDefault();
    viewer.play();
  });
}

/** Starting WebGL holds up all painting, so the poster goes first. */
async function awaitPoster() {
  const poster = document.querySelector("img");
  if (!poster || document.hidden) return;
  await poster.decode().catch(() => poster.remove());
  await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
}

async function start() {
  const { decoder, inputs, up, ...choices } = readEmbedded();
  const pool = new Pool(WORKER_SOURCE, decoder);
  element("up", HTMLSelectElement).value = up;
  await awaitPoster();
  const viewer = new Viewer(pool);
  connectControls(viewer);
  connectFiles(viewer);
  await viewer.open(inputs, choices);
}

element("dismiss").onclick = dismissComplaints;
element("show-licences").onclick = () => element("licences", HTMLDialogElement).showModal();
element("status").textContent = "Opening…";
start().catch((error) => {
  complain(`The viewer cannot start: ${messageOf(error)}.`);
  element("status").textContent = "Stopped";
  document.body.ariaBusy = "false";
});
