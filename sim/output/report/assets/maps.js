// Maps of the nodes that pan, zoom and name the node under the pointer.

const indexOfPosition = new Map(data.positions.map((position, i) => [position, i]));
const nodeTitle = (id, name) => (name ? `${id}: ${name}` : id);
const titleAt = (i) => nodeTitle(data.ids[i], data.names && data.names[i]);

// Longitudes are cut where no node is, so that a network across the date line stays in one piece.
function longitudeUnwrapper() {
  const sorted = data.places.map(([lon]) => (lon + 360) % 360).sort((a, b) => a - b);
  const gapBefore = (k) => sorted[k] - (k > 0 ? sorted[k - 1] : sorted[sorted.length - 1] - 360);
  const first = d3.range(sorted.length).reduce((best, k) => (gapBefore(k) > gapBefore(best) ? k : best), 0);
  const cut = sorted[first] - gapBefore(first) / 2;
  return ([lon, lat]) => [cut + ((lon - cut + 1080) % 360), lat];
}

// Without coordinates, two eigenvectors place the nodes, evened out by rank. Springs then relax a
// graph that is shown whole.
function layoutPlaces() {
  const sorted = [0, 1].map((d) => data.places.map((place) => place[d]).sort((a, b) => a - b));
  const side = 25 * Math.sqrt(data.places.length);
  const even = (place) => place.map((value, d) => (side * d3.bisectLeft(sorted[d], value)) / data.places.length);
  if (!data.edges) return { places: data.places.map(even), place: even };
  const nodes = data.places.map(even).map(([x, y], i) => ({ x: x + Math.cos(i), y: y + Math.sin(i) }));
  const links = data.edges.map(([a, b]) => ({ source: indexOfPosition.get(a), target: indexOfPosition.get(b) }));
  d3.forceSimulation(nodes).force("link", d3.forceLink(links)).force("charge", d3.forceManyBody().theta(1.2).distanceMax(side / 3))
    .alphaDecay(0.04).stop().tick(nodes.length > 1000 ? 60 : 150);
  return { places: nodes.map((node) => [node.x, node.y]), place: even };
}

const geometry = (() => {
  if (data.space === "none") return { ...layoutPlaces(), stretch: 1, names: ["layout (no unit)", "layout (no unit)"] };
  if (data.space !== "globe") return { places: data.places, place: (p) => p, stretch: 1, names: ["x (input units)", "y (input units)"] };
  const place = longitudeUnwrapper();
  const middle = d3.mean(d3.extent(data.places, (p) => p[1]));
  return { places: data.places.map(place), place, stretch: Math.max(0.1, Math.cos((middle * Math.PI) / 180)),
    names: ["longitude (degrees)", "latitude (degrees)"] };
})();

function placeOf(site) {
  const i = indexOfPosition.get(site.position);
  return exists(i) ? geometry.places[i] : site.place && geometry.place(site.place);
}

// Scales that show every place at one scale of distance on both axes.
function mapScales(places, box) {
  const [xs, ys] = [0, 1].map((d) => d3.extent(places, (p) => p[d]));
  const [width, height] = [box.right - box.left, box.bottom - box.top];
  const unit = 1.1 * (Math.max(((xs[1] - xs[0]) * geometry.stretch) / width, (ys[1] - ys[0]) / height) || 1 / height);
  const around = (ends, half) => [d3.mean(ends) - half, d3.mean(ends) + half];
  return [d3.scaleLinear().domain(around(xs, (unit * width) / geometry.stretch / 2)).range([box.left, box.right]),
    d3.scaleLinear().domain(around(ys, (unit * height) / 2)).range([box.bottom, box.top])];
}

function colourScale(values, signed) {
  const [low = 0, high = 1] = d3.extent(values);
  const reach = Math.max(-low, high) || 1;
  if (signed) return d3.scaleSequential((t) => d3.interpolatePuOr(1 - t)).domain([-reach, reach]);
  return d3.scaleSequential(d3.interpolateViridis).domain([low, high > low ? high : low + 1]);
}

