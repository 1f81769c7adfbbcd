"""NetCDF files by the sections of the CF conventions."""

from contextlib import contextmanager
from datetime import datetime, timedelta

import cftime
import netCDF4
import numpy as np
import pytest
from running import ALL_RANKS, Placed, Run, refusal
from survey import Survey
from test_formats import add, add_stations, matrix_of
from test_workbooks import enter

DAYS = "days since 2019-01-20"
SURVEY = Survey()
VALUES = matrix_of(SURVEY)
FIELD = np.random.default_rng(1).normal(size=(40, 3, 4))


@contextmanager
def stations(times=range(60), values=VALUES, **time_attributes):
    """h.nc, with the survey's stations, times unless they are None, and likewise o3."""
    with netCDF4.Dataset("h.nc", "w") as file:
        add_stations(file, SURVEY)
        if times is not None:
            add(file, "time", "f8", ("time",), times, **{"units": DAYS} | time_attributes)
        if values is not None:
            add(file, "o3", "f8", ("time", "station"), values, -999)
        yield file


def write_grid(x, y, units, mapping, named="crs", kind="projection_{}_coordinate", names=("x", "y")):
    with netCDF4.Dataset("h.nc", "w") as file:
        add(file, "time", "f8", ("time",), range(40), units=DAYS)
        for name, axis, values in zip(names, ("longitude", "latitude") if kind == "grid_{}" else "xy", (x, y)):
            add(file, name, "f8", (name,), values, units=units, standard_name=kind.format(axis))
        add(file, "t", "f8", ("time", *names[::-1]), FIELD, **({"grid_mapping": named} if named else {}))
        if mapping:
            add(file, "crs", "i4", (), 0, **mapping)


def place_of(node):
    return float(node["lon"]), float(node["lat"])


def has_cell_at(place, flags=""):
    nodes = Placed("--history h.nc --effort 0 " + flags).nodes.values()
    return pytest.approx(place, abs=1e-5) in map(place_of, nodes)


def assert_places(run):
    assert {name: pytest.approx(place_of(node)) for name, node in run.nodes.items()} == SURVEY.places


@pytest.mark.parametrize("kind, attributes, valid", [
    ("i2", {"scale_factor": 0.5, "valid_range": np.int16([0, 200])}, lambda n: n[n <= 200] / 2),
    ("i2", {"scale_factor": 0.5, "valid_range": np.float32([10, 100])}, lambda n: n[(n >= 20) & (n <= 200)] / 2),
    ("i2", {"add_offset": 100.0, "valid_max": np.int16(200)}, lambda n: n[n <= 200] + 100),
    ("i1", {"valid_range": np.int16([0, 255])}, lambda n: n),
    ("i1", {"_Unsigned": "True"}, lambda n: n),
    ("i1", {"_Unsigned": "true", "valid_range": np.int8([0, -56])}, lambda n: n[n <= 200])])
def test_a_valid_range_has_the_type_of_the_stored_values(kind, attributes, valid):
    stored = np.random.default_rng(2).integers(0, 240, size=(60, 9))
    with stations(values=None) as file:
        add(file, "o3", kind, ("time", "station"), stored.astype(kind))
        file["o3"].setncatts(attributes)
    read = Placed("--history h.nc").variable
    assert (read["readings"], read["mean"]) == (valid(stored).size, pytest.approx(valid(stored).mean()))


@pytest.mark.parametrize("units, calendar, times, first, last", [
    ("millisecond since 2021-01-01", "standard", np.arange(60) * 6e4, "2021-01-01T00:00", "2021-01-01T00:59"),
    ("hours since 2021-01-01 00:00:00 2:00", "standard", range(60), "2020-12-31T22:00", "2021-01-03T09:00"),
    ("days since 2021-01-01", "tai", range(60), "2021-01-01", "2021-03-01"),
    ("days since 2021-01-01", "utc", range(60), "2021-01-01", "2021-03-01"),
    ("years since 2021-01-01", "standard", np.arange(60) * 7 / 365.2422, "2021-01-01", "2022-02-18"),
    ("years since 2021-01-01", "standard", np.round(np.arange(60) / 12, 3), "2021-01-01", "2025-12-01"),
    ("months since 1960-01-01", "360_day", np.arange(60) + 0.5, "1960-01-01", "1964-12-01"),
    ("days since 2021-01-01", "360_day", np.arange(60) * 30, "2021-01-01", "2025-12-01")])
