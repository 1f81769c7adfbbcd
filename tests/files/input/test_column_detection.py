"""Columns, cells and files that pass for something else."""

from datetime import timedelta
from pathlib import Path

import pytest
from running import Placed, refusal, write_rows
from survey import DAY, HOUR, Survey
from test_table_layouts import write_long


@pytest.mark.parametrize("header, cell", [
    ("RECORD", lambda k, t: 7000 + k), ("n", lambda k, t: 3600 * k), ("unix_time", lambda k, t: int(t.timestamp()) + k % 3),
    ("End", lambda k, t: t + HOUR), ("All", lambda k, t: 20.5 + k % 7)])
def test_a_column_that_counts_or_sums_the_rows_is_no_station(header, cell):
    survey = Survey(step=HOUR)
    top, *rows = survey.wide()
    write_rows("h.csv", [["", *top, header], *([k, *row, cell(k, survey.times[k])] for k, row in enumerate(rows))])
    run = Placed("--history h.csv")
    survey.assert_read_by(run)
    assert run.warnings == [] and f"nothing from '#1' and '{header}'" in run.err


@pytest.mark.parametrize("step, flags, above, row", [
    (HOUR, "--variables T", "NUM_POSTE;AAAAMMJJHH;T;U", "{id};{t:%Y%m%d%H};{value};{other}"),
    (DAY, "--variables T", "site;jour;T;U", "{id};{t:%Y%m%d};{value};{other}"),
    (HOUR, "", "Date,Hour,site,value", "{t:%Y-%m-%d},{t:%H:%M}-{end:%H:%M},{id},{value}"),
    (HOUR, "", "Date,Time,AM/PM,site,value", "{t:%Y-%m-%d,%I:%M,%p},{id},{value}"),
    (timedelta(seconds=10), "", "year,month,day,hour,minute,second,site,value", "{t:%Y,%m,%d,%H,%M,%S},{id},{value}"),
    (DAY, "--column station=#1 --column time=#2 --column value=#4", "", "US{id},{t:%Y%m%d},TMAX,{value}"),
    (HOUR, "--variables T_CALC", "WBANNO,UTC_DATE,UTC_TIME,LST_DATE,LST_TIME,T_CALC,RH",
     "{id},{t:%Y%m%d,%H%M},{local:%Y%m%d,%H%M},{value},{other}"),
    (HOUR, "", "latitude,longitude,elevation,timezone\n51.5,0.1,38.0,GMT\n\nlocation_id,time,temperature",
     "{id},{t:%Y-%m-%dT%H:%M},{value}"),
])
def test_times_and_stations_are_found_among_lookalikes(step, flags, above, row):
    survey = Survey(step=step)
    write_long(survey, above, row)
    run = Placed(f"--history history.csv {flags}")
    survey.assert_read_by(run)
    assert run.warnings == [] and run.read["first"].startswith("2019-01-20")


def test_the_blocks_of_one_download_may_differ_in_a_serial_number():
    survey = Survey()
    for name in survey.ids:
        write_long(survey, f"site_no\tdatetime\t{name}_00060\n15s\t20d\t14n", "{id}\t{t:%Y-%m-%d}\t{value}", name, name.__eq__)
    Path("h.rdb").write_text("".join(Path(name).read_text() for name in survey.ids))
    survey.assert_read_by(Placed("--history h.rdb"))


def test_r_numbers_its_rows_under_no_header():
    survey = Survey()
    top, *rows = survey.wide()
    lines = [[f'"{name}"' for name in top], *([f'"{k + 1}"', *(cell or "NA" for cell in row)] for k, row in enumerate(rows))]
    Path("h.txt").write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))
    survey.assert_read_by(Placed("--history h.txt"))
    Path("e.csv").write_text('"","V1","V2"\n"1",7,8\n"2",8,9\n')
    run = Placed("--edges e.csv --budget 1")
    assert (list(run.nodes), run.warnings) == (["7", "8", "9"], [])


def write_numbers(cell):
    numbers = [[950 + (37 * t * s) % 120 for s in (1, 2, 3)] for t in range(20)]
    write_rows("h.csv", [["time", *"abc"], *([t, *map(cell, row)] for t, row in enumerate(numbers))])
    return sum(map(sum, numbers)) / 60


def test_points_beside_hundreds_group_thousands():
    mean = write_numbers(lambda n: f"{n:,}".replace(",", "."))
    run = Placed("--history h.csv --budget 1")
    assert run.variable["mean"] == pytest.approx(mean) and "--decimal point" in run.err
    assert Placed("--history h.csv --budget 1 --decimal point --screen off").variable["min"] < 2


def test_a_comma_that_may_set_off_a_code_is_refused():
    mean = write_numbers(lambda n: f"{n - 900:+05},1")
    assert "--decimal comma" in refusal("--history h.csv")
    assert Placed("--history h.csv --budget 1 --decimal comma").variable["mean"] == pytest.approx(mean - 899.9)


@pytest.mark.parametrize("table, expected", [
    ("id,lat,ns,lon,ew\na,1.5,S,10.5,W\nb,2.5,N,11.5,E\n", [(-10.5, -1.5), (11.5, 2.5)]),
    ("id,Latitude (°N),Longitude (°W)\na,1.5,10.5\nb,2.5,11.5\n", [(-10.5, 1.5), (-11.5, 2.5)])])
def test_a_hemisphere_gives_the_sign(table, expected):
    Path("p.csv").write_text(table)
    assert [(float(n["lon"]), float(n["lat"])) for n in Placed("--points p.csv --budget 1").nodes.values()] == expected


@pytest.mark.parametrize("flags, text, name", [
    ("--edges g.sif", "a\tpp\tb\nb\tpp\tc\n", "SIF"), ("--edges g.gr", "c road\np sp 2 1\na 1 2 5\n", "DIMACS"),
    ("--edges g.txt", "0 1 0 1 1\n" * 5, "adjacency matrix"), ("--points p.kml", '<?xml version="1.0"?>\n<kml>', "KML")])
def test_a_format_that_is_not_read_is_named(flags, text, name):
    Path(flags.split()[1]).write_text(text)
    assert name in refusal(flags)


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_coordinates_that_cannot_be_read_are_not_dropped_in_silence(ranks):
    rows = [(f"2024-01-{t:02}", f"s{s}", (7 * t * s) % 11, 40 + s, f"9{s}.5-") for t in range(1, 21) for s in (1, 2, 3)]
    write_rows("h.csv", [("Date", "Site ID", "Ozone", "Site Latitude", "Site Longitude"), *rows])
    message = refusal("--history h.csv", ranks)
    assert "'Site Longitude' and 'Site Latitude' do not hold degrees" in message and "--column lon=none" in message
    assert Placed("--history h.csv --budget 1 --column lon=none", ranks).variable["stations"] == 3


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_numbers_beside_edges_are_not_dropped_in_silence(ranks):
    write_rows("g.csv", [("from", "to", "strength", "kind"), *((k, k + 1, 1 + k % 3, "road") for k in range(9))])
    flags = "--edges g.csv --set signal.band=2"
    assert "--column weight=strength" in refusal(flags, ranks)
    for column in ("strength", "none"):
        assert Placed(f"{flags} --column weight={column}", ranks).summary["graph"]["edges"] == 9
