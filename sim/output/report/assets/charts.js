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
function lineChart(parent, { title, caption, xName, yName, series, logX = true }) {
  const drawn = series.map((line, k) => ({ style: k, ...line, points: line.points.filter(([, y]) => exists(y)) }))
    .filter((line) => line.points.length > 0);
  if (drawn.length === 0) return;
  const svg = figure(parent, title, caption, 570, 340);
  const box = { left: 64, right: 425, top: 28, bottom: 298 };
  const points = drawn.flatMap((line) => line.points);
  const x = fittedScale(points.map((point) => point[0]), [box.left, box.right], logX);
  const y = fittedScale(points.map((point) => point[1]), [box.bottom, box.top], true);
  const [xAxis, yAxis] = axisFrame(svg, box, xName, yName);
  xAxis.call(d3.axisBottom(x).tickValues(x.marks).tickFormat(short));
  yAxis.call(d3.axisLeft(y).tickValues(y.marks).tickFormat(short));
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
      .call(withTip, (p) => `${line.name}\n${xName}: ${short(p[0])}\n${yName}: ${short(p[1])}`);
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
