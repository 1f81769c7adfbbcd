"""A user's own covariance as the prior, and maximum-entropy sampling on it."""

import gzip
import itertools
import json
from pathlib import Path

import numpy as np
import pytest

from running import ALL_RANKS, ROOT, Placed, Run, refusal, rows_of, write_rows

SHARED = ROOT.parent / "shared"
IDS = [f"s{k}" for k in range(12)]


def covariance(seed=1, size=12, rank=30):
    random = np.random.default_rng(seed)
    factor = random.normal(size=(size, rank)) * random.lognormal(0, 0.4, (size, 1)) + random.normal(size=rank)
    return factor @ factor.T / rank


def write(matrix, ids=IDS, path="cov.csv", **dialect):
    write_rows(path, [["id", *ids], *([name, *row] for name, row in zip(ids, np.asarray(matrix).tolist()))], **dialect)


def chosen(placed, ids=IDS):
    return [ids.index(site["node"]) for site in placed.sites]


def entropy(matrix, sites):
    return np.linalg.slogdet(matrix[np.ix_(sites, sites)])[1]


def error(matrix, sites, noise=0):
    cross = matrix[:, sites]
    return np.trace(matrix - cross @ np.linalg.solve(cross[sites] + noise * np.eye(len(sites)), cross.T))


def sets(size, among=range(12)):
    return map(list, itertools.combinations(among, size))


@ALL_RANKS
@pytest.mark.parametrize("unit", [1e-12, 1, 1e9])
def test_the_entropy_is_the_greatest_of_all_sets_in_any_unit(ranks, unit):
    matrix = unit * covariance()
    write(matrix)
    placed = Placed("--covariance cov.csv --criterion D --budget 5", ranks)
    result = placed.summary["results"][0]
    best = max(entropy(matrix, sites) for sites in sets(5))
    assert entropy(matrix, chosen(placed)) == pytest.approx(best, abs=1e-9)
    assert result["entropy"] == pytest.approx(best, abs=1e-9)
    assert result["entropy"] <= result["entropy_bound"] < best + 1e-4
    assert result["optimal"] and not placed.warnings


@pytest.mark.parametrize("noise", [0, 0.3])
@pytest.mark.parametrize("rank", [30, 6])
def test_the_error_is_that_of_kriging(noise, rank):
    matrix = covariance(rank=rank)
    write(matrix)
    result = Placed(f"--covariance cov.csv --budget 4 --noise {noise}").summary["results"][0]
    assert result["expected_error"] == pytest.approx(min(error(matrix, sites, noise) for sites in sets(4)), rel=1e-6)
    assert "entropy" not in result


def test_every_method_has_a_true_bound_and_constraints_hold():
    matrix = covariance(2)
    write(matrix)
    Path("case.yaml").write_text("""
signal: {covariance: cov.csv}
design: {budget: 4, criterion: D, existing: [s0], forbidden: [s3, s5], repeats: false,
         methods: [uniform, bayes_greedy, bayes_relaxation, spectral_proxies, disc_alignment, best]}""")
    Run("run case.yaml --out out")
    best = max(entropy(matrix, [0, *sites]) for sites in sets(4, set(range(1, 12)) - {3, 5}))
    results = json.loads(Path("out/summary.json").read_text())["results"]
    for result in results:
        sites = [IDS.index(row["node"]) for row in rows_of("out/designs.csv") if row["case"] == str(result["case"])]
        assert result["entropy"] == pytest.approx(entropy(matrix, sites))
        assert result["entropy_bound"] == pytest.approx(best, abs=1e-4)
    assert results[-1]["entropy"] == pytest.approx(best)


def test_more_sites_than_the_rank_have_no_entropy():
    write(covariance(rank=3))
    placed = Placed("--covariance cov.csv --criterion D --budget 5")
    result = placed.summary["results"][0]
    assert result["entropy"] is None and not result["optimal"] and placed.warns("singular at the sites")


def shuffled_columns(matrix):
    order = np.random.default_rng(1).permutation(12)
    write_rows("cov", [["", *np.array(IDS)[order]], *([name, *row[order]] for name, row in zip(IDS, matrix))])


