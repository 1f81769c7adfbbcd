"""Keywords as settings, and their tables as typed values under names such as <history>."""

import difflib
import hashlib
import inspect
import json
import numbers
import os
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from . import InputError, _native
from ._columns import id_text
from ._graphs import graph_tables, implied_settings, is_graph
from ._methods import UserMethods
from ._native import Syntax
from ._readings import readings_source
from ._tables import Table, as_frame, is_bare, is_labelled, matrix_of, places_of, table_of, with_index_columns
from ._xarray import CfArrays, cf_arrays

Settings = Mapping[str, Any] | Iterable[str]
Function = TypeVar("Function", bound=Callable[..., Any])


class Flag(NamedTuple):
    name: str
    key: str
    syntax: Syntax
    help: str


@cache
def flags_of(command: str) -> dict[str, Flag]:
    """By keyword."""
    flags = {name[2:].replace("-", "_"): Flag(name, *entry) for name, entry in _native.flag_table(command).items()}
    return flags | {"columns": flags["column"]}


def takes_keywords(command: str, keywords: type) -> Callable[[Function], Function]:
    """Shows a function's ``**flags`` to `inspect.signature` and `help`, as the TypedDict shows them to a type checker."""

    def describe(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [parameter for parameter in signature.parameters.values() if parameter.kind != parameter.VAR_KEYWORD]
        types = {name: kind for name, kind in keywords.__annotations__.items() if name not in signature.parameters}
        added = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=types[name]) for name in types]
        function.__signature__ = signature.replace(parameters=own + added)  # type: ignore[attr-defined]
        lines = [textwrap.fill(f"{name}: {flags_of(command)[name].help}", 120, subsequent_indent="    ") for name in types]
        function.__doc__ = inspect.cleandoc(function.__doc__ or "") + "\n\nFlags:\n" + textwrap.indent("\n".join(lines), "    ")
        return function

    return describe


def refuse_unknown_keywords(function: Callable[..., Any], given: Iterable[str]) -> None:
    known = inspect.signature(function).parameters
    for name in given:
        if name not in known:
            near = difflib.get_close_matches(name, known, 1, 0.7) if name != "seed" else []
            hint = f"did you mean {near[0]}?" if near else "set={...} takes any key of a scenario"
            raise InputError(f"{function.__name__}: {name} is not a keyword; {hint}")


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def is_several(data: object) -> bool:
    """Whether it is a list of tables, and not the rows of one array."""
    return isinstance(data, list | tuple) and all(is_path(part) or is_labelled(part) for part in data)


def _json(value: object) -> str:
    def plain(item: Any) -> object:
        if isinstance(item, os.PathLike):
            return os.fspath(item)
        if hasattr(item, "tolist"):
            return item.tolist()
        if isinstance(item, Iterable):
            return dict(item) if isinstance(item, Mapping) else list(item)
        raise InputError(f"a {type(item).__name__} is not a setting")

    return json.dumps(value, default=plain, ensure_ascii=False)


def _each(value: Any) -> list[Any]:
    return [value] if is_path(value) or not isinstance(value, Iterable) else list(value)


def _ids(name: str, value: Any) -> list[str]:
    ids = _each(value)
    if any(isinstance(item, bool | np.bool_) for item in ids):
        raise InputError(f"{name}: expected ids, and found a mask; give the ids that it selects")
    counts = [item for item in ids if isinstance(item, numbers.Number)]
    if isinstance(value, Mapping) or len(set(counts)) < len(counts):
        found = "a mapping" if isinstance(value, Mapping) else "numbers that repeat, as in a mask or weights"
        hint = "; weights go in a column of the points, which targets then names" if name == "targets" else ""
        raise InputError(f"{name}: expected ids, and found {found}{hint}")
    return [id_text(item) for item in ids]


def _source(name: str, data: Any) -> Table | CfArrays:
    """Any table but one of readings."""
    if name == "area":
        raise InputError(f"area: expected the path of a file of polygons, and found a {type(data).__name__}")
    if name == "points" and hasattr(data, "data_vars"):
        return cf_arrays(data)
    unlabelled = not is_labelled(data) or is_bare(data)
    if name == "points" and unlabelled:
        data = places_of(data, name)
    elif name == "edges" and unlabelled:
        matrix = matrix_of(data, name)
        if matrix.shape[1] not in (2, 3):
            raise InputError(f"edges: expected rows of from, to and perhaps weight, and found shape {matrix.shape}")
        data = pd.DataFrame(matrix, columns=["from", "to", "weight"][: matrix.shape[1]])
    elif name == "covariance" and not is_labelled(data):
        matrix = matrix_of(data, name)
        if matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"covariance: expected a square matrix, and found shape {matrix.shape}")
        return Table([""] * len(matrix), matrix.copy())
    elif name == "covariance":
        data = as_frame(data, name).rename_axis("id")
    if not is_labelled(data):
        raise InputError(f"{name}: expected a path or a DataFrame, and found a {type(data).__name__}")
    return table_of(with_index_columns(as_frame(data, name), name))


