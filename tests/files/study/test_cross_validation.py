"""The unseen RMSE is that of the model and the network in use."""

import numpy as np
import pytest

from running import ALL_RANKS, Placed, write_rows
from stations import Model, Stations

# With a band, a set persistence and times that are labels, cross-validation has nothing to choose,
# so a run on a fold's rows stores that fold's prior.
FIXED = "--set signal.band=6 --set design.methods=[bayes_greedy] --stopped keep"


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
    rows, sites = 200, [2, 5, 8, 11]
    stations = Stations(seed=ranks, rows=rows)
    values = stations.values
    others = np.setdiff1d(np.arange(16), sites)
    values[:, others] += np.where(stations.draw.random((rows, 12)) < np.linspace(0, 0.3, 12), np.nan, 0)
    flags = f"{FIXED} --set signal.persistence={persistence}"
    reaching = [i for i in range(16) if i % 2 == 0 or not cut_off]
    errors = np.zeros_like(values)
    for block in np.split(np.arange(rows), 5):
        training = np.setdiff1d(np.arange(rows), block)
        Placed(f"{stations.write(values[training], labels(training))} {flags}")
        # The filter settles on the 40 rows before a block.
        rows_read = values[max(0, block[0] - 40):block[-1] + 1]
        estimates = Model("out").reconstruct(rows_read, [i for i in sites if i in reaching], persistence)
        errors[block] = estimates[-len(block):] - values[block]
    squares = np.nanmean(errors**2, axis=0)
    squares[others] *= 1 + 2 / (rows + 5)  # the allowance for choices that were made on all rows
    network = star(stations, [i in reaching and 1 for i in range(1, 16)]) if cut_off else ""
    given = ",".join(stations.ids[i] for i in sites)
    run = Placed(f"{stations.write(values, labels(range(rows)))} {flags} {network} --existing {given} --budget 0", ranks)
    # The filter's gain is reused once it has nearly settled.
    assert run.summary["results"][0]["planning_rmse"] == pytest.approx(np.sqrt(squares.mean()), rel=1e-3 if persistence else 1e-6)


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
