// Numbers as people read them.

/**
 * @param {number} value
 * @param {number} [digits] significant ones, at most
 */
export function formatNumber(value, digits = 6) {
  const rounded = Number(value.toPrecision(Math.min(Math.max(digits, 1), 17)));
  const size = Math.abs(rounded);
  const exponential = size !== 0 && (size < 1e-3 || size >= 10 ** Math.max(6, digits));
  return exponential ? rounded.toExponential().replace("e+", "e") : String(rounded);
}

/**
 * With as many digits as tell apart values that are `spacing` apart.
 * @param {number} value
 * @param {number} spacing
 */
export function formatBeside(value, spacing) {
  if (!(spacing > 0)) return formatNumber(value);
  if (Math.abs(value) < spacing / 10) return "0";
  return formatNumber(value, Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(spacing)) + 1);
}

/**
 * 0 at `low` and 1 at `high`, or a half if they are equal. Halving first keeps the widest ranges finite.
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
export function positionIn(value, low, high) {
  return high > low ? (value / 2 - low / 2) / (high / 2 - low / 2) : 0.5;
}

/** @param {number} count */
export function formatCount(count) {
  return count.toLocaleString("en-US");
}

/**
 * @param {string} text
 * @param {string} unit which may be empty
 */
export function withUnit(text, unit) {
  return unit ? `${text} (${unit})` : text;
}
