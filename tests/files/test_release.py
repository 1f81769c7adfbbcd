"""What release bb89a8d offers still holds. tests/release has what that release itself wrote."""

import json
import shutil
import sys
from pathlib import Path

import pytest

from running import ROOT, Run, rows_of

RELEASE = ROOT / "tests/release"
sys.path.append(str(RELEASE))
import record  # noqa: E402

RECORDED = json.loads((RELEASE / "recorded.json").read_text())
RUNS = json.loads((RELEASE / "runs.json").read_text())


def assert_holds(found, released, steady, path=""):
    """The released fields come first, in their order, and those that are steady keep their values."""
    if isinstance(released, dict):
        assert list(found)[:len(released)] == list(released), path
        for key, value in released.items():
            # The release measured this coverage on the rows that had calibrated it.
            corrected = path.endswith("cross_validated") and key == "coverage95"
            # A bound may come nearer to the objective, and no further from it.
            if steady and path == "/results" and key in ("bound", "efficiency") and value is not None:
                low, high = sorted((value, released["objective"] if key == "bound" else 1))
                assert low - 1e-5 * abs(low) <= found[key] <= high + 1e-5 * abs(high), f"{path}/{key}"
                continue
            # There may be more warnings.
            ours = [text for text in found[key] if text in value] if key == "warnings" else found[key]
            assert_holds(ours, value, steady and key not in record.UNSTEADY and not corrected, f"{path}/{key}")
    elif isinstance(released, list):
        assert len(found) == len(released), path
        for ours, theirs in zip(found, released):
            assert_holds(ours, theirs, steady, path)
    elif steady:
        assert found == (pytest.approx(released, rel=1e-5, abs=1e-12) if isinstance(released, float) else released), path


@pytest.mark.parametrize("name", RUNS)
def test_a_released_command_gives_its_files_fields_and_designs(name):
    found, released = record.outcome("vantage", RUNS[name], Path("out").resolve()), RECORDED[name]
    assert set(released["files"]) <= set(found["files"])
    for table, header in released["headers"].items():
        assert found["headers"][table][:len(header)] == header
    assert_holds(found["summary"], released["summary"], steady=name not in ("scale", "history"))
    if name == "history":  # a prior may be learned better
        for ours, theirs in zip(found["summary"]["results"], released["summary"]["results"], strict=True):
            assert ours["sites"] == theirs["sites"] and ours["replay"]["rmse"] <= theirs["replay"]["rmse"]
    else:
        assert found["designs"] == released["designs"]


def test_released_flags_and_keys_remain():
    for command, flags in RECORDED["flags"].items():
        assert set(flags) <= set(record.flags("vantage", command))
    assert set(RECORDED["keys"]) <= set(record.keys(json.loads((ROOT / "scenarios/scenario.schema.json").read_text())))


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
