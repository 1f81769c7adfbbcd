"""What must not change a design: units, offsets, the order of a history, and the number of ranks."""

import numpy as np
import pytest

from running import Placed, rows_of, write_rows
from stations import Stations

METHODS = "uniform,coherence,bayes_coherence,relaxation,bayes_relaxation,bayes_greedy,best"


def design(run):
    return [(site["case"], site["node"], site["readings"]) for site in run.sites]


def awkward(seed):
    """Stations with gaps, a cycle, one that is constant, and two that have no history."""
    stations = Stations(seed, count=20, rows=80, memory=0.3 * (seed % 3))
    values = stations.values
    values += np.sin(np.arange(80)[:, None] * np.pi / 6 + stations.draw.random(20)) * (seed % 2)
    values[:, 3] = 10
    values[stations.draw.random(values.shape) < 0.08] = np.nan
    return stations, [i for i in range(20) if i not in (5, 11)]


@pytest.mark.parametrize("seed", range(6))
def test_units_and_offsets(seed):
    stations, columns = awkward(seed)
    flags = ["--budget 4", "--budget 4 --set signal.band=8", "--budget 5 --set design.criterion=D"][seed // 2]
    plain = Placed(f"{stations.write(columns=columns)} {flags}")
    for scale, offset in ((1e-12, 0), (1e9, 0), (1.8, 32), (1, 1e5), (-1, 0)):
        run = Placed(f"{stations.write(stations.values * scale + offset, columns=columns)} {flags}")
        assert design(run) == design(plain), (scale, offset)
        assert np.array(run.figures()[2:]) / abs(scale) == pytest.approx(plain.figures()[2:], rel=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_rows_and_columns_and_the_ranks(seed):
    stations, columns = awkward(seed)
    plain = Placed(stations.write(columns=columns))
    for ranks in (1, 2, 3):
        order = stations.draw.permutation(80)
        run = Placed(stations.write(stations.values[order], order, stations.draw.permutation(columns)), ranks)
        run.assert_same(plain)


def torus(rows, columns):
    return [(r * columns + c, r2 * columns + c2) for r in range(rows) for c in range(columns)
            for r2, c2 in (((r + 1) % rows, c), (r, (c + 1) % columns))]


SYMMETRIC = {
    "torus": (torus(30, 30), 21, 20),
    "long torus": (torus(12, 90), 14, 9),
    "cycle": ([(i, (i + 1) % 5000) for i in range(5000)], 9, 12),
    "hypercube": ([(i, i ^ 1 << b) for i in range(512) for b in range(9) if i < i ^ 1 << b], 10, 12),
    "star": ([(0, i) for i in range(1, 600)], 5, 6),
}


@pytest.mark.parametrize("name", SYMMETRIC)
def test_ranks_on_a_symmetric_graph(name):
    edges, band, budget = SYMMETRIC[name]
    write_rows("edges.csv", [("from", "to"), *edges])
    flags = (f"--edges edges.csv --budget {budget} --effort 0.1 --set signal.band={band} --set design.methods=[{METHODS}] "
             "--set design.draws=2 --set simulation.trials=0")
    designs = [design(Placed(flags, ranks)) for ranks in (1, 2, 3)]
    assert designs[0] == designs[1] == designs[2]
    assert len(rows_of("out/designs.csv")) == 7 * budget


def test_ranks_on_a_grid_of_points():
    flags = f"--set 'graph.generate={{kind: grid, nodes: 1600}}' --budget 9 --effort 0.1 --set design.methods=[{METHODS}]"
    designs = [design(Placed(flags, ranks)) for ranks in (1, 2, 3)]
    assert designs[0] == designs[1] == designs[2]
