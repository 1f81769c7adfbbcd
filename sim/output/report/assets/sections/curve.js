// How many sites are enough.

import { isNarrow } from "../draw/figure.js";
import { exists, sentences, short } from "../draw/format.js";
import { lineChart } from "../draw/lines.js";
import { newSites } from "../maps/marks.js";
import { data, detailOf, hasSeveral, planningBasis, unitOf } from "../study.js";

/**
 * About how many sites first reach an error; null if none of the counts does.
 * @param {number[]} counts
 * @param {Maybe[]} errors
 * @param {number} goal
 */
function sitesToReach(counts, errors, goal) {
  const k = errors.findIndex((error) => exists(error) && error <= goal);
  if (k <= 0) return k < 0 ? null : counts[0];
  const [above, below] = [Number(errors[k - 1]), Number(errors[k])];
  return Math.ceil(d3.interpolateNumber(counts[k - 1], counts[k])((above - goal) / (above - below)));
}

/**
 * @param {Parent} parent
 * @param {Result} result
 * @param {number} v the variable
 */
export function drawCurve(parent, result, v) {
  const curve = result.error_curve;
  if (!curve || curve.sites.length === 0) return;
  const { sites } = curve;
  const { no_sensors: none, chosen, random, spread } = curve.variables[v];
  const own = (result.variables?.[v] ?? result).planning_rmse;
  const added = newSites(detailOf(result)).length;
  const most = sites[sites.length - 1];
  const grown = added < detailOf(result).sites.length;
  const along = (/** @type {Maybe[]} */ errors) => errors.map((y, k) => ({ x: sites[k], y }));
  // Beside many existing sites, the error with none would flatten all the rest.
  const showsNone = exists(none) && !grown;
  const atRandom = exists(own) && added > 0 && sitesToReach(sites, random, own);
  lineChart(parent, {
    title: `How many are enough${hasSeveral ? `: ${data.variables[v].name}` : ""}`,
    caption: sentences([
      `The error ${planningBasis(result)}.`,
      atRandom !== false &&
        `To do as well as this design takes ${exists(atRandom) ? `about ${atRandom}` : `over ${most}`} at random${data.priced ? ", whatever they cost" : ""}.`,
      exists(none) && !showsNone && `With no sensors at all it is ${short(none)}.`,
    ]),
    xName: grown ? "new sites" : "sites",
    yName: `RMSE (${unitOf(data.variables[v])})`,
    logX: false,
    logSpanY: 5,
    height: v === 0 && !isNarrow() ? 404 : 300,
    series: [
      { name: "no sensors", style: 6, dashed: true, points: showsNone ? [0, most].map((x) => ({ x, y: none })) : [] },
      { name: "at random", style: 7, points: along(random) },
      { name: "evenly spread", style: 2, points: along(spread ?? []) },
      { name: "chosen one by one", style: 0, points: along(chosen) },
      { name: "this design", style: 1, loose: true, points: [{ x: added, y: own }] },
    ],
  });
}
