// Draws the flat parts of a figure on a 2D canvas, as view/picture/canvas.c and lettering.c do.

/** @typedef {{kind: string, text: string, numbers: number[]}} Stroke The first three numbers are its colour. */

const DIGIT_HEIGHT = 0.73; // of the size

/** @param {number} size */
const fontOf = (size) => `${size}px "DejaVu Sans", Verdana, sans-serif`;

/** @type {Map<string, number>} as shares of the size */
const advances = new Map();

/** @param {string} letter */
function advanceOf(letter) {
  const known = advances.get(letter);
  if (known !== undefined) return known;
  const [ruler, size] = [
    /** @type {OffscreenCanvasRenderingContext2D} */ (new OffscreenCanvas(1, 1).getContext("2d")),
    2048,
  ];
  ruler.font = fontOf(size);
  const advance = ruler.measureText(letter).width / size;
  advances.set(letter, advance);
  return advance;
}

/**
 * Each letter takes whole pixels, as in `render`, so that the axes get the same room.
 * @param {string} text
 * @param {number} size
 */
export const widthOf = (text, size) => [...text].reduce((sum, letter) => sum + Math.round(size * advanceOf(letter)), 0);

/**
 * @param {string} text
 * @param {number} size
 * @param {number} room
 */
function shortened(text, size, room) {
  const letters = [...text];
  let fitting = text;
  while (widthOf(fitting, size) > room && letters.pop()) fitting = `${letters.join("")}…`;
  return fitting;
}

/** @type {Record<string, (context: CanvasRenderingContext2D, numbers: number[], text: string) => void>} */
const PENS = {
  fill(context, corners) {
    const ratio = context.getTransform().a;
    const [left, top, right, bottom] = corners.map((place) => Math.round(Math.round(place) * ratio) / ratio);
    context.fillRect(left, top, right - left, bottom - top);
  },
  line(context, [x0, y0, x1, y1, width]) {
    Object.assign(context, { strokeStyle: context.fillStyle, lineWidth: width, lineCap: "round" });
    context.beginPath();
    context.moveTo(x0, y0);
    context.lineTo(x1, y1);
    context.stroke();
  },
  text(context, [x, y, size, room, upwards], text) {
    Object.assign(context, { font: fontOf(size), textAlign: "center" });
    context.save();
    context.translate(x, Math.round(y));
    context.rotate(upwards ? -Math.PI / 2 : 0);
    const fitting = shortened(text, size, room);
    context.fillText(fitting, 0, Math.round((DIGIT_HEIGHT * size) / 2), widthOf(fitting, size));
    context.restore();
  },
};

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Stroke[]} strokes
 */
export function drawStrokes(context, strokes) {
  for (const { kind, text, numbers } of strokes) {
    context.fillStyle = `rgb(${numbers.slice(0, 3)})`;
    PENS[kind](context, numbers.slice(3), text);
  }
}
