"""place, run, load and Study, against the command on the same tables as files."""

import html
import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import vantage
from running import ROOT, Placed, Run, refusal

QUICK = {"effort": 0, "budget": 3}


def by_command(points, history, words=""):
    points.to_csv("points.csv", index=False)
    history.to_csv("history.csv")
    return Placed(f"--points points.csv --history history.csv --effort 0 {words}")


def assert_same(study, command):
    assert list(study.sites["node"]) == [site["node"] for site in command.sites]
    assert list(study.sites) == list(command.sites[0])
    ours, theirs = study.summary["results"][0], command.summary["results"][0]
    assert ours["expected_rmse"] == pytest.approx(theirs["expected_rmse"], rel=1e-9)
    assert ours["cross_validated"]["rmse"] == pytest.approx(theirs["cross_validated"]["rmse"], rel=1e-9)


def long_form(history):
    return history.reset_index().melt("date", var_name="station").dropna()


FORMS = {
    "path": lambda history: Path("history.csv"),
    "wide": lambda history: history,
    "unnamed index": lambda history: history.rename_axis(None),
    "times in a column": lambda history: history.reset_index(),
    "periods": lambda history: history.to_period("D"),
    "zoned": lambda history: history.tz_localize("Asia/Tokyo"),
    "nullable": lambda history: history.astype("Float64"),
    "two parts": lambda history: [history[:30], history[30:]],
    "long": long_form,
    "long, shuffled": lambda history: long_form(history).sample(frac=1, random_state=1),
    "series": lambda history: long_form(history).set_index(["date", "station"])["value"],
    "stations as rows": lambda history: history.T,
    "xarray": lambda history: xr.DataArray(history.rename_axis(columns="site")),
    "xarray, transposed": lambda history: xr.DataArray(history.rename_axis(columns="site")).T,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_history_gives_the_commands_design(field, form, monkeypatch):
    points, history = field
    command = by_command(points, history)
    before = set(Path().iterdir())
    monkeypatch.setenv("TMPDIR", "/nowhere")
    assert_same(vantage.place(points=points, history=FORMS[form](history), **QUICK), command)
    assert set(Path().iterdir()) == before


def test_an_arrays_columns_are_the_points_in_their_order(field):
    points, history = field
    command = by_command(points, history.set_axis([f"row {k}" for k in range(80)]).rename_axis("time"))
    assert_same(vantage.place(points="points.csv", history=history.to_numpy(), **QUICK), command)
    masked = np.ma.masked_equal(history.fillna(-1).to_numpy(), -1)
    study = vantage.place(points[["lon", "lat"]].to_numpy(), masked, crs="EPSG:4326", **QUICK)
    assert list(study.sites["node"]) == [str(int(site["node"])) for site in command.sites]
    with pytest.raises(vantage.InputError, match="11 columns, and there are 12 nodes"):
        vantage.place(points, history.to_numpy()[:, 1:], **QUICK)


def test_xarray_brings_its_coordinates_and_units(field):
    points, history = field
    command = by_command(points, history)
    places = {name: ("station", points[name]) for name in ("lon", "lat")}
    array = xr.DataArray(history.rename_axis(columns="station"), name="ozone", attrs={"units": "ppb"}).assign_coords(places)
    study = vantage.place(history=array, **QUICK)
    assert_same(study, command)
    assert " ppb (90% interval" in study.summary["results"][0]["answer"]
    both = vantage.place(history=xr.Dataset({"ozone": array, "dust": array**2}), variables=["ozone", "dust"], **QUICK)
    assert list(both.reconstruct(xr.Dataset({"ozone": array, "dust": array**2}))) == ["time", "station", "ozone", "dust"]


def test_a_grid_has_a_node_for_each_cell_that_holds_values(field):
    values = field[1].fillna(20).to_numpy(copy=True).reshape(80, 3, 4)
    values[:, 0, 0] = np.nan
    coordinates = {"time": field[1].index.to_numpy(), "lat": [41.0, 41.5, 42.0], "lon": [-88.0, -87.5, -87.0, -86.5]}
    study = vantage.place(history=xr.DataArray(values, coordinates, list(coordinates)), **QUICK)
    nodes = study.table("nodes").set_index("node")
    assert len(nodes) == 11 and tuple(nodes.loc["41.5N_87W", ["lon", "lat"]]) == (-87, 41.5)


def test_keywords_are_the_flags(field):
    points, history = field
    points["price"], points["zone"] = range(1, 13), list("aabbccaabbcc")
    words = "--budget 14 --cost price --existing 001,002 --forbidden 000 --spacing 20 --where zone!=d --value-min=-5 --set seed=4"
    keywords = {"cost": "price", "existing": ["001", "002"], "forbidden": pd.Series(["000"]), "spacing": np.float64(20)}
    study = vantage.place(points, history, np.int64(14), effort=0, where="zone!=d", value_min=-5, set={"seed": 4}, **keywords)
    assert_same(study, by_command(points, history, words))
    assert list(vantage.place(points, history, [2, 3], effort=0).sites["case"]) == [1, 1, 2, 2, 2]
    grown = vantage.place(points, history, 1, existing=study.sites, effort=0)
    assert set(grown.sites[grown.sites["existing"]]["node"]) == set(study.sites["node"])
    assert "12 stations, 80 times" in vantage.place(points, history, check=True)


def test_a_covariance_may_be_an_array_or_a_frame():
    covariance = np.array([[4.0, 1, 0], [1, 2, 1], [0, 1, 3]])
    for given, ids in ((covariance, ["0", "2"]), (pd.DataFrame(covariance, list("abc"), list("abc")), ["a", "c"])):
        study = vantage.place(covariance=given, criterion="D", budget=2)
        assert list(study.sites["node"]) == ids and study.summary["results"][0]["entropy"] == pytest.approx(np.log(12))


def test_ids_stay_as_they_are(field):
    points, history = field
    ids = ["=1+1", "NA", "<b>", 'a "b", c', "é#", "-x", "007", "1e5", "a;b", "$x$", "x y", "null"]
    study = vantage.place(points.assign(id=ids), history.set_axis(ids, axis="columns"), 12)
    assert list(study.sites["node"]) == ids == list(study.reconstruct(history.set_axis(ids, axis="columns")))
    assert [text.get_text() for text in study.plot().texts] == ids
    shown = study._repr_html_()
    assert shown.count("<") == 2 and html.unescape(shown.split('srcdoc="')[1].split('"')[0]) == study.report


@pytest.mark.filterwarnings("ignore:--smooth changes nothing")
def test_reconstruct_gives_the_commands_estimates(field):
    points, history = field
    by_command(points, history)
    Run("reconstruct out history.csv --sites out/designs.csv --smooth --out mean.csv --sd sd.csv")
    study = vantage.place(points, history, **QUICK)
    for readings, sites in ((history[study.sites["node"]], None), ("history.csv", study.sites), (history, study.sites["node"])):
        for frame, name in zip(
            study.reconstruct(readings, return_std=True, smooth=True, sites=sites), ("mean", "sd"), strict=True
        ):
            assert list(frame.index) == list(history.index) and list(frame) == list(history)
            np.testing.assert_allclose(frame, pd.read_csv(f"{name}.csv", index_col=0), atol=1e-9)
    assert study.reconstruct(history[study.sites["node"]].to_numpy()).index.equals(pd.RangeIndex(80))


def test_a_saved_study_opens_in_python_and_for_the_command(field):
    points, history = field
    study = vantage.place(points, history, **QUICK)
    study.save("kept")
    study.save("kept")
    for other in (vantage.load("kept"), pickle.loads(pickle.dumps(study))):
        assert other.summary == study.summary and other.sites.equals(study.sites)
        assert other.reconstruct(history).equals(study.reconstruct(history))
    Run("reconstruct kept kept/inputs/history.csv --out mean.csv")
    assert vantage.run("kept/scenario.yaml").sites.equals(study.sites)
    Path("mine").mkdir()
    Path("mine/designs.csv").write_text("mine")
    with pytest.raises(vantage.InputError, match="that vantage did not write"):
        study.save("mine")
    Path("kept/model/mean.npy").write_bytes(b"damaged")
    with pytest.raises(vantage.InputError, match=r"mean\.npy: the model is damaged"):
        vantage.load("kept")


def test_the_first_releases_results_open():
    shutil.copytree(ROOT / "tests/release/stored", "stored")
    estimates = vantage.load("stored/results").reconstruct("stored/later.csv")
    np.testing.assert_allclose(estimates, pd.read_csv("stored/estimates.csv", index_col=0), rtol=1e-9)


def test_a_scenario_runs_with_settings():
    study = vantage.run(ROOT / "scenarios/paper.yaml", set={"design.methods": ["bayes_greedy"], "noise.variance": 0.5})
    Run(f"run {ROOT}/scenarios/paper.yaml --set design.methods=[bayes_greedy] --set noise.variance=0.5 --out out")
    assert study.sites.equals(vantage.load("out").sites)


def test_an_archive_is_read_by_the_packages_own_decoder(field):
    field[0].to_csv("points.csv.gz", index=False)
    assert vantage.place("points.csv.gz", **QUICK).summary["graph"]["nodes"] == 12


def test_the_map_has_the_sites_and_the_lake(field):
    study = vantage.place(*field, **QUICK)
    ax = study.plot()
    np.testing.assert_allclose(ax.collections[-1].get_offsets(), study.sites[["lon", "lat"]])
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1]
    lake, land = (pixels[round(y), round(x)] for x, y in ax.transData.transform([(-87.1, 42.3), (-88.6, 41.6)]))
    assert lake[2] > lake[0] and land[2] < land[0]
    assert list(study.error_curve()) == ["no_sensors", "chosen", "random", "spread"]
    assert list(study.advice["node"]) == list(study.sites["node"])


