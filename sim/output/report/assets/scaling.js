// The page of vantage scale.

const { runs, projection } = data;
const stages = Object.keys(runs[0].stages);
const crowded = runs.filter((run) => run.oversubscribed).map((run) => run.ranks);
const perStage = (field) => stages.map((name) => ({ name, points: runs.map((run) => [run.ranks, run.stages[name][field]]) }));

document.title = `${data.scenario}: scaling`;
page.append("h1").text(`${data.scenario}: ${data.kind} scaling`);
if (crowded.length > 0) {
  page.append("p").attr("class", "warning")
    .text(`The runs on ${crowded.join(", ")} ranks had more ranks than the ${data.cores} cores, so their times do not show scaling.`);
}
page.append("h2").text("Measured");
const charts = page.append("div").attr("class", "row");
for (const [title, field, yName, caption] of [
  ["Time", "seconds", "wall time (s)", "The slowest rank."],
  ["Efficiency", "efficiency", "efficiency (1 is ideal)", "Against the run on fewest ranks."],
  ["Imbalance", "imbalance", "busiest rank over the mean", "Time outside communication calls."],
  ["Traffic", "bytes", "bytes sent", "Summed over the ranks."]]) {
  lineChart(charts, { title, caption, xName: "ranks", yName, series: perStage(field) });
}
table(page, [["stage", (row) => row.name, true], ["ranks", (row) => `${row.run.ranks}${row.run.oversubscribed ? " (over cores)" : ""}`],
  ["nodes", (row) => row.run.nodes], ...["seconds", "efficiency", "imbalance", "bytes", "messages", "collectives"].map((field) => [field, (row) => row[field]])],
stages.flatMap((name) => runs.map((run) => ({ name, run, ...run.stages[name] }))));

if (projection) {
  page.append("h2").text("Projection, not measured");
  page.append("p").text(`From the traffic on ${projection.from_ranks} ranks, with a latency of ${short(1e6 * projection.latency_seconds)} µs and ` +
    `${short(projection.bandwidth_bytes_per_second / 1e9)} GB/s for each rank. It takes all work to divide evenly, so it is optimistic.`);
  const row = page.append("div").attr("class", "row");
  for (const [field, yName] of [["seconds", "wall time (s)"], ["efficiency", "efficiency (1 is ideal)"]]) {
    lineChart(row, { title: `Projected ${field}`, caption: "The whole run.", xName: "ranks", yName, series: [
      { name: "measured", points: runs.map((run) => [run.ranks, run.stages.total[field]]) },
      { name: "projection", dashed: true, points: projection.runs.map((run) => [run.ranks, run[field]]) }] });
  }
}
