"""Keywords as the command's flags, and their tables as files in memory."""

import difflib
import io
import json
import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from . import InputError, _native
from ._tables import frame_of, id_text, is_bare, is_labelled, matrix_of, places_of, table_text, texts_of, timeless

Source = Any
"""A path, a DataFrame, a NumPy array or an xarray object."""
Settings = Mapping[str, Any] | Iterable[str]

_PLURALS = {"columns": "column"}


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _yaml(value: object) -> str:
    def plain(item: Any) -> object:
        if isinstance(item, os.PathLike):
            return os.fspath(item)
        if hasattr(item, "tolist"):
            return item.tolist()
        if isinstance(item, Iterable):
            return list(item)
        raise InputError(f"a {type(item).__name__} is not a setting")

    return json.dumps(value, default=plain, ensure_ascii=False)


def _each(value: Any) -> list[Any]:
    return [value] if is_path(value) or not isinstance(value, Iterable) else list(value)


class Arguments:
    """A command line, and the files in memory that it names, such as <history>."""

    def __init__(self, command: str) -> None:
        self.command = command
        self.files: dict[str, bytes] = {}
        self._words = [command]
        self._positional: list[str] = []

    def words(self) -> list[bytes]:
        return [os.fsencode(word) for word in [*self._words, *(["--", *self._positional] if self._positional else [])]]

    def add(self, flag: str, value: object = None) -> None:
        self._words += [flag] if value is None else [f"{flag}={value}"] if value != "" else [flag, ""]

    def add_positional(self, *words: str) -> None:
        self._positional += words

    def add_settings(self, settings: Settings | None) -> None:
        if isinstance(settings, Mapping):
            settings = [f"{key}={_yaml(value)}" for key, value in settings.items()]
        for assignment in _each(settings or []):
            self.add("--set", assignment)

    def table(self, name: str, data: Source, readings: bool = False) -> str:
        """The path under which the command finds it."""
        if is_path(data):
            return os.fsdecode(data)
        if not is_labelled(data):
            raise InputError(f"{name}: expected a path or a DataFrame, and found a {type(data).__name__}")
        self.files[f"<{name}>"] = table_text(frame_of(data, name, readings))
        return f"<{name}>"

    def readings(self, name: str, data: Source, ids_of_columns: Callable[[int], Sequence[str]]) -> list[str]:
        """One table or several. `ids_of_columns` names so many columns of an array."""
        several = isinstance(data, list | tuple) and all(is_path(part) or is_labelled(part) for part in data)
        if several and not data:
            raise InputError(f"{name}: the list is empty")
        paths = []
        for k, part in enumerate(data if several else [data]):
            if isinstance(part, pd.Series) and part.index.nlevels == 1 and not isinstance(part.index, pd.DatetimeIndex):
                row = part.to_frame().T  # the stations' readings at one time
                part = row if isinstance(row.index, pd.DatetimeIndex) else timeless(matrix_of(row, name), texts_of(part.index))
            elif is_bare(part):
                part = timeless(matrix_of(part, name), texts_of(part.columns))
            elif not is_path(part) and not is_labelled(part):
                matrix = matrix_of(part, name)
                part = timeless(matrix, ids_of_columns(matrix.shape[1]))
            paths.append(self.table(f"{name} {k + 1}" if several else name, part, readings=True))
        return paths

    def add_flags(self, flags: Mapping[str, Any]) -> None:
        known = _native.flag_table(self.command)
        for name, value in flags.items():
            flag = "--" + _PLURALS.get(name, name).replace("_", "-")
            if flag not in known:
                near = difflib.get_close_matches(name, [other[2:].replace("-", "_") for other in known], 1, 0.7)
                hint = f"did you mean {near[0]}?" if near else "set={...} takes any key of a scenario"
                raise InputError(f"{self.command}: {name} is not a keyword; {hint}")
            if value is not None:
                self._add_flag(name, flag, *known[flag], value)

    def _add_flag(self, name: str, flag: str, key: str, kind: str, value: Any) -> None:
        if kind in ("texts", "entries", "files"):
            pairs = [f"{role}={text}" for role, text in value.items()] if isinstance(value, Mapping) else _each(value)
            for item in pairs:
                self.add(flag, item)
        elif is_path(value):
            self.add(flag, os.fsdecode(value))
        elif (kind == "nodes" or name == "targets") and not isinstance(value, pd.DataFrame):
            self._add_ids(name, key, value)
        elif kind == "text" and isinstance(value, Iterable):
            self.add(flag, self._matrix_or_table(name, value))
        else:
            self.add(flag, self.table(name, value) if kind == "nodes" else value if kind == "text" else _yaml(value))

    def _add_ids(self, name: str, key: str, value: Any) -> None:
        ids = _each(value)
        if any(isinstance(item, bool | np.bool_) for item in ids):
            raise InputError(f"{name}: expected ids, and found a mask; give the ids that it selects")
        counts = [item for item in ids if isinstance(item, numbers.Number)]
        if isinstance(value, Mapping) or len(set(counts)) < len(counts):
            found = "a mapping" if isinstance(value, Mapping) else "numbers that repeat, as in a mask or weights"
            hint = "; weights go in a column of the points, which targets then names" if name == "targets" else ""
            raise InputError(f"{name}: expected ids, and found {found}{hint}")
        if ids:
            self.add_settings({key: [id_text(item) for item in ids]})

    def _matrix_or_table(self, name: str, data: Source) -> str:
        if name == "points" and (not is_labelled(data) or is_bare(data)):
            data = places_of(data, name)
        elif name == "edges" and (not is_labelled(data) or is_bare(data)):
            matrix = matrix_of(data, name)
            if matrix.shape[1] not in (2, 3):
                raise InputError(f"edges: expected rows of from, to and perhaps weight, and found shape {matrix.shape}")
            data = pd.DataFrame(matrix, columns=["from", "to", "weight"][: matrix.shape[1]])
        elif name == "covariance" and not is_labelled(data):
            np.save(content := io.BytesIO(), matrix_of(data, name))
            self.files["<covariance>"] = content.getvalue()
            return "<covariance>"
        elif name == "covariance" and isinstance(data, pd.DataFrame):
            data = data.rename_axis("id")
        return self.table(name, data)
