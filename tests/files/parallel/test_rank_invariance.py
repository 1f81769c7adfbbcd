"""Each rank reads a part of a history and holds its own stations. Nothing of that may show."""

import json
from pathlib import Path

import numpy as np
import pytest

from running import ALL_RANKS, Placed, refusal, rows_of, write_rows


def same_on_any_ranks(words):
    runs = [Placed(words, ranks) for ranks in (1, 2, 3)]
    for run in runs[1:]:
        run.assert_same(runs[0])
        assert run.read == runs[0].read and run.warnings == runs[0].warnings
        assert [line for line in run.err.splitlines() if line.startswith("read:")] == [
            line for line in runs[0].err.splitlines() if line.startswith("read:")]
    return runs[0]


@pytest.mark.parametrize("seed", range(3))
def test_a_messy_export(seed):
    """Stations come and go and move, rows repeat far apart, and times are off the hour."""
    draw = np.random.default_rng(seed)
    common = draw.normal(size=60)
    rows = [[f"S{s}", f"2023-03-{1 + t // 24:02} {t % 24:02}:{draw.integers(4):02}", 7 + s / 10, 50 + s % 3 / 10 + (t > 40) / 1e5,
             parameter, round(20 + 3 * common[t] + draw.normal(), 2), "ug/m3", "ok" if draw.random() < 0.9 or t < 2 else "bad"]
            for t in range(60) for s in range(8) for parameter in ("no2", "o3") if t >= 4 * s]
    rows += [rows[0][:5] + [21.5] + rows[0][6:], rows[2][:5] + ["<40"] + rows[2][6:]]
    if seed > 0:
        rows = [rows[k] for k in draw.permutation(len(rows))]
    header = ["station", "time", "lon", "lat", "parameter", "value", "unit", "flag"]
    files = np.array_split(np.arange(len(rows)), 1 + seed // 2)
    for number, part in enumerate(files):
        write_rows(f"part{number}.csv", [header, *(rows[k] for k in part)])
    run = same_on_any_ranks(f"--history {' '.join(f'part{k}.csv' for k in range(len(files)))} --variables no2 --effort 0")
    good = {(row[0], row[1][:13]) for row in rows if row[4] == "no2" and row[7] == "ok"}
    assert (run.variable["stations"], run.variable["rows"]) == (8, len({hour for _, hour in good}))
    assert run.variable["readings"] == len(good) and run.warns("2 readings repeat", "averaged")


@ALL_RANKS
def test_the_first_fault_is_named_whichever_rank_reads_it(ranks):
    rows = [[t, 1.5 + t % 7, 2.5 + t % 5] for t in range(300)]
    rows[160][2], rows[290][1] = "oops", "later"
    write_rows("h.csv", [["time", "a", "b"], *rows])
    assert "h.csv:162: 'oops'" in refusal("--history h.csv", ranks)


def write_field(stations, rows, gaps, placed=True):
    """An exponential field with a little noise. Returns its covariance."""
    draw = np.random.default_rng(stations)
    points = draw.random((stations, 2))
    covariance = np.exp(-np.linalg.norm(points[:, None] - points, axis=2) / 0.4) + 0.02 * np.eye(stations)
    values = np.round(draw.normal(size=(rows, stations)) @ np.linalg.cholesky(covariance).T, 4)
    values[draw.random(values.shape) < gaps] = np.nan
    values[:, 7] = np.nan if gaps else values[:, 7]
    write_rows("points.csv", [("id", "x", "y"), *((f"s{i}", *point) for i, point in enumerate(points))])
    write_rows("h.csv", [["time", *(f"s{i}" for i in range(stations))], *([f"r{t}", *row] for t, row in enumerate(values))])
    return covariance, "--history h.csv --budget 10 --effort 0.1" + " --points points.csv" * placed


def true_rmse(covariance, sites):
    told = covariance[:, sites] @ np.linalg.solve(covariance[np.ix_(sites, sites)], covariance[sites])
    return np.sqrt(np.trace(covariance - told) / len(covariance))


@pytest.mark.parametrize("stations, rows, gaps, placed", [(450, 200, 0, True), (1100, 60, 0.1, True), (450, 200, 0.1, False)])
def test_more_stations_than_the_sample_takes(stations, rows, gaps, placed):
    covariance, words = write_field(stations, rows, gaps, placed)
    run = same_on_any_ranks(words)
    greedy = []
    for _ in range(10):
        left = covariance - covariance[:, greedy] @ np.linalg.solve(covariance[np.ix_(greedy, greedy)], covariance[greedy])
        greedy.append(int(np.argmax((left**2).sum(axis=0) / np.maximum(left.diagonal(), 1e-9))))
    ours = true_rmse(covariance, [int(site["node"][1:]) for site in run.sites])
    assert ours < 1.04 * true_rmse(covariance, greedy)
    unseen = run.summary["results"][0]["cross_validated"]
    assert 0.97 * ours < unseen["rmse"] < 1.15 * ours and 0.93 < unseen["coverage95"] < 0.97
    assert len(rows_of("out/nodes.csv")) == json.loads(Path("out/summary.json").read_text())["graph"]["nodes"]


def test_best_on_a_shortlist_of_many_candidates():
    words = ("--set 'graph.generate={kind: uniform, nodes: 70000}' --set signal.band=10 --budget 30 --effort 0.2 "
             "--set discs=off --set output.model=false --set design.methods=[best,bayes_greedy]")
    best, greedy = same_on_any_ranks(words).summary["results"]
    assert best["objective"] < greedy["objective"] and best["efficiency"] > 0.98
