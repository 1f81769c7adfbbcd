"""What the package does to the process that it runs in: threads, signals, settings and MPI."""

import json
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import vantage
from running import ALL_RANKS, ROOT


def python(code, ranks=0):
    launcher = ["mpirun", "-n", str(ranks)] if ranks else []
    done = subprocess.run([*launcher, sys.executable, "-c", code], capture_output=True, text=True, timeout=120, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("ranks", [0, 2])
def test_a_study_starts_no_mpi_and_changes_no_setting(ranks):
    python(
        f"""
import ctypes, locale, os, signal, threading, warnings, numpy, pandas
def state():
    caught = [line for line in open("/proc/self/status") if line.startswith("SigIgn")]
    environment = subprocess.run("env", capture_output=True).stdout
    return (environment, locale.setlocale(locale.LC_ALL), list(warnings.filters), caught, os.getcwd(), numpy.geterr(),
            signal.getsignal(signal.SIGINT), threading.active_count())
import subprocess
before = state()
import vantage
vantage.run("{ROOT}/scenarios/paper.yaml", set={{"design.methods": ["uniform"]}})
assert state() == before
started = ctypes.c_int(1)
ctypes.CDLL("libmpi.so.40").MPI_Initialized(ctypes.byref(started))
assert not started.value and "libopenblas.so" not in open("/proc/self/maps").read()
""",
        ranks,
    )


def test_ctrl_c_ends_the_work_while_other_threads_run():
    # The trials would take hours. Only a thread that gets the interpreter's lock can send the signal.
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        vantage.run(ROOT / "scenarios/paper.yaml", set={"simulation.trials": 10**9})
    assert len(vantage.run(ROOT / "scenarios/paper.yaml", set={"design.methods": ["uniform"]}).sites) > 0


def test_studies_in_several_threads_keep_their_own_tables(field):
    points, history = field

    def error(scale):
        return vantage.place(points, scale * history, 3, effort=0).summary["results"][0]["expected_rmse"] / scale

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(error, [1, 2, 4, 8])) == pytest.approx([error(1)] * 4)


@ALL_RANKS
def test_ranks_of_a_communicator_share_a_study(field, ranks):
    points, history = field
    points.to_pickle("points")
    history.to_pickle("history")
    python(
        """
import json, pandas, pytest, vantage
from mpi4py import MPI
points, history, world = pandas.read_pickle("points"), pandas.read_pickle("history"), MPI.COMM_WORLD
study = vantage.place(points, history, 3, effort=0, comm=world, out="out")
estimate = study.reconstruct(history[study.sites["node"]]).iloc[-1, 0]
json.dump([study.summary["ranks"], list(study.sites["node"]), estimate], open(f"{world.rank}.json", "w"))
half = world.Split(world.rank // 2)
assert vantage.place(points, history, 3, effort=0, comm=half).summary["ranks"] == half.size
for mine, message in ((history, "design.budget"), (history if world.rank else object(), "array of numbers")):
    with pytest.raises(vantage.InputError, match=message):
        vantage.place(points, mine, -1, comm=world)
if world.size > 1:
    with pytest.raises(vantage.InputError, match="these differ"):
        vantage.place(points, history + world.rank, 3, comm=world)
""",
        ranks,
    )
    alone = vantage.place(points, history, 3, effort=0)
    estimate = alone.reconstruct(history[alone.sites["node"]]).iloc[-1, 0]
    for rank in range(ranks):
        assert json.loads(Path(f"{rank}.json").read_text()) == [ranks, list(alone.sites["node"]), pytest.approx(estimate)]
    assert list(vantage.load("out").sites["node"]) == list(alone.sites["node"])


def test_the_package_brings_the_command():
    code = "import sys; sys.argv[1:] = ['--version']; from vantage._command import main; main()"
    assert python(code) == f"vantage {vantage.__version__}\n"
