"""Replicates, their means, and the groups of ranks that run them."""

import numpy as np
import pytest

from dense import Experiment, column, posterior_error, refused, spectrum
from running import ALL_RANKS

SCENARIO = {"seed": 5, "graph": {"generate": {"nodes": 60}}, "signal": {"band": 5, "variance": 2}, "noise": {"variance": 0.1},
            "design": {"budget": [5, 9], "methods": ["uniform", "bayes_greedy"], "draws": 20}}


@ALL_RANKS
def test_replicates_are_the_runs_of_later_seeds(ranks):
    run = Experiment({**SCENARIO, "replicates": 7}, ranks)
    assert not run.warnings and (run.summary["tasks"], run.summary["groups"]) == (7, ranks)
    assert list(run.results[0])[:8] == "replicate,case,method,budget,noise,error,nmse,rmse".split(",")
    assert [(row["replicate"], row["case"]) for row in run.results] == [(r, c) for r in "1234567" for c in "1234"]
    for replicate in (0, 3, 6):
        alone = Experiment({**SCENARIO, "seed": 5 + replicate, "output": {"edges": True}}, out="alone")
        found = column(run.results[4 * replicate:][:4], "error")
        assert found == pytest.approx(column(alone.results, "error"), rel=1e-9)
        basis = spectrum(alone.weights())[1][:, :5]
        assert found[3] == pytest.approx(posterior_error(basis, np.full(5, 2), 0.1, alone.readings(4)), rel=1e-9)
    means = run.table("means")
    assert [(row["method"], row["budget"], row["replicates"]) for row in means] == [
        (method, budget, "7") for budget in "59" for method in ("uniform", "bayes_greedy")]
    for name in ("error", "nmse", "rmse"):
        values = column(run.results, name).reshape(7, 4)
        assert column(means, name) == pytest.approx(values.mean(axis=0))
        assert column(means, f"{name}_stderr") == pytest.approx(values.std(axis=0, ddof=1) / np.sqrt(7))


@ALL_RANKS
def test_a_sweep_of_the_seed_has_the_means_of_replicates(ranks):
    swept = Experiment({**SCENARIO, "sweep": {"seed": [5, 6, 7]}}, ranks, "swept")
    assert column(swept.table("means"), "error") == pytest.approx(
        column(Experiment({**SCENARIO, "replicates": 3}).table("means"), "error"))


def test_swept_values_stand_in_the_tables_as_they_were_given():
    run = Experiment({**SCENARIO, "replicates": 2, "sweep": {"signal.band": [4, [1, 3]]}})
    assert [{row["signal.band"] for row in run.table(name)} for name in ("results", "means")] == [{"4", "[1,3]"}] * 2
    assert "[1,3]  " in run.out


def test_graphs_that_are_to_be_divided_stay_in_one_group():
    graph = {**SCENARIO["graph"], "eigensolver": "multigrid"}
    assert Experiment({**SCENARIO, "replicates": 2, "graph": graph}, 2).summary["groups"] == 1


@pytest.mark.parametrize("ranks", [2, 3, 5])
def test_groups_write_the_files_of_one_rank(ranks):
    scenario = {**SCENARIO, "replicates": 2, "sweep": {"graph.generate.kind": ["uniform", "barabasi_albert"]}}
    alone, shared = Experiment(scenario, 1, "alone"), Experiment(scenario, ranks)
    for name, keys, figure in (("designs", ("case", "node", "readings"), "cost"), ("results", ("replicate", "case"), "error")):
        assert [[row[key] for key in keys] for row in shared.table(name)] == [
            [row[key] for key in keys] for row in alone.table(name)]
        assert column(shared.table(name), figure) == pytest.approx(column(alone.table(name), figure), rel=1e-7)


@ALL_RANKS
@pytest.mark.parametrize(("more", "cause"), [
    ({"replicates": 10**7}, "replicates"),
    ({"replicates": 0}, "replicates"),
    ({"replicates": 3, "sweep": {"seed": [1, 2]}}, "seed"),
    ({"replicates": 3, "sweep": {"signal.band": [5, 6, 61]}}, "signal.band: 61"),
])
def test_bad_input_gets_one_error(ranks, more, cause):
    error = refused(SCENARIO | more, ranks)
    assert error.startswith("s.yaml:") and cause in error
