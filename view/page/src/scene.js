// The picture: figures in their axes.
import { Box3, Raycaster, Scene, Vector2, Vector3, WebGLRenderer } from "three";
import { Axes } from "./axes.js";
import { complain, element, make } from "./dom.js";
import { Figure } from "./figure.js";
import { Rig } from "./rig.js";
import { frameOf } from "./shape.js";

export class Picture {
  #canvas = element("picture", HTMLCanvasElement);
  #scene = new Scene();
  #frame = frameOf([-1, -1, -1, 1, 1, 1]);
  /** @type {Figure[]} for each series as many as it has blocks */
  #figures = [];
  /** @type {Axes | undefined} */
  #axes;
  #stale = false;
  #renderer;
  #rig;

  /** @param {() => void} onStale asks for a call of `draw` */
  constructor(onStale) {
    const canvas = this.#canvas;
    const easel = make("canvas"); // out of sight, so that the page need not wait while it is drawn on
    const context = easel.getContext("webgl2", { antialias: true, preserveDrawingBuffer: true });
    if (!context)
      throw new Error(
        "this browser has no WebGL 2, or it is switched off. The command isowave render draws without it",
      );
    this.context = context;
    this.#renderer = new WebGLRenderer({ canvas: easel, context });
    this.#renderer.setClearColor("#fff");
    const spoil = () => {
      this.#stale = true;
      onStale();
    };
    this.#rig = new Rig(canvas, spoil);
    canvas.addEventListener("dblclick", (event) => this.#orbitAbout(event));
    easel.addEventListener("webglcontextrestored", spoil);
    easel.addEventListener("webglcontextlost", () =>
      complain("The graphics card gave up, perhaps for want of memory. Try less detail, or reload the page."),
    );
    new ResizeObserver(() => {
      this.#rig.resize(new Vector2(canvas.clientWidth || 1, canvas.clientHeight || 1));
      spoil();
    }).observe(canvas);
  }

  /**
   * @param {import("./collection.js").Collection} collection
   * @param {import("./decoder.js").Palette} palette
   */
  stage({ series, bounds, steps }, palette) {
    this.show([], undefined, true);
    for (const old of [this.#axes, ...this.#figures]) old?.dispose();
    this.#axes = new Axes(bounds, steps[0][0].listing.lengthUnit);
    this.#frame = frameOf(bounds);
    this.#figures = series.flatMap((_, k) => {
      const blocks = steps.reduce((most, all) => Math.max(most, all.filter((one) => one.series === k).length), 0);
      return Array.from({ length: blocks }, () => new Figure(k, palette));
    });
    this.#scene.clear().add(this.#axes, ...this.#figures);
    this.home();
  }

  /**
   * @param {import("./figure.js").Part[]} parts
   * @param {import("./collection.js").Coloring | undefined} coloring
   * @param {boolean} axes
   */
  show(parts, coloring, axes) {
    const left = [...parts];
    for (const figure of this.#figures) {
      const at = left.findIndex(({ surface }) => surface.series === figure.series);
      if (figure.show(at < 0 ? undefined : left.splice(at, 1)[0], coloring, this.#frame)) this.#stale = true;
    }
    if (!this.#axes || this.#axes.visible === axes) return;
    this.#axes.visible = axes;
    this.#stale = true;
  }

  /** @returns {import("./pacer.js").Frame | undefined} nothing if the picture would be the same */
  draw() {
    if (!this.#stale) return undefined;
    this.#stale = false;
    const { camera, size } = this.#rig;
    const ratio = Math.min(devicePixelRatio, 2);
    if (!size.equals(this.#renderer.getSize(new Vector2())) || ratio !== this.#renderer.getPixelRatio())
      this.#renderer.setDrawingBufferSize(size.x, size.y, ratio);
    this.#rig.focus();
    const labels = this.#axes?.visible ? this.#axes.face(camera, size) : [];
    this.#renderer.render(this.#scene, camera);
    return { triangles: this.#renderer.info.render.triangles, present: () => this.#present(labels) };
  }

  /** @param {HTMLElement[]} labels */
  #present(labels) {
    const easel = this.#renderer.domElement;
    for (const side of /** @type {const} */ (["width", "height"]))
      if (this.#canvas[side] !== easel[side]) this.#canvas[side] = easel[side];
    this.#canvas.getContext("2d")?.drawImage(easel, 0, 0);
    element("labels").replaceChildren(...labels);
  }

  /** @param {number} [along] the axis to look along, else obliquely */
  home(along) {
    const half = new Vector3().fromArray(this.#frame.half).divideScalar(this.#frame.radius);
    this.#rig.reset(new Box3(half.clone().negate(), half), element("up", HTMLSelectElement).selectedIndex, along);
  }

  fitSurface() {
    const box = new Box3();
    for (const figure of this.#figures) box.expandByObject(figure);
    if (!box.isEmpty()) this.#rig.fit(box);
  }

  /** @param {MouseEvent} event */
  #orbitAbout({ offsetX, offsetY }) {
    const { camera, size } = this.#rig;
    const ray = new Raycaster();
    ray.setFromCamera(new Vector2((2 * offsetX) / size.x - 1, 1 - (2 * offsetY) / size.y), camera);
    const hit = ray.intersectObjects(this.#figures.map(({ solid }) => solid)).at(0);
    if (hit) this.#rig.orbitAbout(hit.point);
  }
}
