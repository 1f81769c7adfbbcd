"""A made-up network with a history, and the clean files that hold it."""

import math
import random
from datetime import datetime, timedelta

from running import Placed, write_rows

DAY = timedelta(days=1)
HOUR = timedelta(hours=1)


class Survey:
    def __init__(self, seed=1, step=DAY, start=datetime(2019, 1, 20), rows=60, stations=9):
        draw = random.Random(seed)
        self.ids = [f"{100 + 7 * k:05}" for k in range(stations)]
        self.places = {name: (round(draw.uniform(8, 10), 4), round(draw.uniform(50, 52), 4)) for name in self.ids}
        self.names = {name: f"Upper {chr(65 + k)}ö, town" for k, name in enumerate(self.ids)}
        self.step = step
        self.times = [start + k * step for k in range(rows)]
        self.values = {}
        for time in self.times:
            a, b, c = (draw.gauss(0, 2) for _ in range(3))
            for name, (lon, lat) in self.places.items():
                if draw.random() > 0.03 or time == start:
                    field = 20 + a + b * math.sin(2 * lon) + c * math.cos(2 * lat)
                    self.values[time, name] = round(field + draw.gauss(0, 0.4), 2)

    def points(self):
        return [["id", "lon", "lat"], *([name, *self.places[name]] for name in self.ids)]

    def wide(self, label=datetime.isoformat):
        return [["time", *self.ids], *([label(t), *(self.values.get((t, name)) for name in self.ids)] for t in self.times)]

    def readings(self):
        return [(time, name, value) for (time, name), value in self.values.items()]

    def twin(self):
        """Writes points.csv and twin.csv, and places on them."""
        write_rows("points.csv", self.points())
        write_rows("twin.csv", self.wide())
        twin = Placed("--points points.csv --history twin.csv")
        assert twin.warnings == []
        self.assert_read_by(twin)
        return twin

    def assert_read_by(self, run):
        values = list(self.values.values())
        variable = run.variable
        assert [variable[key] for key in ("stations", "rows", "readings")] == [len(self.ids), len(self.times), len(values)]
        for key, expected in (("min", min(values)), ("mean", sum(values) / len(values)), ("max", max(values))):
            assert math.isclose(variable[key], expected, rel_tol=1e-6)
        assert run.read["step_seconds"] == self.step.total_seconds()
