// The page's data, and its text, tables and tooltips. Users' text only ever goes through text(), never into markup.

import { exists, short } from "./format.js";

/** @returns {unknown} */
export const pageData = () => JSON.parse(d3.select("#data").text());

/**
 * @param {Parent} parent
 * @param {string} text
 */
export const note = (parent, text) => parent.append("p").attr("class", "note").text(text);

/**
 * A grid of figures.
 * @param {Parent} parent
 */
export const row = (parent, columns = 2) => parent.append("div").attr("class", columns === 3 ? "row three" : "row");

/** @param {string} text */
function showTip(text) {
  const tip = d3.select("#tip").text(text).attr("hidden", null);
  const { offsetWidth } = /** @type {HTMLElement} */ (tip.node());
  const left = Math.max(0, Math.min(d3.event.clientX + 14, window.innerWidth - offsetWidth - 8));
  tip.style("left", `${left}px`).style("top", `${d3.event.clientY + 14}px`);
}

export function hideTip() {
  d3.select("#tip").attr("hidden", "");
}

/**
 * @template Item
 * @param {d3.Selection<any, Item, any, any>} selection
 * @param {(item: Item) => string} text
 */
export function withTip(selection, text) {
  return selection.on("mousemove", (item) => showTip(text(item))).on("mouseleave", hideTip);
}

/**
 * A column with no value in any row is left out. Returns the rows.
 * @template Row
 * @param {Parent} parent
 * @param {Column<Row>[]} columns
 * @param {Row[]} rows
 */
export function table(parent, columns, rows) {
  const used = columns.filter(({ cell }) => rows.some((item) => exists(cell(item))));
  const element = parent.append("div").attr("class", "scroll").append("table");
  const headings = element.append("thead").append("tr");
  const lines = element.append("tbody").selectAll("tr").data(rows).join("tr");
  for (const { heading, cell, isText = false } of used) {
    headings.append("th").classed("text", isText).text(heading);
    lines
      .append("td")
      .classed("text", isText)
      .text((item) => {
        const value = cell(item);
        return typeof value === "string" ? value : short(value);
      });
  }
  return lines;
}

/**
 * Lets rows be chosen by a click, or from the keyboard.
 * @template Row
 * @param {d3.Selection<any, Row, any, any>} lines
 * @param {(row: Row) => void} choose
 */
export function makeChoices(lines, choose) {
  lines
    .classed("choice", true)
    .attr("tabindex", 0)
    .on("click", (item) => choose(item))
    .on("keydown", (item) => d3.event.key === "Enter" && choose(item));
}
