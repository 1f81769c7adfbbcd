"""The commands place and run, and the results that they have stored."""

import hashlib
import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, overload

import pandas as pd

from . import InputError, _native
from ._arguments import Arguments, Settings, Source, is_path
from ._calls import call
from ._nodes import place_arguments
from ._study import Study

Location = str | os.PathLike[str]


def _agreed(prepare: Callable[[], Arguments], comm: Any) -> Arguments:
    """Every rank raises if one does, or if their inputs differ: each reads its own part of what it takes for one table."""
    try:
        arguments = prepare()
    except Exception as error:
        comm.allgather((str(error), None))
        raise
    digest = hashlib.blake2b(repr(arguments.words()).encode())
    for content in arguments.files.values():
        digest.update(content)
    outcomes = comm.allgather((None, digest.digest()))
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
    text, files = call(lambda native: native.study(arguments.words(), arguments.files, handle), quiet=quiet, collective=shared)
    # With its tables beside it, the stored scenario can be run again.
    for name, content in arguments.files.items():
        path = f"inputs/{name[1:-1].replace(' ', '-')}.{'npy' if content.startswith(bytes([0x93])) else 'csv'}"
        files["scenario.yaml"] = files["scenario.yaml"].replace(name.encode(), path.encode())
        files[path] = content
    study = Study(files, text, writes=not shared or comm.Get_rank() == 0)
    if out is not None:
        study.save(out)
    return study


@overload
def place(points: Source = None, history: Source = None, budget: Any = None, *, check: Literal[True], **flags: Any) -> str: ...
@overload
def place(points: Source = None, history: Source = None, budget: Any = None, **flags: Any) -> Study: ...
def place(
    points: Source = None,
    history: Source = None,
    budget: Any = None,
    *,
    replay: Source = None,
    set: Settings | None = None,
    out: Location | None = None,
    check: bool = False,
    comm: Any = None,
    quiet: bool = True,
    **flags: Any,
) -> Study | str:
    """Chooses which stations to keep, or where to add some, as `vantage place` does.

    Args:
        points: The stations: a path, a DataFrame, or an array with x and y in each row. By default those of the history.
        history: Past readings: a path, a DataFrame or an xarray object, or a list of them; or an array of times by stations.
        budget: How many to keep. A list gives a case for each.
        replay: Later readings to score the design on.
        set: Any keys of a scenario, such as ``{"seed": 3}``.
        out: A folder to save the study in. Without it no file is written.
        check: Only read the inputs, and return the account of what was read.
        comm: A communicator of mpi4py, all of whose ranks make this same call.
        quiet: False shows on standard error what the command does, with its progress.
        **flags: Any other flag of the command, with _ for -: ``add=5``, ``grid=25``, ``target_rmse=9``, ``existing=[...]``.

    Raises:
        InputError: Where the command ends with status 2.
    """

    def prepare() -> Arguments:
        return place_arguments({"points": points, "history": history, "replay": replay, "budget": budget, **flags}, set)

    if not check:
        return _study(prepare, out, comm, quiet)
    arguments = prepare()
    arguments.add("--check")
    return "\n".join(call(lambda native: native.read(arguments.words(), arguments.files))[1])


def run(
    scenario: Location, *, set: Settings | None = None, out: Location | None = None, comm: Any = None, quiet: bool = True
) -> Study:
    """Runs a scenario file, as `vantage run` does. The keywords are those of `place`."""

    def prepare() -> Arguments:
        if not is_path(scenario):
            raise InputError(f"scenario: expected a path, and found a {type(scenario).__name__}")
        arguments = Arguments("run")
        arguments.add_settings(set)
        arguments.add_positional(os.fsdecode(scenario))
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
    if (path / "model").is_dir():
        call(lambda native: native.verify_model(os.fsencode(path)))
    return Study(files, text)


def example_history() -> pd.DataFrame:
    """Daily ozone at 147 stations of the US Midwest in 1987, in long form. The data are the US EPA's, under the GPL."""
    return pd.read_csv(Path(__file__).with_name("ozone-1987.csv.gz"), dtype={"Site ID": str}, parse_dates=["Date"])
