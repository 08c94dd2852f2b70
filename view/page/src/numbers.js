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
  if (value === 0 || !(spacing > 0)) return formatNumber(value);
  return formatNumber(value, Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(spacing)) + 1);
}

/**
 * Round values from `low` to `high`, which cut the range into at most `most` parts.
 * @param {number} low
 * @param {number} high
 * @param {number} most
 * @returns {{position: number, text: string}[]} with positions from 0 to 1
 */
export function ticks(low, high, most) {
  const least = high / most - low / most;
  const power = 10 ** Math.floor(Math.log10(least));
  const spacing = power * ([1, 2, 5].find((factor) => factor * power >= least * (1 - 1e-9)) ?? 10);
  const first = Math.ceil(low / spacing - 1e-9);
  if (!(spacing > 0) || !Number.isSafeInteger(first)) return [{ position: 0.5, text: formatNumber(low) }];
  const count = Math.floor(high / spacing + 1e-9) - first + 1;
  return Array.from({ length: count }, (_, k) => {
    const value = (first + k) * spacing;
    return { position: positionIn(value, low, high), text: formatBeside(value, spacing) };
  });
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
  return unit ? `${text} [${unit}]` : text;
}
