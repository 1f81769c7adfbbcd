"""CSMA-CA, fading and energy, against ns-3 and counts by hand."""

import json
import math
from pathlib import Path
from statistics import NormalDist

import pytest

from networks import CLEAR, Simulated, line, link_table, numbers_in
from running import ALL_RANKS, ROOT, Run, rows_of

SYMBOL = 16e-6
FRAME = 2 * (6 + 11 + 16)  # symbols
CSMA = {"mac": "csma", "radio": CLEAR}


def star(senders, radius):
    angles = [2 * math.pi * k / senders for k in range(senders)]
    return [(0, 0), *((radius * math.cos(angle), radius * math.sin(angle)) for angle in angles)]


# The table is of ns-3 3.37's lr-wpan, over 400 rounds.
@pytest.mark.parametrize("row", rows_of(ROOT / "tests/data/ns3-star.csv"), ids=lambda row: "-".join(list(row.values())[:3]))
def test_stars_agree_with_ns3(row):
    radio = {**CLEAR, "noise_floor_dbm": -106.99, "sensitivity_dbm": -106.58}
    network = Simulated(star(int(row["senders"]), float(row["radius_m"])),
                        {**CSMA, "window_seconds": float(row["window_seconds"]), "radio": radio}, trials=2000).network
    assert network["delivered_share"] == pytest.approx(float(row["delivered_share"]), abs=0.03)
    assert network["attempts_per_reading"] == pytest.approx(float(row["attempts_per_reading"]), rel=0.06)
    assert network["delivered_share"] + sum(network["lost"].values()) == pytest.approx(1)


def test_a_lone_frame_takes_the_standard_times_and_their_energy():
    run = Simulated(line(2, 10), CSMA, trials=4000)
    latency = run.network["latency_seconds"]
    assert latency["mean"] == pytest.approx((3.5 * 20 + 8 + 12 + FRAME) * SYMBOL, rel=0.02)
    assert latency["p95"] == pytest.approx((7 * 20 + 8 + 12 + FRAME) * SYMBOL, rel=0.01)
    joules = (0.05742 * FRAME + 0.062 * (8 + 12 + 12 + 22)) * SYMBOL
    assert run.network["radio_joules_per_round"] == pytest.approx(joules)
    assert float(run.motes[1]["joules_per_round"]) == pytest.approx(joules + 0.0014)
    assert run.network["lifetime_rounds"] == pytest.approx(18720 / (joules + 0.0014))


def test_a_lost_acknowledgement_costs_attempts_and_no_reading():
    network = Simulated(line(2, 10), {"mac": "csma", "links": link_table((1, 0, 1), (0, 1, 0.5))}, trials=8000).network
    assert network["delivered_share"] == 1
    assert network["attempts_per_reading"] == pytest.approx(1 + 0.5 + 0.25 + 0.125, rel=0.03)
    run = Simulated(line(2, 10), {"mac": "csma", "links": link_table((1, 0, 1))})
    assert run.network["attempts_per_reading"] == 4 and run.warns("no link back")


@ALL_RANKS
@pytest.mark.parametrize("trials, failure_rate", [(0, 0), (20, 0), (1500, 0), (1500, 0.5)])
def test_the_expected_error_is_that_of_a_round_before_any_death(trials, failure_rate, ranks):
    links = link_table((1, 0, 0.7), (0, 1, 1))
    run = Simulated(line(2, 10), {"mac": "csma", "links": links, "retries": 0, "failure_rate": failure_rate},
                    trials=trials, ranks=ranks)
    # One coefficient of variance 1, read through a row of 1 / sqrt(2) with a noise of 0.1.
    assert run.network["expected_error"] == pytest.approx(0.7 / 6 + 0.3, abs=0.035)


def test_hidden_terminals_collide_where_others_defer():
    crowd = {**CSMA, "window_seconds": 0, "retries": 0}
    lost = [Simulated(star(2, 15), {**crowd, "radio": {**CLEAR, "sensitivity_dbm": level}}, trials=4000).network["lost"]
            for level in (-99, -85)]
    # Those that hear each other lose a frame if they choose the same one of 8 slots, or send into an acknowledgement.
    assert 0.5 / 8 < lost[0]["collision"] < 0.15
    # Frames of 66 symbols overlap if their slots of 20 are within 3 of each other: 44 pairs of 64. One at least is lost.
    assert lost[1]["collision"] > 0.5 * 44 / 64 - 0.02


