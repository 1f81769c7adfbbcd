"""What reconstruct and fill give, as DataFrames."""

import numbers
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import InputError, _native
from ._columns import date_arrays, dates_of, id_text
from ._readings import row_labels
from ._results import result_table

if TYPE_CHECKING:
    from ._native import Found


@dataclass(frozen=True)
class Estimates:
    """All that `fill` or `Study.reconstruct` knows of each value. The first five tables have one layout."""

    values: pd.DataFrame
    std: pd.DataFrame
    lower: pd.DataFrame
    upper: pd.DataFrame
    probability: pd.DataFrame | None  # of being above the threshold, if there is one
    screened: pd.DataFrame  # the readings that were set aside as faulty
    error: pd.DataFrame  # of `fill`, cross-validated: hidden, mae, rmse and coverage95 for each variable


def wanted(deviations: bool, full: bool, level: float | None, threshold: float | None) -> _native.Wanted:
    for name, value in (("level", level), ("threshold", threshold)):
        if not isinstance(value, numbers.Real | None):
            raise InputError(f"{name}: expected a number, and found {repr(value)[:60]}")
    return _native.Wanted(deviations or full, 0.95 if full and level is None else level, threshold)


def _labels_of(index: "pd.Index[Any]") -> list[str]:
    dates = dates_of(index)
    return [id_text(time) for time in index] if dates is None else _native.date_texts(date_arrays(dates))


def _times_of(found: "Found", readings: object) -> "pd.Index[Any]":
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


class Frames:
    """A wide table has its nodes in the order of `columns`. Several variables make a long one."""

    def __init__(self, found: "Found", readings: object, columns: list[str]) -> None:
        self._found = found
        self._times = _times_of(found, readings)
        self._columns = columns
        self._labels: pd.Index[Any] | None = None

    def labelled_as(self, readings: object) -> "Frames":
        """With a DataFrame's own column labels, if those are the ids."""
        if isinstance(readings, pd.DataFrame) and [id_text(label) for label in readings.columns] == self._columns:
            self._labels = readings.columns
        return self

    def statistic(self, number: int) -> pd.DataFrame:
        ids, variables, values = self._found["ids"], self._found["variables"], self._found["values"][number]
        if len(variables) == 1:
            frame = pd.DataFrame(values, self._times, ids if self._labels is None else self._labels)
            return frame if self._columns == ids else frame[self._columns]
        frame = pd.DataFrame(values.reshape(-1, len(variables)), columns=variables)
        frame.insert(0, "station", np.tile(ids, len(self._times)))
        frame.insert(0, "time", self._times.repeat(len(ids)))
        return frame

    def all(self) -> Estimates:
        found = self._found
        values, std, lower, upper = map(self.statistic, range(4))
        error = pd.DataFrame(found["errors"], found["variables"][: len(found["errors"])], ["hidden", "mae", "rmse", "coverage95"])
        error.loc[error["hidden"] == 0, ["mae", "rmse", "coverage95"]] = np.nan
        probability = self.statistic(4) if found["values"][4].size else None
        return Estimates(values, std, lower, upper, probability, result_table(found["screened"]), error)
