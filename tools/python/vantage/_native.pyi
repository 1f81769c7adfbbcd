import enum
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypedDict, type_check_only

import numpy as np
import numpy.typing as npt

from ._xarray import CfVariable

_Array: TypeAlias = npt.NDArray[np.float64]
_Dates: TypeAlias = tuple[_Array, _Array]  # seconds since 1970, and their offsets from UTC if they have a zone

version: str

@type_check_only
class Found(TypedDict):
    ids: list[str]
    variables: list[str]
    time_header: str
    labels: list[str]
    days: list[float]  # since 1970; empty unless the times are dates
    # The estimates, deviations, lower and upper ends, and probabilities: a row for each time, with each node's variables in turn.
    values: list[_Array]
    screened: bytes  # as CSV
    errors: list[tuple[int, float, float, float]]  # of fill, for each variable: hidden readings, MAE, RMSE and coverage

class Wanted:
    """What reconstruct or fill is to give beside the estimates."""

    def __init__(self, deviations: bool, level: float | None, threshold: float | None, /) -> None: ...

class Syntax(enum.Enum):
    """As in sim/settings/table.hpp."""

    yaml = ...
    text = ...
    toggle = ...
    names = ...
    nodes = ...
    texts = ...
    files = ...
    entries = ...
    designs = ...

class Source:
    """Typed values that the readers take in the place of a file."""

class Request:
    """A flag has `words` in its own syntax, or one of the `values` as JSON. `sources` stand in for files.

    Each of `methods` takes the fields of a Problem, and gives a number for each node, whether those are shares, and any error.
    """

    def __init__(
        self,
        command: str,
        scenario_file: bytes,
        words: Mapping[str, Sequence[bytes]],
        values: Mapping[str, bytes],
        overrides: Sequence[bytes],
        sources: dict[str, Source],
        methods: dict[str, Callable[[dict[str, Any]], tuple[_Array, bool, str]]],
        /,
    ) -> None: ...

class Model:
    """A whole fitted model."""

    def ids(self) -> list[str]: ...
    def factor(self) -> _Array: ...
    def posterior(self, readings: Sequence[int], noise: float | None, /) -> tuple[_Array, _Array] | None:
        """The coefficients' covariance and each node's variance, unless the readings leave them undetermined."""
    def with_noise(self, variance: float, /) -> Model: ...
    def covariance_parts(self) -> tuple[_Array, _Array, _Array]:
        """G, r and the noise's variances, where the first variable's covariance is G Gᵀ + diag(r)."""

class Call:
    def __init__(self, quiet: bool, /) -> None: ...
    def stop(self) -> None: ...
    def warnings(self) -> list[str]: ...
    def study(self, request: Request, comm: int | None, /) -> tuple[str, dict[str, bytes], Model | None]:
        """What the command prints, the files that it writes, and the model."""
    def read(self, request: Request, /) -> tuple[list[str], list[str]]:
        """The nodes' ids, and the account of what was read."""
    def reconstruct(
        self, model: Model, request: Request, readings: Sequence[bytes], sites: bytes | None, smooth: bool, wanted: Wanted, /
    ) -> Found: ...
    def fill(self, request: Request, readings: Sequence[bytes], wanted: Wanted, /) -> Found:
        """Without `readings` it fills the request's history."""
    def load(self, folder: bytes, files: dict[str, bytes], /) -> Model:
        """`files` stand in for those of the same paths."""
    def save(self, path: bytes, files: dict[str, bytes], /) -> None: ...

def table_source(
    name: str,
    header: Sequence[str],
    numbers: _Array,
    texts: Mapping[int, Sequence[str]],
    dates: Mapping[int, _Dates],
    wide: bool,
    /,
) -> Source:
    """`texts` and `dates` have some columns by their places in the header, and `numbers` the others."""

def cf_source(name: str, variables: Iterable[CfVariable], /) -> Source: ...
def date_texts(dates: _Dates, /) -> list[str]:
    """The labels that the readers give these dates."""

def count_dates(texts: Sequence[str], /) -> int:
    """How many are dates, and not plain numbers."""

def columns_named(headers: Sequence[str], roles: Sequence[str], /) -> list[int]:
    """The places of the headers that are documented names of one of the roles."""

def flag_table(command: str, /) -> dict[str, tuple[str, Syntax, str]]:
    """Each flag's scenario key, syntax and help."""

def with_default_points(scenario: bytes, path: str, /) -> bytes:
    """The scenario with that file of points, unless something other than the history gives it nodes."""

def result_names() -> list[str]: ...
def map_background(places: Sequence[Sequence[float]], /) -> str: ...
