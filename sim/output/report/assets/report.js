// The page of a run: the answer first, then the cases side by side, then how the method saw the graph.

import { exists, sentences, short } from "./draw/format.js";
import { hideTip, note } from "./draw/page.js";
import { drawAccuracy } from "./sections/accuracy.js";
import { drawAnswer } from "./sections/answer.js";
import { drawCases } from "./sections/cases.js";
import { drawMethod } from "./sections/method.js";
import { drawNetwork } from "./sections/network.js";
import { drawSweeps } from "./sections/sweeps.js";
import { data, detailOf, hasDetail, replicates, results, summary, sweptKeys, sweptText } from "./study.js";

/** @param {Result} result */
function caseName(result) {
  const swept = sweptKeys.map((key) => `${key} ${sweptText(result, key)}`);
  const noise = exists(result.noise_variance) ? short(result.noise_variance) : "per node";
  return [`${result.case}: ${result.method}`, ...swept, `budget ${short(result.budget)}`, `noise ${noise}`].join(", ");
}

function subtitle() {
  const { graph, spectrum, prior } = summary;
  return sentences([
    prior
      ? `${short(graph.nodes)} places, with ${short(prior.rows)} rows of history from ${data.read.first} to ${data.read.last}.`
      : `${short(graph.nodes)} nodes and ${short(graph.edges)} edges.`,
    spectrum && `A band of ${spectrum.width} eigenvectors.`,
    replicates > 1 && `Means are over ${short(replicates)} replicates; a design and its maps are of the first.`,
    data.positions.length < graph.nodes && `Maps show ${short(data.positions.length)} of them.`,
  ]);
}

/** @param {Parent} parent */
function drawReading(parent) {
  if (data.read.notes.length === 0) return;
  parent.append("h2").text("What was read");
  parent
    .append("ul")
    .attr("class", "account")
    .selectAll("li")
    .data(data.read.notes)
    .join("li")
    .text((text) => text);
}

const page = d3.select("main");
const mapped = results.filter(hasDetail);
document.title = `${data.title}: vantage`;
page.append("h1").text(data.title);
note(page, subtitle());
const chooser = page
  .append("p")
  .property("hidden", mapped.length < 2)
  .append("label")
  .text("Case ")
  .append("select");
chooser
  .selectAll("option")
  .data(mapped)
  .join("option")
  .attr("value", (result) => result.case)
  .text(caseName);
const body = page.append("div");
/** @type {Result | undefined} */
let shown;

/** @param {Result} result */
function show(result) {
  chooser.property("value", result.case);
  hideTip();
  const scrolled = window.scrollY;
  body.selectAll("*").remove();
  // With replicates, the means are the result.
  if (replicates > 1) {
    drawSweeps(body, result, show);
    drawCases(body, result, show);
    body.append("h2").text("The first replicate");
  }
  drawAnswer(body, result);
  if (replicates === 1) drawSweeps(body, result, show);
  drawAccuracy(body, detailOf(result));
  drawNetwork(body, result);
  drawReading(body);
  if (replicates === 1) drawCases(body, result, show);
  drawMethod(body, result);
  if (result === shown) window.scrollTo(0, scrolled);
  shown = result;
}

chooser.on("change", () => show(mapped[chooser.property("selectedIndex")]));
const recommended = mapped.filter((result) => data.recommended.includes(result.method));
const favoured = recommended.length > 0 ? recommended : mapped;
show(favoured[Math.floor(favoured.length / 2)]);
