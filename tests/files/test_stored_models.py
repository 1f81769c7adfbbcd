"""Models of format 2 that release 6a402c6 stored, beside the estimates that it made from them."""

import json
import shutil
from pathlib import Path

import pytest

from running import ROOT, Placed, Run, rows_of
from stations import Stations

STORED = ROOT / "tests/release/stored/format-2"


@pytest.mark.parametrize("name", ["kriged", "kernel", "variables"])
def test_a_stored_model_gives_the_estimates_that_the_release_gave(name):
    shutil.copytree(STORED / name, "stored")
    Run("reconstruct stored/model stored/later.csv --out estimates.csv --sd deviations.csv")
    for table in ("estimates.csv", "deviations.csv"):
        for found, released in zip(rows_of(table), rows_of(Path("stored", table)), strict=True):
            assert list(found) == list(released)
            for label in ("time", "station"):
                assert found.pop(label, None) == released.pop(label, None)
            assert list(map(float, found.values())) == pytest.approx(list(map(float, released.values())), rel=1e-7)


def test_a_model_of_one_variable_has_format_3_and_the_documented_names():
    stations = Stations(count=6, rows=100, memory=0.9)
    Placed(stations.write())
    about = json.loads(Path("out/model/model.json").read_text())
    assert about["format"] == 3 and about["ids"] == stations.ids
    assert {"coefficients", "harmonics", "period", "dynamic", "coupled", "step", "deviation_scale", "time", "time_scales",
            "transform", "intervals"} <= set(about)
    assert {path.stem for path in Path("out/model").glob("*.npy")} == {
        "factor", "coefficient_mean", "variance", "mean", "residual", "noise", "seasonal", "persistence", "coupling",
        "coordinates", "autocovariances", "residual_memory"}
