// Programs and textures of WebGL 2.

/** @typedef {boolean | number | ArrayLike<number> | WebGLTexture} Uniform */

export class Program {
  /** @type {Map<string, (value: Uniform) => void>} */
  #setters = new Map();
  #gl;
  #program;

  /**
   * @param {WebGL2RenderingContext} gl
   * @param {string} vertex
   * @param {string} fragment
   */
  constructor(gl, vertex, fragment) {
    const program = gl.createProgram();
    this.#gl = gl;
    this.#program = program;
    const shaders = [vertex, fragment].map((source, k) => {
      const shader = /** @type {WebGLShader} */ (gl.createShader(k ? gl.FRAGMENT_SHADER : gl.VERTEX_SHADER));
      gl.shaderSource(shader, `#version 300 es\nprecision highp float;\nprecision highp sampler2D;\n${source}`);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
      return shader;
    });
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS) && !gl.isContextLost())
      throw new Error([gl.getProgramInfoLog(program), ...shaders.map((one) => gl.getShaderInfoLog(one))].join(" "));
    for (let unit = 0; unit < gl.getProgramParameter(program, gl.ACTIVE_UNIFORMS); unit++) {
      const { name, type } = /** @type {WebGLActiveInfo} */ (gl.getActiveUniform(program, unit));
      this.#setters.set(name.replace("[0]", ""), this.#setter(gl.getUniformLocation(program, name), type));
    }
  }

  /**
   * Makes it the present program. Uniforms that are left out keep their values.
   * @param {Record<string, Uniform>} uniforms
   */
  use(uniforms) {
    this.#gl.useProgram(this.#program);
    for (const [name, value] of Object.entries(uniforms)) this.#setters.get(name)?.(value);
  }

  #units = 0;

  /**
   * @param {WebGLUniformLocation | null} place
   * @param {number} type
   * @returns {(value: any) => void}
   */
  #setter(place, type) {
    const gl = this.#gl;
    const unit = type === gl.SAMPLER_2D ? this.#units++ : 0;
    /** @type {Record<number, (value: any) => void>} */
    const setters = {
      [gl.FLOAT]: (value) => gl.uniform1f(place, value),
      [gl.FLOAT_VEC2]: (value) => gl.uniform2fv(place, value),
      [gl.FLOAT_VEC3]: (value) => gl.uniform3fv(place, value),
      [gl.FLOAT_VEC4]: (value) => gl.uniform4fv(place, value),
      [gl.FLOAT_MAT3]: (value) => gl.uniformMatrix3fv(place, true, value),
      [gl.SAMPLER_2D]: (value) => {
        gl.activeTexture(gl.TEXTURE0 + unit);
        gl.bindTexture(gl.TEXTURE_2D, value);
        gl.uniform1i(place, unit);
      },
    };
    return setters[type] ?? ((value) => gl.uniform1i(place, value));
  }
}

/**
 * It starts as zeros, and is read without filtering.
 * @param {WebGL2RenderingContext} gl
 * @param {number} format
 * @param {number} width
 * @param {number} height
 */
export function makeTexture(gl, format, width, height) {
  const texture = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.texStorage2D(gl.TEXTURE_2D, 1, format, width, height);
  for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER])
    gl.texParameteri(gl.TEXTURE_2D, filter, gl.NEAREST);
  for (const wrap of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T]) gl.texParameteri(gl.TEXTURE_2D, wrap, gl.CLAMP_TO_EDGE);
  return texture;
}

/** Textures of one size to draw into, each made at its first use. */
export class Sheets {
  /** @type {Map<string, WebGLTexture>} */
  #textures = new Map();
  #size = [0, 0];
  #gl;
  #formats;
  #framebuffer;

  /**
   * @param {WebGL2RenderingContext} gl
   * @param {Record<string, number>} formats by name
   */
  constructor(gl, formats) {
    this.#gl = gl;
    this.#formats = formats;
    this.#framebuffer = gl.createFramebuffer();
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  resize(width, height) {
    if (width === this.#size[0] && height === this.#size[1]) return;
    for (const texture of this.#textures.values()) this.#gl.deleteTexture(texture);
    this.#textures.clear();
    this.#size = [width, height];
  }

  /** @param {string} name */
  get(name) {
    const texture =
      this.#textures.get(name) ?? makeTexture(this.#gl, this.#formats[name], this.#size[0], this.#size[1]);
    this.#textures.set(name, texture);
    return texture;
  }

  /**
   * @param {string[]} colors none, one or two
   * @param {string} [depth]
   */
  drawInto(colors, depth) {
    const gl = this.#gl;
    const places = [gl.COLOR_ATTACHMENT0, gl.COLOR_ATTACHMENT1, gl.DEPTH_ATTACHMENT];
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.#framebuffer);
    [colors[0], colors[1], depth].forEach((name, k) =>
      gl.framebufferTexture2D(gl.FRAMEBUFFER, places[k], gl.TEXTURE_2D, name ? this.get(name) : null, 0),
    );
    gl.drawBuffers(places.slice(0, colors.length));
    gl.viewport(0, 0, this.#size[0], this.#size[1]);
  }
}
