/** worker.js as one script, which io/view/bundle.js puts in. */
declare const WORKER_SOURCE: string;
