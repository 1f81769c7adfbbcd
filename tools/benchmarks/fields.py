"""Random fields in space and time whose law is known at every place, and the tables that hold their readings."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]
Random = np.random.Generator
SIDE = 100.0
SEASON = 24


def draw_places(count: int, random: Random) -> Array:
    """Places in a square: uniform, or in one draw of three mostly in a few clusters."""
    places: Array = random.uniform(0, SIDE, (count, 2))
    if random.random() < 1 / 3:
        centres = random.uniform(0.15 * SIDE, 0.85 * SIDE, (4, 2))
        clustered = random.random(count) < 0.7
        places[clustered] = random.normal(centres[random.integers(4, size=count)], 0.07 * SIDE)[clustered]
    return places


@dataclass(frozen=True)
class Surface:
    """A fixed function of place with mean 0 and variance 1, as a sum of random Fourier features."""

    waves: Array
    phases: Array

    @staticmethod
    def draw(length: float, random: Random, features: int = 100) -> "Surface":
        waves = random.standard_normal((features, 2)) / length / np.sqrt(random.chisquare(2, (features, 1)) / 2)
        return Surface(waves, random.uniform(0, 2 * np.pi, features))

    def at(self, places: Array) -> Array:
        values: Array = np.cos(places @ self.waves.T + self.phases).sum(axis=1) * math.sqrt(2 / len(self.phases))
        return values


@dataclass(frozen=True)
class Field:
    """mean(x) + season(x, t) + deviation(x) * (a correlated first-order autoregression + white noise)."""

    kind: str  # exponential, gaussian, or matern with smoothness 3/2
    length: float
    nugget: float  # the fraction of the variance that is white in space and time
    persistence: float
    deviation: float
    mean: float
    mean_spread: float  # in deviations
    log_deviation_spread: float
    season_amplitude: float  # in deviations
    tail_freedom: float  # of the Student t that scales each row; infinite for a Gaussian field
    surfaces: tuple[Surface, ...]  # of the mean, the deviation and the season's phase

    def deviations(self, places: Array) -> Array:
        values: Array = self.deviation * np.exp(self.log_deviation_spread * self.surfaces[1].at(places))
        return values

    def means(self, places: Array) -> Array:
        return self.mean + self.deviation * self.mean_spread * self.surfaces[0].at(places)

    def correlation(self, places: Array) -> Array:
        """Of the part that is not white."""
        r = np.linalg.norm(places[:, None] - places, axis=2) / self.length
        values: Array = {"exponential": np.exp(-r), "gaussian": np.exp(-r**2), "matern": (1 + r) * np.exp(-r)}[self.kind]
        return values

    def covariance(self, places: Array) -> Array:
        correlation = (1 - self.nugget) * self.correlation(places) + self.nugget * np.eye(len(places))
        values: Array = correlation * np.outer(self.deviations(places), self.deviations(places))
        return values

    def draw_anomalies(self, places: Array, rows: int, random: Random) -> Array:
        """Rows of unit variance, stationary from the first."""
        factor = np.linalg.cholesky(self.correlation(places) + 1e-9 * np.eye(len(places)))
        smooth = random.standard_normal((rows, len(places))) @ factor.T
        for t in range(1, rows if self.persistence else 0):
            smooth[t] = self.persistence * smooth[t - 1] + math.sqrt(1 - self.persistence**2) * smooth[t]
        values: Array = math.sqrt(1 - self.nugget) * smooth + math.sqrt(self.nugget) * random.standard_normal(smooth.shape)
        if math.isfinite(self.tail_freedom):
            values *= np.sqrt((self.tail_freedom - 2) / random.chisquare(self.tail_freedom, (rows, 1)))
        return values

    def values(self, places: Array, anomalies: Array, first_time: int) -> Array:
        angles = 2 * np.pi * (first_time + np.arange(len(anomalies)))[:, None] / SEASON + 0.5 * self.surfaces[2].at(places)
        values: Array = self.means(places) + self.deviations(places) * (anomalies + self.season_amplitude * np.sin(angles))
        return values


def draw_rows(fields: Sequence[Field], places: Array, rows: int, random: Random, first_time: int = 0) -> list[Array]:
    """A table for each field. The anomalies of the later fields have a correlation of 0.6 with those of the first."""
    first, *others = (field.draw_anomalies(places, rows, random) for field in fields)
    anomalies = [first, *(0.6 * first + 0.8 * own for own in others)]
    return [field.values(places, own, first_time) for field, own in zip(fields, anomalies, strict=True)]


def write_table(path: Path, corner: str, labels: Sequence[object], columns: Sequence[str], values: Array) -> None:
    """NaN is written as an empty cell."""
    cells = ",%.12g" * len(columns)
    lines = (f"{label}{(cells % tuple(row)).replace('nan', '')}" for label, row in zip(labels, values.tolist(), strict=True))
    path.write_text("\n".join([",".join([corner, *columns]), *lines, ""]))


def write_readings(path: Path, ids: Sequence[str], values: Array, first_time: int = 0) -> None:
    """Stations with no reading get no column."""
    read = np.flatnonzero(~np.isnan(values).all(axis=0))
    write_table(path, "time", range(first_time, first_time + len(values)), [ids[i] for i in read], values[:, read])


def write_points(path: Path, ids: Sequence[str], places: Array, columns: Mapping[str, Array]) -> None:
    write_table(path, "id", ids, ["x", "y", *columns], np.column_stack([places, *columns.values()]))
