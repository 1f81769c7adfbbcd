"""Starts vantage and its peers, and prints what they measured."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
VANTAGE = ROOT / "build" / "vantage"
PROBE = ROOT / "build" / "vantage-probe"
Json = dict[str, Any]


def has_data(options: argparse.Namespace) -> bool:
    if not (options.shared / "data").is_dir():
        print(f"skipped: there is no data under {options.shared}")
    return bool((options.shared / "data").is_dir())


def generated(nodes: int, kind: str = "uniform", dimensions: int = 2) -> Json:
    return {"generate": {"kind": kind, "nodes": nodes, "dimensions": dimensions}, "connect": {"neighbors": 10}}


def workload(graph: Json, **design: object) -> Json:
    """That of scenarios/million.yaml, on any graph."""
    return {"graph": graph, "signal": {"band": 50, "variance": {"matern": {"range": 90, "scale": 50000}}},
            "noise": {"variance": 0.1},
            "design": {"budget": 200, "methods": ["bayes_coherence"], "rounding": "spread", **design}}


def output_of(*words: object, given: str | None = None) -> str:
    done = subprocess.run([str(word) for word in words], input=given, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{' '.join(map(str, words))} failed:\n{done.stderr}")
    return done.stdout


def run_vantage(scenario: Json, ranks: int, command: Path = VANTAGE, bind: bool = True) -> Json:
    """The run's summary.json, with its wall time from launch to exit added."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "scenario.yaml"
        path.write_text(json.dumps(scenario))
        start = time.perf_counter()
        launcher = ["mpirun", "-n", str(ranks), *([] if bind else ["--bind-to", "none"])]
        output_of(*launcher, command, "run", path, "--quiet", "--out", Path(folder) / "out")
        wall = time.perf_counter() - start
        return {**json.loads((Path(folder) / "out" / "summary.json").read_text()), "wall": wall}


def quickest_run(scenario: Json, ranks: int, runs: int) -> Json:
    """The first run of a size also pays for the machine's first touch of that much memory."""
    return min((run_vantage(scenario, ranks) for _ in range(runs)), key=lambda summary: float(summary["wall"]))


def run_peer(name: str, path: Path, number: int, python: Path = Path(sys.executable)) -> Json:
    result: Json = json.loads(output_of(python, Path(__file__).with_name("peers.py"), name, path, number))
    return result


def eigenvalue_peer(name: str, scenario: Json, ours: Json, runs: int = 1) -> Json:
    """Runs a peer on the scenario's Laplacian, and stops unless it finds vantage's eigenvalues."""
    expected = ours["spectrum"]["eigenvalues"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "scenario.yaml"
        path.write_text(json.dumps(scenario))
        output_of(PROBE, "laplacian", path, folder)
        results = [run_peer(name, Path(folder), len(expected)) for _ in range(runs)]
    result = min(results, key=lambda found: float(found["seconds"]))
    difference = max(abs(a - b) for a, b in zip(expected, result["eigenvalues"], strict=True)) / expected[-1]
    # A Lanczos method can miss copies of a repeated eigenvalue. All that it finds is then still ours, or beyond the band.
    missed = difference > 1e-6 and all(value > expected[-1] or min(abs(value - own) for own in expected) <= 1e-6 * expected[-1]
                                       for value in result["eigenvalues"]) and sum(result["eigenvalues"]) > sum(expected)
    if difference > 1e-6 and not missed:
        sys.exit(f"{name} and vantage differ by {difference:.1e} of the largest eigenvalue")
    if missed:
        print(f"  on the next graph {name} missed {sum(v > expected[-1] * (1 + 1e-6) for v in result['eigenvalues'])} copies")
    return {**result, "difference": difference}


def show(*cells: object, widths: tuple[int, ...] = (46, 13, 13, 13, 13, 13, 13)) -> None:
    texts = [f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in cells]
    print(texts[0].ljust(widths[0]) + "".join(text.rjust(w) for text, w in zip(texts[1:], widths[1:])), flush=True)