function colourBar(svg, colour, name, box) {
  const y = d3.scaleLinear().domain(colour.domain()).range([box.bottom, box.top]);
  const bar = svg.append("g").attr("transform", `translate(${box.right + 6},0)`);
  bar.selectAll("rect").data(d3.range(box.top, box.bottom, 4)).join("rect").attr("y", (at) => at)
    .attr("width", 9).attr("height", (at) => Math.min(4.6, box.bottom - at)).attr("fill", (at) => colour(y.invert(at + 2)));
  bar.append("g").attr("transform", "translate(9,0)").call(d3.axisRight(y).ticks(5).tickSize(3).tickFormat(tickText(y.ticks(5))));
  bar.append("text").attr("transform", `translate(68,${(box.top + box.bottom) / 2}) rotate(-90)`)
    .attr("text-anchor", "middle").attr("font-size", 11).text(name);
}

// `values` colour the nodes; `links` join pairs of positions; each of `marks` is
// {place, symbol, size, fill, stroke, tip}.
function nodeMap(parent, { title, caption = "", values, valueName, colour, links = [], linkColour = "#dfe3e9", marks = [], small }) {
  const [width, height] = small ? [380, 330] : [570, 440];
  const svg = figure(parent, title, caption, width, height).classed("map", true);
  const box = { left: 52, right: width - (values ? 80 : 8), top: 24, bottom: height - 42 };
  const { places } = geometry;
  const shown = marks.filter((mark) => mark.place);
  const [x0, y0] = mapScales(places.concat(shown.map((mark) => mark.place)), box);
  const [xAxis, yAxis] = axisFrame(svg, box, ...geometry.names);
  if (values) colourBar(svg, colour, valueName, box);
  const frame = [box.left, box.top, box.right - box.left, box.bottom - box.top];
  const area = svg.append("svg").attr("x", frame[0]).attr("y", frame[1]).attr("width", frame[2]).attr("height", frame[3]).attr("viewBox", frame);
  const lines = area.append("path").attr("fill", "none").attr("stroke", linkColour).attr("stroke-width", 0.8);
  const radius = Math.max(values ? 2 : 1.2, Math.min(values ? 5 : 3, width / 4 / Math.sqrt(places.length)));
  const barred = (i) => data.forbidden && data.forbidden[i] > 0;
  const fill = (i) => {
    if (values) return exists(values[i]) ? colour(values[i]) : "none";
    return barred(i) ? "#fff" : "#a9b2bf";
  };
  const dots = area.append("g").selectAll("circle").data(d3.range(places.length)).join("circle").attr("r", radius).attr("fill", fill)
    .attr("stroke", (i) => (places.length < 600 || barred(i) ? "#6b7585" : null)).attr("stroke-width", 0.5)
    .call(withTip, (i) => [titleAt(i), values && `${valueName}: ${short(values[i])}`, barred(i) && "forbidden"].filter(Boolean).join("\n"));
  const symbols = area.append("g").selectAll("path").data(shown).join("path")
    .attr("d", (mark) => d3.symbol().type(mark.symbol).size(mark.size)()).attr("fill", (mark) => mark.fill)
    .attr("stroke", (mark) => mark.stroke).attr("stroke-width", 1.3).attr("pointer-events", "all").call(withTip, (mark) => mark.tip);

  function draw(transform) {
    const [x, y] = [transform.rescaleX(x0), transform.rescaleY(y0)];
    const at = (place) => `${x(place[0]).toFixed(1)},${y(place[1]).toFixed(1)}`;
    const degrees = (lon) => d3.format(".6~f")(((lon + 900) % 360) - 180);
    xAxis.call(d3.axisBottom(x).ticks(small ? 4 : 5).tickFormat(data.space === "globe" ? degrees : null));
    yAxis.call(d3.axisLeft(y).ticks(5, y.domain()[1] > 1e4 ? "s" : undefined));
    lines.attr("d", links.map(([a, b]) => `M${at(places[indexOfPosition.get(a)])}L${at(places[indexOfPosition.get(b)])}`).join(""));
    dots.attr("cx", (i) => x(places[i][0]).toFixed(1)).attr("cy", (i) => y(places[i][1]).toFixed(1));
    symbols.attr("transform", (mark) => `translate(${at(mark.place)})`);
  }
  draw(d3.zoomIdentity);
  svg.call(d3.zoom().extent([[0, 0], [width, height]]).scaleExtent([1, 2000]).translateExtent([[0, 0], [width, height]])
    .on("zoom", () => draw(d3.event.transform)));
}
