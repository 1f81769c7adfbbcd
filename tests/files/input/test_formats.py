"""Workbooks, NetCDF and GIS layers, as other libraries write them."""

import json
import tarfile
import zipfile
from pathlib import Path

import netCDF4
import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from running import ALL_RANKS, Placed, refusal, tool, write_rows
from survey import HOUR, Survey

AS_POINTS = "-oo X_POSSIBLE_NAMES=lon -oo Y_POSSIBLE_NAMES=lat -oo KEEP_GEOM_COLUMNS=NO -s_srs EPSG:4326"


def save_workbook(path, sheets, epoch=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


@ALL_RANKS
@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
def test_one_workbook_holds_the_stations_and_the_readings(epoch, ranks):
    survey = Survey(step=HOUR)
    twin = survey.twin()
    save_workbook("b.xlsx", {"About": [["Notes on the data"]], "Sites": survey.points(), "Data": survey.wide(lambda t: t)}, epoch)
    run = Placed("--points b.xlsx --history b.xlsx", ranks)
    run.assert_same(twin)
    assert (run.read["first"], run.read["last"], run.warnings) == (twin.read["first"], twin.read["last"], [])


@pytest.mark.parametrize("date_format, clock_format", [("d-mmm", None), ("mm-dd-yy", None), ("m/d/yy h:mm", None),
                                                       ('[$-409]mmmm d", "yyyy', "h:mm AM/PM"), ("DD.MM.YYYY", "[h]:mm:ss")])
def test_a_cells_format_does_not_change_its_time(date_format, clock_format):
    survey = Survey(step=HOUR)
    twin = survey.twin()
    book = openpyxl.Workbook()
    book.active.append(["Date", "Time"][:2 if clock_format else 1] + survey.ids)
    for t, *values in survey.wide(lambda t: t)[1:]:
        book.active.append(([t.date(), t.time()] if clock_format else [t]) + values)
        for cell, code in zip(book.active[book.active.max_row], [date_format, clock_format or '0.0 "days"', "[Red]0.0E+00"]):
            cell.number_format = code
    book.save("b.xlsx")
    run = Placed("--history b.xlsx")
    survey.assert_read_by(run)
    assert (run.read["first"], run.read["last"]) == (twin.read["first"], twin.read["last"])


def test_sheets_that_fit_alike_must_be_named():
    survey = Survey()
    twin = survey.twin()
    rows = survey.wide(lambda t: t)
    save_workbook("b.xlsx", {"Winter": rows[:31], "Spring": rows[:1] + rows[31:]})
    Path("out").rename("twin")
    assert "'Winter' and 'Spring'; name one with --sheet" in refusal("--history b.xlsx")
    assert Placed("--history b.xlsx --sheet spring").variable["rows"] == 30
    Placed("--points points.csv --history b.xlsx --sheet *").assert_same(twin)


def test_a_bad_cell_is_named_by_its_sheet_and_row():
    rows = Survey().wide(lambda t: t)
    rows[20][3] = "broken"
    save_workbook("b.xlsx", {"About": [["Notes"]], "Data": [["A title"], [], *rows]})
    assert "b.xlsx[Data]:23: 'broken'" in refusal("--history b.xlsx")


def test_an_open_document_sheet_is_read():
    survey = Survey()
    twin = survey.twin()
    tool("ogr2ogr -f ODS h.ods twin.csv -oo AUTODETECT_TYPE=YES -oo HEADERS=YES")
    Placed("--points points.csv --history h.ods", 2).assert_same(twin)


def test_an_archive_may_hold_both_tables_and_a_graph_may_be_packed():
    twin = Survey().twin()
    with tarfile.open("all.tar.gz", "w:gz") as archive:
        archive.add("points.csv")
        archive.add("twin.csv")
    Placed("--points all.tar.gz --history all.tar.gz", 2).assert_same(twin)
    Path("g.mtx").write_text("%%MatrixMarket matrix coordinate pattern symmetric\n4 4 3\n2 1\n3 2\n4 3\n")
    tool("xz g.mtx")
    assert Placed("--edges g.mtx.xz", 2).figures()[:2] == [4, 3]


def matrix_of(survey):
    return np.ma.masked_invalid([[survey.values.get((t, name), np.nan) for name in survey.ids] for t in survey.times])


def add(file, name, kind, dimensions, values, fill=None, **attributes):
    for dimension, length in zip(dimensions, np.shape(values)):
        if dimension not in file.dimensions:
            file.createDimension(dimension, length)
    variable = file.createVariable(name, kind, dimensions, fill_value=fill)
    variable.setncatts(attributes)
    variable[:] = values


def add_stations(file, survey):
    add(file, "code", "S1", ("station", "letters"), netCDF4.stringtochar(np.array(survey.ids, "S8")), cf_role="timeseries_id")
    for k, name in enumerate(("lon", "lat")):
        add(file, name, "f8", ("station",), [survey.places[station][k] for station in survey.ids])


@pytest.mark.parametrize("version, units, packed, transposed", [
    ("NETCDF3_CLASSIC", "hours since 1900-01-01 00:00:0.0", True, False),
    ("NETCDF3_64BIT_OFFSET", "days since 2019-1-1", False, True),
    ("NETCDF4", "seconds since 1970-01-01T00:00:00Z", True, True),
])
def test_netcdf_stations_follow_the_cf_conventions(version, units, packed, transposed):
    survey = Survey(step=HOUR)
    twin = survey.twin()
    with netCDF4.Dataset("h.nc", "w", format=version) as file:
        add_stations(file, survey)
        add(file, "time", "f8", ("time",), netCDF4.date2num(survey.times, units), units=units)
        values = matrix_of(survey).T if transposed else matrix_of(survey)
        values.data[values.mask] = 0
        add(file, "o3", "i2" if packed else "f4", ("station", "time")[::1 if transposed else -1], values, -999, units="ppb",
            **({"scale_factor": 0.01, "add_offset": 20.0} if packed else {}))
    run = Placed("--history h.nc", 2)
    survey.assert_read_by(run)
    run.assert_same(twin)
    assert (run.read["last"].rstrip("Z"), run.variable["unit"], run.warnings) == (twin.read["last"], "ppb", [])
    assert Placed("--points h.nc").read["nodes"] == 9


@pytest.mark.parametrize("contiguous", [True, False])
def test_a_ragged_netcdf_array_is_read(contiguous):
    survey = Survey()
    twin = survey.twin()
    times, names, values = zip(*sorted(survey.readings(), key=lambda reading: reading[int(contiguous)]))
    with netCDF4.Dataset("h.nc", "w") as file:
        add_stations(file, survey)
        add(file, "time", "i4", ("obs",), netCDF4.date2num(times, "days since 2000-01-01"), units="days since 2000-01-01")
        add(file, "o3", "f8", ("obs",), values)
        if contiguous:
            add(file, "row_size", "i4", ("station",), [names.count(name) for name in survey.ids], sample_dimension="obs")
        else:
            add(file, "owner", "i4", ("obs",), [survey.ids.index(name) for name in names], instance_dimension="station")
    Placed("--history h.nc").assert_same(twin)


@ALL_RANKS
def test_a_netcdf_grid_gives_a_node_for_each_cell_with_values(ranks):
    values = np.ma.array(np.random.default_rng(1).normal(size=(40, 2, 3, 4)))
    values[:, :, 0, 0] = np.ma.masked
    with netCDF4.Dataset("g.nc", "w") as file:
        add(file, "time", "f8", ("time",), np.arange(40), units="days since 2020-02-01", calendar="noleap")
        add(file, "level", "f4", ("level",), [850, 500])
        add(file, "lat", "f4", ("lat",), [50.5, 50, 49.5])
        add(file, "lon", "f4", ("lon",), [358, 359, 0, 1])
        add(file, "t", "f8", ("time", "level", "lat", "lon"), values, 1e20)
    assert "--where level=850" in refusal("--history g.nc", ranks)
    run = Placed("--history g.nc --where level=500", ranks)
    assert (run.read["nodes"], run.read["last"]) == (11, "2020-03-12")
    assert run.variable["mean"] == pytest.approx(values[:, 1].mean())


@pytest.mark.parametrize("file, crs", [("p.shp", "EPSG:25832"), ("p.gpkg", "EPSG:3035"), ("p.geojson", "EPSG:3857"),
                                       ("p.shp.zip", "EPSG:4326"), ("p.shp", "'+proj=laea +lat_0=51 +lon_0=9 +datum=WGS84'")])
def test_points_of_a_layer_are_put_on_the_globe(file, crs):
    survey = Survey()
    twin = survey.twin()
    tool(f"ogr2ogr {file} points.csv {AS_POINTS} -t_srs {crs}")
    run = Placed(f"--points {file} --history twin.csv", 2)
    run.assert_same(twin)
    assert run.warnings == []
    for name, node in run.nodes.items():
        assert (float(node["lon"]), float(node["lat"])) == pytest.approx(survey.places[name], abs=1e-7)


def test_crs_names_the_system_of_a_tables_x_and_y():
    # The central meridian of UTM zone 32 is 9° east, and a degree north of the equator is 110,530 m on its grid.
    write_rows("p.csv", [["id", "easting", "northing"], ["a", 500000, 110530], ["b", 510000, 120000], ["c", 490000, 130000]])
    node = Placed("--points p.csv --crs EPSG:32632 --budget 1", 2).nodes["a"]
    assert (float(node["lon"]), float(node["lat"])) == pytest.approx((9, 1), abs=1e-5)


def test_a_shapefiles_declared_encoding_is_obeyed():
    write_rows("p.csv", [["id", "lon", "lat"], ["Москва", 37.6, 55.8], ["Тверь", 35.9, 56.9], ["Тула", 37.6, 54.2]])
    tool(f"ogr2ogr p.shp p.csv {AS_POINTS} -t_srs EPSG:4326 -lco ENCODING=CP1251")
    run = Placed("--points p.shp --budget 1")
    assert list(run.nodes) == ["Москва", "Тверь", "Тула"] and run.warnings == []


@ALL_RANKS
@pytest.mark.parametrize("file, crs", [("a.shp", "EPSG:25832"), ("a.gpkg", "EPSG:3857"), ("b.geojson", "EPSG:3035")])
def test_areas_in_any_reference_system_forbid_their_nodes(file, crs, ranks):
    write_rows("p.csv", [["id", "lon", "lat"], ["in", 9.1, 50.1], ["hole", 9.5, 50.5], ["out", 11, 50.5], ["in too", 9.9, 50.8]])
    rings = [[[9, 50], [10, 50], [10, 51], [9, 51], [9, 50]], [[9.4, 50.4], [9.4, 50.6], [9.6, 50.6], [9.6, 50.4], [9.4, 50.4]]]
    Path("a.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": rings}))
    tool(f"ogr2ogr {file} a.geojson -t_srs {crs}")
    assert "forbidden" in refusal(f"--points p.csv --forbidden {file} --budget 3", ranks)
    assert [site["node"] for site in Placed(f"--points p.csv --forbidden {file} --budget 2", ranks).sites] == ["hole", "out"]


def test_a_zipped_geopackage_has_layers_to_choose_from():
    Survey().twin()
    tool(f"ogr2ogr p.gpkg points.csv {AS_POINTS} -t_srs EPSG:4326 -nln all")
    tool(f"ogr2ogr -update p.gpkg points.csv {AS_POINTS} -t_srs EPSG:4326 -nln some -limit 5")
    with zipfile.ZipFile("p.zip", "w") as archive:
        archive.write("p.gpkg")
    Path("out").rename("twin")
    assert "'all' and 'some'; name one with --sheet" in refusal("--points p.zip")
    assert Placed("--points p.zip --sheet some").read["nodes"] == 5
