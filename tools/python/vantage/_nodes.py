"""The arguments of place, with an id for each row and column in memory that has none."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from . import InputError
from ._arguments import Arguments, Settings, flags_of, is_path, is_several
from ._calls import call
from ._columns import id_text, numbers_of, texts_of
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


def _cost_table(cost: Any, flags: Mapping[str, Any], arguments: Arguments) -> pd.DataFrame:
    """Labelled costs are by id. Others are in the order of the points, or else of the history's columns."""
    if flags.get("attributes") is not None:
        raise InputError("cost: with attributes, put the costs in a column of those, and give its name")
    if hasattr(cost, "to_series") and not isinstance(cost, pd.Index):
        cost = cost.to_series()
    if np.ndim(list(cost.values()) if isinstance(cost, Mapping) else cost) != 1:
        raise InputError("cost: expected the name of a column, or one number for each node")
    costs = pd.Series(cost)
    if (values := numbers_of(costs)) is None:
        raise InputError("cost: expected numbers")
    points = flags["points"]
    of_points = isinstance(points, pd.DataFrame) and costs.index.equals(points.index)
    if isinstance(cost, Mapping) or not (of_points or is_counting(costs.index)):
        return pd.DataFrame({"id": [id_text(node) for node in costs.index], "cost": values})
    ids = _listed_ids(flags) or _wide_ids(arguments)
    if not ids:
        raise InputError("cost: nothing gives the order of an array here; give a dictionary or a Series by id")
    if len(ids) != len(values):
        raise InputError(f"cost: the array has {len(values)} numbers, and there are {len(ids)} nodes; it needs one for each")
    return pd.DataFrame({"id": ids, "cost": values})


def _refuse_levels_as_stations(history: Any, arguments: Arguments) -> None:
    """In a wide table, a level of the index that is no part of a date would pass for a column of readings."""
    frames = [part for part in (history if isinstance(history, list | tuple) else [history]) if isinstance(part, pd.DataFrame)]
    levels = {str(name) for frame in frames if frame.index.nlevels > 1 for name in frame.index.to_frame().columns}
    if levels and (taken := sorted(levels & set(_read(arguments)[0]))):
        raise InputError(f"history: the index has a level {taken[0]!r} that is neither a time nor a station; drop it")


def place_arguments(flags: dict[str, Any], settings: Settings | None) -> Arguments:
    tables = {name: flags.pop(name, None) for name in ("history", "replay")}
    cost = None if is_path(flags.get("cost")) else flags.pop("cost", None)
    history = tables["history"]
    flags["points"] = _points_for(history, flags)
    arguments = Arguments("place")
    arguments.add_flags(flags)
    for name, data in tables.items():
        if data is not None:
            paths = arguments.readings(name, data, lambda count: _ids_of_columns(count, history, flags, arguments))
            arguments.add_flags({name: paths})
    if cost is not None:
        arguments.add_flags({"attributes": _cost_table(cost, flags, arguments), "cost": "cost"})
    arguments.add_settings(settings)
    _refuse_levels_as_stations(history, arguments)
    return arguments
