"""Where to put sensors, and how wrong the rebuilt field will be.

>>> study = vantage.place(points="stations.csv", history=frame, budget=12)
>>> study.sites
>>> study.reconstruct(readings)
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._estimates import Estimates
    from ._filling import fill
    from ._methods import Problem
    from ._placer import SensorPlacer
    from ._running import example_history, load, place, run
    from ._study import Study

__all__ = [
    "Estimates",
    "InputError",
    "Problem",
    "SensorPlacer",
    "Study",
    "StudyWarning",
    "example_history",
    "fill",
    "load",
    "place",
    "run",
]


class InputError(ValueError):
    """The input is wrong. The message is the one with which the command ends."""


class StudyWarning(UserWarning):
    """What the command prints as a warning."""


# The rest loads on first use, so that the `vantage` command does not wait for pandas, nor a study for scikit-learn.
_HOMES = {"Estimates": "_estimates", "fill": "_filling", "Problem": "_methods", "SensorPlacer": "_placer", "Study": "_study"}
_HOMES |= dict.fromkeys(("example_history", "load", "place", "run"), "_running")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return importlib.import_module("._native", __name__).version
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return __all__
