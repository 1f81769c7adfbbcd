"""What reconstruct gives, as DataFrames."""

import re
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import _native
from ._columns import Array, date_arrays, dates_of, id_text
from ._readings import row_labels

if TYPE_CHECKING:
    from ._native import Estimates


def _labels_of(index: "pd.Index[Any]") -> list[str]:
    dates = dates_of(index)
    return [id_text(time) for time in index] if dates is None else _native.date_texts(date_arrays(dates))


def times_of(found: "Estimates", readings: object) -> "pd.Index[Any]":
    """The readings' own index if it gave their times or they had none, and otherwise the times that vantage found."""
    labels, name = found["labels"], found["time_header"] or None
    counted = labels in (row_labels(len(labels)), [str(k + 1) for k in range(len(labels))])
    if isinstance(readings, pd.DataFrame) and len(readings) == len(labels) and (counted or _labels_of(readings.index) == labels):
        return readings.index
    if labels == row_labels(len(labels)):
        return pd.RangeIndex(len(labels))
    if not found["days"]:
        return pd.Index(labels, name=name)
    times = pd.DatetimeIndex(np.round(np.array(found["days"]) * 86400e3).astype("int64").astype("datetime64[ms]"), name=name)
    return times.tz_localize("UTC") if re.search(r":\d\d(\.\d+)? ?(Z|[-+]\d\d(:?\d\d)?)$", labels[0]) else times


def estimate_frame(found: "Estimates", values: Array, times: "pd.Index[Any]", ids: list[str], columns: list[str]) -> pd.DataFrame:
    """With the nodes in the order of `columns`, unless it is a long table of several variables."""
    variables = found["variables"]
    if len(variables) == 1:
        frame = pd.DataFrame(values, times, ids)
        return frame if columns == ids else frame[columns]
    frame = pd.DataFrame(values.reshape(-1, len(variables)), columns=variables)
    frame.insert(0, "station", np.tile(ids, len(times)))
    frame.insert(0, "time", times.repeat(len(ids)))
    return frame
