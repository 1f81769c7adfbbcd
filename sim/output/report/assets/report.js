// The page of a run: the answer first, then the cases side by side, then how the method saw the graph.

const { summary } = data;
const { results } = summary;
const methods = [...new Set(results.map((result) => result.method))];
const detailOf = (result) => data.cases[result.case];
const mapped = results.filter(detailOf);
// Without coordinates it takes a prior's patterns, or all the edges, to lay the nodes out.
const hasLayout = data.has_prior || data.space !== "none" || Boolean(data.edges);
const several = data.variables.length > 1;
const ownUnit = (variable) => variable.unit || (data.real_units ? "readings' units" : "signal units");
const unit = several ? "standard deviations" : ownUnit(data.variables[0]);
const squared = `${unit}², summed over nodes`;
const part = (name, field) => (result) => result[name] && result[name][field];
const caseName = (r) => `${r.case}: ${r.method}, ${sweptKeys.map((key) => `${key} ${sweptText(r, key)}, `).join("")}budget ${short(r.budget)}, noise ${exists(r.noise_variance) ? short(r.noise_variance) : "per node"}`;
const variantOf = (chosen) => results.filter((r) => sweptKeys.every((key) => sweptText(r, key) === sweptText(chosen, key)));
const peersOf = (chosen) => variantOf(chosen).filter((r) => r.budget === chosen.budget && r.noise_variance === chosen.noise_variance);
const unseenColumns = [["unseen RMSE", data.grows ? () => null : part("cross_validated", "rmse")], ["with no station", (r) => r.no_history_rmse]];
const newFirst = (sites) => sites.filter((site) => !site.existing).concat(sites.filter((site) => site.existing));
const nameColumn = ["name", (site) => site.name || null, true];

function siteMarks(detail, hollow) {
  const most = d3.max(detail.sites, (site) => site.readings);
  const sizeAmong = (existing) => (detail.sites.filter((site) => Boolean(site.existing) === existing).length > 60 ? 28 : 75);
  const sizes = [sizeAmong(false), sizeAmong(true)];
  return newFirst(detail.sites).reverse().map((site) => ({
    place: placeOf(site),
    symbol: site.existing ? d3.symbolSquare : d3.symbolCircle,
    size: (hollow && !site.existing ? 2 : 1) * sizes[site.existing ? 1 : 0] * (1 + (most > 1 ? (3 * (site.readings - 1)) / Math.max(4, most - 1) : 0)),
    fill: hollow ? "none" : palette[site.existing ? 0 : 1],
    stroke: hollow && !(data.grows && site.existing) ? palette[1] : "#fff",
    tip: `${nodeTitle(site.id, site.name)}\n${site.readings} reading(s)${site.existing ? ", existing" : ""}${data.has_prior ? `\nerror added if lost: ${short(site.loss)}` : ""}`,
  }));
}

function drawCards(parent, result) {
  const cards = [
    [short(result.sites), `sites, with ${short(result.readings)} readings${data.priced ? `, costing ${short(result.cost)}` : ""}`],
    exists(result.no_history_rmse) && [short(result.no_history_rmse), `RMSE to expect where there is no station, by hiding stations (${unit})`],
    result.cross_validated && !data.grows && [short(result.cross_validated.rmse), `RMSE to expect on unseen data, cross-validated (${unit})`],
    [result.determined ? short(result.expected_rmse) : "undetermined", `RMSE ${data.has_prior ? "under the prior" : "of the smoothness estimate"} (${unit})${
      exists(result.expected_rmse_before) ? ` over all nodes; ${short(result.expected_rmse_before)} without the new sites` : ""}`],
    exists(result.target_rmse) && [short(result.target_rmse), "RMSE at the targets"],
    !data.real_units && exists(result.expected_nmse) && [short(result.expected_nmse), "NMSE: error over the signal's energy"],
    result.replay && [short(result.replay.rmse), `RMSE on the replay${data.has_prior ? `; 95% intervals held ${percent(result.replay.coverage95)}` : ""}`],
    exists(result.entropy) && [short(result.entropy), `entropy: the log det of the sites' covariance; no design has over ${short(result.entropy_bound)}`],
    result.criterion === "E" && exists(result.objective) && [short(result.objective), "least eigenvalue of the posterior precision"],
    exists(result.cutoff) && [short(result.cutoff), "cut-off frequency, by spectral proxies"],
    exists(result.alignment_bound) && [short(result.alignment_bound), "alignment bound: diag(a) + μL has no eigenvalue below it"],
    data.has_prior && (result.optimal ? ["optimal", `proven, for criterion ${result.criterion}`]
      : [`≥ ${percent(result.efficiency)}`, `of the optimum for criterion ${result.criterion}, proven${result.network ? ", if all readings arrived" : ""}`]),
    result.network && [percent(result.network.delivered_share), `of readings delivered, over ${short(result.network.mean_hops)} hops on average`],
    result.network && exists(result.network.lifetime_rounds) && [short(result.network.lifetime_rounds), "rounds until the busiest battery is flat"],
  ].filter(Boolean);
  const card = parent.append("div").attr("class", "cards").selectAll("div").data(cards).join("div").attr("class", "card");
  card.append("b").text((entry) => entry[0]);
  card.append("span").text((entry) => entry[1]);
}

