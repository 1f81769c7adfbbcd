"""Shares become readings by chance, as NumPy draws it."""

from itertools import combinations

import numpy as np
import pytest

from dense import Experiment, posterior_error, refused, spectrum
from running import ALL_RANKS, write_rows

BAND, BUDGET, NOISE, DRAWS = 6, 8, 0.01, 1500


def communities():
    """Six of 15 nodes each, numbered one after another."""
    random = np.random.default_rng(1)
    weights = np.zeros((90, 90))
    for a, b in combinations(range(90), 2):
        weights[a, b] = weights[b, a] = random.uniform() < (0.6 if a // 15 == b // 15 else 0.01)
    return weights


def scenario_on(weights, **design):
    write_rows("nodes.csv", [("id",), *((f"n{k}",) for k in range(len(weights)))])
    write_rows("edges.csv", [("from", "to"), *((f"n{a}", f"n{b}") for a, b in zip(*np.triu(weights).nonzero()))])
    return {"graph": {"points": "nodes.csv", "edges": "edges.csv"}, "signal": {"band": BAND, "variance": 1},
            "noise": {"variance": NOISE}, "design": {"budget": BUDGET, "draws": DRAWS, **design}, "simulation": {"trials": 0}}


def shuffled_systematic(random, shares):
    order = random.permutation(len(shares))
    readings = np.zeros(len(shares))
    readings[order] = np.diff(np.floor(np.cumsum([random.uniform(), *(BUDGET * shares[order])])))
    return readings


@ALL_RANKS
@pytest.mark.parametrize("shuffles", [False, True])
@pytest.mark.parametrize("rule", ["random", "independent"])
def test_the_mean_error_is_that_of_numpys_draws(ranks, shuffles, rule):
    random = np.random.default_rng(2)
    order = random.permutation(90) if shuffles else np.arange(90)
    weights = communities()[np.ix_(order, order)]
    run = Experiment(scenario_on(weights, methods=["uniform", "coherence"], rounding=rule), ranks)
    basis = spectrum(weights)[1][:, :BAND]
    draw = shuffled_systematic if rule == "random" else lambda random, shares: random.multinomial(BUDGET, shares)
    for row, shares in zip(run.results, (np.full(90, 1 / 90), (basis**2).sum(axis=1) / BAND), strict=True):
        errors = [posterior_error(basis, np.ones(BAND), NOISE, draw(random, shares)) for _ in range(DRAWS)]
        assert float(row["error"]) == pytest.approx(np.mean(errors), abs=4 * np.std(errors) * np.sqrt(2 / DRAWS))


@ALL_RANKS
def test_spread_rounding_does_not_resonate_with_a_grid(ranks):
    # Every twelfth node of 144 would lie in one column.
    scenario = {"graph": {"generate": {"kind": "grid", "nodes": 144}, "connect": {"neighbors": 4}},
                "signal": {"band": 6, "variance": 1}, "noise": {"variance": NOISE}, "simulation": {"trials": 0},
                "design": {"budget": 12, "methods": ["uniform"]}, "sweep": {"design.rounding": ["random", "spread"]}}
    by_chance, spread = (float(row["error"]) for row in Experiment(scenario, ranks).results)
    assert spread < 0.8 * by_chance


def test_draws_with_replacement_cannot_keep_to_one_reading():
    assert "needs design.repeats: true" in refused(scenario_on(communities(), rounding="independent", repeats=False))
