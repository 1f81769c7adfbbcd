"""What users rely on still exists: the names in tests/release/interface.ini, and the folder that a release stored."""

import configparser
import json
import re
import shutil
from pathlib import Path

import pytest

from running import ROOT, Placed, Run, rows_of

RELEASE = ROOT / "tests/release"
INTERFACE = configparser.ConfigParser(delimiters="=")
INTERFACE.read_string((RELEASE / "interface.ini").read_text())


def listed_paths(section, prefix=""):
    """A line `a.b = c d` lists a.b.c and a.b.d, and a line `top = c` lists c."""
    return {f"{parent.removeprefix(prefix)}.{name}".removeprefix("top.")
            for parent, names in section.items() if parent.startswith(prefix) for name in names.split()}


def schema_paths(schema):
    paths = {path for option in schema.get("anyOf", []) for path in schema_paths(option)}
    for name, inner in schema.get("properties", {}).items():
        paths |= {name, *(f"{name}.{path}" for path in schema_paths(inner))}
    return paths


def field_paths(value):
    """A list has the fields of all its entries."""
    if isinstance(value, list):
        return {path for entry in value for path in field_paths(entry)}
    if isinstance(value, dict):
        return {*value, *(f"{name}.{path}" for name, inner in value.items() for path in field_paths(inner))}
    return set()


@pytest.mark.parametrize("command", INTERFACE["flags"])
def test_the_documented_flags_exist(command):
    assert not set(INTERFACE["flags"][command].split()) - set(re.findall(r"--[a-z-]+", Run(f"{command} --help").out))


def test_the_documented_keys_exist():
    assert not listed_paths(INTERFACE["keys"]) - schema_paths(json.loads((ROOT / "scenarios/scenario.schema.json").read_text()))


@pytest.mark.parametrize("name", [name for name in INTERFACE if "command" in INTERFACE[name]])
def test_the_documented_files_columns_and_fields_exist(name):
    section = INTERFACE[name]
    Path("scenarios").symlink_to(ROOT / "scenarios")
    Run(f"{section['command']} --out out")
    assert [file for file in section.get("files", "").split() if not Path("out", file).exists()] == []
    for table in (key for key in section if key.endswith(".csv")):
        columns = section[table].split()
        assert list(rows_of(f"out/{table}")[0])[:len(columns)] == columns, table
    (summary,) = Path("out").glob("s*.json")
    assert not listed_paths(section, "json ") - field_paths(json.loads(summary.read_text()))


def test_place_writes_discs_only_when_asked():
    flags = f"--points {ROOT}/scenarios/data/town/sites.csv --effort 0"
    Placed(flags)
    assert not Path("out/discs.csv").exists()
    assert float(next(iter(Placed(f"{flags} --set discs=exact").nodes.values()))["radius"]) > 0
    assert rows_of("out/discs.csv")


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_stored_folder_opens_and_can_be_run_again_in_place(ranks):
    shutil.copytree(RELEASE / "stored", ".", dirs_exist_ok=True)
    Run("reconstruct results later.csv --out e.csv --sd s.csv", ranks)
    for ours, theirs in (("e.csv", "estimates.csv"), ("s.csv", "deviations.csv")):
        for found, released in zip(rows_of(ours), rows_of(theirs), strict=True):
            assert list(found) == list(released) and found.pop("time") == released.pop("time")
            assert list(map(float, found.values())) == pytest.approx(list(map(float, released.values())), rel=1e-7)
    designs = [row["node"] for row in rows_of("results/designs.csv")]
    Run("run results/scenario.yaml --out again", ranks)
    Run("place --points points.csv --history history.csv --budget 2 --out results", ranks)
    assert [row["node"] for row in rows_of("again/designs.csv")] == designs
    assert [row["node"] for row in rows_of("results/designs.csv")] == designs
