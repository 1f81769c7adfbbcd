"""The result files hold what the manual says, by textbook formulas on the stored model."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest

from running import ALL_RANKS, Placed, rows_of, tool, write_rows
from stations import Model, Stations


@ALL_RANKS
def test_next_sites_are_the_greedy_additions(ranks):
    stations = Stations()
    run = Placed(stations.write(), ranks)
    model = Model("out")
    sites = model.greedy(5, [stations.ids.index(site["node"]) for site in run.sites])
    found = rows_of("out/next_sites.csv")
    assert [(row["order"], row["node"]) for row in found] == [(str(k + 1), stations.ids[i]) for k, i in enumerate(sites[3:])]
    errors = [model.error(sites[:count]) for count in range(3, 9)]
    assert [float(row["error_removed"]) for row in found] == pytest.approx(-np.diff(errors), rel=1e-5)
    assert np.array([[float(row[axis]) for axis in "xy"] for row in found]) == pytest.approx(stations.places[sites[3:]])


@ALL_RANKS
def test_over_draws_is_the_mean_over_roundings(ranks):
    # Equal shares give every three nodes the same chance.
    write_rows("edges.csv", [("from", "to"), *itertools.pairwise(range(9))])
    run = Placed("--edges edges.csv --set signal.band=4 --set design.methods=[uniform] --set design.draws=3000", ranks)
    errors = [Model("out").error(list(sites)) for sites in itertools.combinations(range(9), 3)]
    result = run.summary["results"][0]
    found = result["over_draws"]
    per_error = result["expected_nmse"] / result["expected_error"]
    assert found["draws"] == 3000
    assert found["expected_error"] == pytest.approx(np.mean(errors), abs=4 * np.std(errors) / np.sqrt(3000))
    assert found["expected_nmse"] == pytest.approx(found["expected_error"] * per_error)
    assert found["stderr"] == pytest.approx(np.std(errors) * per_error / np.sqrt(3000), rel=0.1)


@ALL_RANKS
def test_routes_are_the_tree_of_fewest_transmissions(ranks):
    write_rows("points.csv", [("id", "x", "y"), *((name, k, k % 2) for k, name in enumerate("abcde"))])
    write_rows("links.csv", [("from", "to", "delivery"), ("b", "a", 0.8), ("c", "a", 0.25), ("c", "b", 0.5), ("d", "c", 1),
                             ("a", "e", 1)])
    Placed("--points points.csv --set 'network={sinks: [a], links: links.csv, retries: 1}'", ranks)
    routes = rows_of("out/routes.csv")
    assert [(row["node"], row["parent"], row["link_delivery"], row["reaches_sink"]) for row in routes] == [
        ("a", "", "", "true"), ("b", "a", "0.8", "true"), ("c", "b", "0.5", "true"), ("d", "c", "1", "true"),
        ("e", "", "", "false")]
    assert [float(row["delivery"]) for row in routes] == pytest.approx([1, 0.96, 0.72, 0.72, 0])


@ALL_RANKS
def test_gdal_reads_the_design_from_the_geojson(ranks):
    places = {"a": (179.5, -16), "b": (180.5, -17), "c": (178, -18), "d": (181, -15)}
    write_rows("points.csv", [("id", "lon", "lat", "name"), *((key, *place, f'"{key}" isle') for key, place in places.items())])
    run = Placed("--points points.csv --existing b", ranks)
    tool("ogr2ogr -f CSV -lco GEOMETRY=AS_XY read.csv out/designs.geojson")
    features = rows_of("read.csv")
    assert {row["node"]: (float(row["X"]), float(row["Y"])) for row in features} == {
        **places, "b": (-179.5, -17), "d": (-179, -15)}
    assert [(row["name"], row["existing"]) for row in features] == [(f'"{key}" isle', str(int(key == "b"))) for key in places]
    listed = [float(site["error_if_lost"]) for site in run.sites]
    assert [float(row["error_if_lost"]) for row in features] == pytest.approx(listed)
    assert json.loads(Path("out/designs.geojson").read_text())["type"] == "FeatureCollection"