def test_every_time_keeps_its_row(units, calendar, times, first, last):
    with stations(times, units=units, calendar=calendar):
        pass
    run = Placed("--history h.nc")
    assert (run.read["first"], run.read["last"], run.variable["rows"], run.input_warnings) == (first, last, 60, [])


@pytest.mark.parametrize("calendar", ["all_leap", "360_day"])
def test_days_that_february_lacks_are_left_out(calendar):
    with stations(calendar=calendar):
        dates = cftime.num2date(range(60), DAYS, calendar)
    real = [date.month != 2 or date.day <= 28 for date in dates]
    run = Placed("--history h.nc")
    assert f"left out {real.count(False)} time" in run.err and run.read["last"] == str(dates[-1])[:10]
    assert run.variable["mean"] == pytest.approx(VALUES[real].mean())


def test_a_forecast_has_its_valid_times():
    with stations(standard_name="forecast_reference_time") as file:
        add(file, "step", "f8", (), 36, units="hours", standard_name="forecast_period")
    assert "valid times" in refusal("--history h.nc")
    with netCDF4.Dataset("h.nc", "a") as file:
        add(file, "valid", "f8", ("time",), np.arange(60) + 1.5, units=DAYS, standard_name="time")
    assert Placed("--history h.nc").read["first"] == (datetime(2019, 1, 20) + timedelta(hours=36)).isoformat()[:16]


def test_files_with_a_scalar_time_are_rows_of_one_history():
    for day in range(12):
        with netCDF4.Dataset(f"day{day:02}.nc", "w") as file:
            add_stations(file, SURVEY)
            add(file, "time", "f8", (), day, units=DAYS)
            add(file, "o3", "f8", ("station",), VALUES[day], -999, coordinates="time lat lon")
    read = Placed("--history " + " ".join(f"day{day:02}.nc" for day in range(12))).variable
    assert (read["rows"], read["mean"]) == (12, pytest.approx(VALUES[:12].mean()))


def test_the_coordinates_attribute_names_the_axes_which_may_be_in_radians():
    with stations() as file:
        for name, standard in (("lon", "longitude"), ("lat", "latitude")):
            add(file, "c" + name, "f8", ("station",), np.radians(file[name][:]), units="radian", standard_name=standard)
            file[name].standard_name = standard
            file[name][:] += 1
        file["o3"].coordinates = "clat clon"
    assert_places(Placed("--history h.nc"))


UTM_32 = {"grid_mapping_name": "transverse_mercator", "longitude_of_central_meridian": 9.0, "latitude_of_projection_origin": 0.0,
          "scale_factor_at_central_meridian": 0.9996, "false_easting": 500000.0}
CLARKE = {"semi_major_axis": 6378206.4, "semi_minor_axis": 6356583.8}
CONIC = {"longitude_of_central_meridian": -96.0, "latitude_of_projection_origin": 23.0, **CLARKE}


