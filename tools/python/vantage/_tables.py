"""Arrays, DataFrames and xarray objects as the text of a table, which vantage then reads as it reads a file."""

import numbers
import re
from collections.abc import Sequence
from typing import Any, TypeGuard

import numpy as np
import numpy.typing as npt
import pandas as pd

from . import InputError
from ._calls import call
from ._xarray import is_xarray, long_frame

Array = npt.NDArray[np.float64]
_LARGEST_EXACT = 2**53


def is_labelled(data: object) -> bool:
    return isinstance(data, pd.DataFrame | pd.Series) or is_xarray(data)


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


def row_labels(count: int) -> list[str]:
    return [f"row {k}" for k in range(count)]


def timeless(matrix: Array, ids: Sequence[str]) -> pd.DataFrame:
    """Readings whose rows are in order of time. Numbers would let a season be learned whose phase later rows do not tell."""
    return pd.DataFrame(matrix, pd.Index(row_labels(len(matrix)), name="time"), list(ids))


def places_of(coordinates: Any, name: str, ids: Sequence[str] | None = None) -> pd.DataFrame:
    matrix = matrix_of(coordinates, name)
    if matrix.shape[1] not in (2, 3):
        raise InputError(f"{name}: expected a row for each node, with x and y or x, y and z, and found shape {matrix.shape}")
    frame = pd.DataFrame(matrix, columns=list("xyz"[: matrix.shape[1]]))
    return frame.set_axis(pd.Index(ids or range(len(frame)), name="id"))


def dated(index: "pd.Index[Any]") -> "pd.Index[Any]":
    """Periods as their starts."""
    return index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index


def frame_of(data: Any, name: str, readings: bool) -> pd.DataFrame:
    """An index goes in as columns, unless it only numbers the rows."""
    if is_xarray(data):
        if readings:
            return long_frame(data, name)
        data = data.to_pandas() if getattr(data, "ndim", 1) == 2 else data.to_dataframe()
    frame: pd.DataFrame = data.to_frame(data.name or "value") if isinstance(data, pd.Series) else data
    if frame.columns.nlevels > 1:
        raise InputError(f"{name}: the columns have {frame.columns.nlevels} levels; stack() them into a long table")
    frame = frame.set_axis(index := dated(frame.index))
    if index.nlevels > len(set(index.names)) and any(index.names):
        raise InputError(f"{name}: levels of the index have the same name; give each its own, such as year and month")
    if index.nlevels == 1 and index.name is None:
        if pd.api.types.is_integer_dtype(index):
            return frame.reset_index(drop=True)
        frame = frame.rename_axis("time" if isinstance(index, pd.DatetimeIndex) else "" if readings else "id")
    repeated = [level for level in frame.index.names if level in frame.columns and level != ""]
    return pd.concat([frame.index.to_frame(index=False).drop(columns=repeated), frame.reset_index(drop=True)], axis="columns")


def has_row_numbers(data: object) -> TypeGuard[pd.DataFrame]:
    return isinstance(data, pd.DataFrame) and data.index.name is None and pd.api.types.is_integer_dtype(data.index)


def is_counting(labels: "pd.Index[Any]") -> bool:
    return labels.equals(pd.RangeIndex(len(labels)))


def is_bare(data: object) -> TypeGuard[pd.DataFrame]:
    """Whether a DataFrame has only the numbers that pandas gives an array's rows and columns."""
    return has_row_numbers(data) and all(isinstance(label, numbers.Integral) for label in data.columns)


def texts_of(column: Any) -> list[str]:
    """Of a Series or an Index; empty where a value is missing."""
    if isinstance(column, pd.MultiIndex):
        return ["_".join(map(str, levels)) for levels in column]
    texts = column.astype(str).tolist()
    return ["" if gap else text for text, gap in zip(texts, pd.isna(column).tolist(), strict=True)]


def id_text(item: object) -> str:
    """pandas makes floats of whole numbers once a column has a gap."""
    return str(int(item)) if isinstance(item, float | np.floating) and float(item).is_integer() else str(item)


def id_key(text: str) -> str:
    """The same for an id and for the number that pandas reads it as."""
    return re.sub(r"^0*(\d+)(\.0)?$", r"\1", text)


def table_text(frame: pd.DataFrame) -> bytes:
    def is_number(c: int, kind: Any) -> bool:
        if pd.api.types.is_integer_dtype(kind):
            return not (frame.iloc[:, c].abs() > _LARGEST_EXACT).any()
        return bool(pd.api.types.is_float_dtype(kind))

    numeric = np.array([is_number(c, kind) for c, kind in enumerate(frame.dtypes)], dtype=bool)
    texts = {c: texts_of(frame.iloc[:, c]) for c in range(len(numeric)) if not numeric[c]}
    values = frame.iloc[:, numeric].to_numpy(dtype=np.float64, na_value=np.nan)
    return call(lambda native: native.table(texts_of(frame.columns), texts, values))
