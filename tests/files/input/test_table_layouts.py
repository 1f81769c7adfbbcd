"""Exports laid out as agencies and loggers do, each with the readings of one made-up survey."""

import random
from datetime import datetime, timedelta, timezone
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from running import ALL_RANKS, Placed, Run, refusal, rows_of, write_rows
from survey import DAY, HOUR, Survey

# The step, the flags, the lines above the data, and a row.
LONG_FORMS = {
    "two clocks and a parameter": (
        HOUR, "", "locationId,location,city,country,utc,local,parameter,value,unit,latitude,longitude",
        '{id},"{name}",,DE,{t:%Y-%m-%dT%H:%M:%S}+00:00,{local:%Y-%m-%dT%H:%M:%S}+01:00,pm25,{value},µg/m³,{lat},{lon}'),
    "a sensor beside the place": (
        HOUR, "", "location_id,sensors_id,location,datetime,lat,lon,parameter,units,value",
        '{id},9{id},"{name}",{local:%Y-%m-%dT%H:%M:%S}+01:00,{lat},{lon},pm25,µg/m³,{value}'),
    "a start and an end": (
        HOUR, "--points points.csv",
        "Countrycode,AirQualityStation,SamplingPoint,AirPollutant,AveragingTime,Concentration,UnitOfMeasurement,DatetimeBegin,"
        "DatetimeEnd,Validity,Verification",
        "DE,{id},SPO.{id},NO2,hour,{value},µg/m3,{local:%Y-%m-%d %H:%M:%S} +01:00,{end:%Y-%m-%d %H:%M:%S} +00:00,1,1"),
    "hours in the date's digits": (
        HOUR, "--points points.csv --variables TT_TU", "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor",
        "{number:11};{t:%Y%m%d%H};    3;{value:7};{other:6};eor"),
    "a row of units": (
        HOUR, "", "station,longitude,latitude,time,wtmp\n,degrees_east,degrees_north,UTC,degree_C",
        "{id},{lon},{lat},{t:%Y-%m-%dT%H:%M:%SZ},{value}"),
    "a row of widths and a zone column": (
        HOUR, "--points points.csv",
        "# Provisional data\nagency_cd\tsite_no\tdatetime\ttz_cd\t69_00060\t69_00060_cd\n5s\t15s\t20d\t6s\t14n\t10s",
        "USGS\t{id}\t{local:%Y-%m-%d %H:%M}\tCET\t{value}\tA"),
    "no header": (DAY, "--points points.csv", "", "{id},{t:%Y-%m-%d},{value}"),
    "no header, and a parameter": (
        DAY, "--points points.csv --column value=#4 --where #3=TMAX", "",
        "{id},{t:%Y%m%d},TMAX,{value},,,W,\n{id},{t:%Y%m%d},TMIN,{other},,,W,"),
    "a date and its parts": (
        DAY, '--variables "Mean Temp"',
        '"Longitude (x)","Latitude (y)","Station Name","Climate ID","Date/Time","Year","Month","Day",'
        '"Mean Temp (°C)","Mean Temp Flag","Total Rain (mm)"',
        '"{lon}","{lat}","{name}","{id}","{t:%Y-%m-%d}","{t:%Y}","{t:%m}","{t:%d}","{value}","","{other}"'),
    "fixed columns": (
        DAY, "", "Station  Name             Date           Lat      Lon    Value",
        "{id:8} {name:16} {t:%Y-%m-%d} {lat:8.4f} {lon:8.4f} {value:7.2f}"),
    "the day of the year": (DAY, "--points points.csv", "site year doy temp", "{id} {t:%Y} {t:%j} {value}"),
    "an index from pandas": (DAY, "--points points.csv", ",sensor,when,level", "{row},{id},{t:%Y-%m-%d},{value}"),
    "headers that say nothing": (DAY, "--points points.csv", "a,b,c", "{value},{t:%d %B %Y},{id}"),
}


def write_long(survey, above, row, path="history.csv", keep=lambda name: True):
    lines = [above] * bool(above)
    for k, (t, name, value) in enumerate(survey.readings()):
        lon, lat = survey.places[name]
        if keep(name):
            lines.append(row.format(id=name, number=int(name), name=survey.names[name], lon=lon, lat=lat, t=t, local=t + HOUR,
                                    end=t + HOUR, value=value, other=round(90 - value, 1), row=k))
    Path(path).write_text("\n".join(lines) + "\n")


@pytest.mark.parametrize("form", LONG_FORMS)
def test_a_long_export_is_read_by_its_content(form):
    step, flags, above, row = LONG_FORMS[form]
    survey = Survey(step=step)
    twin = survey.twin()
    write_long(survey, above, row)
    run = Placed(f"--history history.csv {flags}", 2)
    survey.assert_read_by(run)
    run.assert_same(twin)
    assert run.warnings == [] and run.read["first"].rstrip("Z") == twin.read["first"]


