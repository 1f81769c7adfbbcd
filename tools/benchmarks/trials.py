"""One trial of a situation: the error that `place` promises, and the error that `reconstruct` delivers on fresh data.

The fresh field, the sensors' noise, gaps and losses, and the score are all computed here, not by vantage.
"""

import csv
import json
import math
import os
import subprocess
import tempfile
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fields import SIDE, Array, Field, Random, draw_places, draw_rows, write_points, write_readings, write_table
from runner import Json
from situations import SITUATIONS, Situation

# Rows that the Kalman filter gets to reach its steady state, and that are not scored.
BURN_IN = 50


class RunFailed(Exception):
    """vantage ended with an error."""


@dataclass(frozen=True)
class Outcome:
    """Of one variable. A figure that vantage did not give is NaN."""

    promised: float
    low: float
    high: float
    delivered: float


@dataclass(frozen=True)
class Network:
    """The listed nodes, the true fields, and how each node's sensor would behave."""

    ids: list[str]
    places: Array
    stations: int  # the first so many nodes have a history
    fields: dict[str, Field]
    noise: Array  # the variance of one reading
    gap_rates: Array
    parents: list[int]  # in the radio's tree, whose sink is node 0
    link_delivery: Array  # to the parent
    weights: Array

    def delivery(self, node: int) -> float:
        return 1.0 if node == 0 else float(self.link_delivery[node]) * self.delivery(self.parents[node])


def draw_network(situation: Situation, random: Random) -> Network:
    stations = int(random.integers(*situation.stations, endpoint=True))
    nodes = stations + round(situation.candidates * stations)
    fields = {f"v{k + 1}": situation.draw_field(random) for k in range(situation.variables)}
    noise = np.full(nodes, random.uniform(*situation.noise) * fields["v1"].deviation**2)
    weights = random.uniform(0.5, 3, nodes) * (random.permutation(nodes) < nodes / 2)
    return Network(
        ids=[f"s{i}" for i in range(nodes)], places=draw_places(nodes, random), stations=stations, fields=fields,
        noise=noise * random.lognormal(0, 0.8, nodes) if situation.uneven_noise else noise,
        gap_rates=random.uniform(0, situation.max_gap_rate, nodes) * (np.arange(nodes) < stations),
        parents=[0 if i < 6 else int(random.integers(1, 6)) for i in range(nodes)],
        link_delivery=random.uniform(0.6, 0.95, nodes) if situation.losses else np.ones(nodes),
        weights=weights if situation.targets else np.ones(nodes))


def write_history(folder: Path, situation: Situation, network: Network, kept: list[int], random: Random) -> int:
    """Writes a file for each variable, and returns the number of rows."""
    first_year = int(random.integers(*situation.rows, endpoint=True))
    rows = 2 * first_year if situation.second_year else first_year
    tables = draw_rows(list(network.fields.values()), network.places[:network.stations], rows, random)
    for name, history in zip(network.fields, tables, strict=True):
        history[random.random(history.shape) < network.gap_rates[:network.stations]] = np.nan
        history[first_year:, [i for i in range(network.stations) if i not in kept]] = np.nan
        if situation.blanking:
            situation.blanking(history, random)
        write_readings(folder / f"{name}.csv", network.ids, history)
    return rows


def prior_flags(folder: Path, situation: Situation, network: Network) -> list[str]:
    if situation.prior == "history":
        several = ["--variables", ",".join(network.fields)] if situation.variables > 1 else []
        return ["--history", *(f"{name}.csv" for name in network.fields), *several]
    field = network.fields["v1"]
    flags = ["--set", f"signal.persistence={field.persistence}"] if field.persistence else []
    if situation.prior == "covariance":
        write_table(folder / "covariance.csv", "id", network.ids, network.ids, field.covariance(network.places))
        return [*flags, "--covariance", "covariance.csv", "--set", "signal.mean=level"]
    kernel = {"kind": field.kind, "range": field.length, "variance": (1 - field.nugget) * field.deviation**2,
              "nugget": field.nugget * field.deviation**2, **({"smoothness": 1.5} if field.kind == "matern" else {})}
    return [*flags, "--kernel", json.dumps(kernel), "--set", f"signal.mean={field.mean}"]


def sensor_flags(folder: Path, situation: Situation, network: Network) -> list[str]:
    flags = ["--noise", "noise" if situation.uneven_noise else str(network.noise[0])] if network.noise.any() else []
    if situation.losses:
        links = [f"{network.ids[i]},{network.ids[network.parents[i]]},{network.link_delivery[i]}\n"
                 for i in range(1, len(network.ids))]
        (folder / "links.csv").write_text("".join(["from,to,delivery\n", *links]))
        flags += ["--set", "network={sinks: [s0], links: links.csv, retries: 0}"]
    return flags


def question_flags(situation: Situation, network: Network, kept: list[int], random: Random) -> list[str]:
    flags = ["--targets", "wanted"] if situation.targets else []
    if situation.second_year:
        return [*flags, "--existing", ",".join(network.ids[i] for i in kept), "--budget", "0"]
    if situation.grows:
        grid = ["--grid", str(random.uniform(0.07, 0.12) * SIDE)] if situation.grid else []
        return [*flags, "--add", str(random.integers(2, 6)), *grid]
    if situation.repeats:
        return [*flags, "--budget", str(round(random.uniform(1.5, 3) * network.stations)), "--set", "design.repeats=true"]
    return [*flags, "--budget", str(len(kept))]


