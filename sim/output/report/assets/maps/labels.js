// The sites' names on a map.

import { kLetterWidth } from "../draw/figure.js";

/**
 * @param {Box} a
 * @param {Box} b
 */
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

/**
 * Puts each label on the first side of its point on which it covers no other, and no point. One that fits nowhere is
 * left out, until the map is zoomed.
 * @param {Parent} group
 * @param {{ text?: string, x: number, y: number }[]} points
 * @param {Box} frame
 */
export function drawLabels(group, points, frame) {
  const taken = points.map(({ x, y }) => ({ left: x - 5, right: x + 5, top: y - 5, bottom: y + 5 }));
  const placed = points.flatMap(({ text, x, y }) => {
    if (!text) return [];
    const width = kLetterWidth * text.length;
    const corners = [
      [x + 7, y - 6],
      [x - 7 - width, y - 6],
      [x - width / 2, y - 19],
      [x - width / 2, y + 7],
      [x + 4, y - 18],
      [x + 4, y + 6],
      [x - 4 - width, y - 18],
      [x - 4 - width, y + 6],
    ];
    const free = corners
      .map(([left, top]) => ({ left, top, right: left + width, bottom: top + 12 }))
      .find(
        (box) =>
          box.left >= frame.left &&
          box.right <= frame.right &&
          box.top >= frame.top &&
          box.bottom <= frame.bottom &&
          !taken.some((other) => overlap(box, other)),
      );
    if (!free) return [];
    taken.push(free);
    const anchor = free.left > x ? "start" : free.right < x ? "end" : "middle";
    return [{ text, anchor, x: { start: free.left, end: free.right, middle: x }[anchor], y: free.top + 10 }];
  });
  group
    .attr("font-size", 11)
    .attr("stroke", "#fff")
    .attr("stroke-width", 2.5)
    .attr("paint-order", "stroke")
    .attr("pointer-events", "none")
    .selectAll("text")
    .data(placed)
    .join("text")
    .attr("x", (label) => label.x)
    .attr("y", (label) => label.y)
    .attr("text-anchor", (label) => label.anchor)
    .text((label) => label.text);
}
