"""Launchers, and the processes that scale starts."""

import json
import signal
import subprocess
import time
from pathlib import Path

import pytest

from running import ROOT, Run

PAPER = ROOT / "scenarios/paper.yaml"


@pytest.mark.parametrize("variables", [
    "SLURM_JOB_ID=7 SLURM_JOBID=7 SLURM_NODELIST=localhost SLURM_STEP_ID=4294967290 SLURM_STEP_NUM_TASKS=1",
    "VANTAGE_MPI=0 PMI_RANK=0 PMI_SIZE=2",
])
def test_it_runs_alone(variables):
    Run(f"run {PAPER} --out out", before=["env", *variables.split()])
    assert json.loads(Path("out/summary.json").read_text())["ranks"] == 1


def test_a_launcher_of_another_library_is_an_error():
    run = Run(f"run {PAPER} --out out", status=2, before=["env", "MV2_COMM_WORLD_RANK=0", "MV2_COMM_WORLD_SIZE=2"])
    assert "started 2 processes" in run.err and not Path("out").exists()


def descendants(process):
    children = [int(word) for path in Path(f"/proc/{process}/task").glob("*/children") for word in path.read_text().split()]
    return children + [further for child in children for further in descendants(child)]


def is_running(process):
    try:
        return "\nState:\tZ" not in Path(f"/proc/{process}/status").read_text()
    except OSError:
        return False


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_scale_ends_its_children(ending):
    endless = ["--set", "simulation.trials=1000000000"]
    with subprocess.Popen(["vantage", "scale", PAPER, "--ranks", "2", "--out", "out", *endless]) as scale:
        try:
            wait_until(lambda: list(Path().rglob("*.vantage-partial*")) and len(descendants(scale.pid)) >= 3)
            started = descendants(scale.pid)
        finally:
            scale.send_signal(ending)
    assert len(started) >= 3 and scale.returncode != 0
    wait_until(lambda: not any(map(is_running, started)))
