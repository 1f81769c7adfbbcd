"""What a planner is told beside the design, against dense kriging and the command's other outputs."""

import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest

from networks import Simulated, line, link_table, numbers_in
from running import ALL_RANKS, ROOT, Placed, Run, refusal, rows_of, write_rows

OZONE = ROOT / "scenarios/data/midwest-ozone"
HISTORY = f"--points {OZONE}/stations.csv --history {OZONE}/train.csv --effort 0"


def page_data(folder="out"):
    return json.loads(re.search(r'id="data"[^>]*>(.*?)</script>', Path(folder, "report.html").read_text(), re.S)[1])


class Kriged:
    """Random places with an exponential covariance, as files, and the exact error of any sites."""

    def __init__(self, seed, places=None):
        random = np.random.default_rng(seed)
        self.places = random.uniform(size=(12, 2)) if places is None else places
        self.gaps = np.linalg.norm(self.places[:, None] - self.places, axis=2)
        scales = random.uniform(1, 2, 12)
        self.covariance = np.exp(-2 * self.gaps) * np.outer(scales, scales)
        self.prices = random.integers(1, 4, 12)
        write_rows("points.csv", [("id", "x", "y", "price"), *((k, *self.places[k], self.prices[k]) for k in range(12))])
        np.save("covariance.npy", self.covariance)
        self.words = "--points points.csv --covariance covariance.npy"

    def rmse(self, sites):
        cross = self.covariance[list(sites)]
        return np.sqrt(max(0, np.trace(self.covariance) - np.sum(cross * np.linalg.solve(cross[:, list(sites)], cross))) / 12)


@pytest.mark.parametrize("seed, ranks", [(1, 1), (2, 2), (3, 3)])
@pytest.mark.parametrize("limits", ["--budget 4", "--budget 6 --cost price --spacing 0.2 --forbidden 0,1"])
def test_each_site_has_its_error_if_lost_and_the_best_substitute_within_the_limits(seed, ranks, limits):
    field = Kriged(seed)
    sites = {int(site["node"]) for site in Placed(f"{field.words} {limits}", ranks).sites}
    for row in rows_of("out/site_advice.csv"):
        rest = sites - {int(row["node"])}
        others = [k for k in set(range(12)) - sites if "cost" not in limits or (
            k > 1 and field.prices[[*rest, k]].sum() <= 6 and field.gaps[k, list(rest)].min() >= 0.2)]
        assert float(row["rmse_if_lost"]) == pytest.approx(field.rmse(rest), rel=1e-5)
        assert row["substitute"] == str(min(others, key=lambda k: field.rmse([*rest, k]), default=""))
        if others:
            assert float(row["rmse_with_substitute"]) == pytest.approx(field.rmse([*rest, int(row["substitute"])]), rel=1e-5)


@ALL_RANKS
def test_the_curve_under_a_prior_is_that_of_dense_kriging(ranks):
    field = Kriged(4)
    result = Placed(f"{field.words} --budget 2", ranks).summary["results"][0]
    counts, (curve,) = result["error_curve"]["sites"], result["error_curve"]["variables"]
    assert counts[0] == 1 and counts[-1] == 12 and not result["error_curve"]["unseen"]
    order = []
    while len(order) < 12:
        order.append(min(set(range(12)) - set(order), key=lambda k: field.rmse([*order, k])))
    assert curve["chosen"] == pytest.approx([field.rmse(order[:count]) for count in counts], abs=1e-4)
    assert curve["no_sensors"] == pytest.approx(np.sqrt(np.trace(field.covariance) / 12))
    means = [np.sqrt(np.mean([field.rmse(some) ** 2 for some in itertools.combinations(range(12), count)])) for count in counts]
    assert curve["random"] == pytest.approx(means, rel=0.08, abs=1e-4)


def test_evenly_spread_sites_are_the_middles_of_the_clusters():
    middles = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
    field = Kriged(5, np.concatenate([middles, middles + (0.1, 0), middles - (0.1, 0)]))
    curve = Placed(f"{field.words} --budget 4").summary["results"][0]["error_curve"]
    assert curve["variables"][0]["spread"][curve["sites"].index(4)] == pytest.approx(field.rmse(range(4)))


