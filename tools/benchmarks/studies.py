"""Whole placement studies, in units of one thin SVD of their history, with PySensors beside them."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import numpy.typing as npt
import pandas as pd

from runner import ROOT, VANTAGE, Json, has_data, output_of, run_peer, show

Array = npt.NDArray[np.float64]
BUDGET = 25
PYSENSORS = "python-sensors==0.4.3"


def random_field(points: Array, rows: int, random: np.random.Generator) -> Array:
    """Random Fourier features of a Matern field, each keeping 0.8 of itself from row to row, and a little noise."""
    features, length, freedom, persistence = 1500, 0.2, 3, 0.8
    waves = random.standard_normal((features, 2)) / length / np.sqrt(random.chisquare(freedom, (features, 1)) / freedom)
    weights = random.standard_normal((rows, features))
    for t in range(1, rows):
        weights[t] = persistence * weights[t - 1] + np.sqrt(1 - persistence**2) * weights[t]
    shapes = np.cos(waves @ points.T + random.uniform(0, 2 * np.pi, (features, 1))) * np.sqrt(2 / features)
    values: Array = 10 + weights @ shapes + 0.1 * random.standard_normal((rows, len(points)))
    return values


def write_field(folder: Path, stations: int, rows: int, test_rows: int = 100) -> None:
    """stations.csv, train.csv and test.csv, as the real histories have them."""
    random = np.random.default_rng(1)
    points = random.uniform(size=(stations, 2))
    ids = [f"s{i}" for i in range(stations)]
    pd.DataFrame({"id": ids, "x": points[:, 0], "y": points[:, 1]}).to_csv(folder / "stations.csv", index=False)
    table = np.column_stack([np.arange(rows + test_rows), random_field(points, rows + test_rows, random)])
    for name, part in (("train.csv", table[:rows]), ("test.csv", table[rows:])):
        np.savetxt(folder / name, part, ["%d"] + ["%.4f"] * stations, ",", header=",".join(["time", *ids]), comments="")


def place(folder: Path, ranks: int, command: Path = VANTAGE, runs: int = 1) -> Json:
    """The summary of the quickest run, with its wall time from launch to exit."""
    summaries = []
    for _ in range(runs):
        with tempfile.TemporaryDirectory() as out:
            start = time.perf_counter()
            output_of("mpirun", "-n", ranks, command, "place", "--points", folder / "stations.csv", "--history",
                      folder / "train.csv", "--budget", BUDGET, "--quiet", "--out", Path(out) / "out")
            wall = time.perf_counter() - start
            summaries.append({**json.loads((Path(out) / "out" / "summary.json").read_text()), "wall": wall})
    return min(summaries, key=lambda summary: float(summary["wall"]))


def python_with_pysensors() -> Path:
    """PySensors is not in Debian, so it gets an environment of its own in the build folder."""
    python = ROOT / "build" / "pysensors" / "bin" / "python"
    if not python.exists():
        output_of(sys.executable, "-m", "venv", python.parents[1])
    if subprocess.run([python, "-c", "import pysensors"], capture_output=True, check=False).returncode != 0:
        output_of(python, "-m", "pip", "install", PYSENSORS)
    return python


def compare(name: str, folder: Path, options: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as work:
        path = Path(work) / "history.npy"
        np.save(path, pd.read_csv(folder / "train.csv", index_col=0).to_numpy())
        svd = run_peer("svd", path, 3)["seconds"]
        peer = run_peer("pysensors", path, BUDGET, python_with_pysensors())
    ours = place(folder, 2, runs=3)
    show(name, svd, ours["wall"], ours["wall"] / svd, sum(ours["peak_memory_bytes"]) / 1e9, peer["seconds"], peer["search"])
    print("  stages:", ", ".join(f"{stage} {seconds:.2f}" for stage, seconds in ours["timings"].items()))
    if options.against:
        other = place(folder, 2, options.against)
        show("  the other build", svd, other["wall"], other["wall"] / svd, sum(other["peak_memory_bytes"]) / 1e9)


def studies(options: argparse.Namespace) -> None:
    """whole runs of place against one SVD of the history, and against PySensors"""
    show("25 sites on 2 ranks", "SVD (s)", "vantage (s)", "in SVDs", "memory (GB)", "PySensors (s)", "its search")
    if has_data(options):
        compare("tropical-sst-grid", options.shared / "data" / "tropical-sst-grid", options)
    for stations, rows in ((800, 1000), (44000, 400)):
        with tempfile.TemporaryDirectory() as folder:
            write_field(Path(folder), stations, rows, 0)
            compare(f"{stations} stations, {rows} rows", Path(folder), options)


def sizes(_: argparse.Namespace) -> None:
    """the time of place as the stations grow, and each rank's memory as the ranks do"""
    show("stations, with 1,000 rows", "seconds")
    for stations in (200, 300, 301, 400, 600, 800, 1000, 2000):
        with tempfile.TemporaryDirectory() as folder:
            write_field(Path(folder), stations, 1000, 0)
            show(stations, place(Path(folder), 2, runs=2)["wall"])
    show("ranks, at 44,000 stations and 400 rows", "largest (GB)", "of one rank's")
    with tempfile.TemporaryDirectory() as folder:
        write_field(Path(folder), 44000, 400, 0)
        peaks = {ranks: max(place(Path(folder), ranks)["peak_memory_bytes"]) for ranks in (1, 2, 4)}
    for ranks, peak in peaks.items():
        show(ranks, peak / 1e9, peak / peaks[1])
