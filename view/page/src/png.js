// Writes a PNG file band by band, since a browser's own encoder needs a canvas that holds all of it.

const SIGNATURE = Uint8Array.of(137, 80, 78, 71, 13, 10, 26, 10);
const DEPTH = 8,
  TRUE_COLOR = 2,
  FILTER_BY_LEFT = 1;

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = (byte >>> 1) ^ (byte & 1 ? 0xedb88320 : 0);
  return byte;
});

/** @param {number} value */
const bigEndian = (value) => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255);

/**
 * @param {string} type
 * @param {ArrayLike<number>} data
 */
function chunk(type, data) {
  const bytes = new Uint8Array(12 + data.length);
  bytes.set([...bigEndian(data.length), ...new TextEncoder().encode(type)]);
  bytes.set(data, 8);
  let crc = -1;
  for (let i = 4; i < 8 + data.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  bytes.set(bigEndian(~crc), 8 + data.length);
  return bytes;
}

/** @param {Pick<ImageData, "data" | "width" | "height">[]} tiles side by side, and opaque */
function scanlinesOf(tiles) {
  const width = tiles.reduce((sum, tile) => sum + tile.width, 0);
  const bytes = new Uint8Array(tiles[0].height * (1 + 3 * width));
  for (let row = 0, at = 0; row < tiles[0].height; row++) {
    const left = new Uint8Array(3);
    bytes[at++] = FILTER_BY_LEFT;
    for (const { data, width } of tiles)
      for (let i = 4 * width * row; i < 4 * width * (row + 1); i += 4)
        for (let c = 0; c < 3; c++) {
          bytes[at++] = data[i + c] - left[c];
          left[c] = data[i + c];
        }
  }
  return bytes;
}

/**
 * @param {number} width
 * @param {number} height
 * @param {AsyncIterator<Parameters<typeof scanlinesOf>[0]>} bands from the top down
 */
export async function encodePng(width, height, bands) {
  const scanlines = new ReadableStream({
    async pull(stream) {
      const band = await bands.next();
      if (band.done) stream.close();
      else stream.enqueue(scanlinesOf(band.value));
    },
  });
  const deflated = scanlines.pipeThrough(new CompressionStream("deflate")).getReader();
  const parts = [SIGNATURE, chunk("IHDR", [...bigEndian(width), ...bigEndian(height), DEPTH, TRUE_COLOR, 0, 0, 0])];
  for (let run = await deflated.read(); !run.done; run = await deflated.read()) parts.push(chunk("IDAT", run.value));
  return new Blob([...parts, chunk("IEND", [])], { type: "image/png" });
}
