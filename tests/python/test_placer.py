"""SensorPlacer, against scikit-learn's conventions and PySensors."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pysensors import SSPOR
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.utils.estimator_checks import parametrize_with_checks

import vantage
from running import ROOT


@parametrize_with_checks(
    [vantage.SensorPlacer(2, temporal=False, effort=0)],
    expected_failed_checks=lambda _: {"check_fit2d_predict1d": "as in PySensors, one row is allowed"},
)
@pytest.mark.filterwarnings("ignore::vantage.StudyWarning")
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_it_clones_pickles_and_is_tuned(field):
    X = field[1].to_numpy()
    model = vantage.SensorPlacer(3, coordinates=field[0], effort=0)
    with pytest.raises(NotFittedError):
        model.predict(X)
    chosen = model.fit(X).selected_sensors
    assert list(clone(model).fit(X).selected_sensors) == list(chosen)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(model)).predict(X[:, chosen]), model.predict(X))
    assert GridSearchCV(model, {"n_sensors": [1, 6]}, cv=2).fit(X).best_params_ == {"n_sensors": 6}


def test_columns_of_a_known_rank_are_rebuilt_in_their_order():
    random = np.random.default_rng(2)
    X = random.normal(size=(300, 3)) @ random.normal(size=(3, 25)) + np.arange(25)
    X[:, 7] = 4
    with pytest.warns(vantage.StudyWarning, match="'7'"):
        model = vantage.SensorPlacer(3, effort=0).fit(X[:250])
    estimates, deviations = model.predict(X[250:, model.selected_sensors], return_std=True)
    np.testing.assert_allclose(estimates, X[250:], atol=0.1)
    assert deviations.shape == (50, 25) and model.predict(X[250, model.selected_sensors]).shape == (25,)
    assert -0.02 < model.score(X[250:]) <= 0


def test_frames_are_matched_by_name(field):
    points, history = field
    model = vantage.SensorPlacer(3, effort=0).fit(history, coordinates=points[::-1])
    assert list(history.columns[model.selected_sensors]) == list(vantage.place(points, history, 3, effort=0).sites["node"])
    np.testing.assert_array_equal(model.predict(history.iloc[:, ::-1]), model.predict(history.iloc[:, model.selected_sensors]))
    assert model.score(history.iloc[:, ::-1]) == model.score(history)
    with pytest.raises(vantage.InputError, match="those of its 3 sensors"):
        model.predict(history.to_numpy()[:, :4])


@pytest.mark.parametrize("sensors", [7, 15, 37])
def test_it_has_less_error_than_pysensors_on_the_bare_ozone_history(sensors):
    folder = ROOT / "scenarios/data/midwest-ozone"
    train, test = (pd.read_csv(folder / name, index_col=0).to_numpy() for name in ("train.csv", "test.csv"))
    means = np.nanmean(train, axis=0)

    def filled(X):
        """With the station's mean, moved as the row's other stations are."""
        return np.where(np.isnan(X), means + np.nanmean(X - means, axis=1, keepdims=True), X)

    def rmse(model, given):
        estimates = model.predict(given[:, model.selected_sensors])
        estimates[:, model.selected_sensors] = given[:, model.selected_sensors]
        return np.sqrt(np.nanmean((estimates - test) ** 2))

    peer = rmse(SSPOR(n_sensors=sensors).fit(filled(train), quiet=True, seed=1), filled(test))
    ours = rmse(vantage.SensorPlacer(n_sensors=sensors, effort=0.1).fit(filled(train), quiet=True, seed=1), filled(test))
    print(f"RMSE with {sensors} sensors: {ours:.2f} against {peer:.2f}")
    assert ours < peer


def test_whole_numbers_are_labels_too(field):
    points, history = field[0].assign(id=range(1, 13)), field[1].set_axis(range(1, 13), axis="columns")
    model = vantage.SensorPlacer(2, coordinates=points.set_index("id")[::-1], effort=0, options={"existing": [5]}).fit(history)
    assert 5 in history.columns[model.selected_sensors]
    np.testing.assert_array_equal(model.study_.table("nodes")["lon"], points["lon"])
    np.testing.assert_array_equal(model.predict(history.iloc[0, ::-1]), model.predict(history[:1])[0])
    assert model.score(history.iloc[:, ::-1]) == model.score(history)
    with pytest.raises(vantage.InputError, match="no row is of the column '3'"):
        model.fit(history, coordinates=points.replace({"id": {3: 33}}))


def test_xarray_may_have_its_times_last(field):
    model = vantage.SensorPlacer(3, effort=0)
    assert list(clone(model).fit(xr.DataArray(field[1]).T).selected_sensors) == list(model.fit(field[1]).selected_sensors)


@pytest.mark.parametrize("labels, ids", [(str, int), (float, int), (int, str), (int, float)])
def test_coordinates_meet_their_columns_however_the_ids_are_spelled(field, labels, ids):
    points, history = field[0].astype({"id": ids}), field[1].rename(columns=labels)
    model = vantage.SensorPlacer(2, coordinates=points.sort_values("lat"), effort=0).fit(history)
    np.testing.assert_array_equal(model.study_.table("nodes")["lon"], points["lon"])


def test_coordinates_of_other_stations_are_refused_and_those_with_no_ids_are_in_order(field):
    points, history = field
    with pytest.raises(vantage.InputError, match="no row is of the column '000'"):
        vantage.SensorPlacer(2, coordinates=points.assign(id=list("abcdefghijkl"))).fit(history)
    for X, given in ((history, points[["lon", "lat"]]), (pd.DataFrame(history.to_numpy()), points.assign(id=range(1, 13)))):
        model = vantage.SensorPlacer(2, coordinates=given, effort=0).fit(X)
        np.testing.assert_array_equal(model.study_.table("nodes")["lon"], points["lon"])


def test_labels_that_happen_to_count_the_columns_still_match(field):
    history = field[1].set_axis(range(12), axis="columns")
    model = vantage.SensorPlacer(3, effort=0).fit(history.iloc[:, ::-1])
    assert model.score(history) == model.score(history.iloc[:, ::-1])


def test_dates_may_be_text_and_columns_a_stacked_grid(field):
    history = field[1].set_axis(pd.MultiIndex.from_product([range(3), range(4)]), axis="columns")
    history += 9 * np.sin(np.arange(80) * 2 * np.pi / 7)[:, None]
    parsed, text = (vantage.SensorPlacer(3, effort=0).fit(X) for X in (history, history.set_axis(history.index.astype(str))))
    assert text.study_.summary["prior"] == parsed.study_.summary["prior"] and text.score(history) == parsed.score(history)
