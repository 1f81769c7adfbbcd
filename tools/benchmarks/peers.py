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


if __name__ == "__main__":
    peers = {"slepc": slepc, "eigsh": eigsh, "rowsums": rowsums, "read_csv": read_csv, "svd": svd, "pysensors": pysensors}
    result = peers[sys.argv[1]](Path(sys.argv[2]), int(sys.argv[3]))
    result["memory"] = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps(result))
