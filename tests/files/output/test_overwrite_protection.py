"""No command loses a file of the user's, or another command's results."""

import grp
import os
import shutil
import subprocess
import sys
import time
import zlib
from pathlib import Path

import numpy as np
import pytest

from running import ALL_RANKS, ROOT, Placed, Run, write_rows
from stations import Stations, numbers_of

PAPER = ROOT / "scenarios/paper.yaml"


def contents(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def assert_refused(words, cause, ranks=1):
    before = contents()
    assert Run(words, ranks, status=2).err.count(cause) == 1
    assert contents() == before


@ALL_RANKS
def test_a_run_does_not_replace_its_own_inputs(ranks):
    flags = Stations().write()
    Placed(flags)
    Path("link.csv").symlink_to("out/designs.csv")
    for given in ("--existing out/designs.csv", "--forbidden link.csv", "--set design.given=./out/../out/designs.csv"):
        assert_refused(f"place {flags} --budget 3 {given} --out out", "its results would replace it", ranks)
    Run("run out/scenario.yaml --out out", ranks)


def test_reconstruct_does_not_replace_readings_inputs_or_results():
    stations = Stations()
    Placed(stations.write())
    stations.write(path="later.csv")
    for target in ("later.csv", "history.csv", "points.csv", "out/model/model.json", "out/designs.csv"):
        for flags in (f"--out {target}", f"--out e.csv --sd {target}"):
            assert_refused(f"reconstruct out later.csv {flags}", "would be overwritten")
    assert_refused("reconstruct out later.csv --out e.csv --sd ./e.csv", "the same file")
    for _ in range(2):
        Run("reconstruct out later.csv --out out/e.csv")
    Placed(stations.write())
    assert Path("out/e.csv").exists()


def test_scale_and_run_share_a_folder():
    Run(f"run {PAPER} --out out")
    results = {path: text for path, text in contents("out").items() if not path.name.startswith(".")}
    Run(f"scale {PAPER} --ranks 1 --out out")
    assert results.items() <= contents("out").items()
    scaling = Path("out/scaling.json").read_text()
    Run(f"run {PAPER} --out out")
    assert Path("out/scaling.json").read_text() == scaling


def test_a_failed_reconstruct_leaves_the_earlier_table_and_nothing_else():
    Placed(Stations().write())
    Path("e.csv").write_text("earlier\n")
    before = contents()
    run = Run("reconstruct out history.csv --out e.csv", status=1, before=["prlimit", "--fsize=1000"])
    assert "cannot write e.csv" in run.err and contents() == before


def test_reconstruct_writes_its_rows_in_the_order_in_which_they_came():
    stations = Stations(memory=0.9)
    Placed(stations.write())
    order = stations.draw.permutation(100)
    for name, rows in (("sorted", np.arange(100)), ("mixed", order)):
        stations.write(stations.values[rows], rows, [0, 1], "later.csv")
        Run(f"reconstruct out later.csv --out {name}.csv")
    assert numbers_of("mixed.csv") == pytest.approx(numbers_of("sorted.csv")[order])


@pytest.mark.skipif("TEST_SANITIZED" in os.environ, reason="the address sanitizer holds on to freed memory")
def test_reconstruct_needs_less_memory_than_it_writes():
    write_rows("many.csv", [("id", "x", "y"), *((f"s{i}", i % 20, i // 20) for i in range(400))])
    write_rows("later.csv", [("time", "s0"), *((t, t % 7) for t in range(20000))])
    Placed("--points many.csv --effort 0")
    # A child starts with its parent's peak memory, so a small process stands between pytest and the command.
    measure = ("import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
               "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)")
    command = "vantage reconstruct out later.csv --out e.csv --sd s.csv".split()
    printed = subprocess.check_output([sys.executable, "-c", measure, *command])
    assert int(printed.split()[-1]) * 1024 < Path("e.csv").stat().st_size


@ALL_RANKS
def test_a_stored_model_has_checksums_and_damage_is_found(ranks):
    Placed(Stations().write(), ranks)
    model = Path("out/model")
    listed = dict(line.split() for line in (model / "checksums.sfv").read_text().splitlines() if not line.startswith(";"))
    assert {name: int(crc, 16) for name, crc in listed.items()} == {
        path.name: zlib.crc32(path.read_bytes()) for path in model.iterdir() if path.suffix != ".sfv"}
    for name in ("mean.npy", "factor.npy"):
        whole = (model / name).read_bytes()
        (model / name).write_bytes(whole[:-16] + bytes(16))
        assert_refused("reconstruct out history.csv --out e.csv", "damaged")
        (model / name).write_bytes(whole)


@ALL_RANKS
def test_a_cache_that_cannot_be_written_is_a_warning(ranks):
    Path("file").touch()
    assert Placed("--set graph.generate.nodes=50 --set output.basis=file/basis.bin", ranks).warns("basis.bin")


def test_results_go_into_a_bind_mount():
    Path("real").mkdir()
    Path("out").mkdir()
    mounted = ["unshare", "--map-root-user", "--mount", "sh", "-c", 'mount --bind real out && exec "$@"', "sh"]
    if subprocess.run([*mounted, "true"], capture_output=True, check=False).returncode != 0:
        pytest.skip("this system allows no bind mount")
    for _ in range(2):
        Run(f"run {PAPER} --out out", before=mounted)
    assert Path("real/summary.json").exists() and not list(Path().rglob("*partial*"))


def test_results_keep_the_folder_s_group_and_mode():
    others = set(os.getgroups() if os.geteuid() else (group.gr_gid for group in grp.getgrall())) - {os.getegid()}
    if not others:
        pytest.skip("this user is in one group only")
    Path("out").mkdir()
    shutil.chown("out", group=min(others))
    Path("out").chmod(0o2770)
    for _ in range(2):
        Run(f"run {PAPER} --out out", ranks=2)
        assert {path.stat().st_gid for path in [Path("out"), *Path("out").rglob("*")]} == {min(others)}
        assert Path("out").stat().st_mode & 0o7777 == 0o2770


def test_a_run_on_another_host_holds_the_folder_until_it_falls_silent():
    theirs = Path(".out.vantage-partial-0000000000000000001-1-1-1")
    theirs.mkdir()
    assert_refused(f"run {PAPER} --out out", "another run is writing there")
    os.utime(theirs, (time.time() - 200,) * 2)
    Run(f"run {PAPER} --out out")
    assert not theirs.exists()


def test_of_runs_that_start_together_one_leaves_whole_results():
    command = ["vantage", "run", PAPER, "--quiet", "--out", "out", "--set", "simulation.trials=50000", "--set"]
    runs = [subprocess.Popen([*command, f"seed={seed}"], stdout=subprocess.DEVNULL) for seed in range(3)]
    statuses = [run.wait() for run in runs]
    assert set(statuses) <= {0, 2} and 0 in statuses
    Run("run out/scenario.yaml --out again")
    assert Path("again/designs.csv").read_text() == Path("out/designs.csv").read_text()
