// Line charts.

import { axisFrame, chartBox, figure, figureWidth, palette, symbolPath } from "./figure.js";
import { exists, short, tickText } from "./format.js";
import { withTip } from "./page.js";

const kLogSpan = 20;

/**
 * Logarithmic where the values are positive and span more than a factor.
 * @param {number[]} values
 * @param {number[]} range
 * @param {number} logSpan
 * @returns {{ scale: d3.ScaleContinuousNumeric<number, number>, ticks: number[], at: (value: number) => number }}
 */
export function fittedScale(values, range, logSpan = Infinity) {
  const [low = 0, high = 1] = d3.extent(values);
  const isLog = low > 0 && high / low > logSpan;
  const margin = (high - low || Math.abs(high) || 1) * 0.05;
  const scale = isLog
    ? d3.scaleLog().domain([low / 1.15, high * 1.15])
    : d3.scaleLinear().domain([low - margin, high + margin]);
  scale.range(range);
  const leading = high / low > 2000 ? ["1"] : high / low > 20 ? ["1", "2", "5"] : ["1", "2", "3", "5", "7"];
  const ticks = isLog
    ? scale.ticks().filter((tick) => leading.includes(tick.toExponential()[0]))
    : scale.ticks(6).filter((tick) => !values.every(Number.isInteger) || Number.isInteger(tick));
  return { scale, ticks, at: (value) => Number(scale(value)) };
}

/**
 * With a line across the box at each tick.
 * @param {Parent} group
 * @param {ReturnType<typeof fittedScale>} y
 * @param {Box} box
 */
export function ruledAxis(group, y, box) {
  group.call(d3.axisLeft(y.scale).tickValues(y.ticks).tickFormat(tickText(y.ticks)));
  group
    .selectAll(".tick")
    .append("line")
    .attr("x2", box.right - box.left)
    .attr("stroke", "#e6e9ee");
}

/**
 * @param {Line} line
 * @param {number} index
 */
function styled({ name, points, style, dashed, loose }, index) {
  const kind = style ?? index;
  return {
    name,
    dashed,
    points: points
      .flatMap(({ x, y, low, high }) => (exists(y) ? [{ x, y, low: low ?? y, high: high ?? y }] : []))
      .sort((a, b) => a.x - b.x),
    colour: palette[kind % palette.length],
    width: loose ? 0 : 1.7,
    symbol: dashed
      ? null
      : symbolPath(loose ? d3.symbolCircle : d3.symbols[kind % d3.symbols.length], loose ? 130 : 34),
  };
}

/**
 * With `labels`, each x is the index of one.
 * @param {Parent} parent
 * @param {{ title: string, caption: string, xName: string, yName: string, series: Line[], logX?: boolean, logSpanY?: number,
 *           labels?: string[] | null, height?: number }} options
 */
export function lineChart(
  parent,
  { title, caption, xName, yName, series, logX = true, logSpanY = kLogSpan, labels = null, height = 320 },
) {
  const drawn = series.map(styled).filter((line) => line.points.length > 0);
  if (drawn.length === 0) return;
  const width = figureWidth();
  const svg = figure(parent, { title, caption, width, height, legend: drawn });
  const box = chartBox(width, height);
  const all = drawn.flatMap((line) => line.points);
  const x = fittedScale(
    all.map((point) => point.x),
    [box.left, box.right],
    logX && !labels ? kLogSpan : Infinity,
  );
  const y = fittedScale(
    all.flatMap((point) => [point.y > 0 && point.low <= 0 ? point.y : point.low, point.high]),
    [box.bottom, box.top],
    logSpanY,
  );
  const xText = (/** @type {number} */ value) => (labels ? labels[value] : short(value));
  const { xAxis, yAxis } = axisFrame(svg, box, { xName, yName });
  xAxis.call(
    d3
      .axisBottom(x.scale)
      .tickValues(x.ticks)
      .tickFormat((tick) => xText(tick.valueOf()).slice(-16)),
  );
  ruledAxis(yAxis, y, box);
  for (const { name, points, colour, symbol, dashed, width: thickness } of drawn) {
    svg
      .append("path")
      .attr("d", d3.line()(points.map((point) => [x.at(point.x), y.at(point.y)])) ?? "")
      .attr("fill", "none")
      .attr("stroke", colour)
      .attr("stroke-width", thickness)
      .attr("stroke-dasharray", dashed ? "4 3" : "none");
    if (!symbol) continue;
    const end = (/** @type {number} */ value) => Math.min(box.bottom, y.at(value) || box.bottom);
    svg
      .append("g")
      .attr("class", "bars")
      .selectAll("path")
      .data(points.filter(({ low, high }) => high > low))
      .join("path")
      .attr("d", (point) => `M${x.at(point.x) - 4},${end(point.low)}h8h-4V${end(point.high)}h-4h8`)
      .attr("fill", "none")
      .attr("stroke", colour);
    const every = Math.ceil(points.length / 20);
    const symbols = svg
      .append("g")
      .selectAll("path")
      .data(points.filter((_, k) => k % every === 0))
      .join("path")
      .attr("transform", (point) => `translate(${x.at(point.x)},${y.at(point.y)})`)
      .attr("d", symbol)
      .attr("fill", colour);
    withTip(symbols, (point) => `${name}\n${xName}: ${xText(point.x)}\n${yName}: ${short(point.y)}`);
  }
}
