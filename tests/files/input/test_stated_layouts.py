"""Layouts that the user states, and results that show a layout to be wrong."""

from datetime import datetime
from pathlib import Path

import pytest
from running import ALL_RANKS, Placed, Run, refusal, rows_of, write_rows
from survey import DAY, HOUR, Survey
from test_reading_cases import stated
from test_table_layouts import write_long


@pytest.mark.parametrize("step, flags, above, row", [
    (DAY, "--header-line 3", 'site,date,note\na 5" gauge,2019-01-01,1\nwho,when,what', "{id},{t:%Y-%m-%d},{value}"),
    (DAY, "--header-line 0 --skip-lines 2", "00999,2019-01-01,5\n00999,2019-01-02,6", "{id},{t:%Y-%m-%d},{value}"),
    (DAY, "--widths 5,8 --header-line 0", "", "{id}{t:%Y%m%d}{value}"),
    (DAY, "--widths 5,4,2,2", "site yearmmddvalue", "{id}{t:%Y%m%d}{value}"),
    (HOUR, "--time-format 'day %j of %Y at %H'", "site,when,value", "{id},{t:day %j of %Y at %H},{value}"),
    (HOUR, "--time-format '%y%m%d %Hh%M'", "site,a,b,value", "{id},{t:%y%m%d,%Hh%M},{value}"),
    (HOUR, "--time-format '%d/%m/%y %H%z'", "site,time,value", "{id},{local:%d/%m/%y %H}+0100,{value}"),
    (HOUR, "", 'site,"Date Time, GMT+01:00",value', "{id},{local:%Y-%m-%d %H:%M},{value}"),
    (HOUR, "", "site,date (mm/dd/yyyy),hour,value", "{id},{t:%m/%d/%Y,%H},{value}"),
    (HOUR, "", "", "{id} {t:%Y %m %d %H} {value}"),
    (HOUR, "", "time,site,value", "{t:%Y-%m-%dT%H}:00.0,{id},{value}"),
    (DAY, "", "time,site,value", "{t:%GW%V%u},{id},{value}"),
    (HOUR, "", "site;date;when;value", "{id};{t:%d.%m.%Y};'{t:%H:%M}';{value}"),
    (HOUR, "", "", "{id} {t:%Y%m%d %H%M} {value}"),
    (HOUR, "", "", "{id} {t:%Y %j %m %d %H} {value}"),
    (DAY, "", "站/Station,年/Year,月/Month,日/Day,數值/Value", "{id},{t:%Y,%m,%d},{value}"),
    (DAY, "", "file,made,2020-01-01\nstation,kind,river\ndata,first,2019-01-20", "{t:%Y-%m-%d},{id},{value}"),
    (DAY, "", "site,when,value", "{id},{t:%y%b%d},{value}"),
    (DAY, "", "site,when,value", "{id},{t:%d-%b-%y},{value}"),
    (HOUR, "", "site;Datum;Wotag;Stunde;value", "{id};{t:%y%m%d};w;{t:%H};{value}"),
    (HOUR, "", "site;FECHA (YYMMDD);HORA (HHMM);value", "{id};{t:%y%m%d;%H%M};{value}"),
    (HOUR, "", "site,time,value", "{id},{t:%d.%m.%Y %H:%M} - {local:%d.%m.%Y %H:%M},{value}"),
    (HOUR, "", "site,value,feed,created_at,lat,lon,ele", "{id},{value},7,{t:%Y-%m-%d %H:%M:%S} UTC,,,"),
    (DAY, "", "site,created,observed,value", "{id},2021-03-04T{t:%H:%d}:00Z,{t:%Y-%m-%d},{value}"),
    (DAY, "", "Source,Location ID,Time Zone,Units,Version\nsurvey,149,-7,c,3\nYear,Month,Day,site,value",
     "{t:%Y,%m,%d},{id},{value}"),
    (DAY, "", "01.01.1976;300;1\nnote\nday;gauge;flow", "{t:%d.%m.%Y};{id};{value}"),
    (DAY, "--variables 'Water Content'", "site,time,m3/m3 Water Content,Soil day", "{id},{t:%Y-%m-%d},{value},{t:%j}"),
    (DAY, "", "site,time,Flow (m3/s),Checked", "{id},{t:%Y-%m-%d},{value},{t.month}"),
    (DAY, "", "Site Name,Report Date,Time Period Ending,Mean Speed", "{id},{t:%Y-%m-%d},00:00:00,{value}"),
    (DAY, "", "Daily means by station, month and date\nSource: a survey\nsite date value",
     "{id} {t:%Y-%m-%d} {value}* estimated"),
])
def test_a_layout_is_read_and_can_be_given_back(step, flags, above, row):
    survey = Survey(step=step)
    write_rows("points.csv", survey.points())
    write_long(survey, above, row)
    files = "--points points.csv --history history.csv"
    for words in (flags, stated(f"{files} {flags}")):
        run = Placed(f"{files} {words}", 2)
        survey.assert_read_by(run)
        assert run.warnings == [] and run.read["first"][:16] in ("2019-01-20", "2019-01-20T00:00")
    Run("reconstruct out history.csv --out estimates.csv")
    assert len(rows_of("estimates.csv")) == len(survey.times)


