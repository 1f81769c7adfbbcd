// Figures that save as SVG, with their axes and legends. Styles are attributes of the drawing itself, so that a saved
// figure looks the same.

import { clipped } from "./format.js";

/** That of Okabe and Ito, which colour-blind readers can tell apart, and two darker colours. */
export const palette = [
  "#0072b2",
  "#d55e00",
  "#009e73",
  "#cc79a7",
  "#e69f00",
  "#56b4e9",
  "#000000",
  "#999999",
  "#882255",
  "#332288",
];

/** On a phone a figure is drawn narrower, and not shrunk, so that its text stays legible. */
export const isNarrow = () => window.innerWidth > 0 && window.innerWidth < 520;
export const figureWidth = (usual = 570) => (isNarrow() ? 370 : usual);

/** About that of text at a size of 11. */
export const kLetterWidth = 6.8;

/**
 * @param {Parent} svg
 * @param {string} title
 */
function saveSvg(svg, title) {
  const text = new XMLSerializer().serializeToString(svg.node());
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  link.download = `${title.toLowerCase().replace(/[^a-z0-9]+/g, "-")}.svg`;
  link.click();
}

/**
 * @param {Parent} svg
 * @param {LegendEntry} entry
 */
function legendItem(svg, { name, colour, symbol, dashed, width = 2 }) {
  const item = svg.append("g");
  item
    .append("line")
    .attr("x2", 20)
    .attr("stroke", colour)
    .attr("stroke-width", width)
    .attr("stroke-dasharray", dashed ? "4 3" : "none");
  if (symbol) item.append("path").attr("transform", "translate(10,0)").attr("d", symbol).attr("fill", colour);
  item.append("text").attr("x", 25).attr("dy", "0.35em").attr("font-size", 11).text(name);
  return item;
}

/**
 * The legend goes under the `height`, in as many lines as it takes.
 * @param {Parent} parent
 * @param {{ title: string, caption?: string, width: number, height: number, legend?: LegendEntry[] }} options
 * @returns {Parent}
 */
export function figure(parent, { title, caption = "", width, height, legend = [] }) {
  const element = parent.append("figure");
  const svg = element
    .append("svg")
    .attr("font-family", "system-ui, sans-serif")
    .attr("font-size", 12)
    .attr("role", "img")
    .attr("aria-label", title);
  const sheet = svg.append("rect").attr("width", width).attr("fill", "#fff");
  const heading = clipped(title, Math.floor(width / 7));
  svg
    .append("text")
    .attr("x", 4)
    .attr("y", 15)
    .attr("font-size", Math.min(14, width / (0.64 * heading.length)))
    .attr("font-weight", 600)
    .text(heading);
  let [left, bottom] = [width, height];
  for (const entry of legend) {
    const length = 36 + kLetterWidth * entry.name.length;
    if (left + length > width) [left, bottom] = [20, bottom + 18];
    legendItem(svg, entry).attr("transform", `translate(${left},${bottom - 9})`);
    left += length;
  }
  svg.attr("viewBox", `0 0 ${width} ${bottom}`);
  sheet.attr("height", bottom);
  element
    .append("figcaption")
    .text(caption)
    .append("button")
    .text("Save SVG")
    .on("click", () => saveSvg(svg, title));
  return svg;
}

/**
 * Names two axes around a box, and returns their groups.
 * @param {Parent} svg
 * @param {Box} box
 * @param {{ xName: string, yName: string }} names
 */
export function axisFrame(svg, box, { xName, yName }) {
  svg
    .append("text")
    .attr("x", (box.left + box.right) / 2)
    .attr("y", box.bottom + 34)
    .attr("text-anchor", "middle")
    .text(xName);
  svg
    .append("text")
    .attr("transform", `translate(12,${(box.top + box.bottom) / 2}) rotate(-90)`)
    .attr("text-anchor", "middle")
    .text(yName);
  return {
    xAxis: svg.append("g").attr("transform", `translate(0,${box.bottom})`),
    yAxis: svg.append("g").attr("transform", `translate(${box.left},0)`),
  };
}

/**
 * The room for a chart in a figure.
 * @param {number} width
 * @param {number} height
 * @returns {Box}
 */
export const chartBox = (width, height) => ({ left: 64, right: width - 14, top: 28, bottom: height - 42 });

/**
 * @param {d3.SymbolType} type
 * @param {number} size
 */
export const symbolPath = (type, size) => d3.symbol().type(type).size(size)();
