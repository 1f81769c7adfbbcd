"""Links that vary in time, in the k7 format."""

import gzip
from pathlib import Path

import pytest

from networks import Simulated, line
from running import ALL_RANKS, rows_of

HEADER = '{"start_date": "2020-01-01T00:00:00.0", "stop_date": "2020-01-01T00:00:10.0", "channels": [11, 12]}'
COLUMNS = "datetime,src,dst,channel,mean_rssi,pdr,tx_count"
# Channel 11 fails after 4 of the 10 seconds, and channel 12 never works.
ROWS = ["2020-01-01T00:00:00.0,1,0,11,-70,1.0,100", "2020-01-01T00:00:00.0,0,1,11,-70,1.0,100",
        "2020-01-01T00:00:00.0,1,0,12,,0.0,100", "2020-01-01T00:00:04.0,1,0,11,,0.0,100"]
TRACE = "\n".join([HEADER, COLUMNS, *ROWS, ""])


@ALL_RANKS
@pytest.mark.parametrize("mac", ["ideal", "csma"])
def test_each_round_has_the_delivery_of_its_time(mac, ranks):
    Path("links.k7.gz").write_bytes(gzip.compress(TRACE.encode()))
    run = Simulated(line(2, 10), {"links": "links.k7.gz", "channel": 11, "mac": mac}, trials=3, rounds=13, ranks=ranks)
    assert run.network["delivered_share"] == pytest.approx((4 + 3) / 13)
    assert float(rows_of("out/routes.csv")[1]["link_delivery"]) == pytest.approx(0.4)


@pytest.mark.parametrize("text", [TRACE, TRACE.replace(COLUMNS, COLUMNS.upper().replace("_", " "))], ids=["k7", "respelled"])
def test_with_no_channel_a_link_has_the_mean_of_them(text):
    Path("links.k7").write_text(text)
    run = Simulated(line(2, 10), {"links": "links.k7", "retries": 0}, trials=2000, rounds=10)
    assert run.network["delivered_share"] == pytest.approx(0.5 * 0.4, abs=0.01)


def test_without_its_first_line_a_trace_ends_one_step_after_its_last_row():
    Path("links.csv").write_text("\n".join([COLUMNS.title(), *ROWS]).replace(",", ";"))
    run = Simulated(line(2, 10), {"links": "links.csv", "channel": 11}, trials=1, rounds=16)
    assert run.network["delivered_share"] == 0.5


@ALL_RANKS
@pytest.mark.parametrize("old, new, said", [
    (",1.0,100", ",1.5,100", "links.k7:3: the pdr 1.5 is outside 0..1"),
    ("2020-01-01T00:00:04.0", "soon", "links.k7:6: 'soon' is not a time"),
    ("04.0,1,0", "04.0,1,7", "links.k7:6:"),
    ("04.0,1,0,11,,0.0,100", "04.0,1,0", "links.k7:6:"),
    ("04.0,1,0", "00.0,1,0", "links.k7:6: line 3 has another pdr"),
    ("-70,", "70,", "links.k7:3: the mean_rssi 70 is not"),
    (",pdr", ",share", "links.k7:2: a k7 trace needs the column pdr"),
    ("12]}", "12]", "links.k7:1:"),
    (HEADER, "Measured in January", "it must start with its line of JSON"),
    ("2020-01-01T00:00:10", "2019-01-01T00:00:10", "links.k7:1: the trace's stop_date is before"),
])
def test_a_damaged_trace_is_refused(old, new, said, ranks):
    Path("links.k7").write_text(TRACE.replace(old, new, 1))
    assert said in Simulated(line(2, 10), {"links": "links.k7"}, ranks=ranks, status=2).error


def test_a_channel_that_was_not_measured_is_refused():
    Path("links.k7").write_text(TRACE)
    assert "channels from 11 to 12" in Simulated(line(2, 10), {"links": "links.k7", "channel": 26}, status=2).error


def test_a_time_outside_the_stated_dates_is_named():
    Path("links.k7").write_text(TRACE.replace("2020-01-01T00:00:04", "2080-01-01T00:00:04"))
    assert Simulated(line(2, 10), {"links": "links.k7"}).warns("links.k7:6: this time is outside")
