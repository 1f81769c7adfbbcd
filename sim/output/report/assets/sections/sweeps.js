// Curves against each key of the scenario's sweep.

import { lineChart } from "../draw/lines.js";
import { row } from "../draw/page.js";
import { methods, results, squaredUnit, sweptKeys, sweptText, unit, variantOf } from "../study.js";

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
 * @returns {{ title: string, yName: string, of: (result: Result) => Maybe }[]}
 */
const measuresFor = (chosen) => [
  { title: "Error to plan with", yName: `RMSE (${unit})`, of: (r) => r.planning_rmse },
  {
    title: "Simulated error",
    yName: `error (${squaredUnit})`,
    of: (r) => (chosen.network ? r.simulated?.error : null),
  },
  { title: "Delivery", yName: "share of readings delivered", of: (r) => r.network?.delivered_share },
  { title: "Lifetime", yName: "rounds", of: (r) => r.network?.lifetime_rounds },
  { title: "Latency", yName: "mean latency (s)", of: (r) => r.network?.latency_seconds.mean },
];

/**
 * @param {Parent} parent
 * @param {Result} chosen
 */
export function drawSweeps(parent, chosen) {
  if (sweptKeys.length === 0) return;
  parent.append("h2").text("The sweep");
  // Values that are no numbers make poor curves, and need none if they are lines of another key's.
  const keys = sweptKeys.some((key) => isNumeric(key) && showsAll(key)) ? sweptKeys.filter(isNumeric) : sweptKeys;
  for (const key of keys) {
    const lines = linesAlong(key, chosen);
    const labels = isNumeric(key) ? null : [...new Set(results.map((r) => sweptText(r, key)))];
    const x = (/** @type {Result} */ r) => (labels ? labels.indexOf(sweptText(r, key)) : Number(r.swept?.[key]));
    const caption = sweptKeys.length > 1 && !showsAll(key) ? `At ${settingBeside(key, chosen)}.` : "";
    const charts = row(parent);
    for (const { title, yName, of } of measuresFor(chosen)) {
      lineChart(charts, {
        title: `${title} against ${key}`,
        caption,
        xName: key,
        yName,
        series: lines.map(([name, cases]) => ({ name, points: cases.map((r) => ({ x: x(r), y: of(r) })) })),
        labels,
      });
    }
  }
}
