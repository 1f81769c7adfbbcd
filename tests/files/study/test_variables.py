"""One design for several variables."""

import itertools
import json
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from running import ALL_RANKS, Placed, Run, refusal, rows_of, write_rows
from stations import Model, Stations, distances


class Measured:
    """Two variables at the same stations. The second is in units a thousand times as small."""

    def __init__(self, seed=1, count=12, rows=80, correlation=0.0):
        self.field = Stations(seed, count, rows)
        self.ids = self.field.ids
        first = self.field.values - 10
        covariance = np.exp(-distances(self.field.places)) + 0.02 * np.eye(count)
        other = self.field.draw.multivariate_normal(np.zeros(count), covariance, rows)
        self.values = {"heat": first + 10, "dust": 1000 * (correlation * first + np.sqrt(1 - correlation**2) * other) + 9000}

    def write(self, path="history.csv", rows=None, stations=None):
        rows = range(len(self.field.values)) if rows is None else rows
        write_rows(path, [["time", "station", *self.values],
                          *([t, self.ids[i], *("" if np.isnan(v[t, i]) else v[t, i] for v in self.values.values())]
                            for t in rows for i in (range(len(self.ids)) if stations is None else stations))])
        return f"--points points.csv --history {path} --variables heat,dust"

    def sites(self, placed):
        return [self.ids.index(site["node"]) for site in placed.sites]


def variables_of(placed):
    return {variable["name"]: variable for variable in placed.summary["results"][0]["variables"]}


def long_values(path, name, stations):
    return np.array([float(row[name]) for row in rows_of(path)]).reshape(-1, stations)


@ALL_RANKS
def test_the_design_is_near_the_best_for_both_and_each_error_is_in_its_own_units(ranks):
    data = Measured()
    placed = Placed(data.write(), ranks)
    models = [Model("out", f"variable{v}.") for v in (1, 2)]
    for model, variable in zip(models, variables_of(placed).values(), strict=True):
        assert 12 * variable["expected_rmse"]**2 == pytest.approx(model.error(data.sites(placed)), rel=1e-8)
        assert variable["cross_validated"]["rmse"] == pytest.approx(variable["expected_rmse"], rel=0.25)

    def product(sites):
        return models[0].error(list(sites)) * models[1].error(list(sites))

    def standardised(sites):
        return sum(6 * model.error(list(sites)) / np.trace(model.covariance) for model in models)

    designs = list(itertools.combinations(range(12), 3))
    assert product(data.sites(placed)) < 1.005 * min(map(product, designs))
    result = placed.summary["results"][0]
    assert result["expected_error"] == pytest.approx(standardised(data.sites(placed)), rel=1e-8)
    assert result["bound"] <= min(map(standardised, designs))
    without = standardised(data.sites(placed)[1:])
    assert float(placed.sites[0]["error_if_lost"]) == pytest.approx(without - result["expected_error"])
    assert [variable["name"] for variable in placed.read["variables"]] == ["heat", "dust"]


def test_the_units_do_not_change_the_design_and_a_heavy_weight_gives_that_variable_s_own():
    data = Measured(2, 16)
    data.values["heat"][:, data.field.places[:, 0] < 0.5] *= 6
    data.values["dust"][:, data.field.places[:, 0] > 0.5] *= 6
    flags = data.write()
    both = data.sites(Placed(flags))
    alone = {name: data.sites(Placed(flags.replace("heat,dust", name))) for name in data.values}
    assert alone["heat"] != alone["dust"]
    assert data.sites(Placed(flags.replace("heat,dust", "'{heat: 10000, dust: 1}'"))) == alone["heat"]
    assert data.sites(Placed(flags.replace("heat,dust", "'{heat: 1, dust: 10000}'"))) == alone["dust"]
    data.values["dust"] *= 1e-9
    assert data.sites(Placed(data.write())) == both


