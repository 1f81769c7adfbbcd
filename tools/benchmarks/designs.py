"""How good the designs and their proofs are, and what the methods cost."""

import argparse
import csv
import json
import tempfile
from pathlib import Path

import numpy as np

from runner import ROOT, VANTAGE, Json, generated, has_data, output_of, quickest_run, run_vantage, show, workload


def designs(options: argparse.Namespace) -> None:
    """D-optimal designs on the Minnesota roads against the best known"""
    if not has_data(options):
        return
    show("band, budget", "log det", "best known", "bound", "seconds")
    for band, budget, known in ((20, 20, -82.6086), (20, 30, -75.4521), (50, 50, -171.2083), (50, 75, -152.4917)):
        summary = run_vantage({"graph": {"edges": str(options.shared / "data" / "minnesota-roads" / "roads.mtx")},
                               "signal": {"band": band, "variance": "flat"}, "noise": {"variance": 1},
                               "design": {"budget": budget, "criterion": "D"}}, 2)
        result = summary["results"][0]
        show(f"{band}, {budget}", f"{result['logdet']:.4f}", f"{known:.4f}", f"{result['bound']:.4f}", summary["wall"])


def proofs(options: argparse.Namespace) -> None:
    """the proven efficiency of best under learned priors"""
    if not has_data(options):
        return
    show("history, sites", "efficiency", "design (s)")
    efficiencies = []
    for name, budget in (("molene", 11), ("midwest-ozone", 7), ("midwest-ozone", 15), ("beijing-pm25", 9), ("pacific-sst", 10),
                         ("metr-la", 21)):
        folder = options.shared / "data" / name
        summary = run_vantage({"graph": {"points": str(folder / "stations.csv")},
                               "signal": {"history": str(folder / "train.csv")}, "design": {"budget": budget, "repeats": 1}}, 2)
        efficiencies.append(summary["results"][0]["efficiency"])
        show(f"{name}, {budget}", efficiencies[-1], summary["timings"]["design"])
    show("mean", float(np.mean(efficiencies)))


def relaxation(_: argparse.Namespace) -> None:
    """the relaxation at 200,000 nodes against the eigenvectors of the same run"""
    show("criterion", "design (s)", "spectrum (s)", "ratio", "efficiency")
    for criterion in "AD":
        summary = quickest_run(workload(generated(200000), methods=["bayes_relaxation"], criterion=criterion), 2, 2)
        timings = summary["timings"]
        show(criterion, timings["design"], timings["spectrum"], timings["design"] / timings["spectrum"],
             f"{summary['results'][0]['relaxation']['efficiency']:.5f}")


def entropy(options: argparse.Namespace) -> None:
    """maximum-entropy sampling against the published values and bounds"""
    if not has_data(options):
        return
    show("nodes, budget", "entropy", "best known", "our bound", "published", "optimal", "design (s)")
    with open(options.shared / "reference" / "max-entropy.csv", encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    for case in cases:
        matrix = options.shared / "data" / "max-entropy" / f"covariance-{case['nodes']}.csv"
        summary = run_vantage({"signal": {"covariance": str(matrix)},
                               "design": {"budget": int(case["budget"]), "criterion": "D"}}, 2)
        result = summary["results"][0]
        published = min(float(case["linx_bound"]), float(case["factorization_bound"]))
        show(f"{case['nodes']}, {case['budget']}", f"{result['entropy']:.4f}", case["best_known"],
             f"{result['entropy_bound']:.4f}", f"{published:.4f}", result["optimal"], summary["timings"]["design"])


def run_shipped(name: str, *settings: str) -> Json:
    with tempfile.TemporaryDirectory() as folder:
        output_of("mpirun", "-n", 2, VANTAGE, "run", ROOT / "scenarios" / name, "--quiet", "--out", folder,
                  *(word for setting in settings for word in ("--set", setting)))
        summary: Json = json.loads((Path(folder) / "summary.json").read_text())
        return summary


def methods(_: argparse.Namespace) -> None:
    """each method's RMSE over that of best, in scenarios/methods.yaml and on the ozone history"""
    def rmse(result: Json) -> float:
        return float(float(result.get("over_draws", result)["expected_error"]) ** 0.5)

    results = run_shipped("methods.yaml")["results"]
    best = {result["budget"]: rmse(result) for result in results if result["method"] == "best"}
    names = list(dict.fromkeys(result["method"] for result in results))
    ozone = {result["method"]: result["cross_validated"]["rmse"]
             for result in run_shipped("ozone.yaml", "design.budget=12", f"design.methods={names}")["results"]}
    show("method", *(f"{budget} sites" for budget in best), "ozone, unseen", "design (s)")
    for name in names:
        alone = run_shipped("methods.yaml", f"design.methods=[{name}]", "design.budget=60", "design.certify=false",
                            "design.draws=0")
        show(name, *(rmse(result) / best[result["budget"]] for result in results if result["method"] == name),
             ozone[name] / ozone["best"], alone["timings"]["design"])


def alignment(options: argparse.Namespace) -> None:
    """disc alignment of a tenth of the nodes, against 50 eigenvectors and against a tenth of the size"""
    def aligned(nodes: int) -> Json:
        return quickest_run({"graph": generated(nodes), "design": {"budget": nodes // 10, "methods": ["disc_alignment"]}}, 2, 3)

    whole, tenth = aligned(options.nodes), aligned(options.nodes // 10)
    spectrum = quickest_run(workload(generated(options.nodes)), 2, 2)["timings"]["spectrum"]
    show(f"{options.nodes} nodes on 2 ranks", "seconds", "against", "ratio")
    for what, seconds, small in (("the design", whole["timings"]["design"], tenth["timings"]["design"]),
                                 ("the whole run", whole["wall"], tenth["wall"])):
        show(f"{what}, against the eigenvectors", seconds, spectrum, seconds / spectrum)
        show(f"{what}, against a tenth of the nodes", seconds, small, seconds / small)
