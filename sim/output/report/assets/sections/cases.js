// All cases side by side.

import { exists, percent, short } from "../draw/format.js";
import { lineChart } from "../draw/lines.js";
import { makeChoices, note, row, table } from "../draw/page.js";
import {
  data,
  detailOf,
  hasDetail,
  methods,
  peersOf,
  planningBasis,
  realErrorColumns,
  results,
  squaredUnit,
  summary,
  sweptKeys,
  sweptText,
  unit,
  variantOf,
} from "../study.js";

/**
 * @param {Result[]} cases
 * @param {(result: Result) => number} x
 * @param {(result: Result) => Maybe} y
 * @returns {Line[]}
 */
const linesByMethod = (cases, x, y) =>
  methods.map((name, style) => ({
    name,
    style,
    points: cases.filter((r) => r.method === name).map((r) => ({ x: x(r), y: y(r) })),
  }));

/**
 * @param {Parent} parent
 * @param {Result} chosen
 */
function drawAgainstNoise(parent, chosen) {
  const cases = variantOf(chosen).filter((r) => r.budget === chosen.budget);
  if (cases.length === peersOf(chosen).length) return;
  const normalised = exists(chosen.expected_nmse);
  lineChart(parent, {
    title: `${normalised ? "NMSE" : "Error"} against noise, budget ${short(chosen.budget)}`,
    caption: "For methods that round at random, the mean over the draws.",
    xName: `noise variance (${unit}²)`,
    yName: normalised ? "NMSE (no unit)" : `error (${squaredUnit})`,
    series: linesByMethod(
      cases,
      (r) => Number(r.noise_variance),
      (r) => (r.over_draws ?? r)[normalised ? "expected_nmse" : "expected_error"],
    ),
  });
}

/**
 * @param {Parent} parent
 * @param {Result} chosen
 */
function drawAgainstBudget(parent, chosen) {
  const names = {
    title: "Error against budget",
    xName: data.priced ? "budget (cost units)" : "budget (readings)",
    yName: `RMSE (${unit})`,
  };
  const cases = variantOf(chosen).filter((r) => r.noise_variance === chosen.noise_variance);
  const { next } = detailOf(chosen);
  if (cases.length > peersOf(chosen).length) {
    const lines = linesByMethod(
      cases,
      (r) => r.budget,
      (r) => r.planning_rmse,
    );
    const replays = linesByMethod(
      cases,
      (r) => r.budget,
      (r) => r.replay?.rmse,
    );
    const caption = `The error to plan with, ${planningBasis(chosen)}.`;
    lineChart(parent, {
      ...names,
      caption,
      series: lines.flatMap((line, k) => [line, { ...replays[k], name: "… on the replay", dashed: true }]),
    });
  } else if (!chosen.error_curve && next.length > 0 && chosen.determined && !exists(chosen.target_rmse)) {
    let [cost, error] = [chosen.cost, chosen.expected_error];
    const points = [{ cost: 0, gain: 0 }, ...next].map((site) => {
      [cost, error] = [cost + site.cost, Math.max(0, error - site.gain)];
      return { x: cost, y: Math.sqrt(error / summary.graph.nodes) };
    });
    lineChart(parent, {
      ...names,
      caption: "Under the prior, as the next sites are added.",
      logX: false,
      series: [{ name: chosen.method, points }],
    });
  }
}

/** @type {Column<Result>[]} */
const columns = [
  { heading: "case", cell: (r) => r.case },
  { heading: "method", cell: (r) => r.method, isText: true },
  ...sweptKeys.map((key) => ({ heading: key, cell: (/** @type {Result} */ r) => sweptText(r, key), isText: true })),
  { heading: "budget", cell: (r) => r.budget },
  { heading: "noise", cell: (r) => r.noise_variance },
  { heading: "sites", cell: (r) => r.sites },
  { heading: "error", cell: (r) => (r.determined ? r.expected_error : "undetermined") },
  {
    heading: "simulated",
    cell: ({ simulated }) => simulated && `${short(simulated.error)} ± ${short(simulated.error_stderr)}`,
  },
  { heading: "NMSE", cell: (r) => r.expected_nmse },
  { heading: "the prior's own RMSE", cell: (r) => r.expected_rmse },
  ...realErrorColumns,
  { heading: "log det", cell: (r) => r.logdet },
  { heading: data.objective, cell: (r) => (r.criterion === "E" ? r.objective : null) },
  { heading: "entropy", cell: (r) => r.entropy },
  { heading: "efficiency", cell: (r) => (!data.has_prior ? null : r.optimal ? "optimal" : percent(r.efficiency)) },
  { heading: "cut-off", cell: (r) => r.cutoff },
  { heading: "alignment bound", cell: (r) => r.alignment_bound },
  { heading: "delivered", cell: ({ network }) => network && percent(network.delivered_share) },
  { heading: "lifetime", cell: (r) => r.network?.lifetime_rounds },
];

/**
 * @param {Parent} parent
 * @param {Result} chosen
 * @param {(result: Result) => void} choose
 */
export function drawCases(parent, chosen, choose) {
  parent.append("h2").text("All cases");
  if (data.case_count > results.length)
    note(parent, `The first ${results.length}; summary.json has all ${data.case_count}.`);
  const charts = row(parent);
  drawAgainstNoise(charts, chosen);
  drawAgainstBudget(charts, chosen);
  makeChoices(
    table(parent, columns, results)
      .classed("current", (r) => r === chosen)
      .filter(hasDetail),
    choose,
  );
}
