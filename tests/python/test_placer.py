"""SensorPlacer, against scikit-learn's conventions and PySensors."""

import pickle
from pathlib import Path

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
from vantage._ranking import greedy_order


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


@pytest.mark.parametrize(
    "spell", [lambda days: days.date, lambda days: days.to_period("D"), lambda days: days.strftime("%d %b %Y")]
)
def test_any_index_of_dates_gives_the_times(field, spell):
    history = field[1] + 9 * np.sin(np.arange(80)[:, None] * 2 * np.pi / 7 + np.arange(12))
    model = vantage.SensorPlacer(2, effort=0)
    frames = (history, history.set_axis(spell(history.index)))
    scores = [clone(model).fit(X[:60]).score(X[60:]) for X in frames]
    assert scores[0] == scores[1] > -4


def test_the_greedy_order_is_that_of_dense_conditioning():
    random = np.random.default_rng(3)
    factor, residual, noise = random.normal(size=(9, 4)), random.uniform(0.1, 1, 9), random.uniform(0, 0.5, 9)
    covariance, groups = factor @ factor.T + np.diag(residual), np.array([1, 1, 0, 1, 2, 0, 1, 1, 1])

    def error_left(read, counted):
        gain = np.linalg.solve(covariance[np.ix_(read, read)] + np.diag(noise[read]), covariance[read])
        return np.diag(covariance - covariance[:, read] @ gain)[counted].sum()

    order = []
    while rest := [node for node in range(9) if node not in order]:
        order.append(min(rest, key=lambda node: (groups[node], error_left([*order, node], rest))))
    assert list(greedy_order(factor, residual, noise, groups)) == order


def test_the_ranking_starts_with_the_selection_and_serves_other_numbers(field):
    X = field[1].fillna(20).to_numpy()
    model = vantage.SensorPlacer(4, effort=0).fit(X)
    study, fitted, ranking = model.study_, model.get_selected_sensors(), model.get_all_sensors()
    assert sorted(ranking) == list(range(12)) and list(ranking[:4]) == list(fitted) and list(model.all_sensors) == list(ranking)
    errors = model.reconstruction_error(X, range(1, 13))
    assert np.all(np.diff(errors) < 0) and errors[-1] < 1e-6
    np.testing.assert_array_equal(model.reconstruction_error(X), errors[:4])
    for count, wanted in ((7, set(ranking[:7])), (2, set(fitted)), (4, set(fitted))):
        model.set_n_sensors(count)
        chosen = model.selected_sensors
        assert len(chosen) == model.n_sensors == count and set(chosen) <= wanted and model.study_ is study
        assert list(model.get_all_sensors()[:count]) == list(chosen)
        assert np.sqrt(np.mean((model.predict(X[:, chosen]) - X) ** 2)) == pytest.approx(errors[count - 1])
    largest = model.reconstruction_error(X, [4], score=lambda truth, estimates: np.abs(truth - estimates).max())
    assert largest[0] == model.score(X, None, lambda truth, estimates, p: np.abs(truth - estimates).max() ** p, {"p": 1})
    for count in (0, 13, 2.5):
        with pytest.raises(ValueError, match="from 1 to n_features = 12"):
            model.set_number_of_sensors(count)


def test_another_number_of_sensors_keeps_the_constraints_and_costs(field):
    X, costs = field[1].to_numpy(), np.arange(1.0, 13)
    model = vantage.SensorPlacer(3, effort=0, options={"forbidden": [0, 1], "existing": [5]}).fit(X)
    model.set_number_of_sensors(8)
    assert len(model.selected_sensors) == 9 and 5 in model.selected_sensors and set(model.get_all_sensors()[-2:]) == {0, 1}
    model = vantage.SensorPlacer(6, costs=costs, effort=0).fit(X)
    assert 3 < costs[model.selected_sensors].sum() <= 6
    model.set_number_of_sensors(20)
    assert 14 < costs[model.selected_sensors].sum() <= 20


def test_predict_takes_the_arguments_of_pysensors(field):
    X = field[1].fillna(20).to_numpy()
    model = vantage.SensorPlacer(3, effort=0, temporal=False).fit(X)
    y = X[0, model.selected_sensors]
    for same in (model.predict(y, "unregularized"), model.predict(y, method=None, prior="decreasing")):
        np.testing.assert_array_equal(same, model.predict(y))
    np.testing.assert_allclose(model.predict(y, noise=1e6), model.predict(0 * y, noise=1e6), atol=1e-6)
    np.testing.assert_allclose(model.predict(y)[model.selected_sensors], y)
    assert model.score(X[0]) == model.score(X[:1])


@pytest.mark.filterwarnings("ignore:a budget of")
def test_a_budget_that_buys_no_sensor_is_refused(field):
    with pytest.raises(vantage.InputError, match="buys no sensor"):
        vantage.SensorPlacer(0.5, costs=np.ones(12), effort=0).fit(field[1])


def test_a_generator_is_a_random_state(field):
    for generator in (np.random.RandomState, np.random.default_rng):
        scenarios = []
        for k in (0, 0, 1):
            vantage.SensorPlacer(2, effort=0, random_state=generator(k)).fit(field[1]).study_.save("kept")
            scenarios.append(Path("kept/scenario.yaml").read_text())
        assert scenarios[0] == scenarios[1] != scenarios[2]


def test_the_rest_of_sspor_names_its_replacement(field):
    X = field[1].fillna(20).to_numpy()
    model, peer = vantage.SensorPlacer(3, effort=0).fit(X), SSPOR(n_sensors=3).fit(X, quiet=True)
    for name in (name for name in dir(peer) if not name.startswith(("_", "set_")) and not hasattr(model, name)):
        with pytest.raises(AttributeError, match=f"'{name}': ."):
            getattr(model, name)
    for wrong, replacement in (
        (lambda: vantage.SensorPlacer(basis=None), "learns a prior"),
        (lambda: vantage.SensorPlacer(optimizer=None), "costs="),
        (lambda: model.fit(X, idx_constrained=[1]), "forbidden"),
        (lambda: model.predict(X, prior=np.ones(3)), "learns a prior"),
        (lambda: model.predict(X, True), "return_std is a keyword"),
    ):
        with pytest.raises((TypeError, vantage.InputError), match=replacement):
            wrong()
    with pytest.raises(NotFittedError):
        _ = vantage.SensorPlacer().all_sensors