class Arguments:
    """The settings of one command, and the tables in memory that they name."""

    def __init__(self, command: str, scenario_file: str = "") -> None:
        self.command = command
        self.sources: dict[str, Table | CfArrays] = {}
        self.methods = UserMethods(None)
        self._keys: set[str] = set()
        self._implied: dict[str, Any] = {}  # by a graph, unless those keys are set
        self._scenario_file = scenario_file
        self._words: dict[str, list[bytes]] = {}
        self._values: dict[str, bytes] = {}
        self._overrides: list[bytes] = []

    def request(self) -> _native.Request:
        sources = {name: source.native(name) for name, source in self.sources.items()}
        file, methods = os.fsencode(self._scenario_file), self.methods.native()
        return _native.Request(self.command, file, self._words, self._values, self._overrides, sources, methods)

    def digest(self) -> bytes:
        digest = hashlib.blake2b(
            repr((self._scenario_file, self._words, self._values, self._overrides, [*self.methods.methods])).encode()
        )
        for source in self.sources.values():
            for part in source.fingerprint():
                digest.update(part)
        return digest.digest()

    def add_settings(self, settings: Settings | None) -> None:
        if isinstance(settings, Mapping):
            # A sweep comes last, since setting a key ends its sweep.
            ordered = sorted(settings.items(), key=lambda item: item[0] == "sweep")
            settings = [f"{key}={_json(self._with_tables(str(key), value))}" for key, value in ordered]
            implied, self._implied = self._implied, {}
            self._overrides += map(os.fsencode, settings)
            settings = [
                f"{key}={_json(self._with_tables(key, value))}" for key, value in implied.items() if key not in self._keys
            ]
        self._overrides += map(os.fsencode, _each(settings or []))

    def _with_tables(self, key: str, value: Any) -> Any:
        """A setting, with paths in the place of its tables and graphs."""
        self._keys.add(key)
        if isinstance(value, Mapping):
            return {name: self._with_tables(f"{key}.{name}", item) for name, item in value.items()}
        if key == "graph.edges" and is_graph(value):
            tables = graph_tables(value)
            self._implied = {"graph.points": tables.nodes, "input.edge_values": "weight", **implied_settings(value)}
            value = tables.edges
        if key in ("signal.history", "simulation.replay") and is_labelled(value):
            return self.readings(key.partition(".")[2], value, lambda count: [str(k) for k in range(count)])
        return self.table(key.rpartition(".")[2], value) if isinstance(value, pd.DataFrame) else value

    def table(self, name: str, data: Any) -> str:
        """The path under which the readers find it."""
        if is_path(data):
            return os.fsdecode(data)
        self.sources[f"<{name}>"] = _source(name, data)
        return f"<{name}>"

    def readings(self, name: str, data: Any, ids_of_columns: Callable[[int], Sequence[str]]) -> list[str]:
        """The paths of one table or several. `ids_of_columns` names so many columns of an array."""
        if is_several(data) and not data:
            raise InputError(f"{name}: the list is empty")
        parts = {f"<{name} {k + 1}>": part for k, part in enumerate(data)} if is_several(data) else {f"<{name}>": data}
        self.sources |= {path: readings_source(part, name, ids_of_columns) for path, part in parts.items() if not is_path(part)}
        return [os.fsdecode(part) if is_path(part) else path for path, part in parts.items()]

    def add_flags(self, flags: Mapping[str, Any]) -> None:
        for name, value in flags.items():
            if value is not None:
                self._add_flag(name, flags_of(self.command)[name], value)

    def _add_flag(self, name: str, flag: Flag, value: Any) -> None:
        if flag.syntax in (Syntax.texts, Syntax.entries, Syntax.files):
            self._add_words(
                flag, [f"{role}={text}" for role, text in value.items()] if isinstance(value, Mapping) else _each(value)
            )
        elif is_path(value) and flag.syntax != Syntax.toggle:
            self._add_words(flag, [value])
        elif flag.syntax == Syntax.designs and isinstance(value, Mapping):
            designs = enumerate(value.items(), 1)
            self._add_value(flag, {str(title): self._nodes(f"{name} {k}", nodes) for k, (title, nodes) in designs})
        elif flag.syntax in (Syntax.nodes, Syntax.designs) or name == "targets":
            if nodes := self._nodes(name, value):
                self._add_value(flag, nodes)
        elif flag.syntax == Syntax.text:
            self._add_words(flag, [self.table(name, value) if isinstance(value, Iterable) else value])
        else:
            self._add_value(flag, value)

    def _nodes(self, name: str, value: Any) -> str | list[str]:
        return self.table(name, value) if is_path(value) or isinstance(value, pd.DataFrame) else _ids(name, value)

    def _add_words(self, flag: Flag, words: list[Any]) -> None:
        if words:
            self._words.setdefault(flag.name, []).extend(os.fsencode(word if is_path(word) else str(word)) for word in words)

    def _add_value(self, flag: Flag, value: object) -> None:
        self._values[flag.name] = os.fsencode(_json(value))
