"""What screening removes from real histories, and what faults that are put into them do to the errors."""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from runner import VANTAGE, Json, has_data, output_of, show

BUDGETS = {"molene": 4, "midwest-ozone": 15, "beijing-pm25": 4, "pacific-sst": 10, "metr-la": 21, "tropical-sst-grid": 25}


def with_faults(history: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Codes in 0.2% of the cells, spikes of 8 to 30 deviations in 0.1%, and stuck runs and zeros in 1% each."""
    values = history.to_numpy(dtype=float, copy=True)
    rows, stations = values.shape
    deviations = np.nanstd(values, axis=0)
    for stuck in (True, False):
        left = values.size / 100
        while left > 0:
            length = int(random.integers(10, min(60, rows // 3)))
            first, station = random.integers(rows - length), random.integers(stations)
            values[first:first + length, station] = values[first, station] if stuck else 0
            left -= length
    values += (random.random(values.shape) < 0.001) * random.uniform(8, 30, values.shape) * deviations
    values[random.random(values.shape) < 0.002] = -999
    return pd.DataFrame(values, history.index, history.columns).where(history.notna())


def placed(folder: Path, history: pd.DataFrame, budget: int, screen: str) -> Json:
    with tempfile.TemporaryDirectory() as work:
        history.to_csv(Path(work, "train.csv"))
        output_of("mpirun", "-n", 2, VANTAGE, "place", "--points", folder / "stations.csv", "--history", Path(work, "train.csv"),
                  "--replay", folder / "test.csv", "--budget", budget, "--screen", screen, "--effort", 0.2, "--quiet",
                  "--out", Path(work, "out"))
        return dict(json.loads(Path(work, "out", "summary.json").read_text()))


def errors_of(summary: Json) -> list[float]:
    return [summary["results"][0]["planning_rmse"], summary["results"][0]["replay"]["rmse"]]


def screening(options: argparse.Namespace) -> None:
    """errors with faults put into real histories, over those of the histories as they are"""
    if not has_data(options):
        return
    show("history; mean and worst of 3 seeds", "removed (%)", "planning", "worst", "replay", "worst", "unscreened")
    for name, budget in BUDGETS.items():
        folder = options.shared / "data" / name
        history = pd.read_csv(folder / "train.csv", index_col=0)
        clean = placed(folder, history, budget, "auto")
        faulty = [with_faults(history, np.random.default_rng(seed)) for seed in range(3)]
        ratios = np.array([errors_of(placed(folder, one, budget, "auto")) for one in faulty]) / errors_of(clean)
        worst = [column[np.abs(column - 1).argmax()] for column in ratios.T]
        removed = sum(clean["read"]["variables"][0]["screened"].values()) / history.count().sum()
        show(name, 100 * removed, ratios[:, 0].mean(), worst[0], ratios[:, 1].mean(), worst[1],
             errors_of(placed(folder, faulty[0], budget, "off"))[1] / errors_of(clean)[1])
