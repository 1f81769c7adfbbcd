"""Layouts of publishers' files, from tests/data/cases/readings. The figures are those of the clean tables they were made from."""

import csv
import glob
import json
import re
import shlex
import shutil
import tarfile
from pathlib import Path

import pytest
import yaml
from running import ALL_RANKS, ROOT, Placed, Run, refusal

EXPORTS = ROOT.parent / "shared/data/exports"

# The case, its files and flags, and its stations, rows, readings and mean.
CASES = [
    ("a-few-broken-times", "*.csv", "", 6, 96, 573, 11.57),
    ("daily-means-among-hourly", "*.csv", "", 6, 8, 48, 23.97),
    ("dates-with-colons", "*.csv", "", 5, 149, 494, 0.2893),
    ("empty-rows-under-a-preamble", "*.csv", "--variables TEMPERATURA", 4, 120, 420, 21.63),
    ("flag-beside-each-hour", "*.csv", "", 6, 240, 1365, 38.59),
    ("folder-for-each-station", "*/*.txt", "--variables WTMP", 5, 96, 480, 14.69),
    ("headerless-hours-and-flags", "*.txt", "", 4, 240, 922, 38.52),
    ("headerless-id-year-month-day", "*.txt", "", 4, 90, 360, 281.5),
    ("headers-in-single-quotes", "*.csv", "--variables NO2", 5, 48, 240, 18.61),
    ("hour-column-with-zone", "*.csv", "--variables TEMPERATURA", 4, 120, 480, 21.64),
    ("logger-variables-as-stations", "*.csv", "--variables AirTC_Avg", 5, 96, 384, 7.529),
    ("month-per-line-with-flags", "*.dly", "--variables TMAX", 4, 122, 479, 117.3),
    ("pollutant-code-column", "*.csv", "--variables 8", 6, 120, 720, 37.35),
    ("sensor-sticks-midway", "*.csv", "", 8, 200, 1480, 11.69),
    ("sentences-above-fixed-columns", "*.txt", "--variables tmax", 4, 60, 237, 11.92),
    ("series-number-in-header", "*.rdb", "", 4, 60, 238, 377.9),
    ("station-line-then-readings", "*.stm", "", 4, 96, 384, 0.2398),
    ("trace-of-rain", "*.csv", "", 6, 90, 540, 1.071),
    ("two-series-at-one-site", "*.rdb", "", 4, 60, 240, 378.5),
    ("value-column-ignored", "*.csv", "--column value=#4", 5, 96, 480, 7.543),
    ("well-known-fill-codes", "*.txt", "--variables WTMP", 5, 96, 445, 14.74),
    ("zero-for-outage", "*.csv", "", 10, 234, 2192, 59.37),
]
EACH_CASE = pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])


def enter(case, files="*.csv"):
    """Returns the flag that names the files."""
    shutil.copytree(ROOT / "tests/data/cases/readings" / case, ".", dirs_exist_ok=True)
    return "--history " + shlex.join(sorted(glob.glob(files)))


def figures(run):
    return [run.variable[key] for key in ("stations", "rows", "readings", "mean")]


def stated(words):
    """The flag that gives back the layout which --check prints."""
    printed = Run(f"place {words} --check").out
    return "--set " + shlex.quote("input=" + json.dumps(yaml.safe_load(printed[printed.index("input:"):])["input"]))


@ALL_RANKS
@EACH_CASE
def test_a_layout_is_read_as_its_clean_table(case, ranks):
    name, files, flags, *counts, mean = case
    run = Placed(f"{enter(name, files)} {flags} --budget 1 --effort 0", ranks)
    assert figures(run) == [*counts, pytest.approx(mean, rel=5e-4)]


@EACH_CASE
def test_the_printed_layout_reads_the_same_without_the_flags(case):
    name, files, flags, *counts, mean = case
    history = enter(name, files)
    run = Placed(f"{history} {stated(f'{history} {flags}')} --budget 1 --effort 0")
    assert figures(run) == [*counts, pytest.approx(mean, rel=5e-4)]


@pytest.mark.parametrize("case, files, stations", [
    ("logger-variables-as-stations", "*.csv", 5), ("pollutant-code-column", "*.csv", 6),
    ("folder-for-each-station", "*/*.txt", 5),
    ("month-per-line-with-flags", "*.dly", 4), ("value-column-ignored", "*.csv", 5),
    ("sentences-above-fixed-columns", "*.txt", 4),
    ("hour-column-with-zone", "*.csv", 4)])
def test_several_variables_are_refused_with_a_flag_that_works(case, files, stations):
    history = enter(case, files)
    advice = re.search(r"--(variables|where) ('[^']*'|[^ ;]+)", refusal(history, 2)).group()
    assert Placed(f"{history} {advice} --budget 1 --effort 0").variable["stations"] == stations


def test_one_value_at_each_place_is_no_history():
    assert "--points, with a --kernel" in refusal(enter("one-snapshot-as-history"))


def test_a_stated_order_holds_for_dates_with_dots():
    history = enter("date-order-ignored")
    assert [Placed(f"{history} --budget 1 {flags}").read["last"] for flags in ("--date-order mdy", "")] == ["2021-12-01",
                                                                                                            "2021-01-12"]


@ALL_RANKS
def test_a_station_is_at_its_latest_place(ranks):
    history = enter("station-moved")
    assert Placed(history, ranks).nodes["Birch"]["lat"] == "50.9486"
    header, *rows = Path("history.csv").read_text().splitlines(keepends=True)
    Path("history.csv").write_text("".join([header, *reversed(rows)]))
    assert Placed(history, ranks).nodes["Birch"]["lat"] == "50.9486"
    assert "without --points" in refusal("--points history.csv", ranks)


def test_every_column_of_a_wide_table_is_a_station_whatever_its_name():
    enter("stations-named-north-and-east")
    assert [Placed(f"--history {name}.csv").variable["stations"] for name in ("compass", "letters")] == [5, 26]


def test_brackets_hold_a_unit_or_a_remark():
    enter("unit-from-brackets")
    assert [Placed(f"--history {name}.csv").variable["unit"] for name in ("rain", "counts")] == ["mm", None]


@pytest.mark.parametrize("file", ["west.csv", "possessive.csv"])
def test_signed_coordinates_keep_their_signs(file):
    enter("header-flips-longitude")
    norwich = Placed(f"--points {file}").nodes["Norwich"]
    assert (norwich["lon"], norwich["lat"]) == ("1.3", "52.63")


@pytest.mark.skipif(not EXPORTS.is_dir(), reason="there is no ../shared/data/exports")
@pytest.mark.parametrize("name", ["madrid-hourly", "hobo-alaska", "california-pm25-csv", "camels", "inmet-sc", "ndbc", "aeronet",
                                  "metoffice", "andalucia", "snotel", "batadal-scada"])
def test_a_published_export_has_the_figures_that_pandas_gives(name):
    with open(EXPORTS / "exports.csv", encoding="utf-8") as table, tarfile.open(EXPORTS / f"{name}.tar.xz") as archive:
        truth = next(row for row in csv.DictReader(table) if row["name"] == name)
        archive.extractall("export")
    files = shlex.join(sorted(str(path) for path in Path("export").rglob("*") if path.is_file()))
    account = Run(f"place --history {files} {truth['flags']} --check").err
    found = re.search(r": (\d+) stations, .*; (\d+) readings .*, mean ([-\d.]+)", account).groups()
    assert [float(value) for value in found] == pytest.approx([float(truth[key]) for key in ("stations", "readings", "mean")],
                                                              rel=5e-3)