def test_a_full_queue_and_the_end_of_the_round_lose_readings():
    run = Simulated(line(2, 10), {**CSMA, "window_seconds": 0, "queue_packets": 3}, sensors=[1] * 10)
    assert run.network["lost"]["queue"] == pytest.approx(0.7) and float(run.motes[1]["lost"]) == pytest.approx(7)
    run = Simulated(line(2, 10), {**CSMA, "round_seconds": 0.001})
    assert run.network["lost"]["late"] == 1 and run.warns("still on their way")


@pytest.mark.parametrize("mac", ["ideal", "csma"])
def test_fading_makes_a_link_middling(mac):
    # The mean power is 2 dB above a sensitivity at which no bit is wrong.
    radio = {**CLEAR, "fading_db": 4, "sensitivity_dbm": -81}
    network = Simulated(line(2, 10), {"mac": mac, "radio": radio, "retries": 0}, trials=20000).network
    assert network["delivered_share"] == pytest.approx(NormalDist().cdf(2 / 4), abs=0.012)
    assert network["lost"]["link"] == pytest.approx(1 - network["delivered_share"])


def test_sleep_and_baseline_power_empty_a_battery_when_they_should():
    power = {"radio": CLEAR, "duty_cycle": 0.1, "idle_mw": 60, "sleep_mw": 1, "baseline_mw": 6, "round_seconds": 10}
    idle = (6 + 0.1 * 60 + 0.9 * 1) * 1e-3 * 10
    run = Simulated(line(3, 10), {**power, "battery_joules": 4.5 * idle}, sensors=[1], trials=2, rounds=8)
    assert run.network["deaths_by_battery"] == 2 and run.network["deaths_by_failure"] == 0
    assert run.network["lost"]["dead"] == 3 / 8
    assert [mote["death_round"] for mote in run.motes] == ["", "6", "6"]
    assert float(run.motes[2]["joules_per_round"]) == pytest.approx(5 / 8 * idle)
    assert "The lifetime" in run.out


def test_a_relay_has_the_load_of_all_behind_it():
    run = Simulated(line(4, 40), {"radio": CLEAR})
    assert [float(mote["load"]) for mote in run.motes] == [3, 3, 2, 1]


def contended(ranks, sets):
    Run(f"run {ROOT}/scenarios/contention.yaml --out out --quiet --set design.effort=0.02 {sets}", ranks)
    return json.loads(Path("out/summary.json").read_text())["results"]


def test_designing_for_contention_lowers_the_error():
    aware, blind = contended(1, "--set network.window_seconds=0.03 --set 'sweep={design.delivery_aware: [true, false]}'")
    assert aware["simulated"]["error"] < 0.8 * blind["simulated"]["error"]


@pytest.mark.parametrize("ranks", [2, 3])
def test_contention_and_deaths_do_not_depend_on_the_ranks(ranks):
    sets = "--set 'sweep={network.failure_rate: [0.01]}' --set 'simulation={trials: 7, rounds: 20}'"
    alone, motes = contended(1, sets), rows_of("out/motes.csv")
    assert numbers_in(contended(ranks, sets)) == pytest.approx(numbers_in(alone), rel=1e-6)
    assert [float(mote["load"]) for mote in rows_of("out/motes.csv")] == pytest.approx([float(mote["load"]) for mote in motes])


@ALL_RANKS
def test_a_window_longer_than_the_round_is_refused(ranks):
    error = Simulated(line(2, 10), {**CSMA, "window_seconds": 2}, ranks=ranks, status=2).error
    assert "run.yaml:" in error and "network.window_seconds is 2, longer than the round" in error


@pytest.mark.parametrize("joules, warned", [(0.005, True), (100, False)])
def test_a_replay_says_if_batteries_ran_flat(joules, warned):
    network = f"network={{sinks: [170010006], radio: {{metres_per_unit: 0.4}}, battery_joules: {joules}}}"
    design = "design={budget: 6, methods: [bayes_greedy]}"
    run = Run(f"run {ROOT}/scenarios/ozone.yaml --out out --set '{design}' --set '{network}'")
    assert run.warns("run flat", "the replay") == warned
