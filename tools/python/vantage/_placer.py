"""Placement as an estimator of scikit-learn, with the names of PySensors."""

import numbers
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, overload

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_array, check_is_fitted

from . import InputError
from ._columns import Array, id_key, id_text, numbers_of, texts_of
from ._pysensors import NamesReplacements, refuse_keywords
from ._ranking import Indices, greedy_order
from ._readings import holds_dates, wide_table
from ._running import place
from ._study import Study
from ._tables import Table, is_counting, places_of, refuse_other_frames
from ._xarray import is_xarray, time_dimension

Method = Literal["unregularized"] | None
Seed = int | np.random.RandomState | np.random.Generator | None
_USUAL_SENSORS = 10
_MIN_ROWS = 3
_ID_HEADER = r"(?i)^((node|station|sensor|site)([ _]?id)?|id)$"


def _readings(data: Any, matrix: Array, ids: Sequence[str]) -> Table:
    """With the times of a DataFrame whose index holds dates, or has a name and holds ascending numbers."""
    if not isinstance(data, pd.DataFrame) or data.index.nlevels > 1:
        return wide_table(matrix, ids)
    index = data.index
    numbered = index.name is not None and numbers_of(index) is not None and index.is_monotonic_increasing and index.is_unique
    return wide_table(matrix, ids, index if numbered or holds_dates(index) else None)


def _seed_of(state: Seed) -> int | None:
    """A generator is drawn from, as in scikit-learn."""
    return (
        int.from_bytes(state.bytes(4), "little") >> 1 if isinstance(state, np.random.RandomState | np.random.Generator) else state
    )


def _require_count(count: object, columns: int, name: str = "n_sensors") -> None:
    if not (isinstance(count, numbers.Integral) and 1 <= int(count) <= columns):
        raise InputError(f"{name}: expected a whole number from 1 to n_features = {columns}, and found {count!r}")


def _rmse(truth: Array, estimates: Array) -> float:
    return float(np.sqrt(np.nanmean((estimates - truth) ** 2)))


def _checked(data: Any, min_rows: int = 1) -> Array:
    if isinstance(data, np.ma.MaskedArray):
        data = np.where(np.ma.getmaskarray(data), np.nan, data.data)
    try:
        return np.asarray(check_array(data, dtype=np.float64, ensure_all_finite="allow-nan", ensure_min_samples=min_rows))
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


