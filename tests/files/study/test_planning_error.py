"""The planning error and the replay, against closed forms; what the error rests on; --given and --target-rmse."""

import json
from pathlib import Path

import numpy as np
import pytest

from running import ALL_RANKS, ROOT, Placed, Run, refusal, rows_of, write_rows
from scoring import QUICK, first_result, given_flags, planning_errors, results_by_sites, sites_of
from stations import Stations, distances, numbers_of

OZONE = ROOT / "scenarios/data/midwest-ozone"


def kriging_rmse(covariance, sites):
    cross = covariance[sites]
    return np.sqrt(np.mean(np.diag(covariance - cross.T @ np.linalg.solve(cross[:, sites], cross))))


def lowest_modes(nodes, band):
    """Writes a ring with random weights as edges.csv, and returns its Laplacian's lowest eigenvectors."""
    weights = np.random.default_rng(1).uniform(0.5, 2, nodes)
    write_rows("edges.csv", [("from", "to", "weight"), *((i, (i + 1) % nodes, weights[i]) for i in range(nodes))])
    incidence = np.eye(nodes) - np.roll(np.eye(nodes), 1, axis=1)
    return np.linalg.eigh(incidence.T * weights @ incidence)[1][:, :band]


def run_scenario(**scenario):
    """The first result, and its number of readings at each node."""
    Path("s.yaml").write_text(json.dumps({"graph": {"edges": "edges.csv"}, **scenario}))
    Run("run s.yaml --out out")
    readings = {int(row["node"]): int(row["readings"]) for row in rows_of("out/designs.csv")}
    return json.loads(Path("out/summary.json").read_text())["results"][0], readings


def information(modes, readings, noise):
    return sum(count * np.outer(modes[node], modes[node]) for node, count in readings.items()) / noise


@pytest.mark.parametrize("persistence", [0.7, 0.99])
def test_with_a_stated_persistence_it_is_the_steady_state_of_the_riccati_recursion(persistence):
    modes, variances = lowest_modes(40, 5), np.array([20, 10, 8, 4, 2])
    result, readings = run_scenario(signal={"band": 5, "variance": variances.tolist(), "persistence": persistence},
                                    noise={"variance": 1}, design={"budget": 6, "repeats": False, "effort": 0},
                                    simulation={"trials": 2, "rounds": 200})
    posterior = prior = np.diag(variances)
    for _ in range(1000):
        predicted = persistence**2 * posterior + (1 - persistence**2) * prior
        posterior = np.linalg.inv(np.linalg.inv(predicted) + information(modes, readings, 1))
    assert result["planning_rmse"] == pytest.approx(np.sqrt(np.trace(posterior) / 40), rel=0.005)
    assert result["planning_basis"] == "prior"


def test_the_replay_and_the_planning_error_divide_the_noise_by_the_repeats():
    modes = lowest_modes(40, 5)
    signals = np.random.default_rng(2).standard_normal((1000, 5)) @ modes.T
    write_rows("signals.csv", [("time", *range(40)), *((t, *row) for t, row in enumerate(signals))])
    result, readings = run_scenario(signal={"band": 5}, noise={"variance": 0.05}, design={"budget": 60, "effort": 0},
                                    simulation={"trials": 0, "replay": "signals.csv"})
    assert max(readings.values()) >= 3
    posterior = np.linalg.inv(np.eye(5) + information(modes, readings, 0.05))
    assert result["planning_rmse"] == pytest.approx(np.sqrt(np.trace(posterior) / 40), rel=1e-6)
    # These signals hold no noise, so their error is only the estimate's shrinkage toward the mean.
    assert result["replay"]["rmse"] == pytest.approx(np.sqrt(np.trace(posterior @ posterior) / 40), rel=0.04)


