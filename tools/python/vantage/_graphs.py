"""Graphs of SciPy, NetworkX and PyGSP as tables. None of these packages is imported."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from . import InputError
from ._columns import id_text


class GraphTables(NamedTuple):
    nodes: pd.DataFrame  # with any coordinates; it keeps the order, and the nodes that have no edge
    edges: pd.DataFrame


def _is_sparse(data: Any) -> bool:
    return hasattr(data, "tocoo") and hasattr(data, "nnz")


def is_graph(data: Any) -> bool:
    if isinstance(data, pd.DataFrame):
        return False  # its columns pass for attributes
    return _is_sparse(data) or hasattr(data, "is_multigraph") or _is_sparse(getattr(data, "W", None))


def implied_settings(graph: Any) -> dict[str, str]:
    """What a graph says beside its nodes and edges."""
    return {"graph.laplacian": "normalized"} if getattr(graph, "lap_type", None) == "normalized" else {}


def _nodes(ids: list[str], coordinates: Any) -> pd.DataFrame:
    nodes = pd.DataFrame({"id": ids})
    if coordinates is None or np.ndim(coordinates) != 2 or np.shape(coordinates)[1] not in (2, 3):
        return nodes
    return nodes.assign(**dict(zip("xyz", np.asarray(coordinates, dtype=float).T, strict=False)))


def _of_matrix(matrix: Any, coordinates: Any, ids: Sequence[str]) -> GraphTables:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"edges: expected a square matrix of weights, and found shape {matrix.shape}")
    if ids and len(ids) != matrix.shape[0]:
        raise InputError(f"edges: the matrix has {matrix.shape[0]} rows, and there are {len(ids)} points; it needs one for each")
    names = np.array(ids or [str(k) for k in range(matrix.shape[0])], dtype=object)
    matrix = matrix.tocsr().astype(float)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    if (entries.data < 0).any():
        raise InputError("edges: the matrix has negative entries; give the weights, and not the Laplacian")
    kept = (entries.data != 0) & ((entries.row <= entries.col) | ((matrix != matrix.T).nnz > 0))
    edges = pd.DataFrame({"from": names[entries.row[kept]], "to": names[entries.col[kept]], "weight": entries.data[kept]})
    return GraphTables(_nodes(list(names), coordinates), edges)


def _of_networkx(graph: Any) -> GraphTables:
    ids = {node: str(node) if isinstance(node, tuple) else id_text(node) for node in graph}
    places = [place for _, place in graph.nodes(data="pos")]
    placed = all(np.ndim(place) == 1 for place in places) and len({len(place) for place in places}) == 1
    rows = [(ids[a], ids[b], weight) for a, b, weight in graph.edges(data="weight", default=1.0)]
    return GraphTables(
        _nodes(list(ids.values()), places if placed else None), pd.DataFrame(rows, columns=["from", "to", "weight"])
    )


def graph_tables(graph: Any, ids: Sequence[str] = ()) -> GraphTables:
    """A matrix's rows are of those ids, or else are numbered from 0."""
    if hasattr(graph, "is_multigraph"):
        return _of_networkx(graph)
    return _of_matrix(graph, None, ids) if _is_sparse(graph) else _of_matrix(graph.W, getattr(graph, "coords", None), ids)
