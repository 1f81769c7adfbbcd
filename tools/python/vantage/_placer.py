"""Placement as an estimator of scikit-learn, with the names of PySensors."""

import contextlib
import numbers
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, overload

import numpy as np
import numpy.typing as npt
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_array, check_is_fitted

from . import InputError
from ._running import place
from ._tables import Array, dated, id_key, is_counting, places_of, refuse_other_frames, texts_of, timeless
from ._xarray import is_xarray, time_dimension

Indices = npt.NDArray[np.intp]
_USUAL_SENSORS = 10
_LEAST_ROWS = 3
_ID_HEADER = r"(?i)^((node|station|sensor|site)([ _]?id)?|id)$"


def _readings(data: Any, matrix: Array, ids: Sequence[str]) -> pd.DataFrame:
    """With the times of a DataFrame that has dates."""
    times = dated(data.index) if isinstance(data, pd.DataFrame) else None
    if times is not None and times.inferred_type == "string" and times.str.match(r"\d{4}-\d\d").all():
        with contextlib.suppress(ValueError):
            times = pd.to_datetime(times, format="ISO8601")
    return pd.DataFrame(matrix, times.rename("time"), list(ids)) if isinstance(times, pd.DatetimeIndex) else timeless(matrix, ids)


def _checked(data: Any, least_rows: int = 1) -> Array:
    if isinstance(data, np.ma.MaskedArray):
        data = np.where(np.ma.getmaskarray(data), np.nan, data.data)
    try:
        return np.asarray(check_array(data, dtype=np.float64, ensure_all_finite="allow-nan", ensure_min_samples=least_rows))
    except ValueError as error:
        raise InputError(f"X: {error}") from None


def _plain(data: Any) -> Any:
    refuse_other_frames(data, "X")
    if is_xarray(data) and getattr(data, "ndim", 0) == 2:
        return data.transpose(time_dimension(data) or data.dims[0], ...).to_pandas()
    return data


def _labels(data: Any) -> list[str] | None:
    """Those of a DataFrame's columns, unless they only count them."""
    if not isinstance(data, pd.DataFrame) or is_counting(data.columns):
        return None
    labels = texts_of(data.columns)
    if len(set(labels)) < len(labels):
        raise InputError("X: some columns have the same label")
    return labels


def _in_order_of(coordinates: pd.DataFrame, columns: "pd.Index[Any]") -> pd.DataFrame:
    """By the index or the column that has the labels. Rows that have no ids stay as they are."""
    labels = texts_of(columns)
    keys: list[Any] = [coordinates.index, *(coordinates[name] for name in coordinates)]
    named = [key for key in keys if re.search(_ID_HEADER, str(key.name))]
    if is_counting(columns):
        keys = [key for key in named if set(map(id_key, texts_of(key))) == set(map(id_key, labels))]
    else:
        keys = named + [key for key in keys if not pd.api.types.is_float_dtype(key)][is_counting(coordinates.index) :]
    spellings = [(labels, texts_of(key)) for key in keys]
    spellings += [([*map(id_key, labels)], [*map(id_key, ids)]) for _, ids in spellings]
    wanted, ids = max(spellings, key=lambda pair: len(set(pair[0]) & set(pair[1])), default=(labels, []))
    known = set(ids)
    absent = [label for label, spelled in zip(labels, wanted, strict=True) if spelled not in known]
    if not absent:
        return coordinates.set_axis(ids).loc[wanted]
    if 2 * len(absent) <= len(labels) or (named and keys):
        raise InputError(f"coordinates: no row is of the column {absent[0]!r}; rows with no ids are taken in order")
    return coordinates


def _points(coordinates: Any, X: Any, ids: list[str]) -> pd.DataFrame:
    if coordinates is None:
        return pd.DataFrame({"id": ids})
    if isinstance(X, pd.DataFrame) and isinstance(coordinates, pd.DataFrame):
        coordinates = _in_order_of(coordinates, X.columns)
    if len(coordinates) != len(ids):
        raise InputError(f"coordinates: there are {len(coordinates)} rows, and X has {len(ids)} columns")
    if _labels(coordinates) is None:
        return places_of(coordinates, "coordinates", ids)
    return pd.DataFrame(coordinates.drop(columns="id", errors="ignore").set_axis(pd.Index(ids, name="id")))


