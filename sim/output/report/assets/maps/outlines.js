// Coasts, lakes and borders under a map.

import { data } from "../study.js";

const outlines = data.background?.outlines;
export const hasOutlines = Boolean(outlines);

/** @param {number[][]} lines */
const pathOf = (lines) => lines.map(([x, y, ...moves]) => `M${x} ${y}l${moves.join(" ")}`).join("");

/**
 * Returns what moves them onto a map's scales.
 * @param {Parent} area
 * @param {Box} box
 * @returns {(at: (place: Place) => Place) => void}
 */
export function drawOutlines(area, box) {
  if (!outlines) return () => {};
  area
    .append("rect")
    .attr("x", box.left)
    .attr("y", box.top)
    .attr("width", box.right - box.left)
    .attr("height", box.bottom - box.top)
    .attr("fill", "#d3e5f3");
  const group = area.append("g").attr("class", "outlines");
  group.append("path").attr("d", pathOf(outlines.land)).attr("fill", "#faf8f2").attr("fill-rule", "evenodd");
  for (const { lines, colour, width } of [
    { lines: outlines.provinces, colour: "#c9c4b8", width: 0.7 },
    { lines: outlines.countries, colour: "#8d8676", width: 1 },
  ]) {
    group
      .append("path")
      .attr("d", pathOf(lines))
      .attr("fill", "none")
      .attr("stroke", colour)
      .attr("stroke-width", width)
      .attr("vector-effect", "non-scaling-stroke");
  }
  return (at) => {
    const [left, top] = at([0, 0]);
    const [right, bottom] = at([outlines.step, outlines.step]);
    group.attr("transform", `matrix(${right - left} 0 0 ${bottom - top} ${left} ${top})`);
  };
}