def lower_triangle(matrix):
    write([[value if j <= i else "" for j, value in enumerate(row)] for i, row in enumerate(matrix)], path="cov")


def upper_triangle(matrix):
    write([[value if j >= i else "" for j, value in enumerate(row)] for i, row in enumerate(matrix)], path="cov")


def decimal_commas(matrix):
    write([[str(value).replace(".", ",") for value in row] for row in matrix], path="cov", delimiter=";")


def packed(matrix):
    write(matrix)
    Path("cov").write_bytes(gzip.compress(Path("cov.csv").read_bytes()))


def array(change, save=np.save):
    def make(matrix):
        with open("cov", "wb") as file:
            save(file, change(matrix))
    return make


FORMS = {
    "shuffled": shuffled_columns, "lower": lower_triangle, "upper": upper_triangle, "commas": decimal_commas,
    "gzip": packed,
    "top": lambda matrix: write_rows("cov", [IDS, *matrix.tolist()]),
    "numbered": lambda matrix: write_rows("cov", [["", *range(12)], *([k, *row] for k, row in enumerate(matrix))]),
    "numbered top": lambda matrix: write_rows("cov", [range(12), *matrix.tolist()]),
    "savetxt": lambda matrix: np.savetxt("cov", matrix),
    "npy": array(np.array), "fortran": array(np.asfortranarray), "big": array(lambda m: m.astype(">f8")),
    "single": array(lambda m: m.astype("f4")), "npz": array(np.array, np.savez_compressed),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_sites(form):
    matrix = covariance()
    FORMS[form](matrix)
    placed = Placed("--covariance cov --criterion D --budget 4", 2 if form in ("top", "npy") else 1)
    assert chosen(placed, list(placed.nodes)) == max(sets(4), key=lambda sites: entropy(matrix, sites))
    assert len(placed.nodes) == 12 and not placed.warnings


@ALL_RANKS
def test_points_are_matched_by_id_and_give_the_means(ranks):
    matrix = covariance()
    write(matrix)
    kept = list(range(10, -1, -1))
    write_rows("points.csv", [["id", "x", "y", "level"], *([IDS[k], 100 * k, 70 * (k * k % 7), 5 - k] for k in kept)])
    placed = Placed("--covariance cov.csv --points points.csv --budget 3 --set signal.mean=level", ranks)
    assert placed.warns("left out", "s11")
    sites = chosen(placed)
    assert sorted(sites) == min(sets(3, range(11)), key=lambda some: error(matrix[:11, :11], some))
    means, readings = 5.0 - np.arange(11), np.array([1.0, -2, 0.5])
    write_rows("later.csv", [["time", *(IDS[k] for k in sites)], [1, *(means[sites] + readings)]])
    Run("reconstruct out later.csv --out estimates.csv")
    estimates = [float(rows_of("estimates.csv")[0][name]) for name in IDS[:11]]
    kriged = means + matrix[:11, sites] @ np.linalg.solve(matrix[np.ix_(sites, sites)], readings)
    assert estimates == pytest.approx(kriged, abs=1e-5)


def test_a_singular_matrix_that_rounding_has_bent_is_taken_with_a_warning():
    write([[f"{value:.7g}" for value in row] for row in covariance(rank=4)])
    assert Placed("--covariance cov.csv --budget 2").warns("only to the digits")


def changed(**cells):
    matrix = covariance().astype(object)
    for key, value in cells.items():
        matrix[int(key[1], 16), int(key[2], 16)] = value
    return matrix


def indefinite():
    matrix = np.eye(12)
    matrix[4:7, 4:7] = [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]
    return matrix


FAULTS = {
    "asymmetric": (lambda: write(changed(c72=0.123)), "cov.csv:9: ", "not symmetric", "'s7'", "'s2'", "line 4"),
    "negative": (lambda: write(changed(c33=-1)), "cov.csv:5: ", "not positive semidefinite", "'s3'"),
    "too correlated": (lambda: write(changed(c41=50, c14=50)), "cov.csv:6: ", "not positive semidefinite", "'s1'"),
    "indefinite": (lambda: write(indefinite()), "cov.csv:8: ", "not positive semidefinite", "'s6'", "-15.2"),
    "text": (lambda: write(changed(c52="NA")), "cov.csv:7: ", "s2"),
    "blank": (lambda: write(changed(c52="")), "cov.csv:7: ", "s2"),
    "no last row": (lambda: write(covariance()[:11]), "cov.csv:1: ", "not square", "'s11'"),
    "no last column": (lambda: write_rows("cov.csv", [["id", "a"], ["a", 1], ["b", 0]]), "cov.csv:3: ", "not square"),
    "twice": (lambda: write(covariance(), [*IDS[:11], "s2"]), "cov.csv:1: ", "'s2' comes twice"),
    "distances": (lambda: write(1 - np.eye(12)), "cov.csv:2: ", "distances"),
    "oblong": (lambda: np.savetxt("cov.csv", covariance()[:5]), "cov.csv:1: ", "not square", "5 rows"),
}


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_refused_at_its_place(fault, ranks):
    make, *texts = FAULTS[fault]
    make()
    message = refusal("--covariance cov.csv", ranks)
    assert all(text in message for text in texts), message


@pytest.mark.parametrize("values, text", [
    (np.ones((3, 4)), "not square"), (np.ones(3), "1 dimension"), (np.eye(3, dtype=complex), "type"),
    (np.diag([1, np.nan, 1]), "row 2: column 2"), (indefinite(), "row 7: "), (np.ones((0, 0)), "empty")])
def test_a_faulty_array_is_refused(values, text):
    np.save("cov.npy", values)
    assert text in refusal("--covariance cov.npy")


def test_an_array_that_is_cut_anywhere_is_refused():
    np.save("whole.npy", covariance())
    whole = Path("whole.npy").read_bytes()
    for length in (7, 11, 60, 128, len(whole) - 1):
        Path("cov.npy").write_bytes(whole[:length])
        assert "damaged" in refusal("--covariance cov.npy")


def test_a_node_without_a_covariance_is_refused():
    write(covariance())
    write_rows("points.csv", [["id", "x", "y"], ["s1", 100, 0], ["s2", 300, 200], ["hill", 400, 400]])
    assert "lacks 1 node of the graph: 'hill'" in refusal("--covariance cov.csv --points points.csv")
    np.save("cov.npy", covariance())
    assert "12 rows and no ids" in refusal("--covariance cov.npy --points points.csv")


@pytest.mark.skipif(not (SHARED / "data/max-entropy").exists(), reason="there is no ../shared/data/max-entropy")
@pytest.mark.parametrize("case", range(7))
def test_the_published_cases_reach_the_best_known_values(case):
    known = {key: float(value) for key, value in rows_of(SHARED / "reference/max-entropy.csv")[case].items()}
    matrix = SHARED / f"data/max-entropy/covariance-{known['nodes']:.0f}.csv"
    result = Placed(f"--covariance {matrix} --criterion D --budget {known['budget']:.0f}", 2).summary["results"][0]
    assert result["entropy"] > known["best_known"] - 1e-4
    assert result["entropy"] <= result["entropy_bound"] < min(known["factorization_bound"], known["linx_bound"])
    assert result["optimal"] or known["nodes"] > 63


@pytest.mark.parametrize("largest", [1e6, 1e9])
def test_variances_that_lie_far_apart_keep_their_errors(largest):
    scales = np.sqrt([largest, *np.geomspace(0.05, 2, 11)])
    matrix = covariance() * np.outer(scales, scales)
    write(matrix)
    placed = Placed("--covariance cov.csv --budget 3")
    result = placed.summary["results"][0]
    optimum = min(error(matrix, sites) for sites in sets(3))
    assert result["expected_error"] == pytest.approx(optimum, rel=1e-4) and result["bound"] <= optimum * (1 + 1e-4)
    assert not placed.warnings
    assert Placed("--covariance cov.csv --budget 3 --criterion D").warns("differ by a factor")
