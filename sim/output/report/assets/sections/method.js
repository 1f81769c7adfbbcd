// How the method saw the graph: its patterns and its discs.

import { exists } from "../draw/format.js";
import { row } from "../draw/page.js";
import { colourScale } from "../maps/colours.js";
import { nodeMap } from "../maps/map.js";
import { siteMarks } from "../maps/marks.js";
import { data, detailOf, hasDetail, peersOf } from "../study.js";
import { alignmentCharts, discChart } from "./discs.js";

/**
 * @param {Parent} parent
 * @param {Result} chosen
 * @param {Result[]} peers
 */
function drawFigures(parent, chosen, peers) {
  const patterns = row(parent, 3);
  for (const { name, values } of data.modes) {
    nodeMap(patterns, {
      title: name,
      shading: { name: "value (no unit)", values, colour: colourScale(values, true) },
      small: true,
    });
  }
  // The paper sets shares without the prior beside shares with it. The methods are listed from the simplest up.
  const finest = (/** @type {string[]} */ names) =>
    names
      .map((name) => peers.find((r) => r.method === name))
      .filter(exists)
      .pop();
  const pair = [finest(data.rounding.plain), finest(data.rounding.bayesian)].filter(exists);
  const compared = row(parent);
  for (const result of pair.length === 2 ? pair : []) {
    nodeMap(compared, {
      title: `Design: ${result.method}`,
      caption: "Sized by readings.",
      links: data.edges,
      marks: siteMarks(detailOf(result)),
    });
  }
  for (const result of new Set([...pair, chosen])) {
    const { discs } = detailOf(result);
    if (discs) discChart(compared, result.method, discs);
  }
  for (const result of peers) {
    const { alignment } = detailOf(result);
    if (alignment) alignmentCharts(row(parent), result.alignment_bound ?? 0, alignment);
  }
}

/**
 * In a placement study it is folded away.
 * @param {Parent} parent
 * @param {Result} chosen
 */
export function drawMethod(parent, chosen) {
  const peers = peersOf(chosen).filter(hasDetail);
  if (!data.has_prior && !peers.some((r) => detailOf(r).alignment)) return;
  const folded = data.placement && !peers.some((r) => detailOf(r).alignment);
  const section = parent.append("details").property("open", !folded);
  section.append("summary").append("h2").text("Inside the method: patterns and discs");
  drawFigures(section, chosen, peers);
}
