// Values as colours.

import { exists, tickText } from "../draw/format.js";

/**
 * @param {Maybe[]} values
 * @returns {d3.ScaleSequential<string>}
 */
export function colourScale(values, signed = false) {
  const [low = 0, high = 1] = d3.extent(values.filter(exists));
  const reach = Math.max(-low, high) || 1;
  if (signed) return d3.scaleSequential((share) => d3.interpolatePuOr(1 - share)).domain([-reach, reach]);
  return d3.scaleSequential(d3.interpolateViridis).domain([low, high > low ? high : low + 1]);
}

/**
 * To the right of the box.
 * @param {Parent} svg
 * @param {d3.ScaleSequential<string>} colour
 * @param {string} name
 * @param {Box} box
 */
export function colourBar(svg, colour, name, box) {
  const y = d3.scaleLinear().domain(colour.domain()).range([box.bottom, box.top]);
  const bar = svg.append("g").attr("transform", `translate(${box.right + 6},0)`);
  bar
    .selectAll("rect")
    .data(d3.range(box.top, box.bottom, 4))
    .join("rect")
    .attr("y", (at) => at)
    .attr("width", 9)
    .attr("height", (at) => Math.min(4.6, box.bottom - at))
    .attr("fill", (at) => String(colour(y.invert(at + 2))));
  bar
    .append("g")
    .attr("transform", "translate(9,0)")
    .call(
      d3
        .axisRight(y)
        .ticks(5)
        .tickSize(3)
        .tickFormat(tickText(y.ticks(5))),
    );
  bar
    .append("text")
    .attr("transform", `translate(68,${(box.top + box.bottom) / 2}) rotate(-90)`)
    .attr("text-anchor", "middle")
    .attr("font-size", 11)
    .text(name);
}
