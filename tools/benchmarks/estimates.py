"""Filling gaps, intervals, faulty sensors and exact low rank."""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import numpy.typing as npt
import pandas as pd
from scipy.signal import lfilter

from runner import VANTAGE, has_data, output_of, show

Array = npt.NDArray[np.float64]

# For each history: a budget; and what release 6a402c6 reached, as its least MAE in these outages over budgets of 1, 3 and 10,
# and its interval score at that budget.
HISTORIES = {"molene": (11, 0.4486, 3.912), "midwest-ozone": (15, 4.894, 49.89), "beijing-pm25": (9, 14.20, 163.8),
             "pacific-sst": (10, 0.1027, 1.292), "metr-la": (21, 3.075, 38.40)}


def table(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, index_col=0)


def estimated(work: Path, like: pd.DataFrame, *command: object) -> tuple[Array, Array, Array]:
    """The estimates of fill or reconstruct, and the ends of their intervals."""
    files = [work / f"{name}.csv" for name in ("out", "lower", "upper")]
    output_of(VANTAGE, *command, "--quiet", *(word for file in files for word in (f"--{file.stem}", file)))
    values, lower, upper = (table(file)[like.columns].to_numpy() for file in files)
    return values, lower, upper


def outages(values: Array) -> npt.NDArray[np.bool_]:
    """A fifth of the readings, in runs of six rows."""
    random = np.random.default_rng(0)
    rows, columns = values.shape
    offsets = random.integers(0, 6, columns)
    runs = random.random((rows // 6 + 2, columns)) < 0.2
    return np.asarray(runs[(np.arange(rows)[:, None] + offsets) // 6, np.arange(columns)] & ~np.isnan(values))


def aqi36(options: argparse.Namespace, work: Path) -> None:
    folder = options.shared / "data" / "aqi36"
    given, truth = table(folder / "missing.csv.gz"), table(folder / "ground.csv.gz").to_numpy()
    tested = pd.to_datetime(given.index).month.isin([3, 6, 9, 12])
    given[~tested].to_csv(work / "train.csv")
    given.to_csv(work / "all.csv")
    start = time.perf_counter()
    values, lower, upper = estimated(work, given, "fill", work / "all.csv", "--history", work / "train.csv", "--points",
                                     folder / "stations.csv")
    seconds = time.perf_counter() - start
    cells = tested[:, None] & given.isna().to_numpy() & ~np.isnan(truth)
    lines = given.interpolate(limit_direction="both").to_numpy()
    show("AQI-36", "cells", "MAE", "straight lines", "coverage", "seconds")
    show("", int(cells.sum()), np.abs(values - truth)[cells].mean(), np.abs(lines - truth)[cells].mean(),
         ((lower <= truth) & (truth <= upper))[cells].mean(), seconds)


def growth_with_rows(work: Path) -> None:
    """A persistent random field at 36 stations, with a fifth of its readings in outages."""
    random = np.random.default_rng(2)
    places = random.random((36, 2))
    root = np.linalg.cholesky(np.exp(-np.linalg.norm(places[:, None] - places, axis=2)) + 0.05 * np.eye(36))
    values = lfilter([1], [1, -0.9], random.normal(size=(87600, 36)) @ root.T, axis=0)
    data = pd.DataFrame(values).add_prefix("s").rename_axis("time").round(3).mask(outages(values))
    show("36 stations, rows", "seconds", "memory (MB)")
    for rows in (8760, 87600):
        data[:rows].to_csv(work / "long.csv")
        output_of("/usr/bin/time", "-f", "%e %M", "-o", work / "usage", VANTAGE, "fill", work / "long.csv", "--out",
                  work / "out.csv", "--lower", work / "lower.csv", "--upper", work / "upper.csv")
        seconds, kilobytes = map(float, (work / "usage").read_text().split())
        show(str(rows), seconds, kilobytes / 1000)


def filling(options: argparse.Namespace) -> None:
    """fill on AQI-36, and in outages of six rows"""
    if not has_data(options):
        return
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        aqi36(options, work)
        show("outages", "MAE", "over 6a402c6", "coverage", "seconds")
        ratios = []
        for history, (_, recorded, _) in HISTORIES.items():
            folder = options.shared / "data" / history
            test = table(folder / "test.csv")
            truth = test.to_numpy(float)
            hidden = outages(truth)
            test.mask(hidden).to_csv(work / "gaps.csv")
            start = time.perf_counter()
            values, lower, upper = estimated(work, test, "fill", work / "gaps.csv", "--history", folder / "train.csv",
                                             "--points", folder / "stations.csv")
            error = np.abs(values - truth)[hidden].mean()
            ratios.append(error / recorded)
            show(history, error, ratios[-1], ((lower <= truth) & (truth <= upper))[hidden].mean(), time.perf_counter() - start)
        show("geometric mean", "", statistics.geometric_mean(ratios))
        growth_with_rows(work)


def place(folder: Path, budget: int, work: Path) -> list[str]:
    output_of(VANTAGE, "place", "--quiet", "--points", folder / "stations.csv", "--history", folder / "train.csv", "--budget",
              budget, "--effort", 0.1, "--out", work / "study")
    return list(pd.read_csv(work / "study" / "designs.csv", dtype=str)["node"])


def interval_score(truth: Array, lower: Array, upper: Array) -> float:
    """Of Gneiting and Raftery (2007), for 95%."""
    return float(np.mean(upper - lower + 40 * np.maximum(np.maximum(lower - truth, truth - upper), 0)))


def intervals(options: argparse.Namespace) -> None:
    """the 95% intervals at the unread stations of real histories"""
    if not has_data(options):
        return
    show("history, sites", "coverage", "lowest tenth", "highest tenth", "score", "over 6a402c6")
    ratios = []
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        for history, (budget, _, recorded) in HISTORIES.items():
            folder = options.shared / "data" / history
            sites, test = place(folder, budget, work), table(folder / "test.csv")
            test[sites].to_csv(work / "later.csv")
            cells = (test.notna() & ~test.columns.isin(sites)).to_numpy()
            tables = estimated(work, test, "reconstruct", work / "study", work / "later.csv")
            values, lower, upper = (found[cells] for found in tables)
            truth = test.to_numpy(float)[cells]
            held = ((lower <= truth) & (truth <= upper))[np.argsort(values)]
            score = interval_score(truth, lower, upper)
            ratios.append(score / recorded)
            tenth = len(held) // 10
            show(f"{history}, {budget}", held.mean(), held[:tenth].mean(), held[-tenth:].mean(), score, ratios[-1])
    show("geometric mean", "", "", "", "", statistics.geometric_mean(ratios))


def with_fault(later: pd.DataFrame, fault: str, site: str, other: str) -> pd.DataFrame:
    faulty = later.copy()
    if fault == "swapped":
        faulty[[site, other]] = later[[other, site]].to_numpy()
    else:
        own = later[site]
        faulty[site] = {"stuck at 0": 0.0, "stuck at its mean": own.mean(), "shifted": own + 2 * own.std()}[fault]
    return faulty


def faults(options: argparse.Namespace) -> None:
    """the RMSE at unread stations with a faulty sensor, over that without the sensor: the mean and the worst of four sensors"""
    if not has_data(options):
        return
    kinds = ("stuck at 0", "stuck at its mean", "shifted", "swapped")
    show("history, sites", *kinds, "clean set aside")
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        for history, (budget, _, _) in HISTORIES.items():
            folder = options.shared / "data" / history
            sites, test = place(folder, budget, work), table(folder / "test.csv")

            def rmse(later: pd.DataFrame, test: pd.DataFrame = test, sites: list[str] = sites) -> float:
                later.to_csv(work / "later.csv")
                output_of(VANTAGE, "reconstruct", "--quiet", work / "study", work / "later.csv", "--out", work / "out.csv",
                          "--screened", work / "screened.csv")
                return float(np.sqrt(np.nanmean((table(work / "out.csv") - test).drop(columns=sites).to_numpy() ** 2)))

            cells = []
            for fault in kinds:
                ratios = []
                for site, other in zip(sites[:4], sites[-4:], strict=True):
                    absent = [site, other] if fault == "swapped" else [site]
                    ratios.append(rmse(with_fault(test[sites], fault, site, other)) / rmse(test[sites].drop(columns=absent)))
                cells.append(f"{np.mean(ratios):.2f}; {max(ratios):.2f}")
            rmse(test)
            show(f"{history}, {budget}", *cells, f"{len(table(work / 'screened.csv')) / test.count().sum():.2%}")


def low_rank(_: argparse.Namespace) -> None:
    """the relative error on noise-free data of low rank, with a sensor for each direction, and in filling a fifth of them"""
    show("stations, rank", "reconstruct", "fill")
    random = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        for stations, rank in ((100, 3), (100, 10), (100, 30), (1000, 3), (1000, 10), (1000, 30)):
            values = random.normal(size=(300, rank)) @ random.normal(size=(rank, stations))
            data = pd.DataFrame(values, columns=[f"s{k}" for k in range(stations)]).rename_axis("time")
            data[:200].to_csv(work / "train.csv")
            data[200:].to_csv(work / "test.csv")
            data.mask(random.random(values.shape) < 0.2).to_csv(work / "gaps.csv")
            output_of(VANTAGE, "place", "--quiet", "--history", work / "train.csv", "--budget", rank, "--out", work / "study")
            rebuilt = estimated(work, data, "reconstruct", work / "study", work / "test.csv", "--sites",
                                work / "study/designs.csv")[0]
            filled = estimated(work, data, "fill", work / "gaps.csv")[0]
            errors = (np.linalg.norm(found - truth) / np.linalg.norm(truth)
                      for found, truth in ((rebuilt, values[200:]), (filled, values)))
            show(f"{stations}, {rank}", *(f"{error:.1e}" for error in errors))
