// Line charts and the plot of Gershgorin discs.

// Logarithmic where the values are positive and span more than a factor of 20.
function fittedScale(values, range, mayBeLog) {
  const [low, high] = d3.extent(values);
  if (mayBeLog && low > 0 && high / low > 20) {
    const scale = d3.scaleLog().domain([low / 1.15, high * 1.15]).range(range);
    const leading = high / low > 2000 ? ["1"] : ["1", "2", "5"];
    scale.marks = scale.ticks().filter((tick) => leading.includes(tick.toExponential()[0]));
    return scale;
  }
  const margin = (high - low || Math.abs(high) || 1) * 0.05;
  const scale = d3.scaleLinear().domain([low - margin, high + margin]).range(range);
  scale.marks = scale.ticks(6).filter((tick) => !values.every(Number.isInteger) || Number.isInteger(tick));
  return scale;
}

function legend(svg, entries, left, top) {
  entries.forEach((entry, k) => {
    const item = svg.append("g").attr("transform", `translate(${left},${top + 18 * k})`);
    item.append("line").attr("x2", 20).attr("stroke", entry.colour).attr("stroke-width", 2)
      .attr("stroke-dasharray", entry.dashed ? "4 3" : null);
    if (entry.symbol) item.append("path").attr("transform", "translate(10,0)").attr("d", entry.symbol).attr("fill", entry.colour);
    item.append("text").attr("x", 25).attr("dy", "0.35em").attr("font-size", 11).text(entry.name);
  });
}

// Each series is {name, points: [[x, y]], dashed, style}; series of one style share colour and symbol.
// With `labels`, each x is the index of one.
function lineChart(parent, { title, caption, xName, yName, series, logX = true, labels = null }) {
  const drawn = series.map((line, k) => ({ style: k, ...line, points: line.points.filter(([, y]) => exists(y)) }))
    .filter((line) => line.points.length > 0);
  if (drawn.length === 0) return;
  const svg = figure(parent, title, caption, 570, 340);
  const box = { left: 64, right: 425, top: 28, bottom: 298 };
  const points = drawn.flatMap((line) => line.points);
  const x = fittedScale(points.map((point) => point[0]), [box.left, box.right], logX && !labels);
  const xText = (value) => (labels ? labels[value] : short(value));
  const y = fittedScale(points.map((point) => point[1]), [box.bottom, box.top], true);
  const [xAxis, yAxis] = axisFrame(svg, box, xName, yName);
  xAxis.call(d3.axisBottom(x).tickValues(x.marks).tickFormat((value) => xText(value).slice(-16)));
  yAxis.call(d3.axisLeft(y).tickValues(y.marks).tickFormat(tickText(y.marks)));
  yAxis.selectAll(".tick").append("line").attr("x2", box.right - box.left).attr("stroke", "#e6e9ee");
  for (const line of drawn) {
    line.colour = palette[line.style % palette.length];
    line.symbol = line.dashed ? null : d3.symbol().type(d3.symbols[line.style % d3.symbols.length]).size(34)();
    line.points.sort((a, b) => a[0] - b[0]);
    svg.append("path").attr("d", d3.line().x((p) => x(p[0])).y((p) => y(p[1]))(line.points))
      .attr("fill", "none").attr("stroke", line.colour).attr("stroke-width", 1.7)
      .attr("stroke-dasharray", line.dashed ? "4 3" : null);
    if (!line.symbol) continue;
    const every = Math.ceil(line.points.length / 12);
    svg.append("g").selectAll("path").data(line.points.filter((_, k) => k % every === 0)).join("path")
      .attr("transform", (p) => `translate(${x(p[0])},${y(p[1])})`).attr("d", line.symbol).attr("fill", line.colour)
      .call(withTip, (p) => `${line.name}\n${xName}: ${xText(p[0])}\n${yName}: ${short(p[1])}`);
  }
  legend(svg, drawn, box.right + 10, box.top + 8);
}