def test_the_replay_scores_what_reconstruct_writes_from_noisy_readings():
    stations = Stations(rows=1200)
    truth, times = stations.values[200:], range(200, 1200)
    stations.write(truth, times, path="truth.csv")
    stations.write(truth + stations.draw.normal(0, 0.7, truth.shape), times, path="noisy.csv")
    run = Placed(f"{stations.write(stations.values[:200])} {QUICK} --replay truth.csv --noise 0.49 --budget 12")
    Run("reconstruct out noisy.csv --sites out/designs.csv --out estimates.csv")
    delivered = np.sqrt(np.mean((numbers_of("estimates.csv") - truth)**2))
    assert first_result(run)["replay"]["rmse"] == pytest.approx(delivered, rel=0.04)


@pytest.mark.parametrize("ranks, design", [(1, "--existing s00,s01,s02 --budget 0"), (2, "--existing s00,s01,s02 --budget 0"),
                                           (3, "--existing s00,s01,s02,s03 --budget 1")])
def test_a_replay_with_readings_at_the_sites_alone_is_refused(ranks, design):
    stations = Stations()
    stations.write(stations.values[80:], range(80, 100), range(3), "kept.csv")
    error = refusal(f"{stations.write(stations.values[:80])} {QUICK} {design} --replay kept.csv", ranks)
    assert "replay" in error or "kept.csv" in error


def test_a_replay_needs_a_site_and_leaves_out_rows_with_nothing_else():
    field = Stations(rows=60)
    flags = f"{field.write()} {QUICK} --given s00,s01 --set design.methods=[given] --replay later.csv"
    field.write(columns=[2, 3], path="later.csv")
    assert "tests nothing" in refusal(flags)
    later = field.values.copy()
    later[10:, 2:] = np.nan
    errors = []
    for rows in (later[:10], later):
        field.write(rows, path="later.csv")
        errors.append(first_result(Placed(flags))["replay"])
    assert errors[1] == errors[0] and errors[0]["rows"] == 10


@ALL_RANKS
@pytest.mark.parametrize("in_one_outage", [False, True])
def test_a_site_has_its_own_variance_as_its_error_in_gaps_and_in_outages_that_all_have(ranks, in_one_outage):
    field = Stations(count=12, rows=1500)
    deviations = np.array([10] + [1] * 11)
    values = 50 + deviations * field.draw.standard_normal(field.values.shape)
    for column, start in zip(values.T, field.draw.permutation(1000)):
        column[50 + start + np.arange(300) if in_one_outage else field.draw.permutation(1500)[:300]] = np.nan
    result = first_result(Placed(f"{field.write(values)} {QUICK} --given s00 --set design.methods=[given]", ranks))
    assert result["planning_rmse"] == pytest.approx(np.sqrt((0.2 * 100 + 11) / 12), rel=0.1)
    assert result["cross_validated"]["rmse_unread"] == pytest.approx(1, rel=0.05)


def test_a_sensor_in_every_cell_does_not_make_the_error_over_the_area_vanish():
    flags = f"{Stations().write()} {QUICK} --grid 0.3"
    Placed(f"{flags} --add 1")
    cells = len(rows_of("out/nodes.csv")) - 16
    most, every = (first_result(Placed(f"{flags} --add {count}"))["planning_rmse"] for count in (cells - 1, cells))
    assert every == pytest.approx(most, rel=0.35)
    assert "cannot be reached" in refusal(f"{flags} --add auto --target-rmse {most / 10}")


def test_a_given_design_is_scored_beside_the_one_that_meets_a_target():
    given, best = Placed(f"{Stations().write()} {QUICK} --given s01,s02 --target-rmse 0.4").summary["results"]
    assert (given["method"], given["budget"]) == ("given", 2) and best["planning_rmse"] <= 0.4 < given["planning_rmse"]


