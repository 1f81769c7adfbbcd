from collections.abc import Mapping, Sequence
from typing import TypedDict, type_check_only

import numpy as np
import numpy.typing as npt

version: str

@type_check_only
class Estimates(TypedDict):
    ids: list[str]
    variables: list[str]
    time_header: str
    labels: list[str]
    days: list[float]  # since 1970; empty unless the times are dates
    estimates: npt.NDArray[np.float64]  # a row for each time, with each node's variables in turn
    deviations: npt.NDArray[np.float64]

class Call:
    """`arguments` are a command line, and `files` stand in for those of the same paths."""

    def __init__(self, quiet: bool, /) -> None: ...
    def stop(self) -> None: ...
    def warnings(self) -> list[str]: ...
    def table(self, header: Sequence[str], texts: Mapping[int, Sequence[str]], numbers: npt.NDArray[np.float64], /) -> bytes: ...
    def study(self, arguments: Sequence[bytes], files: dict[str, bytes], comm: int | None, /) -> tuple[str, dict[str, bytes]]:
        """What the command prints, and the files that it writes."""
    def read(self, arguments: Sequence[bytes], files: dict[str, bytes], /) -> tuple[list[str], list[str]]:
        """The nodes' ids, and the account of what was read."""
    def reconstruct(self, arguments: Sequence[bytes], files: dict[str, bytes], /) -> Estimates: ...
    def save(self, path: bytes, files: dict[str, bytes], /) -> None: ...
    def verify_model(self, path: bytes, /) -> None: ...

def flag_table(command: str, /) -> dict[str, tuple[str, str]]:
    """Each flag's scenario key, and its kind as in key_flags.hpp."""

def result_names() -> list[str]: ...
def map_background(places: Sequence[Sequence[float]], /) -> str: ...
