"""The commands place and run, and the results that they have stored."""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

import pandas as pd

from . import InputError, _native
from ._arguments import Arguments, Settings, is_path, refuse_unknown_keywords, takes_keywords
from ._calls import call
from ._keywords import PlaceKeywords, Source
from ._methods import Method, UserMethods
from ._nodes import place_arguments
from ._study import Study

if TYPE_CHECKING:
    from typing_extensions import Unpack

Budget = float | str | Iterable[float] | None
Location = str | os.PathLike[str]


def _agreed(prepare: Callable[[], Arguments], comm: Any) -> Arguments:
    """Every rank raises if one does, or if their inputs differ: each reads its own part of what it takes for one table."""
    try:
        arguments = prepare()
    except Exception as error:
        comm.allgather((str(error), None))
        raise
    outcomes = comm.allgather((None, arguments.digest()))
    for message, _ in outcomes:
        if message is not None:
            raise InputError(message)
    if len(set(outcomes)) > 1:
        raise InputError("comm: every rank must give the same arguments and tables, and these differ")
    return arguments


def _study(prepare: Callable[[], Arguments], out: Location | None, comm: Any, quiet: bool) -> Study:
    if comm is not None and not hasattr(comm, "py2f"):
        raise InputError(f"comm: expected a communicator of mpi4py, and found a {type(comm).__name__}")
    shared = comm is not None and comm.Get_size() > 1
    arguments = _agreed(prepare, comm) if shared else prepare()
    handle = comm.py2f() if shared else None
    try:
        text, files, model = call(lambda native: native.study(arguments.request(), handle), quiet=quiet, collective=shared)
    except InputError as error:
        if not isinstance(raised := arguments.methods.raised, Exception | None) and not shared:
            raise raised from None  # as for Ctrl-C or sys.exit
        raise error from raised
    study = Study(files, text, model, arguments.sources, writes=not shared or comm.Get_rank() == 0)
    if out is not None:
        study.save(out)
    return study


@overload
def place(
    points: Source | None = None,
    history: Source | Iterable[Source] | None = None,
    budget: Budget = None,
    *,
    methods: Mapping[str, Method] | None = None,
    set: Settings | None = None,
    out: Location | None = None,
    check: Literal[False] = False,
    comm: Any = None,
    quiet: bool = True,
    **flags: "Unpack[PlaceKeywords]",
) -> Study: ...
@overload
def place(
    points: Source | None = None,
    history: Source | Iterable[Source] | None = None,
    budget: Budget = None,
    *,
    methods: Mapping[str, Method] | None = None,
    set: Settings | None = None,
    out: Location | None = None,
    check: Literal[True],
    comm: Any = None,
    quiet: bool = True,
    **flags: "Unpack[PlaceKeywords]",
) -> str: ...
@takes_keywords("place", PlaceKeywords)
def place(
    points: Source | None = None,
    history: Source | Iterable[Source] | None = None,
    budget: Budget = None,
    *,
    methods: Mapping[str, Method] | None = None,
    set: Settings | None = None,
    out: Location | None = None,
    check: bool = False,
    comm: Any = None,
    quiet: bool = True,
    **flags: "Unpack[PlaceKeywords]",
) -> Study | str:
    """Chooses which stations to keep, or where to add some, as `vantage place` does.

    Args:
        points: The stations: a path, a DataFrame, or an array with x and y in each row. By default those of the history.
        history: Past readings: a path, a DataFrame or an xarray object, or a list of them; or an array of times by stations.
        budget: How many to keep. A list gives a case for each.
        methods: Design methods of your own by name, to compare with `best`. Each takes a `Problem`.
        set: Any keys of a scenario, such as ``{"seed": 3}``.
        out: A folder to save the study in. Without it no file is written.
        check: Only read the inputs, and return the account of what was read.
        comm: A communicator of mpi4py, all of whose ranks make this same call.
        quiet: False shows on standard error what the command does, with its progress.

    Raises:
        InputError: Where the command ends with status 2.
    """

    def prepare() -> Arguments:
        refuse_unknown_keywords(place, flags)
        arguments = place_arguments({"points": points, "history": history, "budget": budget, **flags}, set)
        arguments.methods = UserMethods(methods)
        return arguments

    if not check:
        return _study(prepare, out, comm, quiet)
    arguments = prepare()
    return "\n".join(call(lambda native: native.read(arguments.request()))[1])


def run(
    scenario: Location | Mapping[str, Any],
    *,
    methods: Mapping[str, Method] | None = None,
    set: Settings | None = None,
    out: Location | None = None,
    comm: Any = None,
    quiet: bool = True,
) -> Study:
    """Runs a scenario, from its file or a dictionary of its keys, as `vantage run` does. The keywords are those of `place`."""

    def prepare() -> Arguments:
        if isinstance(scenario, Mapping):
            arguments = Arguments("run")
            arguments.add_settings(scenario)
        elif is_path(scenario) and os.fspath(scenario):
            arguments = Arguments("run", os.fsdecode(scenario))
        else:
            raise InputError(f"scenario: expected a path or a dictionary, and found {repr(scenario)[:60]}")
        arguments.methods = UserMethods(methods)
        arguments.add_settings(set)
        return arguments

    return _study(prepare, out, comm, quiet)


def load(folder: Location) -> Study:
    """Opens the results of `Study.save`, or of the command, from any release."""
    path = Path(folder)
    files: dict[str, bytes] = {}
    for name in (*_native.result_names(), "inputs"):
        if name == "inputs" and b"inputs/" not in files.get("scenario.yaml", b""):
            continue  # an earlier study's
        for file in sorted((path / name).iterdir()) if (path / name).is_dir() else [path / name]:
            if file.is_file():
                files[file.relative_to(path).as_posix()] = file.read_bytes()
    for name in ("summary.json", "designs.csv"):
        if name not in files:
            raise InputError(f"{path}: there is no {name} here; give the output folder of place or run")
    try:
        summary = json.loads(files["summary.json"])
        if summary["format"] != 1:
            raise InputError(f"{path}: the results have format {summary['format']}, and this vantage reads format 1")
        text = "\n".join(result.get("answer", f"case {result['case']}: {result['method']}") for result in summary["results"])
    except (json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError) as error:
        raise InputError(f"{path / 'summary.json'}: the file is damaged: {error!r}") from None
    model = call(lambda native: native.load(os.fsencode(path), {})) if (path / "model").is_dir() else None
    return Study(files, text, model)


def example_history() -> pd.DataFrame:
    """Daily ozone at 147 stations of the US Midwest in 1987, in long form. The data are the US EPA's, under the GPL."""
    return pd.read_csv(Path(__file__).with_name("ozone-1987.csv.gz"), dtype={"Site ID": str}, parse_dates=["Date"])
