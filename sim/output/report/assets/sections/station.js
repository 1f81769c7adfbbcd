// One station's readings beside their estimates.

import { axisFrame, chartBox, figure, figureWidth, palette, symbolPath } from "../draw/figure.js";
import { clipped, exists, sentences, short } from "../draw/format.js";
import { fittedScale, ruledAxis } from "../draw/lines.js";
import { note, withTip } from "../draw/page.js";
import { data, hasSeveral, indexOfPosition, titleAt, unitOf } from "../study.js";

/** @typedef {{ row: number, time: string, reading: number | null, estimate: number, low: number, high: number }} Sample */

const kSources = {
  replay: "The last rows of the replay.",
  held_out: "The last rows of the history, under a prior that was learned without them.",
};

/**
 * @param {StationValues} values
 * @param {number} s
 */
const valuesAt = ({ levels, steps, counts }, s) =>
  counts[s].map((count) => (exists(count) ? levels[s] + count * steps[s] : null));

/**
 * @param {Detail} detail
 * @param {number} v the variable
 * @param {number} s the station, among those of the readings
 * @returns {Sample[]}
 */
function samplesOf({ series }, v, s) {
  if (!series || !data.readings) return [];
  const readings = valuesAt(data.readings.variables[v], s);
  const estimates = valuesAt(series[v].estimates, s);
  const deviations = valuesAt(series[v].deviations, s);
  const { min, max } = data.variables[v].limits;
  const within = (/** @type {number} */ value) => Math.max(min ?? -Infinity, Math.min(max ?? Infinity, value));
  return data.readings.times.flatMap((time, row) => {
    const [estimate, half] = [estimates[row], 1.96 * (deviations[row] ?? 0)];
    return exists(estimate)
      ? [{ row, time, reading: readings[row], estimate, low: within(estimate - half), high: within(estimate + half) }]
      : [];
  });
}

/** @param {Sample[]} samples */
const withReadings = (samples) =>
  samples.flatMap(({ reading, ...rest }) => (exists(reading) ? [{ ...rest, reading }] : []));

/** @param {Sample[]} samples */
const rmseOf = (samples) =>
  Math.sqrt(d3.mean(withReadings(samples), ({ reading, estimate }) => (reading - estimate) ** 2) ?? 0);

/**
 * The position of the station with the median error, among those that are not read if there are any.
 * @param {Detail} detail
 */
export function typicalStation(detail) {
  const read = new Set(detail.sites.map((site) => site.position));
  const all = (data.readings?.positions ?? []).map((position, s) => ({
    position,
    rmse: rmseOf(samplesOf(detail, 0, s)),
  }));
  const unread = all.filter(({ position }) => !read.has(position));
  const ranked = (unread.length > 0 ? unread : all).sort((a, b) => a.rmse - b.rmse);
  return ranked[Math.floor(ranked.length / 2)].position;
}

/**
 * @param {Parent} parent
 * @param {Sample[]} samples
 * @param {{ title: string, caption: string, yName: string }} names
 */
function seriesChart(parent, samples, { title, caption, yName }) {
  const [width, height] = [figureWidth(hasSeveral ? 570 : 1160), 230];
  const legend = [
    { name: "readings", colour: "#000", width: 0, symbol: symbolPath(d3.symbolCircle, 20) },
    { name: "estimate", colour: palette[0] },
    { name: "95% interval", colour: "#c4ddee", width: 10 },
  ];
  const svg = figure(parent, { title, caption, width, height, legend });
  const box = chartBox(width, height);
  const read = withReadings(samples);
  const x = fittedScale(
    samples.map(({ row }) => row),
    [box.left, box.right],
  );
  const y = fittedScale(
    [...samples.flatMap(({ low, high }) => [low, high]), ...read.map(({ reading }) => reading)],
    [box.bottom, box.top],
  );
  const { xAxis, yAxis } = axisFrame(svg, box, { xName: "time", yName });
  const every = Math.ceil(samples.length / Math.floor(width / 150));
  const ticks = samples.filter((_, k) => k % every === Math.floor(every / 2));
  xAxis.call(
    d3
      .axisBottom(x.scale)
      .tickValues(ticks.map(({ row }) => row))
      .tickFormat((_, k) => clipped(ticks[k].time, 20)),
  );
  ruledAxis(yAxis, y, box);
  const path = (/** @type {"low" | "high" | "estimate"} */ field) =>
    samples.map((sample) => `${x.at(sample.row).toFixed(1)},${y.at(sample[field]).toFixed(1)}`);
  svg
    .append("polygon")
    .attr("points", [...path("low"), ...path("high").reverse()].join(" "))
    .attr("fill", palette[0])
    .attr("opacity", 0.22);
  svg
    .append("polyline")
    .attr("points", path("estimate").join(" "))
    .attr("fill", "none")
    .attr("stroke", palette[0])
    .attr("stroke-width", 1.7);
  const dots = svg
    .append("g")
    .attr("class", "readings")
    .selectAll("circle")
    .data(read)
    .join("circle")
    .attr("cx", ({ row }) => x.at(row))
    .attr("cy", ({ reading }) => y.at(reading))
    .attr("r", 2.5);
  withTip(
    dots,
    ({ time, reading, estimate, low, high }) =>
      `${time}\nreading ${short(reading)}\nestimate ${short(estimate)}, from ${short(low)} to ${short(high)}`,
  );
}

/**
 * Replaces what the panel shows.
 * @param {Parent} panel
 * @param {Detail} detail
 * @param {number} position
 */
export function drawStation(panel, detail, position) {
  panel.selectAll("*").remove();
  const index = indexOfPosition.get(position);
  const name = exists(index) ? titleAt(index) : "This site";
  const s = data.readings?.positions.indexOf(position) ?? -1;
  if (s < 0 || !data.readings) {
    note(panel, `${name}: the page has no readings of it.`);
    return;
  }
  const source = kSources[data.readings.source];
  const isSite = detail.sites.some((site) => site.position === position);
  data.variables.forEach((variable, v) => {
    const samples = samplesOf(detail, v, s);
    const read = withReadings(samples);
    const held = read.filter(({ reading, low, high }) => reading >= low && reading <= high).length;
    const verdict = isSite
      ? "It is a site, so only its gaps are estimated."
      : read.length > 0 &&
        `Estimated from the sites alone, its RMSE is ${short(rmseOf(samples))}, and the interval holds ${held} of ${read.length} readings.`;
    seriesChart(panel, samples, {
      title: `${hasSeveral ? variable.name : "Readings"} at ${name}`,
      caption: sentences([source, verdict]),
      yName: unitOf(variable),
    });
  });
}
