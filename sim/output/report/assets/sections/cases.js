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
  planningInterval,
  replicates,
  results,
  summary,
  sweptKeys,
  sweptText,
  unit,
  variantOf,
} from "../study.js";
import { drawDecibelSwitch, figureName, mainFigure, meanChart, meanPoint, meanText } from "./means.js";
import { variantCaption } from "./sweeps.js";

/**
 * @param {Result[]} cases
 * @param {(result: Result) => number} x
 * @param {string} figure
 * @returns {Line[]}
 */
const linesByMethod = (cases, x, figure) =>
  methods.map((name, style) => ({
    name,
    style,
    points: cases.filter((r) => r.method === name).map((r) => meanPoint(r, figure, x(r))),
  }));

/**
 * @param {Parent} parent
 * @param {Result} chosen
 */
function drawAgainstNoise(parent, chosen) {
  const cases = variantOf(chosen).filter((r) => r.budget === chosen.budget);
  if (cases.length === peersOf(chosen).length) return;
  const figure = mainFigure(chosen);
  meanChart(parent, figure, {
    title: `${figureName(figure)} against noise, budget ${short(chosen.budget)}`,
    caption: variantCaption(chosen),
    xName: `noise variance (${unit}²)`,
    series: linesByMethod(cases, (r) => Number(r.mean.noise), figure),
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
  };
  const cases = variantOf(chosen).filter((r) => r.noise_variance === chosen.noise_variance);
  const { next } = detailOf(chosen);
  if (cases.length > peersOf(chosen).length) {
    const [lines, replays] = ["planning_rmse", "replay_rmse"].map((name) =>
      linesByMethod(cases, (r) => r.budget, name),
    );
    if (!data.placement) {
      const figure = mainFigure(chosen);
      meanChart(parent, figure, {
        ...names,
        title: `${figureName(figure)} against budget`,
        caption: variantCaption(chosen),
        series: linesByMethod(cases, (r) => r.budget, figure),
      });
    }
    meanChart(parent, "planning_rmse", {
      ...names,
      caption: `The error to plan with, ${planningBasis(chosen)}. ${variantCaption(chosen)}`.trim(),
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
      caption: `Under the prior, as the next sites are added${replicates > 1 ? ", in the first replicate" : ""}.`,
      yName: `RMSE (${unit})`,
      logX: false,
      series: [{ name: chosen.method, points }],
    });
  }
}

/**
 * A figure that has no mean is left out of a row of means.
 * @param {Result} result
 * @param {Maybe | string} value
 */
const ofOneDesign = (result, value) => (replicates > 1 || result.over_draws ? null : value);

/** @type {Column<Result>[]} */
const columns = [
  { heading: "case", cell: (r) => r.case },
  { heading: "method", cell: (r) => r.method, isText: true },
  ...sweptKeys.map((key) => ({ heading: key, cell: (/** @type {Result} */ r) => sweptText(r, key), isText: true })),
  { heading: "budget", cell: (r) => r.budget },
  { heading: "noise", cell: (r) => r.mean.noise },
  { heading: "sites", cell: (r) => ofOneDesign(r, r.sites) },
  { heading: "error", cell: (r) => meanText(r, "error") ?? "undetermined" },
  { heading: "true error", cell: (r) => meanText(r, "true_error") },
  {
    heading: "first draw",
    cell: (r) => (r.over_draws && replicates === 1 ? (r.true_error ?? r.expected_error) : null),
  },
  {
    heading: "simulated",
    cell: (r) =>
      replicates > 1
        ? meanText(r, "simulated_error")
        : r.simulated && `${short(r.simulated.error)} ± ${short(r.simulated.error_stderr)}`,
  },
  { heading: "NMSE", cell: (r) => meanText(r, "nmse") },
  { heading: "true NMSE", cell: (r) => meanText(r, "true_nmse") },
  { heading: "the prior's own RMSE", cell: (r) => meanText(r, "rmse") },
  { heading: "RMSE to plan with", cell: (r) => meanText(r, "planning_rmse") },
  { heading: "90% interval", cell: (r) => ofOneDesign(r, planningInterval(r)) },
  { heading: "replay RMSE", cell: (r) => meanText(r, "replay_rmse") },
  { heading: "log det", cell: (r) => (r.criterion === "D" ? meanText(r, "objective") : ofOneDesign(r, r.logdet)) },
  { heading: data.objective, cell: (r) => (r.criterion === "E" ? meanText(r, "objective") : null) },
  { heading: "entropy", cell: (r) => r.entropy },
  {
    heading: "efficiency",
    cell: (r) =>
      !data.has_prior || replicates > 1
        ? null
        : r.optimal && !r.over_draws
          ? "optimal"
          : percent((r.over_draws ?? r).efficiency),
  },
  { heading: "cut-off", cell: (r) => r.cutoff },
  { heading: "alignment bound", cell: (r) => r.alignment_bound },
  { heading: "delivered", cell: (r) => r.network && percent(r.mean.delivered_share) },
  { heading: "lifetime", cell: (r) => meanText(r, "lifetime_rounds") },
];

/**
 * @param {Parent} parent
 * @param {Result} chosen
 * @param {(result: Result) => void} choose
 */
export function drawCases(parent, chosen, choose) {
  parent.append("h2").text("All cases");
  if (data.case_count > results.length)
    note(parent, `The first ${results.length}; results.csv has all ${data.case_count}.`);
  if (data.case_count > methods.length) drawDecibelSwitch(parent, () => choose(chosen));
  const charts = row(parent);
  drawAgainstNoise(charts, chosen);
  drawAgainstBudget(charts, chosen);
  if (results.some((r) => r.over_draws))
    note(
      parent,
      "A method that rounds shows its mean over the draws. The first draw is mapped, simulated and replayed.",
    );
  if (replicates > 1) note(parent, `Means over ${short(replicates)} replicates, with their standard errors.`);
  makeChoices(
    table(parent, columns, results)
      .classed("current", (r) => r === chosen)
      .filter(hasDetail),
    choose,
  );
}
