"""The other tools, one to a process so that each has its own peak memory. Prints JSON."""

import json
import resource
import sys
import time
import timeit
from pathlib import Path
from typing import Any

import numpy as np

SHIFT = -1e-6  # of the largest degree: just below the spectrum, so that the factorisation exists


def load_laplacian(folder: Path) -> tuple[Any, Any, Any]:
    starts, columns, values = (np.load(folder / f"{name}.npy") for name in ("starts", "columns", "values"))
    return starts.astype(np.int32), columns.astype(np.int32), values


def slepc(folder: Path, count: int) -> dict[str, Any]:
    """Krylov-Schur with shift-invert through CHOLMOD, which runs on one rank only."""
    for library in ("petsc", "slepc"):
        sys.path += [str(path) for path in Path(f"/usr/lib/{library}dir").glob("*/*-real/lib/python3/dist-packages")]
    from petsc4py import PETSc
    from slepc4py import SLEPc

    starts, columns, values = load_laplacian(folder)
    nodes = len(starts) - 1
    order = np.lexsort((columns, np.repeat(np.arange(nodes, dtype=np.int32), np.diff(starts))))
    matrix = PETSc.Mat().createAIJ((nodes, nodes), csr=(starts, columns[order], values[order]))
    shift = SHIFT * values.max()
    del columns, values, order
    matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)
    start = time.perf_counter()
    solver = SLEPc.EPS().create()
    solver.setOperators(matrix)
    solver.setProblemType(SLEPc.EPS.ProblemType.HEP)
    solver.setDimensions(count)
    solver.setTolerances(1e-8)
    solver.setTarget(shift)
    solver.setWhichEigenpairs(SLEPc.EPS.Which.TARGET_MAGNITUDE)
    transform = solver.getST()
    transform.setType(SLEPc.ST.Type.SINVERT)
    transform.getKSP().setType("preonly")
    transform.getKSP().getPC().setType("cholesky")
    transform.getKSP().getPC().setFactorSolverType("cholmod")
    solver.solve()
    seconds = time.perf_counter() - start
    found = sorted(solver.getEigenvalue(k).real for k in range(solver.getConverged()))
    return {"seconds": seconds, "eigenvalues": found[:count]}


def eigsh(folder: Path, count: int) -> dict[str, Any]:
    """ARPACK with shift-invert through SuperLU."""
    import scipy.sparse
    import scipy.sparse.linalg

    starts, columns, values = load_laplacian(folder)
    matrix = scipy.sparse.csr_matrix((values, columns, starts)).tocsc()
    start = time.perf_counter()
    found, _ = scipy.sparse.linalg.eigsh(matrix, k=count, sigma=SHIFT * values.max(), tol=1e-8)
    return {"seconds": time.perf_counter() - start, "eigenvalues": sorted(found.tolist())}


def rowsums(path: Path, tile: int) -> dict[str, Any]:
    """The absolute row sums of a Gram matrix off its diagonal, a cache-sized tile at a time."""
    rows = np.load(path)
    products = np.empty((tile, tile))
    start = time.perf_counter()
    sums = -np.einsum("ik,ik->i", rows, rows)
    for i in range(0, len(rows), tile):
        for j in range(0, len(rows), tile):
            left, right = rows[i:i + tile], rows[j:j + tile]
            whole = len(left) == len(right) == tile
            block = np.matmul(left, right.T, out=products) if whole else left @ right.T
            sums[i:i + tile] += np.abs(block, out=block).sum(axis=1)
    return {"seconds": time.perf_counter() - start, "total": float(sums.sum())}


def read_csv(path: Path, rows: int) -> dict[str, Any]:
    """The call alone, with its defaults: neither the import nor any parsing of dates is timed."""
    import pandas

    start = time.perf_counter()
    frame = pandas.read_csv(path)
    seconds = time.perf_counter() - start
    if len(frame) != rows:
        sys.exit(f"pandas read {len(frame)} rows")
    return {"seconds": seconds}


