// Draws a scene's surfaces, on a clear ground, into the canvas of a WebGL context. Translucent ones are peeled layer
// by layer from the front (Everitt 2001), so their order is right at each sample, however they nest or cross.
import { areSame, project } from "./camera.js";
import { makeTexture, Program, Sheets } from "./gl.js";
import * as shaders from "./materials.js";
import { Meshes } from "./meshes.js";

/**
 * @typedef {import("./figure.js").Scene} Scene
 *
 * @typedef {object} Tile What is drawn at once.
 * @property {number} left on the picture, in its pixels
 * @property {number} top
 * @property {number} ratio the canvas's pixels along one of those
 * @property {number} width of the canvas
 * @property {number} height
 * @property {1 | 2} fineness samples along a pixel of the canvas
 *
 * @typedef {object} Target The samples of a tile.
 * @property {number[]} size
 * @property {number[]} window what they cover of the picture: left, top, width and height
 * @property {number[]} placing the window's corner, and the size of a sample
 */

/** Every WebGL 2 has textures of this side. */
export const SURE_SIDE = 2048;

const MOST_LAYERS = 512,
  MOST_LAYERS_AT_ONCE = 16;

/** Of the picture's shorter side, within which surfaces darken each other. */
const REACH = 0.05;

/**
 * A pixel is the mean of two samples each way, so with one for each there is one more, and they lie between pixels.
 * @param {Tile} tile
 * @returns {Target}
 */
function targetOf({ left, top, ratio, width, height, fineness }) {
  const sample = 1 / (ratio * fineness);
  const size = [width, height].map((side) => side * fineness + 2 - fineness);
  const corner = [left, top].map((start) => start - ((2 - fineness) * sample) / 2);
  return { size, window: [...corner, ...size.map((side) => side * sample)], placing: [...corner, sample, sample] };
}

/**
 * All that the surfaces' picture depends on. A title, say, is no part of it.
 * @param {Scene} scene
 * @param {Tile} tile
 */
function marksOf({ camera, depths, copies, clips, cutaway, coloring, shades, room, line, actors }, tile) {
  const looks = actors.map(({ color, opacity, part }) => [color, opacity, part.shapes.length]);
  const facts = JSON.stringify([tile, camera, depths, copies, clips, cutaway, coloring, room, line, looks]);
  return [facts, shades, ...actors.flatMap(({ part }) => [...part.shapes, ...part.wires])];
}