def test_names_of_sites_in_a_row_do_not_cover_each_other():
    points = pd.DataFrame({"id": [f"station {k}" for k in range(5)], "x": [0, 45, 50, 55, 100], "y": [0, 50, 50, 50, 100]})
    ax = vantage.place(points, budget=5).plot()
    ax.figure.canvas.draw()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 5


def test_bad_input_raises_the_commands_message(field):
    points, history = field
    points.assign(lat=116.4).to_csv("points.csv", index=False)
    with pytest.raises(ValueError) as caught:
        vantage.place("points.csv", budget=1)
    assert isinstance(caught.value, vantage.InputError) and str(caught.value) == refusal("--points points.csv")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    for keywords, message in (
        ({"points": points.assign(lat=116.4)}, r"<points>:2: latitude 116\.4"),
        ({"history": history.replace(history.iloc[3, 0], np.inf)}, "<history>:5"),
        ({"history": np.zeros(5)}, r"shape \(5,\)"),
        ({"history": object()}, "array of numbers"),
        ({"history": history[:0]}, "no rows"),
        ({"budjet": 2}, "did you mean budget"),
        ({"budget": "many"}, "design.budget"),
        ({"existing": points["lon"] > -87}, "found a mask"),
        ({"comm": 2}, "mpi4py"),
    ):
        with pytest.raises(vantage.InputError, match=message):
            vantage.place(**{"points": points, "history": history, **QUICK, **keywords})


