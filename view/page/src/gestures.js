// What the mouse, fingers and keys ask of the camera.

/**
 * @typedef {object} Handler Places and distances are in the picture's pixels.
 * @property {(right: number, down: number) => void} orbit
 * @property {(right: number, down: number) => void} pan
 * @property {(factor: number, x: number, y: number) => void} zoom about that place
 * @property {(x: number, y: number) => void} tap
 * @property {(x: number, y: number) => void} doubleTap
 */

/** In pixels. A pointer that moves less has only tapped. */
const SLOP = 5;
const KEY_STEP = 16;
const ZOOM_A_PIXEL = 0.0015,
  PIXELS_A_LINE = 33;

/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** @type {Record<string, number>} */
const ZOOM_KEYS = { "+": 1.25, "=": 1.25, "-": 0.8 };

/**
 * The middle of one or two pointers, and how far apart they are.
 * @param {Map<number, number[]>} pointers
 */
function gripOf(pointers) {
  const [a, b = a] = pointers.values();
  return { x: (a[0] + b[0]) / 2, y: (a[1] + b[1]) / 2, span: Math.hypot(a[0] - b[0], a[1] - b[1]) };
}

/**
 * @param {HTMLElement} surface
 * @param {Handler} handler
 */
function followPointers(surface, handler) {
  /** @type {Map<number, number[]>} */
  const pointers = new Map();
  let dragged = false;
  surface.addEventListener("pointerdown", ({ pointerId, offsetX, offsetY }) => {
    surface.setPointerCapture(pointerId);
    dragged = pointers.set(pointerId, [offsetX, offsetY]).size > 1;
  });
  surface.addEventListener("pointermove", ({ pointerId, offsetX, offsetY, buttons, shiftKey, ctrlKey, metaKey }) => {
    const last = pointers.get(pointerId);
    if (!last || (!dragged && Math.hypot(offsetX - last[0], offsetY - last[1]) < SLOP)) return;
    dragged = true;
    const from = gripOf(pointers);
    const to = gripOf(pointers.set(pointerId, [offsetX, offsetY]));
    const pans = pointers.size > 1 || buttons > 1 || shiftKey || ctrlKey || metaKey;
    handler[pans ? "pan" : "orbit"](to.x - from.x, to.y - from.y);
    if (from.span > 0 && to.span > 0) handler.zoom(to.span / from.span, to.x, to.y);
  });
  surface.addEventListener("pointerup", ({ pointerId, offsetX, offsetY, button }) => {
    if (pointers.delete(pointerId) && !dragged && button === 0) handler.tap(offsetX, offsetY);
  });
  surface.addEventListener("pointercancel", ({ pointerId }) => pointers.delete(pointerId));
  surface.addEventListener("dblclick", ({ offsetX, offsetY }) => handler.doubleTap(offsetX, offsetY));
  surface.addEventListener("contextmenu", (event) => event.preventDefault());
}

/**
 * @param {HTMLElement} surface
 * @param {Handler} handler
 */
export function followGestures(surface, handler) {
  followPointers(surface, handler);
  /** @param {WheelEvent} event */
  const onWheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? PIXELS_A_LINE : 1);
    // A touchpad reports a pinch as a small scroll with the Control key.
    const gain = event.ctrlKey && Math.abs(pixels) < 50 ? 6 : 1;
    handler.zoom(Math.exp(-ZOOM_A_PIXEL * gain * pixels), event.offsetX, event.offsetY);
  };
  surface.addEventListener("wheel", onWheel, { passive: false });
  surface.addEventListener("keydown", (event) => {
    const [arrow, factor] = [ARROWS[event.key], ZOOM_KEYS[event.key]];
    if ((!arrow && !factor) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    if (arrow) handler[event.shiftKey ? "orbit" : "pan"](-KEY_STEP * arrow[0], -KEY_STEP * arrow[1]);
    else handler.zoom(factor, surface.clientWidth / 2, surface.clientHeight / 2);
  });
}
