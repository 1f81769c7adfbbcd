// Errors in dB.

import { exists } from "./format.js";

/**
 * A chart's lines and the name of its axis, in dB. `factor` is 10 for squared errors, and 20 for their roots.
 * @param {Line[]} series
 * @param {string} name
 * @param {number} factor
 */
export function inDecibels(series, name, factor) {
  const level = (/** @type {Maybe} */ value) => (exists(value) && value > 0 ? factor * Math.log10(value) : null);
  return {
    yName: `${name} (dB)`,
    logSpanY: Infinity,
    series: series.map((line) => ({
      ...line,
      points: line.points.map(({ x, y, low, high }) => ({ x, y: level(y), low: level(low), high: level(high) })),
    })),
  };
}
