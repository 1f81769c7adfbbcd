"""What holds for every study: names and units change nothing, and a set of stations has one error wherever it appears."""

import numpy as np
import pytest

from running import Placed, rows_of, write_rows
from scoring import QUICK, first_result, planning_errors, sites_of
from stations import Stations

CRITERIA = pytest.mark.parametrize("criterion", "ADE")


class Network:
    """Stations with target weights and two persistent variables, of which each station misses readings at its own rate."""

    def __init__(self, seed, max_gap_rate=0.3, count=14, rows=90):
        other, stations = (Stations(seed + offset, count, rows, memory=0.5) for offset in (100, 0))
        self.ids, self.places = stations.ids, stations.places
        self.weights = stations.draw.uniform(0.5, 3, count) * (np.arange(count) % 4 > 0)
        self.values = {"heat": stations.values, "rain": (stations.values + other.values) * stations.draw.uniform(0.5, 2, count)}
        for values in self.values.values():
            values[stations.draw.random(values.shape) < stations.draw.uniform(0, max_gap_rate, count)] = np.nan

    def write(self, scales, ids=None):
        """Writes the variables that have a scale, with their last 20 rows as the replay, and returns the flags."""
        ids = ids or self.ids
        write_rows("points.csv", [("id", "x", "y", "wanted"), *zip(ids, *self.places.T, self.weights)])
        table = np.stack([scale * self.values[name] for name, scale in scales.items()], axis=2)
        for path, times in (("history.csv", range(len(table) - 20)), ("later.csv", range(len(table) - 20, len(table)))):
            write_rows(path, [("time", "station", *scales),
                              *((t, node, *("" if np.isnan(value) else value for value in cells))
                                for t in times for node, cells in zip(ids, table[t]))])
        return f"--points points.csv --history history.csv --variables {','.join(scales)} {QUICK}"


def errors_in(result):
    return [result["planning_rmse"], *result["planning_interval"], result["expected_rmse"],
            *(result[part]["rmse"] for part in ("cross_validated", "replay") if part in result)]


class Figures:
    """All that a study says: the nodes that it names, its errors for all variables together, and those of each variable."""

    def __init__(self, flags):
        # A network that grows keeps every station, which leaves a replay nothing to test.
        run = Placed(flags if "--add" in flags else f"{flags} --replay later.csv")
        result, advice, following = first_result(run), rows_of("out/site_advice.csv"), rows_of("out/next_sites.csv")
        self.nodes = [row["node"] for row in run.sites + advice + following] + [row["substitute"] for row in advice]
        self.unitless = [result["planning_basis"], [row["folds"] for row in advice], len(run.warnings)]
        cells = [row[column] for row in advice for column in ("rmse_if_lost", "rmse_with_substitute")]
        self.overall = np.array(errors_in(result) + [float(cell) for cell in cells if cell]
                                + [float(row["rmse_with_it"]) for row in following])
        self.variables = {
            curve["name"]: np.array([*errors_in(own), curve["no_sensors"], *curve["chosen"], *curve["random"], *curve["spread"]])
            for own, curve in zip(result.get("variables", [result]), result["error_curve"]["variables"], strict=True)}

    def assert_scaled(self, plain, overall, scales):
        assert self.unitless == plain.unitless
        assert self.overall / overall == pytest.approx(plain.overall, rel=1e-5)
        for (name, errors), scale in zip(self.variables.items(), scales.values(), strict=True):
            assert errors / scale == pytest.approx(plain.variables[name], rel=1e-5, abs=1e-6), name


@pytest.mark.parametrize("seed, scales, flags", [
    (1, {"heat": 1}, "--budget 4"),
    (2, {"heat": 1}, "--budget 4 --noise 0.2 --targets wanted"),
    (3, {"heat": 1, "rain": 1}, "--budget 4"),
    (4, {"heat": 1}, "--add 2 --grid 0.2"),
])
def test_renaming_the_stations_changes_nothing(seed, scales, flags):
    network = Network(seed)
    plain = Figures(f"{network.write(scales)} {flags}")
    # The new names sort in another order, and differ in length.
    names = dict(zip(network.ids, (f"site-{7**k}" for k in np.random.default_rng(seed).permutation(len(network.ids)))))
    renamed = Figures(f"{network.write(scales, list(names.values()))} {flags}")
    assert renamed.nodes == [names.get(node, node) for node in plain.nodes]
    renamed.assert_scaled(plain, 1, scales)


