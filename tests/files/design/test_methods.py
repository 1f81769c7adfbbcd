"""Criterion E, the methods that work from the graph, and scenarios with no band."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest

from running import ALL_RANKS, Run, rows_of, write_rows


def write_graph(nodes=60):
    """Returns the Laplacian of a path with chords, whose nodes are named in their order."""
    random = np.random.default_rng(3)
    pairs = [(i, i + 1) for i in range(nodes - 1)] + [(i, i + int(random.integers(2, 7))) for i in range(nodes - 7)]
    weights = np.zeros((nodes, nodes))
    for i, j in pairs:
        weights[i, j] = weights[j, i] = random.uniform(0.3, 2)
    write_rows("edges.csv", [["from", "to", "weight"], *([f"n{i}", f"n{j}", weights[i, j]] for i, j in pairs)])
    return np.diag(weights.sum(1)) - weights


def run(text, ranks=1, graph="{edges: edges.csv}"):
    Path("case.yaml").write_text(f"graph: {graph}\n{text}")
    done = Run("run case.yaml --out out", ranks)
    done.summary = json.loads(Path("out/summary.json").read_text())
    done.results = done.summary["results"]
    return done


def refused(text, ranks=1):
    Path("case.yaml").write_text(f"graph: {{generate: {{nodes: 30}}}}\n{text}")
    return Run("run case.yaml --out out --quiet", ranks, 2).err


def readings(case=1, nodes=60):
    counts = np.zeros(nodes)
    for row in rows_of("out/designs.csv"):
        counts[int(row["node"][1:])] += int(row["readings"]) * (row["case"] == str(case))
    return counts


@ALL_RANKS
@pytest.mark.parametrize("variance", ["[4, 2, 1, 0.5]", "flat"])
def test_criterion_e_is_the_least_eigenvalue_and_best_finds_the_greatest(ranks, variance):
    basis = np.linalg.eigh(write_graph(14))[1][:, :4]
    prior = np.diag(np.zeros(4) if variance == "flat" else 1 / np.array(json.loads(variance)))

    def least(sites):
        return np.linalg.eigvalsh(prior + basis[list(sites)].T @ basis[list(sites)] / 0.1)[0]

    done = run(f"""
signal: {{band: 4, variance: {variance}}}
noise: {{variance: 0.1}}
design: {{budget: 5, criterion: E, repeats: false, methods: [bayes_relaxation, bayes_greedy, best]}}""", ranks)
    optimum = max(map(least, itertools.combinations(range(14), 5)))
    for result in done.results:
        assert result["objective"] == pytest.approx(least(np.flatnonzero(readings(result["case"], 14))))
        assert result["bound"] == pytest.approx(optimum, rel=2e-6)
        assert result["efficiency"] == pytest.approx(result["objective"] / result["bound"])
    assert done.results[-1]["optimal"] and done.results[-1]["objective"] == pytest.approx(optimum)


def test_criterion_e_says_when_it_cannot_tell_designs_apart():
    write_graph()
    done = run("signal: {band: 8}\ndesign: {budget: 3, criterion: E}")
    assert done.warns("criterion E is the same for every design") and done.results[0]["objective"] == pytest.approx(1)


@ALL_RANKS
def test_with_a_band_both_methods_are_scored_like_any_other(ranks):
    laplacian = write_graph()
    basis = np.linalg.eigh(laplacian)[1][:, :5]
    done = run("""
signal: {band: 5}
noise: {variance: [0.1, 1]}
design: {budget: 9, methods: [spectral_proxies, disc_alignment], proxy_order: 1, alignment: {mu: 0.1}}""", ranks)
    for result in done.results:
        counts = readings(result["case"])
        precision = np.eye(5) + basis.T @ np.diag(counts) @ basis / result["noise_variance"]
        assert result["expected_error"] == pytest.approx(np.trace(np.linalg.inv(precision)))
        if result["method"] == "spectral_proxies":
            assert result["cutoff"] == pytest.approx(np.linalg.svd(laplacian[:, counts == 0])[1][-1])
        else:
            assert 0 < result["alignment_bound"] <= np.linalg.eigvalsh(np.diag(counts) + 0.1 * laplacian)[0]
    # The scales that are written prove the bound.
    scales = np.array([float(row["scale"]) for row in rows_of("out/alignment.csv") if row["case"] == "4"])
    scaled = scales[:, None] * (np.diag(readings(4)) + 0.1 * laplacian) / scales
    assert scaled.sum(1).min() == pytest.approx(done.results[3]["alignment_bound"])


@ALL_RANKS
def test_with_no_band_designs_are_scored_by_the_smoothness_estimate(ranks):
    laplacian = write_graph()
    truth = np.cumsum(np.random.default_rng(1).normal(size=(11, 60)), axis=1)
    write_rows("later.csv", [["time", *(f"n{i}" for i in range(60))], *([t, *row] for t, row in enumerate(truth))])
    done = run("""
