"""The user's own methods and graphs."""

import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pygsp import graphs

import vantage

SCENARIO = {
    "graph": {"generate": {"nodes": 50}},
    "signal": {"band": 5, "variance": [5, 4, 3, 2, 1]},
    "noise": {"variance": 0.1},
    "design": {"budget": 7, "methods": ["coherence", "bayes_greedy"]},
}


def covariance_after(problem, readings):
    return np.linalg.inv(np.diag(1 / problem.prior) + problem.basis.T * (readings / problem.noise) @ problem.basis)


def greedy(problem):
    readings = np.zeros(len(problem.ids))
    for _ in range(problem.budget):
        readings[np.argmin([np.trace(covariance_after(problem, readings + one)) for one in np.eye(len(readings))])] += 1
    return np.repeat(np.arange(len(readings)), readings.astype(int))


def test_own_methods_equal_their_built_in_twins_in_every_replicate():
    methods = {"my coherence": lambda problem: (problem.basis**2).sum(axis=1), "my greedy": greedy}
    study = vantage.run({**SCENARIO, "replicates": 3}, methods=methods)
    errors = study.results.pivot(index="replicate", columns="method", values="error")
    assert errors["my greedy"].tolist() == pytest.approx(errors["bayes_greedy"].tolist())
    assert errors["my coherence"].tolist() == pytest.approx(errors["coherence"].tolist())
    assert study.means.set_index("method")["error"].to_dict() == pytest.approx(errors.mean().to_dict())


def test_the_problem_and_the_posterior_are_numpys():
    seen = []
    study = vantage.run(SCENARIO, methods={"first": lambda problem: seen.append(problem) or problem.ids[:7]})
    (problem,) = seen
    weights = problem.adjacency.toarray()
    values, vectors = np.linalg.eigh(np.diag(weights.sum(axis=1)) - weights)
    assert problem.eigenvalues == pytest.approx(values[:5], abs=1e-12) == study.eigenvalues
    assert np.abs(problem.basis) == pytest.approx(np.abs(vectors[:, :5]), abs=1e-9) == np.abs(study.basis.to_numpy())
    covariance = covariance_after(problem, np.arange(50) < 7)
    posterior = study.posterior(3)
    assert posterior.covariance == pytest.approx(covariance)
    assert posterior.variance.to_numpy() == pytest.approx(np.diag(problem.basis @ covariance @ problem.basis.T))
    assert study.results["error"].iloc[2] == pytest.approx(np.trace(covariance))


def test_an_own_method_goes_through_trials_the_network_and_the_report(tmp_path):
    scenario = {**SCENARIO, "network": {"sinks": [1], "radio": {"metres_per_unit": 100}}}
    study = vantage.run(scenario, methods={"<mine>": greedy}, out="out")
    result = study.summary["results"][2]
    assert result["method"] == "<mine>" and result["simulated"]["trials"] > 0 and result["network"]["delivered_share"] > 0
    page = (tmp_path / "out/report.html").read_text()
    assert "\\u003cmine>" in page and "<mine>" not in page


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        (lambda _: 1 / 0, "raised ZeroDivisionError"),
        (lambda _: range(8), "budget"),
        (lambda _: [50], "indices, from 0 to 49"),
        (lambda _: np.full(50, -1.0), "share"),
        (lambda _: np.bincount(range(7), minlength=50), "a count for each node"),
        (lambda _: None, "return a list of nodes"),
    ],
)
def test_a_faulty_method_is_named(method, cause):
    with pytest.raises(vantage.InputError, match=f"mine.*{cause}"):
        vantage.run(SCENARIO, methods={"mine": method})


@pytest.mark.parametrize("shares", [{3: 1}, {"4": 1}, pd.Series(np.eye(50)[3]).sort_values(), pd.Series({"4": 1.0})])
def test_shares_go_by_their_labels(shares):
    sites = vantage.run(SCENARIO, methods={"mine": lambda _: shares}).sites
    assert sites[sites["case"] == 3][["node", "readings"]].to_numpy().tolist() == [["4", 7]]
    with pytest.raises(vantage.InputError, match="can take 1 of the 7"):
        vantage.run(SCENARIO, set={"design.repeats": False}, methods={"mine": lambda _: shares})


def test_a_saved_scenario_needs_its_methods_again():
    study = vantage.run(SCENARIO, methods={"mine": greedy}, out="out")
    assert vantage.run("out/scenario.yaml", methods={"mine": greedy}).results.equals(study.results)
    with pytest.raises(vantage.InputError, match="mine"):
        vantage.run("out/scenario.yaml")


def test_a_saved_graph_with_words_before_numbers_runs_again():
    study = vantage.place(edges=nx.path_graph(["hub", "x", *range(1, 7)]), budget=3, set={"signal.band": 4}, out="out")
    assert vantage.run("out/scenario.yaml").basis.equals(study.basis)


def test_pygsp_chooses_the_laplacian():
    graph = graphs.Graph(nx.to_numpy_array(nx.karate_club_graph()), lap_type="normalized")
    study = vantage.place(edges=graph, budget=4, set={"signal.band": 4})
    assert study.eigenvalues == pytest.approx(np.linalg.eigvalsh(graph.L.toarray())[:4], abs=1e-10)


@pytest.mark.parametrize("ranks", [1, 2, 3])
@pytest.mark.parametrize("replicates", [1, 4])
def test_under_mpirun_all_ranks_get_the_results_or_the_error(ranks, replicates):
    code = f"""
import numpy, vantage
from mpi4py import MPI
scenario = {{**{SCENARIO}, "replicates": {replicates}, "seed": 1}}
methods = {{"mine": lambda problem: numpy.argsort(problem.basis[:, 1] ** 2)[-7:]}}
shared, alone = (vantage.run(scenario, methods=methods, comm=comm).results for comm in (MPI.COMM_WORLD, MPI.COMM_SELF))
assert numpy.allclose(shared["error"], alone["error"]) and len(shared) == 3 * {replicates}
try:
    vantage.run(scenario, methods={{"mine": lambda problem: [1 // (problem.seed - {replicates}) * 0] * 7}}, comm=MPI.COMM_WORLD)
except vantage.InputError as error:
    assert "ZeroDivisionError" in str(error)
else:
    raise SystemExit("no error")
"""
    command = ["mpirun", "-n", str(ranks), sys.executable, "-c", code]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("kind", ["networkx", "scipy", "pygsp"])
def test_a_graph_object_keeps_its_weights_and_order(kind):
    graph = nx.karate_club_graph()
    matrix = nx.to_scipy_sparse_array(graph)
    given = {"networkx": graph, "scipy": matrix, "pygsp": graphs.Graph(matrix.toarray())}[kind]
    study = vantage.place(edges=given, budget=4, set={"signal.band": 4})
    values, vectors = np.linalg.eigh(nx.laplacian_matrix(graph).toarray())
    assert study.eigenvalues == pytest.approx(values[:4], abs=1e-10)
    assert study.basis.index.tolist() == [str(node) for node in graph]
    assert np.abs(study.basis.to_numpy()) == pytest.approx(np.abs(vectors[:, :4]), abs=1e-9)


def test_a_laplacian_is_not_taken_for_weights():
    with pytest.raises(vantage.InputError, match="not the Laplacian"):
        vantage.place(edges=nx.laplacian_matrix(nx.path_graph(9)), budget=2)