# A degree north of the equator is 110,530 m in UTM. The next three are the examples of Snyder's Map Projections (1987).
@pytest.mark.parametrize("mapping, named, units, at, flags, place", [
    (UTM_32, "crs", "m", (500000, 110530), "", (9, 1)),
    ({"grid_mapping_name": "lambert_conformal_conic", "standard_parallel": [33.0, 45.0], **CONIC}, "crs", "km",
     (1894.4109, 1564.6495), "", (-75, 35)),
    ({"grid_mapping_name": "albers_conical_equal_area", "standard_parallel": [29.5, 45.5], **CONIC}, "crs", "m",
     (1885472.7, 1535925.0), "", (-75, 35)),
    ({"grid_mapping_name": "polar_stereographic", "straight_vertical_longitude_from_pole": -100.0, "standard_parallel": -71.0,
      "latitude_of_projection_origin": -90.0, "semi_major_axis": 6378388.0, "inverse_flattening": 297.0}, "crs", "m",
     (-1540033.6, -560526.4), "", (150, -75)),
    (UTM_32 | {"false_easting": 500.0}, "crs: x y", "kilometers", (500, 110.53), "", (9, 1)),
    ({"crs_wkt": "EPSG:32632"}, "wgs84: lat lon crs: y x", "km", (500, 110.53), "", (9, 1)),
    ({"proj4": "+proj=utm +zone=32 +datum=WGS84 +units=km"}, "crs", "km", (500, 110.53), "", (9, 1)),
    (None, None, "km", (500, 110.53), "--crs EPSG:32632", (9, 1))])
def test_a_grid_mapping_puts_the_cells_on_the_globe(mapping, named, units, at, flags, place):
    write_grid(at[0] + 10 * np.arange(4), at[1] + 10 * np.arange(3), units, mapping, named)
    assert has_cell_at(place, flags)


@pytest.mark.parametrize("mapping", [None, {"grid_mapping_name": "geostationary"}, {"grid_mapping_name": "mercator"}, UTM_32])
def test_a_grid_mapping_that_cannot_be_used_needs_a_reference_system(mapping):
    write_grid(500 + np.arange(4), 110.53 + np.arange(3), "km", mapping)
    assert "the grid mapping 'crs'" in refusal("--history h.nc", 2)
    assert has_cell_at((9, 1), "--crs EPSG:32632")
    assert "x" in next(iter(Placed("--history h.nc --crs planar").nodes.values()))


def test_rotated_axes_are_not_longitude_and_latitude():
    # The rotated origin lies a quarter of a circle from the pole, on the opposite meridian.
    pole = {"grid_mapping_name": "rotated_latitude_longitude", "grid_north_pole_latitude": 40.0,
            "grid_north_pole_longitude": -170.0}
    write_grid(range(4), range(3), "degrees", pole, kind="grid_{}", names=("lon", "lat"))
    assert has_cell_at((10, 50))
    write_grid(range(4), range(3), "degrees", None, None, kind="grid_{}", names=("lon", "lat"))
    assert "rotated" in refusal("--history h.nc")


def test_a_map_crosses_greenwich():
    with netCDF4.Dataset("h.nc", "w") as file:
        add(file, "time", "f8", ("time",), range(40), units=DAYS)
        add(file, "lat", "f8", ("lat",), [50, 51, 52])
        add(file, "lon", "f8", ("lon",), [358, 359, 0, 1])
        add(file, "t", "f8", ("time", "lat", "lon"), FIELD)
    Placed("--history h.nc")
    Run("reconstruct out h.nc --out map.nc")
    with netCDF4.Dataset("map.nc") as file:
        assert list(file["lon"][:]) == [-2, -1, 0, 1] and file["t"][:].count() == FIELD.size


@pytest.mark.parametrize("kind, ids, attributes", [
    ("i8", [617700169958293503 + k for k in range(9)], {}),
    ("S1", ["Łódź " + letter for letter in "abcdefghi"], {"_Encoding": "cp1250"})])
def test_ids_keep_their_digits_and_letters(kind, ids, attributes):
    with stations() as file:
        file["code"].delncattr("cf_role")
        add(file, "cast", "i4", ("time",), range(60), cf_role="profile_id")
        if kind == "S1":
            add(file, "name", kind, ("station", "letters"), np.array([i.encode("cp1250") for i in ids], "S8")[:, None].view("S1"))
        else:
            add(file, "name", kind, ("station",), ids)
        file["name"].setncatts(attributes | {"cf_role": "timeseries_id"})
    run = Placed("--history h.nc")
    assert (list(run.nodes), run.input_warnings) == (list(map(str, ids)), [])


