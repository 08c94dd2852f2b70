// Boxes for numbers, marked by the class `number`. An empty one stands for its placeholder.
import { changed } from "./dom.js";

/** @param {string} text */
function parse(text) {
  const plain = text.trim().replaceAll("−", "-");
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) && Number.isFinite(Number(plain)) ? Number(plain) : NaN;
}

/**
 * NaN if the box is empty, or holds what will not do. That marks it as invalid.
 * @param {HTMLInputElement} box
 * @param {(value: number) => boolean} [suits]
 * @param {string} [rule] what `suits` asks for
 */
export function numberIn(box, suits = () => true, rule = "") {
  const value = parse(box.value);
  const unread = box.value.trim() && `“${box.value}” is not a number such as 0.25 or 1e-3.`;
  const fault = Number.isNaN(value) ? unread : suits(value) ? "" : rule;
  box.setCustomValidity(fault);
  return fault ? NaN : value;
}

/**
 * Each `.fault` names the first thing that is wrong in its section.
 * @param {Element} root
 */
export function showFaults(root) {
  for (const line of root.querySelectorAll(".fault")) {
    const boxes = [...(line.parentElement?.querySelectorAll("input") ?? [])];
    const fault = boxes.find((box) => box.validity.customError && !box.closest("[hidden]"))?.validationMessage ?? "";
    if (line.textContent !== fault) line.textContent = fault;
  }
}

/**
 * A round hundredth of a span, or less.
 * @param {number} span
 */
export const stepWithin = (span) => Number(`1e${Math.floor(Math.log10(span / 100))}`);

/**
 * Up and Down change a box by its `data-step`, or else in its second digit; with Shift, by ten times that.
 * @param {KeyboardEvent} event
 */
export function stepByKey(event) {
  const box = event.target;
  const sign = { ArrowUp: 1, ArrowDown: -1 }[event.key];
  if (!sign || !(box instanceof HTMLInputElement) || !box.matches(".number")) return;
  event.preventDefault();
  const value = parse(box.value.trim() || box.placeholder);
  if (Number.isNaN(value)) return;
  const step = Number(box.dataset.step) || stepWithin(10 * Math.abs(value) * (1 + sign * 1e-9)) || 0.1;
  const stepped = value + sign * step * (event.shiftKey ? 10 : 1);
  box.value = Math.abs(stepped) < 1e-6 * step ? "0" : String(Number(stepped.toPrecision(14)));
  changed(box);
}
