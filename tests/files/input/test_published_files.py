"""Files exactly as agencies publish them. The figures are from pandas."""

import pytest
from networks import Simulated, line
from running import ALL_RANKS, ROOT, Placed, refusal

DATA = ROOT.parent / "shared/data"
FILES = DATA / "as-published"
pytestmark = pytest.mark.skipif(not FILES.is_dir(), reason="there is no ../shared/data/as-published")


@pytest.mark.parametrize("file, flags, first, stations, rows, readings, mean", [
    ("epa-baltimore-pm25.csv", "", "2019-01-01", 5, 365, 1470, 7.5832),
    ("epa-houston.csv", "", "2023-01-01", 13, 365, 4283, 10.6382),
    ("noaa-cdo-montgomery.csv.zip", "--variables PRCP", "2011-12-31", 51, 2307, 52844, 0.1328),
    ("irish-wind.data", "", "1961-01-01", 12, 6574, 78857, 10.2279),
    ("era5-cities.nc", "--variables tas", "1990-01-01", 5, 1461, 7305, 276.334),
])
def test_an_export_runs_as_downloaded(file, flags, first, stations, rows, readings, mean):
    run = Placed(f"--history {FILES / file} {flags} --effort 0", 2)
    assert [run.variable[key] for key in ("stations", "rows", "readings")] == [stations, rows, readings]
    assert run.variable["mean"] == pytest.approx(mean, abs=5e-5, rel=2e-6)
    assert (run.read["first"], run.read["step_seconds"]) == (first, 86400)


@ALL_RANKS
def test_airports_that_report_at_different_minutes_share_their_rows(ranks):
    assert "'tmpf', 'dwpf'" in refusal(f"--history {FILES}/asos-netherlands.txt", ranks)
    run = Placed(f"--history {FILES}/asos-netherlands.txt --variables tmpf", ranks)
    assert (run.read["nodes"], run.read["step_seconds"], run.variable["rows"]) == (28, 1800, 48)


@pytest.mark.parametrize("flags, nodes, warnings", [
    ("--points usgs-sites.txt", 206, []),
    ("--points dwd-stations.txt", 1350, ["ISO-8859-1"]),
    ("--points intel-lab-motes.txt", 54, []),
    ("--points meuse.geojson", 155, []),
    ("--edges osmnx-streets.graphml", 84, ["undirected"]),
    ("--edges PES.inp", 71, ["undirected"]),
    # One row lacks only its longitude.
    ("--column id=USAF+WBAN --points noaa-isd-stations.csv", 29605 - 1187 - 379,
     ["379 stations at 0,0", "1187 stations", "components"]),
])
def test_a_list_runs_as_downloaded(flags, nodes, warnings):
    flags, file = flags.rsplit(" ", 1)
    run = Placed(f"{flags} {FILES / file} --effort 0", 2)
    assert run.read["nodes"] == nodes
    assert len(run.warnings) == len(warnings) and all(map(run.warns, warnings))


def test_a_testbed_trace_runs_as_downloaded():
    links = FILES / "grenoble.k7.gz"
    run = Simulated(line(50, 1), {"links": str(links), "channel": 11, "mac": "csma", "round_seconds": 3600}, trials=2, rounds=48)
    assert any("6447 measurements of 376 links" in note for note in run.summary["read"]["notes"])
    assert 0.5 < run.network["delivered_share"] < 1
