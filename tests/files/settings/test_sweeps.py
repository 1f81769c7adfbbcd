"""Sweeps over the keys of a scenario."""

import json
from itertools import product
from pathlib import Path

import pytest

from networks import Simulated, line, link_table, numbers_in
from running import ALL_RANKS, ROOT, Run, rows_of


def summary_of(words, ranks=1):
    Run(f"run {words} --out out --quiet", ranks)
    return json.loads(Path("out/summary.json").read_text())


@ALL_RANKS
def test_keys_are_crossed_on_one_graph_basis_and_prior(ranks):
    sweep = {"network.retries": [0, 1, 3], "network.payload_bytes": [10, 50]}
    run = Simulated(line(2, 10), {"links": link_table((1, 0, 0.5))}, trials=0, ranks=ranks, sweep=sweep)
    assert [result["swept"] for result in run.results] == [dict(zip(sweep, values)) for values in product(*sweep.values())]
    assert [result["network"]["delivered_share"] for result in run.results] == pytest.approx(
        [1 - 0.5 ** (retries + 1) for retries in (0, 0, 1, 1, 3, 3)])
    # Each rank runs some variants by itself.
    assert run.summary["sweep"] == {"variants": 6, "graphs": ranks, "bases": ranks, "priors": ranks}
    assert [row["case"] for row in rows_of("out/designs.csv")] == list("123456")


@pytest.mark.parametrize("sweep", [{"signal.band": [4, 6], "graph.generate.nodes": [30, 40]},
                                   {"seed": [1, 2], "design.criterion": ["A", "D"]},
                                   {"network.radio.fading_db": [0, 6], "signal.variance.matern.range": [1, 3]},
                                   {"graph.laplacian": ["combinatorial", "normalized"], "noise.variance": [0.1, 1]},
                                   {"network.mac": ["ideal", "csma"], "network.sinks": [[1], [2, 3]]}], ids=",".join)
def test_each_case_is_what_its_own_run_gives(sweep):
    base = (f"{ROOT}/scenarios/network.yaml --set graph.generate.nodes=40 --set network.radio.metres_per_unit=150 "
            "--set 'design={budget: 5, methods: [bayes_greedy]}' --set 'simulation={trials: 5, rounds: 3}'")
    swept = summary_of(f"{base} --set 'sweep={json.dumps(sweep)}'", 2)["results"]
    Path("out").rename("first")
    assert numbers_in(summary_of("first/scenario.yaml")["results"]) == pytest.approx(numbers_in(swept), rel=1e-6)
    for result in swept:
        sets = " ".join(f"--set '{key}={json.dumps(value)}'" for key, value in result.pop("swept").items())
        (own,) = summary_of(f"{base} {sets}")["results"]
        assert numbers_in(result) == pytest.approx(numbers_in(own), rel=1e-6)


@ALL_RANKS
@pytest.mark.parametrize("sweep, said", [
    ({"network.retrys": [1]}, "retrys"),
    ({"network.retries": [1, -1]}, "network.retries"),
    ({"network.retries": 1}, "needs a list"),
    ({"network.retries": list(range(1000)), "seed": list(range(1000))}, "1000000 cases; the limit is"),
    ({"network": [{}], "network.retries": [1]}, "overlaps"),
])
def test_a_bad_sweep_is_refused(sweep, said, ranks):
    error = Simulated(line(2, 10), {}, ranks=ranks, status=2, sweep=sweep).error
    assert "run.yaml:" in error and said in error


@pytest.mark.parametrize("setting, windows", [("network.window_seconds=0.5", [None]),
                                              ("sweep.network.window_seconds=[0.2,0.4]", [0.2, 0.4])])
def test_the_command_line_replaces_a_sweep(setting, windows):
    results = summary_of(f"{ROOT}/scenarios/contention.yaml --set design.methods=[uniform] --set simulation.trials=1 "
                         f"--set sweep.design.delivery_aware=[true] --set {setting}")["results"]
    assert [result["swept"].get("network.window_seconds") for result in results] == windows


@ALL_RANKS
def test_messages_name_their_variant(ranks):
    run = Simulated(line(2, 10), {}, ranks=ranks, sweep={"network.radio.metres_per_unit": [1, 1000, 2000]})
    assert run.warns("cannot reach a sink") and run.warns("nothing: '1' (at network.radio.metres_per_unit: 1000)")
    error = Simulated(line(2, 10), {}, ranks=ranks, status=2, sweep={"network.sinks": [[0], [7]]}).error
    assert error.endswith("(at network.sinks: [7])")


def test_weak_scaling_refuses_a_sweep_of_the_size():
    run = Run(f"scale {ROOT}/scenarios/network.yaml --weak --ranks 1 --set 'sweep={{graph.generate.nodes: [50, 80]}}'", status=2)
    assert "sweep cannot set graph.generate.nodes" in run.err
