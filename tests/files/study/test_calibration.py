"""The planning error is the error that reconstruct delivers on fresh data: a few seeds of `tools/bench calibration`."""

from pathlib import Path

import pytest

from calibration import MAX_RATIO, MIN_RATIO, summarize
from trials import trial


def calibrate(situation, seeds):
    return summarize([trial(Path("vantage"), situation, seed) for seed in range(1, seeds + 1)])


@pytest.mark.parametrize("situation, seeds", [
    ("complete", 2), ("noise", 3), ("opened-late", 4), ("second-year", 3), ("repeats", 2), ("persistence-stated", 2),
    ("variables-gaps", 2), ("kernel-grid", 2), ("noise-gaps-targets", 3), ("losses-noise-persistence", 3),
    ("gaps-uneven-variance", 4),
])
def test_the_promised_error_is_delivered(situation, seeds):
    found = calibrate(situation, seeds)
    assert MIN_RATIO <= found.ratio <= MAX_RATIO
    assert 0 <= found.width < 0.5


@pytest.mark.parametrize("situation", ["growth-grid", "growth-listed", "growth-opened-late", "no-history"])
def test_the_promised_error_is_delivered_at_places_with_no_history(situation):
    # The means at those places are a single draw, so a few seeds say less than they do elsewhere.
    assert 0.85 <= calibrate(situation, 5).ratio <= 1.15


@pytest.mark.parametrize("situation", ["short-20", "short-30-smooth"])
def test_the_interval_of_a_short_persistent_history_holds_the_delivered_error(situation):
    # A true 90% interval holds in at least 7 of 10 seeds with a probability of 99%.
    found = calibrate(situation, 10)
    assert 0.8 <= found.ratio <= 1.25
    assert found.coverage >= 0.7 and found.width < 1.5