export class Renderer {
  /** @type {{scene: Scene, tile: Tile, marks: unknown[], target: Target, layers: WebGLQuery[], open: boolean} | undefined} */
  #job;
  /** @type {Target | undefined} of the depths in `#surveySheets`, if they serve for several tiles */
  #survey;
  /** How many layers the last picture took to find that there are no more. */
  #layersExpected = 3;
  /** @type {Uint8Array | undefined} */
  #shades;
  #gl;
  #meshes;
  #sheets;
  #surveySheets;
  #ramp;
  #occlusion;
  #veil;
  #resolve;

  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    const [color, depth] = [gl.RGBA8, gl.DEPTH_COMPONENT32F];
    for (const name of ["EXT_color_buffer_float", "EXT_color_buffer_half_float"]) gl.getExtension(name);
    this.#gl = gl;
    this.#meshes = new Meshes(gl);
    this.#sheets = new Sheets(gl, {
      ...{ colors: color, facings: color, shaded: color, veil: gl.RGBA16F },
      ...{ opaque: depth, layer0: depth, layer1: depth },
    });
    this.#surveySheets = new Sheets(gl, { colors: color, facings: color, opaque: depth });
    this.#ramp = makeTexture(gl, color, shaders.SHADES + 1, 1);
    this.#occlusion = new Program(gl, shaders.FLAT_VERTEX, shaders.OCCLUSION_FRAGMENT);
    this.#veil = new Program(gl, shaders.FLAT_VERTEX, shaders.VEIL_FRAGMENT);
    this.#resolve = new Program(gl, shaders.FLAT_VERTEX, shaders.RESOLVE_FRAGMENT);
  }

  /** Whether the canvas is known to lack no layer. */
  get finished() {
    return !this.#job?.open;
  }

  /**
   * Call it before a scene is drawn in several tiles, and without one after the last.
   * @param {Scene} [scene]
   */
  survey(scene) {
    this.#survey = undefined;
    this.#surveySheets.resize(1, 1);
    if (!scene) return;
    const ratio = Math.min((SURE_SIDE - 2) / Math.max(scene.width, scene.height), 2);
    const [width, height] = [scene.width, scene.height].map((side) => Math.ceil(side * ratio));
    this.#survey = targetOf({ left: 0, top: 0, ratio, width, height, fineness: 1 });
    this.#drawOpaque(scene, this.#survey, this.#surveySheets);
  }

  /**
   * Draws as many layers as seem to be needed, unless the canvas has that picture.
   * @param {Scene} scene
   * @param {Tile} tile
   * @returns {number} of triangles drawn
   */
  begin(scene, tile) {
    const gl = this.#gl;
    const [target, marks] = [targetOf(tile), marksOf(scene, tile)];
    if (this.#job && areSame(marks, this.#job.marks)) return 0;
    this.#countLayers();
    for (const query of this.#job?.layers ?? []) gl.deleteQuery(query);
    const open = scene.actors.some(({ opacity }) => opacity < 1);
    this.#job = { scene, tile, marks, target, layers: [], open };
    this.#meshes.keepOnly(scene);
    const triangles = this.#drawOpaque(scene, target, this.#sheets);
    this.#occlude(scene, target);
    if (open) {
      this.#sheets.drawInto(["veil"], "layer1");
      this.#clear(0);
    }
    return triangles + this.#peel(open ? Math.min(this.#layersExpected, MOST_LAYERS_AT_ONCE) : 0);
  }

  /**
   * Draws further layers, if the card has said by now that the last was not empty. It says so only between tasks.
   * @returns {number} of triangles drawn
   */
  proceed() {
    const job = this.#job;
    if (!job?.open || !this.#countLayers()) return 0;
    job.open = this.#layersExpected > job.layers.length && job.layers.length < MOST_LAYERS;
    return job.open ? this.#peel(Math.min(job.layers.length, MOST_LAYERS_AT_ONCE)) : 0;
  }

  /** @returns {boolean} whether the card has answered */
  #countLayers() {
    const gl = this.#gl;
    const layers = this.#job?.layers ?? [];
    if (layers.length === 0 || gl.getQueryParameter(layers[layers.length - 1], gl.QUERY_RESULT_AVAILABLE) === false)
      return false;
    this.#layersExpected = 1 + layers.filter((query) => gl.getQueryParameter(query, gl.QUERY_RESULT)).length;
    return true;
  }

  /** @param {number} depth */
  #clear(depth) {
    this.#gl.clearDepth(depth);
    this.#gl.clear(this.#gl.COLOR_BUFFER_BIT | this.#gl.DEPTH_BUFFER_BIT);
  }

  /**
   * @param {Scene} scene
   * @param {Target} target
   * @param {Record<string, WebGLTexture>} [between] the textures for peeling
   */
  #drawSurfaces(scene, { window, placing }, between) {
    const gl = this.#gl;
    const ramp = this.#ramp;
    if (scene.shades !== this.#shades) {
      gl.bindTexture(gl.TEXTURE_2D, ramp);
      gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, shaders.SHADES + 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, scene.shades);
      this.#shades = scene.shades;
    }
    this.#clear(1);
    gl.enable(gl.DEPTH_TEST);
    const textures = between ?? { peeled: ramp, opaque: ramp, veil: ramp }; // none may be the target's
    const rim = (1.5 * scene.line) / placing[2];
    const triangles = this.#meshes.draw(scene, window, { ...textures, ramp, rim, peeling: between !== undefined });
    gl.disable(gl.DEPTH_TEST);
    return triangles;
  }

  /**
   * @param {Scene} scene
   * @param {Target} target
   * @param {Sheets} sheets
   */
  #drawOpaque(scene, target, sheets) {
    sheets.resize(target.size[0], target.size[1]);
    sheets.drawInto(["colors", "facings"], "opaque");
    return this.#drawSurfaces(scene, target);
  }

  /**
   * @param {Scene} scene
   * @param {Target} target
   */
  #occlude({ camera, depths, room, height }, target) {
    const sheets = this.#sheets;
    const reach = Math.max(REACH * Math.min(room, height), 1);
    sheets.drawInto(["shaded"]);
    this.#drawFlat(this.#occlusion, {
      ...{ colors: sheets.get("colors"), facings: sheets.get("facings"), opaque: sheets.get("opaque") },
      ...{ origin: camera.origin, scale: camera.scale, convergence: camera.convergence },
      nearness: depths.map((z) => project(camera, [0, 0, z])[2]),
      window: target.placing,
      survey: (this.#survey ? this.#surveySheets : sheets).get("opaque"),
      surveyWindow: (this.#survey ?? target).placing,
      probes: shaders.probesWithin(reach),
      reach,
    });
  }

  /**
   * Adds layers to the veil, and shows the result.
   * @param {number} count
   */
  #peel(count) {
    if (!this.#job) return 0;
    const [gl, sheets] = [this.#gl, this.#sheets];
    const { scene, tile, target, layers, open } = this.#job;
    let triangles = 0;
    for (let k = 0; k < count; k++) {
      const [next, last] = [layers.length, layers.length + 1].map((number) => `layer${number % 2}`);
      const between = { peeled: sheets.get(last), opaque: sheets.get("opaque"), veil: sheets.get("veil") };
      layers.push(gl.createQuery());
      sheets.drawInto(["colors"], next);
      gl.beginQuery(gl.ANY_SAMPLES_PASSED, layers[layers.length - 1]);
      triangles += this.#drawSurfaces(scene, target, between);
      gl.endQuery(gl.ANY_SAMPLES_PASSED);
      sheets.drawInto(["veil"]);
      gl.enable(gl.BLEND);
      gl.blendFunc(gl.ONE_MINUS_DST_ALPHA, gl.ONE);
      this.#drawFlat(this.#veil, { colors: sheets.get("colors") });
      gl.disable(gl.BLEND);
    }
    for (const side of /** @type {const} */ (["width", "height"]))
      if (gl.canvas[side] !== tile[side]) gl.canvas[side] = tile[side];
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    gl.viewport(0, 0, tile.width, tile.height);
    this.#drawFlat(this.#resolve, {
      shaded: sheets.get("shaded"),
      veil: sheets.get(open ? "veil" : "shaded"),
      veiled: open,
      height: tile.height,
      fineness: tile.fineness,
    });
    return triangles;
  }

  /**
   * @param {Program} program
   * @param {Record<string, import("./gl.js").Uniform>} uniforms
   */
  #drawFlat(program, uniforms) {
    program.use(uniforms);
    this.#gl.drawArrays(this.#gl.TRIANGLES, 0, 3);
  }
}