def test_warnings_are_pythons_and_name_the_users_line(field, capfd):
    points, history = field
    with pytest.warns(vantage.StudyWarning) as caught:
        study = vantage.place(points, history.assign(**{"003": 5.0}), **QUICK)
    assert [str(warning.message) for warning in caught] == study.summary["warnings"]
    assert caught[0].filename == __file__ and capfd.readouterr() == ("", "")


def test_a_bare_array_needs_no_points(field):
    values = field[1].to_numpy()
    study = vantage.place(history=values, **QUICK)
    chosen = study.sites["node"].astype(int)
    np.testing.assert_array_equal(study.reconstruct(values[:, chosen]), study.reconstruct(values, sites=chosen))
    assert list(study.reconstruct(values)) == [str(c) for c in range(12)]


def test_estimates_keep_the_order_of_the_historys_columns_and_the_readings_index(field):
    history = field[1].fillna(20).set_axis([f"s{k}" for k in range(12)], axis="columns")
    vantage.place(history=history, out="kept", **QUICK)
    study, later = vantage.load("kept"), history.set_axis(range(2000, 2080))
    for readings in (later, later.to_numpy()):
        np.testing.assert_allclose(study.reconstruct(readings), later, atol=1e-6)
    assert study.reconstruct(later).index.equals(later.index)
    for some in (["s7", "s10", "s2"], list(later)[::-1]):
        np.testing.assert_allclose(study.reconstruct(later[some].to_numpy(), sites=some)[some], later[some], atol=1e-6)
    np.testing.assert_allclose(study.reconstruct(history.iloc[0, ::-1]), history[:1], atol=1e-6)
    history.to_csv("history.csv")
    with pytest.raises(vantage.InputError, match="the order of an array's columns"):
        vantage.place(history="history.csv", **QUICK).reconstruct(history.to_numpy())


@pytest.mark.parametrize("first, shuffled", [(0, False), (1, False), (1, True), (500, True)])
def test_points_with_no_ids_meet_the_columns_of_their_numbers(field, first, shuffled):
    points, history = field[0][["lon", "lat"]], field[1].set_axis(range(first, first + 12), axis="columns")
    given = points.set_axis(history.columns).sort_values("lat") if shuffled else points
    nodes = vantage.place(given, history, targets=[first], **QUICK).table("nodes").set_index("node")
    np.testing.assert_array_equal(nodes.loc[history.columns.astype(str), ["lon", "lat"]], points)


