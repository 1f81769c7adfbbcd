"""A listed point's blank cost, region, noise or target weight never reaches the cells of a grid."""

import pytest

from running import ALL_RANKS, Placed, refusal, write_rows

GRID = "--points points.csv --grid 1 --kernel '{range: 5}' --effort 0"


def write_points(corners, centre, forbidden=(0, 0, 0, 0, 1)):
    """A value at each corner of a square, and one at its centre."""
    places = [(0, 0), (10, 0), (0, 10), (10, 10), (5, 5)]
    write_rows("points.csv", [("id", "x", "y", "own", "no"), *(
        (name, *place, value, no) for name, place, value, no in zip("abcde", places, [*corners, centre], forbidden))])


@ALL_RANKS
def test_cells_near_a_blank_cost_take_the_nearest_stated_one(ranks):
    write_points([5000] * 4, "")
    sites = Placed(f"{GRID} --cost own --forbidden no --add auto --budget 5000", ranks).sites
    assert [float(site["cost"]) for site in sites if site["existing"] == "false"] == [5000]


@ALL_RANKS
def test_cells_near_a_blank_region_are_in_the_nearest_stated_one(ranks):
    # Every candidate is then in the one region, which has room for one site.
    write_points(["all"] * 4, "")
    assert "regions" in refusal(f"{GRID} --regions own --region-max 1 --forbidden no --budget 2", ranks)


@pytest.mark.parametrize("flag", ["--cost", "--noise", "--targets"])
def test_a_blank_that_is_needed_is_refused_at_its_line(flag):
    write_points([1] * 4, "")
    assert refusal(f"{GRID} {flag} own").startswith("points.csv:6: ")


@ALL_RANKS
@pytest.mark.parametrize("flag", ["--cost", "--regions"])
def test_a_column_of_blanks_gives_the_cells_nothing(flag, ranks):
    write_points([""] * 4, "", forbidden=[1] * 5)
    assert "is blank for every listed node" in refusal(f"{GRID} {flag} own --forbidden no", ranks)