def svd(path: Path, runs: int) -> dict[str, Any]:
    """The quickest of some thin SVDs."""
    history = np.load(path)
    return {"seconds": min(timeit.repeat(lambda: np.linalg.svd(history, full_matrices=False), number=1, repeat=runs))}


def pysensors(path: Path, budget: int) -> dict[str, Any]:
    """One fit as it comes, and a search of 8 basis sizes and 4 noise levels that is scored on the last 30% of the rows."""
    from pysensors import SSPOR
    from pysensors.basis import SVD

    history = np.load(path)
    seconds = timeit.timeit(lambda: SSPOR(n_sensors=budget).fit(history, quiet=True), number=1)
    start = time.perf_counter()
    train, test = np.split(history - history.mean(axis=0), [7 * len(history) // 10])
    errors = []
    for modes in np.geomspace(budget / 2, min(train.shape) - 1, 8).astype(int):
        model = SSPOR(basis=SVD(n_basis_modes=int(modes)), n_sensors=budget).fit(train, quiet=True)
        for noise in train.std() * np.geomspace(0.01, 1, 4):
            errors.append(np.mean((model.predict(test[:, model.selected_sensors], noise=noise) - test)**2))
    return {"seconds": seconds, "search": time.perf_counter() - start, "rmse": float(np.sqrt(min(errors)))}


def replicates(path: Path, count: int) -> dict[str, Any]:
    """A scenario of greedy designs, after any baselines, on random points. `errors` has a row for each graph."""
    from scipy.linalg import eigh
    from scipy.spatial import KDTree

    scenario = json.loads(path.read_text())
    nodes, neighbors = scenario["graph"]["generate"]["nodes"], scenario["graph"]["connect"]["neighbors"]
    band, noise = scenario["signal"]["band"], scenario["noise"]["variance"]
    errors = []
    start = time.perf_counter()
    for seed in range(count):
        random = np.random.default_rng(seed)
        points = random.uniform(size=(nodes, 2))
        distances, nearest = (found[:, 1:] for found in KDTree(points).query(points, neighbors + 1))
        reach = distances[:, -1]**2
        weights = np.zeros((nodes, nodes))
        np.put_along_axis(weights, nearest, np.exp(-distances**2 / (reach[:, None] + reach[nearest])), axis=1)
        weights = np.maximum(weights, weights.T)
        values, basis = eigh(np.diag(weights.sum(axis=1)) - weights, subset_by_index=(0, band - 1))
        prior = np.exp(-scenario["signal"]["variance"]["heat"]["time"] * values)
        shares = {"uniform": np.full(nodes, 1 / nodes), "coherence": (basis**2).mean(axis=1)}
        for budget in scenario["design"]["budget"]:
            for method in scenario["design"]["methods"][:-1]:
                orders = random.permuted(np.tile(np.arange(nodes), (200, 1)), axis=1)
                passed = np.floor(np.cumsum(budget * shares[method][orders], axis=1) + random.uniform(size=(200, 1)))
                rows = basis[np.repeat(orders.ravel(), np.diff(passed, prepend=0).astype(int).ravel()).reshape(200, -1)]
                precisions = np.diag(1 / prior) + rows.transpose(0, 2, 1) @ rows / noise
                errors.append(np.linalg.inv(precisions).trace(0, 1, 2).mean())
            covariance = np.diag(prior)
            is_open = np.ones(nodes)
            for _ in range(budget):
                cross = basis @ covariance
                variances = noise + np.einsum("ik,ik->i", cross, basis)
                best = np.argmax(is_open * np.einsum("ik,ik->i", cross, cross) / variances)
                covariance -= np.outer(cross[best], cross[best]) / variances[best]
                is_open[best] = 0
            errors.append(np.trace(covariance))
    return {"seconds": time.perf_counter() - start, "errors": np.reshape(errors, (count, -1)).tolist()}


if __name__ == "__main__":
    peers = {"slepc": slepc, "eigsh": eigsh, "rowsums": rowsums, "read_csv": read_csv, "svd": svd, "pysensors": pysensors,
             "replicates": replicates}
    result = peers[sys.argv[1]](Path(sys.argv[2]), int(sys.argv[3]))
    result["memory"] = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps(result))