class SensorPlacer(NamesReplacements, BaseEstimator):  # type: ignore[misc]
    """Chooses columns of a history from which all can be rebuilt.

    Args:
        n_sensors: How many to choose; by default 10, or all if there are fewer. With `costs`, how much to spend.
        costs: The cost of a sensor in each column: an array, or a Series by label.
        coordinates: A row for each column of the history: an array of x and y, or a DataFrame such as one with lon and lat.
        temporal: Whether rows are in order of time, so that earlier ones may inform an estimate.
        effort: How hard to search.
        random_state: The search's seed, or a generator to draw it from.
        options: Further keywords of `vantage.place`, such as ``{"existing": [0, 5]}``. A node's id is its column's name if
            the history is a DataFrame, and otherwise its index.

    Attributes:
        selected_sensors_: The chosen columns' indices, ascending; also `selected_sensors`, as in PySensors.
        study_: The whole `Study` of `fit`, with its report.
    """

    def __init__(
        self,
        n_sensors: int | None = None,
        *,
        costs: Any = None,
        coordinates: Any = None,
        temporal: bool = True,
        effort: float = 1.0,
        random_state: Seed = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self.n_sensors = n_sensors
        self.costs = costs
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
        self, X: Any, y: None = None, *, coordinates: Any = None, quiet: bool = True, seed: Seed = None, **unsupported: Any
    ) -> "SensorPlacer":
        """X is times by stations, with NaN for a gap. `coordinates` and `seed` stand in for the estimator's own."""
        refuse_keywords("fit", unsupported, "the keywords of vantage.place go in options={...}")
        X = _plain(X)
        matrix = _checked(X, _MIN_ROWS)
        labels = _labels(X)
        ids = labels or [str(c) for c in range(matrix.shape[1])]
        keywords = dict(self.options or {})
        keywords["set"] = {"simulation.trials": 0, "discs": "off", **keywords.get("set", {})}
        if (number := _seed_of(self.random_state if seed is None else seed)) is not None:
            keywords["set"]["seed"] = number
        if not self.temporal:
            keywords["set"]["signal.persistence"] = 0
        if labels is None and "input.screen" not in keywords["set"]:
            keywords.setdefault("screen", "keep_constant")  # a bare array is often a simulation's, with masked or fixed cells
        if self.costs is not None:
            keywords["cost"] = self.costs
        points = _points(self.coordinates if coordinates is None else coordinates, X, ids)
        keywords |= {"points": points, "history": _readings(X, matrix, ids), "effort": self.effort, "quiet": quiet}
        self._place(keywords, ids, self.n_sensors)
        self._labelled, self.n_features_in_ = labels is not None, len(ids)
        self.__dict__.pop("feature_names_in_", None)
        if labels and all(isinstance(name, str) for name in X.columns):
            self.feature_names_in_ = np.array(labels, dtype=object)
        return self

    def _place(self, keywords: dict[str, Any], ids: list[str], n_sensors: Any) -> None:
        if n_sensors is None:
            n_sensors = None if "target_rmse" in keywords else min(_USUAL_SENSORS, len(ids))
        elif "cost" not in keywords:
            _require_count(n_sensors, len(ids))
        study: Study = place(budget=n_sensors, **keywords)
        if odd := sorted(set(ids) ^ set(study.table("nodes")["node"])):
            raise InputError(f"X: its columns and the study's nodes differ in {odd[0]!r}; leave that out, or use vantage.place")
        if study.sites.empty:
            raise InputError(f"n_sensors: {n_sensors} buys no sensor")
        self.study_, self._keywords, self._ids = study, keywords, ids
        self.selected_sensors_: Indices = np.flatnonzero(pd.Index(ids).isin(study.sites["node"]))
        self._order: Indices | None = None

    def _greedy_order(self) -> Indices:
        """All columns: those that `fit` chose, then the others, and last any that are forbidden by id."""
        check_is_fitted(self, "selected_sensors_")
        if self._order is None:
            ids, forbidden = pd.Index(self._ids), self._keywords.get("forbidden")
            groups = np.where(ids.isin(self.study_.sites["node"]), 0, 1)
            if isinstance(forbidden, Iterable) and not isinstance(forbidden, str):
                groups[ids.isin([id_text(node) for node in forbidden])] = 2
            rows = pd.Index(self.study_._ids).get_indexer(ids)
            factor, residual, noise = self.study_._model.covariance_parts()
            self._order = greedy_order(factor[rows], residual[rows], noise[rows], groups)
        return self._order

    def get_selected_sensors(self) -> Indices:
        check_is_fitted(self, "selected_sensors_")
        return self.selected_sensors_

    def get_all_sensors(self) -> Indices:
        """Every column: `selected_sensors`, and then the others in the order in which a greedy search adds them."""
        order = self._greedy_order()
        return np.concatenate([self.selected_sensors_, order[len(self.selected_sensors_) :]])

    @property
    def selected_sensors(self) -> Indices:
        return self.get_selected_sensors()

    @property
    def all_sensors(self) -> Indices:
        return self.get_all_sensors()

    @property
    def ranked_sensors_(self) -> Indices:
        return self.get_all_sensors()

    def set_number_of_sensors(self, n_sensors: int) -> None:
        """Keeps the most useful of the fitted sensors, or adds to them. With `costs` or `options` it searches again."""
        check_is_fitted(self, "selected_sensors_")
        if self.costs is not None or self.options:
            self._place(self._keywords, self._ids, n_sensors)
        else:
            _require_count(n_sensors, self.n_features_in_)
            self.selected_sensors_ = np.sort(self._greedy_order()[:n_sensors])
        self.n_sensors = n_sensors

    set_n_sensors = set_number_of_sensors

    def _by_label(self, X: Any, columns: Indices) -> Any:
        """Those columns of a DataFrame, if it and the history have labels to match. Otherwise X as it is."""
        labels, wanted = _labels(X), [self._ids[c] for c in columns]
        if isinstance(X, pd.DataFrame) and sorted(texts_of(X.columns)) == sorted(self._ids):
            labels = texts_of(X.columns)
        absent = sorted(set(wanted) - set(labels or []))
        if labels and absent and self._labelled:
            raise InputError(f"X: it has no column {absent[0]!r}")
        return X if absent else X.set_axis(labels, axis="columns")[wanted]

    def _of_sensors(self, X: Any, chosen: Indices) -> Table:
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

    def _estimates(self, X: Any, chosen: Indices, study: Study, return_std: bool = False) -> list[Array]:
        is_row = np.ndim(X) == 1
        if is_row:
            X = X.to_frame().T if isinstance(X, pd.Series) else np.asanyarray(X).reshape(1, -1)
        readings = self._of_sensors(X, chosen)
        found = study.reconstruct(readings, return_std=True) if return_std else [study.reconstruct(readings)]
        return [frame[self._ids].to_numpy(copy=True)[0 if is_row else slice(None)] for frame in found]

    @overload
    def predict(
        self,
        X: Any,
        method: Method = None,
        prior: Literal["decreasing"] = "decreasing",
        noise: float | None = None,
        *,
        return_std: Literal[False] = False,
    ) -> Array: ...
    @overload
    def predict(
        self,
        X: Any,
        method: Method = None,
        prior: Literal["decreasing"] = "decreasing",
        noise: float | None = None,
        *,
        return_std: Literal[True],
    ) -> tuple[Array, Array]: ...
    def predict(
        self,
        X: Any,
        method: Method = None,
        prior: Literal["decreasing"] = "decreasing",
        noise: float | None = None,
        *,
        return_std: bool = False,
        **unsupported: Any,
    ) -> Array | tuple[Array, Array]:
        """Every column, from rows of the sensors' readings. If X has all columns, only the sensors' are used.

        Args:
            method, prior: As in PySensors. Both methods give the posterior mean under the prior that `fit` learned.
            noise: The standard deviation of these readings' noise, if it is not that of `fit`.
            return_std: Give the estimates and their standard deviations.
        """
        refuse_keywords("predict", unsupported, "there is no linear solver to configure")
        chosen, study = self.selected_sensors, self.study_
        if method not in (None, "unregularized"):
            raise InputError(f"method: expected None or 'unregularized', and found {method!r}; return_std is a keyword")
        if not (isinstance(prior, str) and prior == "decreasing"):
            refuse_keywords("predict", ["prior"], "")
        if noise is not None:
            if not (isinstance(noise, numbers.Real) and 0 <= float(noise) < np.inf):
                raise InputError(f"noise: expected a standard deviation of 0 or more, and found {noise!r}")
            study = study._with_noise(float(noise) ** 2)
        arrays = self._estimates(X, chosen, study, return_std)
        return (arrays[0], arrays[1]) if return_std else arrays[0]

    def _all_columns(self, X: Any) -> Array:
        """In the order and with the shape of the estimates."""
        if np.ndim(X) == 1:
            return np.ravel(self._all_columns(X.to_frame().T if isinstance(X, pd.Series) else np.asanyarray(X).reshape(1, -1)))
        truth = _checked(self._by_label(_plain(X), np.arange(self.n_features_in_)))
        if truth.shape[1] != self.n_features_in_:
            raise InputError(f"X: a score needs all {self.n_features_in_} columns, and there are {truth.shape[1]}")
        return truth

    def score(
        self,
        X: Any,
        y: None = None,
        score_function: Callable[..., float] | None = None,
        score_kws: Mapping[str, Any] | None = None,
        solve_kws: Mapping[str, Any] | None = None,
    ) -> float:
        """The negative RMSE with which all of X is rebuilt from its sensors' columns, over the cells that hold a reading.

        Or else ``score_function(X, estimates, **score_kws)``. `solve_kws` go to `predict`.
        """
        estimates, truth = self.predict(X, **(solve_kws or {})), self._all_columns(X)
        return score_function(truth, estimates, **(score_kws or {})) if score_function else -_rmse(truth, estimates)

    def reconstruction_error(
        self, x_test: Any, sensor_range: Iterable[int] | None = None, score: Callable[[Array, Array], float] | None = None
    ) -> Array:
        """The RMSE, or ``score(x_test, estimates)``, for each number of sensors; by default from 1 to the present number.

        The sensors are the first so many of a greedy order that starts with those of `fit`.
        """
        order, truth = self._greedy_order(), self._all_columns(x_test)
        errors = []
        for count in range(1, len(self.selected_sensors) + 1) if sensor_range is None else sensor_range:
            _require_count(count, self.n_features_in_, "sensor_range")
            errors.append((score or _rmse)(truth, self._estimates(x_test, np.sort(order[:count]), self.study_)[0]))
        return np.array(errors, dtype=np.float64)
