"""Measures vantage beside its peers, in one run on one machine."""

import argparse
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from calibration import add_calibration_options, calibration
from designs import alignment, designs, entropy, methods, proofs, relaxation
from estimates import faults, filling, intervals, low_rank
from experiments import ranks, replicates
from networks import aware, contention, motes, network
from placement import accuracy, grid, kriging, variables
from reading import exports, growth, start
from runner import (PROBE, ROOT, VANTAGE, eigenvalue_peer, generated, has_data, output_of, quickest_run, run_peer, run_vantage,
                    show, workload)
from screening import screening
from studies import sizes, studies


def speed(options: argparse.Namespace) -> None:
    """the million-node workload against SLEPc and SciPy"""
    scenario = workload(generated(options.nodes))
    two, one = (quickest_run(scenario, ranks, 3) for ranks in (2, 1))
    tenth = quickest_run(workload(generated(options.nodes // 10)), 2, 3)
    show(f"{options.nodes} nodes", "vantage", "against", "ratio")
    print("  stages on 2 ranks:", ", ".join(f"{name} {value:.2f}" for name, value in two["timings"].items()),
          f"s; {two['spectrum']['iterations']} iterations")
    show("whole run, 2 ranks against 1 (s)", two["wall"], one["wall"], one["wall"] / two["wall"])
    show("whole run, against a tenth of the nodes (s)", two["wall"], tenth["wall"], two["wall"] / tenth["wall"])
    memory = sum(two["peak_memory_bytes"]) / 1e9
    for name, what, seconds in (("slepc", "eigenvectors", two["timings"]["spectrum"]), ("eigsh", "whole run", two["wall"])):
        peer = eigenvalue_peer(name, scenario, two)
        show(f"{what} on 2 ranks, against {name} (s)", seconds, peer["seconds"], peer["seconds"] / seconds)
        show("  peak memory (GB)", memory, peer["memory"] / 1e9, peer["memory"] / 1e9 / memory)
        print(f"  eigenvalues agree to {peer['difference']:.0e} of the largest")


def rowsums(_: argparse.Namespace) -> None:
    """exact Gershgorin radii against NumPy"""
    nodes, band = 50000, 50
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows.npy"
        np.save(path, np.random.default_rng(1).standard_normal((nodes, band)))
        seconds, total = map(float, output_of(PROBE, "rowsums", path, nodes, band).split())
        peer = min((run_peer("rowsums", path, tile) for tile in (256, 512)), key=lambda found: float(found["seconds"]))
    if abs(total / peer["total"] - 1) > 1e-10:
        sys.exit("the row sums differ from NumPy's")
    show("row sums at 50,000 nodes, against NumPy (s)", seconds, peer["seconds"], peer["seconds"] / seconds)


def graphs(options: argparse.Namespace) -> None:
    """eigenvectors of other kinds of graph against SLEPc"""
    kinds = {"3D points": generated(options.nodes // 10, dimensions=3),
             "clustered points": generated(options.nodes // 5, "clustered"),
             "grid": generated(options.nodes // 5, "grid")}
    if has_data(options):
        data = options.shared / "data"
        kinds |= {name: {"points": str(data / "us-points" / name)} for name in ("zipcodes.csv", "airports.csv")}
        files = ("metis-mesh/4elt.graph", "snap-internet/as20graph.txt", "epanet-water/Net6.inp", "minnesota-roads/roads.mtx",
                 "epanet-water/ky4.inp")
        kinds |= {Path(name).name: {"edges": str(data / name)} for name in files}
    show("eigenvectors on 2 ranks", "nodes", "iterations", "vantage (s)", "SLEPc (s)", "ratio")
    for name, graph in kinds.items():
        scenario = {**workload(graph), "discs": "off"}
        ours = min((run_vantage(scenario, 2) for _ in range(2)), key=lambda found: float(found["timings"]["spectrum"]))
        peer = eigenvalue_peer("slepc", scenario, ours, 2 if ours["graph"]["nodes"] < 50000 else 1)
        seconds = ours["timings"]["spectrum"]
        show(name, ours["graph"]["nodes"], ours["spectrum"]["iterations"], seconds, peer["seconds"], peer["seconds"] / seconds)


def write_tangle(path: Path, nodes: int, attached: bool) -> None:
    """Preferential attachment with 3 edges for each new node, or 3 random cycles, which give degree 6."""
    random = np.random.default_rng(1)
    if attached:
        ends = [0, 1, 1, 2, 2, 0]
        for node in range(3, nodes):
            targets: set[int] = set()
            while len(targets) < 3:
                targets.add(ends[random.integers(len(ends))])
            ends += [end for target in targets for end in (node, target)]
        edges = np.reshape(ends, (-1, 2))
    else:
        cycles = [random.permutation(nodes) for _ in range(3)]
        edges = np.concatenate([np.column_stack([cycle, np.roll(cycle, 1)]) for cycle in cycles])
    np.savetxt(path, np.unique(np.sort(edges), axis=0), "%d", ",", header="from,to", comments="")


def tangles(options: argparse.Namespace) -> None:
    """eigenvectors of graphs without geometry, which no peer can factorise, against another build"""
    show("eigenvectors on 2 ranks", "iterations", "vantage (s)", "the other's", "its seconds", "ratio")
    for name, attached in (("preferential attachment", True), ("random, of degree 6", False)):
        with tempfile.TemporaryDirectory() as folder:
            write_tangle(Path(folder) / "edges.csv", options.nodes // 10, attached)
            scenario = {**workload({"edges": f"{folder}/edges.csv"}), "discs": "off"}
            runs = [run_vantage(scenario, 2, command) for command in (VANTAGE, options.against) if command]
        figures = [figure for run in runs for figure in (run["spectrum"]["iterations"], run["timings"]["spectrum"])]
        show(name, *figures, *([figures[3] / figures[1]] if options.against else []))
        if not np.allclose(runs[0]["spectrum"]["eigenvalues"], runs[-1]["spectrum"]["eigenvalues"], rtol=1e-7):
            sys.exit("the two builds' eigenvalues differ")


def scaling(options: argparse.Namespace) -> None:
    """2 ranks against two runs of half the size side by side, and best and a points file at that size"""
    whole, half = workload(generated(options.nodes)), workload(generated(options.nodes // 2))
    show(f"{options.nodes} nodes", "vantage", "against", "ratio")
    two = quickest_run(whole, 2, 3)
    with ThreadPoolExecutor(2) as pool:
        pairs = [max(run["timings"]["total"] for run in pool.map(lambda _: run_vantage(half, 1, bind=False), range(2)))
                 for _ in range(3)]
    show("2 ranks, against two halves side by side (s)", two["timings"]["total"], min(pairs),
         min(pairs) / two["timings"]["total"])
    for name, command in (("this build", VANTAGE), ("the other", options.against)):
        if command:
            best = run_vantage(workload(generated(options.nodes), methods=["best"]), 2, command)
            timings = best["timings"]
            show(f"best, against the eigenvectors, {name} (s)", timings["design"], timings["spectrum"],
                 timings["design"] / timings["spectrum"], f"efficiency {best['results'][0]['efficiency']:.5f}",
                 widths=(46, 13, 13, 13, 20))
    with tempfile.TemporaryDirectory() as folder:
        points = np.column_stack([np.arange(options.nodes), np.random.default_rng(1).uniform(size=(options.nodes, 2))])
        np.savetxt(f"{folder}/points.csv", points, "node%d,%.9f,%.9f", header="id,x,y", comments="")
        read = run_vantage(workload({"points": f"{folder}/points.csv", "connect": {"neighbors": 10}}), 2)
    show("peak memory from a points file (GB)", sum(read["peak_memory_bytes"]) / 1e9)


def kernels(_: argparse.Namespace) -> None:
    """the main kernels against this machine's peaks"""
    print(output_of(PROBE, "kernels"), end="")


def main() -> None:
    suites = {suite.__name__: suite for suite in (speed, scaling, rowsums, graphs, tangles, kernels, studies, sizes, accuracy,
                                                  calibration, kriging, filling, intervals, faults, low_rank, variables, grid,
                                                  designs, proofs, entropy, methods, alignment, relaxation, network, contention,
                                                  aware, motes, exports, growth, start, screening, replicates, ranks)}
    parser = argparse.ArgumentParser(prog="tools/bench", description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("suites", nargs="*", default=["speed", "rowsums"], metavar="SUITE",
                        help="\n".join(f"{name}: {suite.__doc__}" for name, suite in suites.items())
                        + "\n(default: speed rowsums)")
    parser.add_argument("--nodes", type=int, default=1000000, help="the size for speed, scaling, graphs and tangles")
    parser.add_argument("--shared", type=lambda text: Path(text).resolve(), default=ROOT.parent / "shared",
                        help="the folder with data/ and reference/; suites that need it skip without it")
    parser.add_argument("--against", type=Path, metavar="VANTAGE", help="another build of the command, to compare with")
    add_calibration_options(parser)
    options = parser.parse_args()
    if unknown := set(options.suites) - set(suites):
        parser.error(f"no such suite: {', '.join(sorted(unknown))}")
    for name in options.suites:
        suites[name](options)
        print()


if __name__ == "__main__":
    main()
