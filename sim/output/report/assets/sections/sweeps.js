// Curves against each key of the scenario's sweep.

import { lineChart } from "../draw/lines.js";
import { row } from "../draw/page.js";
import { results, squaredUnit, sweptKeys, sweptText, unit, variantOf } from "../study.js";
import { linesByMethod } from "./cases.js";

/**
 * The cases that differ from the chosen one in this key and their method alone. A budget or a noise may follow from the key.
 * @param {string} key
 * @param {Result} chosen
 */
function casesAlong(key, chosen) {
  const place = (/** @type {Result} */ r) =>
    variantOf(r)
      .filter((other) => other.method === r.method)
      .indexOf(r);
  return results
    .filter((r) => sweptKeys.every((other) => other === key || sweptText(r, other) === sweptText(chosen, other)))
    .filter((r) => place(r) === place(chosen));
}

/**
 * @param {Result} chosen
 * @returns {{ title: string, yName: string, of: (result: Result) => Maybe }[]}
 */
const measuresFor = (chosen) => [
  chosen.simulated && chosen.network
    ? { title: "Simulated error", yName: `error (${squaredUnit})`, of: (r) => r.simulated?.error }
    : { title: "Expected RMSE", yName: `RMSE (${unit})`, of: (r) => r.expected_rmse },
  { title: "Unseen RMSE", yName: `RMSE (${unit})`, of: (r) => r.cross_validated?.rmse },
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
  for (const key of sweptKeys) {
    const cases = casesAlong(key, chosen);
    const labels = cases.every((r) => typeof r.swept?.[key] === "number")
      ? null
      : [...new Set(cases.map((r) => sweptText(r, key)))];
    const x = (/** @type {Result} */ r) => (labels ? labels.indexOf(sweptText(r, key)) : Number(r.swept?.[key]));
    const fixed = sweptKeys.filter((other) => other !== key).map((other) => `${other} ${sweptText(chosen, other)}`);
    const caption = fixed.length > 0 ? `At ${fixed.join(", ")}.` : "";
    const charts = row(parent);
    for (const { title, yName, of } of measuresFor(chosen)) {
      lineChart(charts, {
        title: `${title} against ${key}`,
        caption,
        xName: key,
        yName,
        series: linesByMethod(cases, x, of),
        labels,
      });
    }
  }
}
