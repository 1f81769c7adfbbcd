"""The map of a design, in matplotlib."""

import json
import textwrap
from functools import partial
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from . import InputError, _native
from ._columns import Array

_LETTERS_PER_INCH = 13
_MAX_LABELS = 30
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1))


def _draw_outlines(ax: Axes, outlines: dict[str, Any]) -> None:
    def lines(layer: str) -> list[Array]:
        return [outlines["step"] * np.cumsum(np.reshape(moves, (-1, 2)), axis=0) for moves in outlines[layer]]

    ax.set_facecolor("#d3e5f3")
    # A lake's ring runs the other way round than its land's, which makes it a hole.
    rings = [Path(np.vstack([ring, ring[:1]]), closed=True) for ring in lines("land")]
    if rings:
        ax.add_artist(PathPatch(Path.make_compound_path(*rings), facecolor="#faf8f2", linewidth=0, zorder=0))
    for layer, colour in (("provinces", "#c9c4b8"), ("countries", "#8d8676")):
        ax.add_collection(LineCollection(lines(layer), colors=colour, linewidths=0.7, zorder=0.5), autolim=False)


def _prepare_globe(ax: Axes, places: Array) -> float:
    """Returns the longitude from which the map's own run."""
    background = json.loads(_native.map_background(places.tolist()))
    if background["outlines"]:
        _draw_outlines(ax, background["outlines"])
    ax.set(xlabel="longitude (degrees)", ylabel="latitude (degrees)")
    ax.set_aspect(1 / max(0.1, np.cos(np.radians((places[:, 1].min() + places[:, 1].max()) / 2))))
    ax.xaxis.set_major_formatter(lambda lon, _: f"{(lon + 180) % 360 - 180:.8g}")
    return float(background["cut"])


def _label(ax: Axes, sites: pd.DataFrame, places: Array) -> None:
    """A name goes to the side of its site where it covers least of the other sites and names, and stays on the map."""
    names = sites["name"].fillna(sites["node"]) if "name" in sites else sites["node"]
    radius = 4 * ax.figure.dpi / 72
    taken = [Bbox([centre - radius, centre + radius]) for centre in ax.transData.transform(places)]

    def shared(box: Bbox, other: Bbox) -> float:
        both = Bbox.intersection(box, other)
        return 0 if both is None else both.width * both.height

    def move(label: Annotation, side: tuple[int, int]) -> int:
        """Returns the pixels that the label then covers, or has outside the map."""
        across, up = side
        label.set(position=(6 * across, 6 * up), ha=("center", "left", "right")[across], va=("center", "bottom", "top")[up])
        box = label.get_window_extent()
        return round(sum(shared(box, other) for other in taken) + shared(box, box) - shared(box, ax.bbox))

    for name, place in zip(names, places, strict=True):
        label = ax.annotate(name, tuple(place), xytext=(0, 0), textcoords="offset points", fontsize=8, parse_math=False)
        move(label, min(_SIDES, key=partial(move, label)))
        taken.append(label.get_window_extent())


def plot_sites(nodes: pd.DataFrame, sites: pd.DataFrame, title: str, ax: Axes | None) -> Axes:
    x, y = ("lon", "lat") if "lon" in nodes else ("x", "y")
    if x not in nodes:
        raise InputError("the nodes have no coordinates to draw; the report lays them out by their graph")
    if ax is None:
        ax = plt.subplots(figsize=(7, 6), layout="constrained")[1]
        ax.set_adjustable("datalim")
    if x == "lon":
        cut = _prepare_globe(ax, nodes[[x, y]].to_numpy())
        nodes, sites = (frame.assign(lon=cut + (frame["lon"] - cut) % 360) for frame in (nodes, sites))
    else:
        ax.set(xlabel=x, ylabel=y, aspect="equal")
    existing = sites["existing"].astype(bool)
    ax.scatter(nodes[x], nodes[y], s=min(12, max(1, 6000 / len(nodes))), color="#a9b2bf", label="not chosen")
    if existing.any():
        ax.scatter(sites[existing][x], sites[existing][y], s=18, marker="s", color="#0072b2", label="existing")
    added = sites[~existing]
    ax.scatter(added[x], added[y], s=55, color="#d55e00", edgecolor="white", label="chosen")
    ax.margins(0.08)
    ax.apply_aspect()
    if len(added) <= _MAX_LABELS:
        _label(ax, added, added[[x, y]].to_numpy())
    letters = round(_LETTERS_PER_INCH * ax.bbox.width / ax.figure.dpi)
    ax.set_title(textwrap.fill(title, max(30, letters)), loc="left", fontsize=10, parse_math=False)
    ax.legend(fontsize=8)
    return ax
