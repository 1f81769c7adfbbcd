"""Readings in memory: wide ones as a matrix with its times and ids, and any others as typed columns."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from . import _native
from ._columns import Array, dates_of, is_whole, numbers_of, texts_of
from ._tables import Table, as_frame, has_row_numbers, is_bare, is_labelled, matrix_of, table_of, with_index_columns
from ._xarray import CfArrays, cf_arrays, is_xarray

_TIME_ROLES = ("time", "year", "month", "day", "day_of_year", "hour")


def row_labels(count: int) -> list[str]:
    return [f"row {k}" for k in range(count)]


def wide_table(matrix: Array, ids: Sequence[str], times: "pd.Index[Any] | None" = None) -> Table:
    """Rows with no times get labels. Numbers would let a season be learned whose phase later rows do not tell."""
    if times is None:
        return Table(["", *ids], np.array(matrix, order="C"), {0: row_labels(len(matrix))}, wide=True)
    first = table_of(times.to_frame(index=False))
    header = ["" if times.name is None else str(times.name), *ids]
    return replace(first, header=header, numbers=np.hstack([first.numbers, matrix]), wide=True)


def holds_dates(column: Any) -> bool:
    """Typed as dates, or written as text."""
    return dates_of(column) is not None or 0 < len(column) == _native.count_dates(texts_of(column))


def _is_numeric(frame: pd.DataFrame) -> list[bool]:
    return [kind.kind in "fiu" or numbers_of(frame.iloc[:, c]) is not None for c, kind in enumerate(frame.dtypes)]


def _has_stations_in_rows(frame: pd.DataFrame) -> bool:
    if holds_dates(frame.index) or _native.columns_named([str(frame.index.name)], _TIME_ROLES):
        return False
    headers = texts_of(frame.columns)
    years = 0 if has_row_numbers(frame) else sum(bool(re.fullmatch(r"(1[7-9]|2[01])\d\d", header)) for header in headers)
    return _native.count_dates(headers) + years > 1 or bool(_native.columns_named([str(frame.index.name)], ["station", "name"]))


def _has_key_column(frame: pd.DataFrame, roles: Sequence[str]) -> bool:
    """Whether a column both has the name of a role and holds what ids and times do: whole numbers, or numbers in order."""
    for c in _native.columns_named(texts_of(frame.columns), roles):
        values = frame.iloc[:, c].to_numpy(dtype=np.float64, na_value=np.nan)
        if not np.isnan(values).any() and (is_whole(values) or (has_row_numbers(frame) and np.all(np.diff(values) >= 0))):
            return True
    return False


def _as_wide(frame: pd.DataFrame, name: str) -> Table | None:
    """A frame is wide if it has numbers alone beside its times, and a row for each time."""
    if frame.index.nlevels > 1 or frame.empty:
        return None
    roles = ["station", *_TIME_ROLES] if has_row_numbers(frame) else ["station"]
    others = [c for c, numeric in enumerate(_is_numeric(frame)) if not numeric]
    if has_row_numbers(frame) and len(others) == 1 and frame.shape[1] > 1 and holds_dates(times := frame.iloc[:, others[0]]):
        frame = frame.iloc[:, np.arange(frame.shape[1]) != others[0]].set_axis(pd.Index(times))
    elif others:
        return None
    elif not has_row_numbers(frame) and not holds_dates(frame.index) and dates_of(frame.columns) is not None:
        frame = frame.T
    repeats_times = not has_row_numbers(frame) and 3 * frame.index.duplicated().sum() > len(frame)
    if repeats_times or _has_stations_in_rows(frame) or _has_key_column(frame, roles):
        return None
    return wide_table(matrix_of(frame, name), texts_of(frame.columns), None if has_row_numbers(frame) else frame.index)


def readings_source(data: Any, name: str, ids_of_columns: Callable[[int], Sequence[str]]) -> Table | CfArrays:
    """`ids_of_columns` names so many columns of an array."""
    if isinstance(data, Table):
        return data
    if is_xarray(data):
        return cf_arrays(data)
    if not is_labelled(data):
        matrix = matrix_of(data, name)
        return wide_table(matrix, ids_of_columns(matrix.shape[1]))
    if is_bare(data):
        return wide_table(matrix_of(data, name), texts_of(data.columns))
    if isinstance(data, pd.Series) and data.index.nlevels == 1 and not holds_dates(data.index):
        row = data.to_frame().T  # the stations' readings at one time
        return wide_table(matrix_of(row, name), texts_of(data.index), row.index if holds_dates(row.index) else None)
    frame = as_frame(data, name)
    return _as_wide(frame, name) or table_of(with_index_columns(frame, name, unnamed=""))
