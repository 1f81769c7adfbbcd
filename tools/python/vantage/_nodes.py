"""The arguments of place and fill, with an id for each row and column in memory that has none."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from . import InputError
from ._arguments import Arguments, Settings, flags_of, is_path, is_several
from ._calls import call
from ._columns import id_text, numbers_of, texts_of
from ._graphs import graph_tables, implied_settings, is_graph
from ._tables import Table, has_row_numbers, is_bare, is_counting, is_labelled, matrix_of


def _is_array(data: Any) -> bool:
    return not (data is None or is_path(data) or is_labelled(data) or is_several(data))


def _read(arguments: Arguments) -> tuple[list[str], list[str]]:
    """The nodes' ids, and the account. The study itself gives the warnings."""
    return call(lambda native: native.read(arguments.request()), warns=False)


def _read_nodes(flags: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    """From the points or the edges alone."""
    about_nodes = ("input.", "graph.points", "graph.edges")
    nodes = Arguments("place")
    nodes.add_flags({name: value for name, value in flags.items() if flags_of("place")[name].key.startswith(about_nodes)})
    return _read(nodes)


def _wide_ids(arguments: Arguments) -> list[str]:
    """The ids of the history's columns, if it is one wide table in memory."""
    history = arguments.sources.get("<history>")
    return history.header[1:] if isinstance(history, Table) and history.wide else []


def _lacks_ids(flags: Mapping[str, Any]) -> bool:
    """Whether only their index of whole numbers could name the points."""
    points = flags["points"]
    if not has_row_numbers(points) or is_bare(points) or len(points.columns) < 2 or "id" in points.columns:
        return False
    return any("nodes numbered from 1" in note for note in _read_nodes({**flags, "edges": None})[1])


def _points_for(history: Any, flags: Mapping[str, Any]) -> Any:
    """Nodes that have no ids are numbered as Python numbers their rows or columns, and not from 1 as in a file."""
    points = flags["points"]
    if _lacks_ids(flags):
        from_zero = history is None or _is_array(history) or "0" in map(str, getattr(history, "columns", []))
        return points.rename_axis("id") if from_zero or not is_counting(points.index) else points
    if points is not None or flags.get("edges") is not None:
        return points
    for name, data in (("history", history), ("covariance", flags.get("covariance"))):
        if is_bare(data):
            return pd.DataFrame({"id": list(data.columns)})
        if _is_array(data):
            return pd.DataFrame({"id": range(matrix_of(data, name).shape[1])})
    return None


def _listed_ids(flags: Mapping[str, Any]) -> list[str]:
    """Those of the points or the edges, in their order; none if neither is given."""
    points = flags["points"]
    if isinstance(points, pd.DataFrame) and list(points.columns) == ["id"]:
        return texts_of(points["id"])
    return [] if points is None and flags.get("edges") is None else _read_nodes(flags)[0]


def _ids_of_columns(count: int, history: Any, flags: Mapping[str, Any], arguments: Arguments) -> Sequence[str]:
    """Of an array of readings: those of the history's columns, or of the nodes if it is an array too."""
    if history is not None and not _is_array(history):
        ids = _wide_ids(arguments)
        if len(ids) != count:
            raise InputError("replay: an array needs a history that is an array or a DataFrame with the same columns")
    elif not (ids := _listed_ids(flags)):
        raise InputError("replay: an array needs points, to say which stations its columns are; or give a DataFrame")
    if len(ids) != count:
        raise InputError(f"the array of readings has {count} columns, and there are {len(ids)} nodes; it needs one for each")
    return ids


def _by_node(name: str, given: Any, flags: Mapping[str, Any], arguments: Arguments) -> "pd.Series[float]":
    """Labelled numbers are by id. Others are in the order of the points, or else of the history's columns."""
    if flags.get("attributes") is not None:
        raise InputError(f"{name}: with attributes, put these numbers in a column of those, and give its name")
    if hasattr(given, "to_series") and not isinstance(given, pd.Index):
        given = given.to_series()
    if np.ndim(list(given.values()) if isinstance(given, Mapping) else given) != 1:
        raise InputError(f"{name}: expected the name of a column, or one number for each node")
    series = pd.Series(given)
    if (values := numbers_of(series)) is None or np.any(values < 0):
        raise InputError(f"{name}: expected numbers of 0 or more")
    points = flags["points"]
    of_points = isinstance(points, pd.DataFrame) and series.index.equals(points.index)
    if isinstance(given, Mapping) or not (of_points or is_counting(series.index)):
        return pd.Series(values, [id_text(node) for node in series.index])
    ids = _listed_ids(flags) or _wide_ids(arguments)
    if not ids:
        raise InputError(f"{name}: nothing gives the order of an array here; give a dictionary or a Series by id")
    if len(ids) != len(values):
        raise InputError(f"{name}: the array has {len(values)} numbers, and there are {len(ids)} nodes; it needs one for each")
    return pd.Series(values, ids)


def _take_numbers_by_node(flags: dict[str, Any]) -> dict[str, Any]:
    """A list of noise variances gives a case for each, so only a dictionary or a Series of them is by node."""
    is_by_node = {
        "cost": not (flags.get("cost") is None or is_path(flags["cost"])),
        "noise": isinstance(flags.get("noise"), Mapping | pd.Series),
    }
    return {name: flags.pop(name) for name, holds in is_by_node.items() if holds}


def _attribute_table(columns: Mapping[str, "pd.Series[float]"]) -> pd.DataFrame:
    first, *others = (pd.DataFrame({"id": series.index, name: series.to_numpy()}) for name, series in columns.items())
    return first.merge(others[0], how="outer", on="id") if others else first


def _refuse_levels_as_stations(history: Any, arguments: Arguments) -> None:
    """In a wide table, a level of the index that is no part of a date would pass for a column of readings."""
    frames = [part for part in (history if isinstance(history, list | tuple) else [history]) if isinstance(part, pd.DataFrame)]
    levels = {str(name) for frame in frames if frame.index.nlevels > 1 for name in frame.index.to_frame().columns}
    if levels and (taken := sorted(levels & set(_read(arguments)[0]))):
        raise InputError(f"history: the index has a level {taken[0]!r} that is neither a time nor a station; drop it")


def place_arguments(flags: dict[str, Any], settings: Settings | None, command: str = "place") -> Arguments:
    tables = {name: flags.pop(name, None) for name in ("history", "replay")}
    by_node = _take_numbers_by_node(flags)
    history = tables["history"]
    graph = flags.pop("edges") if is_graph(flags.get("edges")) else None
    if graph is None or flags["points"] is not None:
        flags["points"] = _points_for(history, flags)
    if graph is not None:
        nodes, flags["edges"] = graph_tables(graph, _listed_ids(flags))
        flags["points"] = nodes if flags["points"] is None else flags["points"]
        flags["edge_values"] = flags.get("edge_values") or "weight"
    arguments = Arguments(command)
    arguments.add_flags(flags)
    for name, data in tables.items():
        if data is not None:
            paths = arguments.readings(name, data, lambda count: _ids_of_columns(count, history, flags, arguments))
            arguments.add_flags({name: paths})
    if by_node:
        columns = {name: _by_node(name, given, flags, arguments) for name, given in by_node.items()}
        arguments.add_flags({"attributes": _attribute_table(columns), **{name: name for name in columns}})
    arguments.add_settings(implied_settings(graph))
    arguments.add_settings(settings)
    _refuse_levels_as_stations(history, arguments)
    return arguments


def fill_arguments(readings: Any, flags: dict[str, Any], settings: Settings | None) -> tuple[Arguments, list[str]]:
    """With the paths of the readings, unless those are the history."""
    if readings is None:
        raise InputError("readings: expected a table, and found None")
    if (history := flags["history"]) is None:
        return place_arguments(flags | {"history": readings}, settings, "fill"), []
    arguments = place_arguments(flags, settings, "fill")
    return arguments, list(
        arguments.readings("readings", readings, lambda count: _ids_of_columns(count, history, flags, arguments))
    )
