"""Replicated experiments, and how the work divides among the ranks."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import numpy as np

from runner import VANTAGE, Json, generated, has_data, output_of, run_peer, show, workload


def experiment(nodes: int, methods: list[str], count: int = 100) -> Json:
    return {"replicates": count, "graph": generated(nodes), "signal": {"band": 20, "variance": {"heat": {"time": 2}}},
            "noise": {"variance": 0.001}, "design": {"budget": [20, 30, 40], "methods": methods}}


def with_baselines() -> Json:
    return experiment(300, ["uniform", "coherence", "bayes_greedy"])


def scale(scenario: Json, counts: str) -> Json:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "s.yaml").write_text(json.dumps(scenario))
        output_of(VANTAGE, "scale", f"{folder}/s.yaml", "--ranks", counts, "--quiet", "--out", f"{folder}/out")
        found: Json = json.loads(Path(folder, "out/scaling.json").read_text())
    if found["same_design"] is False:
        sys.exit("the rank counts gave different designs")
    return found


def replicates(_: argparse.Namespace) -> None:
    """100 small replicates on 1 and 2 ranks, and against NumPy and SciPy"""
    show("100 replicates, without start-up (s)", "1 rank", "2 ranks", "ratio", "NumPy", "over 1 rank", "over 2")
    runs = {f"{nodes} nodes, greedy": experiment(nodes, ["bayes_greedy"]) for nodes in (100, 300, 1000)}
    for name, scenario in {**runs, "300 nodes, greedy and two baselines": with_baselines()}.items():
        one, two = (run["stages"]["total"]["seconds"] for run in scale(scenario, "1,2")["runs"])
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "s.yaml")
            path.write_text(json.dumps(scenario))
            peer = min((run_peer("replicates", path, 100) for _ in range(3)), key=lambda found: float(found["seconds"]))
            output_of(VANTAGE, "run", path, "--quiet", "--out", f"{folder}/out")
            means, stderrs = np.loadtxt(f"{folder}/out/means.csv", delimiter=",", skiprows=1, usecols=(5, 6)).T
        if (abs(np.mean(peer["errors"], axis=0) - means) > 6 * stderrs).any():
            sys.exit("the mean errors differ from NumPy's")
        show(name, one, two, one / two, peer["seconds"], peer["seconds"] / one, peer["seconds"] / two)


def ranks(options: argparse.Namespace) -> None:
    """the fall in the busiest rank's CPU time from 1 to 16 ranks, and its projection from 4"""
    attached = {"generate": {"kind": "barabasi_albert", "nodes": 100_000, "degree": 6}}
    runs = {"100 replicates": with_baselines(), "million.yaml at 300,000 nodes": workload(generated(300_000)),
            "best at 60,000 nodes": workload(generated(60_000), methods=["best"]),
            "preferential attachment, 100,000 nodes": workload(attached)}
    if has_data(options):
        data = options.shared / "data/tropical-sst-grid"
        runs["tropical-sst-grid, 25 sites"] = {
            "graph": {"points": str(data / "stations.csv")}, "signal": {"history": str(data / "train.csv")},
            "design": {"budget": 25, "methods": ["best"], "repeats": False}, "discs": "off"}
    show("the busiest rank's CPU time (s)", "1 rank", "16 ranks", "fall", "by stages", "projected", "over measured")
    for name, scenario in runs.items():
        few = scale(scenario, "1,2,4")
        one, many = ({stage: max(cost["cpu_seconds"]) for stage, cost in found["runs"][0]["stages"].items()}
                     for found in (few, scale(scenario, "16")))
        projected = next(run["cpu_seconds"] for run in few["projection"]["runs"] if run["ranks"] == 16)
        show(name, one["total"], many["total"], one["total"] / many["total"], one["total"] / (sum(many.values()) - many["total"]),
             projected, projected / many["total"], widths=(40, 10, 10, 10, 11, 11, 15))