@CRITERIA
@pytest.mark.parametrize("seed, noise", [(5, 0), (6, 0.2)])
def test_the_unit_of_one_variable_scales_every_figure(criterion, seed, noise):
    def figures(scale):
        return Figures(f"{Network(seed).write({'heat': scale})} --criterion {criterion} --budget 4 --noise {noise * scale**2}")

    plain = figures(1)
    for scale in (1e-4, 1e3):
        scaled = figures(scale)
        assert scaled.nodes == plain.nodes
        scaled.assert_scaled(plain, scale, {"heat": scale})


@CRITERIA
def test_the_unit_of_one_of_several_variables_scales_its_own_figures_alone(criterion):
    def figures(scales):
        return Figures(f"{Network(7).write(scales)} --criterion {criterion} --budget 4")

    plain = figures({"heat": 1, "rain": 1})
    for scales in ({"heat": 1, "rain": 1e3}, {"heat": 1e-4, "rain": 1}):
        scaled = figures(scales)
        assert scaled.nodes == plain.nodes
        scaled.assert_scaled(plain, 1, scales)


def stated_errors(run):
    """Each set of stations that a run gives an error for, as (where, the set, its error)."""
    sites = sites_of(run)
    stated = [("best", sites, first_result(run)["planning_rmse"])]
    for row in rows_of("out/site_advice.csv"):
        stated.append(("lost site", sites - {row["node"]}, float(row["rmse_if_lost"])))
        stated.append(("substitute", sites - {row["node"]} | {row["substitute"]}, float(row["rmse_with_substitute"])))
    for row in rows_of("out/next_sites.csv"):
        sites |= {row["node"]}
        stated.append(("next site", sites, float(row["rmse_with_it"])))
    return stated


def curve_errors(run):
    """Of a run with no sites, whose next sites are those that the curve chooses one by one."""
    curve = first_result(run)["error_curve"]
    order = [row["node"] for row in rows_of("out/next_sites.csv")]
    return [("curve", frozenset(order[:count]), error)
            for count, error in zip(curve["sites"], curve["variables"][0]["chosen"]) if count <= len(order)]


@pytest.mark.parametrize("ranks, max_gap_rate, scales, flags", [
    (1, 0, {"heat": 1}, ""),
    (1, 0.5, {"heat": 1}, ""),
    (1, 0, {"heat": 1}, "--noise 0.3 --criterion D"),
    (1, 0.3, {"heat": 1, "rain": 1}, ""),
    *((ranks, 0.3, {"heat": 1}, "--noise 0.3 --targets wanted") for ranks in (1, 2, 3)),
])
def test_a_set_of_stations_has_one_error_wherever_it_appears(ranks, max_gap_rate, scales, flags):
    flags = f"{Network(8, max_gap_rate).write(scales)} {flags}"
    stated = stated_errors(Placed(f"{flags} --budget 3", ranks))
    if len(scales) == 1:  # the curve of several variables is in their own units
        stated += curve_errors(Placed(f"{flags} --budget 0", ranks))
    assert len(stated) >= 1 + 2 * 3 + 5 + (4 if len(scales) == 1 else 0)
    # The sets are scored on one rank, so the figures do not depend on the ranks either.
    given = planning_errors(flags, [sites for _, sites, _ in stated])
    for (where, sites, error), expected in zip(stated, given):
        assert error == pytest.approx(expected, rel=1e-6), f"{where}: {sorted(sites)}"


def test_a_set_of_stations_has_one_error_as_a_design_and_as_existing_sites():
    flags = f"{Network(9).write({'heat': 1})} --noise 0.1"
    run = Placed(f"{flags} --budget 4")
    kept = first_result(Placed(f"{flags} --budget 0 --existing {','.join(sites_of(run))}"))
    assert kept["planning_rmse"] == pytest.approx(first_result(run)["planning_rmse"], rel=1e-6)
