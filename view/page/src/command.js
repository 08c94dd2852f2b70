// The command of `isowave render` that draws a scene.
import { AXES, boxRound, cover, stretchOf } from "./camera.js";
import { asNamed, hexOf, isMesh, nameOf, NONE } from "./figure.js";
import { needOf } from "./labels.js";
import { formatBeside, formatNumber } from "./numbers.js";

/**
 * @typedef {import("./collection.js").Collection} Collection
 * @typedef {import("./collection.js").Surface} Surface
 * @typedef {import("./figure.js").Scene} Scene
 * @typedef {import("./layout.js").Layout} Layout
 * @typedef {Record<string, string | boolean | undefined>} Flags Those that are empty or false are left out.
 */

/**
 * In the form that shells and isowave's lists share.
 * @param {string} text
 */
function escaped(text) {
  /** @param {string} letter */
  const bytesOf = (letter) =>
    [...new TextEncoder().encode(letter)].map((byte) => `\\x${byte.toString(16).padStart(2, "0")}`);
  return `$'${text.replace(/['\\\p{C}]/gu, (letter) => bytesOf(letter).join(""))}'`;
}

/**
 * One word of a shell. Control characters are spelt out, since a terminal would act on them as they are pasted.
 * @param {string} word
 */
export function quoted(word) {
  if (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word)) return word;
  return /\p{C}/u.test(word) ? escaped(word) : `'${word.replaceAll("'", "'\\''")}'`;
}

