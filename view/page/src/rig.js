// Where the camera stands, in the terms of `isowave render`, and how gestures move it.
import { unproject, viewOf, worldOf } from "./camera.js";

/**
 * @typedef {import("./camera.js").Camera} Camera
 * @typedef {{azimuth: number, elevation: number, zoom: number, parallel: boolean, focus?: number[]}} Viewpoint
 * @typedef {"auto" | "domain" | "surface" | number[]} Fit What the axes enclose, as --fit or --box.
 */

const DEGREES_A_PIXEL = 0.4;
const LEAST_ZOOM = 0.01;

/** Beyond this, the steps between floats show. */
const MOST_ZOOM = 2e4;

/** @type {(value: number, low: number, high: number) => number} */
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export class Rig {
  /** @type {Viewpoint} */
  viewpoint;
  /** @type {Fit} */
  fit;
  /** @type {{viewpoint: Viewpoint, fit: Fit}} */
  #home;
  #cameraAt;

  /**
   * @param {{viewpoint: Viewpoint, fit: Fit}} start
   * @param {(viewpoint: Viewpoint) => Camera} cameraAt
   */
  constructor({ viewpoint, fit }, cameraAt) {
    this.viewpoint = viewpoint;
    this.fit = fit;
    this.#home = { viewpoint, fit };
    this.#cameraAt = cameraAt;
  }

  goHome() {
    this.frame(this.#home.fit, this.#home.viewpoint);
  }

  /** For data elsewhere, home keeps only its direction. */
  moveHome() {
    this.#home = { fit: "auto", viewpoint: { ...this.#home.viewpoint, zoom: 1, focus: undefined } };
    this.goHome();
  }

  /**
   * Makes the axes' box fill the picture, from the present side unless that changes.
   * @param {Fit} fit
   * @param {Partial<Viewpoint>} [changes]
   */
  frame(fit, changes) {
    this.fit = fit;
    this.viewpoint = { ...this.viewpoint, zoom: 1, focus: undefined, ...changes };
  }

  /**
   * Without perspective, so that the scales hold at every depth. From there, it looks from the opposite side.
   * @param {number} axis
   * @param {number} up
   */
  lookAlong(axis, up) {
    const [azimuth, elevation] = [
      [-90, 90],
      [0, 0],
      [-90, 0],
    ][(axis + 3 - up) % 3];
    const { viewpoint } = this;
    const there = viewpoint.azimuth === azimuth && viewpoint.elevation === elevation && viewpoint.parallel;
    const side = !there || viewpoint.focus ? {} : elevation ? { elevation: -90 } : { azimuth: azimuth + 180 };
    this.frame(this.fit, { azimuth, elevation, parallel: true, ...side });
  }

  /**
   * @param {number} right in pixels
   * @param {number} down
   */
  orbit(right, down) {
    const { azimuth, elevation } = this.#loosen();
    const turned = azimuth - DEGREES_A_PIXEL * right;
    this.#move({
      azimuth: turned - 360 * Math.round(turned / 360),
      elevation: clamp(elevation + DEGREES_A_PIXEL * down, -90, 90),
    });
  }

  /**
   * @param {number} right in pixels
   * @param {number} down
   */
  pan(right, down) {
    const camera = this.#cameraAt(this.#loosen());
    this.#move({ focus: worldOf(camera, [-right / camera.scale, -down / camera.scale, 0]) });
  }

  /**
   * @param {number} factor
   * @param {number} x the place on the picture that stays
   * @param {number} y
   */
  zoom(factor, x, y) {
    const before = this.#loosen();
    const zoom = clamp(before.zoom * factor, LEAST_ZOOM, MOST_ZOOM);
    const camera = this.#cameraAt(before);
    const way = unproject(camera, x, y, 0).map((part) => part * (1 - before.zoom / zoom));
    this.#move({ zoom, focus: worldOf(camera, way) });
  }

  /**
   * Puts a point in the picture's middle, at the size that it has.
   * @param {number[]} focus
   */
  focusOn(focus) {
    const before = this.#loosen();
    const camera = this.#cameraAt(before);
    const zoom = before.zoom / (1 - viewOf(camera, focus)[2] * camera.convergence);
    this.#move({ focus, zoom: clamp(zoom, LEAST_ZOOM, MOST_ZOOM) });
  }

  /** @param {Partial<Viewpoint>} changes */
  #move(changes) {
    this.viewpoint = { ...this.viewpoint, ...changes };
  }

  /** A camera without a focus fits the box anew from each side, and so would jump. This gives it one, in place. */
  #loosen() {
    if (this.viewpoint.focus) return this.viewpoint;
    const fitted = this.#cameraAt(this.viewpoint);
    const loose = this.#cameraAt({ ...this.viewpoint, zoom: 1, focus: fitted.centre });
    const focus = worldOf(fitted, unproject(fitted, loose.origin[0], loose.origin[1], 0));
    this.#move({ focus, zoom: clamp(fitted.scale / loose.scale, LEAST_ZOOM, MOST_ZOOM) });
    return this.viewpoint;
  }
}
