"""The situations in which the planning error is checked. Each seed draws its own field and sizes within their ranges."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fields import Array, Field, Random, Surface

Range = tuple[float, float]
Blanking = Callable[[Array, Random], None]
PERSISTENT = (0.8, 0.95)
MILDLY_PERSISTENT = (0.4, 0.8)


def some_stations(history: Array, fraction: float, random: Random) -> list[int]:
    return [int(i) for i in random.permutation(history.shape[1])[:round(fraction * history.shape[1])]]


def open_together(history: Array, random: Random) -> None:
    history[:round(random.uniform(0.5, 0.8) * len(history)), some_stations(history, random.uniform(0.3, 0.7), random)] = np.nan


def open_one_by_one(history: Array, random: Random) -> None:
    for station in some_stations(history, 0.75, random):
        history[:round(random.uniform(0, 0.8) * len(history)), station] = np.nan


def outage(history: Array, random: Random) -> None:
    """One long outage of half the stations, which ended well before the history did."""
    start = random.uniform(0.1, 0.25)
    history[round(start * len(history)):round((start + 0.35) * len(history)), some_stations(history, 0.5, random)] = np.nan


def open_very_late(history: Array, random: Random) -> None:
    for station in some_stations(history, 1 / 3, random):
        history[:-int(random.integers(8, 25)), station] = np.nan


@dataclass(frozen=True)
class Situation:
    # The field.
    variables: int = 1
    persistence: Range = (0, 0)
    nugget: Range = (0.01, 0.15)
    season_amplitude: Range = (0, 0)
    tail_freedom: float = math.inf
    log_deviation_spread: Range = (0, 0.35)  # among the stations
    # What vantage is told of it. A kernel or a covariance is the true one, with the true persistence.
    prior: Literal["history", "kernel", "covariance"] = "history"
    stations: tuple[int, int] = (15, 60)
    rows: tuple[int, int] = (100, 400)
    blanking: Blanking | None = None  # removes readings from the history alone
    second_year: bool = False  # the history goes on at some kept stations, and those are the design
    candidates: float = 0  # further listed nodes with no history, as a fraction of the stations
    # The sensors.
    max_gap_rate: float = 0  # each station misses readings at its own rate, in the history and in the future
    noise: Range = (0, 0)  # as a fraction of the field's variance
    uneven_noise: bool = False
    losses: bool = False
    # The question.
    repeats: bool = False
    targets: bool = False
    grows: bool = False
    grid: bool = False

    @property
    def short(self) -> bool:
        """Whether the history is so short that the interval is judged too."""
        return self.rows[1] <= 30

    def draw_field(self, random: Random) -> Field:
        kind = str(random.choice(["exponential", "matern", "gaussian"]))
        length = random.uniform(*{"exponential": (30, 150), "matern": (12, 50), "gaussian": (25, 70)}[kind])
        deviation = 10**random.uniform(-1, 2)
        uneven = 0 if self.prior == "kernel" else 1
        return Field(kind, length, random.uniform(*self.nugget), random.uniform(*self.persistence), deviation,
                     mean=deviation * random.uniform(5, 10), mean_spread=uneven * random.uniform(0, 1),
                     log_deviation_spread=uneven * random.uniform(*self.log_deviation_spread),
                     season_amplitude=random.uniform(*self.season_amplitude), tail_freedom=self.tail_freedom,
                     surfaces=tuple(Surface.draw(random.uniform(25, 60), random) for _ in range(3)))


NOISY = (0.1, 0.6)
SITUATIONS = {
    "complete": Situation(),
    "noise": Situation(noise=NOISY),
    "uneven-noise": Situation(noise=NOISY, uneven_noise=True),
    "opened-late": Situation(blanking=open_together),
    "opened-staggered": Situation(blanking=open_one_by_one),
    "second-year": Situation(second_year=True, rows=(100, 200)),
    "short-20": Situation(rows=(20, 20), persistence=PERSISTENT),
    "short-20-smooth": Situation(rows=(20, 20), persistence=PERSISTENT, nugget=(0, 0)),
    "short-30": Situation(rows=(30, 30), persistence=PERSISTENT),
    "short-30-smooth": Situation(rows=(30, 30), persistence=PERSISTENT, nugget=(0, 0)),
    "short-15-independent": Situation(rows=(15, 15)),
    "targets": Situation(targets=True),
    "repeats": Situation(repeats=True, noise=(0.5, 2)),
    "losses": Situation(losses=True),
    "persistence": Situation(persistence=PERSISTENT),
    "persistence-stated": Situation(prior="covariance", persistence=PERSISTENT, nugget=(0, 0), noise=NOISY),
    "persistence-noise": Situation(persistence=PERSISTENT, noise=NOISY),
    "gaps": Situation(max_gap_rate=0.4),
    "gaps-uneven-variance": Situation(max_gap_rate=0.5, log_deviation_spread=(0.5, 0.8)),
    "opened-very-late": Situation(blanking=open_very_late, persistence=MILDLY_PERSISTENT),
    "outage": Situation(blanking=outage),
    "variables": Situation(variables=2, stations=(15, 35)),
    "variables-gaps": Situation(variables=3, stations=(15, 30), max_gap_rate=0.3),
    "growth-grid": Situation(grows=True, grid=True),
    "growth-listed": Situation(grows=True, candidates=1, stations=(15, 40)),
    "growth-opened-late": Situation(grows=True, candidates=1, stations=(15, 40), blanking=open_together),
    "no-history": Situation(candidates=0.4, stations=(15, 45)),
    "kernel": Situation(prior="kernel", noise=(0, 0.3)),
    "kernel-grid": Situation(prior="kernel", grows=True, grid=True),
    "season": Situation(season_amplitude=(1, 3), persistence=(0, 0.6)),
    "heavy-tails": Situation(tail_freedom=5),
    "noise-gaps-targets": Situation(noise=NOISY, max_gap_rate=0.3, targets=True),
    "late-noise-persistence": Situation(blanking=open_one_by_one, noise=NOISY, persistence=MILDLY_PERSISTENT),
    "losses-noise-persistence": Situation(losses=True, noise=NOISY, persistence=PERSISTENT),
    "losses-repeats-stated": Situation(prior="covariance", losses=True, repeats=True, noise=(0.5, 2)),
    "second-year-gaps-season": Situation(second_year=True, rows=(100, 200), max_gap_rate=0.2, season_amplitude=(1, 2)),
    "growth-noise-gaps": Situation(grows=True, candidates=1, stations=(15, 40), noise=NOISY, max_gap_rate=0.3),
    "no-history-targets": Situation(candidates=0.4, stations=(15, 45), targets=True, persistence=MILDLY_PERSISTENT),
}
