// A case's main figures.

import { exists, percent, short } from "../draw/format.js";
import { table } from "../draw/page.js";
import { data, planningBasis, planningInterval, realErrorColumns, unit } from "../study.js";

/** @typedef {{ shown: unknown, figure: string, meaning: string }} Card */

/**
 * @param {Maybe} value
 * @param {string} meaning
 * @returns {Card}
 */
const card = (value, meaning) => ({ shown: exists(value), figure: short(value), meaning });

/**
 * @param {Result} result
 * @returns {Card[]}
 */
function errorCards(result) {
  const before = exists(result.planning_rmse_before)
    ? `; ${short(result.planning_rmse_before)} without the new sites`
    : "";
  const interval = planningInterval(result) ? `; 90% interval ${planningInterval(result)}` : "";
  const isPriorsOwn = short(result.planning_rmse) === short(result.expected_rmse) && !interval;
  const held = data.has_prior ? `; 95% intervals held ${percent(result.replay?.coverage95)}` : "";
  return [
    {
      shown: true,
      figure: exists(result.planning_rmse) ? short(result.planning_rmse) : "undetermined",
      meaning: `RMSE to plan with (${unit}), ${planningBasis(result)}${interval}${before}`,
    },
    card(
      data.grows ? null : result.cross_validated?.rmse_unread,
      "RMSE on unseen data at the stations that are not read",
    ),
    card(data.over_area ? null : result.no_history_rmse, "RMSE where there is no station, by hiding stations"),
    card(
      isPriorsOwn ? null : result.expected_rmse,
      "RMSE that the prior itself expects: over all nodes, in one round without losses",
    ),
    card(data.real_units ? null : result.expected_nmse, "NMSE: error over the signal's energy"),
    card(result.true_nmse, "NMSE on the true signal"),
    card(
      result.over_draws?.planning_rmse,
      "RMSE to plan with, as the mean over the random draws; the others are of the first draw",
    ),
    card(result.replay?.rmse, `RMSE on the replay${held}`),
  ];
}

/**
 * @param {Result} result
 * @returns {Card[]}
 */
function designCards(result) {
  const { network, criterion } = result;
  return [
    card(
      result.entropy,
      `entropy: the log det of the sites' covariance; no design has over ${short(result.entropy_bound)}`,
    ),
    card(criterion === "E" ? result.objective : null, "least eigenvalue of the posterior precision"),
    card(result.cutoff, "cut-off frequency, by spectral proxies"),
    card(result.alignment_bound, "alignment bound: diag(a) + μL has no eigenvalue below it"),
    { shown: result.optimal, figure: "optimal", meaning: `proven, for criterion ${criterion}` },
    {
      shown: !result.optimal && exists(result.efficiency),
      figure: `≥ ${percent(result.efficiency)}`,
      meaning: `of the optimum for criterion ${criterion}, proven${network ? ", if all readings arrived" : ""}`,
    },
    {
      shown: network,
      figure: percent(network?.delivered_share),
      meaning: `of readings delivered, over ${short(network?.mean_hops)} hops on average`,
    },
    card(network?.lifetime_rounds, "rounds until the busiest battery is flat"),
  ];
}

/**
 * @param {Parent} parent
 * @param {Result} result
 */
export function drawCards(parent, result) {
  const size = card(
    result.sites,
    `sites${result.readings > result.sites ? `, with ${short(result.readings)} readings` : ""}${data.priced ? `, costing ${short(result.cost)}` : ""}`,
  );
  const cards = [size, ...errorCards(result), ...designCards(result)].filter(({ shown }) => shown);
  const boxes = parent
    .append("div")
    .attr("class", "cards")
    .selectAll("div")
    .data(cards)
    .join("div")
    .attr("class", "card");
  boxes.append("b").text(({ figure }) => figure);
  boxes.append("span").text(({ meaning }) => meaning);
  if (!result.variables) return;
  parent.append("h3").text("Each variable, in its own units");
  const variables = result.variables.map((errors, v) => ({ ...errors, unit: data.variables[v].unit }));
  table(
    parent,
    [
      { heading: "variable", cell: (v) => v.name, isText: true },
      { heading: "unit", cell: (v) => v.unit || null, isText: true },
      ...realErrorColumns,
      { heading: "the prior's own RMSE", cell: (v) => v.expected_rmse },
    ],
    variables,
  );
}
