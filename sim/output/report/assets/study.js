// A run's data, and what several sections derive from it.

import { exists } from "./draw/format.js";
import { pageData } from "./draw/page.js";

export const data = /** @type {Report} */ (pageData());
export const { summary } = data;
export const { results } = summary;
export const methods = [...new Set(results.map((result) => result.method))];
export const hasSeveral = data.variables.length > 1;

/** Without coordinates it takes a prior's patterns, or all the edges, to lay the nodes out. */
export const hasLayout = data.has_prior || data.space !== "none" || exists(data.edges);

/** @param {Variable} variable */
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

/** @type {Column<Errors>[]} */
export const realErrorColumns = [
  { heading: "unseen RMSE", cell: (errors) => (data.grows ? null : errors.cross_validated?.rmse) },
  { heading: "with no station", cell: (errors) => errors.no_history_rmse },
  { heading: "replay RMSE", cell: (errors) => errors.replay?.rmse },
];
