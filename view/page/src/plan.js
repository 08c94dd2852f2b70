// What to decode for the picks of a view, in which order, and what to draw meanwhile.
import { cutOut } from "./shape.js";
import { keyOf } from "./store.js";

/**
 * @typedef {import("./collection.js").Surface} Surface
 * @typedef {import("./decoder.js").Pick} Pick
 * @typedef {import("./store.js").Store} Store
 * @typedef {import("./store.js").Decoded} Decoded
 * @typedef {{key: string, surface: Surface, pick: Pick, level: number, first: boolean}} Wish `first` is for the first picture.
 *
 * @typedef {object} Cover What there is to draw of a surface, or of a node.
 * @property {Decoded[]} pieces
 * @property {import("./shape.js").Shape[]} patches parts of nodes, where their children are missing
 * @property {boolean} whole
 */

/** With more of its children missing, a node is drawn whole in their place. */
const MOST_PATCHED = 64;

/**
 * A level to decode before the pick's own, or that one. Decoding a level repeats the work on the base, so where that
 * is most of a large file, the base first would double the wait and show little sooner.
 * @param {Surface} surface
 * @param {Pick} pick
 * @param {number} level
 */
function previewLevel({ listing: { size, baseSize } }, { tier, parent, first }, level) {
  if (tier === 0 && size > 65536 && baseSize > 0.6 * size) return level;
  return parent < 0 ? first : level - first > 2 ? level - 2 : level;
}

/**
 * The coarsest form, then what stands in for the chosen levels, and then those from the picture's middle outwards.
 * @param {Store} store
 * @param {Surface[]} surfaces
 * @param {Pick[]} picks
 * @param {boolean} base whether the base's edges are drawn
 */
export function wishesOf(store, surfaces, picks, base) {
  /** @type {Wish[][]} */
  const [roots, nodes, previews, leaves] = [[], [], [], []];
  for (const pick of [...picks].sort((a, b) => b.tier - a.tier || a.offset - b.offset)) {
    const surface = surfaces[pick.surface];
    const level = store.soundLevel(surface, pick);
    if (pick.number < 0 || level < pick.first) continue;
    /** @type {(list: Wish[], at: number) => void} */
    const wish = (list, at) =>
      void list.push({ key: keyOf(surface, pick, at), surface, pick, level: at, first: list === roots });
    const preview = store.soundLevel(surface, { ...pick, level: previewLevel(surface, pick, level) });
    if (preview >= pick.first && preview < level && !store.best(surface, pick))
      wish(pick.parent < 0 ? roots : previews, preview);
    wish(pick.split ? nodes : leaves, level);
    if (base && pick.tier === 0 && level > 0 && !store.get(keyOf(surface, pick, 0))?.failure) wish(leaves, 0);
  }
  return [roots, nodes, previews, leaves].flat();
}

/**
 * A node gives way to its children once all are there, so that no crack opens. Those that come into sight later, or
 * are lost, get their part of the node instead.
 * @param {Store} store
 * @param {Surface} surface
 * @param {Pick} pick
 * @param {{pick: Pick, cover: Cover}[]} children
 * @param {Set<Decoded>} drawn
 * @returns {Cover}
 */
function coverOfPick(store, surface, pick, children, drawn) {
  const own = store.best(surface, pick);
  const alone = { pieces: own ? [own] : [], patches: [], whole: own !== undefined || pick.number < 0 };
  if (!pick.split) return alone;
  const missing = children.filter(({ cover }) => !cover.whole).map((child) => child.pick);
  if (!own || missing.length === 0) return joined(children.map(({ cover }) => cover));
  const present = joined(children.map(({ cover }) => cover).filter(({ whole }) => whole));
  const lost = missing.every((child) => store.soundLevel(surface, child) < child.first);
  if (!lost && (missing.length > MOST_PATCHED || !present.pieces.some((piece) => drawn.has(piece)))) return alone;
  const boxes = missing.map(({ bounds }) => bounds);
  return { ...present, patches: [...present.patches, cutOut(own.shape, boxes, surface.listing.bounds)] };
}

/**
 * @param {Cover[]} covers
 * @returns {Cover}
 */
function joined(covers) {
  return {
    pieces: covers.flatMap(({ pieces }) => pieces),
    patches: covers.flatMap(({ patches }) => patches),
    whole: covers.every(({ whole }) => whole),
  };
}

/**
 * @param {Store} store
 * @param {Surface[]} surfaces
 * @param {Pick[]} picks
 * @param {Set<Decoded>} drawn the pieces that are in the picture now
 * @returns {Cover[]} one for each surface
 */
export function coversOf(store, surfaces, picks, drawn) {
  /** @type {{pick: Pick, cover: Cover}[][][]} */
  const [children, roots] = [picks, surfaces].map((all) => all.map(() => []));
  for (let k = picks.length - 1; k >= 0; k--) {
    const pick = picks[k];
    const cover = coverOfPick(store, surfaces[pick.surface], pick, children[k], drawn);
    (pick.parent < 0 ? roots[pick.surface] : children[pick.parent]).push({ pick, cover });
  }
  return roots.map((all) => joined(all.map(({ cover }) => cover)));
}

/**
 * Where even the coarsest form is too large, the pieces nearest to the picture's middle.
 * @param {Pick[]} picks none of them split
 * @param {number} triangles at the most, but one piece always stays
 */
export function nearestPicks(picks, triangles) {
  let sum = 0;
  const ordered = [...picks].sort((a, b) => a.offset - b.offset);
  return ordered.filter((pick, k) => (sum += pick.triangles) <= triangles || k === 0);
}

/**
 * Those that touch one of another rank. No others need be sent to the stitcher.
 * @param {Decoded[]} pieces
 */
export function piecesAtCracks(pieces) {
  const ordered = [...pieces].sort((a, b) => a.rank - b.rank);
  /** @type {Set<Decoded>} */
  const found = new Set();
  let finer = 0;
  for (const piece of ordered) {
    const a = piece.bounds;
    while (ordered[finer].rank < piece.rank) finer++;
    for (let k = 0; k < finer; k++) {
      const b = ordered[k].bounds;
      if (a[0] <= b[3] && b[0] <= a[3] && a[1] <= b[4] && b[1] <= a[4] && a[2] <= b[5] && b[2] <= a[5])
        found.add(piece).add(ordered[k]);
    }
  }
  return [...found];
}
