// Marks a point of a surface, and lists its place and values.
import { AXES, project, viewOf } from "./camera.js";
import { element, listFacts } from "./dom.js";
import { NONE } from "./figure.js";
import { formatBeside, formatNumber, withUnit } from "./numbers.js";

/** @typedef {import("./probe.js").Reading} Reading */

/**
 * @param {number} value
 * @param {import("./decoder.js").Attribute} attribute
 */
function formatValue(value, { low, high, categorical }) {
  if (Number.isNaN(value)) return "missing";
  if (categorical) return String(Math.round(value));
  const noise = 1e-7 * Math.abs(value - low); // of the floats that hold it
  return formatBeside(value, Math.max(Math.min(high - low, Math.abs(value)) / 1e3, noise));
}

/**
 * @param {Reading | undefined} reading
 * @param {import("./figure.js").Scene} scene
 */
export function showReading(reading, { camera, defaults, choices }) {
  element("reading").hidden = element("marker").hidden = !reading;
  if (!reading) return;
  const { place, values, actor } = reading;
  const { attributes, cellSize, bounds } = actor.part.surface.listing;
  const [x, y] = project(camera, viewOf(camera, place));
  element("marker").style.translate = `${x}px ${y}px`;
  const coordinates = AXES.map((axis) => {
    const label = choices.labels[axis] === NONE ? "" : choices.labels[axis];
    const spacing = Math.min(cellSize / 100, (bounds[3 + axis] - bounds[axis]) / 1e4);
    return [
      label || defaults.labels[axis],
      spacing > 0 ? formatBeside(place[axis], spacing) : formatNumber(place[axis]),
    ];
  });
  listFacts(element("reading"), [
    ...(actor.name === NONE ? [] : [["On", actor.name]]),
    ...coordinates,
    ...attributes.map((attribute, a) => [withUnit(attribute.name, attribute.unit), formatValue(values[a], attribute)]),
  ]);
}
