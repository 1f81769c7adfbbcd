// Maps of the nodes that pan, zoom and name the node under the pointer.

import { axisFrame, figure, figureWidth, isNarrow, symbolPath } from "../draw/figure.js";
import { exists, sentences, short } from "../draw/format.js";
import { withTip } from "../draw/page.js";
import { data, titleAt } from "../study.js";
import { colourBar } from "./colours.js";
import { geometry, mapScales, placeOf } from "./geometry.js";
import { drawLabels } from "./labels.js";
import { drawOutlines } from "./outlines.js";

/**
 * @typedef {{ name: string, values: Maybe[], colour: d3.ScaleSequential<string> }} Shading
 *
 * @typedef {object} MapOptions
 * @property {string} title
 * @property {string} [caption]
 * @property {Shading} [shading] of the nodes
 * @property {[number, number][]} [links] between positions
 * @property {string} [linkColour]
 * @property {Mark[]} [marks]
 * @property {boolean} [small]
 * @property {(position: number) => void} [pick] hears of a click on a node
 */

/** @param {number} index */
const isBarred = (index) => (data.forbidden?.[index] ?? 0) > 0;

/**
 * @param {Parent} area
 * @param {number} width
 * @param {Shading} [shading]
 */
function drawNodes(area, width, shading) {
  const count = geometry.places.length;
  const fill = (/** @type {number} */ i) => {
    if (!shading) return isBarred(i) ? "#fff" : "#a9b2bf";
    const value = shading.values[i];
    return exists(value) ? String(shading.colour(value)) : "none";
  };
  const dots = area
    .append("g")
    .selectAll("circle")
    .data(d3.range(count))
    .join("circle")
    .attr("r", Math.max(shading ? 2 : 1.2, Math.min(shading ? 5 : 3, width / 4 / Math.sqrt(count))))
    .attr("fill", fill)
    .attr("stroke", (i) => (count < 600 || isBarred(i) ? "#6b7585" : null))
    .attr("stroke-width", 0.5);
  return withTip(dots, (i) =>
    sentences(
      [titleAt(i), shading && `${shading.name}: ${short(shading.values[i])}`, isBarred(i) && "forbidden"],
      "\n",
    ),
  );
}

/**
 * @param {Parent} area
 * @param {Mark[]} marks
 */
function drawMarks(area, marks) {
  const placed = marks.flatMap(({ place, ...mark }) => (place ? [{ ...mark, place }] : []));
  const symbols = area
    .append("g")
    .selectAll("path")
    .data(placed)
    .join("path")
    .attr("d", (mark) => symbolPath(mark.symbol, mark.size))
    .attr("fill", (mark) => mark.fill)
    .attr("stroke", (mark) => mark.stroke)
    .attr("stroke-width", 1.3)
    .attr("pointer-events", "all");
  return withTip(symbols, (mark) => mark.tip);
}

/** @param {{ valueOf(): number }} lon */
const degrees = (lon) => d3.format(".6~f")(((lon.valueOf() + 900) % 360) - 180);

/**
 * One finger scrolls the page past a map that is not zoomed.
 * @this {Element}
 */
function isForMap() {
  const { type, touches, button } = d3.event;
  return !button && (type !== "touchstart" || touches.length > 1 || d3.zoomTransform(this).k > 1);
}

/**
 * Returns what rings the node at a position.
 * @param {Parent} parent
 * @param {MapOptions} options
 * @returns {(position: number) => void}
 */
export function nodeMap(
  parent,
  { title, caption, shading, links = [], linkColour = "#dfe3e9", marks = [], small, pick },
) {
  const [width, height] = small || isNarrow() ? [figureWidth(380), 330] : [570, 440];
  const svg = figure(parent, { title, caption, width, height }).classed("map", true);
  const box = { left: 52, right: width - (shading ? 80 : 8), top: 24, bottom: height - 42 };
  const { xAxis, yAxis } = axisFrame(svg, box, geometry);
  if (shading) colourBar(svg, shading.colour, shading.name, box);
  const frame = [box.left, box.top, box.right - box.left, box.bottom - box.top];
  const area = svg
    .append("svg")
    .attr("x", frame[0])
    .attr("y", frame[1])
    .attr("width", frame[2])
    .attr("height", frame[3])
    .attr("viewBox", frame.join(" "));
  const moveOutlines = drawOutlines(area, box);
  const lines = area.append("path").attr("fill", "none").attr("stroke", linkColour).attr("stroke-width", 0.8);
  const dots = drawNodes(area, width, shading);
  const symbols = drawMarks(area, marks);
  const ring = area
    .append("path")
    .attr("fill", "none")
    .attr("stroke", "#000")
    .attr("stroke-width", 1.5)
    .attr("pointer-events", "none");
  const labels = area.append("g").attr("class", "labels");
  const whole = mapScales(geometry.places.concat(symbols.data().map((mark) => mark.place)), box);
  const ends = links.map((link) => link.map((position) => placeOf({ position })).filter(exists));
  let { x, y } = whole;
  const at = (/** @type {Place} */ place) => /** @type {Place} */ ([Number(x(place[0])), Number(y(place[1]))]);
  const pair = (/** @type {Place} */ place) =>
    at(place)
      .map((value) => value.toFixed(1))
      .join(",");
  /** @type {Place | null} */
  let ringed = null;

  function draw() {
    const bottom = d3.axisBottom(x).ticks(width < 500 ? 4 : 5);
    xAxis.call(data.space === "globe" ? bottom.tickFormat(degrees) : bottom);
    yAxis.call(d3.axisLeft(y).ticks(5, y.domain()[1] > 1e4 ? "s" : undefined));
    moveOutlines(at);
    lines.attr("d", ends.map((link) => `M${link.map(pair).join("L")}`).join(""));
    dots
      .attr("cx", (i) => at(geometry.places[i])[0].toFixed(1))
      .attr("cy", (i) => at(geometry.places[i])[1].toFixed(1));
    symbols.attr("transform", (mark) => `translate(${pair(mark.place)})`);
    if (ringed) ring.attr("d", symbolPath(d3.symbolCircle, 220) ?? "").attr("transform", `translate(${pair(ringed)})`);
    const named = symbols
      .data()
      .reverse()
      .map(({ label, place }) => ({ text: label, x: at(place)[0], y: at(place)[1] }));
    drawLabels(labels, named, box);
  }

  draw();
  /** @type {[Place, Place]} */
  const extent = [
    [box.left, box.top],
    [box.right, box.bottom],
  ];
  svg.call(
    d3
      .zoom()
      .filter(isForMap)
      .clickDistance(4)
      .extent(extent)
      .translateExtent(extent)
      .scaleExtent([1, 2000])
      .on("zoom", () => {
        [x, y] = [d3.event.transform.rescaleX(whole.x), d3.event.transform.rescaleY(whole.y)];
        draw();
      }),
  );
  svg.style("touch-action", "pan-y");
  if (pick) {
    // A finger seldom hits a dot, so the nearest counts.
    svg.classed("picks", true).on("click", () => {
      const [left, top] = d3.mouse(svg.node());
      const gaps = geometry.places.map((place) => Math.hypot(at(place)[0] - left, at(place)[1] - top));
      const nearest = d3.scan(gaps) ?? 0;
      if (gaps[nearest] < 20) pick(data.positions[nearest]);
    });
  }
  return (position) => {
    ringed = placeOf({ position });
    draw();
  };
}