def test_a_site_number_that_counts_within_a_county_is_joined_to_it():
    survey = Survey(step=HOUR)
    twin = survey.twin()
    rows = [["State Code", "County Code", "Site Num", "Parameter Code", "POC", "Latitude", "Longitude", "Parameter Name",
             "Date Local", "Time Local", "Date GMT", "Time GMT", "Sample Measurement", "Units of Measure", "MDL",
             "Date of Last Change"]]
    for t, name, value in survey.readings():
        k, local = survey.ids.index(name), t - 6 * HOUR
        rows.append(["48", f"{k // 3:03}", f"{k % 3:04}", 44201, 1, *survey.places[name][::-1], "Ozone", local.date(),
                     f"{local:%H:%M}", t.date(), f"{t:%H:%M}", value, "Parts per billion", 0.005, "2020-03-01"])
    write_rows("hourly.csv", rows)
    run = Placed("--history hourly.csv")
    assert run.figures() == pytest.approx(twin.figures()) and run.warnings == []
    assert "48-002-0001" in run.nodes and run.variable["unit"] == "Parts per billion"


@pytest.mark.parametrize("above, row, flags", [
    ("#YY  MM DD hh mm WSPD  WTMP\n#yr  mo dy hr mn  m/s  degC", "{t:%Y %m %d %H %M} {other:4} {value:5}", "--variables WTMP"),
    ('"TOA5","logger","CR1000","1","Std.32","CPU:a.CR1","7","Hourly"\n'
     '"TIMESTAMP","RECORD","AirTC_Avg"\n"TS","RN","Deg C"\n"","","Avg"',
     '"{t:%Y-%m-%d %H:%M:%S}",{row},{value}', ""),
])
def test_loggers_write_a_file_for_each_station(above, row, flags):
    survey = Survey(step=HOUR)
    twin = survey.twin()
    for name in survey.ids:
        write_long(survey, above, row, f"{name}_2019.dat", name.__eq__)
    run = Placed(f"--points points.csv {flags} --history " + " ".join(f"{name}_2019.dat" for name in survey.ids))
    survey.assert_read_by(run)
    run.assert_same(twin)


@ALL_RANKS
def test_names_are_kept_and_the_account_is_given_once(ranks):
    survey = Survey()
    write_long(survey, "Date,Site ID,Site Name,Ozone,Units,lon,lat", '{t:%Y-%m-%d},{id},"{name}",{value},ppb,{lon},{lat}')
    run = Placed("--history history.csv", ranks)
    for rows in (run.sites, rows_of("out/next_sites.csv")):
        assert all(row["name"] == survey.names[row["node"]] for row in rows)
    assert run.sites[0]["name"] in Path("out/designs.geojson").read_text() and run.sites[0]["name"] in run.out
    assert (run.variable["name"], run.variable["unit"], run.read["last"]) == ("Ozone", "ppb", "2019-03-20")
    assert run.err.count("9 stations, 60 times from 2019-01-20 to 2019-03-20, step 1d") == 1
    checked = Run("place --history history.csv --check --out unused", ranks)
    assert checked.err.splitlines() == ["read: " + note for note in run.read["notes"]] and not Path("unused").exists()
    Run("run out/scenario.yaml --out again", ranks)
    assert rows_of("again/designs.csv") == run.sites


@ALL_RANKS
def test_without_coordinates_the_graph_joins_stations_that_correlate(ranks):
    draw = random.Random(1)
    groups = [[draw.gauss(0, 1), draw.gauss(0, 1)] for _ in range(80)]
    write_rows("h.csv", [["time", *"abcdef"],
                         *([k, *(row[i % 2] + draw.gauss(0, 0.2) for i in range(6))] for k, row in enumerate(groups))])
    run = Placed("--history h.csv --budget 2 --set graph.connect.neighbors=2", ranks)
    assert run.summary["graph"] == {"nodes": 6, "edges": 6, "components": 2}
    assert sorted(site["node"] in "ace" for site in run.sites) == [False, True]


@pytest.mark.parametrize("minutes", [(0, 3, 7), (-7, -5, 4), (25, 51, 55), (-2, 0, 2)])
def test_readings_that_nearly_share_a_step_are_put_on_it(minutes):
    survey = Survey(step=HOUR)
    twin = survey.twin()
    write_rows("h.csv", [["time", "station", "value"], *([t + timedelta(minutes=minutes[survey.ids.index(name) % 3]), name, value]
                                                         for t, name, value in survey.readings())])
    run = Placed("--points points.csv --history h.csv")
    survey.assert_read_by(run)
    run.assert_same(twin)
    apart = Placed("--points points.csv --history h.csv --step none")
    assert apart.variable["rows"] == 180


