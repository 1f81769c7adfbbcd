"""The designs of a run as sets of ids, and the planning error of any sets."""

from pathlib import Path

from running import Placed

QUICK = "--effort 0 --set simulation.trials=0"


def first_result(run):
    return run.summary["results"][0]


def sites_of(run, case=1):
    return frozenset(site["node"] for site in run.sites if site["case"] == str(case))


def results_by_sites(run):
    return {sites_of(run, result["case"]): result for result in run.summary["results"]}


def given_flags(designs):
    """Writes a file for each design, and returns the flags that name them all."""
    for k, sites in enumerate(designs):
        Path(f"design{k}.csv").write_text("\n".join(["id", *sorted(sites), ""]))
    return " ".join(f"--given design{k}=design{k}.csv" for k in range(len(designs)))


def planning_errors(flags, designs, ranks=1):
    """Of each design, when a run is given them all."""
    distinct = list(dict.fromkeys(designs))
    run = Placed(f"{flags} {given_flags(distinct)} --budget {max(map(len, distinct))}", ranks)
    results = results_by_sites(run)
    return [results[sites]["planning_rmse"] for sites in designs]
