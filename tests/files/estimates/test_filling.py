"""vantage fill, against the best estimate under the model that made the data."""

import re
from pathlib import Path

import numpy as np
import pytest

from running import ALL_RANKS, Run, rows_of, write_rows
from stations import Stations, distances, numbers_of


class Drifting(Stations):
    """A field with memory, and at each station a slow drift of its own."""

    def __init__(self, count=12, rows=600):
        super().__init__(count=count, rows=rows, memory=0.7)
        drift = self.draw.normal(0, 0.5, (rows, count))
        for t in range(1, rows):
            drift[t] = 0.98 * drift[t - 1] + np.sqrt(1 - 0.98**2) * drift[t]
        self.values += drift
        self.hidden = np.repeat(self.draw.random((rows // 6, count)) < 0.2, 6, axis=0)
        self.hidden[40:42] = True
        self.gappy = np.where(self.hidden, np.nan, self.values)

    def best(self, rows):
        """Of the hidden values in the first rows."""
        lags, count = np.abs(np.subtract.outer(*[np.arange(rows)] * 2)), len(self.ids)
        joint = np.kron(0.7**lags, np.exp(-distances(self.places)) + 0.02 * np.eye(count))
        joint += np.kron(0.98**lags, 0.25 * np.eye(count))
        hidden = self.hidden[:rows].ravel()
        seen = self.values[:rows].ravel()[~hidden] - 10
        return 10 + joint[hidden][:, ~hidden] @ np.linalg.solve(joint[~hidden][:, ~hidden], seen)


def rms(errors):
    return np.sqrt(np.mean(errors**2))


def test_gaps_are_filled_nearly_as_well_as_the_true_model_would():
    field = Drifting()
    field.write(field.gappy)
    run = Run("fill history.csv --points points.csv --out out.csv --lower lower.csv --upper upper.csv --sd sd.csv")
    filled, lower, upper, hidden = *map(numbers_of, ("out.csv", "lower.csv", "upper.csv")), field.hidden
    assert run.warnings == [] and f"Filled {hidden.sum()} gaps in 600 rows of 12 stations" in run.out
    for table in (filled, lower, upper):
        assert np.array_equal(table[~hidden], field.values[~hidden])
    errors, first = filled - field.values, hidden[:200]
    assert rms(errors[:200][first]) < 1.08 * rms(field.best(200) - field.values[:200][first])
    assert 0.92 < ((lower <= field.values) & (field.values <= upper))[hidden].mean() < 0.98
    assert upper - lower == pytest.approx(2 * 1.959964 * numbers_of("sd.csv"), abs=1e-5)
    assert float(re.search(r"RMSE ([\d.]+)", run.out)[1]) == pytest.approx(rms(errors[hidden]), rel=0.25)


@pytest.mark.parametrize("count", [12, 330])
def test_any_number_of_ranks_fills_alike_and_uses_a_stations_own_memory(count):
    field = Drifting(count, 120)
    field.write(field.gappy)
    for ranks in (1, 2, 3):
        Run(f"fill history.csv --points points.csv --out {ranks}.csv", ranks)
        assert numbers_of(f"{ranks}.csv") == pytest.approx(numbers_of("1.csv"), abs=1e-5)
    Run("fill history.csv --points points.csv --out static.csv --set signal.persistence=0")
    assert rms(numbers_of("1.csv") - field.values) < 0.9 * rms(numbers_of("static.csv") - field.values)


def test_the_table_keeps_its_rows_and_columns_whatever_the_history_and_the_points_have():
    field = Drifting(rows=240)
    field.write(field.values[:180])
    times, columns = list(range(239, 179, -1)), [7, 2, 9, 0]
    field.write(field.gappy[times], times, columns, "later.csv")
    Run("fill later.csv --history history.csv --points points.csv --out out.csv")
    rows = rows_of("out.csv")
    assert list(rows[0]) == ["time", "s07", "s02", "s09", "s00"] and [int(row["time"]) for row in rows] == times
    field.write(field.gappy[180:], range(180, 240), sorted(columns), "sorted.csv")
    Run("fill sorted.csv --history history.csv --points points.csv --out twin.csv")
    assert numbers_of("out.csv")[::-1][:, np.argsort(columns)] == pytest.approx(numbers_of("twin.csv"))


def test_a_fill_code_is_a_gap_and_is_listed():
    field = Drifting(rows=120)
    field.write(np.where(field.hidden, -999, field.values))
    Run("fill history.csv --out out.csv --screened screened.csv")
    assert np.abs(numbers_of("out.csv") - field.values).max() < 5
    assert {(row["station"], int(row["time"])) for row in rows_of("screened.csv")} == {
        (field.ids[i], t) for t, i in zip(*np.nonzero(field.hidden))}


@pytest.mark.parametrize("rows, count", [(3, 2), (40, 1), (9, 5)])
def test_a_tiny_table_is_filled_within_its_range(rows, count):
    field = Stations(count=count, rows=rows + 1, memory=0.9)
    gappy = field.values.copy()
    gappy[1, 0] = np.nan
    field.write(gappy)
    Run("fill history.csv --points points.csv --out out.csv")
    assert field.values.min() - 1 < numbers_of("out.csv")[1, 0] < field.values.max() + 1


@ALL_RANKS
@pytest.mark.parametrize("words, cause", [
    ("", "--out is required"), ("--out history.csv", "would be overwritten"),
    ("--out points.csv --points points.csv", "an input"),
    ("--out a.csv --lower a.csv", "--out and --lower name the same file"), ("--out a.csv --level 95", "between 0 and 1"),
    ("--out a.csv --threshold 3", "go together"), ("--out a.csv --transform log", "not negative")])
def test_a_bad_request_is_refused_and_writes_nothing(words, cause, ranks):
    field = Stations(count=5, rows=20)
    field.write(field.values - 10)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    run = Run(f"fill history.csv --quiet {words}", ranks, 2)
    assert run.err.count(cause) == 1 and {path: path.read_bytes() for path in Path().iterdir()} == before


def test_several_variables_are_filled_in_a_long_table():
    field = Drifting(count=6, rows=120)
    write_rows("long.csv", [["time", "station", "a", "b"], *(
        [t, field.ids[i], "" if field.hidden[t, i] else value, 2 * value + field.draw.normal(0, 0.3)]
        for (t, i), value in np.ndenumerate(field.values))])
    run = Run("fill long.csv --variables a,b --out out.csv")
    filled = np.array([float(row["a"]) for row in rows_of("out.csv")]).reshape(field.values.shape)
    assert run.out.count("Cross-validated") == 2 and np.array_equal(filled[~field.hidden], field.values[~field.hidden])
    assert rms((filled - field.values)[field.hidden]) < 0.7 * field.values.std()


def test_slowly_wandering_levels_raise_no_alarm_and_get_honest_intervals():
    field = Stations(count=8, rows=1000)
    values = np.cumsum(field.values - 10, axis=0) + np.outer(np.arange(1000), field.draw.normal(0, 0.1, 8))
    hidden = np.repeat(field.draw.random((250, 8)) < 0.1, 4, axis=0)
    gappy = np.where(hidden, np.nan, values)
    field.write(gappy)
    Run("fill history.csv --out out.csv --lower lower.csv --upper upper.csv")
    assert 0.9 < ((numbers_of("lower.csv") <= values) & (values <= numbers_of("upper.csv")))[hidden].mean() < 0.99
    field.write(gappy[:600])
    field.write(gappy[600:], range(600, 1000), path="later.csv")
    assert Run("fill later.csv --history history.csv --out out.csv").warnings == []
    gappy[800:, 3] += 200
    field.write(gappy[600:], range(600, 1000), path="later.csv")
    assert Run("fill later.csv --history history.csv --out out.csv").warns("'s03'")


def test_a_step_gives_every_time_a_row_and_limits_leave_readings_alone():
    field = Drifting(count=5, rows=120)
    days = np.datetime64("2020-02-01") + np.arange(120)
    kept = np.setdiff1d(range(120), [28, 29, 70])
    field.write(field.values[kept], days[kept])
    Run("fill history.csv --step 1d --value-max 10 --out out.csv")
    assert [row["time"] for row in rows_of("out.csv")] == list(map(str, days))
    assert np.array_equal(numbers_of("out.csv")[kept], field.values[kept]) and numbers_of("out.csv")[70].max() <= 10


def test_a_station_that_the_model_lacks_is_not_dropped():
    field = Stations(count=5, rows=40)
    field.write(columns=range(4))
    field.write(path="later.csv")
    assert "'s04' would be lost" in Run("fill later.csv --history history.csv --out out.csv", status=2).err
