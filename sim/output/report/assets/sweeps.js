// Curves against each key of the scenario's sweep.

const sweptKeys = Object.keys(data.summary.results[0].swept || {});
const valueText = (value) => (typeof value === "string" ? value : JSON.stringify(value));
const sweptText = (result, key) => valueText(result.swept[key]);

// The cases that differ from the chosen one in this key and their method alone. A budget or a noise
// may follow from the key.
function casesAlong(key, chosen) {
  const place = (r) => variantOf(r).filter((other) => other.method === r.method).indexOf(r);
  return results.filter((r) => sweptKeys.every((other) => other === key || sweptText(r, other) === sweptText(chosen, other)))
    .filter((r) => place(r) === place(chosen));
}

function drawSweptKeys(parent, chosen) {
  if (sweptKeys.length === 0) return;
  parent.append("h2").text("The sweep");
  const simulated = Boolean(chosen.simulated && chosen.network);
  const measures = [
    simulated ? { title: "Simulated error", yName: `error (${squared})`, of: part("simulated", "error") }
      : { title: "Expected RMSE", yName: `RMSE (${unit})`, of: (r) => r.expected_rmse },
    { title: "Unseen RMSE", yName: `RMSE (${unit})`, of: part("cross_validated", "rmse") },
    { title: "Delivery", yName: "share of readings delivered", of: part("network", "delivered_share") },
    { title: "Lifetime", yName: "rounds", of: part("network", "lifetime_rounds") },
    { title: "Latency", yName: "mean latency (s)", of: (r) => r.network && r.network.latency_seconds.mean },
  ];
  for (const key of sweptKeys) {
    const cases = casesAlong(key, chosen);
    const labels = cases.every((r) => typeof r.swept[key] === "number") ? null : [...new Set(cases.map((r) => sweptText(r, key)))];
    const x = (r) => (labels ? labels.indexOf(sweptText(r, key)) : r.swept[key]);
    const fixed = sweptKeys.filter((other) => other !== key).map((other) => `${other} ${sweptText(chosen, other)}`);
    const row = parent.append("div").attr("class", "row");
    for (const { title, yName, of } of measures) {
      const series = methods.map((name) => ({ name, points: cases.filter((r) => r.method === name).map((r) => [x(r), of(r)]) }));
      lineChart(row, { title: `${title} against ${key}`, caption: fixed.length > 0 ? `At ${fixed.join(", ")}.` : "", xName: key, yName, series, labels });
    }
  }
}
