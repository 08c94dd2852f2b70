// The workers that read and decode.

/**
 * @typedef {import("./worker.js").Tasks} Tasks
 * @typedef {{idle: Worker[], waiting: ((worker: Worker) => void)[]}} Team
 */

const MOST_DECODERS = 4;

/** In milliseconds, before a task whose failure may pass is asked for again. */
export const RETRY_PAUSE = 1000;

export class Pool {
  /** @type {Team} */
  #decoders;
  /** @type {Team} One more worker, so that choosing and stitching never wait for bricks. */
  #planners;
  #module;

  /**
   * @param {string} source of worker.js, bundled
   * @param {BufferSource} decoder as WebAssembly
   */
  constructor(source, decoder) {
    const address = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
    this.#module = WebAssembly.compile(decoder);
    this.size = Math.min(navigator.hardwareConcurrency || 2, MOST_DECODERS);
    this.#decoders = { idle: Array.from({ length: this.size }, () => new Worker(address)), waiting: [] };
    this.#planners = { idle: [new Worker(address)], waiting: [] };
  }

  /**
   * Runs one of worker.js's tasks. A failure has its Cause as `cause`.
   * @template {keyof Tasks} Task
   * @param {Task} task
   * @param {Parameters<Tasks[Task]>[0]} request
   * @returns {Promise<ReturnType<Tasks[Task]>>}
   */
  async ask(task, request) {
    const module = await this.#module;
    const { idle, waiting } = ["decode", "list", "measure"].includes(task) ? this.#decoders : this.#planners;
    /** @type {Worker} */
    const worker = idle.pop() ?? (await new Promise((resolve) => waiting.push(resolve)));
    try {
      return await new Promise((resolve, reject) => {
        worker.onmessage = (/** @type {MessageEvent} */ { data }) =>
          data.result ? resolve(data.result) : reject(new Error(data.failure, { cause: data.cause }));
        worker.onerror = () => reject(new Error("the browser stopped the decoder"));
        worker.postMessage({ ...request, task, module });
      });
    } finally {
      const next = waiting.shift();
      if (next) next(worker);
      else idle.push(worker);
    }
  }
}

/**
 * @param {unknown} error of a task
 * @returns {boolean} whether it is worth trying again
 */
export function mayPass(error) {
  return error instanceof Error && (error.cause === "delay" || error.cause === "replaced");
}
