"""The values of one column or index of pandas, as numbers, dates or text."""

import contextlib
import re
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

Array = npt.NDArray[np.float64]
_MAX_EXACT = 2**53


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


def is_whole(values: Array) -> bool:
    return bool(np.all(np.isnan(values) | ((values == np.floor(values)) & (np.abs(values) <= _MAX_EXACT))))


def _without_categories(column: Any) -> Any:
    return pd.Index(column.to_numpy()) if isinstance(column.dtype, pd.CategoricalDtype) else column


def dates_of(column: Any) -> pd.DatetimeIndex | None:
    """Timestamps, dates, or the starts of periods. None for any other values."""
    column = _without_categories(column)
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind == "period":
        return pd.PeriodIndex(column).to_timestamp()
    if kind in ("date", "datetime", "datetime64"):
        with contextlib.suppress(ValueError):
            return pd.DatetimeIndex(column)
        if all(getattr(time, "tzinfo", None) for time in column.dropna()):  # in several zones
            return pd.DatetimeIndex(pd.to_datetime(column, utc=True))
    return None


def numbers_of(column: Any) -> Array | None:
    """With NaN for a gap, and durations in seconds. None for other values, and for ids too long for a double."""
    column = _without_categories(column)
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind in ("timedelta", "timedelta64"):
        return np.asarray(pd.TimedeltaIndex(column).total_seconds())
    if kind not in ("floating", "integer", "mixed-integer-float", "decimal"):
        return None
    numbers = np.asarray(column.to_numpy(dtype=np.float64, na_value=np.nan))
    return None if kind == "integer" and np.any(np.abs(numbers) >= _MAX_EXACT) else numbers


def date_arrays(dates: pd.DatetimeIndex) -> tuple[Array, Array]:
    """Seconds since 1970, and their offsets from UTC if the dates have a zone."""

    def seconds(naive: pd.DatetimeIndex) -> Array:
        return np.where(naive.isna(), np.nan, naive.to_numpy().astype("datetime64[us]").astype(np.int64) / 1e6)

    if dates.tz is None:
        return seconds(dates), np.empty(0)
    instants = seconds(dates.tz_convert(None))
    return instants, np.round(seconds(dates.tz_localize(None)) - instants)
