"""Arrays and DataFrames as tables of typed columns."""

import csv
import numbers
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeGuard

import numpy as np
import pandas as pd

from . import InputError, _native
from ._columns import Array, date_arrays, dates_of, is_whole, numbers_of, texts_of
from ._xarray import is_xarray

_TIME_HEADERS = ("time", "date", "timestamp", "datetime")


@dataclass(frozen=True, eq=False)
class Table:
    """A copy of the user's values. `texts` and `dates` have some columns by their places, and `numbers` the others."""

    header: list[str]
    numbers: Array
    texts: dict[int, list[str]] = field(default_factory=dict)
    dates: dict[int, pd.DatetimeIndex] = field(default_factory=dict)
    wide: bool = False
    """The first column holds times, and every other the readings of the station in its header."""

    suffix = ".csv"

    def native(self, name: str) -> _native.Source:
        dates = {c: date_arrays(column) for c, column in self.dates.items()}
        return _native.table_source(name, self.header, self.numbers, self.texts, dates, self.wide)

    def fingerprint(self) -> list[bytes]:
        dates = [array.tobytes() for column in self.dates.values() for array in date_arrays(column)]
        return [repr((self.header, self.texts)).encode(), self.numbers.tobytes(), *dates]

    def file(self) -> bytes:
        """For `Study.save`."""
        columns: dict[int, Any] = {**self.texts, **self.dates}
        places = [c for c in range(len(self.header)) if c not in columns]
        for c, values in zip(places, self.numbers.T, strict=True):
            columns[c] = pd.array(values, dtype="Int64") if is_whole(values) else values
        header = list(self.header)
        if self.wide and (not header[0] or header[0] in header[1:]):
            header[0] = next((name for name in _TIME_HEADERS if name not in header), "")
        frame = pd.DataFrame(dict(sorted(columns.items())))
        return frame.to_csv(index=False, header=header if any(header) else False, quoting=csv.QUOTE_NONNUMERIC).encode()


def table_of(frame: pd.DataFrame) -> Table:
    """Of its columns, without its index."""
    values, texts, dates = [], {}, {}
    for c, (_, column) in enumerate(frame.items()):
        if (found := numbers_of(column)) is not None:
            values.append(found)
        elif (times := dates_of(column)) is not None:
            dates[c] = times.copy(deep=True)
        else:
            texts[c] = texts_of(column)
    return Table(texts_of(frame.columns), np.column_stack(values) if values else np.empty((len(frame), 0)), texts, dates)


def is_labelled(data: object) -> bool:
    return isinstance(data, pd.DataFrame | pd.Series | Table) or is_xarray(data)


def refuse_other_frames(data: object, name: str) -> None:
    """Those of Polars or Arrow would pass for arrays, and lose their labels."""
    if hasattr(data, "columns") and not is_labelled(data):
        raise InputError(f"{name}: expected a DataFrame of pandas, and found one of {type(data).__module__}; use to_pandas()")


def matrix_of(data: Any, name: str) -> Array:
    """With NaN for what is masked or missing."""
    refuse_other_frames(data, name)
    try:
        if np.iscomplexobj(data):
            raise TypeError("Complex data not supported")
        if isinstance(data, pd.DataFrame):
            data = data.to_numpy(dtype=np.float64, na_value=np.nan)
        matrix: Array = np.ma.filled(np.ma.asarray(data, dtype=np.float64), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: expected a dense array of numbers, and found a {type(data).__name__}: {error}") from None
    if matrix.ndim != 2 or matrix.size == 0:
        raise InputError(f"{name}: expected an array with rows and columns, and found one of shape {matrix.shape}")
    return np.asarray(matrix)


def places_of(coordinates: Any, name: str, ids: Sequence[str] | None = None) -> pd.DataFrame:
    matrix = matrix_of(coordinates, name)
    if matrix.shape[1] not in (2, 3):
        raise InputError(f"{name}: expected a row for each node, with x and y or x, y and z, and found shape {matrix.shape}")
    frame = pd.DataFrame(matrix, columns=list("xyz"[: matrix.shape[1]]))
    return frame.set_axis(pd.Index(ids or range(len(frame)), name="id"))


def as_frame(data: Any, name: str) -> pd.DataFrame:
    if is_xarray(data):
        data = data.to_pandas() if getattr(data, "ndim", 1) == 2 else data.to_dataframe()
    frame: pd.DataFrame = data.to_frame(data.name or "value") if isinstance(data, pd.Series) else data
    if frame.columns.nlevels > 1:
        raise InputError(f"{name}: the columns have {frame.columns.nlevels} levels; stack() them into a long table")
    return frame


def with_index_columns(frame: pd.DataFrame, name: str, unnamed: str = "id") -> pd.DataFrame:
    """The index as the first columns, unless it only numbers the rows. `unnamed` heads one that has no name and no dates."""
    index = frame.index
    if index.nlevels > len(set(index.names)) and any(index.names):
        raise InputError(f"{name}: levels of the index have the same name; give each its own, such as year and month")
    if has_row_numbers(frame):
        return frame
    if index.nlevels == 1 and index.name is None:
        frame = frame.rename_axis(unnamed if dates_of(index) is None else "time")
    repeated = [level for level in frame.index.names if level in frame.columns and level != ""]
    return pd.concat([frame.index.to_frame(index=False).drop(columns=repeated), frame.reset_index(drop=True)], axis="columns")


def has_row_numbers(data: object) -> bool:
    return isinstance(data, pd.DataFrame) and data.index.name is None and pd.api.types.is_integer_dtype(data.index)


def is_counting(labels: "pd.Index[Any]") -> bool:
    return labels.equals(pd.RangeIndex(len(labels)))


def is_bare(data: object) -> TypeGuard[pd.DataFrame]:
    """Whether a DataFrame has only the numbers that pandas gives an array's rows and columns."""
    return (
        isinstance(data, pd.DataFrame)
        and has_row_numbers(data)
        and all(isinstance(label, numbers.Integral) for label in data.columns)
    )
