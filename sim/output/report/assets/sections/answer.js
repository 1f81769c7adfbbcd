// The first screen: the answer, the map, and what a planner asks next.

import { note, row } from "../draw/page.js";
import { data, detailOf, hasLayout, hasSeveral, summary } from "../study.js";
import { drawCards } from "./cards.js";
import { drawCurve } from "./curve.js";
import { drawSiteMap, drawSiteTables } from "./sites.js";
import { drawStation, typicalStation } from "./station.js";

/** @param {Parent} parent */
function drawWarnings(parent) {
  parent
    .append("div")
    .selectAll("p")
    .data(summary.warnings)
    .join("p")
    .attr("class", "warning")
    .text((text) => text);
}

/**
 * @param {Parent} parent
 * @param {Result} result
 */
function drawPlacement(parent, result) {
  const detail = detailOf(result);
  const figures = row(parent);
  const panel = parent.append("div").attr("id", "station").classed("row", hasSeveral).attr("aria-live", "polite");
  const showStation = (/** @type {number} */ position) => {
    drawStation(panel, detail, position);
    ring(position);
  };
  const pick =
    detail.series &&
    ((/** @type {number} */ position) => {
      showStation(position);
      panel.node()?.scrollIntoView({ block: "nearest" });
    });
  const ring = drawSiteMap(figures, result, pick);
  drawCurve(figures, result, 0);
  if (pick) showStation(typicalStation(detail));
  else if (data.readings) note(panel, "To keep the page small, only some cases show the stations' readings.");
  drawSiteTables(parent, result, pick);
  const others = row(parent);
  for (let v = 1; v < data.variables.length; v++) drawCurve(others, result, v);
  parent.append("h2").text("In figures");
  drawCards(parent, result);
}

/**
 * @param {Parent} parent
 * @param {Result} result
 */
export function drawAnswer(parent, result) {
  parent.append("p").attr("class", "answer").text(result.answer);
  // Many warnings would push the map off the screen.
  const areFew = summary.warnings.length <= 3;
  if (areFew) drawWarnings(parent);
  else
    parent
      .append("p")
      .attr("class", "warning")
      .append("a")
      .attr("href", "#warnings")
      .text(`There are ${summary.warnings.length} warnings.`)
      .on("click", () => {
        d3.event.preventDefault();
        document.getElementById("warnings")?.scrollIntoView();
      });
  if (data.placement) {
    drawPlacement(parent, result);
  } else {
    drawCards(parent, result);
    const both = row(parent);
    if (hasLayout) drawSiteMap(both, result);
    drawSiteTables(both.append("div"), result);
  }
  if (areFew) return;
  parent.append("h2").attr("id", "warnings").text("Warnings");
  drawWarnings(parent);
}
