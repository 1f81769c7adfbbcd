"""Whether the planning error is the error that users get, over many seeds of each situation."""

import argparse
import math
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

import numpy as np

from runner import VANTAGE, show
from situations import SITUATIONS
from trials import Outcome, RunFailed, trial

MIN_RATIO, MAX_RATIO = 0.9, 1.1
MIN_COVERAGE = 0.8
WIDTHS = (26, 9, 9, 9, 9, 9, 9, 0)


@dataclass(frozen=True)
class Calibration:
    ratio: float  # promised over delivered, in the mean over seeds
    stderr: float
    min_ratio: float
    max_ratio: float
    coverage: float  # the fraction of intervals that hold the delivered error
    width: float  # of the intervals, as a fraction of the promised error


def summarize(trials: Sequence[Sequence[Outcome]]) -> Calibration:
    ratios = np.array([[outcome.promised / outcome.delivered for outcome in outcomes] for outcomes in trials])
    stderr = float(ratios.mean(axis=1).std(ddof=1)) / math.sqrt(len(trials)) if len(trials) > 1 else math.nan
    pooled = [outcome for outcomes in trials for outcome in outcomes]
    return Calibration(float(ratios.mean()), stderr, float(ratios.min()), float(ratios.max()),
                       float(np.mean([outcome.low <= outcome.delivered <= outcome.high for outcome in pooled])),
                       float(np.mean([np.divide(outcome.high - outcome.low, outcome.promised) for outcome in pooled])))


def report(name: str, found: Calibration) -> bool:
    """Prints a situation's line, and returns whether it meets the goals."""
    goals = {"ratio": MIN_RATIO <= found.ratio <= MAX_RATIO,
             "coverage": found.coverage >= MIN_COVERAGE or not SITUATIONS[name].short}
    missed = [goal for goal, met in goals.items() if not met]
    show(name, f"{found.ratio:.3f}", f"{found.stderr:.3f}", f"{found.min_ratio:.2f}", f"{found.max_ratio:.2f}",
         f"{found.coverage:.0%}", f"{found.width:.0%}", f"  MISS: {', '.join(missed)}" if missed else "", widths=WIDTHS)
    return not missed


def situation_names(patterns: str) -> list[str]:
    if unknown := [pattern for pattern in patterns.split(",") if not any(fnmatch(name, pattern) for name in SITUATIONS)]:
        raise argparse.ArgumentTypeError(f"no such situation: {', '.join(unknown)}; there are {', '.join(SITUATIONS)}")
    return [name for name in SITUATIONS if any(fnmatch(name, pattern) for pattern in patterns.split(","))]


def add_calibration_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("calibration")
    group.add_argument("--situations", type=situation_names, default="*", metavar="A,B", help="names, or patterns like 'short-*'")
    group.add_argument("--seeds", type=int, default=40, help="for each situation; 40 by default")
    group.add_argument("--first-seed", type=int, default=1)
    group.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)), help="trials at once; one a core by default")
    group.add_argument("--vantage", type=lambda text: Path(text).resolve(), default=VANTAGE, help="the command to measure")
    group.add_argument("--each-seed", action="store_true", help="also print every trial")
    group.add_argument("--keep", type=Path, metavar="DIR", help="keep every trial's files under this folder")


def calibration(options: argparse.Namespace) -> None:
    """the planning error against the error delivered on fresh data, in generated situations"""
    show("promised / delivered", "mean", "stderr", "min", "max", "held", "width", widths=WIDTHS)
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    met = 0
    with ThreadPoolExecutor(options.jobs) as pool:
        for name in options.situations:
            trials = []
            try:
                for outcomes in pool.map(lambda seed: trial(options.vantage, name, seed, options.keep), seeds):
                    trials.append(outcomes)
            except RunFailed as error:
                print(f"{name}: FAILED at seed {seeds[len(trials)]}: {error}", flush=True)
                continue
            met += report(name, summarize(trials))
            for seed, outcomes in zip(seeds, trials if options.each_seed else []):
                for outcome in outcomes:
                    print(f"  seed {seed}: promised {outcome.promised:.4g} ({outcome.low:.4g} to {outcome.high:.4g}), "
                          f"delivered {outcome.delivered:.4g}")
    print(f"{met} of {len(options.situations)} situations meet the goals: a mean of {MIN_RATIO} to {MAX_RATIO}, and for short "
          f"histories an interval that holds in {MIN_COVERAGE:.0%} of the seeds.")
