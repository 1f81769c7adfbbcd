"""Transforms, intervals and probabilities, against the frequencies in fresh data."""

import numpy as np
import pytest

from running import ALL_RANKS, Placed, Run
from stations import Stations, numbers_of

KINDS = {"none": lambda z: z, "sqrt": lambda z: np.maximum(z - 8.3, 0) ** 2, "log": lambda z: np.exp(z - 8)}


def later_estimates(field, values, flags="", ranks=1):
    """The study of the first half, and a function that gives an output's unread cells in the second."""
    half = len(values) // 2
    study = Placed(f"{field.write(values[:half])} --budget 5 --effort 0", ranks)
    sites = [field.ids.index(site["node"]) for site in study.sites]
    field.write(values[half:], range(half, len(values)), sites, "later.csv")
    Run(f"reconstruct out later.csv --out e.csv --lower l.csv --upper u.csv {flags}")
    unread = np.setdiff1d(range(len(field.ids)), sites)
    return study, values[half:, unread].ravel(), lambda name: numbers_of(name)[:, unread].ravel()


@ALL_RANKS
@pytest.mark.parametrize("kind", KINDS)
def test_the_scale_that_made_the_data_is_found_and_intervals_hold_at_both_ends(kind, ranks):
    field = Stations(rows=2400)
    study, truth, cells = later_estimates(field, KINDS[kind](field.values), ranks=ranks)
    assert study.summary["prior"]["transform"] == kind
    estimates, lower, upper = map(cells, ("e.csv", "l.csv", "u.csv"))
    held = ((lower <= truth) & (truth <= upper))[np.argsort(estimates)]
    tenth = len(held) // 10
    assert 0.93 < held.mean() < 0.97 and min(held[:tenth].mean(), held[-tenth:].mean()) > 0.91
    assert lower.min() >= 0 and (lower <= estimates).all() and (estimates <= upper).all()
    assert estimates.mean() == pytest.approx(truth.mean(), rel=0.02)
    assert study.summary["results"][0]["cross_validated"]["rmse_unread"] == pytest.approx(np.std(estimates - truth), rel=0.15)
    assert (np.mean(upper - estimates) > 1.1 * np.mean(estimates - lower)) == (kind != "none")


def test_intervals_widen_in_rough_spells():
    field = Stations(rows=2400)
    rough = np.arange(2400) // 20 % 5 == 0
    study, truth, cells = later_estimates(field, (field.values - 10) * np.where(rough, 4, 1)[:, None])
    held = np.reshape((cells("l.csv") <= truth) & (truth <= cells("u.csv")), (1200, -1))
    assert study.summary["prior"]["varying_intervals"] and held[rough[1200:]].mean() > 0.87 and held.mean() < 0.97


@pytest.mark.parametrize("kind, threshold", [("none", 10.5), ("log", 12)])
def test_other_levels_and_probabilities_come_true_as_often_as_they_say(kind, threshold):
    field = Stations(rows=2400)
    flags = f"--level 0.5 --threshold {threshold} --probability p.csv"
    _, truth, cells = later_estimates(field, KINDS[kind](field.values), flags)
    assert np.mean((cells("l.csv") <= truth) & (truth <= cells("u.csv"))) == pytest.approx(0.5, abs=0.03)
    chances = cells("p.csv")
    for low in (0, 0.25, 0.5, 0.75):
        some = (low <= chances) & (chances <= low + 0.25)
        assert np.mean(truth[some] > threshold) == pytest.approx(chances[some].mean(), abs=0.04)


def test_a_frost_lifts_the_limit_that_a_mild_history_suggested():
    field = Stations(rows=400)
    values = field.values - field.values[:200].min()
    values[200:] -= 3
    study, truth, cells = later_estimates(field, values, "--screen off")
    assert study.summary["prior"]["limits"]["min"] == 0
    assert np.mean(cells("e.csv") < 0) == pytest.approx(np.mean(truth < 0), abs=0.15) and cells("e.csv").min() < -1
