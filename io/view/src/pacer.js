// Decides when to draw. Without a graphics card a picture takes seconds, on the very cores that decode.

/** After a picture, this many times its duration pass before one that only shows progress. */
const REST = 6;

/** A picture that takes longer, in milliseconds, must be finished before the next is begun. */
const SLOW = 100;

export class Pacer {
  /** @type {{fence: WebGLSync, startedAt: number}[]} of unfinished pictures */
  #pending = [];
  #restUntil = 0;
  #slow = true;
  #wanted = false;
  #urgent = false;
  #ticking = false;
  #gl;
  #draw;

  /**
   * @param {WebGL2RenderingContext} gl
   * @param {() => boolean} draw returns whether it drew a surface
   */
  constructor(gl, draw) {
    this.#gl = gl;
    this.#draw = draw;
  }

  /** @param {boolean} urgent false if it may wait for more to show */
  request(urgent) {
    this.#wanted = true;
    this.#urgent ||= urgent;
    this.#schedule();
  }

  #schedule() {
    if (this.#ticking || (!this.#wanted && this.#pending.length === 0)) return;
    this.#ticking = true;
    requestAnimationFrame(() => {
      this.#ticking = false;
      this.#retire();
      this.#begin();
      this.#schedule();
    });
  }

  #retire() {
    const gl = this.#gl;
    const now = performance.now();
    this.#pending = this.#pending.filter(({ fence, startedAt }) => {
      if (gl.getSyncParameter(fence, gl.SYNC_STATUS) === gl.UNSIGNALED) return true;
      gl.deleteSync(fence);
      this.#slow = now - startedAt > SLOW;
      this.#restUntil = now + REST * (now - startedAt);
      return false;
    });
  }

  #begin() {
    const startedAt = performance.now();
    const resting = this.#pending.length > 0 || startedAt < this.#restUntil;
    if (!this.#wanted || (resting && !this.#urgent) || this.#pending.length > (this.#slow ? 0 : 2)) return;
    this.#wanted = this.#urgent = false;
    const fence = this.#draw() && this.#gl.fenceSync(this.#gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
    if (fence) this.#pending.push({ fence, startedAt });
  }
}
