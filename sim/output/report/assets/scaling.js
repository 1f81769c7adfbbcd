// The page of vantage scale.

import { short } from "./draw/format.js";
import { lineChart } from "./draw/lines.js";
import { pageData, row, table } from "./draw/page.js";

const { scenario, kind, cores, runs, projection, same_design: sameDesign } = /** @type {Scaling} */ (pageData());
const page = d3.select("main");
const stages = Object.keys(runs[0].stages);
const crowded = runs.filter((run) => run.oversubscribed).map((run) => run.ranks);

/**
 * Of the CPU times, the busiest rank's.
 * @param {ScalingStage} stage
 * @param {keyof ScalingStage} field
 */
const figureOf = (stage, field) => Math.max(...[stage[field]].flat());

/**
 * @param {string} stage
 * @param {keyof ScalingStage} field
 */
const measured = (stage, field) => runs.map((run) => ({ x: run.ranks, y: figureOf(run.stages[stage], field) }));

document.title = `${scenario}: scaling`;
page.append("h1").text(`${scenario}: ${kind} scaling`);
if (crowded.length > 0) {
  page
    .append("p")
    .attr("class", "warning")
    .text(
      `The runs on ${crowded.join(", ")} ranks had more ranks than the ${cores} cores, so only their CPU times show scaling.`,
    );
}
if (sameDesign !== null) {
  page
    .append("p")
    .classed("warning", !sameDesign)
    .text(sameDesign ? "All rank counts gave the same designs." : "The rank counts gave different designs.");
}
page.append("h2").text("Measured");
const charts = row(page);
/** @typedef {{ field: keyof ScalingStage, yName: string }} Measure */
/** @type {Measure} */
const time = { field: "seconds", yName: "wall time (s)" };
/** @type {Measure} */
const cpu = { field: "cpu_seconds", yName: "CPU time (s)" };
/** @type {Measure} */
const efficiency = { field: "efficiency", yName: "efficiency (1 is ideal)" };
/** @type {(Measure & { title: string, caption: string })[]} */
const measures = [
  { ...time, title: "Time", caption: "The slowest rank." },
  { ...cpu, title: "CPU time", caption: "The busiest rank, without its waits for the others." },
  { ...efficiency, title: "Efficiency", caption: "In wall time, against the run on fewest ranks." },
  {
    field: "imbalance",
    title: "Imbalance",
    yName: "busiest rank over the mean",
    caption: "CPU time outside communication calls.",
  },
  { field: "bytes", title: "Traffic", yName: "bytes sent", caption: "Summed over the ranks." },
];
for (const { field, ...names } of measures) {
  lineChart(charts, {
    ...names,
    xName: "ranks",
    series: stages.map((name) => ({ name, points: measured(name, field) })),
  });
}
lineChart(charts, {
  title: "Memory",
  caption: "Each rank's peak.",
  xName: "ranks",
  yName: "MB",
  series: [
    {
      name: "largest rank",
      points: runs.map((run) => ({ x: run.ranks, y: Math.max(...run.rank_memory_bytes) / 1e6 })),
    },
    { name: "all ranks", points: runs.map((run) => ({ x: run.ranks, y: d3.sum(run.rank_memory_bytes) / 1e6 })) },
  ],
});

/** @type {Column<{ stage: string, run: ScalingRun }>[]} */
const columns = [
  { heading: "stage", cell: ({ stage }) => stage, isText: true },
  { heading: "ranks", cell: ({ run }) => `${run.ranks}${run.oversubscribed ? " (over cores)" : ""}` },
  { heading: "nodes", cell: ({ run }) => run.nodes },
];
/** @type {[string, keyof ScalingStage][]} */
const headings = [
  ["seconds", "seconds"],
  ["efficiency", "efficiency"],
  ["CPU seconds", "cpu_seconds"],
  ["CPU efficiency", "cpu_efficiency"],
  ["imbalance", "imbalance"],
  ["bytes", "bytes"],
  ["messages", "messages"],
  ["collectives", "collectives"],
];
for (const [heading, field] of headings) {
  columns.push({ heading, cell: ({ stage, run }) => figureOf(run.stages[stage], field) });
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
      `From the runs on up to ${projection.from_ranks} ranks, with a latency of ${short(1e6 * projection.latency_seconds)} µs and ` +
        `${short(projection.bandwidth_bytes_per_second / 1e9)} GB/s for each rank. ` +
        "Work that did not divide in those runs stays serial. It is rough beyond four times their ranks.",
    );
  const projected = row(page);
  for (const { field, yName } of [time, cpu, efficiency]) {
    const series = [
      { name: "measured", points: measured("total", field) },
      { name: "projection", dashed: true, points: projection.runs.map((run) => ({ x: run.ranks, y: run[field] })) },
    ];
    const title = `Projected ${field.replace("cpu_", "CPU ")}`;
    lineChart(projected, { title, caption: "The whole run.", xName: "ranks", yName, series });
  }
}
