"""A stated kernel gives the estimates and deviations of dense kriging."""

import itertools
import json
import math
from pathlib import Path

import numpy as np
import pytest

from running import ALL_RANKS, Placed, Run, refusal, write_rows
from stations import distances, numbers_of


def matern(smoothness):
    """From the integral K(r) = ∫ exp(-r cosh t) cosh(smoothness t) dt."""
    def correlation(r):
        t = (np.arange(400) + 0.5) * 0.04
        bessel = 0.04 * (np.exp(-np.multiply.outer(r, np.cosh(t))) * np.cosh(smoothness * t)).sum(axis=-1)
        return np.where(r == 0, 1, 2**(1 - smoothness) / math.gamma(smoothness) * r**smoothness * bessel)
    return correlation


KINDS = {"exponential": lambda r: np.exp(-r), "gaussian": lambda r: np.exp(-r**2),
         "spherical": lambda r: np.where(r < 1, 1 - 1.5 * r + 0.5 * r**3, 0),
         "matern, smoothness: 1.5": matern(1.5), "matern, smoothness: 0.8": matern(0.8)}


def write_points(count, header=("x", "y"), size=10.0, seed=3):
    places = np.random.default_rng(seed).random((count, 2)) * size
    write_rows("points.csv", [["id", *header], *([f"p{i}", *place] for i, place in enumerate(places))])
    return places


def kriged(covariance, sites, values, noise=0.0):
    weights = np.linalg.solve(covariance[np.ix_(sites, sites)] + noise * np.eye(len(sites)), covariance[sites])
    return values @ weights, np.diag(covariance) - (weights * covariance[sites]).sum(axis=0)


def rebuilt(sites, values):
    write_rows("readings.csv", [["time", *(f"p{i}" for i in sites)], [1, *values]])
    run = Run("reconstruct out readings.csv --out mean.csv --sd sd.csv")
    return numbers_of("mean.csv")[0], numbers_of("sd.csv")[0], run


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("nugget", [0, 0.3])
def test_each_kind_gives_dense_kriging(kind, nugget):
    places = write_points(50)
    covariance = 4 * KINDS[kind](distances(places) / 3) + nugget * np.eye(50)
    kernel = f"{{kind: {kind}, range: 3, variance: 4, nugget: {nugget}}}"
    placed = Placed(f"--points points.csv --budget 6 --effort 0 --kernel '{kernel}'")
    sites = [int(site["node"][1:]) for site in placed.sites]
    values = np.arange(6.0) - 2
    mean, variances = kriged(covariance, sites, values)
    assert placed.summary["results"][0]["expected_error"] == pytest.approx(variances.sum(), rel=1e-6)
    estimates, deviations, _ = rebuilt(sites, values)
    assert estimates == pytest.approx(mean, abs=1e-5) and deviations**2 == pytest.approx(variances, abs=1e-6)
    assert not placed.warnings


@ALL_RANKS
def test_the_errors_are_exact_where_the_search_sees_a_part_of_the_kernel(ranks):
    places = write_points(900)
    covariance = 2 * np.exp(-distances(places) / 2) + 0.1 * np.eye(900)
    placed = Placed("--points points.csv --budget 5 --effort 0 --noise 0.2 --set design.methods=bayes_greedy "
                    "--set design.certify=false --kernel '{range: 2, variance: 2, nugget: 0.1}'", ranks)
    sites = [int(site["node"][1:]) for site in placed.sites]
    result = placed.summary["results"][0]
    error = kriged(covariance, sites, np.zeros(5), 0.2)[1].sum()
    assert result["expected_error"] == pytest.approx(error, rel=1e-8)
    without = kriged(covariance, sites[1:], np.zeros(4), 0.2)[1].sum()
    assert float(placed.sites[0]["error_if_lost"]) == pytest.approx(without - error)
    assert abs(result["simulated"]["error"] - error) < 4 * result["simulated"]["error_stderr"]
    others = list(range(100, 140))
    mean, variances = kriged(covariance, others, np.sin(others), 0.2)
    estimates, deviations, _ = rebuilt(others, np.sin(others))
    assert estimates == pytest.approx(mean, abs=1e-7) and deviations**2 == pytest.approx(variances, abs=1e-7)


