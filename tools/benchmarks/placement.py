"""Placement studies on real histories, beside the recorded errors of PySensors and gstat."""

import argparse
import csv
import json
import math
import statistics
import tempfile
from pathlib import Path

import numpy as np
import numpy.typing as npt
import pandas as pd

from runner import VANTAGE, Json, has_data, output_of, run_vantage, show

Array = npt.NDArray[np.float64]


def reference(options: argparse.Namespace, name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((options.shared / "reference" / name).read_text().splitlines()))


def study(folder: Path, design: Json, **signal: object) -> Json:
    return {"graph": {"points": str(folder / "stations.csv")}, "signal": {"history": str(folder / "train.csv"), **signal},
            "design": {"repeats": False, **design}, "simulation": {"replay": str(folder / "test.csv")}}


def accuracy(options: argparse.Namespace) -> None:
    """placement on real histories against the recorded errors of PySensors"""
    if not has_data(options):
        return
    for name in ("pysensors.csv", "pysensors-grid.csv"):
        show("history, sites", "RMSE", "PySensors", "ratio", "predicted", "coverage", "seconds")
        ratios, coverages = [], []
        for case in reference(options, name):
            summary = run_vantage(study(options.shared / "data" / case["data"], {"budget": int(case["budget"])}), 2)
            result = summary["results"][0]
            ratios.append(result["replay"]["rmse"] / float(case["tuned_rmse"]))
            coverages.append(result["replay"]["coverage95"])
            show(f"{case['data']}, {case['budget']}", result["replay"]["rmse"], case["tuned_rmse"], ratios[-1],
                 result["cross_validated"]["rmse"], coverages[-1], summary["wall"])
        show("geometric mean, and mean coverage", "", "", statistics.geometric_mean(ratios), "", statistics.mean(coverages))


def hidden_fold(points: Path, train: pd.DataFrame, test: pd.DataFrame, fold: int) -> tuple[Array, Array, float]:
    """The errors at every fifth station, their stated deviations, and the RMSE that vantage expected there."""
    stations = pd.read_csv(points, dtype={"id": str})
    hidden = [name for name in stations["id"][fold::5] if name in test.columns]
    covariates = [name for name in stations.columns if name not in ("id", "lon", "lat", "name")]
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        train.drop(columns=hidden).to_csv(work / "train.csv")
        test.drop(columns=hidden).to_csv(work / "test.csv")
        output_of("mpirun", "-n", 2, VANTAGE, "place", "--points", points, "--history", work / "train.csv", "--add", 0,
                  "--out", work / "out", *(["--covariates", ",".join(covariates)] if covariates else []))
        output_of(VANTAGE, "reconstruct", work / "out", work / "test.csv", "--out", work / "mean.csv", "--sd", work / "sd.csv")
        mean, deviation = (pd.read_csv(work / file)[hidden].to_numpy() for file in ("mean.csv", "sd.csv"))
        expected = json.loads((work / "out" / "summary.json").read_text())["results"][0]["no_history_rmse"]
    errors = test[hidden].to_numpy() - mean
    return errors[~np.isnan(errors)], deviation[~np.isnan(errors)], expected


def kriging(options: argparse.Namespace) -> None:
    """estimates at stations hidden from the history against the recorded errors of gstat"""
    if not has_data(options):
        return
    show("history, points", "RMSE", "gstat", "ratio", "predicted", "coverage")
    ratios = []
    for case in reference(options, "gstat.csv"):
        folder = options.shared / "data" / case["data"]
        train, test = (pd.read_csv(folder / name, index_col=0) for name in ("train.csv", "test.csv"))
        test = test[test.notna().sum(axis=1) >= 5].head(150)
        folds = [hidden_fold(folder / case["points"], train, test, fold) for fold in range(5)]
        errors, deviations = (np.concatenate([fold[part] for fold in folds]) for part in (0, 1))
        rmse = math.sqrt(np.mean(errors**2))
        ratios.append(rmse / float(case["rmse"]))
        show(f"{case['data']}, {case['points']}", rmse, case["rmse"], ratios[-1],
             math.sqrt(statistics.mean(fold[2]**2 for fold in folds)), float(np.mean(np.abs(errors) <= 1.96 * deviations)))
    show("geometric mean", "", "", statistics.geometric_mean(ratios))


def variables(options: argparse.Namespace) -> None:
    """one design for four variables against a design for each alone"""
    if not has_data(options):
        return
    folder = options.shared / "data" / "central-us-weather"
    names = ["tmax", "tmin", "dewpoint", "precip"]
    together = run_vantage(study(folder, {"budget": 12}, variables=names), 2)
    show("variable, at 12 sites", "RMSE", "alone", "ratio", "predicted", "coverage")
    ratios = []
    for name, ours in zip(names, together["results"][0]["variables"], strict=True):
        alone = run_vantage(study(folder, {"budget": 12}, variables=name), 2)["results"][0]["replay"]["rmse"]
        ratios.append(ours["replay"]["rmse"] / alone)
        show(name, ours["replay"]["rmse"], alone, ratios[-1], ours["cross_validated"]["rmse"], ours["replay"]["coverage95"])
    show("geometric mean", "", "", statistics.geometric_mean(ratios))


def grid(options: argparse.Namespace) -> None:
    """adding 20 sites to the ozone network from a grid, against keeping 20 of its stations"""
    if not has_data(options):
        return
    folder = options.shared / "data" / "midwest-ozone"
    keeping: Json = {**study(folder, {"budget": 20}), "simulation": {}}
    seconds = run_vantage(keeping, 1, options.against or VANTAGE)["wall"]
    show("cells", "seconds", "keeping (s)", "ratio", "memory (MB)", "kB a cell")
    for step in (15.7, 7.85, 3.925):
        scenario = {**keeping, "graph": {**keeping["graph"], "grid": {"step": step}}, "design": {"add": 20}}
        summary = run_vantage(scenario, 1)
        cells, memory = summary["graph"]["grid"]["cells"], summary["peak_memory_bytes"][0]
        show(cells, summary["wall"], seconds, summary["wall"] / seconds, memory / 1e6, memory / 1e3 / cells)