@ALL_RANKS
@pytest.mark.parametrize("attributes, bad", [
    ({"flag_values": np.int8([1, 4]), "flag_meanings": "good bad"}, 4),
    ({"flag_masks": np.int8([2, -128]), "flag_meanings": "unused bad"}, -127),
    ({"flag_masks": np.int8([1, 12, 12]), "flag_values": np.int8([0, 4, 12]), "flag_meanings": "unused suspect bad"}, 13)])
def test_flags_and_their_meanings_are_columns(attributes, bad, ranks):
    flags = np.where(np.random.default_rng(3).random(VALUES.shape) < 0.1, bad, 1)
    with stations() as file:
        add(file, "o3_qc", "i1", ("time", "station"), flags, **attributes)
        file["o3"].ancillary_variables = "o3_qc"
    for condition in ("o3_qc=1", "flag_meanings!=bad"):
        assert Placed("--history h.nc --where " + condition, ranks).variable["mean"] == pytest.approx(VALUES[flags == 1].mean())


def add_profiles(file, layout):
    """The survey's values at a depth of 5, and others at 20."""
    days, owners = np.divmod(np.arange(540), 9)
    values = np.ma.stack([VALUES, VALUES - 7], -1)
    depth = {"axis": "Z", "positive": "down"}
    if layout == "incomplete":
        add(file, "time", "f8", ("station", "profile"), days.reshape(60, 9).T, units=DAYS)
        add(file, "z", "f4", ("station", "profile", "level"), np.broadcast_to([5, 20], (9, 60, 2)), **depth)
        return add(file, "o3", "f8", ("station", "profile", "level"), values.transpose(1, 0, 2), -999)
    if layout == "flat":
        add(file, "time", "f8", ("obs",), days.repeat(2), units=DAYS)
        add(file, "owner", "i4", ("obs",), owners.repeat(2), instance_dimension="station")
    else:
        add(file, "time", "f8", ("profile",), days, units=DAYS)
        add(file, "owner", "i4", ("profile",), owners, instance_dimension="station")
    if layout == "orthogonal":
        add(file, "z", "f4", ("level",), [5, 20], **depth)
        return add(file, "o3", "f8", ("profile", "level"), values.reshape(540, 2), -999)
    add(file, "z", "f4", ("obs",), [5, 20] * 540, **depth)
    if layout == "ragged":
        add(file, "row_size", "i4", ("profile",), [2] * 540, sample_dimension="obs")
    return add(file, "o3", "f8", ("obs",), values.ravel(), -999)


@pytest.mark.parametrize("layout", ["flat", "orthogonal", "ragged", "incomplete"])
def test_profiles_are_read_at_the_depth_that_is_named(layout):
    with stations(None, None) as file:
        add_profiles(file, layout)
    assert refusal("--history h.nc").endswith("--where z=5")
    run = Placed("--history h.nc --where z=5", 2)
    SURVEY.assert_read_by(run)
    assert_places(run)


def test_a_group_inherits_from_those_above_it():
    with stations(values=None) as file:
        add(file.createGroup("about"), "versions", "i4", ("count",), [1, 2])
        file.createGroup("raw/hourly").createVariable("o3", "f8", ("time", "station"), fill_value=-999)[:] = VALUES
    run = Placed("--history h.nc")
    SURVEY.assert_read_by(run)
    assert_places(run)
    with netCDF4.Dataset("h.nc", "a") as file:
        file.createGroup("model").createVariable("o3", "f8", ("time", "station"))[:] = 2 * VALUES
    assert "'raw/hourly' and 'model'; name one with --sheet" in refusal("--history h.nc")
    SURVEY.assert_read_by(Placed("--history h.nc --sheet raw/hourly"))


@pytest.mark.parametrize("attributes, words", [({"cf_role": "trajectory_id"}, "trajectories"),
                                               ({"compress": "y x"}, "gathering")])
def test_a_layout_that_is_not_read_is_named(attributes, words):
    with stations() as file:
        add(file, "station", "i4", ("station",), range(9), **attributes)
    assert words in refusal("--history h.nc")


def test_a_filter_that_is_not_read_is_named():
    enter("netcdf-zstd")
    assert "compressed by Zstandard" in refusal("--history history.nc")
