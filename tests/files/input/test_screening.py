"""Faulty readings are set aside, and real extremes stay."""

import numpy as np
import pytest
from running import ALL_RANKS, Placed, Run, refusal, rows_of, write_rows

STATIONS, ROWS = 20, 300


def field(seed):
    """Smooth in space and persistent in time, with a standard deviation of about 1."""
    draw = np.random.default_rng(seed)
    places = draw.random((STATIONS, 2))
    factor = np.linalg.cholesky(np.exp(-np.linalg.norm(places[:, None] - places, axis=2)) + 0.01 * np.eye(STATIONS))
    values = draw.normal(size=(ROWS, STATIONS)) @ factor.T
    for t in range(1, ROWS):
        values[t] = 0.7 * values[t - 1] + 0.71 * values[t]
    return values, draw


def write(values, file="h.csv"):
    write_rows(file, [["time", *(f"s{i:02}" for i in range(STATIONS))], *([t, *row] for t, row in enumerate(values.round(2)))])
    return f"--history {file} --budget 4 --effort 0"


def screened():
    return {(int(row["time"]), int(row["station"][1:])): (float(row["value"]), row["reason"])
            for row in rows_of("out/screened.csv")}


@pytest.mark.parametrize("seed", range(6))
def test_injected_faults_are_listed_and_leave_the_error_as_it_was(seed):
    values, draw = field(seed)
    values = (30 + 4 * values).round(2)
    clean = Placed(write(values))
    assert clean.variable["screened"] == {} and screened() == {}
    a, b, c, d = draw.choice(STATIONS, 4, replace=False)
    faults = {(t, a): (-999, "code") for t in draw.choice(ROWS, 5)} | {(t, b): (0, "outage") for t in range(50, 70)}
    faults |= {(t, c): (values[100, c], "stuck") for t in range(100, 130)} | {(200, d): (75, "spike"), (250, d): (400, "spike")}
    for cell, (value, _) in faults.items():
        values[cell] = value
    run = Placed(write(values), 1 + seed % 3)
    assert screened() == faults and run.warns(f"set aside {len(faults)} readings", "screened.csv")
    assert run.variable["readings"] == ROWS * STATIONS - len(faults) and run.variable["screened"]["stuck"] == 30
    assert run.summary["results"][0]["planning_rmse"] == pytest.approx(clean.summary["results"][0]["planning_rmse"], rel=0.05)
    assert Placed(write(values) + " --screen off").variable["readings"] == ROWS * STATIONS


@ALL_RANKS
@pytest.mark.parametrize("first", [0, 8])
def test_stations_that_are_stuck_from_the_start_do_not_flatter_the_error(first, ranks):
    values = 30 + 4 * field(1)[0]
    values[:, 3:6] = np.where(np.arange(ROWS)[:, None] < first, values[:, 3:6], np.nan)
    absent = Placed(write(values))
    values[first:, 3:6] = [17.3, 31, 0]
    run = Placed(write(values), ranks)
    assert run.variable["screened"] == {"stuck": 2 * (ROWS - first), "outage": ROWS - first}
    assert not {"s03", "s04", "s05"} & {site["node"] for site in run.sites}
    assert run.summary["results"][0]["planning_rmse"] >= 0.95 * absent.summary["results"][0]["planning_rmse"]


@ALL_RANKS
def test_a_station_that_is_always_stuck_is_not_chosen_unless_it_is_kept(ranks):
    random = np.random.default_rng(3)
    values = 30 + random.normal(size=(ROWS, 3)) @ random.normal(size=(3, STATIONS))
    values[:, 7] = 31.5
    run = Placed(write(values), ranks)
    assert run.warns("'s07' (always stuck)", "not chosen") and run.summary["results"][0]["cross_validated"]["rmse"] < 0.1
    assert Placed(f"{write(values)} --screen keep_constant", ranks).variable["screened"] == {}


def fixed_boundary(values):
    return 30 + 4 * values * np.linspace(0, 1, STATIONS)


def desert(values):
    return rain(values - np.linspace(5, 0, STATIONS))


@pytest.mark.parametrize("kind", [fixed_boundary, desert])
def test_a_station_that_really_never_changes_stays(kind):
    values = kind(field(2)[0])
    assert np.ptp(values[:, 0]) == 0
    assert Placed(write(values)).variable["screened"] == {}


def episode(values):
    values[150:153, :4] += 15
    return 30 + 4 * values


def rain(values):
    return (np.maximum(values - 0.4, 0) ** 2 * 8).round(1)


def wind(values):
    knots = (8 + 4 * values).round()
    return np.where(knots < 3, 0, knots)


def flood(values):
    flows = 50 * np.exp(1.2 * values)
    flows[100:105, 3] = [900, 5000, 12000, 4000, 800]
    return flows