class SensorPlacer(BaseEstimator):  # type: ignore[misc]
    """Chooses columns of a history from which all can be rebuilt.

    Args:
        n_sensors: How many to choose; by default 10, or all if there are fewer.
        coordinates: A row for each column of the history: an array of x and y, or a DataFrame such as one with lon and lat.
        temporal: Whether rows are in order of time, so that earlier ones may inform an estimate.
        effort: How hard to search.
        random_state: The search's seed.
        options: Further keywords of `vantage.place`, such as ``{"existing": [0, 5]}``. A node's id is its column's name if
            the history is a DataFrame, and otherwise its index.

    Attributes:
        selected_sensors_: The chosen columns' indices, ascending; also `selected_sensors`, as in PySensors.
        study_: The whole `Study`, with its report.
    """

    def __init__(
        self,
        n_sensors: int | None = None,
        *,
        coordinates: Any = None,
        temporal: bool = True,
        effort: float = 1.0,
        random_state: int | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self.n_sensors = n_sensors
        self.coordinates = coordinates
        self.temporal = temporal
        self.effort = effort
        self.random_state = random_state
        self.options = options

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def fit(
        self, X: Any, y: None = None, *, coordinates: Any = None, quiet: bool = True, seed: int | None = None
    ) -> "SensorPlacer":
        """X is times by stations, with NaN for a gap. `coordinates` and `seed` stand in for the estimator's own."""
        X = _plain(X)
        matrix = _checked(X, _LEAST_ROWS)
        count = matrix.shape[1]
        labels = _labels(X)
        ids = labels or [str(c) for c in range(count)]
        options = dict(self.options or {})
        settings = {"simulation.trials": 0, "discs": "off", **options.pop("set", {})}
        if (seed := self.random_state if seed is None else seed) is not None:
            settings["seed"] = seed
        if not self.temporal:
            settings["signal.persistence"] = 0
        budget = min(_USUAL_SENSORS, count) if self.n_sensors is None and "target_rmse" not in options else self.n_sensors
        if budget is not None and not (isinstance(budget, numbers.Integral) and 1 <= int(budget) <= count):
            raise InputError(f"n_sensors: expected a whole number from 1 to n_features = {count}, and found {budget!r}")
        points = _points(self.coordinates if coordinates is None else coordinates, X, ids)
        study = place(points, _readings(X, matrix, ids), budget, effort=self.effort, set=settings, quiet=quiet, **options)
        if odd := sorted(set(ids) ^ set(study.table("nodes")["node"])):
            raise InputError(f"X: its columns and the study's nodes differ in {odd[0]!r}; leave that out, or use vantage.place")
        self.study_, self._ids, self._labelled, self.n_features_in_ = study, ids, labels is not None, count
        self.__dict__.pop("feature_names_in_", None)
        if labels and all(isinstance(name, str) for name in X.columns):
            self.feature_names_in_ = np.array(labels, dtype=object)
        self.selected_sensors_: Indices = np.flatnonzero(pd.Index(ids).isin(study.sites["node"]))
        return self

    @property
    def selected_sensors(self) -> Indices:
        check_is_fitted(self, "selected_sensors_")
        return self.selected_sensors_

    def get_selected_sensors(self) -> Indices:
        return self.selected_sensors

    def _by_label(self, X: Any, columns: Indices) -> Any:
        """Those columns of a DataFrame, if it and the history have labels to match. Otherwise X as it is."""
        labels, wanted = _labels(X), [self._ids[c] for c in columns]
        if isinstance(X, pd.DataFrame) and sorted(texts_of(X.columns)) == sorted(self._ids):
            labels = texts_of(X.columns)
        absent = sorted(set(wanted) - set(labels or []))
        if labels and absent and self._labelled:
            raise InputError(f"X: it has no column {absent[0]!r}")
        return X if absent else X.set_axis(labels, axis="columns")[wanted]

    def _of_sensors(self, X: Any) -> pd.DataFrame:
        chosen = self.selected_sensors
        X = self._by_label(_plain(X), chosen)
        matrix = _checked(X)
        if matrix.shape[1] == self.n_features_in_:
            matrix = matrix[:, chosen]
        if matrix.shape[1] != len(chosen):
            raise InputError(
                f"X has {matrix.shape[1]} features, but SensorPlacer is expecting {self.n_features_in_} features as input, "
                f"or those of its {len(chosen)} sensors"
            )
        return _readings(X, matrix, [self._ids[c] for c in chosen])

    @overload
    def predict(self, X: Any, return_std: Literal[False] = False) -> Array: ...
    @overload
    def predict(self, X: Any, return_std: Literal[True]) -> tuple[Array, Array]: ...
    def predict(self, X: Any, return_std: bool = False) -> Array | tuple[Array, Array]:
        """Every column, from rows of the sensors' readings. If X has all columns, only the sensors' are used."""
        is_row = np.ndim(X) == 1
        if is_row:
            X = X.to_frame().T if isinstance(X, pd.Series) else np.asanyarray(X).reshape(1, -1)
        readings = self._of_sensors(X)
        found = self.study_.reconstruct(readings, return_std=True) if return_std else [self.study_.reconstruct(readings)]
        arrays = [frame[self._ids].to_numpy(copy=True)[0 if is_row else slice(None)] for frame in found]
        return (arrays[0], arrays[1]) if return_std else arrays[0]

    def score(self, X: Any, y: None = None, score_function: Callable[[Array, Array], float] | None = None) -> float:
        """The negative RMSE with which all of X is rebuilt from its sensors' columns, over the cells that hold a reading."""
        estimates = self.predict(X)
        truth = _checked(self._by_label(_plain(X), np.arange(self.n_features_in_)))
        if truth.shape != estimates.shape:
            raise InputError(f"X: a score needs all {self.n_features_in_} columns, and there are {truth.shape[1]}")
        return score_function(truth, estimates) if score_function else -float(np.sqrt(np.nanmean((estimates - truth) ** 2)))
