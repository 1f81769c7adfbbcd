"""The unseen RMSE is that of the model and the network in use."""

import numpy as np
import pytest

from running import ALL_RANKS, Placed, write_rows
from stations import Model, Stations

# With a band, a set persistence and times that are labels, cross-validation has nothing to choose,
# so a run on a fold's rows stores that fold's prior.
FIXED = "--set signal.band=6 --set design.methods=[bayes_greedy] --stopped keep --budget 4"


def unseen(run):
    return run.summary["results"][0]["cross_validated"]


def labels(rows):
    return [f"row {chr(97 + t // 26)}{chr(97 + t % 26)}" for t in rows]


def star(stations, deliveries):
    """Links from each station straight to the first, which is the sink."""
    write_rows("links.csv", [["from", "to", "delivery"],
                             *([name, "s00", chance] for name, chance in zip(stations.ids[1:], deliveries) if chance > 0)])
    return "--set 'network={sinks: [s00], links: links.csv, retries: 0}'"


@ALL_RANKS
@pytest.mark.parametrize("persistence, cut_off", [(0, False), (0.8, False), (0.8, True)])
def test_it_equals_a_recomputation_in_numpy(ranks, persistence, cut_off):
    stations = Stations(seed=ranks, rows=60, memory=0.6)
    values = stations.values
    values[stations.draw.random(values.shape) < 0.05] = np.nan
    flags = f"{FIXED} --set signal.persistence={persistence}"
    reaching = [i for i in range(16) if i % 2 == 0 or not cut_off]
    squares = 0
    designs = set()
    for block in np.split(np.arange(60), 5):
        others = np.setdiff1d(np.arange(60), block)
        Placed(f"{stations.write(values[others], labels(others))} {flags}")
        model = Model("out")
        sites = model.greedy(4)
        designs.add(frozenset(sites))
        squares += np.nansum((model.rebuild(values[block], [i for i in sites if i in reaching], persistence) - values[block])**2)
    assert len(designs) > 1, "one design for all folds would pass too"
    network = star(stations, [i in reaching and 1 for i in range(1, 16)]) if cut_off else ""
    found = unseen(Placed(f"{stations.write(values, labels(range(60)))} {flags} {network}", ranks))
    assert found["rmse"] == pytest.approx(np.sqrt(squares / np.isfinite(values).sum()), rel=1e-6)


def test_lossless_links_change_nothing():
    stations = Stations()
    plain = Placed(stations.write())
    assert unseen(Placed(f"{stations.write()} {star(stations, [1] * 15)}")) == pytest.approx(unseen(plain))


@pytest.mark.parametrize("aware", ["true", "false"])
def test_lost_packets_count_as_they_do_in_a_replay(aware):
    stations = Stations(rows=600)
    stations.write(stations.values[300:], range(300, 600), path="later.csv")
    flags = f"{stations.write(stations.values[:300])} --replay later.csv --forbidden s00"
    lossless = unseen(Placed(flags))["rmse"]
    lossy = Placed(f"{flags} {star(stations, [0.2] * 15)} --set design.delivery_aware={aware}")
    assert unseen(lossy)["rmse"] == pytest.approx(lossy.summary["results"][0]["replay"]["rmse"], rel=0.12)
    assert unseen(lossy)["rmse"] > 1.4 * lossless


def test_coverage_is_not_measured_on_the_rows_that_calibrated_it():
    # Intervals that are fitted to the calm blocks must miss much of the wild one.
    stations = Stations(rows=200)
    stations.values[80:120] += 3 * stations.draw.standard_normal((40, 16))
    assert unseen(Placed(stations.write()))["coverage95"] < 0.9
    assert unseen(Placed(Stations(rows=200).write()))["coverage95"] == pytest.approx(0.95, abs=0.02)
