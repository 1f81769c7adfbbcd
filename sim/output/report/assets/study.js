// A run's data, and what several sections derive from it.

import { exists, short } from "./draw/format.js";
import { pageData } from "./draw/page.js";

export const data = /** @type {Report} */ (pageData());
export const { summary } = data;
export const { results } = summary;
export const methods = [...new Set(results.map((result) => result.method))];
export const replicates = Number(results[0].mean.replicates);
export const hasSeveral = data.variables.length > 1;

/** Without coordinates it takes a prior's patterns, or all the edges, to lay the nodes out. */
export const hasLayout = data.has_prior || data.space !== "none" || exists(data.edges);

/** @param {VariableInputs} variable */
export const unitOf = (variable) => variable.unit || (data.real_units ? "readings' units" : "signal units");
export const unit = hasSeveral ? "standard deviations" : unitOf(data.variables[0]);
export const squaredUnit = `${unit}², summed over nodes`;

/**
 * Only as many cases as fit in the page have one.
 * @param {Result} result
 */
export const hasDetail = (result) => result.case in data.cases;
/** @param {Result} result */
export const detailOf = (result) => data.cases[result.case];

export const sweptKeys = Object.keys(results[0].swept ?? {});

/**
 * @param {Result} result
 * @param {string} key
 */
export function sweptText(result, key) {
  const value = result.swept?.[key];
  return typeof value === "string" ? value : JSON.stringify(value);
}

/** @param {Result} chosen */
export const variantOf = (chosen) =>
  results.filter((r) => sweptKeys.every((key) => sweptText(r, key) === sweptText(chosen, key)));

/**
 * The cases that differ from one in their method alone.
 * @param {Result} chosen
 */
export const peersOf = (chosen) =>
  variantOf(chosen).filter((r) => r.budget === chosen.budget && r.noise_variance === chosen.noise_variance);

/** Among the nodes that the maps show. */
export const indexOfPosition = new Map(data.positions.map((position, i) => [position, i]));

/** @param {{ id: string, name?: string }} node */
export const nodeTitle = ({ id, name }) => (name ? `${id}: ${name}` : id);
/** @param {number} index */
export const titleAt = (index) => nodeTitle({ id: data.ids[index], name: data.names?.[index] });

const kBases = {
  cross_validated: "on unseen data, cross-validated",
  hidden_stations: "judged by hiding stations",
  prior: "under the prior",
  assumed: "for an assumed smooth field, with no unit",
};

/**
 * Where the error to plan with holds, and what it rests on.
 * @param {Result} result
 */
export const planningBasis = (result) =>
  [
    exists(result.target_rmse) && "at the targets",
    data.over_area && "at places with no sensor",
    kBases[result.planning_basis],
    result.network && "with the network's losses",
  ]
    .filter(Boolean)
    .join(", ");

/** @param {Errors} errors */
export function planningInterval({ planning_interval: ends }) {
  return ends && ends[0] < ends[1] ? `${short(ends[0])} to ${short(ends[1])}` : null;
}

/** @type {Column<Errors>[]} */
export const realErrorColumns = [
  { heading: "RMSE to plan with", cell: (errors) => errors.planning_rmse },
  { heading: "90% interval", cell: planningInterval },
  { heading: "replay RMSE", cell: (errors) => errors.replay?.rmse },
];