@pytest.mark.parametrize("time, first, step", [("{:02},5", "08:30", 3600), ("08:{:02}.5", "08:08:30", 60),
                                               ("{:02}.30", "08:30", 3600)])
def test_a_fraction_is_of_the_last_unit(time, first, step):
    write_rows("h.csv", [["time", "a", "b"], *([f"2021-03-01T{time.format(t)}", t % 3, t % 5] for t in range(8, 20))])
    read = Placed("--history h.csv --budget 1").read
    assert (read["first"], read["step_seconds"]) == ("2021-03-01T" + first, step)


def test_a_short_table_is_found_under_a_long_preamble():
    rows = ["time;a;b;c", *(f"2021-03-0{t};{t};{t * t};{9 - t}" for t in range(1, 5))]
    Path("h.csv").write_text("\n".join([*(f"remark {k};{k}" for k in range(300)), *rows]))
    assert [Placed("--history h.csv --budget 1").variable[key] for key in ("stations", "readings")] == [3, 12]


def write_each(survey, path, row="{t:%Y-%m-%d},{value},{other}"):
    """A file for each station and month."""
    files = {}
    for t, name, value in survey.readings():
        lines = files.setdefault(path.format(id=name, t=t), ["date,level,other"])
        lines.append(row.format(t=t, value=value, other=round(90 - value, 1)))
    for name, lines in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text("\n".join(lines))
    return "--variables level --history " + " ".join(files)


@pytest.mark.parametrize("path, flags", [
    ("{id}_{t:%Y-%m}.csv", ""), ("{t:%Y%m}/{id}.csv", ""), ("{id}/{t:%Y%m}.csv", ""), ("{id}/{t:%B}.csv", ""),
    ("{id}-{t:%b}.csv", ""),
    ("{id}/logger{id}.csv", "--station-from folder")])
@pytest.mark.parametrize("points", ["", "--points points.csv"])
def test_files_that_continue_each_other_are_of_one_station(path, flags, points):
    survey = Survey()
    write_rows("points.csv", survey.points())
    run = Placed(f"{points} {flags} {write_each(survey, path)}")
    survey.assert_read_by(run)
    assert sorted(run.nodes) == survey.ids


@ALL_RANKS
def test_a_clock_that_was_reset_loses_only_its_own_rows(ranks):
    survey = Survey(step=HOUR)
    top, *rows = survey.wide()
    write_rows("h.csv", [top, *rows[:30], *([datetime(2000, 1, 1, k), *rows[k][1:]] for k in range(2)), *rows[30:]])
    run = Placed("--history h.csv", ranks)
    survey.assert_read_by(run)
    assert run.warns("h.csv:32:", "years from all others")


@ALL_RANKS
@pytest.mark.parametrize(("start", "kept"), [(datetime(2011, 6, 3), 8), (datetime(1970, 1, 1), 0), (datetime(2191, 6, 3), 0)])
def test_a_short_season_years_before_the_rest_stays_unless_a_clock_was_reset(start, kept, ranks):
    times = [start + k * HOUR for k in range(8)] + [datetime(2020, 3, 1) + k * HOUR for k in range(200)]
    write_rows("h.csv", [["time", "a", "b", "c"], *([t, *(10 + (k * s) % 7 for s in (1, 2, 3))] for k, t in enumerate(times))])
    assert Placed("--history h.csv --budget 1", ranks).variable["readings"] == 3 * (200 + kept)


@pytest.mark.parametrize("form", ["%m/%d/%Y %H:%M", "%d/%m/%Y %H:%M"])
def test_hours_that_run_on_into_the_next_day_settle_the_order_of_day_and_month(form):
    survey = Survey(step=HOUR, start=datetime(2023, 5, 1))
    write_rows("h.csv", survey.wide(lambda time: time.strftime(form)))
    assert Placed("--history h.csv").read["last"] == "2023-05-03T11:00"


@ALL_RANKS
def test_a_column_that_sums_the_others_is_no_station(ranks):
    survey = Survey()
    top, *rows = survey.wide()
    write_rows("h.csv", [[*top, "GRID"], *([*row, round(sum(filter(None, row[1:])), 2)] for row in rows)])
    survey.assert_read_by(Placed("--history h.csv", ranks))


