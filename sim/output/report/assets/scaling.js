// The page of vantage scale.

import { short } from "./draw/format.js";
import { lineChart } from "./draw/lines.js";
import { pageData, row, table } from "./draw/page.js";

const { scenario, kind, cores, runs, projection } = /** @type {Scaling} */ (pageData());
const page = d3.select("main");
const stages = Object.keys(runs[0].stages);
const crowded = runs.filter((run) => run.oversubscribed).map((run) => run.ranks);

/**
 * @param {string} stage
 * @param {string} field
 */
const measured = (stage, field) => runs.map((run) => ({ x: run.ranks, y: run.stages[stage][field] }));

document.title = `${scenario}: scaling`;
page.append("h1").text(`${scenario}: ${kind} scaling`);
if (crowded.length > 0) {
  page
    .append("p")
    .attr("class", "warning")
    .text(
      `The runs on ${crowded.join(", ")} ranks had more ranks than the ${cores} cores, so their times do not show scaling.`,
    );
}
page.append("h2").text("Measured");
const charts = row(page);
const time = { field: "seconds", yName: "wall time (s)" };
const efficiency = { field: "efficiency", yName: "efficiency (1 is ideal)" };
for (const { field, ...names } of [
  { ...time, title: "Time", caption: "The slowest rank." },
  { ...efficiency, title: "Efficiency", caption: "Against the run on fewest ranks." },
  {
    field: "imbalance",
    title: "Imbalance",
    yName: "busiest rank over the mean",
    caption: "Time outside communication calls.",
  },
  { field: "bytes", title: "Traffic", yName: "bytes sent", caption: "Summed over the ranks." },
]) {
  lineChart(charts, {
    ...names,
    xName: "ranks",
    series: stages.map((name) => ({ name, points: measured(name, field) })),
  });
}

/** @type {Column<{ stage: string, run: ScalingRun }>[]} */
const columns = [
  { heading: "stage", cell: ({ stage }) => stage, isText: true },
  { heading: "ranks", cell: ({ run }) => `${run.ranks}${run.oversubscribed ? " (over cores)" : ""}` },
  { heading: "nodes", cell: ({ run }) => run.nodes },
];
for (const field of ["seconds", "efficiency", "imbalance", "bytes", "messages", "collectives"]) {
  columns.push({ heading: field, cell: ({ stage, run }) => run.stages[stage][field] });
}
table(
  page,
  columns,
  stages.flatMap((stage) => runs.map((run) => ({ stage, run }))),
);

if (projection) {
  page.append("h2").text("Projection, not measured");
  page
    .append("p")
    .text(
      `From the traffic on ${projection.from_ranks} ranks, with a latency of ${short(1e6 * projection.latency_seconds)} µs and ` +
        `${short(projection.bandwidth_bytes_per_second / 1e9)} GB/s for each rank. It takes all work to divide evenly, so it is optimistic.`,
    );
  const projected = row(page);
  for (const { field, yName } of [time, efficiency]) {
    const series = [
      { name: "measured", points: measured("total", field) },
      { name: "projection", dashed: true, points: projection.runs.map((run) => ({ x: run.ranks, y: run[field] })) },
    ];
    lineChart(projected, { title: `Projected ${field}`, caption: "The whole run.", xName: "ranks", yName, series });
  }
}
