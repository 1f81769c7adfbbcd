// The section on the radio network: what it loses, and maps of its tree and of each mote's part.

function drawLosses(parent, network) {
  const losses = Object.entries(network.lost).filter(([, share]) => share > 0).map(([cause, share]) => `${cause} ${short(100 * share)}%`);
  const { mean, p95 } = network.latency_seconds;
  parent.append("p").attr("class", "note").text([
    losses.length > 0 ? `Readings lost: ${losses.join(", ")}.` : "No reading is lost.",
    `${short(network.attempts_per_reading)} frames are sent for each reading.`,
    exists(mean) && `One takes ${short(1000 * mean)} ms on average, and 95% arrive within ${short(1000 * p95)} ms.`,
    network.deaths > 0 && `${short(network.deaths)} motes die in a trial, ${short(network.deaths_by_battery)} of them by their batteries.`,
  ].filter(Boolean).join(" "));
}

function drawMotes(parent, result, detail) {
  const { parents, deliveries, sinks } = data.trees[detail.tree];
  const links = data.positions.map((position, i) => [position, parents[i]]).filter(([, to]) => to >= 0);
  const marks = siteMarks(detail, true).concat(d3.range(sinks.length).filter((i) => sinks[i]).map((i) => (
    { place: geometry.places[i], symbol: d3.symbolStar, size: 130, fill: "#000", stroke: "#fff", tip: `${titleAt(i)}\nsink` })));
  nodeMap(parent, { title: "Routing tree", caption: "On a quiet channel, before any node dies. Stars are sinks; rings are sites.", links,
    linkColour: "#6b7585", marks, values: deliveries, valueName: "share of readings delivered", colour: colourScale([0, 1]) });
  const death = result.network.first_death_round;
  const maps = [
    { field: "load", title: "Load", valueName: "readings per round", caption: "That a mote takes or receives." },
    { field: "millijoules", title: "Energy", valueName: "energy (mJ per round)", caption: `With idling.${exists(death) ? "" : " No node died."}` },
    { field: "lost", title: "Losses", valueName: "readings lost per round", caption: "At the mote that did not pass them on.", optional: true },
    { field: "died", title: "Deaths", valueName: "share of the trials", caption: `The first node is dead in round ${short(death)}, on average.`, optional: true },
  ];
  for (const { field, optional, ...names } of maps) {
    const values = detail.motes[field].map((value, i) => (sinks[i] ? null : value));
    if (!optional || d3.max(values) > 0) nodeMap(parent, { ...names, links, marks, values, colour: colourScale(values) });
  }
}

function drawNetwork(parent, result, detail) {
  const series = peersOf(result).filter(part("simulated", "error_by_round"))
    .map((r) => ({ name: r.method, style: methods.indexOf(r.method), points: r.simulated.error_by_round }));
  if (!result.network && series.length === 0) return;
  parent.append("h2").text(result.network ? "The network" : "Rounds");
  if (result.network) drawLosses(parent, result.network);
  const row = parent.append("div").attr("class", "row");
  if (result.network) drawMotes(row, result, detail);
  lineChart(row, { title: "Error over time", caption: "The mean over the trials.", xName: "round", yName: `error (${squared})`, series, logX: false });
}
