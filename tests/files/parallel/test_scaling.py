"""What scale runs and records. No test depends on a time."""

import json
from pathlib import Path

import pytest

from dense import Experiment, column
from running import ALL_RANKS, Run

SCENARIO = {"graph": {"generate": {"nodes": 400}}, "signal": {"band": 4}, "design": {"budget": 6, "methods": ["uniform"]},
            "simulation": {"trials": 2}}


def scale(scenario, words, before_run=""):
    """Through a launcher that notes its arguments, and keeps each count's summary."""
    Path("s.yaml").write_text(json.dumps(scenario))
    Path("launch").write_text(f'n=$2\n{before_run}\necho "$@" >"arguments$n"\nmpirun "$@" && cp "$8/summary.json" "summary$n"\n')
    run = Run(f"scale s.yaml --launcher 'sh launch' --out out {words}")
    return run, json.loads(Path("out/scaling.json").read_text())


def test_each_ranks_cpu_time_and_memory_are_recorded():
    run, found = scale(SCENARIO, "--ranks 1,2,3 --cores 1")
    assert found["same_design"] is True and not run.warnings and found["projection"]["from_ranks"] == 3
    for ranks, measured in enumerate(found["runs"], 1):
        assert len(measured["rank_memory_bytes"]) == ranks and sum(measured["rank_memory_bytes"]) == measured["peak_memory_bytes"]
        assert {len(stage["cpu_seconds"]) for stage in measured["stages"].values()} == {ranks}
        assert 0 < max(measured["stages"]["total"]["cpu_seconds"]) <= measured["stages"]["total"]["seconds"] + 0.01


def test_designs_that_differ_are_reported():
    run, found = scale(SCENARIO, "--ranks 1,2", 'set -- "$@" --set "seed=$n"')
    assert found["same_design"] is False and run.warns("designs on 1 and 2 ranks differ")


def test_a_weak_test_keeps_the_density_and_the_algorithms():
    scenario = {**SCENARIO, "graph": {"generate": {"nodes": 500}, "connect": {"radius": 0.12}},
                "network": {"sinks": [1], "radio": {"metres_per_unit": 300}}}
    run, _ = scale(scenario, "--weak --ranks 1,4")
    small, large = (json.loads(Path(f"summary{ranks}").read_text())["graph"] for ranks in (1, 4))
    assert not run.warnings and large["nodes"] == 2000 and large["edges"] / small["edges"] == pytest.approx(4, rel=0.12)
    for ranks, metres in ((1, 300), (4, 600)):
        assert {f"network.radio.metres_per_unit={metres}", "discs=bounds", "graph.eigensolver=multigrid",
                "design.certify=false"} <= set(Path(f"arguments{ranks}").read_text().split())


@ALL_RANKS
@pytest.mark.parametrize("folder", ["ufs:out", "/".join(["a long name" * 9] * 5)])
def test_ranks_write_together_under_any_path(ranks, folder):
    """MPI-IO gives a colon a meaning of its own, and some libraries limit a path's length."""
    scenario = {**SCENARIO, "output": {"edges": True}}
    alone = Experiment(scenario)
    Path(folder).mkdir(parents=True)
    Run(f"run s.yaml --quiet --out '{folder}'", ranks)
    written = {name: Path(folder, f"{name}.csv").read_text() for name in ("nodes", "edges")}
    assert written["edges"] == Path("out/edges.csv").read_text()
    assert [line.split(",")[0] for line in written["nodes"].splitlines()[1:]] == alone.ids()
    assert len(column(alone.table("edges"), "weight")) == alone.summary["graph"]["edges"]
