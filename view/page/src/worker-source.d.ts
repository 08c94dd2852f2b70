/** worker.js as one script, which view/page/bundle.js puts in. */
declare const WORKER_SOURCE: string;

/** figure.wasm in base64, likewise. */
declare const FIGURE_WASM: string;

/** Only workers have it. */
declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}
