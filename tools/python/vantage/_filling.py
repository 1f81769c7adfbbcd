"""The command fill."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, overload

import pandas as pd

from ._arguments import Settings, refuse_unknown_keywords, takes_keywords
from ._calls import call
from ._estimates import Estimates, Frames, wanted
from ._keywords import FillKeywords, Source
from ._nodes import fill_arguments

if TYPE_CHECKING:
    from typing_extensions import Unpack

Tables = Source | Iterable[Source]


@overload
def fill(
    readings: Tables,
    points: Source | None = None,
    history: Tables | None = None,
    *,
    full: Literal[False] = False,
    set: Settings | None = None,
    quiet: bool = True,
    **flags: "Unpack[FillKeywords]",
) -> pd.DataFrame: ...
@overload
def fill(
    readings: Tables,
    points: Source | None = None,
    history: Tables | None = None,
    *,
    full: bool = False,
    level: float | None = None,
    threshold: float | None = None,
    set: Settings | None = None,
    quiet: bool = True,
    **flags: "Unpack[FillKeywords]",
) -> Estimates: ...
@takes_keywords("fill", FillKeywords)
def fill(
    readings: Tables,
    points: Source | None = None,
    history: Tables | None = None,
    *,
    full: bool = False,
    level: float | None = None,
    threshold: float | None = None,
    set: Settings | None = None,
    quiet: bool = True,
    **flags: "Unpack[FillKeywords]",
) -> pd.DataFrame | Estimates:
    """Fills the gaps in a table from the readings around them in space and time, as `vantage fill` does.

    Args:
        readings: A path, a DataFrame or an xarray object, or a list of them; or an array of times by stations.
        points: The stations' coordinates, as for `place`. They help most with short records.
        history: Other readings to learn from. By default the model is learned from the table itself.
        full: Give `Estimates`, with intervals, the cross-validated error and what was set aside.
        level: The chance that an interval holds the true value; 0.95 by default. It implies `full`.
        threshold: Also give the chances that the true values are above it. It implies `full`.
        set: Any keys of a scenario.
        quiet: False shows on standard error what the command does, with its progress.

    Returns:
        The complete table, with a row for each time and a column for each station; for several variables, a long table.

    Raises:
        InputError: Where the command ends with status 2.
    """
    refuse_unknown_keywords(fill, flags)
    arguments, paths = fill_arguments(readings, {"points": points, "history": history, **flags}, set)
    full = full or level is not None or threshold is not None
    request = wanted(False, full, level, threshold)
    found = call(lambda native: native.fill(arguments.request(), [*map(os.fsencode, paths)], request), quiet=quiet)
    frames = Frames(found, readings, found["ids"]).labelled_as(readings)
    return frames.all() if full else frames.statistic(0)
