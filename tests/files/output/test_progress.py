"""What a long run shows of itself, in a log and on a terminal."""

import os
import pty
import re
import signal
import subprocess

import pytest

from running import ALL_RANKS, Placed
from stations import Stations

ENDLESS = ["vantage", "place", "--set", "graph.generate={kind: uniform, nodes: 200}", "--budget", "5", "--effort", "0",
           "--set", "simulation.trials=1000000000", "--out", "out"]


def shown_until(pattern, count, ranks, terminal):
    """What a run that would take hours writes, up to so many matches. It is then interrupted."""
    reader, writer = pty.openpty() if terminal else os.pipe()
    run = subprocess.Popen([*(["mpirun", "-n", str(ranks)] if ranks > 1 else []), *ENDLESS], stdin=subprocess.DEVNULL,
                           stdout=subprocess.DEVNULL, stderr=writer, env={**os.environ, "TERM": "xterm"})
    os.close(writer)
    text = ""
    try:
        while len(re.findall(pattern, text)) < count:
            more = os.read(reader, 4096).decode()
            assert more and len(text) < 10000, text
            text += more
    finally:
        run.send_signal(signal.SIGTERM)
        run.wait()
        os.close(reader)
    return text


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_log_gets_lines_from_within_a_step(ranks):
    line = r"\[[\d.]+ s\] case 1 of 1, its errors: (\d+)%, about [\d.]+ (min|h) left\n"
    text = shown_until(line, 2, ranks, terminal=False)
    assert "\r" not in text and "\033" not in text and all(int(share) < 50 for share, _ in re.findall(line, text))


@ALL_RANKS
def test_a_terminal_gets_a_bar(ranks):
    text = shown_until(r"\r\[[# ]{20}\] \d+%, about [\d.]+ \w+ left: case 1 of 1", 3, ranks, terminal=True)
    assert "s]" not in text and "\n" not in text[text.index("\r["):]


def test_quiet_shows_none():
    assert Placed(f"{Stations(1).write()} --quiet --set simulation.trials=1000000").err == ""