def test_commas_group_thousands_beside_several_hundreds():
    rows = [[t, f"{800 + 37 * (t * t % 11):,}", f"{2000 + 11 * (t * t % 7):,}"] for t in range(40)]
    write_rows("h.csv", [["time", "a", "b"], *rows])
    assert Placed("--history h.csv --budget 1").variable["max"] == 2044


def test_many_rows_with_no_time_are_refused():
    survey = Survey()
    write_rows("h.csv", [["date", "site", "value"], *([t.date() if name == survey.ids[0] else "", name, value]
                                                      for t, name, value in survey.readings())])
    assert "h.csv:3:" in refusal("--history h.csv")


@ALL_RANKS
def test_a_station_that_was_renamed_is_one(ranks):
    survey = Survey()
    names = {name: "Site " + chr(65 + k) for k, name in enumerate(survey.ids)}
    write_rows("h.csv", [["date", "station", "lon", "lat", "value"], *(
        [t.date(), "Old mill" if name == survey.ids[2] and t < survey.times[25] else names[name], *survey.places[name], value]
        for t, name, value in survey.readings())])
    run = Placed("--history h.csv", ranks)
    survey.assert_read_by(run)
    assert sorted(run.nodes) == sorted(names.values())


@ALL_RANKS
@pytest.mark.parametrize("unit, other, convert", [("ppb", "ppm", lambda v: v / 1000), ("°C", "deg F", lambda v: 1.8 * v + 32)])
def test_units_are_converted_exactly(unit, other, convert, ranks):
    survey = Survey()
    for file, converted in (("h.csv", survey.ids[:2]), ("later.csv", survey.ids), ("same.csv", [])):
        write_rows(file, [["date", "site", "value", "unit"], *(
            [t.date(), name, *((convert(value), other) if name in converted else (value, unit))] for t, name,
            value in survey.readings())])
    run = Placed("--history h.csv", ranks)
    survey.assert_read_by(run)
    assert run.variable["unit"] == unit and run.warnings == []
    for name in ("later", "same"):
        Run(f"reconstruct out {name}.csv --out {name}-estimates.csv")
    later, same = ([float(row[survey.ids[0]]) for row in rows_of(name + "-estimates.csv")] for name in ("later", "same"))
    assert later == pytest.approx(same)


@ALL_RANKS
@pytest.mark.parametrize("above, row, advice, stations", [
    ("date,site,depth,value", "{t:%Y-%m-%d},{id},5,{value}\n{t:%Y-%m-%d},{id},50,{other}", "--where depth=5", 9),
    ("date,site,depth,value", "{t:%Y-%m-%d},{id},5,{value}\n{t:%Y-%m-%d},{id},50,{other}", "--column station=site+depth", 18),
    ("date,site,depth,value", "{t:%Y-%m-%d},{id},5,{value}\n{t:%Y-%m-%d},{id},50,{other}", "--column parameter=none", 9),
    ("date,site,value,unit", "{t:%Y-%m-%d},{id},{value},ppb\n{t:%Y-%m-%d},x{id},{other},µg/m3", "--where unit=ppb", 9),
    ("date,a,b,key,value", "{t:%Y-%m-%d},{id},8,k{id}_8,{value}\n{t:%Y-%m-%d},{id},9,k{id}_9,{other}", "--where b=8", 9),
])
def test_rows_that_may_be_of_several_things_are_refused_with_a_flag_that_works(above, row, advice, stations, ranks):
    write_long(Survey(), above, row)
    assert advice in refusal("--history history.csv", ranks)
    assert Placed(f"--history history.csv {advice}", ranks).variable["stations"] == stations


@pytest.mark.parametrize("header, scales, advice, stations", [
    (["temp_north", "temp_south", "rh_north", "rh_south"], [1, 1, 3, 3], "--variables humidity", 2),
    (["Alpha", "Beta", "Gamma", "Delta"], [1, 0.01, 30, 3], "--column unit=none", 4),
    (["a (°C)", "b (°C)", "c (hPa)", "d (%)"], [1, 1, 1, 1], "--column unit=none", 4)])
def test_columns_that_differ_in_kind_are_variables(header, scales, advice, stations):
    top, *rows = Survey().wide()
    scaled = [[row[0], *(50 + scale * (value - 20) if value else "" for scale, value in zip(scales, row[1:]))] for row in rows]
    write_rows("h.csv", [["time", *header], *scaled])
    assert advice in refusal("--history h.csv")
    assert Placed(f"--history h.csv --budget 1 {advice}").variable["stations"] == stations