noise: {variance: [1, 0.25]}
design: {budget: 9, methods: [disc_alignment, spectral_proxies, uniform]}
simulation: {trials: 2000, replay: later.csv}""", ranks)
    assert "spectrum" not in done.summary and not Path("out/model").exists() and not done.warnings
    assert [result["noise_variance"] for result in done.results] == [1] * 3 + [0.25] * 3
    for result in done.results:
        counts = readings(result["case"])
        inverse = np.linalg.inv(np.diag(counts) + 0.01 * laplacian)
        assert result["expected_error"] == pytest.approx(result["noise_variance"] * np.trace(inverse))
        assert abs(result["simulated"]["error"] - result["expected_error"]) < 4 * result["simulated"]["error_stderr"]
        misses = (truth * counts @ inverse - truth)[:, counts == 0]
        assert result["replay"]["rmse_unread"] == pytest.approx(np.sqrt(np.mean(misses**2)))


@pytest.mark.parametrize("graph, design", [
    ("{generate: {nodes: 60000}}", "{budget: [1500, 40], methods: [disc_alignment]}"),
    ("{generate: {kind: grid, nodes: 900}}", "{budget: 25, methods: [disc_alignment, spectral_proxies]}")])
def test_the_ranks_do_not_change_a_design(graph, design):
    found = []
    for ranks in (1, 2, 3):
        errors = [result["expected_error"] for result in run(f"design: {design}", ranks, graph).results]
        found.append((Path("out/designs.csv").read_text(), pytest.approx(errors, rel=1e-4)))
    assert [designs for designs, _ in found] == [found[0][0]] * 3
    assert all(errors == other for _, other in found)


def test_a_budget_that_cannot_cover_the_graph_is_said():
    write_graph()
    done = run("design: {budget: 2, methods: [disc_alignment], alignment: {hops: 1}}")
    assert done.warns("cannot cover every node") and done.results[0]["alignment_bound"] == 0
    assert done.results[0]["sites"] == 2


@pytest.mark.parametrize("method", ["spectral_proxies", "disc_alignment"])
@pytest.mark.parametrize("keys, text", [
    ("budget: 3, spacing: 0.1", "design.spacing cannot be honoured"),
    ("budget: 3, cost: price", "design.cost cannot be honoured"),
    ("budget: 3, regions: {column: zone, min: 1}", "design.regions cannot be honoured"),
    ("target_rmse: 0.1", "design.target_rmse cannot be honoured"),
    ("budget: 31", "reads each node once")])
def test_what_a_method_cannot_honour_is_refused(method, keys, text):
    assert text in refused(f"signal: {{band: 4}}\ndesign: {{{keys}, methods: [{method}]}}", 2)


@pytest.mark.parametrize("text, message", [
    ("design: {budget: 3, methods: [disc_alignment, best]}", "for the method best"),
    ("design: {budget: 3, methods: [uniform]}", "signal needs band"),
    ("design: {budget: 3, methods: [disc_alignment], targets: [1]}", "design.targets as it is set needs a prior"),
    ("design: {budget: 3, methods: [disc_alignment], alignment: {mu: 0}}", "design.alignment.mu"),
    ("design: {budget: 3, methods: [spectral_proxies], proxy_order: 0}", "design.proxy_order")])
def test_a_scenario_with_no_band_refuses_what_needs_one(text, message):
    assert message in refused(text)


@pytest.mark.parametrize("mu", [1e6, 1e8, 1e14, 1e30])
def test_a_large_mu_is_simulated_rightly_or_not_at_all(mu):
    done = run(f"design: {{budget: 10, methods: [disc_alignment], alignment: {{mu: {mu}}}}}\nsimulation: {{trials: 400}}",
               graph="{generate: {nodes: 200}}")
    result = done.results[0]
    # The field is all but constant, and ten readings leave its level a variance of a tenth.
    assert result["expected_error"] == pytest.approx(20, rel=1e-3)
    if "simulated" in result:
        assert result["simulated"]["error"] == pytest.approx(20, rel=0.3)
    else:
        assert mu > 1e8 and done.warns("not simulated")


def test_criterion_e_without_a_prior_or_enough_money_is_undetermined():
    write_graph(8)
    write_rows("points.csv", [["id", "x", "y", "price"], *([f"n{i}", 200 * i, i % 3, 1 if i == 2 else 3] for i in range(8))])
    done = run("signal: {band: 3, variance: flat}\ndesign: {budget: 1, criterion: E, repeats: 2, cost: price}",
               graph="{points: points.csv, edges: edges.csv}")
    assert not done.results[0]["determined"] and done.warns("undetermined")
