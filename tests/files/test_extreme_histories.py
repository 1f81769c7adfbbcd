"""Histories at the limits of scale, and histories that seldom or never change."""

import json
from pathlib import Path

import numpy as np
import pytest

from running import Placed, Run, refusal
from stations import Stations, numbers_of


def deviation_scale():
    return json.loads(Path("out/model/model.json").read_text())["deviation_scale"]


@pytest.mark.parametrize("criterion", "ADE")
def test_readings_at_the_limits_give_the_same_design_and_errors_in_proportion(criterion):
    stations = Stations(count=20, rows=60, memory=0.6)
    stations.values[stations.draw.random(stations.values.shape) < 0.05] = np.nan
    flags = f"--budget 4 --effort 0.05 --set design.criterion={criterion}"
    plain = Placed(f"{stations.write(columns=range(18))} {flags}")
    for scale in (5e68, 1e-60):
        run = Placed(f"{stations.write(stations.values * scale, columns=range(18))} {flags}")
        assert [site["node"] for site in run.sites] == [site["node"] for site in plain.sites]
        assert np.array(run.figures()[2:]) / scale == pytest.approx(plain.figures()[2:], rel=1e-5)
        assert run.summary["results"][0]["efficiency"] == pytest.approx(plain.summary["results"][0]["efficiency"], rel=1e-3)


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize(("scale", "limit"), [(1e80, "1e+70"), (-1e80, "1e+70"), (1e-170, "1e-60")])
def test_readings_beyond_the_limits_are_refused_with_the_limit(scale, limit, ranks):
    stations = Stations(count=6, rows=30)
    assert limit in refusal(stations.write(stations.values * scale), ranks)


@pytest.mark.parametrize("count", [40, 301])
def test_a_history_that_changes_in_one_season_alone(count):
    """As snow depth does. One fold then learns from nothing but zeros."""
    stations = Stations(count=count, rows=100)
    snow = np.zeros_like(stations.values)
    snow[2:18] = np.maximum(stations.values[2:18] - 9, 0)
    flags = "--budget 5 --effort 0"
    run = Placed(f"{stations.write(snow)} {flags}")
    scale = deviation_scale()
    assert 0 < run.figures()[3] <= 1.01 * np.sqrt(np.mean(snow**2))  # what always estimating 0 gives
    Run("reconstruct out history.csv --sites out/designs.csv --out mean.csv --sd sd.csv")
    assert numbers_of("sd.csv").max() < snow.max()
    small = Placed(f"{stations.write(snow * 1e-9)} {flags}")
    assert np.array(small.figures()[2:]) * 1e9 == pytest.approx(run.figures()[2:], rel=1e-4)
    assert deviation_scale() == pytest.approx(scale, rel=1e-2)


@pytest.mark.parametrize(("count", "ranks"), [(12, 1), (310, 1), (310, 2)])
@pytest.mark.parametrize("level", [0, 0.1, 1e-200])
def test_a_history_that_never_changes_is_estimated_as_that_constant(level, count, ranks):
    stations = Stations(count=count, rows=30)
    values = np.full_like(stations.values, level)
    values[stations.draw.random(values.shape) < 0.1] = np.nan
    run = Placed(f"{stations.write(values, columns=range(count - 2))} --effort 0", ranks)
    assert len(run.sites) == 3 and run.figures()[2] <= 1e-5 * level + 1e-60
    Run("reconstruct out history.csv --sites out/designs.csv --out mean.csv")
    assert numbers_of("mean.csv") == pytest.approx(level, rel=1e-7, abs=1e-60)