function drawVariables(parent, result) {
  parent.append("h3").text("Each variable, in its own units");
  table(parent, [["variable", (v) => v.name, true], ["unit", (v) => data.variables[result.variables.indexOf(v)].unit || null, true],
    ["RMSE before", (v) => v.expected_rmse_before], ["RMSE under the prior", (v) => v.expected_rmse],
    ...unseenColumns,
    ["replay RMSE", part("replay", "rmse")]], result.variables);
}

function drawAnswer(parent, result, detail) {
  drawCards(parent, result);
  if (several) drawVariables(parent, result);
  const row = parent.append("div").attr("class", "row");
  const next = detail.next.map((site, k) => ({ place: placeOf(site), symbol: d3.symbolCross, size: 55, fill: palette[2], stroke: "none",
    tip: `${nodeTitle(site.id, site.name)}\nnext site ${k + 1}\nerror removed: ${short(site.gain)}` }));
  const keys = ["Orange: chosen, sized by readings.", detail.sites.some((s) => s.existing) && "Blue squares: existing.",
    next.length > 0 && "Green crosses: next to add.", data.forbidden && "Hollow: forbidden.", "Drag to pan, scroll to zoom."];
  if (hasLayout) nodeMap(row, { title: "Where the sensors go", caption: keys.filter(Boolean).join(" "), links: data.edges, marks: next.concat(siteMarks(detail)) });
  const tables = row.append("div");
  tables.append("h3").text(detail.sites.length < result.sites ? `The first ${detail.sites.length} sites; designs.csv has all` : "Chosen sites");
  const cost = ["cost", (site) => (data.priced ? site.cost : null)];
  table(tables, [["node", (site) => site.id + (site.existing ? " (existing)" : ""), true], nameColumn,
    ["readings", (site) => site.readings], cost, ["error added if lost", (site) => site.loss]], newFirst(detail.sites));
  if (next.length > 0) {
    tables.append("h3").text("Next to add, in turn");
    table(tables, [["node", (site) => site.id, true], nameColumn, cost, ["error removed", (site) => site.gain]], detail.next);
  }
  if (data.has_prior) tables.append("p").attr("class", "note").text(`Errors here are in ${squared}${exists(result.target_rmse) ? ", weighted by the targets" : ""}.`);
}

function drawReading(parent) {
  const { notes } = data.read;
  if (notes.length === 0) return;
  parent.append("h2").text("What was read");
  parent.append("ul").attr("class", "account").selectAll("li").data(notes).join("li").text((text) => text);
}

