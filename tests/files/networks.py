"""Small radio networks, and their runs."""

import json
from pathlib import Path

from running import Run, rows_of, write_rows

CLEAR = {"shadowing_db": 0}


class Simulated(Run):
    """Mote 0 is the sink. The sensors are given, and by default are all the others."""

    def __init__(self, places, network, sensors=None, trials=200, rounds=1, ranks=1, status=0, **more):
        write_rows("motes.csv", [("id", "x", "y"), *((k, x, y) for k, (x, y) in enumerate(places))])
        Path("run.yaml").write_text(json.dumps({
            "graph": {"points": "motes.csv"}, "signal": {"band": 1}, "noise": {"variance": 0.1},
            "design": {"given": sensors or list(range(1, len(places))), "methods": ["given"]},
            "simulation": {"trials": trials, "rounds": rounds}, "network": {"sinks": [0], **network}, **more}, indent=1))
        super().__init__("run run.yaml --out out --quiet", ranks, status)
        if status != 0:
            (self.error,) = [line for line in self.err.splitlines() if line not in self.warnings]
            return
        self.summary = json.loads(Path("out/summary.json").read_text())
        self.results = self.summary["results"]
        self.network = self.results[0]["network"]
        self.motes = rows_of("out/motes.csv")


def line(motes, metres):
    return [(metres * k, 0) for k in range(motes)]


def link_table(*links):
    write_rows("links.csv", [("from", "to", "delivery"), *links])
    return "links.csv"


def numbers_in(value):
    """Those of a result, but for its times."""
    if isinstance(value, dict):
        return numbers_in([part for key, part in value.items() if key != "seconds"])
    if isinstance(value, list):
        return [number for part in value for number in numbers_in(part)]
    return [value] if isinstance(value, float) else []
