// The radio network: what it loses, and maps of its tree and of each mote's part.

import { exists, sentences, short } from "../draw/format.js";
import { lineChart } from "../draw/lines.js";
import { note, row } from "../draw/page.js";
import { colourScale } from "../maps/colours.js";
import { geometry } from "../maps/geometry.js";
import { nodeMap } from "../maps/map.js";
import { siteMarks } from "../maps/marks.js";
import { data, detailOf, methods, peersOf, squaredUnit, titleAt } from "../study.js";

/** @param {Network} network */
function lossText({
  lost,
  latency_seconds: { mean, p95 },
  attempts_per_reading: attempts,
  deaths = 0,
  deaths_by_battery: flat,
}) {
  const losses = Object.entries(lost)
    .filter(([, share]) => share > 0)
    .map(([cause, share]) => `${cause} ${short(100 * share)}%`);
  return sentences([
    losses.length > 0 ? `Readings lost: ${losses.join(", ")}.` : "No reading is lost.",
    `${short(attempts)} frames are sent for each reading.`,
    exists(mean) && `One takes ${short(1000 * mean)} ms on average, and 95% arrive within ${short(1000 * p95)} ms.`,
    deaths > 0 && `${short(deaths)} motes die in a trial, ${short(flat)} of them by their batteries.`,
  ]);
}

/**
 * @param {Parent} parent
 * @param {Network} network
 * @param {Detail} detail
 */
function drawMotes(parent, { first_death_round: death }, detail) {
  const { motes, tree = 0 } = detail;
  if (!data.trees || !motes) return;
  const { parents, deliveries, sinks } = data.trees[tree];
  /** @type {[number, number][]} */
  const links = data.positions.flatMap((position, i) => (parents[i] >= 0 ? [[position, parents[i]]] : []));
  const marks = siteMarks(detail, { hollow: true });
  for (const i of d3.range(sinks.length).filter((index) => sinks[index])) {
    marks.push({
      place: geometry.places[i],
      symbol: d3.symbolStar,
      size: 130,
      fill: "#000",
      stroke: "#fff",
      tip: `${titleAt(i)}\nsink`,
    });
  }
  nodeMap(parent, {
    title: "Routing tree",
    caption: "On a quiet channel, before any node dies. Stars are sinks; rings are sites.",
    shading: { name: "share of readings delivered", values: deliveries, colour: colourScale([0, 1]) },
    linkColour: "#6b7585",
    links,
    marks,
  });
  for (const { field, title, name, caption, optional } of [
    { field: "load", title: "Load", name: "readings per round", caption: "That a mote takes or receives." },
    {
      field: "millijoules",
      title: "Energy",
      name: "energy (mJ per round)",
      caption: `With idling.${exists(death) ? "" : " No node died."}`,
    },
    {
      field: "lost",
      title: "Losses",
      name: "readings lost per round",
      caption: "At the mote that did not pass them on.",
      optional: true,
    },
    {
      field: "died",
      title: "Deaths",
      name: "share of the trials",
      caption: `The first node is dead in round ${short(death)}, on average.`,
      optional: true,
    },
  ]) {
    const values = motes[field].map((value, i) => (sinks[i] ? null : value));
    if (!optional || values.some(Boolean))
      nodeMap(parent, { title, caption, links, marks, shading: { name, values, colour: colourScale(values) } });
  }
}

/**
 * @param {Parent} parent
 * @param {Result} result
 */
export function drawNetwork(parent, result) {
  const series = peersOf(result).flatMap(({ method, simulated }) => {
    const points = simulated?.error_by_round?.map(({ round, error }) => ({ x: round, y: error }));
    return points ? [{ name: method, style: methods.indexOf(method), points }] : [];
  });
  const { network } = result;
  if (!network && series.length === 0) return;
  parent.append("h2").text(network ? "The network" : "Rounds");
  if (network) note(parent, lossText(network));
  const figures = row(parent);
  if (network) drawMotes(figures, network, detailOf(result));
  lineChart(figures, {
    title: "Error over time",
    caption: "The mean over the trials.",
    xName: "round",
    yName: `error (${squaredUnit})`,
    series,
    logX: false,
  });
}