def run(command: Path, folder: Path, *words: str) -> None:
    # Runs that go side by side must not share Open MPI's temporary folder.
    done = subprocess.run([str(command), *words, "--quiet"], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True,
                          text=True, env={**os.environ, "OMPI_MCA_orte_tmpdir_base": str(folder)}, check=False)
    if done.returncode != 0:
        raise RunFailed(f"{words[0]} ended with status {done.returncode}: {done.stderr.strip()}")


def read_sensors(truth: Array, network: Network, repeats: dict[int, int], random: Random) -> Array:
    """The mean of each site's readings that arrive. Grid cells come after the listed nodes, and have no gaps or losses."""
    readings = np.full(truth.shape, np.nan)
    for node, count in repeats.items():
        listed = node < len(network.ids)
        arrived = random.binomial(count, network.delivery(node) if listed else 1, len(truth))
        arrived[random.random(len(truth)) < (network.gap_rates[node] if listed else 0)] = 0
        rows = np.flatnonzero(arrived)
        readings[rows, node] = random.normal(truth[rows, node], np.sqrt(network.noise[node if listed else 0] / arrived[rows]))
    return readings


def read_estimates(path: Path, ids: list[str], names: list[str]) -> list[Array]:
    """A table for each variable, with its columns in the order of the ids."""
    header, *lines = path.read_text().splitlines()
    columns = header.split(",")
    if len(names) == 1:
        return [np.loadtxt(lines, delimiter=",", usecols=[columns.index(node) for node in ids])]
    order = [line.split(",")[1] for line in lines[:len(ids)]]
    values = np.loadtxt(lines, delimiter=",", usecols=[columns.index(name) for name in names])
    return [column.reshape(-1, len(ids))[:, [order.index(node) for node in ids]] for column in values.T]


def all_nodes(results: Path, network: Network) -> tuple[list[str], Array]:
    """The listed nodes, and then the cells of the grid if there is one."""
    with open(results / "nodes.csv", newline="", encoding="utf-8") as file:
        cells = [row for row in csv.DictReader(file) if row["node"] not in network.ids]
    places = np.vstack([network.places, *([float(row["x"]), float(row["y"])] for row in cells)])
    return network.ids + [row["node"] for row in cells], places


def delivered_errors(command: Path, folder: Path, situation: Situation, network: Network, first_time: int,
                     random: Random) -> list[float]:
    ids, places = all_nodes(folder / "out", network)
    with open(folder / "out" / "designs.csv", newline="", encoding="utf-8") as file:
        repeats = {ids.index(row["node"]): int(row["readings"]) for row in csv.DictReader(file)}
    # Rows that persist, or have heavy tails, say less each.
    rows = BURN_IN + (3000 if situation.persistence[1] > 0.8 or math.isfinite(situation.tail_freedom) else 1000)
    truths = draw_rows(list(network.fields.values()), places, rows, random, first_time)
    (folder / "later").mkdir()
    for name, truth in zip(network.fields, truths, strict=True):
        write_readings(folder / "later" / f"{name}.csv", ids, read_sensors(truth, network, repeats, random), first_time)
    run(command, folder, "reconstruct", "out", *(f"later/{name}.csv" for name in network.fields), "--sites", "out/designs.csv",
        "--out", "estimates.csv")
    weights = 1.0 * (np.arange(len(ids)) >= len(network.ids)) if situation.grid else network.weights.copy()
    if situation.grows and not situation.targets:
        weights[list(repeats)] = 0
    estimates = read_estimates(folder / "estimates.csv", ids, list(network.fields))
    return [math.sqrt(np.average(np.mean((estimate - truth)[BURN_IN:]**2, axis=0), weights=weights))
            for estimate, truth in zip(estimates, truths, strict=True)]


def trial_in(folder: Path, command: Path, name: str, seed: int) -> list[Outcome]:
    situation = SITUATIONS[name]
    random = np.random.default_rng([seed, zlib.crc32(name.encode())])
    network = draw_network(situation, random)
    budget = max(3, round(random.uniform(0.1, 0.3) * network.stations))
    kept = [int(i) for i in random.permutation(network.stations)[:budget]]
    columns = {"noise": network.noise, "wanted": network.weights, "level": network.fields["v1"].means(network.places)}
    write_points(folder / "points.csv", network.ids, network.places, columns)
    rows = write_history(folder, situation, network, kept, random) if situation.prior == "history" else 0
    run(command, folder, "place", "--points", "points.csv", *prior_flags(folder, situation, network),
        *sensor_flags(folder, situation, network), *question_flags(situation, network, kept, random),
        "--effort", "0", "--set", "simulation.trials=0", "--out", "out")
    result: Json = json.loads((folder / "out" / "summary.json").read_text())["results"][0]
    outcomes = []
    for promise, delivered in zip(result.get("variables", [result]),
                                  delivered_errors(command, folder, situation, network, rows, random), strict=True):
        low, high = promise.get("planning_interval", (math.nan, math.nan))
        outcomes.append(Outcome(promise.get("planning_rmse", math.nan), low, high, delivered))
    return outcomes


def trial(command: Path, name: str, seed: int, keep: Path | None = None) -> list[Outcome]:
    """An outcome for each variable. With `keep`, the files stay in a new folder under it."""
    if keep:
        keep.mkdir(parents=True, exist_ok=True)
        return trial_in(Path(tempfile.mkdtemp(prefix=f"{name}-{seed}-", dir=keep.resolve())), command, name, seed)
    with tempfile.TemporaryDirectory() as folder:
        return trial_in(Path(folder), command, name, seed)