function drawMaps(parent, variable, { deviations, replayed }, marks) {
  const small = Boolean(replayed);
  const [name, units] = [several ? `${variable.name}: ` : "", ownUnit(variable)];
  const row = parent.append("div").attr("class", small ? "row three" : "row");
  // Beside a network that grows, the stations' zeros would leave one colour for all the rest.
  const spread = data.grows ? deviations.filter((value) => value > 0) : deviations;
  nodeMap(row, { title: `${name}Remaining uncertainty`, caption: "Rings mark the sites.", values: deviations, small,
    valueName: `standard deviation (${units})`, colour: colourScale(spread), marks });
  if (!small) return;
  const { truth } = variable;
  const shared = { valueName: `value (${units})`, colour: colourScale(truth.values.concat(replayed)), small };
  nodeMap(row, { ...shared, title: `Truth at ${truth.time}`, caption: "The replay's last fullest row.", values: truth.values });
  nodeMap(row, { ...shared, title: "Reconstruction", caption: "From the ringed sites alone.", values: replayed, marks });
}

function drawAccuracy(parent, detail) {
  if (!detail.maps[0].deviations || !hasLayout) return;
  parent.append("h2").text("How wrong, and where");
  data.variables.forEach((variable, v) => drawMaps(parent, variable, detail.maps[v], siteMarks(detail, true)));
}

function drawSweeps(parent, chosen) {
  const byMethod = (rows, x, y) => methods.map((name) => ({ name, points: rows.filter((r) => r.method === name).map((r) => [x(r), y(r)]) }));
  const noises = variantOf(chosen).filter((r) => r.budget === chosen.budget);
  if (noises.length > peersOf(chosen).length) {
    const normalised = exists(chosen.expected_nmse);
    const field = normalised ? "expected_nmse" : "expected_error";
    lineChart(parent, { title: `${normalised ? "NMSE" : "Error"} against noise, budget ${short(chosen.budget)}`,
      caption: "For methods that round at random, the mean over the draws.", xName: `noise variance (${unit}²)`,
      yName: normalised ? "NMSE (no unit)" : `error (${squared})`, series: byMethod(noises, (r) => r.noise_variance, (r) => (r.over_draws || r)[field]) });
  }
  const budgets = variantOf(chosen).filter((r) => r.noise_variance === chosen.noise_variance);
  if (budgets.length > peersOf(chosen).length) {
    const honest = Boolean(chosen.cross_validated);
    const series = byMethod(budgets, (r) => r.budget, honest ? part("cross_validated", data.grows ? "rmse_unread" : "rmse") : (r) => r.expected_rmse);
    const replays = byMethod(budgets, (r) => r.budget, part("replay", "rmse")).map((line, style) => ({ ...line, name: "… on the replay", style, dashed: true }));
    lineChart(parent, { title: "Error against budget", caption: honest ? `Solid lines are cross-validated${data.grows ? ", at the nodes that are not read" : ""}.` : "Expected under the prior.",
      xName: data.priced ? "budget (cost units)" : "budget (readings)", yName: `RMSE (${unit})`, series: series.flatMap((line, k) => [{ ...line, style: k }, replays[k]]) });
  } else if (detailOf(chosen).next.length > 0 && chosen.determined && !exists(chosen.target_rmse)) {
    const points = [[chosen.cost, chosen.expected_error]];
    for (const site of detailOf(chosen).next) points.push([points.at(-1)[0] + site.cost, Math.max(0, points.at(-1)[1] - site.gain)]);
    lineChart(parent, { title: "Error against budget", caption: "Under the prior, as the next sites are added.", logX: false,
      xName: data.priced ? "budget (cost units)" : "budget (readings)", yName: `RMSE (${unit})`,
      series: [{ name: chosen.method, points: points.map(([budget, error]) => [budget, Math.sqrt(error / summary.graph.nodes)]) }] });
  }
}

