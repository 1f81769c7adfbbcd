"""The arguments of place, with an id for each row and column in memory that has none."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from . import InputError, _native
from ._arguments import Arguments, Settings, Source, is_path
from ._calls import call
from ._tables import has_row_numbers, is_bare, is_counting, is_labelled, matrix_of, texts_of


def _is_array(data: Source) -> bool:
    listed = isinstance(data, list | tuple) and all(is_path(part) or is_labelled(part) for part in data)
    return not (data is None or is_path(data) or is_labelled(data) or listed)


def _read(arguments: Arguments) -> tuple[list[str], list[str]]:
    """The nodes' ids, and the account. The study itself gives the warnings."""
    return call(lambda native: native.read([*arguments.words(), b"--check"], arguments.files), warns=False)


def _read_nodes(flags: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    """From the points or the edges alone."""
    about_nodes = ("input.", "graph.points", "graph.edges")
    names = {flag[2:].replace("-", "_") for flag, (key, _) in _native.flag_table("place").items() if key.startswith(about_nodes)}
    nodes = Arguments("place")
    nodes.add_flags({name: value for name, value in flags.items() if name in names | {"columns"}})
    return _read(nodes)


def _lacks_ids(flags: Mapping[str, Any]) -> bool:
    """Whether only their index of whole numbers could name the points."""
    points = flags["points"]
    if not has_row_numbers(points) or is_bare(points) or len(points.columns) < 2 or "id" in points.columns:
        return False
    return any("nodes numbered from 1" in note for note in _read_nodes({**flags, "edges": None})[1])


def _points_for(history: Source, flags: Mapping[str, Any]) -> Source:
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


def _ids_of_columns(count: int, history: Source, flags: Mapping[str, Any]) -> Sequence[str]:
    """Of an array of readings: those of the history's columns, or of the nodes if it is an array too."""
    points = flags["points"]
    if history is not None and not _is_array(history):
        ids = texts_of(history.select_dtypes("number").columns) if isinstance(history, pd.DataFrame) else []
        if len(ids) != count:
            raise InputError("replay: an array needs a history that is an array or a DataFrame with the same columns")
    elif isinstance(points, pd.DataFrame) and list(points.columns) == ["id"]:
        ids = texts_of(points["id"])
    elif points is None and flags.get("edges") is None:
        raise InputError("replay: an array needs points, to say which stations its columns are; or give a DataFrame")
    else:
        ids = _read_nodes(flags)[0]
    if len(ids) != count:
        raise InputError(f"the array of readings has {count} columns, and there are {len(ids)} nodes; it needs one for each")
    return ids


def _refuse_levels_as_stations(history: Source, arguments: Arguments) -> None:
    """In a wide table, a level of the index that is no part of a date would pass for a column of readings."""
    frames = [part for part in (history if isinstance(history, list | tuple) else [history]) if isinstance(part, pd.DataFrame)]
    levels = {str(name) for frame in frames if frame.index.nlevels > 1 for name in frame.index.to_frame().columns}
    if levels and (taken := sorted(levels & set(_read(arguments)[0]))):
        raise InputError(f"history: the index has a level {taken[0]!r} that is neither a time nor a station; drop it")


def place_arguments(flags: dict[str, Any], settings: Settings | None) -> Arguments:
    tables = {name: flags.pop(name) for name in ("history", "replay")}
    history = tables["history"]
    flags["points"] = _points_for(history, flags)
    arguments = Arguments("place")
    arguments.add_flags(flags)
    for name, data in tables.items():
        if data is not None:
            arguments.add_flags({name: arguments.readings(name, data, lambda count: _ids_of_columns(count, history, flags))})
    arguments.add_settings(settings)
    _refuse_levels_as_stations(history, arguments)
    return arguments
