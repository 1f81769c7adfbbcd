"""Records what a release gives on runs.json, for tests/files/test_release.py to hold later ones to.

Usage, from this folder: record.py PATH/TO/RELEASED/vantage
"""

import csv
import json
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
UNSTEADY = ("version", "timings", "stages", "peak_memory_bytes", "instruction_set", "max_residual", "iterations")


def outcome(command, words, folder):
    """The files of a run, their headers, its summary and its designs."""
    subprocess.run([command, *shlex.split(words), "--out", folder, "--quiet"], cwd=HERE.parents[1] / "scenarios",
                   check=True, capture_output=True)
    tables = {path.name: list(csv.reader(path.read_text().splitlines())) for path in folder.glob("*.csv")}
    return {
        "files": sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()),
        "headers": {name: rows[0] for name, rows in tables.items()},
        "summary": json.loads(next(folder.glob("s*.json")).read_text()),
        "designs": " ".join(":".join(row[:3]) for row in tables.get("designs.csv", [])[1:]),
    }


def flags(command, name):
    return sorted(set(re.findall(r"^  (?:-h,)?(--[a-z-]+)", subprocess.check_output([command, name, "--help"], text=True), re.M)))


def keys(schema, path=""):
    found = [key for option in schema.get("anyOf", []) for key in keys(option, path)]
    for name, inner in schema.get("properties", {}).items():
        found += [path + name, *keys(inner, f"{path}{name}.")]
    return found


def main(command):
    schema = json.loads((command.parents[1] / "scenarios/scenario.schema.json").read_text())
    recorded = {"keys": keys(schema)}
    recorded["flags"] = {name: flags(command, name) for name in ("run", "check", "place", "reconstruct", "scale")}
    for name, words in json.loads((HERE / "runs.json").read_text()).items():
        with tempfile.TemporaryDirectory() as folder:
            recorded[name] = outcome(command, words, Path(folder) / "out")
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in recorded.items())
    (HERE / "recorded.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
