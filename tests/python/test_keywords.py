"""The keywords of place and reconstruct: their signatures, and those that take values no flag can."""

import inspect
import pickle
import pydoc
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vantage
from running import ROOT


def test_every_flag_of_the_command_is_in_the_signature_and_the_help():
    command = Path(vantage.__file__).with_name("vantage")
    usage = subprocess.run([command, "place", "--help"], capture_output=True, text=True, check=True).stdout
    flags = {line.split()[0][2:].replace("-", "_") for line in usage.splitlines() if line.strip().startswith("--")}
    parameters = inspect.signature(vantage.place).parameters
    assert {"target_rmse", "given"} <= flags <= set(parameters)
    assert "float" in str(parameters["spacing"].annotation) and "target_rmse:" in pydoc.render_doc(vantage.place)
    assert "time_zone" in inspect.signature(vantage.Study.reconstruct).parameters


def test_mypy_checks_the_keywords():
    Path("user.py").write_text(
        "import vantage\n"
        "study = vantage.place('a.csv', budget=[1, 2], spacing=5, existing=['a'], cost=[1.0], given={'old': 'old.csv'})\n"
        "study.reconstruct('b.csv', time_zone='UTC', missing=[-999], where={'POC': 1}).head()\n"
        "vantage.place('a.csv', spaceing=5)\n"
        "vantage.place('a.csv', effort=[1])\n"
        "study.reconstruct('b.csv', spacing=5)\n"
    )
    options = ["--follow-imports=silent", "--no-site-packages", "--ignore-missing-imports", "--cache-dir=/dev/null"]
    checked = subprocess.run(
        [sys.executable, "-m", "mypy", *options, "user.py"],
        env={"MYPYPATH": ROOT / "tools/python"},
        capture_output=True,
        text=True,
    )
    assert {line.split(":")[1] for line in checked.stdout.splitlines() if ": error:" in line} == {"4", "5", "6"}


def test_a_misspelt_keyword_names_the_nearest(field):
    for wrong, right in (("spaceing", "spacing"), ("histroy", "history"), ("chek", "check")):
        with pytest.raises(vantage.InputError, match=f"did you mean {right}"):
            vantage.place(*field, 3, **{wrong: 1})
    with pytest.raises(vantage.InputError, match="did you mean smooth"):
        vantage.place(*field, 3, effort=0).reconstruct(field[1], smoth=True)


def test_given_designs_are_ids_a_file_or_a_dictionary(field):
    Path("old.csv").write_text("id\n001\n005\n")

    def designs(given):
        study = vantage.place(*field, 2, effort=0, given=given)
        cases = [result["case"] for result in study.summary["results"] if result["method"] != "best"]
        return [list(study.sites["node"][study.sites["case"] == case]) for case in cases]

    assert designs(["001", "005"]) == designs("old.csv") == designs("001,005") == [["001", "005"]]
    named = {"old": Path("old.csv"), "east": ["002", "003"], "west": pd.DataFrame({"node": ["007", "008"]})}
    assert designs(named) == [["001", "005"], ["002", "003"], ["007", "008"]]


def test_noise_may_be_given_by_id_beside_costs(field):
    points, history = field
    noise = pd.Series(np.arange(12.0), points["id"])
    wanted = vantage.place(points.assign(n=noise.to_numpy(), c=2), history, 6, noise="n", cost="c", effort=0)
    for given in (noise[::-1], dict(noise)):
        found = vantage.place(points, history, 6, noise=given, cost=np.full(12, 2), effort=0)
        assert found.sites.equals(wanted.sites)
        assert found.summary["results"][0]["planning_rmse"] == wanted.summary["results"][0]["planning_rmse"]
    with pytest.raises(vantage.InputError, match="cost: expected numbers of 0 or more"):
        vantage.place(points, history, 6, cost=-noise)


def test_costs_may_be_an_array_or_by_id(field):
    points, history = field
    costs = np.arange(12.0, 0, -1)
    by_id = pd.Series(costs, points["id"])
    points.to_csv("points.csv", index=False)
    wanted = vantage.place(points.assign(price=costs), history, 9, cost="price", effort=0).sites
    for given, cost in (
        (points.assign(cost=1), costs),
        ("points.csv", list(costs)),
        (points, by_id[::-1]),
        (points, dict(by_id)),
    ):
        assert vantage.place(given, history, 9, cost=cost, effort=0, out="kept").sites.equals(wanted)
    assert vantage.run("kept/scenario.yaml").sites.equals(wanted)
    sites = vantage.place(history=history.iloc[:, ::-1], budget=9, cost=costs[::-1], effort=0).sites
    assert list(sites["cost"]) == list(by_id[sites["node"]])
    long = history.reset_index().melt("date", var_name="station")
    for keywords, message in (
        ({"cost": costs[1:]}, "11 numbers, and there are 12 nodes"),
        ({"cost": by_id[1:]}, "no row is of the node '000'"),
        ({"cost": -costs}, "0 or more"),
        ({"cost": np.ones((12, 2))}, "one number for each node"),
        ({"points": None, "history": long, "cost": costs}, "a Series by id"),
    ):
        with pytest.raises(vantage.InputError, match=message):
            vantage.place(**{"points": points, "history": history, "budget": 9, **keywords})


def test_a_model_is_loaded_at_most_once(field):
    study = vantage.place(*field, 3, effort=0)
    unpickled = pickle.loads(pickle.dumps(study))
    wanted = unpickled.reconstruct(field[1])
    for one in (study, unpickled):
        one._files["model/factor.npy"] = b"damaged"
        assert one.reconstruct(field[1]).equals(wanted)
