"""The CSV tables that vantage writes, as DataFrames."""

import io
import re
from typing import Any

import pandas as pd

_TEXT_COLUMNS: tuple[str, ...] = (
    "node",
    "name",
    "parent",
    "substitute",
    "substitute_name",
    "station",
    "time",
    "reason",
    "variable",
    "table",
)
_TEXT_COLUMNS += ("method", "from", "to")
_WHOLE_COLUMNS = ("case", "order", "readings", "rank", "folds", "replicate", "replicates", "seed")
_FORMULA_GUARD = re.compile(r"^'(?='*[-=+@\t\r])")


def _typed(column: str, cells: "pd.Series[Any]") -> "pd.Series[Any]":
    """Some releases of pandas do not read numbers back exactly, and Python does."""
    if column in _TEXT_COLUMNS:
        return cells.str.replace(_FORMULA_GUARD, "", regex=True)
    if cells.isin(["true", "false"]).all():
        return cells == "true"
    try:
        numbers = cells.astype(object).astype(float)
    except ValueError:
        return cells  # the values of a swept key
    return numbers.astype(int) if column in _WHOLE_COLUMNS and numbers.notna().all() else numbers


def result_table(content: bytes) -> pd.DataFrame:
    frame = pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False, na_values=[""])
    return pd.DataFrame({column: _typed(column, frame[column]) for column in frame.columns})
