"""Small files with one difficulty each, from tests/data/cases. Most have a clean twin."""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from running import ALL_RANKS, ROOT, Placed, Run, refusal, rows_of, write_rows

HISTORY = "--points points.csv --history history.csv"
TWIN_HISTORY = "--points points.csv --history twin.csv"
POINTS = "--points points.csv"
TWIN_POINTS = "--points twin.csv"


def enter(case):
    shutil.copytree(ROOT / "tests/data/cases" / case, ".", dirs_exist_ok=True)


# The case, its flags, those of its twin, and the words of its one warning.
AS_THE_TWIN = [
    ("tables/below-detection-limit", HISTORY + " --screen off", TWIN_HISTORY + " --screen off", None),
    ("tables/blank-coordinates", POINTS, TWIN_POINTS, "no position: 'S11'"),
    ("tables/date-and-hour-long", HISTORY, TWIN_HISTORY, None),
    ("tables/daylight-saving-long", HISTORY, TWIN_HISTORY, "repeats an hour"),
    ("tables/existing-by-column", POINTS + " --existing built", POINTS + " --existing S01,S02", None),
    ("tables/file-per-station", POINTS + " --history " + " ".join(f"S{k:02}.csv" for k in range(1, 11)), TWIN_HISTORY, None),
    ("tables/fixed-width-names", "--points points.txt", TWIN_POINTS, None),
    ("tables/footer-line", HISTORY, TWIN_HISTORY, "history.csv:64: left out as a footer"),
    ("tables/geojson-points", "--points points.geojson", TWIN_POINTS, None),
    ("tables/gzip-history", HISTORY + ".gz", TWIN_HISTORY, None),
    ("tables/headerless-points", POINTS + " --column id=#1 --column lat=#2 --column lon=#3", TWIN_POINTS, None),
    ("tables/history-keyed-by-unnamed-column", HISTORY, "--points twin.csv --history history.csv", None),
    ("tables/leading-zeros-lost", HISTORY, TWIN_HISTORY, None),
    ("tables/missing-flag-twice", HISTORY + " --missing Ice --missing Eqp", TWIN_HISTORY, None),
    ("tables/netcdf-history", POINTS + " --history history.nc", TWIN_HISTORY, None),
    ("tables/null-island", POINTS, TWIN_POINTS, "'S11'; --null-island keep"),
    ("tables/one-file-export", "--points export.csv --history export.csv", TWIN_HISTORY, None),
    ("tables/one-file-export", "--history export.csv", TWIN_HISTORY, None),
    ("tables/one-file-export-as-points", "--points export.csv", TWIN_POINTS, None),
    ("tables/prefixed-coordinate-headers", POINTS, TWIN_POINTS, None),
    ("tables/several-parameters", HISTORY + " --where parameter=pm25", TWIN_HISTORY, None),
    ("tables/several-parameters", HISTORY + " --variables pm25", TWIN_HISTORY, None),
    ("tables/station-listed-twice", POINTS, TWIN_POINTS, "listed more than once"),
    ("tables/stations-as-rows", HISTORY, TWIN_HISTORY, None),
    ("tables/two-digit-years", HISTORY, TWIN_HISTORY, None),
    ("tables/two-instruments-at-a-site", HISTORY, TWIN_HISTORY, "--where POC=1"),
    ("tables/unaligned-timestamps", HISTORY, TWIN_HISTORY, None),
    ("tables/unknown-time-header-long", HISTORY, TWIN_HISTORY, None),
    ("tables/usgs-rdb-format-row", POINTS, TWIN_POINTS, None),
    ("tables/xlsx-history", POINTS + " --history history.xlsx", TWIN_HISTORY, None),
    ("tables/year-month-day-wide", HISTORY, TWIN_HISTORY, None),
    ("graphs/graphml-crs-ignored", "--edges streets.graphml --spacing 0.2", "--edges twin.graphml --spacing 0.2", None),
    ("tables/degrees-under-x-y", POINTS, TWIN_POINTS, None),
    ("tables/fill-99.99", HISTORY, TWIN_HISTORY, "as faulty (code"),
    ("tables/fill-99.99", HISTORY + " --missing 99.99", TWIN_HISTORY, None),
    ("tables/fill-netcdf", HISTORY, TWIN_HISTORY, "as faulty (code"),
    ("tables/validity-flag", HISTORY, TWIN_HISTORY, "as faulty (flagged"),
    ("tables/validity-flag", HISTORY + " --where Validity=1", TWIN_HISTORY, None),
    ("tables/value-under-z", POINTS, TWIN_POINTS, None),
]


