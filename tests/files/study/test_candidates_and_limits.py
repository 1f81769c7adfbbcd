"""Which stations may be chosen, which values may be estimated, and which settings count."""

import json
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

from running import ALL_RANKS, Placed, Run, refusal, write_rows
from stations import Model, Stations, numbers_of


def chosen(run):
    return {site["node"] for site in run.sites}


@ALL_RANKS
def test_a_station_that_has_stopped_is_named_and_not_chosen_unless_kept(ranks):
    stations = Stations(rows=200)
    name = "s02"
    stations.values[:, 2] *= 20  # so that it is the first choice
    stations.values[160:, 2] = np.nan
    run = Placed(f"{stations.write()} --budget 1", ranks)
    assert name not in chosen(run) and run.warns(f"'{name}' (last 159; 80% of the times)", "--stopped keep")
    kept = Placed(f"{stations.write()} --budget 1 --stopped keep", ranks)
    assert chosen(kept) == {name} and not kept.warns("stopped reporting")
    existing = Placed(f"{stations.write()} --budget 1 --existing {name}", ranks)
    assert name in chosen(existing) and existing.warns(name, "counted on as existing")


@pytest.mark.parametrize("rows, silent, stopped", [
    (60, [(50, 60)], False),  # no longer than a repair
    (60, [(40, 60)], True),
    (1200, [(1140, 1200)], False),
    (1200, [(1100, 1200)], True),  # under a tenth, but over 90 days
    (1200, [(370, 470), (735, 835), (1100, 1200)], False),  # every winter
])
def test_an_outage_is_told_from_an_end(rows, silent, stopped):
    stations = Stations(count=6, rows=rows)
    for first, end in silent:
        stations.values[first:end, 2] = np.nan
    run = Placed(stations.write(times=[date(2015, 1, 1) + timedelta(t) for t in range(rows)]))
    assert run.warns("stopped reporting", "s02") == stopped


@ALL_RANKS
def test_stations_that_seldom_report_give_way_and_the_later_error_falls(ranks):
    stations = Stations(count=24, rows=600)
    # Three stations at the centres of three clusters tell most, when they report.
    thin = [0, 1, 2]
    centres = stations.draw.standard_normal((600, 3))
    stations.values = np.tile(centres, 8) + stations.draw.standard_normal((600, 24)) * np.where(np.arange(24) < 3, 0.01, 0.6)
    for i in thin:
        stations.values[stations.draw.random(600) < 0.7, i] = np.nan
    stations.write(stations.values[400:], range(400, 600), path="later.csv")
    flags = f"{stations.write(stations.values[:400])} --replay later.csv"
    run = Placed(flags, ranks)
    assert not chosen(run) & {stations.ids[i] for i in thin} and run.warnings == []
    blind = Placed(f"{flags} --stopped keep", ranks)
    assert blind.warns("under half of the times")
    assert run.summary["results"][0]["replay"]["rmse"] < 0.9 * blind.summary["results"][0]["replay"]["rmse"]


def test_stopped_stations_make_up_a_budget_that_the_others_cannot_meet():
    stations = Stations(count=4, rows=100)
    stations.values[50:, :2] = np.nan
    assert Placed(f"{stations.write()} --budget 3").warns("cannot be met by the stations that still report")


@ALL_RANKS
def test_stray_nodes_do_not_take_the_budget(ranks):
    write_rows("points.csv", [("id", "x", "y"), *((f"n{i}", i, i % 7) for i in range(45))])
    write_rows("edges.csv", [("from", "to"), *((f"n{i}", f"n{i + 1}") for i in [*range(39), 43])])
    run = Placed("--points points.csv --edges edges.csv --budget 4", ranks)
    assert all(int(name[1:]) < 40 for name in chosen(run))
    variances = np.diag(Model("out").covariance)
    assert variances[40:].max() < 1.2 * variances[:40].mean()


def estimates_from_the_chosen(stations, values, flags=""):
    run = Placed(f"{stations.write(values)} {flags}")
    stations.write(values, columns=[stations.ids.index(name) for name in sorted(chosen(run))], path="kept.csv")
    Run("reconstruct out kept.csv --out estimates.csv")
    return numbers_of("estimates.csv")


