"""Placement as an estimator of scikit-learn, with the names of PySensors."""

import numbers
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, overload

import numpy as np
import numpy.typing as npt
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_array, check_is_fitted

from . import InputError
from ._running import place
from ._tables import Array, is_xarray, places_of, texts_of, timeless

Indices = npt.NDArray[np.intp]
_USUAL_SENSORS = 10
_LEAST_ROWS = 3


def _readings(data: Any, matrix: Array, ids: Sequence[str]) -> pd.DataFrame:
    """With the times of a DataFrame that has dates."""
    dated = isinstance(data, pd.DataFrame) and isinstance(data.index, pd.DatetimeIndex | pd.PeriodIndex)
    return pd.DataFrame(matrix, data.index.rename("time"), list(ids)) if dated else timeless(matrix, ids)


def _checked(data: Any, least_rows: int = 1) -> Array:
    if isinstance(data, np.ma.MaskedArray):
        data = data.astype(float).filled(np.nan)
    try:
        return np.asarray(check_array(data, dtype=np.float64, ensure_all_finite="allow-nan", ensure_min_samples=least_rows))
    except ValueError as error:
        raise InputError(f"X: {error}") from None


def _plain(data: Any) -> Any:
    return data.to_pandas() if is_xarray(data) and getattr(data, "ndim", 0) == 2 else data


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

    def _points(self, coordinates: Any, ids: list[str]) -> pd.DataFrame:
        if coordinates is None:
            return pd.DataFrame({"id": ids})
        if len(coordinates) != len(ids):
            raise InputError(f"coordinates: there are {len(coordinates)} rows, and X has {len(ids)} columns")
        if not isinstance(coordinates, pd.DataFrame) or not all(isinstance(name, str) for name in coordinates):
            return places_of(coordinates, "coordinates", ids)
        # Rows that name the columns are matched to them, in whatever order they come.
        for labels in (coordinates.index, *(coordinates[name] for name in coordinates)):
            if not isinstance(labels, pd.RangeIndex) and sorted(texts_of(labels)) == sorted(ids):
                coordinates = coordinates.set_axis(texts_of(labels)).loc[ids]
                break
        return pd.DataFrame(coordinates.drop(columns="id", errors="ignore").set_axis(pd.Index(ids, name="id")))

    def fit(
        self, X: Any, y: None = None, *, coordinates: Any = None, quiet: bool = True, seed: int | None = None
    ) -> "SensorPlacer":
        """X is times by stations, with NaN for a gap. `coordinates` and `seed` stand in for the estimator's own."""
        X = _plain(X)
        matrix = _checked(X, _LEAST_ROWS)
        count = matrix.shape[1]
        named = isinstance(X, pd.DataFrame) and X.columns.is_unique and all(isinstance(name, str) for name in X.columns)
        ids = list(X.columns) if named else [str(c) for c in range(count)]
        options = dict(self.options or {})
        settings = {"simulation.trials": 0, "discs": "off", **options.pop("set", {})}
        if (seed := self.random_state if seed is None else seed) is not None:
            settings["seed"] = seed
        if not self.temporal:
            settings["signal.persistence"] = 0
        budget = min(_USUAL_SENSORS, count) if self.n_sensors is None and "target_rmse" not in options else self.n_sensors
        if budget is not None and not (isinstance(budget, numbers.Integral) and 1 <= int(budget) <= count):
            raise InputError(f"n_sensors: expected a whole number from 1 to n_features = {count}, and found {budget!r}")
        points = self._points(self.coordinates if coordinates is None else coordinates, ids)
        self.study_ = place(points, _readings(X, matrix, ids), budget, effort=self.effort, set=settings, quiet=quiet, **options)
        self._ids = list(self.study_.table("nodes")["node"])
        self.n_features_in_ = count
        if named:
            self.feature_names_in_ = np.array(ids, dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        if len(self._ids) != count:
            raise InputError(f"options: the study has {len(self._ids)} nodes, and X has {count} columns; use vantage.place")
        self.selected_sensors_: Indices = np.sort(pd.Index(self._ids).get_indexer(self.study_.sites["node"]))
        return self

    @property
    def selected_sensors(self) -> Indices:
        check_is_fitted(self, "selected_sensors_")
        return self.selected_sensors_

    def get_selected_sensors(self) -> Indices:
        return self.selected_sensors

    def _of_sensors(self, X: Any) -> pd.DataFrame:
        chosen = self.selected_sensors
        X = _plain(X)
        names = getattr(self, "feature_names_in_", None)
        if isinstance(X, pd.DataFrame) and names is not None and all(isinstance(name, str) for name in X.columns):
            if absent := [name for name in names[chosen] if name not in X]:
                raise InputError(f"X: it has no column for the sensor {absent[0]!r}")
            X = X[names[chosen]]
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
        readings = self._of_sensors(np.asanyarray(X).reshape(1, -1) if is_row else X)
        found = self.study_.reconstruct(readings, return_std=True) if return_std else [self.study_.reconstruct(readings)]
        arrays = [frame.to_numpy(copy=True)[0 if is_row else slice(None)] for frame in found]
        return (arrays[0], arrays[1]) if return_std else arrays[0]

    def score(self, X: Any, y: None = None, score_function: Callable[[Array, Array], float] | None = None) -> float:
        """The negative RMSE with which all of X is rebuilt from its sensors' columns, over the cells that hold a reading."""
        estimates = self.predict(X)
        X = _plain(X)
        names = getattr(self, "feature_names_in_", None)
        truth = _checked(X[names] if isinstance(X, pd.DataFrame) and names is not None and set(names) <= set(X) else X)
        if truth.shape != estimates.shape:
            raise InputError(f"X: a score needs all {self.n_features_in_} columns, and there are {truth.shape[1]}")
        return score_function(truth, estimates) if score_function else -float(np.sqrt(np.nanmean((estimates - truth) ** 2)))