def test_the_unseen_curve_is_the_cross_validation_of_greedy_designs():
    results = Placed(f"{HISTORY} --budget 3,12 --set design.methods=[bayes_greedy]").summary["results"]
    curve = results[0]["error_curve"]
    assert curve["unseen"] and curve["sites"][-1] == 36
    for result in results:
        chosen = curve["variables"][0]["chosen"][curve["sites"].index(result["sites"])]
        assert chosen == pytest.approx(result["cross_validated"]["rmse"], rel=0.03)
    none = Placed(f"{HISTORY} --budget 0").summary["results"][0]
    assert none["error_curve"]["variables"][0]["no_sensors"] == pytest.approx(none["cross_validated"]["rmse"])


def test_every_fold_chooses_the_station_that_tells_of_all_others():
    random = np.random.default_rng(1)
    values = random.normal(size=(200, 1)) + random.normal(size=(200, 8)) * ([0.01] + [1] * 7)
    write_rows("history.csv", [("time", "hub", *"abcdefg"), *((t, *row) for t, row in enumerate(values))])
    run = Placed("--history history.csv --budget 1 --unit mm")
    assert [(row["node"], row["folds"]) for row in rows_of("out/site_advice.csv")] == [("hub", "5")]
    result = run.summary["results"][0]
    assert result["answer"] in run.out
    assert f"Keep 1 of the 8 stations, and expect on unseen data an error (RMSE) of {result['planning_rmse']:.3g} mm" in run.out
    assert result["planning_rmse"] == pytest.approx(np.sqrt(7 / 8), rel=0.07)
    assert result["error_curve"]["variables"][0]["spread"] is None


@pytest.mark.parametrize("ranks", [2, 3])
@pytest.mark.parametrize("design", ["--budget 5", "--add 2 --grid 150"])
def test_the_advice_does_not_depend_on_the_ranks(ranks, design):
    def advice(count):
        curve = Placed(f"{HISTORY} {design}", count).summary["results"][0]["error_curve"]
        rows = rows_of("out/site_advice.csv")
        return numbers_in([curve, [float(row["rmse_if_lost"]) for row in rows]]), [(r["folds"], r["substitute"]) for r in rows]

    (numbers, names), (own_numbers, own_names) = advice(1), advice(ranks)
    assert own_numbers == pytest.approx(numbers, rel=1e-5) and own_names == names


@ALL_RANKS
def test_a_stations_series_is_what_reconstruct_gives(ranks):
    Placed(f"{HISTORY} --replay {OZONE}/test.csv", ranks)
    Run(f"reconstruct out {OZONE}/test.csv --sites out/designs.csv --out mean.csv --sd sd.csv")
    data = page_data()
    ids = [data["ids"][data["positions"].index(position)] for position in data["readings"]["positions"]]
    (series,) = data["cases"]["1"]["series"]
    for values, name in ((data["readings"]["variables"][0], OZONE / "test.csv"), (series["estimates"], "mean.csv"),
                         (series["deviations"], "sd.csv")):
        rows = rows_of(name)
        found = np.array(values["counts"], dtype=float).T * values["steps"] + values["levels"]
        np.testing.assert_allclose(found, [[float(row[node] or "nan") for node in ids] for row in rows], atol=0.51)
        assert data["readings"]["times"] == [next(iter(row.values())) for row in rows]


def is_land(background, lon, lat):
    lon = background["cut"] + (lon - background["cut"]) % 360
    crossings = 0
    for moves in background["outlines"]["land"]:
        ring = np.cumsum(np.reshape(moves, (-1, 2)), axis=0) * background["outlines"]["step"]
        for (x, y), (u, v) in zip(ring, np.roll(ring, 1, axis=0)):
            crossings += (y > lat) != (v > lat) and lon < x + (u - x) * (lat - y) / (v - y)
    return crossings % 2 == 1


@pytest.mark.parametrize("land, water", [
    ([(-88.3, 41.8), (-85.7, 43.0)], [(-87.0, 42.5)]),  # Aurora and Grand Rapids, and Lake Michigan between them
    ([(178.0, -17.8), (-172.4, -13.6)], [(-177.0, -16.0)]),  # Viti Levu and Savai'i, across the date line
    ([(10, 50), (-100, 40), (135, -25), (-60, -10), (0, -85)], [(-30, 30), (80, -20), (51, 42)]),  # and the Caspian
])
def test_the_outlines_tell_land_from_water(land, water):
    write_rows("points.csv", [("id", "lon", "lat"), *((k, *place) for k, place in enumerate(land + water))])
    Placed("--points points.csv --budget 1")
    background = page_data()["background"]
    assert [is_land(background, *place) for place in land + water] == [True] * len(land) + [False] * len(water)
    assert len(json.dumps(background)) < 600_000