def test_rain_is_not_estimated_below_zero_but_a_temperature_is():
    stations = Stations()
    rain = np.maximum(stations.values - 10, 0)**2
    free = estimates_from_the_chosen(stations, rain, "--set signal.limits=none")
    assert free.min() < 0
    assert estimates_from_the_chosen(stations, rain).min() == 0
    assert json.loads(Path("out/summary.json").read_text())["prior"]["limits"] == {"min": 0, "max": None}
    rain[0, 0] = -0.1
    assert estimates_from_the_chosen(stations, rain).min() < 0
    Placed(stations.write(rain + 20))
    assert json.loads(Path("out/summary.json").read_text())["prior"]["limits"] == {"min": None, "max": None}


def test_given_limits_cut_the_estimates():
    stations = Stations()
    estimates = estimates_from_the_chosen(stations, np.clip(stations.values, 9, 11), "--value-min 9 --value-max 11")
    assert (estimates.min(), estimates.max()) == (9, 11)
    assert Placed(f"{stations.write()} --value-max 11").warns("outside signal.limits")
    assert "signal.limits" in refusal(f"{stations.write()} --value-min 2 --value-max 1")


@pytest.mark.parametrize("band", ["", "--set signal.band=5"])
def test_the_laplacian_counts_with_a_history(band):
    flags = f"{Stations(rows=20).write()} {band} --set graph.connect.neighbors=3"
    plain, normalized = (Placed(f"{flags} --set graph.laplacian={kind}") for kind in ("combinatorial", "normalized"))
    assert normalized.figures()[2] != pytest.approx(plain.figures()[2], rel=1e-7)


def test_a_history_with_a_band_gives_the_paper_s_model_of_it():
    stations = Stations(count=12, rows=3000)
    write_rows("edges.csv", [("from", "to"), *zip(stations.ids, stations.ids[1:])])
    # The eigenvectors of a path are the cosines.
    vectors = np.cos(np.pi * np.outer(np.arange(12) + 0.5, np.arange(3)) / 12)
    vectors /= np.linalg.norm(vectors, axis=0)
    field = stations.draw.standard_normal((3000, 3)) * [3, 2, 1] @ vectors.T
    values = 5 + field + 0.1 * stations.draw.standard_normal((3000, 12))
    Placed(f"{stations.write(values)} --edges edges.csv --set signal.band=3")
    assert np.abs(np.load("out/model/factor.npy").T @ vectors) == pytest.approx(np.eye(3), abs=1e-6)
    assert np.load("out/model/variance.npy") == pytest.approx([9, 4, 1], rel=0.1)
    assert np.load("out/model/residual.npy") == pytest.approx(np.full(12, 0.01), rel=0.5)


@pytest.mark.parametrize("setting, history", [
    ("signal.variance=2", True), ("signal.mean=1", True), ("output.basis=basis.bin", True), ("signal.persistence=0.5", False),
    ("design.stopped=keep", False), ("signal.limits.min=0", False), ("design.draws=7", False),
    ("design.delivery_aware=false", False), ("design.certify=false", False),
])
def test_a_setting_that_has_no_effect_is_named(setting, history):
    flags = Stations().write()
    run = Placed(f"{flags if history else '--points points.csv'} --set {setting}")
    assert run.warns(".".join(setting.split("=")[0].split(".")[:2]) + " is not used")


def test_as_many_sites_as_nodes_do_not_overflow_the_stack():
    write_rows("links.csv", [("from", "to", "delivery"), *((i, 1, 1) for i in range(2, 20001))])
    Path("s.yaml").write_text("graph: {generate: {nodes: 20000}}\nsignal: {band: 3}\nnetwork: {sinks: [1], links: links.csv}\n"
                              "design: {budget: 20000, methods: [uniform], draws: 0}\nsimulation: {trials: 1}\ndiscs: off\n")
    Run("run s.yaml --out out", before=["prlimit", "--stack=1000000"])
    assert json.loads(Path("out/summary.json").read_text())["results"][0]["sites"] == 20000
