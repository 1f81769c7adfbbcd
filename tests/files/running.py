"""Runs the command as a user does, in the working folder, and reads what it wrote."""

import csv
import json
import os
import shlex
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
ALL_RANKS = pytest.mark.parametrize("ranks", [1, 2, 3])
# TEST_RANKS=3 has every run of place that names no count use that many.
USUAL_RANKS = int(os.environ.get("TEST_RANKS", "1"))


class Run:
    def __init__(self, words, ranks=1, status=0, before=()):
        ranks = USUAL_RANKS if ranks == 1 and words.startswith("place") and not before else ranks
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        done = subprocess.run([*before, *launcher, "vantage", *shlex.split(words)], stdin=subprocess.DEVNULL,
                              capture_output=True, text=True, timeout=120, check=False)
        assert status in (None, done.returncode), done.stderr
        self.status, self.out, self.err = done.returncode, done.stdout, done.stderr
        self.warnings = [line for line in self.err.splitlines() if line.startswith("warning: ")]
        # Many made-up histories are too short or too smooth to say much, whether or not they were read rightly.
        self.input_warnings = [line for line in self.warnings if "independent ones" not in line]

    def warns(self, *texts):
        """Whether exactly one warning has all the texts."""
        return sum(all(text in line for text in texts) for line in self.warnings) == 1


def with_budget(words, budget):
    return "" if any(flag in words for flag in ("--budget", "--add", "--target-rmse", "--given")) else f"--budget {budget}"


class Placed(Run):
    def __init__(self, words, ranks=1, before=()):
        super().__init__(f"place {with_budget(words, 3)} --out out {words}", ranks, before=before)
        self.summary = json.loads(Path("out/summary.json").read_text())
        self.read = self.summary["read"]
        self.variable = (self.read["variables"] or [None])[0]
        self.sites = rows_of("out/designs.csv")
        self.nodes = {row["node"]: row for row in rows_of("out/nodes.csv")}

    def figures(self):
        result = self.summary["results"][0]
        return [self.summary["graph"]["nodes"], self.summary["graph"]["edges"], result["expected_rmse"],
                result.get("cross_validated", {}).get("rmse", 0)]

    def assert_same(self, twin, rel=1e-6):
        assert sorted(site["node"] for site in self.sites) == sorted(site["node"] for site in twin.sites)
        assert self.figures() == pytest.approx(twin.figures(), rel=rel)


def refusal(words, ranks=1, before=()):
    """The one line of error with which place ends."""
    run = Run(f"place {with_budget(words, 1)} --out refused --quiet {words}", ranks, 2, before)
    errors = [line for line in run.err.splitlines() if line not in run.warnings]
    assert len(errors) == 1 and not run.out and not Path("refused").exists(), run.err
    return errors[0]


def rows_of(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def write_rows(path, rows, **dialect):
    with open(path, "w", newline="", encoding="utf-8") as file:
        csv.writer(file, **dialect).writerows(rows)


def tool(words):
    subprocess.run(shlex.split(words), check=True, capture_output=True)
