"""What the specifications of GeoJSON, zip and k7 allow."""

import json
from pathlib import Path

from running import Placed, Run, refusal, rows_of, write_rows
from test_workbooks import enter


def test_an_area_that_is_cut_at_the_antimeridian_is_one_area():
    enter("area-across-antimeridian")
    cut, whole = (Run(f"place --points points.csv --area {name}.geojson --kernel '{{range: 100}}' --add 2 --check").out
                  for name in ("area", "twin"))
    assert cut == whole and "nodes" in cut


def test_geojson_in_degrees_stays_so_beside_a_named_system():
    enter("geojson-beside-crs")
    run = Placed("--points points.geojson --forbidden lake.geojson --crs EPSG:25832 --budget 5")
    assert (run.nodes["ash"]["lon"], run.nodes["ash"]["lat"]) == ("8", "50")
    assert "ash" not in [site["node"] for site in run.sites]


def test_a_property_keeps_its_digits_and_ignores_the_decimal_mark():
    features = [{"type": "Feature", "properties": {"id": 617700169958293503 + k},
                 "geometry": {"type": "Point", "coordinates": [8.125 + k, 50.125 + k * k]}} for k in range(3)]
    Path("p.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert Placed("--points p.geojson --decimal comma --budget 1", 2).nodes["617700169958293504"]["lon"] == "9.125"


def test_an_area_with_a_reference_system_needs_that_of_planar_nodes():
    write_rows("p.csv", [["id", "x", "y"], ["in", 500100, 100], ["b", 503000, 900], ["c", 507000, 4000]])
    ring = [[500000, 0], [501000, 0], [501000, 1000], [500000, 1000]]
    crs = {"type": "name", "properties": {"name": "EPSG:32632"}}
    Path("a.geojson").write_text(json.dumps({"type": "Polygon", "crs": crs, "coordinates": [ring]}))
    assert "--crs planar" in refusal("--points p.csv --forbidden a.geojson")
    for named in ("planar", "EPSG:32632"):
        sites = Placed(f"--points p.csv --forbidden a.geojson --budget 2 --crs {named}").sites
        assert {site["node"] for site in sites} == {"b", "c"}


def test_an_area_in_other_coordinates_than_the_nodes_is_refused():
    write_rows("p.csv", [["id", "x", "y"], ["a", 500100, 100], ["b", 503000, 900], ["c", 507000, 4000]])
    ring = [[9, 0], [9.1, 0], [9.1, 0.1], [9, 0.1]]
    Path("a.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    flags = "--points p.csv --area a.geojson --kernel '{range: 5}' --add 2"
    assert "lies far from all the listed nodes" in refusal(flags)
    Run(f"place {flags} --crs EPSG:32632 --check")


def test_deflate64_is_named():
    enter("zip-deflate64")
    assert "Deflate64; unpack it first" in refusal("--history history.zip")


def test_a_traces_row_with_no_ends_is_skipped_and_a_silent_channel_delivers_nothing():
    enter("k7-empty-source")
    run = Placed("--points points.csv --budget 2 --set network.sinks=[0] --set network.links=trace.k7")
    assert "skipped 1 row with no src or dst" in run.err
    assert [row["link_delivery"] for row in rows_of("out/routes.csv")] == ["", "1", "0.4", "0.9"]
