"""Experiments on small graphs, and their dense counterparts in NumPy."""

import json
from pathlib import Path

import numpy as np

from running import Run, rows_of


class Experiment(Run):
    def __init__(self, scenario, ranks=1, out="out"):
        Path("s.yaml").write_text(json.dumps(scenario))
        super().__init__(f"run s.yaml --quiet --out {out}", ranks)
        self.folder = Path(out)
        self.summary = json.loads((self.folder / "summary.json").read_text())
        self.results = self.table("results")

    def table(self, name):
        return rows_of(self.folder / f"{name}.csv")

    def ids(self):
        return [row["node"] for row in self.table("nodes")]

    def weights(self):
        """From edges.csv."""
        index = {node: k for k, node in enumerate(self.ids())}
        weights = np.zeros((len(index),) * 2)
        for row in self.table("edges"):
            weights[index[row["from"]], index[row["to"]]] = float(row["weight"])
        return weights + weights.T

    def readings(self, case):
        counts = {row["node"]: int(row["readings"]) for row in self.table("designs") if row["case"] == str(case)}
        return np.array([counts.get(node, 0) for node in self.ids()])


def refused(scenario, ranks=1):
    """The one line of error."""
    Path("s.yaml").write_text(json.dumps(scenario, indent=1))
    (error,) = Run("run s.yaml --quiet --out refused", ranks, status=2).err.splitlines()
    assert not Path("refused").exists()
    return error


def spectrum(weights):
    return np.linalg.eigh(np.diag(weights.sum(axis=1)) - weights)


def posterior_error(basis, variances, noise, readings):
    return np.trace(np.linalg.inv(np.diag(1 / variances) + basis.T * readings @ basis / noise))


def column(rows, name):
    return np.array([float(row[name]) for row in rows])
