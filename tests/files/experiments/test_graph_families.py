"""The random graphs have the properties that define them."""

import numpy as np
import pytest

from dense import Experiment, refused, spectrum
from running import ALL_RANKS

NODES = 600


def scenario_of(**generate):
    return {"graph": {"generate": {"nodes": NODES, **generate}}, "signal": {"band": 4}, "simulation": {"trials": 0},
            "design": {"budget": 4, "methods": ["bayes_greedy"]}, "output": {"edges": True}}


@ALL_RANKS
def test_erdos_renyi_has_binomial_degrees(ranks):
    degrees = Experiment(scenario_of(kind="erdos_renyi", degree=12), ranks).weights().sum(axis=1)
    assert degrees.mean() == pytest.approx(12, abs=4 * np.sqrt(2 * 12 / NODES))
    assert degrees.var() == pytest.approx(12, rel=0.25)
    assert degrees[:100].mean() == pytest.approx(degrees[-100:].mean(), abs=2)


@ALL_RANKS
def test_barabasi_albert_has_a_power_law(ranks):
    degrees = Experiment(scenario_of(kind="barabasi_albert", degree=6), ranks).weights().sum(axis=1)
    assert degrees.mean() == pytest.approx(6, rel=0.02)
    for least in (4, 8, 16):  # with m edges from each node, the fraction is m (m + 1) / (k (k + 1))
        assert (degrees >= least).mean() == pytest.approx(12 / (least * (least + 1)), rel=0.3)


@ALL_RANKS
@pytest.mark.parametrize("rewiring", [0, 0.3])
def test_watts_strogatz_moves_a_fraction_of_a_rings_edges(ranks, rewiring):
    ends = np.triu(Experiment(scenario_of(kind="watts_strogatz", degree=6, rewiring=rewiring), ranks).weights()).nonzero()
    steps = np.minimum(ends[1] - ends[0], NODES + ends[0] - ends[1])
    assert len(steps) == 3 * NODES and (steps > 3).mean() == pytest.approx(rewiring, rel=0.15)


@ALL_RANKS
def test_communities_mix_as_stated(ranks):
    weights = Experiment(scenario_of(kind="communities", degree=14, communities=3, mixing=0.2), ranks).weights()
    labels = np.arange(NODES) // (NODES // 3)
    assert weights.sum() / NODES == pytest.approx(14, rel=0.06)
    assert weights[labels[:, None] != labels].sum() / weights.sum() == pytest.approx(0.2, abs=0.025)


@ALL_RANKS
@pytest.mark.parametrize("kind", ["uniform", "grid", "watts_strogatz", "barabasi_albert"])
def test_a_small_graphs_eigenvalues_have_the_accuracy_of_a_dense_solver(ranks, kind):
    run = Experiment({**scenario_of(kind=kind, nodes=289), "signal": {"band": 20}}, ranks)
    assert run.summary["spectrum"]["eigenvalues"] == pytest.approx(spectrum(run.weights())[0][:20], abs=1e-12)


@ALL_RANKS
@pytest.mark.parametrize(("generate", "cause"), [
    ({"kind": "erdos_renyi", "degree": NODES}, "degree must be below"),
    ({"kind": "barabasi_albert", "degree": 5}, "degree must be an even"),
    ({"kind": "communities", "communities": 200}, "communities are too small"),
])
def test_impossible_parameters_are_named(ranks, generate, cause):
    assert f"graph.generate.{cause}" in refused(scenario_of(**generate), ranks)