def test_a_next_site_that_seldom_reports_is_promised_only_what_its_readings_give():
    # All stations see one signal of variance 1. The kept one has a poor view of it, and the gauge a clear one in a fifth of
    # the rows. The other six add a variance of 0.25 each.
    random = np.random.default_rng(3)
    own = np.array([4, 0.01] + [0.25] * 6)
    values = random.normal(size=(3000, 1)) + random.normal(size=(3000, 8)) * np.sqrt(own)
    write_rows("history.csv", [("time", "kept", "gauge", *"abcdef"),
                               *((t, row[0], row[1] if t % 5 == 4 else "", *row[2:]) for t, row in enumerate(values))])
    Placed(f"--history history.csv {QUICK} --existing kept --budget 0 --forbidden a,b,c,d,e,f")
    (row,) = rows_of("out/next_sites.csv")
    silent, heard = kriging_rmse(1 + np.diag(own), [0]), kriging_rmse(1 + np.diag(own), [0, 1])
    assert row["node"] == "gauge"
    assert float(row["rmse_with_it"]) == pytest.approx(np.sqrt(0.8 * silent**2 + 0.2 * heard**2), rel=0.04)


def test_it_is_the_error_of_the_printed_design_when_that_has_sites_with_no_history():
    stations = Stations(count=40, rows=300)
    # Two close pairs of candidates, so far from the stations that each pair needs a sensor of its own.
    places = np.vstack([stations.places, [(6, 0), (6.001, 0), (0, 6), (0, 6.001)]])
    ids = [*stations.ids, "east1", "east2", "north1", "north2"]
    write_rows("points.csv", [("id", "x", "y"), *zip(ids, *places.T)])
    flags = f"{stations.write()} {QUICK}"
    run = Placed(f"{flags} --budget 7")
    sites, promised = sites_of(run), first_result(run)["planning_rmse"]
    assert len(sites - set(stations.ids)) == 2
    covariance = np.exp(-distances(places)) + 0.02 * np.eye(len(ids))
    assert promised == pytest.approx(kriging_rmse(covariance, [ids.index(node) for node in sites]), rel=0.1)
    assert planning_errors(flags, [sites]) == pytest.approx([promised], rel=1e-6)


def test_it_is_measured_however_many_nodes_lack_a_history():
    # On 30 rows the error under the learned prior flatters, so a switch to that error shows as a step.
    stations = Stations(count=40, rows=30)
    least = kriging_rmse(np.exp(-distances(stations.places)) + 0.02 * np.eye(40), [0, 1, 2, 3, 4])
    results = [first_result(Placed(f"{stations.write(columns=range(count))} {QUICK} --existing s00,s01,s02,s03,s04 --budget 0"))
               for count in (37, 36, 35, 25)]
    errors = [result["planning_rmse"] for result in results]
    assert 0.95 * least < min(errors) and max(errors) < 1.25 * least
    assert max(errors[:3]) < 1.05 * min(errors[:3])
    assert {result["planning_basis"] for result in results} <= {"cross_validated", "hidden_stations"}


def test_the_grids_step_changes_neither_the_stations_model_nor_the_error_over_the_area():
    fine, coarse = (Placed(f"--points {OZONE}/stations.csv --history {OZONE}/train.csv {QUICK} --add 2 --grid {step}")
                    for step in (45, 90))
    for key in ("graph_shrinkage", "distance_shrinkage"):
        assert coarse.summary["prior"][key] == pytest.approx(fine.summary["prior"][key], rel=1e-6)
    assert first_result(coarse)["planning_rmse"] == pytest.approx(first_result(fine)["planning_rmse"], rel=0.05)
    assert first_result(fine)["planning_rmse"] == pytest.approx(fine.summary["prior"]["hidden_stations"]["rmse"], rel=0.25)


@pytest.mark.parametrize("flags, basis", [
    ("--history history.csv", "cross_validated"),
    ("--history history.csv --add 2 --grid 0.2", "hidden_stations"),
    ("--kernel '{range: 1}'", "prior"),
    ("--covariance covariance.npy", "prior"),
    ("", "assumed"),
])
def test_it_has_an_interval_and_says_what_it_rests_on(flags, basis):
    stations = Stations()
    stations.write()
    np.save("covariance.npy", np.exp(-distances(stations.places)))
    result = first_result(Placed(f"--points points.csv {QUICK} {flags}"))
    low, high = result["planning_interval"]
    assert result["planning_basis"] == basis
    assert 0 < low <= result["planning_rmse"] <= high
    assert low < high or "--history" not in flags


