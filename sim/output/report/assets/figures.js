// What every page shares: its data, number formats, tables, tooltips and figures that save as SVG.
// Users' text only ever goes through text(), never into markup.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const page = d3.select("main");

// The palette of Okabe and Ito, which colour-blind readers can tell apart, and two darker colours.
const palette = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999", "#882255", "#332288"];

const exists = (value) => value !== null && value !== undefined;

// As short, unless two of an axis's ticks would then read the same.
function tickText(ticks) {
  return new Set(ticks.map(short)).size < ticks.length ? d3.format(",.12~r") : short;
}

function short(value) {
  if (!exists(value)) return "–";
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e7)) return d3.format(".3~e")(value);
  return d3.format(size >= 1000 ? ",.0f" : ".4~r")(value);
}

const percent = (share) => (exists(share) ? `${Math.floor(1000 * share + 1e-6) / 10}%` : "–");

function showTip(text) {
  const tip = d3.select("#tip").text(text).attr("hidden", null);
  const left = Math.min(d3.event.clientX + 14, window.innerWidth - tip.node().offsetWidth - 8);
  tip.style("left", `${left}px`).style("top", `${d3.event.clientY + 14}px`);
}

function hideTip() {
  d3.select("#tip").attr("hidden", "");
}

function withTip(selection, text) {
  selection.on("mousemove", (item) => showTip(text(item))).on("mouseleave", hideTip);
}

// Each column is [heading, cell, isText]. One with no value in any row is left out.
function table(parent, columns, rows) {
  const used = columns.filter(([, cell]) => rows.some((row) => exists(cell(row))));
  const element = parent.append("div").attr("class", "scroll").append("table");
  element.append("thead").append("tr").selectAll("th").data(used).join("th")
    .classed("text", ([, , isText]) => isText).text(([heading]) => heading);
  const lines = element.append("tbody").selectAll("tr").data(rows).join("tr");
  for (const [, cell, isText] of used) {
    lines.append("td").classed("text", isText)
      .text((row) => (typeof cell(row) === "string" ? cell(row) : short(cell(row))));
  }
  return lines;
}

function saveSvg(svg, title) {
  const text = new XMLSerializer().serializeToString(svg.node());
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  link.download = `${title.toLowerCase().replace(/[^a-z0-9]+/g, "-")}.svg`;
  link.click();
}

// Styles are attributes of the drawing itself, so that a saved figure looks the same.
function figure(parent, title, caption, width, height) {
  const element = parent.append("figure");
  const svg = element.append("svg").attr("viewBox", [0, 0, width, height])
    .attr("font-family", "system-ui, sans-serif").attr("font-size", 12)
    .attr("role", "img").attr("aria-label", title);
  svg.append("rect").attr("width", width).attr("height", height).attr("fill", "#fff");
  svg.append("text").attr("x", 4).attr("y", 15).attr("font-size", 14).attr("font-weight", 600).text(title);
  element.append("figcaption").text(caption).append("button").text("Save SVG").on("click", () => saveSvg(svg, title));
  return svg;
}

// Names two axes around a box {left, right, top, bottom}, and returns their groups.
function axisFrame(svg, box, xName, yName) {
  svg.append("text").attr("x", (box.left + box.right) / 2).attr("y", box.bottom + 34)
    .attr("text-anchor", "middle").text(xName);
  svg.append("text").attr("transform", `translate(12,${(box.top + box.bottom) / 2}) rotate(-90)`)
    .attr("text-anchor", "middle").text(yName);
  return [svg.append("g").attr("transform", `translate(0,${box.bottom})`),
    svg.append("g").attr("transform", `translate(${box.left},0)`)];
}
