// Where the nodes lie on a map.

import { exists } from "../draw/format.js";
import { data, indexOfPosition } from "../study.js";

/**
 * `stretch` is the length of a unit of x in those of y.
 * @typedef {{ places: Place[], place: (place: Place) => Place, stretch: number, xName: string, yName: string }} Geometry
 */

/**
 * Without coordinates, two eigenvectors place the nodes, evened out by rank. Springs then relax a graph that is shown whole.
 * @returns {Geometry}
 */
function layout() {
  const sorted = [0, 1].map((d) => data.places.map((place) => place[d]).sort(d3.ascending));
  const side = 25 * Math.sqrt(data.places.length);
  const place = (/** @type {Place} */ at) =>
    /** @type {Place} */ (at.map((value, d) => (side * d3.bisectLeft(sorted[d], value)) / data.places.length));
  const plain = {
    places: data.places.map(place),
    place,
    stretch: 1,
    xName: "layout (no unit)",
    yName: "layout (no unit)",
  };
  if (!data.edges) return plain;
  const nodes = plain.places.map(([x, y], i) => ({ x: x + Math.cos(i), y: y + Math.sin(i) }));
  const links = data.edges.map(([from, to]) => ({
    source: indexOfPosition.get(from) ?? 0,
    target: indexOfPosition.get(to) ?? 0,
  }));
  d3.forceSimulation(nodes)
    .force("link", d3.forceLink(links))
    .force(
      "charge",
      d3
        .forceManyBody()
        .theta(1.2)
        .distanceMax(side / 3),
    )
    .alphaDecay(0.04)
    .stop()
    .tick(nodes.length > 1000 ? 60 : 150);
  return { ...plain, places: nodes.map(({ x, y }) => [x, y]) };
}

/**
 * @param {number} cut the longitude from which the map's own run
 * @returns {Geometry}
 */
function globe(cut) {
  const place = (/** @type {Place} */ [lon, lat]) => /** @type {Place} */ ([cut + ((lon - cut + 720) % 360), lat]);
  const [south = 0, north = 0] = d3.extent(data.places, ([, lat]) => lat);
  const stretch = Math.max(0.1, Math.cos(((south + north) * Math.PI) / 360));
  return { places: data.places.map(place), place, stretch, xName: "longitude (degrees)", yName: "latitude (degrees)" };
}

/** @type {Geometry} */
const plane = {
  places: data.places,
  place: (at) => at,
  stretch: 1,
  xName: "x (input units)",
  yName: "y (input units)",
};

export const geometry = data.space === "none" ? layout() : data.background ? globe(data.background.cut) : plane;

/**
 * Null if it is not known.
 * @param {{ position: number, place?: Place | null }} node
 */
export function placeOf({ position, place }) {
  const index = indexOfPosition.get(position);
  if (exists(index)) return geometry.places[index];
  return place ? geometry.place(place) : null;
}

/**
 * Scales that show every place, with one scale of distance on both axes.
 * @param {Place[]} places
 * @param {Box} box
 */
export function mapScales(places, box) {
  const [west = 0, east = 0] = d3.extent(places, ([x]) => x);
  const [south = 0, north = 0] = d3.extent(places, ([, y]) => y);
  const [width, height] = [box.right - box.left, box.bottom - box.top];
  const perPixel = 1.1 * (Math.max(((east - west) * geometry.stretch) / width, (north - south) / height) || 1 / height);
  const [across, up] = [(perPixel * width) / geometry.stretch, perPixel * height];
  return {
    x: d3
      .scaleLinear()
      .domain([(west + east - across) / 2, (west + east + across) / 2])
      .range([box.left, box.right]),
    y: d3
      .scaleLinear()
      .domain([(south + north - up) / 2, (south + north + up) / 2])
      .range([box.bottom, box.top]),
  };
}
