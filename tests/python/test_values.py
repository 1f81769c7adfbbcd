"""Values in memory keep their types and their labels, whatever the labels look like."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import vantage

QUICK = {"effort": 0, "budget": 3}
HEADERS = ["time", "lat", "lon", "2020", "station", "value", "total", "year", "x", "unit", "Oak (north)", "Elm (south)"]


def figures(study):
    return study.summary["results"][0]["expected_rmse"], study.summary["read"]["variables"][0]["rows"]


@pytest.mark.parametrize("index", ["dates", "text", "row numbers", "column"])
def test_every_column_of_a_wide_frame_is_a_station(field, index):
    history = field[1].fillna(20.5)
    history = {"text": history.set_axis(history.index.astype(str)), "row numbers": history.reset_index(drop=True)}.get(
        index, history
    )
    odd = history.set_axis(HEADERS, axis="columns")
    study = vantage.place(history=odd.reset_index() if index == "column" else odd, **QUICK)
    assert sorted(study.table("nodes")["node"]) == sorted(HEADERS) and study.summary["warnings"] == []
    assert study.summary["read"]["variables"][0]["mean"] == pytest.approx(history.to_numpy().mean())
    np.testing.assert_allclose(study.reconstruct(odd)[HEADERS], odd, atol=1e-6)
    study.save("kept")
    again = vantage.run("kept/scenario.yaml")
    assert again.sites.equals(study.sites) and figures(again) == figures(study)


def test_a_long_frame_of_numbers_alone_is_not_wide(field):
    history = field[1].set_axis(range(100, 112), axis="columns")
    long = history.reset_index().melt("date", var_name="station").astype({"station": int})
    wanted = figures(vantage.place(history=history, **QUICK))
    for given in (long, long.set_index("date"), [part.set_index("date") for _, part in long.groupby("station")]):
        assert figures(vantage.place(history=given, **QUICK)) == pytest.approx(wanted)


def test_a_keyword_can_give_a_column_of_a_wide_frame_another_role(field):
    history = field[1].assign(run=np.arange(80) // 40)
    assert "40 times" in vantage.place(field[0], history, where={"run": 1}, check=True)


def test_faulty_readings_in_a_frame_are_set_aside(field):
    points, history = field
    faulty = history.copy()
    faulty.iloc[10, 3] = -999
    with pytest.warns(vantage.StudyWarning, match="set aside 1 reading"):
        study = vantage.place(points, faulty, **QUICK)
    assert study.screened[["station", "value", "reason"]].to_numpy().tolist() == [[history.columns[3], -999, "code"]]


def test_numbers_are_not_read_in_any_notation(field):
    points, history = field
    thousands = (history / 20).round(3).mask(history > 22, 980.0)  # in a file, 1.055 beside 980 may group thousands
    plain = vantage.place(points, thousands, **QUICK)
    assert not any("thousands" in warning for warning in plain.summary["warnings"])
    long = thousands.reset_index().melt("date", var_name="id").merge(points)
    comma = vantage.place(history=long, decimal="comma", screen="off", **QUICK)
    assert comma.summary["read"]["variables"][0]["mean"] == pytest.approx(np.nanmean(thousands))
    np.testing.assert_array_equal(comma.table("nodes")["lon"], points["lon"])


def test_times_keep_their_zone_and_their_microseconds(field):
    hours = pd.date_range("2021-10-29", periods=80, freq="h", tz="Europe/Paris", name="time")  # 02:00 comes twice
    for times in (hours, pd.date_range("2021-01-01", periods=80, freq="250us", name="time")):
        wide = field[1].set_axis(times).rename_axis(columns="station")
        for history in (wide, wide.stack().rename("value")):
            study = vantage.place(history=history, step="none", **QUICK)
            assert study.summary["read"]["variables"][0]["rows"] == 80 and study.reconstruct(wide).index.equals(times)
    assert vantage.place(history=field[1].set_axis(hours), **QUICK).summary["read"]["first"] == "2021-10-28T22:00Z"


@pytest.mark.parametrize("frequency, first", [("Q-MAR", "2001-01-01"), ("W", "2001-01-01"), ("Y-JUN", "2000-07-01")])
def test_periods_count_as_their_starts_wherever_they_stand(field, frequency, first):
    periods = pd.period_range("2001-01-01", periods=80, freq=frequency, name="time")
    wide = field[1].set_axis(periods).rename_axis(columns="station")
    long = wide.stack().rename("value")
    forms = [wide, wide.reset_index(), wide.T, long, long.reset_index(), long.reset_index().astype({"time": "category"})]
    reads = [vantage.place(history=form, **QUICK).summary["read"] for form in [*forms, xr.DataArray(wide)]]
    assert {(read["first"], read["step_seconds"]) for read in reads} == {(first, reads[0]["step_seconds"])}


def test_date_objects_are_dates_in_any_place(field):
    days = [datetime.date(2024, 2, 1) + datetime.timedelta(k) for k in range(80)]
    wide = field[1].set_axis(days).rename_axis(index="when", columns="station")
    for history in (wide, wide.reset_index(), wide.stack().rename("value").reset_index()):
        assert "from 2024-02-01 to 2024-04-20" in vantage.place(history=history, check=True)


def test_a_study_keeps_its_own_copy_of_the_tables(field):
    points, history = field
    values = history.to_numpy(copy=True)
    study = vantage.place(points, values, **QUICK)
    values[:], points.loc[:, "lon"] = 0, 0.0
    pickle.loads(pickle.dumps(study)).save("kept")
    assert vantage.run("kept/scenario.yaml").sites.equals(study.sites)


def test_edges_and_covariances_are_saved_with_their_ids():
    edges = np.array([[0, 1, 0.5], [1, 2, 1.5], [2, 3, 1], [3, 0, 2]])
    for keywords in ({"edges": edges}, {"covariance": np.eye(4) + 1 / 3}):
        study = vantage.place(budget=2, out="kept", **keywords)
        assert list(study.table("nodes")["node"]) == list("0123")
        assert vantage.run("kept/scenario.yaml").sites.equals(study.sites)


def projected(values):
    utm = {"crs_wkt": "EPSG:32632"}
    grid = {"y": ("y", [5.54e6, 5.56e6, 5.58e6]), "x": ("x", [4.8e5, 5e5, 5.2e5, 5.4e5])}
    temp = (("time", "y", "x"), values.reshape(80, 3, 4).astype("float32"), {"units": "degC", "grid_mapping": "crs"})
    return xr.Dataset({"temp": temp, "crs": ((), np.int32(0), utm)}, {"time": pd.date_range("2021-01-01", periods=80), **grid})


def at_stations(values, times=None, **attributes):
    coordinates = {"time": pd.date_range("2021-01-01", periods=80) if times is None else times, "station": list("abcdefghijkl")}
    return xr.Dataset({"temp": (("time", "station"), values, attributes)}, coordinates)


def packed(values):
    dataset = at_stations(values, valid_range=np.array([-30000, 0], dtype="int16"))
    dataset["temp"].encoding = {"dtype": "int16", "scale_factor": 0.01, "add_offset": 100.0, "_FillValue": -32768}
    return dataset


DATASETS = {
    "projected": (projected, "EPSG:32632"),
    "valid range": (lambda values: at_stations(np.where(values > 25, 99, values), valid_range=[-40.0, 60.0]), "12 stations"),
    "packed": (packed, "12 stations"),
    "packed past its range": (lambda values: packed(np.where(values > 25, 120, values)), "12 stations"),
    "360 days": (lambda values: at_stations(values, xr.date_range("2021-02-11", periods=80, calendar="360_day")), "360_day"),
    "no leap": (lambda values: at_stations(values, xr.date_range("2024-02-11", periods=80, calendar="noleap")), "to 2024-05-01"),
}


@pytest.mark.parametrize("kind", DATASETS)
def test_a_dataset_is_read_as_its_file_is(field, kind):
    make, sign = DATASETS[kind]
    make(field[1].to_numpy()).to_netcdf("data.nc")
    account = vantage.place(history="data.nc", check=True).replace("data.nc", "<history>")
    assert sign in account
    for options in ({}, {"decode_cf": False}, {"decode_coords": "all"}):
        assert vantage.place(history=xr.load_dataset("data.nc", **options), check=True) == account
    study = vantage.place(history=xr.load_dataset("data.nc"), out="kept", **QUICK)
    assert study.summary["read"]["variables"][0]["max"] < 60
    assert figures(vantage.run("kept/scenario.yaml")) == pytest.approx(figures(study))


def test_a_grid_taken_from_its_mapping_needs_a_reference_system(field):
    grid = projected(field[1].to_numpy())["temp"]
    with pytest.raises(vantage.InputError, match="the grid mapping 'crs' is not among the variables"):
        vantage.place(history=grid, check=True)
    assert "EPSG:32632" in vantage.place(history=grid, crs="EPSG:32632", check=True)


def test_stations_of_xarray_with_no_ids_are_counted_as_an_arrays_columns(field):
    places, values = field[0][["lon", "lat"]].to_numpy(), field[1].to_numpy()
    study = vantage.place(places, xr.DataArray(values, dims=["time", "n"]), crs="EPSG:4326", **QUICK)
    np.testing.assert_allclose(study.reconstruct(xr.DataArray(values, dims=["time", "n"]))["0"][:3], values[:3, 0])
    assert study.summary["warnings"] == []
