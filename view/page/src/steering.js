// Connects the camera to gestures and to its buttons.
import { AXES, boxRound, cover } from "./camera.js";
import { element } from "./dom.js";
import { extentOf, isMesh } from "./figure.js";
import { followGestures } from "./gestures.js";
import { probe } from "./probe.js";

/** @typedef {import("./scene.js").Picture} Picture */

/** Beyond this zoom, a drag turns about the surface in the picture's middle, which else would swing out of sight. */
const CLOSE_ZOOM = 3;

/**
 * Puts the axes round the surfaces, so that even a speck has its scales.
 * @param {Picture} picture
 */
function fitSurfaces(picture) {
  const { actors, copies } = picture.sceneOf(picture.size);
  const boxes = actors.map(({ part }) => extentOf(part.surface)).filter((box) => box !== undefined);
  if (boxes.length > 0) picture.rig.frame(isMesh(actors[0].part.surface) ? "surface" : cover(copies, boxRound(boxes)));
}

/**
 * @param {Picture} picture
 * @param {number[]} [spot] else the middle
 */
function focusAt(picture, spot) {
  const scene = picture.sceneOf(picture.size);
  const [x, y] = spot ?? scene.camera.origin;
  const reading = probe(scene, x, y);
  if (reading) picture.rig.focusOn(reading.place);
}

/**
 * @template {unknown[]} Given
 * @param {Picture} picture
 * @param {boolean} dragging
 * @param {(...given: Given) => void} move
 * @returns {(...given: Given) => void}
 */
function moving(picture, dragging, move) {
  return (...given) => {
    if (!picture.collection) return;
    move(...given);
    picture.follow(dragging);
  };
}

/** @param {Picture} picture */
function connectGestures(picture) {
  const { rig } = picture;
  let focused = true;
  followGestures(element("picture"), {
    orbit: moving(picture, true, (right, down) => {
      if (!focused && rig.viewpoint.zoom > CLOSE_ZOOM) focusAt(picture);
      focused = true;
      rig.orbit(right, down);
    }),
    pan: moving(picture, true, (right, down) => {
      focused = false;
      rig.pan(right, down);
    }),
    zoom: moving(picture, true, (factor, x, y) => {
      focused = false;
      rig.zoom(factor, x, y);
    }),
    doubleTap: moving(picture, false, (x, y) => focusAt(picture, [x, y])),
    tap: (x, y) => picture.read(x, y),
  });
}

/** @param {Picture} picture */
export function connectSteering(picture) {
  const { rig } = picture;
  const [up, perspective] = [element("up", HTMLSelectElement), element("perspective", HTMLInputElement)];
  connectGestures(picture);
  element("home").onclick = moving(picture, false, () => rig.goHome());
  element("fit").onclick = moving(picture, false, () => fitSurfaces(picture));
  for (const axis of AXES)
    element(`from-${"xyz"[axis]}`).onclick = moving(picture, false, () => rig.lookAlong(axis, up.selectedIndex));
  up.oninput = () => rig.frame(rig.fit);
  perspective.oninput = () => (rig.viewpoint = { ...rig.viewpoint, parallel: !perspective.checked });
}
