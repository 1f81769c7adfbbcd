// Curves against each key of the scenario's sweep.

import { short } from "../draw/format.js";
import { row } from "../draw/page.js";
import { methods, results, data, sweptKeys, sweptText, variantOf } from "../study.js";
import { drawDecibelSwitch, figureName, mainFigure, meanChart, meanPoint } from "./means.js";

const kMostLines = 8;

/** @param {string} key */
const isNumeric = (key) => results.every((r) => typeof r.swept?.[key] === "number");

/**
 * The values of the other swept keys.
 * @param {string} key
 * @param {Result} result
 */
const settingBeside = (key, result) =>
  sweptKeys
    .filter((other) => other !== key)
    .map((other) => `${other} ${sweptText(result, other)}`)
    .join(", ");

/**
 * The sentence that says which variant a chart is of; empty without a sweep.
 * @param {Result} result
 */
export const variantCaption = (result) => (sweptKeys.length > 0 ? `At ${settingBeside("", result)}.` : "");

/**
 * Whether a chart has room for a line for each method and setting.
 * @param {string} key
 */
const showsAll = (key) => methods.length * new Set(results.map((r) => settingBeside(key, r))).size <= kMostLines;

/**
 * The cases that have the chosen one's budget and noise, which may follow from the key, by the name of their line.
 * @param {string} key
 * @param {Result} chosen
 */
function linesAlong(key, chosen) {
  const place = (/** @type {Result} */ r) =>
    variantOf(r)
      .filter((other) => other.method === r.method)
      .indexOf(r);
  const cases = results.filter((r) => place(r) === place(chosen));
  const crossed = sweptKeys.length > 1 && showsAll(key);
  const shown = cases.filter((r) => crossed || settingBeside(key, r) === settingBeside(key, chosen));
  const name = (/** @type {Result} */ r) =>
    crossed ? (methods.length > 1 ? `${r.method}, ` : "") + settingBeside(key, r) : r.method;
  return [...d3.group(shown, name)];
}

/**
 * @param {Result} chosen
 * @returns {{ title: string, figure: import("./means.js").Figure, shown?: unknown }[]}
 */
const measuresFor = (chosen) => [
  { title: figureName(mainFigure(chosen)), figure: mainFigure(chosen), shown: !data.placement && !chosen.network },
  { title: "Error to plan with", figure: "planning_rmse" },
  { title: "Simulated error", figure: "simulated_error", shown: Boolean(chosen.network) },
  { title: "Delivery", figure: "delivered_share" },
  { title: "Lifetime", figure: "lifetime_rounds" },
  { title: "Latency", figure: "latency_seconds" },
];

/**
 * @param {Parent} parent
 * @param {Result} chosen
 * @param {(result: Result) => void} choose
 */
export function drawSweeps(parent, chosen, choose) {
  if (sweptKeys.length === 0) return;
  parent.append("h2").text("The sweep");
  drawDecibelSwitch(parent, () => choose(chosen));
  // Values that are no numbers make poor curves, and need none if they are lines of another key's.
  const keys = sweptKeys.some((key) => isNumeric(key) && showsAll(key)) ? sweptKeys.filter(isNumeric) : sweptKeys;
  for (const key of keys) {
    const lines = linesAlong(key, chosen);
    const labels = isNumeric(key) ? null : [...new Set(results.map((r) => sweptText(r, key)))];
    const x = (/** @type {Result} */ r) => (labels ? labels.indexOf(sweptText(r, key)) : Number(r.swept?.[key]));
    const fixed = [
      sweptKeys.length > 1 && !showsAll(key) && settingBeside(key, chosen),
      variantOf(chosen).some((r) => r.budget !== chosen.budget) && `budget ${short(chosen.budget)}`,
      variantOf(chosen).some((r) => r.mean.noise !== chosen.mean.noise) && `noise ${short(chosen.mean.noise)}`,
    ].filter(Boolean);
    const caption = fixed.length > 0 ? `At ${fixed.join(", ")}.` : "";
    const charts = row(parent);
    for (const { title, figure, shown = true } of measuresFor(chosen)) {
      if (!shown) continue;
      meanChart(charts, figure, {
        title: `${title} against ${key}`,
        caption,
        xName: key,
        series: lines.map(([name, cases]) => ({ name, points: cases.map((r) => meanPoint(r, figure, x(r))) })),
        labels,
      });
    }
  }
}