@pytest.mark.parametrize("step, label", [("6h", lambda t: (t.date(), t.hour // 6)), ("1d", datetime.date),
                                         ("month", lambda t: t.month)])
def test_a_step_averages_into_bins(step, label):
    survey = Survey(step=DAY if step == "month" else HOUR, rows=150)
    survey.twin()
    bins = {}
    for t, name, value in survey.readings():
        bins.setdefault((label(t), name), []).append(value)
    means = [sum(values) / len(values) for values in bins.values()]
    variable = Placed("--history twin.csv --step " + step).variable
    expected = len(means), max(means), sum(means) / len(means)
    assert (variable["readings"], variable["max"], variable["mean"]) == pytest.approx(expected)


@pytest.mark.parametrize("label, flags", [("%Y-%m-%d %H:%M %Z", ""), ("%Y-%m-%d %H:%M America/New_York", ""),
                                          ("%Y-%m-%d %H:%M", "--time-zone America/New_York")])
def test_the_hour_that_autumn_repeats_stays_two_hours(label, flags):
    survey = Survey(step=HOUR, start=datetime(2021, 11, 6))
    twin = survey.twin()
    local = [[t.replace(tzinfo=timezone.utc).astimezone(ZoneInfo("America/New_York")).strftime(label), name, value]
             for t, name, value in survey.readings()]
    write_rows("h.csv", [["time", "station", "value"], *local])
    run = Placed(f"--points points.csv --history h.csv {flags}")
    survey.assert_read_by(run)
    run.assert_same(twin)
    assert (run.read["first"], run.warnings) == ("2021-11-06T00:00Z", [])


def test_doubts_about_times_are_spoken():
    survey = Survey(step=HOUR)
    survey.twin()
    write_rows("early.csv", survey.wide()[:30])
    write_rows("late.csv", [survey.wide()[0], *survey.wide(lambda t: f"{t.isoformat()}+09:00")[30:]])
    assert Placed("--history early.csv late.csv").warns("offset", "--time-zone")
    write_rows("odd.csv", survey.wide(lambda t: f"{t:day %j of %Y at %H}"))
    assert Placed("--history odd.csv").warns("odd.csv:2:", "labels")


def test_reconstruct_reads_an_export_as_place_did():
    survey = Survey(step=HOUR)
    survey.twin()
    Run("reconstruct out twin.csv --out clean.csv")
    write_long(survey, "site;when;kind;level;ok", "{id};{t:%d/%m/%Y %H}:04;a;{value};y\n{id};{t:%d/%m/%Y %H}:04;b;{other};y\n"
               "{id};{t:%d/%m/%Y %H}:30;a;0;n")
    Placed("--points points.csv --history history.csv --where kind=a --where ok!=n --step 1h")
    Run("reconstruct out history.csv --out export.csv")
    for clean, export in zip(rows_of("clean.csv"), rows_of("export.csv"), strict=True):
        assert [float(export[name]) for name in survey.ids] == pytest.approx([float(clean[name]) for name in survey.ids])


def test_ids_match_without_their_zeros_only_where_that_is_unambiguous():
    write_rows("p.csv", [["id", "x", "y"], ["07", 0, 0], ["007", 1, 0], ["08", 0, 1], ["09", 1, 1]])
    write_rows("h.csv", [["time", "7", "8", "9"], *([t, t % 3, t % 4, t % 5] for t in range(20))])
    run = Placed("--points p.csv --history h.csv --budget 1")
    assert run.variable["stations"] == 2 and run.warns("left out", "'7'")


@pytest.mark.parametrize("others, extra, nodes, warning", [
    ([(2.13 + k, 1.27 + k % 3) for k in range(30)], 4, 30, "left out 4 stations at 0,0"),
    ([(10 * (k % 5), 10 * (k // 5)) for k in range(1, 25)], 1, 25, None),
])
def test_a_station_at_0_0_is_doubted_unless_it_is_on_a_grid(others, extra, nodes, warning):
    write_rows("p.csv", [["id", "lon", "lat"], *([f"n{k}", *place] for k, place in enumerate(others + [(0, 0)] * extra))])
    run = Placed("--points p.csv", 2)
    assert run.read["nodes"] == nodes and (run.warns(warning, "--null-island") if warning else run.warnings == [])


@ALL_RANKS
def test_a_station_at_0_0_among_the_others_needs_a_choice(ranks):
    write_rows("p.csv", [["id", "lon", "lat"], ["zero", 0, 0], *([k, -170.25 + 11 * k, 55.17 - 23 * (k % 5)] for k in range(30))])
    assert "'zero'; --null-island drop" in refusal("--points p.csv", ranks)
    assert [Placed("--points p.csv --null-island " + choice, ranks).read["nodes"] for choice in ("drop", "keep")] == [30, 31]


@ALL_RANKS
@pytest.mark.parametrize("flags, cause", [
    ("", "history.csv:1: several columns may hold the readings: 'tmax' and 'rain'"),
    ("--variables tmx", "did you mean tmax"),
    ("--variables tmax --where stat=1", "no table of stations or readings has a column 'stat'"),
    ("--variables tmax --where station=1", "no row has station=1"),
    ("--variables tmax --step fortnight", "such as 1h"),
    ("--variables tmax --column time=#9", "the columns are #1 to #4"),
    ("--variables tmax --sheet one", "--sheet one: no file has a sheet"),
    ("--variables tmax --time-zone ../../etc/passwd", "must be a zone"),
])
def test_a_setting_that_fits_nothing_is_refused(flags, cause, ranks):
    write_long(Survey(), "date,station,tmax,rain", "{t:%Y-%m-%d},{id},{value},{other}")
    assert cause in refusal("--history history.csv " + flags, ranks)
