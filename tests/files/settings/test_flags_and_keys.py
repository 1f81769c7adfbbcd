"""Flags and keys as a user gives them: given designs, discs, and the errors that name a file and line."""

from pathlib import Path

import pytest

from running import ALL_RANKS, USUAL_RANKS, Placed, Run, refusal, rows_of, write_rows

LINE = "--points points.csv --kernel '{range: 3}'"


@pytest.fixture(autouse=True)
def nine_points_in_a_line():
    write_rows("points.csv", [("id", "x", "y"), *((f"n{i}", i, 0) for i in range(9))])


def designs_of(flags, ranks=1):
    Run(f"place {LINE} {flags} --out out", ranks)
    designs = {}
    for row in rows_of("out/designs.csv"):
        designs.setdefault(row["case"], set()).add(row["node"])
    return list(designs.values())


@ALL_RANKS
def test_a_given_design_sets_the_budget_and_is_scored_beside_best(ranks):
    given, best = designs_of("--given n0,n1", ranks)
    assert given == {"n0", "n1"} and len(best) == 2 and best != given


def test_a_given_design_may_be_a_file_with_or_without_a_name():
    Path("a=b.txt").write_text("n7\nn8\n")
    for flag in ("--given a=b.txt", "--given mine=a=b.txt", "--given mine=n7,n8"):
        given, best = designs_of(f"{flag} --budget 3")
        assert given == {"n7", "n8"} and len(best) == 3
    Run("run out/scenario.yaml --out again", USUAL_RANKS)
    assert rows_of("again/designs.csv") == rows_of("out/designs.csv")


@pytest.mark.parametrize("flags, said", [
    ("--given n0 --given n1", "two designs are called 'given'"),
    ("--given a=n0 --given a=n1", "two designs are called 'a'"),
    ("--given best=n0", "design.given.best has the name of a method"),
    ("--given =n0", "empty name"),
    ("--given a=", "design.given.a must be text"),
    ("--given a=n0 --given b=n99", "design.given.b names 'n99'"),
])
def test_a_bad_given_design_is_refused(flags, said):
    assert said in refusal(f"{LINE} {flags}")


@pytest.mark.parametrize("flags, computed", [("", False), ("--discs", True), ("--set discs=auto", True)])
def test_place_computes_discs_only_when_asked(flags, computed):
    Placed(f"--points points.csv {flags}")
    assert Path("out/discs.csv").exists() == computed


def test_run_computes_discs_by_default():
    Path("s.yaml").write_text("graph: {points: points.csv}\nsignal: {band: 3}\ndesign: {budget: 3}\n")
    Run("run s.yaml --out out")
    assert Path("out/discs.csv").exists()


@pytest.mark.parametrize("line, said", [
    ("budjet: 2", "design.budjet is not a key; did you mean budget?"),
    ("budget: 2.5", "design.budget must be a whole number"),
    ("criterion: F", "design.criterion cannot be 'F'"),
    ("regions: {min: 1}", "design.regions.column is missing"),
    ("methods: [best, best]", "design.methods lists 'best' twice"),
])
def test_an_error_names_its_file_and_line(line, said):
    Path("s.yaml").write_text(f"graph: {{points: points.csv}}\nsignal: {{band: 3}}\ndesign:\n  effort: 0\n  {line}\n")
    assert Run("check s.yaml", status=2).err.startswith(f"s.yaml:5: {said}")
