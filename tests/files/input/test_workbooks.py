"""Cells as ECMA-376 and OpenDocument define them."""

import shutil
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
from running import ALL_RANKS, ROOT, Placed, refusal
from survey import Survey
from test_damaged_files import members_of, zipped
from test_formats import save_workbook

TREES = ["ash", "birch", "cedar", "elm", "fir", "oak"]


def enter(case):
    shutil.copytree(ROOT / "tests/data/cases/formats" / case, ".", dirs_exist_ok=True)


@pytest.mark.parametrize("case, file", [
    ("xlsx-2000-columns", "history.xlsx"), ("xlsx-formula-dates", "history.xlsx"), ("xlsx-iso-dates", "monthly.xlsx"),
    ("xlsx-iso-dates", "yearly.xlsx"), ("xlsx-phonetic-runs", "history.xlsx"), ("xlsx-rich-text", "history.xlsx"),
    ("xlsx-sound-but-refused", "no-row-numbers.xlsx"), ("xlsx-sound-but-refused", "xml-prefix.xlsx"),
    ("xlsx-sound-but-refused", "far-empty-cell.xlsx")])
def test_a_sheet_holds_what_openpyxl_finds_in_it(case, file):
    enter(case)
    header, *rows = (row for row in openpyxl.load_workbook(file, data_only=True).active.values if row[0] is not None)
    values = [(name, value) for row in rows for name, value in zip(header[1:], row[1:]) if value is not None]
    run = Placed(f"--history {file} --effort 0")
    assert set(run.nodes) == {name for name, _ in values}
    assert (run.read["first"], run.read["last"]) == (str(rows[0][0])[:10], str(rows[-1][0])[:10])
    assert run.variable["mean"] == pytest.approx(sum(value for _, value in values) / len(values))


def test_a_time_of_24_hours_ends_its_day():
    enter("xlsx-hour-24")
    run = Placed("--history history.xlsx")
    assert (run.read["first"], run.read["last"]) == ("2021-01-01T01:00", "2021-01-04T00:00")
    run.assert_same(Placed("--history twin.csv"))


@pytest.mark.parametrize("case, file, rows, last", [
    ("ods-comment", "history.ods", 40, "2021-02-09"), ("ods-sound-but-refused", "blank-formula.ods", 40, "2021-02-09"),
    ("ods-sound-but-refused", "empty-rows.ods", 40, "2021-02-09"), ("ods-time-cells", "long.ods", 72, "2021-01-03T23:00"),
    ("ods-time-cells", "wide.ods", 72, "2021-01-03T23:00")])
def test_an_open_document_has_comments_formulas_repeats_and_times(case, file, rows, last):
    enter(case)
    run = Placed("--history " + file)
    assert (list(run.nodes), run.variable["rows"], run.read["last"], run.input_warnings) == (TREES, rows, last, [])


@ALL_RANKS
def test_typed_cells_ignore_the_decimal_mark_and_the_date_order(ranks):
    survey = Survey(start=datetime(2019, 1, 2), rows=11)
    survey.values = {key: round(value / 7, 3) for key, value in survey.values.items()}
    rows = survey.wide(lambda t: t)
    rows[1][1] = str(rows[1][1]).replace(".", ",")
    save_workbook("b.xlsx", {"Data": [["A title"], [], *rows]})
    run = Placed("--history b.xlsx --decimal comma --date-order dmy", ranks)
    survey.assert_read_by(run)
    assert run.read["last"] == "2019-01-12"


def test_numbers_stored_as_text_have_a_decimal_mark_of_their_own():
    survey = Survey()
    rows = survey.wide(lambda t: t)
    for row in rows[1::2]:
        row[1] = row[1] and str(row[1]).replace(".", ",")
    save_workbook("b.xlsx", {"Data": rows})
    survey.assert_read_by(Placed("--history b.xlsx"))


def test_days_before_march_1900_skip_the_leap_day_that_never_was():
    survey = Survey(start=datetime(1900, 1, 1), rows=90)
    save_workbook("b.xlsx", {"Data": survey.wide(lambda t: t)})
    run = Placed("--history b.xlsx")
    survey.assert_read_by(run)
    assert (run.read["first"], run.read["last"]) == ("1900-01-01", "1900-03-31")


def test_times_that_drift_by_milliseconds_keep_their_step():
    survey = Survey(step=timedelta(hours=1))
    save_workbook("b.xlsx", {"Data": survey.wide(lambda t: t - timedelta(milliseconds=t.hour))})
    survey.assert_read_by(Placed("--history b.xlsx"))


def test_a_formula_with_no_saved_value_is_no_gap():
    rows = Survey().wide(lambda t: t)
    rows[20][3] = "=B21+1"
    save_workbook("b.xlsx", {"Data": rows})
    assert "'=B21+1'" in refusal("--history b.xlsx")


def test_workbooks_that_are_not_read_are_named():
    Path("b.xlsb").write_bytes(zipped({"xl/workbook.bin": b"\x83\x01\x00"}))
    assert "(xlsb), which is not read" in refusal("--history b.xlsb")
    enter("ods-comment")
    with zipfile.ZipFile("locked.ods", "w") as archive:
        for name, content in (members_of("history.ods") | {"META-INF/manifest.xml": "<manifest:encryption-data/>"}).items():
            archive.writestr(name, content)
    assert "password" in refusal("--history locked.ods")
