// Decides when to draw and when to show. Without a graphics card a picture takes seconds, on the very cores that
// decode, and showing it before it is finished would stop the page for that long.

/**
 * @typedef {object} Frame A picture that has been begun.
 * @property {number} triangles
 * @property {() => void} present puts it on the screen
 */

/** After a picture, this many times its duration pass before one that only shows progress. */
const PAUSE = 6;

/** In milliseconds. A picture that is expected to take longer is shown only once it is finished. */
const SLOW = 100;

const MOST_UNFINISHED = 3;

export class Pacer {
  /** @type {{frame: Frame, fence: WebGLSync, startedAt: number, shown: boolean}[]} */
  #unfinished = [];
  #timePerTriangle = Infinity;
  #pausedUntil = 0;
  #urgent = false;
  #ticking = false;
  /** Whether a picture has been asked for and not begun. */
  wanted = false;
  #gl;
  #draw;

  /**
   * @param {WebGL2RenderingContext} gl
   * @param {() => Frame} draw
   */
  constructor(gl, draw) {
    this.#gl = gl;
    this.#draw = draw;
    gl.canvas.addEventListener("webglcontextlost", () => this.#retire()); // a restored context knows no older fence
  }

  /** @param {boolean} urgent false if it may wait for more to show */
  request(urgent) {
    this.wanted = true;
    this.#urgent ||= urgent;
    this.#schedule();
  }

  #schedule() {
    if (this.#ticking || (!this.wanted && this.#unfinished.length === 0)) return;
    this.#ticking = true;
    requestAnimationFrame(() => {
      this.#ticking = false;
      if (!this.#retire()) this.#begin(); // the next picture would hide one that has just been shown
      this.#schedule();
    });
  }

  /** @returns {boolean} whether it has put a picture on the screen */
  #retire() {
    let presented = false;
    const gl = this.#gl;
    const now = performance.now();
    this.#unfinished = this.#unfinished.filter(({ frame, fence, startedAt, shown }) => {
      if (gl.getSyncParameter(fence, gl.SYNC_STATUS) === gl.UNSIGNALED) return true;
      gl.deleteSync(fence);
      this.#timePerTriangle = (now - startedAt) / frame.triangles;
      this.#pausedUntil = now + PAUSE * (now - startedAt);
      if (!shown) frame.present();
      presented ||= !shown;
      return false;
    });
    return presented;
  }

  #begin() {
    const startedAt = performance.now();
    const resting = this.#unfinished.length > 0 || startedAt < this.#pausedUntil;
    const full = this.#unfinished.length >= MOST_UNFINISHED || this.#unfinished.some(({ shown }) => !shown);
    if (!this.wanted || full || (resting && !this.#urgent)) return;
    this.wanted = this.#urgent = false;
    const frame = this.#draw();
    const fence = frame.triangles > 0 && this.#gl.fenceSync(this.#gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
    this.#gl.flush();
    const shown = !fence || frame.triangles * this.#timePerTriangle < SLOW;
    if (fence) this.#unfinished.push({ frame, fence, startedAt, shown });
    if (shown) frame.present();
  }
}
