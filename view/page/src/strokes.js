// Draws the flat parts of a figure on a 2D canvas, as view/picture/canvas.c and lettering.c do.

/** @typedef {{kind: string, text: string, numbers: number[]}} Stroke The first three numbers are its colour. */

const DIGIT_HEIGHT = 0.73; // of the size

/** @param {number} size */
const fontOf = (size) => `${size}px "DejaVu Sans", Verdana, sans-serif`;

/** @type {OffscreenCanvasRenderingContext2D | null | undefined} */
let ruler;

/**
 * @param {string} text
 * @param {number} size
 */
export function widthOf(text, size) {
  ruler ??= new OffscreenCanvas(1, 1).getContext("2d");
  if (!ruler) return 0;
  ruler.font = fontOf(size);
  return Math.ceil(ruler.measureText(text).width);
}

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
    context.fillText(shortened(text, size, room), 0, Math.round((DIGIT_HEIGHT * size) / 2));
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
