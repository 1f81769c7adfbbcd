"""Text, names of members and attributes of shapefiles that are not in UTF-8."""

from pathlib import Path

import pytest
from running import ALL_RANKS, Placed, refusal, tool, write_rows
from test_formats import AS_POINTS
from test_workbooks import enter


def write_points(names, encoding):
    rows = "".join(f"{name},{k},{k * k}\n" for k, name in enumerate(names))
    Path("p.csv").write_bytes(("id,lon,lat\n" + rows).encode(encoding))


@pytest.mark.parametrize("names, encoding", [
    (["München", "Köln", "Düsseldorf"], "latin-1"), (["São Paulo", "Brasília", "Goiânia"], "latin-1"),
    (["Besançon", "L’Haÿ", "Orléans – Cœur"], "cp1252"), (["Kraków", "Łódź", "Świnoujście", "Śląsk"], "cp1250"),
    (["Москва", "Тверь", "Новгород"], "cp1251")])
def test_an_encoding_is_detected_and_named(names, encoding):
    write_points(names, encoding)
    run = Placed("--points p.csv --budget 1")
    assert list(run.nodes) == names and run.warns("not UTF-8", "--encoding")


@ALL_RANKS
@pytest.mark.parametrize("encoding", ["WINDOWS-1250", "UTF-16LE"])
def test_text_that_the_detector_misses_is_refused_with_the_flag_that_reads_it(encoding, ranks):
    names = ["Łódź", "Wrocław", "Gdańsk", "Białystok", "Częstochowa"] if "1250" in encoding else ["ash", "elm", "oak"]
    write_points(names, encoding)
    assert "--encoding " + encoding in refusal("--points p.csv", ranks)
    run = Placed("--points p.csv --budget 1 --encoding " + encoding, ranks)
    assert list(run.nodes) == names and run.warnings == []


def test_a_zip_files_names_are_in_code_page_437():
    enter("zip-cp437-names")
    run = Placed("--points points.csv --history history.zip")
    assert run.variable["stations"] == 6 and {"Gävle", "Köln"} < set(run.nodes)


def test_the_flag_names_the_code_page_of_a_shapefile():
    enter("shapefile-encoding-flag")
    assert Placed("--points points.shp --budget 1").warns("not UTF-8")
    run = Placed("--points points.shp --budget 1 --encoding CP1251")
    assert list(run.nodes)[:2] == ["Москва", "Тверь"] and run.warnings == []


def test_a_shapefile_may_have_two_bytes_to_a_letter():
    write_rows("p.csv", [["id", "lon", "lat"], ["能登", 137.1, 37.3], ["十日町", 138.8, 37.1], ["松山", 132.8, 33.8]])
    tool(f"ogr2ogr p.shp p.csv {AS_POINTS} -t_srs EPSG:4326 -lco ENCODING=CP932")
    assert list(Placed("--points p.shp --budget 1 --encoding CP932").nodes) == ["能登", "十日町", "松山"]