def test_the_title_names_the_data_unless_it_is_given():
    assert Placed(HISTORY).out.startswith("midwest-ozone/train.csv\n") and page_data()["title"] == "midwest-ozone/train.csv"
    run = Placed(f"{HISTORY} --title 'Summer <b>' --set output.error_curve=false")
    assert page_data()["title"] == "Summer <b>" and "error_curve" not in run.summary["results"][0]
    assert "output.unit" in refusal(f"{HISTORY} --variables a,b --unit mm")


def test_a_list_of_ids_alone_orders_the_nodes_of_a_history():
    write_rows("ids.csv", [("id",), *((row["id"],) for row in rows_of(OZONE / "stations.csv")[::-1])])
    run = Placed(f"--points ids.csv --history {OZONE}/train.csv --effort 0")
    assert list(run.nodes) == [row["id"] for row in rows_of("ids.csv")]
    assert "no columns x and y" in refusal("--points ids.csv")


def test_losing_the_only_site_leaves_no_more_error_than_no_sensors():
    curve = Placed(f"{HISTORY} --budget 1").summary["results"][0]["error_curve"]
    assert float(rows_of("out/site_advice.csv")[0]["rmse_if_lost"]) <= curve["variables"][0]["no_sensors"]


def test_keeping_every_station_is_optimal_and_more_are_refused():
    assert Placed(f"{HISTORY} --budget 147").summary["results"][0]["optimal"]
    assert "the graph has only 147 nodes" in refusal(f"{HISTORY} --budget 148")


@ALL_RANKS
def test_a_station_that_was_passed_over_for_its_gaps_is_no_better_as_a_substitute(ranks):
    random = np.random.default_rng(2)
    values = random.normal(size=(400, 1)) + random.normal(size=(400, 8)) * ([0.01, 0.3] + [1] * 6)
    rows = [(t, row[0] if random.uniform() < 0.4 or t > 397 else "", *row[1:]) for t, row in enumerate(values)]
    write_rows("history.csv", [("time", "fitful", "steady", *"abcdef"), *rows])
    result = Placed("--history history.csv --budget 1 --forbidden a,b,c,d,e,f", ranks).summary["results"][0]
    (row,) = rows_of("out/site_advice.csv")
    assert (row["node"], row["substitute"]) == ("steady", "fitful")
    assert result["planning_rmse"] < float(row["rmse_with_substitute"]) <= float(row["rmse_if_lost"])


@ALL_RANKS
def test_the_curve_goes_on_until_no_more_sites_fit(ranks):
    pairs = np.array([(k, 0) for k in range(7)] + [(k, 0.1) for k in range(5)])
    curve = Placed(f"{Kriged(6, pairs).words} --budget 2 --spacing 0.5", ranks).summary["results"][0]["error_curve"]
    assert curve["sites"][-1] == 7


def test_the_last_station_to_add_leaves_no_error():
    assert re.search(r" 0\n\nHow many", Placed(f"{Kriged(7).words} --budget 9").out)


def test_the_answer_gives_the_error_under_the_networks_losses():
    network = {"links": link_table((1, 0, 0.5)), "retries": 0}
    result = Simulated(line(2, 1), network, trials=0, signal={"band": 1, "variance": 2}).results[0]
    heard = 1 / (1 / 2 + 0.5 / 0.1)
    assert result["planning_rmse"] == pytest.approx(np.sqrt((heard + 2) / 2 / 2), rel=0.02)
    assert f"with the network's losses, an error (RMSE) of {result['planning_rmse']:.3g} in the signal's" in result["answer"]


@pytest.mark.parametrize("stations, ranks", [(5, 1), (20, 2), (140, 3)])
def test_the_answer_does_not_pass_over_the_nodes_that_have_no_history(stations, ranks):
    rows = rows_of(OZONE / "train.csv")
    write_rows("some.csv", [list(row)[:stations + 1] for row in (rows[0], *(row.values() for row in rows))])
    run = Placed(f"--points {OZONE}/stations.csv --history some.csv --replay {OZONE}/test.csv --budget 5 --effort 0", ranks)
    result = run.summary["results"][0]
    assert result["planning_rmse"] == pytest.approx(result["replay"]["rmse"], rel=0.35)
    assert result["planning_basis"] == "cross_validated"
