// Curves of the cases' means: over the draws of a method that rounds, and over the replicates.

import { inDecibels } from "../draw/decibels.js";
import { exists, sentences, short } from "../draw/format.js";
import { lineChart } from "../draw/lines.js";
import { data, replicates, results, squaredUnit, unit } from "../study.js";

/** Each figure's name and unit, and for an error the factor on its logarithm in dB. */
const kFigures = {
  error: { name: "error", unit: squaredUnit, factor: 10 },
  true_error: { name: "true error", unit: squaredUnit, factor: 10 },
  simulated_error: { name: "simulated error", unit: squaredUnit, factor: 10 },
  nmse: { name: "NMSE", unit: "no unit", factor: 10 },
  true_nmse: { name: "true NMSE", unit: "no unit", factor: 10 },
  planning_rmse: { name: "RMSE", unit, factor: 20 },
  delivered_share: { name: "share of readings delivered", unit: "", factor: 0 },
  lifetime_rounds: { name: "lifetime", unit: "rounds", factor: 0 },
  latency_seconds: { name: "mean latency", unit: "s", factor: 0 },
};

/** @typedef {keyof typeof kFigures} Figure */

let decibels = data.decibels;

/**
 * @param {Parent} parent
 * @param {() => void} redraw
 */
export function drawDecibelSwitch(parent, redraw) {
  const label = parent.append("p").append("label");
  label
    .append("input")
    .attr("type", "checkbox")
    .property("checked", decibels)
    .on("change", () => {
      decibels = !decibels;
      redraw();
    });
  label.append("span").text(" Errors in dB");
}

/**
 * The figure by which methods are compared on a model signal.
 * @param {Result} result
 * @returns {Figure}
 */
export const mainFigure = (result) =>
  /** @type {Figure[]} */ (["true_nmse", "nmse"]).find((figure) => exists(result.mean[figure])) ?? "error";

/** @param {Figure} figure */
export const figureName = (figure) => kFigures[figure].name.replace(/^./, (letter) => letter.toUpperCase());

/**
 * With one standard error to either side, if there are replicates.
 * @param {Result} result
 * @param {string} figure
 * @param {number} x
 */
export function meanPoint({ mean }, figure, x) {
  const [y, error] = [mean[figure], mean[`${figure}_stderr`]];
  return exists(y) && exists(error) ? { x, y, low: y - error, high: y + error } : { x, y };
}

/**
 * @param {Result} result
 * @param {string} figure
 */
export function meanText({ mean }, figure) {
  const error = mean[`${figure}_stderr`];
  return exists(error) ? `${short(mean[figure])} ± ${d3.format(".2~r")(error)}` : mean[figure];
}

/**
 * @param {Parent} parent
 * @param {Figure} figure
 * @param {{ title: string, caption?: string, xName: string, series: Line[], labels?: string[] | null }} options
 */
export function meanChart(parent, figure, { caption, series, ...options }) {
  const { name, unit: own, factor } = kFigures[figure];
  const ofOneDraw = figure === "simulated_error" || factor === 0;
  lineChart(parent, {
    ...options,
    caption: sentences([
      caption,
      results.some((r) => r.over_draws) &&
        `For methods that round at random, ${ofOneDraw ? "the first draw" : "the mean over the draws"}.`,
      replicates > 1 && `Means over ${short(replicates)} replicates, with bars of one standard error.`,
    ]),
    ...(decibels && factor > 0 ? inDecibels(series, name, factor) : { series, yName: own ? `${name} (${own})` : name }),
  });
}