@pytest.mark.parametrize("title", ["{hour:02}:{minute:02}", "hh_{k}"])
def test_a_row_may_hold_the_half_hours_of_a_day(title):
    header = [title.format(k=k, hour=k // 2, minute=30 * (k % 2)) for k in range(48)]
    rows = [[site, f"2021-03-0{day} 00:00:00", *(k % 7 + day for k in range(48))] for day in (1, 2) for site in "abc"]
    write_rows("h.csv", [["site", "date", *header], *rows])
    run = Placed("--history h.csv --budget 1")
    assert (run.variable["readings"], run.read["step_seconds"], run.read["last"]) == (288, 1800, "2021-03-02T23:30")


def test_a_sensors_id_or_its_files_name_may_hold_its_variable():
    survey = Survey()
    write_long(survey, "entity,state,time", "{id}_level,{value},{t:%Y-%m-%d}\n{id}_reserve,{other},{t:%Y-%m-%d}")
    assert "--variables level" in refusal("--history history.csv")
    survey.assert_read_by(Placed("--history history.csv --variables level"))
    for name in survey.ids:
        Path(name).mkdir()
        for variable, cell in (("level", "{value}"), ("reserve", "{other}")):
            write_long(survey, "date,value", "{t:%Y-%m-%d}," + cell, f"{name}/{variable}.csv", name.__eq__)
    files = "--history " + " ".join(map(str, sorted(Path().glob("0*/*.csv"))))
    assert "--variables re" in refusal(files)
    survey.assert_read_by(Placed(files + " --variables level"))


def test_a_long_table_with_numbered_stations_is_not_taken_for_a_wide_one():
    survey = Survey()
    write_long(survey, "time,junction,level,other", "{t:%Y-%m-%d},{number},{value},{other}")
    write_long(survey, "", "{t:%Y-%m-%d},{number},7,{value},{other}", "bare.csv")
    for words in ("history.csv --variables level", "bare.csv --variables #4"):
        survey.assert_read_by(Placed("--history " + words))


def test_an_accent_in_either_unicode_form_is_one_station():
    write_rows("h.csv", [["time", "site", "value"], *([t, name, t * len(name) % 7] for t in range(9)
                                                      for name in ("Oak", "Ren\u00e9" if t != 4 else "Rene\u0301"))])
    assert sorted(Placed("--history h.csv --budget 1").nodes) == ["Oak", "Ren\u00e9"]


def test_a_total_is_no_station():
    survey = Survey()
    top, *rows = survey.wide()
    write_rows("h.csv", [[*top, "Bridge total"], *([*row, sum(filter(None, row[1:]))] for row in rows)])
    survey.assert_read_by(Placed("--history h.csv"))


def test_each_file_has_its_own_number_format():
    survey = Survey()
    write_rows("points.csv", [["id", "x", "y"],
                              *([name, f"{lon:.3f}", f"{lat - 49:.3f}"] for name, (lon, lat) in survey.places.items())])
    write_rows("h.csv", [[str(cell or "").replace(".", ",") for cell in row] for row in survey.wide()], delimiter=";")
    run = Placed("--points points.csv --history h.csv --decimal comma --crs planar")
    survey.assert_read_by(run)
    assert all(8 <= float(node["x"]) <= 10 for node in run.nodes.values())


@ALL_RANKS
@pytest.mark.parametrize("top", [80, 95])
def test_places_that_fill_a_square_of_100_are_planar(top, ranks):
    rows = [[f"s{i}", 40.12345 + 4 * i, top - 0.12345 - 5 * (7 * i % 12)] for i in range(12)]
    write_rows("points.csv", [["id", "x", "y"], *rows])
    run = Placed("--points points.csv", ranks)
    assert "--crs EPSG:4326" in run.err
    assert [float(run.nodes[name]["x"]) for name, _, _ in rows] == pytest.approx([x for _, x, _ in rows])


@pytest.mark.parametrize("title", ["{:02}_{:02}", "{:02}-{:02}"])
def test_an_hour_may_be_headed_by_its_start_and_end(title):
    rows = [[site, f"2021-03-0{day}", *((hour * k) % 7 + day for hour in range(24))] for day in (1, 2)
            for k, site in enumerate("abc", 1)]
    write_rows("h.csv", [["site", "date", *(title.format(hour, hour + 1) for hour in range(24))], *rows])
    run = Placed("--history h.csv --budget 1")
    assert (run.variable["readings"], run.read["first"], run.read["last"]) == (144, "2021-03-01T00:00", "2021-03-02T23:00")


def test_the_advice_for_a_variable_with_a_comma_works():
    names = {"Temperature, water": 10, "Discharge": 500}
    write_rows("h.csv", [["date", "site", "parameter", "value"], *(
        [f"2021-03-{day:02}", site, name, level + (day * k) % 7] for day in range(1, 21) for k, site in enumerate("abc", 1)
        for name, level in names.items())])
    advice = refusal("--history h.csv --variables 'Temperature, water'").partition("brackets: ")[2]
    assert Placed(f"--history h.csv --budget 1 {advice}").variable["max"] == 16