// Each row is [id, centre, radius, centre under the design, radius under the design].
function discChart(parent, method, discs) {
  const [base, designed] = discs.bayesian ? ["V Σ Vᵀ", "G_B"] : ["V Vᵀ", "G_nB"];
  const shown = discs.rows.length < data.summary.graph.nodes ? ` The ${discs.rows.length} nodes with the largest shares.` : "";
  const svg = figure(parent, `Gershgorin discs: ${method}`,
    `Dots are centres and bars are ${discs.exact ? "radii" : "upper bounds on the radii"}.${shown}`, 570, 320);
  const box = { left: 64, right: 480, top: 28, bottom: 278 };
  const x = d3.scaleBand().domain(d3.range(discs.rows.length)).range([box.left, box.right]);
  const ends = discs.rows.flatMap((r) => [r[1] - r[2], r[1] + r[2], r[3] - r[4], r[3] + r[4]]);
  const y = fittedScale(ends, [box.bottom, box.top], false);
  const [xAxis, yAxis] = axisFrame(svg, box, "node", discs.bayesian ? "eigenvalue (signal units²)" : "eigenvalue (no unit)");
  const every = Math.ceil(discs.rows.length / 6);
  xAxis.call(d3.axisBottom(x).tickValues(x.domain().filter((k) => k % every === 0)).tickFormat((k) => discs.rows[k][0].slice(0, 10)));
  yAxis.call(d3.axisLeft(y).tickValues(y.marks).tickFormat(short));
  const entries = [base, designed].map((name, s) => ({ name, colour: palette[s], symbol: d3.symbol().type(d3.symbols[3 * s]).size(16)() }));
  entries.forEach((entry, s) => {
    const items = svg.append("g").selectAll("g").data(discs.rows).join("g")
      .attr("transform", (_, k) => `translate(${x(k) + x.bandwidth() * (0.3 + 0.4 * s)},0)`)
      .call(withTip, (r) => `${r[0]}\n${entry.name}: centre ${short(r[1 + 2 * s])}, radius ${short(r[2 + 2 * s])}`);
    items.append("line").attr("y1", (r) => y(r[1 + 2 * s] - r[2 + 2 * s])).attr("y2", (r) => y(r[1 + 2 * s] + r[2 + 2 * s]))
      .attr("stroke", entry.colour);
    items.append("path").attr("transform", (r) => `translate(0,${y(r[1 + 2 * s])})`).attr("d", entry.symbol).attr("fill", entry.colour);
  });
  legend(svg, entries, box.right + 10, box.top + 8);
}

// The same rows, with the discs before and after alignment. The axis is linear up to the bound, and logarithmic beyond.
function alignmentCharts(parent, bound, rows) {
  const stages = [
    { title: "Discs before alignment", caption: "Each disc starts at 0, or at 1 for a site.", discs: rows.map(([id, centre, radius]) => ({ id, centre, radius })) },
    { title: "Discs after alignment", caption: bound > 0 ? `Scaling the nodes moves every left end to ${short(bound)} or above.` : "Some discs still start at 0.",
      discs: rows.map(([id, , , centre, radius]) => ({ id, centre, radius })) },
  ];
  const top = d3.max(stages[1].discs.concat(stages[0].discs), (disc) => disc.centre + disc.radius);
  const knee = Math.max(bound || 1e-3 * top, 1e-8 * top);
  const box = { left: 64, right: 480, top: 28, bottom: 278 };
  const x = d3.scaleBand().domain(d3.range(rows.length)).range([box.left, box.right]);
  const y = d3.scaleSymlog().constant(knee).domain([0, 1.2 * top]).range([box.bottom - 6, box.top]);
  const decades = d3.range(Math.ceil(Math.log10(knee)), Math.log10(1.2 * top)).map((power) => 10 ** power);
  const isSite = (k) => stages[0].discs[k].centre - stages[0].discs[k].radius > 0.5;
  const entries = ["site", "no site"].map((name, s) => ({ name, colour: palette[1 - s] }));
  for (const { title, caption, discs } of stages) {
    const shown = rows.length < data.summary.graph.nodes ? ` ${rows.length} of the nodes are shown.` : "";
    const svg = figure(parent, title, `Gershgorin discs of diag(a) + μL: dots are centres and bars are radii. ${caption}${shown}`, 570, 320);
    const [xAxis, yAxis] = axisFrame(svg, box, "node", "eigenvalue (no unit)");
    xAxis.call(d3.axisBottom(x).tickValues(x.domain().filter((k) => k % Math.ceil(rows.length / 6) === 0)).tickFormat((k) => rows[k][0].slice(0, 10)));
    yAxis.call(d3.axisLeft(y).tickValues([0, ...decades]).tickFormat(short));
    svg.append("line").attr("x1", box.left).attr("x2", box.right).attr("y1", y(bound)).attr("y2", y(bound))
      .attr("stroke", "#000").attr("stroke-dasharray", "4 3");
    const items = svg.append("g").selectAll("g").data(discs).join("g")
      .attr("transform", (_, k) => `translate(${x(k) + x.bandwidth() / 2},0)`).attr("stroke", (_, k) => entries[isSite(k) ? 0 : 1].colour)
      .attr("fill", (_, k) => entries[isSite(k) ? 0 : 1].colour)
      .call(withTip, (disc) => `${disc.id}\ncentre ${short(disc.centre)}, left end ${short(disc.centre - disc.radius)}`);
    items.append("line").attr("y1", (disc) => y(Math.max(0, disc.centre - disc.radius))).attr("y2", (disc) => y(disc.centre + disc.radius));
    items.append("circle").attr("cy", (disc) => y(disc.centre)).attr("r", 1.8);
    legend(svg, [...entries, { name: "bound", colour: "#000", dashed: true }], box.right + 6, box.top + 8);
  }
}
