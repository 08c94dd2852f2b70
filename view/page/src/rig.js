// The camera and its handling. The domain is centred on the origin and has a radius of 1.
import { Box2, MathUtils, PerspectiveCamera, Vector2, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { element } from "./dom.js";

// As `isowave render` has them, so that the picture takes over from the poster without a jump.
const AZIMUTH = MathUtils.degToRad(-60),
  ELEVATION = MathUtils.degToRad(25),
  EYE_DISTANCE = 4.5;

export class Rig {
  camera = new PerspectiveCamera();
  /** Of the picture, in pixels. */
  size = new Vector2(1, 1);
  /** From the target to the picture's middle, in heights of the picture. */
  #shift = new Vector2();
  /** @type {import("three").Box3 | undefined} what stays fitted as the window changes, until the user moves */
  #fitted;
  #canvas;
  #onChange;
  #controls;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {() => void} onChange
   */
  constructor(canvas, onChange) {
    this.#canvas = canvas;
    this.#onChange = onChange;
    this.#controls = this.#makeControls();
  }

  /**
   * Shows a box with one axis pointing up.
   * @param {import("three").Box3} box
   * @param {number} up
   * @param {number} [along] the axis to look along, else obliquely
   */
  reset(box, up, along) {
    /** @type {(...parts: number[]) => Vector3} */
    const turned = (...parts) => new Vector3().fromArray([0, 1, 2].map((axis) => parts[(axis + 5 - up) % 3]));
    this.camera.up.copy(turned(0, 0, 1));
    this.#controls.dispose(); // they read `up` only once
    this.#controls = this.#makeControls();
    const oblique = turned(Math.cos(AZIMUTH), Math.sin(AZIMUTH), Math.tan(ELEVATION));
    const straight = [turned(1, 0, 0), turned(0, -1, 0), turned(0, -1e-4, 1)];
    this.fit(box, along === undefined ? oblique : straight[(along + 5 - up) % 3]);
  }

  /**
   * Makes the box fill the page's room for it, which leaves a margin for the labels.
   * @param {import("three").Box3} box
   * @param {Vector3} [from] the direction of the eye
   */
  fit(box, from = this.camera.position.clone().sub(this.#controls.target)) {
    const { camera, size } = this;
    const centre = box.getCenter(this.#controls.target);
    camera.position.copy(centre).add(from.setLength(EYE_DISTANCE * Math.max(box.max.distanceTo(centre), 1e-4)));
    camera.lookAt(centre);
    camera.updateMatrixWorld();
    const slopes = new Box2();
    for (let corner = 0; corner < 8; corner++) {
      const [x, y, z] = [1, 2, 4].map((bit) => (corner & bit ? box.max : box.min));
      const seen = camera.worldToLocal(new Vector3(x.x, y.y, z.z));
      slopes.expandByPoint(new Vector2(seen.x, -seen.y).divideScalar(-seen.z));
    }
    const room = element("room").getBoundingClientRect();
    const spread = slopes.getSize(new Vector2()).addScalar(1e-4);
    const height = size.y * Math.max(spread.x / (room.width || 1), spread.y / (room.height || 1));
    camera.fov = MathUtils.radToDeg(2 * Math.atan(height / 2));
    slopes.getCenter(this.#shift).divideScalar(height);
    this.#fitted = box;
    this.#controls.update();
    this.#onChange();
  }

  /** @param {Vector2} size */
  resize(size) {
    this.size = size;
    if (this.#fitted) this.fit(this.#fitted);
  }

  /** @param {Vector3} point */
  orbitAbout(point) {
    this.#controls.target.copy(point);
    this.#controls.update();
  }

  /** Call it before the camera is used. */
  focus() {
    const { camera, size } = this;
    const distance = camera.position.length();
    camera.near = Math.max((distance - 1.1) / 2, this.#controls.getDistance() / 100);
    camera.far = distance + 1.1;
    camera.setViewOffset(size.x, size.y, this.#shift.x * size.y, this.#shift.y * size.y, size.x, size.y);
    camera.updateMatrixWorld();
  }

  #makeControls() {
    const controls = new OrbitControls(this.camera, this.#canvas);
    Object.assign(controls, { zoomToCursor: true, minDistance: 1e-4, maxDistance: 100 });
    controls.listenToKeyEvents(this.#canvas);
    controls.addEventListener("change", this.#onChange);
    controls.addEventListener("start", () => (this.#fitted = undefined));
    return controls;
  }
}