def test_on_the_globe_the_range_is_in_km_along_great_circles():
    lon, lat = np.radians(write_points(30, ("lon", "lat"), 60).T)
    cosines = np.outer(np.sin(lat), np.sin(lat)) + np.outer(np.cos(lat), np.cos(lat)) * np.cos(lon[:, None] - lon)
    apart = 6371.0088 * np.arccos(np.clip(cosines, -1, 1)) * (1 - np.eye(30))
    Placed("--points points.csv --kernel '{range: 2000}'")
    variances = kriged(np.exp(-apart / 2000), [0, 1, 2], np.zeros(3))[1]
    assert rebuilt([0, 1, 2], [1, 2, 0])[1]**2 == pytest.approx(variances, abs=1e-7)


def test_an_unknown_mean_gives_ordinary_kriging_and_a_wrong_one_a_warning():
    covariance = np.exp(-distances(write_points(40)) / 3)
    sites, values = [1, 5, 9, 20], np.array([31.0, 29, 30, 32])
    system = np.block([[covariance[np.ix_(sites, sites)], np.ones((4, 1))], [np.ones(4), 0]])
    sides = np.vstack([covariance[sites], np.ones(40)])
    weights = np.linalg.solve(system, sides)
    Placed("--points points.csv --kernel '{range: 3}' --set signal.mean=unknown")
    estimates, deviations, run = rebuilt(sites, values)
    assert estimates == pytest.approx(values @ weights[:4], abs=1e-3) and not run.warnings
    assert deviations**2 == pytest.approx(1 - (weights * sides).sum(axis=0), abs=1e-4)
    Placed("--points points.csv --kernel '{range: 3}' --set signal.mean=30")
    assert rebuilt(sites, values)[0] == pytest.approx(30 + kriged(covariance, sites, values - 30)[0], abs=1e-6)
    Placed("--points points.csv --kernel '{range: 3}'")
    assert rebuilt(sites, values)[2].warns("signal.mean is 0", "unknown")
    assert json.loads(Path("out/model/model.json").read_text())["format"] == 3


@pytest.mark.parametrize("kernel, cause", [
    ("{kind: cubic, range: 1}", "signal.kernel.kind"), ("{range: 0}", "signal.kernel.range"),
    ("{range: -2}", "signal.kernel.range"), ("{variance: 1}", "range"),
    ("{range: 1, variance: 0}", "signal.kernel.variance"), ("{range: 1, nugget: -1}", "signal.kernel.nugget"),
    ("{range: .nan}", "signal.kernel.range"), ("{kind: matern, range: 1, smoothness: 0}", "signal.kernel.smoothness"),
    ("{range: 1, sill: 2}", "sill"), ("{range: 1}' --set 'signal.band=3", "band")])
def test_an_impossible_kernel_is_refused(kernel, cause):
    write_points(10)
    assert cause in refusal(f"--points points.csv --kernel '{kernel}'")


@ALL_RANKS
def test_a_kernel_needs_coordinates(ranks):
    write_rows("edges.csv", [["from", "to"], ["a", "b"], ["b", "c"]])
    assert "signal.kernel needs coordinates" in refusal("--edges edges.csv --kernel '{range: 1}'", ranks)


def test_with_an_unknown_mean_and_a_smooth_kernel_the_design_is_still_the_best():
    covariance = np.exp(-(distances(write_points(16)) / 4)**2) + 1e6
    least = min(kriged(covariance, [0, *sites], np.zeros(4))[1].sum() for sites in itertools.combinations(range(1, 16), 3))
    placed = Placed("--points points.csv --existing p0 --add 3 --kernel '{kind: gaussian, range: 4}' --set signal.mean=unknown")
    assert placed.summary["results"][0]["expected_error"] == pytest.approx(least, rel=1e-3)


def test_a_range_in_metres_on_the_globe_gets_a_warning():
    write_points(10, ("lon", "lat"), 1)
    assert Placed("--points points.csv --kernel '{range: 50000}'").warns("signal.kernel.range", "km")