def snow(values):
    season = np.cos(np.arange(ROWS) / 24)[:, None] - np.linspace(0, 0.9, STATIONS)
    return np.maximum(40 * season + values, 0).round()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("make", [episode, rain, snow, lambda values: np.exp(1.2 * values) * 50,
                                  lambda values: np.minimum(90 + 9 * values, 100),
                                  lambda values: np.maximum(3 + 2 * values, 0).round(), wind, flood],
                         ids=["episode", "rain", "snow", "flows", "humidity", "counts", "wind", "flood"])
def test_real_extremes_and_runs_stay(make, seed):
    assert Placed(write(make(field(seed)[0]))).variable["screened"] == {}


def test_a_gauge_that_stays_dry_while_it_rains_all_around_is_out():
    values = rain(np.vstack([field(seed=1)[0][np.random.default_rng(k).permutation(ROWS)] for k in range(4)]))
    values[400:700, 3] = 0
    Placed(write(values))
    assert {(t, 3) for t in range(400, 700)} <= set(screened()) and len(screened()) < 340


def test_a_rain_gauge_that_repeats_one_amount_is_stuck():
    values = rain(field(1)[0])
    values[100:140, 3] = 12.4
    Placed(write(values))
    assert screened() == {(t, 3): (12.4, "stuck") for t in range(100, 140)}


def test_a_replay_loses_only_faults_that_matter():
    values = 30 + 4 * field(1)[0]
    history = write(values)
    for spike, listed in ((62, {}), (900, {(7, 1): (900, "spike")})):
        values[7, 1] = spike
        write(values, "later.csv")
        Placed(history + " --replay later.csv")
        assert screened() == listed


def test_the_historys_code_is_one_in_a_single_later_row():
    values = rain(field(1)[0])
    values[::50, 2] = 8888
    Placed(write(values))
    write(values[:1], "later.csv")
    Run("reconstruct out later.csv --out estimates.csv")
    assert float(rows_of("estimates.csv")[0]["s02"]) < values[:, 3:].max()


def test_a_code_is_set_aside_before_readings_are_averaged_and_in_later_ones():
    values = (30 + 4 * field(1)[0]).round(2)
    values[5, 2] = -9999
    write_rows("h.csv", [["time", *range(STATIONS)],
                         *([f"2021-03-{1 + t // 12:02} {t % 12:02}:00", *row] for t, row in enumerate(values))])
    values[5, 2] = np.nan
    days = np.nanmean(values.reshape(-1, 12, STATIONS), axis=1)
    assert Placed("--history h.csv --step 1d").variable["mean"] == pytest.approx(days.mean())
    Run("reconstruct out h.csv --out estimates.csv")
    assert float(rows_of("estimates.csv")[0]["2"]) == pytest.approx(days[0, 2])


@ALL_RANKS
@pytest.mark.parametrize("header, good, bad", [("quality", "valid", "invalid"), ("flag", "V", "N"), ("valid", "1", "0"),
                                               ("qc", "1", "4"),
                                               ("is_valid", "True", "False"), ("status", "ok", "Sensor error")])
def test_readings_that_the_file_flags_are_set_aside(header, good, bad, ranks):
    values = 30 + 4 * field(1)[0][:40]
    write_rows("h.csv", [["time", "site", "value", header],
                         *([t, f"s{i:02}", value, bad if (t + i) % 50 == 7 else good] for (t, i),
                           value in np.ndenumerate(values))])
    Placed("--history h.csv", ranks)
    assert screened() == {cell: (value, "flagged") for cell, value in np.ndenumerate(values) if sum(cell) % 50 == 7}
    assert Placed("--history h.csv --column quality=none", ranks).variable["readings"] == values.size


def angle(first, second):
    return (first - second + 180) % 360 - 180


@ALL_RANKS
@pytest.mark.parametrize("turning", [0, 0.05])
def test_directions_give_one_design_wherever_north_is(turning, ranks):
    values = (25 * field(2)[0] + 360 * turning * np.arange(ROWS)[:, None]).round(2)
    turned = Placed(write((values + 180) % 360, "turned.csv") + " --circular")
    run = Placed(write(values % 360) + " --circular" * (turning > 0), ranks)
    run.assert_same(turned, rel=1e-3)
    Run("reconstruct out h.csv --sites out/designs.csv --out estimates.csv")
    estimates = np.array([list(row.values())[1:] for row in rows_of("estimates.csv")], dtype=float)
    assert 0 <= estimates.min() and estimates.max() < 360
    error = np.sqrt(np.mean(angle(estimates, values) ** 2))
    assert error < 13 and error == pytest.approx(run.summary["results"][0]["planning_rmse"], rel=0.15)


def test_directions_are_averaged_as_angles_and_studied_alone():
    write_rows("h.csv", [["time", "site", "wind direction", "speed"], *(
        [f"2021-03-{day:02} {hour:02}:00", site, (day + site + swing) % 360, day % 4]
        for day in range(1, 21) for site in range(3) for hour, swing in ((6, -40), (18, 40)))])
    variable = Placed("--history h.csv --variables 'wind direction' --step 1d --budget 1").variable
    assert (variable["min"], variable["max"]) == pytest.approx((1, 22))
    assert "studied by themselves" in refusal("--history h.csv --variables 'wind direction,speed'")