@ALL_RANKS
@pytest.mark.parametrize("case, flags, twin_flags, warning", AS_THE_TWIN)
def test_a_case_gives_its_twins_design(case, flags, twin_flags, warning, ranks):
    enter(case)
    run = Placed(flags, ranks)
    run.assert_same(Placed(twin_flags))
    assert len(run.input_warnings) == (warning is not None) and (warning is None or run.warns(warning))


@pytest.mark.parametrize("case, flags, said, other", [
    ("tables/degrees-under-x-y", POINTS, "taken as lon and lat", "--crs planar"),
    ("tables/null-island", POINTS, "at 0,0", "--null-island keep"),
    ("tables/value-under-z", POINTS, "taken as a measurement", "--column z=z"),
    ("graphs/distances-as-weights", POINTS + " --edges edges.csv", "taken as distances", "--edge-values weight"),
    ("graphs/epanet-closed-pipe", "--edges n.inp", "counted as open", "--closed-links drop"),
])
def test_the_likelier_reading_is_taken_and_names_the_flag_for_the_other(case, flags, said, other):
    enter(case)
    likelier = Placed(flags + " --budget 1")
    assert any(said in line and other in line for line in likelier.err.splitlines())
    told = Placed(f"{flags} --budget 1 {other}")
    assert said not in told.err and told.figures() != likelier.figures()


@ALL_RANKS
@pytest.mark.parametrize("file", ["e.csv", "nfd.csv"])
def test_ids_that_differ_only_in_case_or_form_need_a_choice(file, ranks):
    enter("graphs/edge-id-case")
    assert "--id-case ignore" in refusal("--edges " + file, ranks)
    one, two = (Placed(f"--edges {file} --budget 1 --id-case {choice}", ranks).read["nodes"] for choice in ("ignore", "exact"))
    assert two == one + 1


def test_a_spacing_is_in_kilometres_where_x_and_y_are_degrees():
    enter("tables/degrees-under-x-y-spacing")
    Placed(POINTS + " --spacing 10 --budget 5").assert_same(Placed(POINTS + " --spacing 10 --budget 5 --crs EPSG:4326"))


@ALL_RANKS
@pytest.mark.parametrize("case, flags, cause", [
    ("tables/headerless-points", POINTS, "points.csv:1: the table has no header"),
    ("tables/several-parameters", HISTORY, "history.csv:1: column 'parameter' has several variables: 'o3' and 'pm25'"),
    ("graphs/graphml-unknown-weight-name", "--edges g.graphml --column weight=flw", "no edge key is named 'flw'"),
    ("graphs/header-depends-on-ranks", "--edges edges.txt", "edges.txt:1: this may be a header or an edge"),
    ("graphs/matpower-case", "--edges grid.m", "grid.m: this is a MATPOWER case"),
])
def test_a_case_is_refused_once_with_its_cause(case, flags, cause, ranks):
    enter(case)
    assert cause in refusal(flags, ranks)


@ALL_RANKS
@pytest.mark.parametrize("case, flags, nodes, edges", [
    ("edge-id-case", "--edges e.csv --id-case ignore", 3, 3),
    ("edge-list-attribute-dicts", "--edges g.edgelist", 3, 2),
    ("epanet-bytes-after-end", "--edges n.inp", 2, 1),
    ("epanet-closed-pipe", "--edges n.inp --closed-links drop", 4, 2),
    ("epanet-comment-bytes", "--edges n.inp", 2, 1),
    ("epanet-odd-ids", "--edges n.inp", 2, 1),
    ("epanet-odd-ids", "--edges total.inp", 2, 1),
    ("graphml-id-column", "--edges g.graphml --id-column name --existing north", 3, 2),
    ("graphml-newline-in-value", "--edges g.graphml", 2, 1),
    ("graphml-some-coordinates", "--edges g.graphml", 3, 2),
    ("graphml-some-coordinates", "--edges g.graphml --points p.csv", 3, 2),
    ("graphml-with-named-point-columns", "--edges g.graphml --points p.csv --column x=East --column y=North", 2, 1),
    ("metis-trailing-text", "--edges g.graph", 3, 2),
    ("mtx-negative-diagonal", "--edges g.mtx", 3, 2),
    ("mtx-unsigned-integer", "--edges g.mtx", 3, 2),
])
def test_a_graph_has_the_size_that_its_own_tool_reads(case, flags, nodes, edges, ranks):
    enter("graphs/" + case)
    assert Placed(flags + " --budget 1", ranks).figures()[:2] == [nodes, edges]


