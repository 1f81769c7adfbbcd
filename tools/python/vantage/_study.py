"""The results of a study, in memory."""

import copy
import csv
import html
import io
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload

import numpy as np
import numpy.typing as npt
import pandas as pd

from . import InputError, _native
from ._arguments import Arguments, Settings, is_path, refuse_unknown_keywords, takes_keywords
from ._calls import call
from ._columns import id_key, id_text
from ._estimates import Estimates, Frames, wanted
from ._keywords import Nodes, ReconstructKeywords, Source
from ._results import result_table
from ._tables import Table, table_of
from ._xarray import CfArrays

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Unpack


class Posterior(NamedTuple):
    """What a design leaves unknown, when every reading arrives."""

    covariance: npt.NDArray[np.float64]  # of the coefficients of `Study.basis`
    variance: "pd.Series[float]"  # at each node


class Study:
    """What `place`, `run` and `load` give: the fitted model, and the files of the output folder. Node ids are always text."""

    def __init__(
        self,
        files: dict[str, bytes],
        text: str,
        model: _native.Model | None,
        sources: Mapping[str, Table | CfArrays] | None = None,
        writes: bool = True,
    ) -> None:
        self._files = files
        self._text = text
        self._loaded_model = model
        self._sources = dict(sources or {})
        self._writes = writes

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_loaded_model": None}

    @property
    def _model(self) -> _native.Model:
        """An unpickled study loads it from its files, once."""
        if "model/model.json" not in self._files:
            raise InputError("this study has no model: it had no prior, or output.model was false")
        if self._loaded_model is None:
            files = {f"<study>/{name}": content for name, content in self._files.items()}
            self._loaded_model = call(lambda native: native.load(b"<study>", files))
        return self._loaded_model

    def _with_noise(self, variance: float) -> "Study":
        """For estimates from readings with another noise."""
        other = copy.copy(self)
        other._loaded_model = self._model.with_noise(variance)
        return other

    def __repr__(self) -> str:
        return self._text.rstrip("\n")

    def _repr_html_(self) -> str | None:
        if "report.html" not in self._files:
            return None
        frame = 'sandbox="allow-scripts allow-downloads" style="width: 100%; height: 56rem; border: 0; background: #fff"'
        return f'<iframe title="vantage report" {frame} srcdoc="{html.escape(self.report)}"></iframe>'

    def _file(self, name: str) -> bytes:
        if name not in self._files:
            raise InputError(
                f"this study has no {name}; its tables are {', '.join(n for n in self._files if n.endswith('.csv'))}"
            )
        return self._files[name]

    def table(self, name: str) -> pd.DataFrame:
        """Any table of the results, such as "next_sites", "nodes" or "motes"."""
        return result_table(self._file(name.removesuffix(".csv") + ".csv"))

    @cached_property
    def sites(self) -> pd.DataFrame:
        """The chosen sites, with the columns of designs.csv."""
        return self.table("designs")

    @cached_property
    def results(self) -> pd.DataFrame:
        """results.csv: a row for each case in each replicate."""
        return self.table("results")

    @cached_property
    def means(self) -> pd.DataFrame:
        """means.csv: each case's means over the replicates, with their standard errors."""
        return self.table("means")

    @cached_property
    def basis(self) -> pd.DataFrame:
        """The prior's orthonormal columns, with a row for each node. A band's eigenvectors are labelled by their numbers."""
        return pd.DataFrame(self._model.factor(), index=self._ids, columns=self.summary.get("spectrum", {}).get("band"))

    @property
    def eigenvalues(self) -> npt.NDArray[np.float64]:
        """Those of the band."""
        if "spectrum" not in self.summary:
            raise InputError("this study has no eigenvalues: its prior is not on a band")
        return np.array(self.summary["spectrum"]["eigenvalues"], dtype=np.float64)

    def posterior(self, case: int | None = None) -> Posterior:
        """Of a case's design in the first replicate, under the prior and the case's noise."""
        result, first = self._result(case), self._result(1)
        changed = [key for key, value in result.get("swept", {}).items() if value != first["swept"][key]]
        if others := [key for key in changed if key.partition(".")[0] not in ("design", "noise", "network", "simulation")]:
            raise InputError(
                f"case: the study keeps the first variant's prior, and case {result['case']} has another {others[0]}"
            )
        sites = self.sites[self.sites["case"] == result["case"]]
        readings = sites.set_index("node")["readings"].reindex(self._ids, fill_value=0)
        found = self._model.posterior(readings.tolist(), result["noise_variance"])
        if found is None:
            raise InputError(f"case {result['case']} leaves the field undetermined, so it has no posterior")
        return Posterior(found[0], pd.Series(found[1], index=self._ids))

    @cached_property
    def advice(self) -> pd.DataFrame:
        """For each site, the RMSE if it were lost, how many folds chose it, and its best substitute."""
        return self.table("site_advice")

    @cached_property
    def screened(self) -> pd.DataFrame:
        """The readings that were set aside as faulty, each with its reason."""
        return self.table("screened")

    @cached_property
    def summary(self) -> dict[str, Any]:
        """summary.json."""
        return dict(json.loads(self._files["summary.json"]))

    @property
    def report(self) -> str:
        """report.html."""
        return self._file("report.html").decode()

    def _result(self, case: int | None) -> dict[str, Any]:
        """By default the one that the report opens with."""
        results: list[dict[str, Any]] = self.summary["results"]
        if case is None:
            favoured = [result for result in results if result["method"] == "best"] or results
            return favoured[len(favoured) // 2]
        if not 1 <= case <= len(results):
            raise InputError(f"case: the study has cases 1 to {len(results)}, and no case {case}")
        return results[case - 1]

    def error_curve(self, case: int | None = None) -> pd.DataFrame:
        """How many are enough: the RMSE against the number of new sites, chosen one by one, evenly spread and at random."""
        curve = self._result(case).get("error_curve")
        if curve is None:
            raise InputError("this study has no error curve: it is no placement study, or output.error_curve is false")
        parts = [pd.DataFrame({"sites": curve["sites"], **errors}) for errors in curve["variables"]]
        frame = pd.concat(parts).rename(columns={"name": "variable"}).set_index("sites")
        return frame.dropna(axis="columns", how="all")

    def plot(self, case: int | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draws the map of a case's sites with matplotlib, and returns its axes."""
        try:
            from ._plot import plot_sites
        except ModuleNotFoundError as error:
            raise ModuleNotFoundError(f"{error}; Study.plot needs it: pip install matplotlib", name=error.name) from None
        result = self._result(case)
        return plot_sites(self.table("nodes"), self.sites[self.sites["case"] == result["case"]], result.get("answer", ""), ax)

    @cached_property
    def _ids(self) -> list[str]:
        return self._model.ids()

    @cached_property
    def _history_columns(self) -> list[str] | None:
        """Every node, in the order of the history's columns, if it was one wide table in memory that has them all."""
        if isinstance(history := self._sources.get("<history>"), Table):
            header = history.header[1:] if history.wide else history.header
        else:
            header = next(
                csv.reader(io.TextIOWrapper(io.BytesIO(self._files.get("inputs/history.csv", b"\n")), "utf-8", newline=""))
            )
        known = {id_key(node): node for node in self._ids} | {node: node for node in self._ids}
        named = [node for name in header if (node := known.get(name) or known.get(id_key(name)))]
        return named if sorted(named) == sorted(self._ids) else None

    @property
    def _columns(self) -> list[str]:
        return self._history_columns or self._ids

    def _ids_of_columns(self, count: int, sites: Any) -> Sequence[str]:
        """Of an array: those of the sites, or of all nodes."""
        if sites is None and len(self.summary["results"]) == 1 and count != len(self._columns):
            sites = self.sites
        if isinstance(sites, pd.DataFrame):
            sites = sites.get("node")
        named = [] if sites is None or is_path(sites) else [id_text(site) for site in sites]
        if count == len(self._columns) != len(named):
            if self.summary.get("prior") and self._history_columns is None:
                raise InputError(
                    "readings: the history does not give the order of an array's columns; give a DataFrame, or their ids as sites"
                )
            return self._columns
        if count != len(named):
            choice = f", or for each of the {len(named)} sites" if named else ""
            raise InputError(
                f"readings: the array has {count} columns; it needs one for each of the {len(self._columns)} nodes{choice}"
            )
        return named

    @overload
    def reconstruct(
        self,
        readings: Source | Iterable[Source] | Table,
        *,
        return_std: Literal[False] = False,
        smooth: bool = False,
        sites: Nodes | None = None,
        set: Settings | None = None,
        **flags: "Unpack[ReconstructKeywords]",
    ) -> pd.DataFrame: ...
    @overload
    def reconstruct(
        self,
        readings: Source | Iterable[Source] | Table,
        *,
        return_std: Literal[True],
        smooth: bool = False,
        sites: Nodes | None = None,
        set: Settings | None = None,
        **flags: "Unpack[ReconstructKeywords]",
    ) -> tuple[pd.DataFrame, pd.DataFrame]: ...
    @overload
    def reconstruct(
        self,
        readings: Source | Iterable[Source] | Table,
        *,
        full: bool = False,
        level: float | None = None,
        threshold: float | None = None,
        smooth: bool = False,
        sites: Nodes | None = None,
        set: Settings | None = None,
        **flags: "Unpack[ReconstructKeywords]",
    ) -> Estimates: ...
    @takes_keywords("reconstruct", ReconstructKeywords)
    def reconstruct(
        self,
        readings: Source | Iterable[Source] | Table,
        *,
        return_std: bool = False,
        full: bool = False,
        level: float | None = None,
        threshold: float | None = None,
        smooth: bool = False,
        sites: Nodes | None = None,
        set: Settings | None = None,
        **flags: "Unpack[ReconstructKeywords]",
    ) -> pd.DataFrame | tuple[pd.DataFrame, pd.DataFrame] | Estimates:
        """Estimates every node from the readings of any, as `vantage reconstruct` does.

        Args:
            readings: As the history may be. An array has the columns of an array or wide DataFrame that was the history, or
                one for each of `sites`, by default the study's, in their order.
            return_std: Give the estimates and their standard deviations.
            full: Give `Estimates`, with intervals and what was set aside.
            level: The chance that an interval holds the true value; 0.95 by default. It implies `full`.
            threshold: Also give the chances that the true values are above it. It implies `full`.
            smooth: Use later rows as well as earlier ones.
            sites: Use the readings of these alone: `study.sites`, a list of ids, or a file of them.
            set: Any keys of a scenario's `input`.

        Returns:
            A row for each time and a column for each node; for several variables, a long table with a column for each.
        """
        refuse_unknown_keywords(self.reconstruct, flags)
        model, arguments = self._model, Arguments("reconstruct")
        arguments.add_settings(set)
        arguments.add_flags(flags)
        paths = [*map(os.fsencode, arguments.readings("readings", readings, lambda count: self._ids_of_columns(count, sites)))]
        listed: Any = sites
        if not (sites is None or is_path(sites) or isinstance(sites, pd.DataFrame)):
            listed = pd.DataFrame({"id": list(listed)})
        only = None if listed is None else os.fsencode(arguments.table("sites", listed))
        full = full or level is not None or threshold is not None
        request = wanted(bool(return_std), full, level, threshold)
        found = call(lambda native: native.reconstruct(model, arguments.request(), paths, only, bool(smooth), request))
        frames = Frames(found, readings, self._columns)
        if full:
            return frames.all()
        return (frames.statistic(0), frames.statistic(1)) if return_std else frames.statistic(0)

    def _input_files(self) -> dict[str, bytes]:
        """The tables that were given in memory, and the scenario with their paths."""
        files, scenario = {}, self._files["scenario.yaml"]
        for name, source in self._sources.items():
            path = f"inputs/{name[1:-1].replace(' ', '-')}{source.suffix}"
            scenario = scenario.replace(name.encode(), path.encode())
            files[path] = source.file()
        # In a file, only a list of the stations makes a header such as lat or total an id.
        histories = [source for name, source in self._sources.items() if name.startswith("<history")]
        wide = histories and all(isinstance(source, Table) and source.wide for source in histories)
        if wide and (listed := _native.with_default_points(scenario, "inputs/points.csv")) != scenario:
            scenario, files["inputs/points.csv"] = listed, table_of(pd.DataFrame({"id": self.table("nodes")["node"]})).file()
        return files | {"scenario.yaml": scenario}

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes the command's output folder, with any tables that were given in memory. Under MPI only rank 0 writes."""
        if self._writes:
            files = self._files | self._input_files() if self._sources else self._files
            call(lambda native: native.save(os.fsencode(folder), files))
