// Plots of Gershgorin discs.

import { axisFrame, chartBox, figure, figureWidth, isNarrow, palette, symbolPath } from "../draw/figure.js";
import { short } from "../draw/format.js";
import { fittedScale } from "../draw/lines.js";
import { withTip } from "../draw/page.js";
import { summary } from "../study.js";

const kStages = /** @type {const} */ (["before", "after"]);

/**
 * A figure with a slot for each node along its foot.
 * @param {Parent} parent
 * @param {DiscPair[]} rows
 * @param {{ title: string, caption: string, yName: string, legend: LegendEntry[] }} options
 */
function discFigure(parent, rows, { yName, ...options }) {
  const [width, height] = [figureWidth(), 310];
  const svg = figure(parent, { ...options, width, height });
  const box = chartBox(width, height);
  const x = d3
    .scaleLinear()
    .domain([-0.5, rows.length - 0.5])
    .range([box.left, box.right]);
  const { xAxis, yAxis } = axisFrame(svg, box, { xName: "node", yName });
  const ticks = d3.range(0, rows.length, Math.ceil(rows.length / (isNarrow() ? 4 : 6)));
  xAxis.call(
    d3
      .axisBottom(x)
      .tickValues(ticks)
      .tickFormat((k) => rows[k.valueOf()].id.slice(0, 10)),
  );
  const slots = (shift = 0) =>
    svg
      .append("g")
      .selectAll("g")
      .data(rows)
      .join("g")
      .attr("transform", (_, k) => `translate(${x(k + shift)},0)`);
  return { svg, box, yAxis, slots };
}

/**
 * Those of the coherence, and those under a design.
 * @param {Parent} parent
 * @param {string} method
 * @param {NonNullable<Detail["discs"]>} discs
 */
export function discChart(parent, method, { bayesian, exact, rows }) {
  const names = bayesian ? ["V Σ Vᵀ", "G_B"] : ["V Vᵀ", "G_nB"];
  const legend = names.map((name, s) => ({ name, colour: palette[s], symbol: symbolPath(d3.symbols[3 * s], 16) }));
  const shown = rows.length < summary.graph.nodes ? ` The ${rows.length} nodes with the largest shares.` : "";
  const { box, yAxis, slots } = discFigure(parent, rows, {
    title: `Gershgorin discs: ${method}`,
    caption: `Dots are centres and bars are ${exact ? "radii" : "upper bounds on the radii"}.${shown}`,
    yName: bayesian ? "eigenvalue (signal units²)" : "eigenvalue (no unit)",
    legend,
  });
  const ends = rows
    .flatMap(({ before, after }) => [before, after])
    .flatMap(({ centre, radius }) => [centre - radius, centre + radius]);
  const y = fittedScale(ends, [box.bottom, box.top]);
  yAxis.call(
    d3
      .axisLeft(y.scale)
      .tickValues(y.ticks)
      .tickFormat((tick) => short(tick.valueOf())),
  );
  kStages.forEach((stage, s) => {
    const { name, colour, symbol } = legend[s];
    const items = withTip(
      slots(0.4 * s - 0.2),
      (pair) => `${pair.id}\n${name}: centre ${short(pair[stage].centre)}, radius ${short(pair[stage].radius)}`,
    );
    items
      .append("line")
      .attr("stroke", colour)
      .attr("y1", (pair) => y.at(pair[stage].centre - pair[stage].radius))
      .attr("y2", (pair) => y.at(pair[stage].centre + pair[stage].radius));
    items
      .append("path")
      .attr("transform", (pair) => `translate(0,${y.at(pair[stage].centre)})`)
      .attr("d", symbol ?? "")
      .attr("fill", colour);
  });
}

/**
 * The discs before and after alignment. The axis is linear up to the bound, and logarithmic beyond.
 * @param {Parent} parent
 * @param {number} bound
 * @param {DiscPair[]} rows
 */
export function alignmentCharts(parent, bound, rows) {
  const captions = {
    before: "Each disc starts at 0, or at 1 for a site.",
    after:
      bound > 0
        ? `Scaling the nodes moves every left end to ${short(bound)} or above.`
        : "Some discs still start at 0.",
  };
  const top = d3.max(rows, ({ before, after }) => before.centre + Math.max(before.radius, after.radius)) ?? 1;
  const knee = Math.max(bound || 1e-3 * top, 1e-8 * top);
  const decades = d3.range(Math.ceil(Math.log10(knee)), Math.log10(1.2 * top)).map((power) => 10 ** power);
  const colourOf = (/** @type {DiscPair} */ { before }) => palette[before.centre - before.radius > 0.5 ? 1 : 0];
  const shown = rows.length < summary.graph.nodes ? ` ${rows.length} of the nodes are shown.` : "";
  for (const stage of kStages) {
    const { svg, box, yAxis, slots } = discFigure(parent, rows, {
      title: `Discs ${stage} alignment`,
      caption: `Gershgorin discs of diag(a) + μL: dots are centres and bars are radii. ${captions[stage]}${shown}`,
      yName: "eigenvalue (no unit)",
      legend: [
        { name: "site", colour: palette[1] },
        { name: "no site", colour: palette[0] },
        { name: "bound", colour: "#000", dashed: true },
      ],
    });
    const scale = d3
      .scaleSymlog()
      .constant(knee)
      .domain([0, 1.2 * top])
      .range([box.bottom - 6, box.top]);
    const y = (/** @type {number} */ value) => Number(scale(Math.max(0, value)));
    yAxis.call(
      d3
        .axisLeft(scale)
        .tickValues([0, ...decades])
        .tickFormat((tick) => short(tick.valueOf())),
    );
    svg
      .append("line")
      .attr("x1", box.left)
      .attr("x2", box.right)
      .attr("y1", y(bound))
      .attr("y2", y(bound))
      .attr("stroke", "#000")
      .attr("stroke-dasharray", "4 3");
    const items = withTip(
      slots(),
      ({ id, [stage]: { centre, radius } }) => `${id}\ncentre ${short(centre)}, left end ${short(centre - radius)}`,
    )
      .attr("stroke", colourOf)
      .attr("fill", colourOf);
    items
      .append("line")
      .attr("y1", (pair) => y(pair[stage].centre - pair[stage].radius))
      .attr("y2", (pair) => y(pair[stage].centre + pair[stage].radius));
    items
      .append("circle")
      .attr("cy", (pair) => y(pair[stage].centre))
      .attr("r", 1.8);
  }
}