/** @param {string[]} items */
const listOf = (items, comma = ",") =>
  items.map((item) => (/^$|^\s|\s$|[,'"()[\]{}\p{C}]/u.test(item) ? escaped(item) : item)).join(comma);

/**
 * @template Item
 * @param {Item[]} items
 */
const distinct = (items) => [...new Set(items)];

/** @param {string} text */
const isValue = (text) => text !== "" && text !== "NaN";

/**
 * The flags that leave only the shown step of the files, and the surfaces that they leave.
 * @param {Surface[]} shown
 * @param {Collection} collection
 * @param {boolean} partial whether the files hold more than the collection
 * @param {boolean} tracked whether `render` needs all surfaces, to number the tracks as the page does
 * @returns {{flags: Flags, files: string[], chosen: Surface[]}}
 */
function choose(shown, { steps }, partial, tracked) {
  const files = distinct((tracked ? steps.flat().sort(asNamed) : shown).map(({ name }) => name));
  const held = steps.flat().filter(({ name }) => files.includes(name));
  const together = steps.find((step) => step.includes(shown[0])) ?? shown;
  /** @type {Flags} */
  const flags = {};
  let chosen = held;
  /** @type {(flag: string, valueOf: (surface: Surface) => string) => void} */
  const narrow = (flag, valueOf) => {
    const values = distinct(shown.map(valueOf));
    const left = chosen.filter((surface) => values.includes(valueOf(surface)));
    if (!values.every(isValue) || (left.length === chosen.length && !partial)) return;
    flags[flag] = listOf(values, ", "); // 1,5 could be one number
    chosen = left;
  };
  if (!tracked) narrow("dataset", ({ listing }) => listing.field);
  if (!tracked) narrow("iso", ({ listing }) => String(listing.isovalue));
  /** @type {Record<string, (surface: Surface) => string>} of which the command may have one */
  const moments = {
    step: ({ listing }) => (partial && listing.step === 0 && !Number.isNaN(listing.time) ? "" : String(listing.step)),
    time: ({ listing }) => String(listing.time),
    index: (surface) => String(held.filter(({ series }) => series === surface.series).indexOf(surface)),
  };
  const telling = Object.entries(moments).find(([, valueOf]) => {
    const [value, ...others] = distinct(shown.map(valueOf));
    return (
      isValue(value) && others.length === 0 && chosen.every((one) => together.includes(one) || valueOf(one) !== value)
    );
  });
  if (telling) narrow(...telling);
  chosen.sort(asNamed);
  return { flags, files, chosen: files.flatMap((file) => chosen.filter(({ name }) => name === file)) };
}

/**
 * @param {Scene} scene
 * @param {Surface[]} chosen file by file
 * @param {Layout} layout
 * @returns {Flags}
 */
function castFlags({ actors, coloring }, chosen, layout) {
  const leaders = chosen.filter(({ series }, k) => chosen.findIndex((other) => other.series === series) === k);
  const cast = leaders.map(({ series }) => actors.find(({ part }) => part.surface.series === series));
  /** @type {(values: string[], usual: string[]) => string[]} */
  const unless = (values, usual) =>
    values.every((value, k) => value === usual[k]) ? [] : distinct(values).length > 1 ? values : [values[0]];
  const swatches = leaders.map((_, k) => hexOf(layout.swatch(k)).slice(1));
  const colors = cast.map((actor, k) => (actor && !coloring ? hexOf(actor.color).slice(1) : swatches[k]));
  const usualNames = leaders.map((surface) => nameOf(layout, surface));
  const names = unless(
    cast.map((actor, k) => actor?.name ?? usualNames[k]),
    usualNames,
  );
  return {
    overlay: distinct(chosen.map(({ name }) => name)).length > 1,
    "surface-color": unless(colors, swatches).join(),
    opacity: unless(
      cast.map((actor) => String(actor?.opacity ?? 0)),
      cast.map(() => "1"),
    ).join(),
    "surface-name": listOf(names.map((name) => (name === NONE && names.length > 1 ? "" : name))),
  };
}

/**
 * @param {Scene} scene
 * @param {boolean} complete whether `render` gets all the page's surfaces, and so finds the same range
 * @returns {Flags}
 */
function colorFlags({ coloring, scale, choices, rangeFault }, complete) {
  if (!coloring || coloring.categorical) return { color: coloring?.name };
  const [low, high] = scale.range;
  const usual = complete && (rangeFault !== "" || choices.range.every(Number.isNaN));
  const ends = scale.range.map((end) =>
    choices.range.includes(end) ? end : scale.log ? formatNumber(end, 7) : formatBeside(end, (high - low) / 1e6),
  );
  return {
    color: coloring.name,
    range: !usual && high > low && ends.join(),
    colormap: scale.colormap !== "viridis" && scale.colormap,
    log: scale.log,
    "color-label": choices.colorLabel,
  };
}

/**
 * @param {Scene} scene
 * @param {import("./rig.js").Viewpoint} viewpoint
 * @param {Surface[]} chosen
 * @param {boolean} complete
 * @returns {Flags}
 */
function cameraFlags({ camera, box, copies, tight, choices }, viewpoint, chosen, complete) {
  const { azimuth, elevation, zoom, parallel, focus } = viewpoint;
  /** @type {(value: number, k: number) => string} to a hundredth of a pixel */
  const coordinate = (value, k) => formatBeside(value, 0.01 / (camera.scale * stretchOf(camera, k % 3)));
  const domain = cover(copies, boxRound(chosen.map(({ listing }) => listing.bounds)));
  const found = tight ? complete : String(domain) === String(box);
  const angles = [
    ...[azimuth, elevation].map((angle) => formatBeside(angle, 0.01 / Math.max(zoom, 1))),
    formatNumber(zoom, 5),
  ];
  return {
    up: choices.up !== 2 && "xyz"[choices.up],
    camera: angles.join() !== "-60,25,1" && angles.slice(0, zoom === 1 ? 2 : 3).join(),
    parallel,
    focus: focus?.map(coordinate).join(),
    fit: found && tight !== chosen.some(isMesh) && (tight ? "surface" : "domain"),
    box: !found && box.map(coordinate).join(),
    stretch: choices.stretch.some((factor) => factor !== 1) && choices.stretch.join(),
    reverse: AXES.map((axis) => (choices.reversed[axis] ? "xyz"[axis] : "")).join(""),
  };
}

/**
 * @param {Scene} scene
 * @returns {Flags}
 */
function figureFlags({ choices, walls, clips, cutaway, width, height, fontSize }) {
  const mirrors = choices.mirrors.flatMap((at, axis) =>
    at === undefined ? [] : `${"xyz"[axis]}=${Number.isNaN(at) ? walls[axis] : at}`,
  );
  return {
    clip: clips.flat().join(),
    cutaway,
    mirror: mirrors.join(),
    repeat: choices.repeats.some((count) => count > 1) && choices.repeats.join(),
    title: choices.title,
    ...Object.fromEntries(choices.labels.map((label, axis) => [`${"xyz"[axis]}label`, label])),
    background: choices.dark && "black",
    plain: choices.plain,
    "font-size": fontSize > 0 && String(fontSize),
    size: `${width}x${height}`,
  };
}

/**
 * Empty if no surface shows, or one that has just been replaced.
 * @param {Scene} scene
 * @param {{collection: Collection, partial: boolean, layout: Layout, viewpoint: import("./rig.js").Viewpoint}} page
 * @param {Flags} more
 */
export function commandFor(scene, { collection, partial, layout, viewpoint }, more) {
  const [shown, held] = [scene.actors.map(({ part }) => part.surface), collection.steps.flat()];
  if (shown.length === 0 || !shown.every((surface) => held.includes(surface))) return "";
  const { flags, files, chosen } = choose(shown, collection, partial, needOf(scene.coloring) === "tracks");
  const complete = chosen.length === held.length;
  const all = {
    ...flags,
    ...castFlags(scene, chosen, layout),
    ...colorFlags(scene, complete),
    ...cameraFlags(scene, viewpoint, chosen, complete),
    ...figureFlags(scene),
    ...more,
  };
  const operands = files.map((name) => (name.startsWith("-") ? `./${name}` : name));
  const words = Object.entries(all).flatMap(([flag, value]) => {
    if (!value) return [];
    if (value === true) return `--${flag}`;
    return /^-[^\d.]|^-$/.test(value) ? `--${flag}=${value}` : [`--${flag}`, value];
  });
  return ["isowave", "render", ...operands, ...words, "-o", "figure.png"].map(quoted).join(" ");
}
