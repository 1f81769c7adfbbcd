"""The user's own design methods."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from . import InputError
from ._calls import between_calls
from ._columns import id_text

Array = npt.NDArray[np.float64]
Counts = npt.NDArray[np.int64]


@dataclass(frozen=True)
class Problem:
    """What a method of your own chooses from. The field is ``basis @ c + e``, and arrays have a row for each node.

    Attributes:
        basis: Orthonormal columns: the band's eigenvectors, or the patterns of another prior.
        prior: The variances of the independent coefficients c; infinite for a flat prior.
        prior_mean: Their means.
        residual: The variance of e; 0 for a band.
        noise: The variance of one reading.
        budget: The number of new readings, or with costs the most to spend.
        criterion: "A", "D" or "E".
        eigenvalues: The band's; empty for another prior.
        ids: The nodes' ids.
        coordinates: They have no columns if the graph has none.
        edges: A row of two nodes' indices and a weight for each edge.
        cost: Of one reading.
        existing: The readings that are in place already.
        capacity: The most new readings; 0 at a forbidden node.
        targets: The weight of each node's error.
        delivery: The chance that a reading reaches a sink.
        seed: That of the replicate, for a method's own random numbers.
    """

    basis: Array
    prior: Array
    prior_mean: Array
    residual: Array
    noise: Array
    budget: int | float
    criterion: str
    eigenvalues: Array
    ids: list[str]
    coordinates: Array
    edges: Array
    cost: Array
    existing: Counts
    capacity: Counts
    targets: Array
    delivery: Array
    seed: int

    @cached_property
    def adjacency(self) -> Any:
        """The weights, as a SciPy sparse array."""
        from scipy.sparse import csr_array

        upper = csr_array((self.edges[:, 2], tuple(self.edges[:, :2].T.astype(int))), shape=(len(self.ids),) * 2)
        return upper + upper.T


Method = Callable[[Problem], Any]


def _indices(nodes: Any, ids: list[str]) -> Counts:
    """Whole numbers are indices, and anything else is an id."""
    if (given := np.asarray(nodes)).dtype.kind in "iu":
        if (outside := given[(given < 0) | (given >= len(ids))]).size:
            raise InputError(f"the node {outside[0]}; whole numbers are indices, from 0 to {len(ids) - 1}, and ids are text")
        return given.astype(np.int64)
    found = pd.Index(ids).get_indexer(pd.Index([id_text(node) for node in nodes]))
    if (found < 0).any():
        raise InputError(f"the id {nodes[int(found.argmin())]!r}, which no node has")
    return found.astype(np.int64)


def _choice(answer: Any, ids: list[str], budget: float) -> tuple[Array, bool]:
    """A number for each node, and whether those are shares."""
    if isinstance(answer, Mapping):
        answer = pd.Series(list(answer.values()), list(answer), dtype=float)
    values = np.asarray(list(answer) if isinstance(answer, set | frozenset | range) else answer)
    if values.ndim != 1:
        found = f"an array of shape {values.shape}" if values.ndim else repr(answer)[:60]
        raise InputError(f"{found}; return a list of nodes, or a share for each node")
    if values.dtype.kind in "fb" and values.size:
        if not isinstance(answer, pd.Series):
            return values.astype(np.float64), values.dtype.kind == "f"
        by_node = np.bincount(_indices(answer.index.tolist(), ids), values, len(ids))
        return by_node.astype(np.float64), values.dtype.kind == "f"
    if values.dtype.kind in "iu" and len(values) == len(ids) != budget == values.sum():
        raise InputError("a count for each node, but whole numbers are indices; return np.repeat(np.arange(len(counts)), counts)")
    return np.bincount(_indices(values.tolist(), ids), minlength=len(ids)).astype(np.float64), False


class UserMethods:
    """The functions as the study calls them. Any that fails gives a message, which then ends the study on all ranks."""

    def __init__(self, methods: Mapping[str, Method] | None) -> None:
        if methods is not None and not isinstance(methods, Mapping):
            raise InputError('methods: expected functions by name, such as {"mine": choose}; design.methods lists the others')
        self.methods = dict(methods or {})
        self.raised: BaseException | None = None
        for name, method in self.methods.items():
            if not (isinstance(name, str) and name.isprintable() and name.strip() and callable(method)):
                raise InputError(f"methods: expected a name and a function, and found {name!r} and a {type(method).__name__}")

    def native(self) -> dict[str, Callable[[dict[str, Any]], tuple[Array, bool, str]]]:
        return {name: partial(self._call, name) for name in self.methods}

    def _call(self, name: str, fields: dict[str, Any]) -> tuple[Array, bool, str]:
        fields |= {key: fields[key].astype(np.int64) for key in ("existing", "capacity")}
        if fields["budget"].is_integer():
            fields["budget"] = int(fields["budget"])
        ids = list(fields["ids"])
        try:
            with between_calls():
                answer = self.methods[name](Problem(**fields))
        except BaseException as error:
            self.raised = error
            return np.zeros(0), False, f"the method {name!r} raised {type(error).__name__}: {error}"
        try:
            return *_choice(answer, ids, fields["budget"]), ""
        except (ValueError, TypeError) as error:
            what = error if isinstance(error, InputError) else f"neither nodes nor shares: {error}"
            return np.zeros(0), False, f"the method {name!r} gave {what}"