@ALL_RANKS
def test_graphml_keys_that_share_a_name_all_give_weights(ranks):
    enter("graphs/graphml-two-weight-keys")
    spectrum = Placed("--edges g.graphml --budget 1", ranks).summary["spectrum"]
    assert spectrum["eigenvalues"] == pytest.approx([0, 0.478585, 10.245631, 14.275784], abs=1e-6)


@ALL_RANKS
def test_distances_become_gaussian_weights(ranks):
    enter("graphs/distances-as-weights")
    edges = [line.split(",") for line in Path("edges.csv").read_text().split()]
    write_rows("gaussian.csv", [[a, b, math.exp(-(float(metres) / 20000) ** 2 / 2)] for a, b, metres in edges])
    run = Placed(POINTS + " --edges edges.csv --edge-values distance --set graph.kernel_width=20000", ranks)
    run.assert_same(Placed(POINTS + " --edges gaussian.csv"))
    assert run.warnings == []


@pytest.mark.parametrize("file, name", [("ru.graphml", "Москва"), ("ja.graphml", "東京、北")])
def test_graphml_is_read_in_its_declared_encoding(file, name):
    enter("graphs/graphml-declared-encoding")
    run = Placed(f"--edges {file} --budget 1")
    assert name in run.nodes and run.warnings == []


@pytest.mark.parametrize("case, flags, cut_off", [
    ("epanet-map-units", "--edges n.inp --set network.sinks=[R] --column lon=x --column lat=y", ["A"]),
    ("graphml-crs-degrees", "--edges g.graphml --set network.sinks=[a]", ["b", "c"]),
])
def test_degrees_in_a_graph_file_are_kilometres_apart(case, flags, cut_off):
    enter("graphs/" + case)
    Placed(flags + " --budget 1")
    assert [row["node"] for row in rows_of("out/routes.csv") if row["reaches_sink"] == "false"] == cut_off
    assert Path("out/designs.geojson").exists()


def test_an_empty_polygon_is_skipped():
    enter("graphs/geojson-empty-polygon")
    assert sorted(site["node"] for site in Placed("--points p.csv --forbidden a.geojson --budget 2").sites) == ["b", "c"]
    assert "forbidden" in refusal("--points p.csv --forbidden a.geojson --budget 3")


def test_yaml_merges_keys_and_reads_hexadecimal():
    enter("tables/yaml-merge-and-hex")
    Run("run merge.yaml --out merged")
    assert json.loads(Path("merged/summary.json").read_text())["results"][0]["budget"] == 2
    for words in ("--out hex", "--out decimal --set seed=16"):
        Run("run hex.yaml " + words)
    errors = [json.loads(Path(name, "summary.json").read_text())["results"][0]["simulated"] for name in ("hex", "decimal")]
    assert errors[0] == errors[1]


def test_reconstruct_reads_with_the_settings_of_place():
    enter("tables/reconstruct-forgets-input-settings")
    Placed(HISTORY + " --missing -200")
    Path("out").rename("moved")
    Run("reconstruct moved kept.csv --out remembered.csv")
    Run("reconstruct moved kept.csv --out told.csv --missing -200")
    assert rows_of("remembered.csv") == rows_of("told.csv")
    assert all(float(cell) > 0 for row in rows_of("remembered.csv") for cell in list(row.values())[1:])


def test_offsets_after_a_history_without_them_do_not_shift_the_day():
    enter("tables/timezone-shift")
    Placed("--points p.csv --history h.csv --budget 1")
    assert Run("reconstruct out offset.csv --out a.csv").warns("offset", "--time-zone")
    assert Run("reconstruct out offset.csv --out b.csv --time-zone Asia/Tokyo").warnings == []
    for name in ("a.csv", "b.csv"):
        assert [float(rows_of(name)[0][node]) for node in "BC"] == pytest.approx([25, 28], abs=0.3)


@ALL_RANKS
def test_weights_over_twelve_decades_have_numpys_eigenvalues(ranks):
    enter("numbers/eigensolver-wide-weights")
    found = Placed("--edges edges.csv --budget 5 --effort 0", ranks).summary["spectrum"]["eigenvalues"]
    edges = [list(row.values()) for row in rows_of("edges.csv")]
    numbers = {name: k for k, name in enumerate({name for edge in edges for name in edge[:2]})}
    weights = np.zeros((len(numbers), len(numbers)))
    for first, second, weight in edges:
        a, b = numbers[first], numbers[second]
        weights[a, b] = weights[b, a] = max(weights[a, b], float(weight))
    assert found == pytest.approx(np.linalg.eigvalsh(np.diag(weights.sum(axis=1)) - weights)[:len(found)], abs=2e-9)
