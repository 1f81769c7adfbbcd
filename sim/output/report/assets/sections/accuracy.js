// Maps of the uncertainty that is left, and of one row rebuilt.

import { row } from "../draw/page.js";
import { colourScale } from "../maps/colours.js";
import { nodeMap } from "../maps/map.js";
import { siteMarks } from "../maps/marks.js";
import { data, hasLayout, hasSeveral, unitOf } from "../study.js";

/**
 * @param {Parent} parent
 * @param {Detail} detail
 */
export function drawAccuracy(parent, detail) {
  if (!detail.maps[0].deviations || !hasLayout) return;
  parent.append("h2").text("How wrong, and where");
  const marks = siteMarks(detail, { hollow: true });
  const small = Boolean(detail.maps[0].replayed);
  const maps = row(parent, small ? 3 : 2);
  data.variables.forEach((variable, v) => {
    const { deviations = [], replayed } = detail.maps[v];
    // Beside a network that grows, the stations' zeros would leave one colour for all the rest.
    const spread = data.grows ? deviations.filter((value) => value > 0) : deviations;
    const shading = {
      name: `standard deviation (${unitOf(variable)})`,
      values: deviations,
      colour: colourScale(spread),
    };
    nodeMap(maps, {
      title: `${hasSeveral ? `${variable.name}: ` : ""}Remaining uncertainty`,
      caption: "Rings mark the sites.",
      shading,
      marks,
      small,
    });
    const { truth } = variable;
    if (!replayed || !truth) return;
    const shared = { name: `value (${unitOf(variable)})`, colour: colourScale(truth.values.concat(replayed)) };
    nodeMap(maps, {
      title: `Truth at ${truth.time}`,
      caption: "The replay's last fullest row.",
      shading: { ...shared, values: truth.values },
      small,
    });
    nodeMap(maps, {
      title: "Reconstruction",
      caption: "From the ringed sites alone.",
      shading: { ...shared, values: replayed },
      marks,
      small,
    });
  });
}
