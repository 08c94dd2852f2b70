// Starts the viewer, and connects it to the user.
import { complain, dismissComplaints, element, messageOf } from "./dom.js";
import { fromBase64, readEmbedded } from "./embedded.js";
import { Form } from "./form.js";
import { connectKeys } from "./keys.js";
import { Layout } from "./layout.js";
import { Pool } from "./pool.js";
import { connectSaving } from "./saving.js";
import { connectSteering } from "./steering.js";
import { Viewer } from "./viewer.js";

/** @param {Viewer} viewer */
function connectFiles(viewer) {
  const chooser = element("files", HTMLInputElement);
  /** @param {FileList | null | undefined} files */
  const open = (files) => {
    const inputs = [...(files ?? [])].map((file) => ({ name: file.name, content: file }));
    if (inputs.length === 0) return;
    viewer.open(inputs, { level: Infinity });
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
  addEventListener("input", ({ target }) => {
    if (target === element("time")) viewer.play(false);
    viewer.change();
  });
  element("play").onclick = () => viewer.play();
  connectKeys(() => viewer.play());
  connectSteering(viewer.picture);
}

async function start() {
  const { decoder, inputs, list, figure, level } = readEmbedded();
  const pool = new Pool(WORKER_SOURCE, decoder);
  const form = new Form(await Layout.create(fromBase64([FIGURE_WASM])), figure);
  const viewer = new Viewer(pool, form);
  connectControls(viewer);
  connectSaving(viewer, form);
  connectFiles(viewer);
  await viewer.open(list ? new URL(list, location.href) : inputs, { level });
}

element("fold").onclick = () => {
  element("side").hidden = !element("side").hidden;
  element("fold").ariaExpanded = String(!element("side").hidden);
};
element("dismiss").onclick = dismissComplaints;
element("show-licences").onclick = () => element("licences", HTMLDialogElement).showModal();
element("status").textContent = "Opening…";
start().catch((error) => {
  complain(`The viewer cannot start: ${messageOf(error)}.`);
  element("status").textContent = "Stopped";
  document.body.ariaBusy = "false";
});
