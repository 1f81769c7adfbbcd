// Numbers as text.

/**
 * @template T
 * @param {T} value
 * @returns {value is NonNullable<T>}
 */
export const exists = (value) => value !== null && value !== undefined;

/** @param {Maybe} value */
export function short(value) {
  if (!exists(value)) return "–";
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e7)) return d3.format(".3~e")(value);
  return d3.format(size >= 1000 ? ",.0f" : ".4~r")(value);
}

/**
 * Short, unless two of an axis's ticks would then read the same.
 * @param {number[]} ticks
 * @returns {(tick: { valueOf(): number }) => string}
 */
export function tickText(ticks) {
  const usual = ticks.some((tick) => Math.abs(tick) >= 1e5) ? d3.format(".4~s") : short;
  const format = new Set(ticks.map(usual)).size < ticks.length ? d3.format(",.12~r") : usual;
  return (tick) => format(tick.valueOf());
}

/**
 * Rounded down, so that it never claims too much.
 * @param {Maybe} share
 */
export const percent = (share) => (exists(share) ? `${Math.floor(1000 * share + 1e-6) / 10}%` : "–");

/**
 * Joins those that are texts.
 * @param {unknown[]} parts
 */
export const sentences = (parts, between = " ") =>
  parts.filter((part) => part && typeof part === "string").join(between);

/**
 * @param {string} text
 * @param {number} most
 */
export const clipped = (text, most) => ([...text].length > most ? `${[...text].slice(0, most - 1).join("")}…` : text);