function drawCases(parent, chosen, choose) {
  parent.append("h2").text("All cases");
  if (data.case_count > results.length) parent.append("p").attr("class", "note").text(`The first ${results.length}; summary.json has all ${data.case_count}.`);
  drawSweeps(parent.append("div").attr("class", "row"), chosen);
  table(parent, [["case", (r) => r.case], ["method", (r) => r.method, true], ...sweptKeys.map((key) => [key, (r) => sweptText(r, key), true]),
    ["budget", (r) => r.budget], ["noise", (r) => r.noise_variance],
    ["sites", (r) => r.sites], ["error", (r) => (r.determined ? r.expected_error : "undetermined")],
    ["simulated", (r) => r.simulated && `${short(r.simulated.error)} ± ${short(r.simulated.error_stderr)}`], ["NMSE", (r) => r.expected_nmse],
    ["RMSE", (r) => r.expected_rmse], ...unseenColumns, ["replay RMSE", part("replay", "rmse")],
    ["log det", (r) => r.logdet], [data.objective, (r) => (r.criterion === "E" ? r.objective : null)], ["entropy", (r) => r.entropy],
    ["efficiency", (r) => (!data.has_prior ? null : r.optimal ? "optimal" : percent(r.efficiency))],
    ["cut-off", (r) => r.cutoff], ["alignment bound", (r) => r.alignment_bound],
    ["delivered", (r) => r.network && percent(r.network.delivered_share)], ["lifetime", part("network", "lifetime_rounds")]], results)
    .classed("current", (r) => r === chosen).filter(detailOf).classed("choice", true).on("click", choose);
}

function drawMethod(parent, chosen) {
  if (!data.has_prior && !peersOf(chosen).some((r) => detailOf(r)?.alignment)) return;
  parent.append("h2").text("Inside the method");
  const row = parent.append("div").attr("class", "row three");
  for (const mode of data.modes) {
    nodeMap(row, { title: mode.name, values: mode.values, valueName: "value (no unit)", colour: colourScale(mode.values, true), small: true });
  }
  // The paper sets shares without the prior beside shares with it. The methods are listed from the simplest up.
  const peers = peersOf(chosen).filter(detailOf);
  const finest = (names) => names.map((name) => peers.find((r) => r.method === name)).filter(Boolean).pop();
  const pair = [finest(data.rounding.plain), finest(data.rounding.bayesian)].filter(Boolean);
  const compared = parent.append("div").attr("class", "row").style("margin-top", "1rem");
  for (const result of pair.length === 2 ? pair : []) {
    nodeMap(compared, { title: `Design: ${result.method}`, caption: "Sized by readings.", links: data.edges, marks: siteMarks(detailOf(result)) });
  }
  for (const result of new Set([...pair, chosen])) {
    if (detailOf(result).discs) discChart(compared, result.method, detailOf(result).discs);
  }
  for (const result of peers.filter((r) => detailOf(r).alignment)) {
    alignmentCharts(parent.append("div").attr("class", "row"), result.alignment_bound, detailOf(result).alignment);
  }
}

document.title = `${data.name}: vantage`;
page.append("h1").text(data.name);
page.append("p").attr("class", "note").text([`${short(summary.graph.nodes)} nodes and ${short(summary.graph.edges)} edges.`,
  summary.spectrum && `A band of ${summary.spectrum.width} eigenvectors.`, summary.prior && `A prior learned from ${short(summary.prior.rows)} rows.`,
  data.positions.length < summary.graph.nodes && `Maps show ${short(data.positions.length)} of the nodes.`].filter(Boolean).join(" "));
const chooser = page.append("p").attr("hidden", mapped.length > 1 ? null : "").append("label").text("Case ").append("select");
chooser.selectAll("option").data(mapped).join("option").attr("value", (r) => r.case).text(caseName);
const body = page.append("div");

function show(result) {
  chooser.property("value", result.case);
  hideTip();
  body.selectAll("*").remove();
  drawAnswer(body, result, detailOf(result));
  body.append("div").selectAll("p").data(summary.warnings).join("p").attr("class", "warning").text((text) => text);
  drawReading(body);
  drawSweptKeys(body, result);
  drawAccuracy(body, detailOf(result));
  drawNetwork(body, result, detailOf(result));
  drawCases(body, result, show);
  drawMethod(body, result);
}

chooser.on("change", () => show(mapped[chooser.property("selectedIndex")]));
const recommended = mapped.filter((r) => data.recommended.includes(r.method));
const favoured = recommended.length > 0 ? recommended : mapped;
show(favoured[Math.floor(favoured.length / 2)]);
