// A plain static server on loopback, which keeps a record of what it sends.
import { once } from "node:events";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";

/**
 * @param {string} folder
 * @param {{ranges: boolean, status: number}} manner It may be changed at any time: whether it answers
 *   ranges, and a status with which it refuses surfaces, or 0.
 */
export async function serve(folder, manner = { ranges: true, status: 0 }) {
  /** @type {{path: string, start: number, end: number}[]} of surfaces */
  const sent = [];
  const server = createServer(({ url = "", headers }, response) => {
    const path = decodeURIComponent(new URL(url, "http://127.0.0.1").pathname);
    const surface = path.endsWith(".isw");
    if (surface && manner.status) return response.writeHead(manner.status).end();
    let file;
    try {
      file = openSync(join(folder, path), "r");
    } catch {
      return response.writeHead(404).end();
    }
    const { size, ino, mtimeMs } = fstatSync(file);
    const range = manner.ranges ? /^bytes=(\d+)-(\d+)$/.exec(headers.range ?? "") : null;
    const [start, end] = range ? [Number(range[1]), Math.min(Number(range[2]) + 1, size)] : [0, size];
    const body = Buffer.alloc(Math.max(end - start, 0));
    readSync(file, body, 0, body.length, start);
    closeSync(file);
    if (start >= end) return response.writeHead(416).end();
    if (surface) sent.push({ path, start, end });
    if (range) response.setHeader("Content-Range", `bytes ${start}-${end - 1}/${size}`);
    if (path.endsWith(".html")) response.setHeader("Content-Type", "text/html");
    return response.writeHead(range ? 206 : 200, { ETag: `"${ino}-${mtimeMs}"`, "Content-Length": body.length }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  server.unref();
  return {
    address: `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}/`,
    manner,
    sent,
    sentBytes: () => sent.reduce((sum, { start, end }) => sum + end - start, 0),
    close: () => server.close().closeAllConnections(),
  };
}
