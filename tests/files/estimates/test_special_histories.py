"""Histories of exactly low rank, and stations with short or selective records."""

import numpy as np
import pytest

from running import ALL_RANKS, Placed, Run
from stations import Stations, numbers_of


def low_rank(field, rank):
    rows, count = field.values.shape
    return 280 + field.draw.normal(size=(rows, rank)) * np.geomspace(1, 1e-2, rank) @ field.draw.normal(size=(rank, count))


@ALL_RANKS
@pytest.mark.parametrize("count, rank", [(20, 3), (50, 30), (320, 10)])
def test_noise_free_data_of_low_rank_come_back_exactly(count, rank, ranks):
    field = Stations(count=count, rows=130)
    values = low_rank(field, rank)
    study = Placed(f"{field.write(values[:100])} --budget {rank} --effort 0", ranks)
    field.write(values[100:], range(100, 130), path="later.csv")
    Run("reconstruct out later.csv --sites out/designs.csv --out e.csv")
    assert np.std(numbers_of("e.csv") - values[100:]) < 1e-6 * values.std()
    assert study.summary["prior"]["subspace"] and study.summary["results"][0]["planning_rmse"] < 1e-5


def test_their_gaps_are_filled_exactly_and_noise_is_not_taken_for_signal():
    field = Stations(count=40, rows=200)
    values = 5 + field.draw.normal(size=(200, 5)) @ field.draw.normal(size=(5, 40))
    hidden = field.draw.random(values.shape) < 0.2
    for noise, most in ((0, 1e-8), (1e-4, 2e-4), (0.1, 0.2)):
        field.write(np.where(hidden, np.nan, values + field.draw.normal(0, noise, values.shape)))
        Run("fill history.csv --out e.csv")
        assert np.std((numbers_of("e.csv") - values)[hidden]) < most


@ALL_RANKS
@pytest.mark.parametrize("count", [16, 310])
def test_a_gauge_that_is_read_on_wet_days_alone_has_its_neighbours_climate(count, ranks):
    field = Stations(count=count, rows=600)
    storms = np.where(field.draw.random(600) < 0.35, field.draw.exponential(8, 600), 0)
    rain = storms[:, None] * np.exp(0.3 * (field.values - 10) + field.draw.normal(0, 0.2, field.values.shape))
    reported = rain.copy()
    reported[rain[:, 0] < 15, 0] = np.nan
    Placed(f"{field.write(reported)} --effort 0", ranks)
    field.write(rain, range(600, 1200), range(1, 16), "later.csv")
    Run("reconstruct out later.csv --out e.csv")
    estimates = numbers_of("e.csv")[:, 0]
    assert estimates[storms == 0].mean() < 0.3 and estimates.mean() == pytest.approx(rain[:, 0].mean(), rel=0.2)


def test_a_short_record_that_leaves_no_doubt_keeps_its_own_mean():
    field = Stations(rows=600)
    values = field.values.copy()
    values[:, 0] += 3
    values[100:, 0] = np.nan
    values[:, 1:] += field.draw.normal(0, 0.5, 15)
    Placed(f"{field.write(values)} --effort 0")
    assert np.load("out/model/mean.npy")[0] == pytest.approx(13, abs=0.3)