def test_a_water_network_alone_has_an_assumed_prior_and_the_answer_says_so():
    Path("town.inp").write_text("\n".join(["[JUNCTIONS]", *(f"J{k} 0" for k in range(30)), "[PIPES]",
                                           *(f"P{k} J{k} J{(k - 1) // 2} 100 100 100 0 Open" for k in range(1, 30)), "[END]"]))
    result = first_result(Placed(f"--edges town.inp {QUICK}"))
    assert result["planning_basis"] == "assumed"
    assert "assum" in result["answer"] and "in the signal's units" not in result["answer"]


class Stated:
    """Stations with a stated covariance, under which any design's error has a closed form."""

    def __init__(self):
        stations = Stations()
        self.ids, self.covariance = stations.ids, np.exp(-distances(stations.places))
        np.save("covariance.npy", self.covariance)
        self.flags = f"--points points.csv --covariance covariance.npy {QUICK}"

    def assert_scored(self, run, designs, budget):
        results = results_by_sites(run)
        assert [len(sites) for sites, result in results.items() if result["method"] == "best"] == [budget]
        assert {sites for sites, result in results.items() if result["method"] != "best"} == set(designs)
        for sites, result in results.items():
            expected = kriging_rmse(self.covariance, [self.ids.index(node) for node in sites])
            assert result["planning_rmse"] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("given", ["s01,s05,s09,s12", "mine.csv", "mine=mine.csv"])
def test_a_given_design_is_scored_beside_best_and_sets_the_budget(given):
    field = Stated()
    write_rows("mine.csv", [["id"], ["s01"], ["s05"], ["s09"], ["s12"]])
    field.assert_scored(Placed(f"{field.flags} --given {given}"), [frozenset({"s01", "s05", "s09", "s12"})], 4)


@ALL_RANKS
def test_several_given_designs_are_scored_under_their_names(ranks):
    field = Stated()
    designs = [frozenset({"s00", "s01", "s02"}), frozenset({"s03", "s04"}), frozenset({"s00", "s07", "s15"})]
    run = Placed(f"{field.flags} {given_flags(designs)} --budget 5", ranks)
    field.assert_scored(run, designs, 5)
    for k, sites in enumerate(designs):
        assert f"design{k}" in run.out and results_by_sites(run)[sites]["method"] == f"design{k}"


def test_a_given_design_with_an_unknown_station_is_refused():
    assert "s99" in refusal(f"{Stated().flags} --given s01,s99 --budget 2")


@pytest.mark.parametrize("ranks, flags, target", [(1, "", 0.3), (2, "", 0.36), (3, "--noise 0.1", 0.36)])
def test_a_target_is_met_by_the_planning_error_with_the_fewest_sites(ranks, flags, target):
    # On so short a history the error under the learned prior flatters.
    flags = f"{Stations(count=24, rows=30, memory=0.5).write()} {QUICK} {flags}"
    result = first_result(Placed(f"{flags} --target-rmse {target}", ranks))
    fewer = first_result(Placed(f"{flags} --budget {result['sites'] - 1}"))
    assert result["planning_rmse"] <= target < fewer["planning_rmse"]


def test_a_target_for_a_network_that_grows_is_met_by_the_fewest_new_sites():
    flags = f"{Stations().write()} {QUICK} --grid 0.12"
    target = 0.93 * first_result(Placed(f"{flags} --add 0"))["planning_rmse"]
    result = first_result(Placed(f"{flags} --add auto --target-rmse {target}"))
    fewer = first_result(Placed(f"{flags} --add {result['sites'] - 16 - 1}"))
    assert result["planning_rmse"] <= target < fewer["planning_rmse"]
