"""A true signal that differs from the prior."""

import numpy as np
import pytest

from dense import Experiment, refused, spectrum
from running import ALL_RANKS

NODES, BAND = 50, 6
SCENARIO = {"graph": {"generate": {"nodes": NODES}}, "signal": {"band": BAND, "mean": 0.5, "variance": 2},
            "noise": {"variance": 0.1}, "design": {"budget": 14, "methods": ["bayes_greedy"]}, "output": {"edges": True}}


@ALL_RANKS
@pytest.mark.parametrize("estimator", ["mmse", "least_squares"])
@pytest.mark.parametrize(("truth", "variances"), [
    ({"noise": 0.7}, lambda values: 2.0 * (np.arange(NODES) < BAND)),
    ({"band": 11, "variance": 0.4, "mean": 0}, lambda values: 0.4 * (np.arange(NODES) < 11)),
    ({"band": 3, "out_of_band": 0.01, "mean": 0}, lambda values: np.where(np.arange(NODES) < 3, 2, 0.01)),
    ({"band": "all", "variance": {"heat": {"time": 1}}, "mean": 0, "noise": 0.05}, lambda values: np.exp(-values)),
])
def test_the_true_error_is_the_dense_one(ranks, estimator, truth, variances):
    run = Experiment({**SCENARIO, "simulation": {"truth": truth, "trials": 4000, "estimator": estimator}}, ranks)
    values, vectors = spectrum(run.weights())
    # The signs of the eigenvectors are a convention, on which the means depend.
    basis = np.load(run.folder / "model/factor.npy")
    assert np.abs(basis) == pytest.approx(np.abs(vectors[:, :BAND]), abs=1e-8)
    read = np.repeat(np.eye(NODES), run.readings(1), axis=0)
    rows = read @ basis
    gain = basis @ np.linalg.solve(rows.T @ rows + (0.1 / 2 if estimator == "mmse" else 0) * np.eye(BAND), rows.T)
    missed = np.eye(NODES) - gain @ read
    bias = missed @ basis @ np.full(BAND, truth.get("mean", 0.5) - 0.5)
    expected = np.sum((missed @ vectors)**2 * variances(values)) + truth.get("noise", 0.1) * np.sum(gain**2) + bias @ bias
    (result,) = run.summary["results"]
    assert result["true_error"] == pytest.approx(expected, rel=1e-8) == float(run.results[0]["true_error"])
    assert result["simulated"]["error"] == pytest.approx(expected, abs=4 * result["simulated"]["error_stderr"])


@ALL_RANKS
def test_a_truth_like_the_prior_has_its_errors_over_the_draws(ranks):
    scenario = {**SCENARIO, "design": {"budget": 8, "methods": ["uniform"]}, "simulation": {"truth": {"noise": 0.1}}}
    (row,) = Experiment(scenario, ranks).results
    assert float(row["true_error"]) == pytest.approx(float(row["error"]))


@ALL_RANKS
def test_a_band_beyond_the_graph_is_refused(ranks):
    assert "simulation.truth.band" in refused({**SCENARIO, "simulation": {"truth": {"band": 51}}}, ranks)