@ALL_RANKS
def test_a_station_that_lacks_a_variable_tells_nothing_of_it(ranks):
    data = Measured(3, 18)
    data.values["dust"][:, 12:] = np.nan
    placed = Placed(f"{data.write()} --existing s13,s15", ranks)
    measuring = [i for i in data.sites(placed) if i < 12]
    error = Model("out", "variable2.").error(measuring)
    assert 18 * variables_of(placed)["dust"]["expected_rmse"]**2 == pytest.approx(error, rel=1e-6)
    assert len(measuring) == 3 and not placed.warnings


def test_a_station_stops_only_when_all_its_variables_do():
    data = Measured(4)
    data.values["dust"][40:, [2, 5]] = np.nan
    data.values["heat"][40:, 5] = np.nan
    placed = Placed(f"{data.write()} --budget 11")
    assert placed.warns("no longer measured", "(dust)", "'s02'") and placed.warns("stopped reporting", "'s05'")
    assert 5 not in data.sites(placed) and len(placed.warnings) == 2


@pytest.mark.parametrize("correlation, ranks", [(0.0, 1), (0.95, 1), (0.95, 2), (0.95, 3)])
def test_correlation_is_used_where_it_wins_and_reconstruct_agrees_with_the_replay(correlation, ranks):
    data = Measured(5, 14, 400, correlation)
    data.values["dust"][data.field.draw.random((400, 14)) < 0.4] = np.nan
    data.write("later.csv", range(300, 400))
    flags = f"{data.write(rows=range(300))} --replay later.csv --budget 4 --stopped keep"
    alone = Placed(flags.replace("heat,dust", "dust")).summary["results"][0]["replay"]["rmse"]
    placed = Placed(flags, ranks)
    replay = variables_of(placed)["dust"]["replay"]
    assert replay["rmse"] < (0.85 if correlation else 1.1) * alone and 0.9 < replay["coverage95"] < 0.99
    assert (placed.summary["prior"]["variables"][1]["correlation_strength"] > 0.5) == (correlation > 0)
    Run("reconstruct out later.csv --sites out/designs.csv --out mean.csv --sd sd.csv")
    assert list(rows_of("mean.csv")[0]) == ["time", "station", "heat", "dust"] == list(rows_of("sd.csv")[0])
    errors = long_values("mean.csv", "dust", 14) - data.values["dust"][300:]
    assert np.sqrt(np.nanmean(errors**2)) == pytest.approx(replay["rmse"], rel=1e-9)


def test_fused_estimates_are_those_of_the_joint_gaussian():
    data = Measured(6, 8, 200, 0.9)
    data.values["dust"][data.field.draw.random((200, 8)) < 0.3] = np.nan
    Placed(f"{data.write()} --set signal.persistence=0")
    about = json.loads(Path("out/model/model.json").read_text())["variables"]
    models = [Model("out", f"variable{v}.") for v in (1, 2)]
    widths = [variable["correlated"] for variable in about]
    correlation = np.load("out/model/correlation.npy")[:widths[0], widths[0]:]
    cross = models[0].loadings[:, :widths[0]] @ correlation @ models[1].loadings[:, :widths[1]].T
    cross *= about[1]["correlation_strength"]
    joint = np.block([[models[0].covariance, cross], [cross.T, models[1].covariance]])
    write_rows("row.csv", [["time", "station", "heat", "dust"], [0, "s01", 11, ""], [0, "s04", 9, 8000], [0, "s06", 12, ""]])
    Run("reconstruct out row.csv --out mean.csv --sd sd.csv")
    read, mean = [1, 4, 6, 12], np.concatenate([model.at_time_0 for model in models])
    weights = np.linalg.solve(joint[np.ix_(read, read)], joint[read])
    assert cross.any()
    assert long_values("mean.csv", "dust", 8)[0] == pytest.approx((mean + ([11, 9, 12, 8000] - mean[read]) @ weights)[8:])
    variances = np.diag(joint) - (weights * joint[read]).sum(axis=0)
    assert long_values("sd.csv", "dust", 8)[0]**2 == pytest.approx(about[1]["deviation_scale"]**2 * variances[8:], abs=1e-3)
    Run("reconstruct out row.csv --variables heat --out mean.csv")
    weights = np.linalg.solve(joint[np.ix_(read[:3], read[:3])], joint[read[:3]])
    assert long_values("mean.csv", "dust", 8)[0] == pytest.approx((mean + ([11, 9, 12] - mean[read[:3]]) @ weights)[8:])


