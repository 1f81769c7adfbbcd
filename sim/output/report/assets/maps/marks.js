// A design's sites as marks on a map.

import { palette } from "../draw/figure.js";
import { clipped, exists, sentences, short } from "../draw/format.js";
import { data, nodeTitle } from "../study.js";
import { placeOf } from "./geometry.js";

/** @param {Detail} detail */
export const newSites = (detail) => detail.sites.filter((site) => !site.existing);
/** @param {Detail} detail */
export const newFirst = (detail) => newSites(detail).concat(detail.sites.filter((site) => site.existing));

/** @param {Site} site */
function siteTip(site) {
  const loss = exists(site.rmse_if_lost)
    ? `RMSE if lost: ${short(site.rmse_if_lost)}`
    : data.has_prior && `error added if lost: ${short(site.loss)}`;
  return sentences([nodeTitle(site), `${site.readings} reading(s)${site.existing ? ", existing" : ""}`, loss], "\n");
}

/**
 * @param {Detail} detail
 * @param {{ hollow?: boolean, named?: boolean }} style
 * @returns {Mark[]}
 */
export function siteMarks(detail, { hollow = false, named = false } = {}) {
  const most = d3.max(detail.sites, (site) => site.readings) ?? 1;
  const added = newSites(detail).length;
  return newFirst(detail)
    .reverse()
    .map((site) => {
      const alike = site.existing ? detail.sites.length - added : added;
      const growth = 1 + (3 * (site.readings - 1)) / Math.max(4, most - 1);
      return {
        place: placeOf(site),
        position: site.position,
        symbol: site.existing ? d3.symbolSquare : d3.symbolCircle,
        size: (hollow && !site.existing ? 2 : 1) * (alike > 60 ? 28 : 75) * growth,
        fill: hollow ? "none" : palette[site.existing ? 0 : 1],
        stroke: hollow && !(data.grows && site.existing) ? palette[1] : "#fff",
        tip: siteTip(site),
        label: named && alike <= (site.existing ? 20 : 60) ? clipped(site.name || site.id, 26) : undefined,
      };
    });
}

/**
 * @param {Detail} detail
 * @returns {Mark[]}
 */
export const nextMarks = (detail) =>
  detail.next.map((site, k) => ({
    place: placeOf(site),
    position: site.position,
    symbol: d3.symbolCross,
    size: 55,
    fill: palette[2],
    stroke: "none",
    tip: `${nodeTitle(site)}\nnext site ${k + 1}\n${exists(site.rmse) ? `RMSE with it: ${short(site.rmse)}` : `error removed: ${short(site.gain)}`}`,
  }));
