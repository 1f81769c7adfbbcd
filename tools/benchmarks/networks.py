"""The radio network: its speed and memory, its contention beside ns-3, and what designing for it gains."""

import argparse
import csv
import json
import math
import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path

from runner import ROOT, VANTAGE, Json, generated, output_of, quickest_run, run_vantage, show, workload

NS3 = ROOT / "build" / "ns3-peer"
Place = tuple[float, float]


def network(_: argparse.Namespace) -> None:
    """1,000 rounds of 200 sensors among 100,000 nodes against the rest of the run"""
    show("failure rate", "rounds (s)", "rest (s)", "ratio", "hops", "delivered")
    for rate in (0, 1e-4):
        scenario = workload(generated(100000))
        scenario["signal"]["persistence"] = 0.9
        scenario["simulation"] = {"trials": 1, "rounds": 1000}
        scenario["network"] = {"sinks": [1], "radio": {"metres_per_unit": 8000, "noise_floor_dbm": -94}, "failure_rate": rate}
        summary = quickest_run(scenario, 2, 2)
        rounds, radio = summary["timings"]["simulation"], summary["results"][0]["network"]
        rest = summary["timings"]["total"] - rounds
        show(rate, rounds, rest, rounds / rest, radio["mean_hops"], radio["delivered_share"])


def quickest(measure: Callable[[], Json], seconds: Callable[[Json], float]) -> Json:
    """A run of under a second is repeated, since one pause of the machine can outlast it."""
    first = measure()
    return first if seconds(first) > 1 else min(first, measure(), measure(), key=seconds)


def beside_ns3(name: str, places: list[Place], window: float, rounds: int, sensitivity: float = -106.58) -> None:
    """The first mote is the sink, and all others sense. ns-3 is given the tree that vantage found."""
    queue = 16
    with tempfile.TemporaryDirectory() as text:
        folder = Path(text)
        (folder / "motes.csv").write_text("id,x,y\n" + "".join(f"{k},{x},{y}\n" for k, (x, y) in enumerate(places)))
        radio = {"shadowing_db": 0, "noise_floor_dbm": -106.99, "sensitivity_dbm": sensitivity, "cca_threshold_dbm": -96.58}
        (folder / "run.yaml").write_text(json.dumps({
            "graph": {"points": "motes.csv"}, "signal": {"band": 1}, "noise": {"variance": 0.1},
            "design": {"given": list(range(1, len(places))), "methods": ["given"]}, "simulation": {"trials": rounds},
            "network": {"sinks": [0], "mac": "csma", "window_seconds": window, "round_seconds": 10, "queue_packets": queue,
                        "radio": radio}}))

        def run() -> Json:
            output_of(VANTAGE, "run", folder / "run.yaml", "--quiet", "--out", folder / "out")
            return dict(json.loads((folder / "out" / "summary.json").read_text()))

        summary = quickest(run, lambda found: float(found["timings"]["simulation"]))
        with open(folder / "out" / "routes.csv", encoding="utf-8") as file:
            parents = {int(row["node"]): row["parent"] or -1 for row in csv.DictReader(file)}
    lines = [f"{rounds} {window} {queue}", *(f"{x} {y} {parents[k]} {int(k > 0)}" for k, (x, y) in enumerate(places))]
    ours = summary["results"][0]["network"]
    peer = quickest(lambda: dict(json.loads(output_of(NS3, given="\n".join(lines)))), lambda found: float(found["seconds"]))
    pairs = [figures[key] for key in ("delivered_share", "attempts_per_reading") for figures in (ours, peer)]
    show(f"{name}, {window} s", *pairs, ours["latency_seconds"]["mean"], peer["latency"], peer["seconds"],
         *(peer["seconds"] / summary["timings"][stage] for stage in ("simulation", "total")), widths=(30, *[10] * 9))


def contention(_: argparse.Namespace) -> None:
    """CSMA-CA on stars and on a grid of 100 motes against ns-3, on one core; a star runs 400 rounds"""
    show("network, window", "delivered", "ns-3", "attempts", "ns-3", "latency", "ns-3", "its time", "/ trials", "/ run",
         widths=(30, *[10] * 9))
    for radius in (10, 50):
        for senders in (5, 20, 50):
            angles = [2 * math.pi * k / senders for k in range(senders)]
            star = [(0.0, 0.0), *((radius * math.cos(angle), radius * math.sin(angle)) for angle in angles)]
            for window in (0.001, 0.1):
                beside_ns3(f"{senders} at {radius} m", star, window, 400)
    grid = [(80.0 * (k % 10), 80.0 * (k // 10)) for k in range(100)]
    for window in (0.1, 1, 5):
        beside_ns3("grid of 100, 80 m apart", grid, window, 100)
    # ns-3's receivers lock on frames down to 5 dB under the noise, whatever their sensitivity.
    for window in (0.1, 1):
        beside_ns3("grid, to -112 dBm", grid, window, 100, -111.99)


def aware(_: argparse.Namespace) -> None:
    """the simulated error of scenarios/contention.yaml over ten seeds, designed for the network and blind"""
    show("seed", "aware", "blind", "ratio", "delivered", "blind")
    errors = []
    for seed in range(1, 11):
        with tempfile.TemporaryDirectory() as folder:
            output_of("mpirun", "-n", 2, VANTAGE, "run", ROOT / "scenarios" / "contention.yaml", "--quiet", "--out", folder,
                      "--set", f"seed={seed}", "--set", "sweep={design.delivery_aware: [true, false]}",
                      "--set", "simulation.trials=10000")
            results = json.loads((Path(folder) / "summary.json").read_text())["results"]
        own, blind = (result["simulated"]["error"] for result in results)
        errors.append((own, blind))
        show(seed, own, blind, own / blind, *(result["network"]["delivered_share"] for result in results))
    own, blind = (statistics.mean(column) for column in zip(*errors))
    show("mean", own, blind, own / blind)


def motes(options: argparse.Namespace) -> None:
    """200 sensors among a million motes with contention, on 1, 2 and 4 ranks"""
    scenario: Json = {**workload(generated(options.nodes)), "simulation": {"trials": 20}}
    scenario["network"] = {"sinks": [1], "mac": "csma", "round_seconds": 600,
                           "radio": {"metres_per_unit": 25 * math.sqrt(options.nodes)}}
    show("ranks", "run (s)", "largest (GB)", "of one rank", "delivered", "hops", "error")
    alone: Json = {}
    for ranks in (1, 2, 4):
        summary = run_vantage(scenario, ranks)
        alone = alone or summary
        largest, result = max(summary["peak_memory_bytes"]), summary["results"][0]
        show(ranks, summary["wall"], largest / 1e9, largest / alone["peak_memory_bytes"][0], result["network"]["delivered_share"],
             result["network"]["mean_hops"], f"{result['simulated']['error']:.9g}")