def test_a_parameter_column_and_a_file_for_each_variable_read_as_the_columns_do():
    data = Measured(7)
    data.values["heat"][:, 0] = data.values["dust"][:, 11] = np.nan
    twin = Placed(data.write())
    write_rows("export.csv", [["time", "station", "x", "y", "parameter", "value"],
                              *([t, data.ids[i], *data.field.places[i], name, value] for name, values in data.values.items()
                                for (t, i), value in np.ndenumerate(values) if not np.isnan(value))])
    Placed("--history export.csv --variables heat,dust").assert_same(twin)
    for name, values in data.values.items():
        data.field.write(values, path=f"{name}_2024.csv")
    Placed("--points points.csv --history dust_2024.csv heat_2024.csv --variables heat,dust").assert_same(twin)
    assert "no variable 'heat'" in refusal("--points points.csv --history dust_2024.csv --variables heat,dust")


@ALL_RANKS
def test_each_variable_s_target_is_met(ranks):
    flags = Measured(8).write()
    errors = [result["variables"][1]["expected_rmse"] for result in Placed(f"{flags} --budget 4,5").summary["results"]]
    placed = Placed(f"{flags} --target-rmse '{{heat: 5, dust: {np.mean(errors)}}}'", ranks)
    assert len(placed.sites) == 5 and variables_of(placed)["dust"]["expected_rmse"] <= np.mean(errors)
    assert "of 'heat'" in refusal(f"{flags} --forbidden s01 --target-rmse '{{heat: 0.0001}}'", ranks)


def test_a_network_grows_for_several_variables_and_their_maps_share_a_file():
    data = Measured(9, 14, 40)
    placed = Placed(f"{data.write()} --add 2 --grid 0.1 --effort 0", 2)
    assert all(v["no_history_rmse"] > 0 and v["expected_rmse"] < v["expected_rmse_before"] for v in variables_of(placed).values())
    Run("reconstruct out history.csv --out maps.nc")
    with netCDF4.Dataset("maps.nc") as file:
        assert file["heat"][:].mean() == pytest.approx(data.values["heat"].mean(), abs=0.2)
        assert file["dust"][:].mean() == pytest.approx(data.values["dust"].mean(), abs=200)


@pytest.mark.parametrize("method", ["uniform", "bayes_coherence", "bayes_relaxation", "bayes_greedy"])
def test_the_other_methods_and_criterion_d_serve_several_variables(method):
    placed = Placed(f"{Measured(10).write()} --set design.criterion=D --set 'design.methods=[{method}, best]'")
    other, best = placed.summary["results"]
    assert other["sites"] == 3 and other["logdet"] <= best["logdet"] + 1e-9 <= best["bound"] + 2e-9


@pytest.mark.parametrize("variables, flags, cause", [
    ("heat,dist", "", "did you mean dust"), ("heat,heat", "", "twice"), ("heat,HEAT", "", "the same variable"),
    ("'{heat: 0, dust: 1}'", "", "signal.variables.heat"), ("heat,dust", "--noise 2", "units of one variable"),
    ("heat,dust", "--target-rmse 2", "with its variable"), ("heat,dust", "--target-rmse '{rain: 2}'", "rain")])
def test_what_cannot_be_said_of_several_variables_is_refused(variables, flags, cause):
    assert cause in refusal(f"{Measured(rows=12).write().replace('heat,dust', variables)} {flags}", 2)


def test_a_variable_that_never_changes_is_refused():
    data = Measured(rows=12)
    data.values["dust"][:] = np.arange(12)
    assert "'dust', which never changes" in refusal(data.write(), 3)
