"""Readings without noise under a stated kernel, where errors cancel to 0 and first steps tie."""

import random

import pytest
from running import ALL_RANKS, Placed, write_rows


def write_points(count, side):
    places = random.Random(1)
    rows = [[f"s{i}", 1000 + side * places.random(), 1000 + side * places.random(), int(i >= count - 4)] for i in range(count)]
    write_rows("points.csv", [["id", "x", "y", "wanted"], *rows])


@pytest.mark.parametrize("budget", [4, 6])
@pytest.mark.parametrize("mean", ["", "--set signal.mean=3"])
def test_a_budget_that_can_read_every_target_reads_them_and_is_optimal(budget, mean):
    write_points(12, 100)
    run = Placed(f"--points points.csv --kernel '{{range: 40, variance: 4}}' {mean} --targets wanted --budget {budget}")
    result = run.summary["results"][0]
    assert {"s8", "s9", "s10", "s11"} <= {site["node"] for site in run.sites}
    assert (result["objective"], result["bound"], result["optimal"]) == (0, 0, True)
    assert not run.warnings


@ALL_RANKS
@pytest.mark.parametrize("mean", ["", "--set signal.mean=3"])
def test_of_sites_with_the_same_variance_greedy_takes_the_earliest(ranks, mean):
    write_points(24, 1000)
    run = Placed(f"--points points.csv --kernel '{{range: 300, variance: 20}}' {mean} --criterion D --budget 1 "
                 "--set design.methods=[bayes_greedy]", ranks)
    assert [site["node"] for site in run.sites] == ["s0"]