def test_xarray_follows_the_cf_conventions(field):
    points, history = field
    ids = ("n", points["id"].to_numpy().astype("S"), {"cf_role": "timeseries_id"})
    places = {"XLONG": ("n", points["lon"].astype("float32")), "XLAT": ("n", points["lat"].astype("float32"))}
    times = {"time": history.index.to_numpy(), "expver": ("time", np.arange(80) // 70)}
    array = xr.DataArray(history.to_numpy(), {"wmo": ids, **places, **times}, ["time", "n"], attrs={"units": "kg/(m2 s)"})
    study = vantage.place(history=array, **QUICK)
    assert_same(study, by_command(points, history))
    assert " kg/(m2 s) (90% interval" in study.summary["results"][0]["answer"]
    some = array.isel(n=[8, 1]).where(array["expver"] == 0)
    assert study.reconstruct(some).shape == (80, 12)
    np.testing.assert_allclose(study.reconstruct(some)["008"][:70].where(history["008"].notna()), history["008"][:70])
    levels = array.expand_dims(depth=[1, 2])
    with pytest.raises(vantage.InputError, match="the dimension 'depth' has the values"):
        vantage.place(history=levels, **QUICK)
    assert vantage.place(history=levels, where={"depth": 2}, **QUICK).sites.equals(study.sites)


def test_an_array_of_later_readings_has_the_historys_columns_or_is_refused(field):
    points, history = field[0], field[1].iloc[:, ::-1]
    by_name, by_place = (vantage.place(points, history, replay=later, **QUICK) for later in (history, history.to_numpy()))
    assert by_place.summary["results"][0]["replay"]["rmse"] == pytest.approx(by_name.summary["results"][0]["replay"]["rmse"])
    numbered = vantage.place(points.astype({"id": int}), history, **QUICK)
    np.testing.assert_allclose(numbered.reconstruct(history.fillna(20).to_numpy()), history.fillna(20), atol=1e-6)
    for form in ("two parts", "long", "xarray"):
        with pytest.raises(vantage.InputError, match="the order of an array's columns"):
            vantage.place(points, FORMS[form](history), **QUICK).reconstruct(history.to_numpy())
        with pytest.raises(vantage.InputError, match="with the same columns"):
            vantage.place(points, FORMS[form](history), replay=history.to_numpy(), **QUICK)


@pytest.mark.parametrize("more", [{"region": "a"}, {"site_cost": 2}, {"humid": 0.5}])
def test_other_columns_do_not_move_the_ids_of_points_that_have_none(field, more):
    points = field[0][["lon", "lat"]].assign(**more)
    assert list(vantage.place(points, field[1].to_numpy(), **QUICK).table("nodes")["node"]) == [str(k) for k in range(12)]


class OtherFrame(list):
    columns = ("b", "a")


def test_what_would_pass_for_ids_or_stations_is_refused(field):
    values = field[1].to_numpy()
    levels = pd.MultiIndex.from_product([range(8), range(10)], names=["run", "snapshot"])
    for keywords, message in (
        ({"targets": np.arange(12) % 2}, "weights go in a column"),
        ({"targets": dict.fromkeys(range(12), 1)}, "a mapping"),
        ({"forbidden": pd.Series(np.eye(12)[3])}, "as in a mask"),
        ({"history": field[1].set_axis(levels)}, "level 'run'"),
        ({"history": field[1].set_axis(levels.set_names([None, None]))}, "level '0'|level '1'"),
        ({"history": field[1].set_axis(levels.set_names(["time", "time"]))}, "the same name"),
        ({"history": OtherFrame(values)}, "to_pandas"),
        ({"seed": 3}, "set="),
    ):
        with pytest.raises(vantage.InputError, match=message):
            vantage.place(**{"history": values, **QUICK, **keywords})
    sites = vantage.place(history=values, existing=np.array([2.0, 7.0]), **QUICK).sites
    assert list(sites["node"][sites["existing"]]) == ["2", "7"]


def test_weeks_are_dates(field):
    weekly = field[1].set_axis(pd.period_range("2024-01-01", periods=80, freq="W"))
    assert "from 2024-01-01 to 2025-07-07" in vantage.place(history=weekly, check=True)
    assert vantage.place(history=weekly, **QUICK).reconstruct(weekly).index.equals(weekly.index)
