// The chosen sites, and the next ones: on a map, and in tables.

import { exists, sentences, short } from "../draw/format.js";
import { makeChoices, note, table } from "../draw/page.js";
import { nodeMap } from "../maps/map.js";
import { newFirst, nextMarks, siteMarks } from "../maps/marks.js";
import { hasOutlines } from "../maps/outlines.js";
import { data, detailOf, squaredUnit, unit } from "../study.js";

/**
 * Returns what rings a node.
 * @param {Parent} parent
 * @param {Result} result
 * @param {(position: number) => void} [pick]
 */
export function drawSiteMap(parent, result, pick) {
  const detail = detailOf(result);
  const caption = sentences([
    `Orange: chosen${result.readings > result.sites ? ", sized by readings" : ""}.`,
    detail.sites.some((site) => site.existing) && "Blue squares: existing.",
    detail.next.length > 0 && "Green crosses: next to add.",
    data.forbidden && "Hollow: forbidden.",
    pick && "Click a station for its readings.",
    "Scroll or pinch to zoom.",
  ]);
  const links = data.placement && (hasOutlines || (data.real_units && data.space !== "none")) ? [] : data.edges;
  const marks = nextMarks(detail).concat(siteMarks(detail, { named: data.placement }));
  return nodeMap(parent, { title: "Where the sensors go", caption, links, marks, pick });
}

/** @type {Column<Named & { cost: number, existing?: number }>[]} */
const nodeColumns = [
  { heading: "node", cell: (site) => site.id + (site.existing ? " (existing)" : ""), isText: true },
  { heading: "name", cell: (site) => site.name || null, isText: true },
  { heading: "cost", cell: (site) => (data.priced ? site.cost : null) },
];

/**
 * With its change from the design's own.
 * @param {Maybe} rmse
 * @param {number} own
 */
function against(rmse, own) {
  if (!exists(rmse)) return null;
  return own > 0 ? `${short(rmse)} (${d3.format("+.1%")(rmse / own - 1)})` : short(rmse);
}

/**
 * @param {number} rmse
 * @param {number} folds
 * @returns {Column<Site>[]}
 */
const adviceColumns = (rmse, folds) => [
  { heading: "RMSE if lost", cell: (site) => against(site.rmse_if_lost, rmse) ?? "undetermined" },
  { heading: "folds that chose it", cell: (site) => (exists(site.folds) ? `${site.folds} of ${folds}` : null) },
  {
    heading: "best substitute",
    cell: ({ substitute }) => substitute && (substitute.name || substitute.id),
    isText: true,
  },
  { heading: "RMSE with that", cell: (site) => against(site.substitute?.rmse, rmse) },
];

/** @param {Result} result */
function meaningOfErrors(result) {
  const weighted = exists(result.target_rmse);
  if (!data.placement || !exists(result.planning_rmse))
    return data.has_prior ? `Errors here are in ${squaredUnit}${weighted ? ", weighted by the targets" : ""}.` : "";
  return sentences([
    `With the whole design the RMSE${weighted ? " at the targets" : ""} is ${short(result.planning_rmse)} (${unit}). Each other figure is the error to plan with for that set of sites.`,
    detailOf(result).sites.some((site) => exists(site.folds)) &&
      "Each fold chose anew, without a fifth of the history. A site that few chose, and whose substitute does as well, is one of several equally good.",
  ]);
}

/**
 * @param {Parent} parent
 * @param {Result} result
 * @param {(position: number) => void} [pick]
 */
export function drawSiteTables(parent, result, pick) {
  const detail = detailOf(result);
  const rmse = data.placement ? result.planning_rmse : null;
  parent
    .append("h3")
    .text(
      detail.sites.length < result.sites
        ? `The first ${detail.sites.length} sites; designs.csv has all`
        : "Chosen sites",
    );
  /** @type {Column<Site>[]} */
  const columns = [
    ...nodeColumns,
    { heading: "readings", cell: (site) => (result.readings > result.sites ? site.readings : null) },
    ...(exists(rmse)
      ? adviceColumns(rmse, detail.folds)
      : [{ heading: "error added if lost", cell: (/** @type {Site} */ site) => site.loss }]),
  ];
  const lines = table(parent, columns, newFirst(detail));
  if (pick) makeChoices(lines, (site) => pick(site.position));
  note(parent, meaningOfErrors(result));
  if (detail.next.length === 0) return;
  parent.append("h3").text("Next to add, in turn");
  /** @type {Column<NextSite>} */
  const gain = exists(rmse)
    ? { heading: "RMSE with it", cell: (site) => against(site.rmse, rmse) }
    : { heading: "error removed", cell: (site) => site.gain };
  const next = table(parent, [...nodeColumns, gain], detail.next);
  if (pick) makeChoices(next, (site) => pick(site.position));
}
