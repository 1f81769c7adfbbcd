"""Later readings are tested against the model."""

import numpy as np
import pytest

from running import Placed, Run, rows_of
from stations import Stations, numbers_of

SENSORS = list(range(0, 20, 2))


@pytest.fixture
def field():
    stations = Stations(count=20, rows=900, memory=0.5)
    stations.values[:, 4] += 1.5
    Placed(f"{stations.write(stations.values[:600])} --effort 0")
    return stations


def reconstruct(field, values, flags="", status=0):
    field.write(values, range(600, 900), SENSORS, "later.csv")
    return Run(f"reconstruct out later.csv --out e.csv --screened screened.csv --quiet {flags}", status=status)


@pytest.mark.parametrize("first", [0, 150])
@pytest.mark.parametrize("fault", ["outage", "stuck", "shifted", "swapped", "erratic"])
def test_a_faulty_sensor_is_named_and_costs_no_more_than_an_absent_one(field, fault, first):
    truth = field.values[600:]
    faulty, absent = truth.copy(), truth.copy()
    other = SENSORS[np.argmax(np.linalg.norm(field.places[SENSORS] - field.places[4], axis=1))]
    bad = [4, other] if fault == "swapped" else [4]
    later = truth[first:, bad]
    faulty[first:, bad] = {"outage": 0, "stuck": 11.25, "shifted": later + 2, "swapped": later[:, ::-1],
                           "erratic": later + field.draw.normal(0, 3, later.shape)}[fault]
    absent[first:, bad] = np.nan
    assert reconstruct(field, absent).warnings == [] and rows_of("screened.csv") == []
    without = np.std(numbers_of("e.csv") - truth)
    assert reconstruct(field, faulty).warns("'s04'", fault)
    assert np.std(numbers_of("e.csv") - truth) < 1.03 * without
    listed = rows_of("screened.csv")
    assert {row["station"] for row in listed} == {field.ids[i] for i in bad}
    assert len(listed) == pytest.approx(later.size, rel=0.1)
    assert reconstruct(field, faulty, "--screen off").warnings == []
    assert np.array_equal(numbers_of("e.csv")[:, SENSORS], faulty[:, SENSORS])


@pytest.mark.parametrize("factor, offset", [(1e-3, 0), (1e3, 0), (1.8, 32), (1, 273.15), (1.609, 0)])
def test_a_file_in_another_unit_is_refused(field, factor, offset):
    assert "its units" in reconstruct(field, factor * field.values[600:] + offset, status=2).err


def test_an_episode_at_all_stations_is_no_fault(field):
    values = field.values[600:].copy()
    values[100:140] = 15 + 2 * (values[100:140] - 10)
    assert reconstruct(field, values).warnings == []


def test_fill_replaces_what_it_sets_aside(field):
    values = field.values[600:].copy()
    values[100:, 4] += 4
    field.write(values, range(600, 900), path="later.csv")
    assert Run("fill later.csv --history history.csv --points points.csv --out e.csv").warns("'s04'", "shifted")
    assert np.std(numbers_of("e.csv")[100:, 4] - field.values[700:, 4]) < 0.6
    assert np.abs(np.mean(numbers_of("e.csv")[100:, 4] - field.values[700:, 4])) < 0.2
