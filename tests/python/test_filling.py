"""vantage.fill, and all that Study.reconstruct knows."""

import subprocess

import numpy as np
import pandas as pd
import pytest

import vantage


def test_a_frame_comes_back_complete_with_its_labels_as_from_the_command(field, tmp_path):
    points, history = field
    history = history[history.columns[::-1]]
    filled = vantage.fill(history, points)
    assert filled.index.equals(history.index) and filled.columns.equals(history.columns) and filled.notna().all().all()
    pd.testing.assert_frame_equal(filled.where(history.notna()), history, check_freq=False)
    history.rename_axis("time").to_csv(tmp_path / "history.csv")
    points.to_csv(tmp_path / "points.csv", index=False)
    subprocess.run(["vantage", "fill", "history.csv", "--points", "points.csv", "--out", "out.csv"], cwd=tmp_path, check=True)
    assert pd.read_csv(tmp_path / "out.csv", index_col=0).to_numpy() == pytest.approx(filled.to_numpy())


def test_an_array_is_filled_with_intervals_and_an_error(field):
    values = field[1].to_numpy(copy=True)
    values[5] = np.nan
    found = vantage.fill(values, threshold=20)
    gaps = np.isnan(values)
    assert found.values.shape == values.shape and np.array_equal(found.values.to_numpy()[~gaps], values[~gaps])
    assert np.array_equal(found.upper > found.lower, gaps) and np.array_equal(found.std > 0, gaps)
    assert np.array_equal(found.probability > 0.5, found.values > 20)
    assert 0 < found.error["mae"].item() < np.nanstd(values) and found.screened.empty


def test_a_history_can_teach_the_model_and_a_fault_is_listed(field):
    points, history = field
    half = len(history) // 2
    later = history[half:].copy()
    later.iloc[:, 0] += 5 * history.stack().std()
    with pytest.warns(vantage.StudyWarning, match="shifted"):
        found = vantage.fill(later, points, history[:half], full=True)
    assert set(found.screened["station"]) == {later.columns[0]}


def test_a_study_gives_intervals_at_any_level(field):
    study = vantage.place(*field, budget=3, effort=0)
    estimates, deviations = study.reconstruct(field[1], sites=study.sites, return_std=True)
    wide, narrow = (study.reconstruct(field[1], sites=study.sites, level=level) for level in (0.95, 0.5))
    assert wide.values.equals(estimates) and wide.probability is None
    assert (wide.upper - estimates).to_numpy() == pytest.approx(1.959964 * deviations.to_numpy(), abs=1e-5)
    assert (narrow.upper <= wide.upper).all().all() and narrow.upper.sum().sum() < wide.upper.sum().sum()


@pytest.mark.parametrize("keywords, cause", [({"level": 95}, "between 0 and 1"), ({"threshold": "high"}, "expected a number")])
def test_bad_keywords_are_named(field, keywords, cause):
    with pytest.raises(vantage.InputError, match=cause):
        vantage.fill(field[1], **keywords)


@pytest.mark.filterwarnings("ignore::vantage.StudyWarning")
def test_the_polynomial_example_of_pysensors_interpolates():
    x = np.linspace(0, 1, 1001)
    placer = vantage.SensorPlacer(n_sensors=11, temporal=False, effort=0.1).fit(np.vander(x, 11, increasing=True).T)
    sites, values = placer.selected_sensors, np.abs(x**2 - 0.5)
    estimates = placer.predict(values[None, sites])[0]
    assert estimates == pytest.approx(np.polynomial.Polynomial.fit(x[sites], values[sites], 10)(x), abs=1e-3)
    assert np.sqrt(np.mean((estimates - values) ** 2)) < 0.02
