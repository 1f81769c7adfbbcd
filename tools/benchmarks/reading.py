"""The suites on reading files, with the made-up inputs that they need."""

import argparse
import gzip
import json
import math
import random
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path

from runner import ROOT, VANTAGE, output_of, run_peer, show

EXPORT_HEADER = ("Date", "Source", "Site ID", "POC", "Daily Mean PM2.5 Concentration", "Units", "Daily AQI Value",
                 "Local Site Name", "Daily Obs Count", "Percent Complete", "AQS Parameter Code", "AQS Parameter Description",
                 "CBSA Code", "CBSA Name", "State FIPS Code", "State", "County FIPS Code", "County", "Site Latitude",
                 "Site Longitude")


def write_export(path: Path, rows: int) -> None:
    """In the layout of the EPA's daily downloads: 500 stations, with every field quoted."""
    draw = random.Random(1)
    days = [f"{date(2010, 1, 1) + timedelta(k):%m/%d/%Y}" for k in range(rows // 500)]
    with path.open("w") as file:
        file.write('"' + '","'.join(EXPORT_HEADER) + '"\n')
        for station in range(500):
            rest = (f'"Site {station}","1","100.0","88101","PM2.5 - Local Conditions","26420","Some City, TX","48","Texas",'
                    f'"{station % 200:03}","Some County","{draw.uniform(28, 36):.6f}","{draw.uniform(-104, -94):.6f}"\n')
            for day in days:
                value = draw.gammavariate(4, 2.5)
                file.write(f'"{day}","AQS","{480000000 + station}","1","{value:.1f}","ug/m3 LC","{round(4 * value)}",{rest}')


def write_narrow_export(path: Path, rows: int) -> None:
    """Time, station and value alone, hour by hour: the least text for each reading."""
    draw = random.Random(1)
    with path.open("w") as file:
        file.write("time,station,value\n")
        for hour in range(rows // 100):
            stamp = f"{date(2010, 1, 1) + timedelta(hour // 24)}T{hour % 24:02}:00:00Z"
            file.writelines(f"{stamp},s{station},{draw.gauss(10, 3):.2f}\n" for station in range(100))


def write_features(path: Path, geometries: list[dict[str, object]]) -> None:
    features = [{"type": "Feature", "properties": {"id": k}, "geometry": shape} for k, shape in enumerate(geometries)]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def write_points(path: Path, count: int) -> None:
    draw = random.Random(1)
    write_features(path, [{"type": "Point", "coordinates": [draw.uniform(0, 9), draw.uniform(40, 49)]} for _ in range(count)])


def wavy_ring(x: float, y: float, radius: float, vertices: int) -> dict[str, object]:
    angles = (2 * math.pi * (k % vertices) / vertices for k in range(vertices + 1))
    polar = ((a, radius * (1 + 0.2 * math.sin(40 * a))) for a in angles)
    return {"type": "Polygon", "coordinates": [[[x + r * math.cos(a), y + r * math.sin(a)] for a, r in polar]]}


def write_lake(path: Path, vertices: int) -> None:
    write_features(path, [wavy_ring(0.5, 0.5, 0.3, vertices)])


def write_parcels(path: Path, count: int) -> None:
    draw = random.Random(1)
    write_features(path, [wavy_ring(draw.random(), draw.random(), 0.2 / math.sqrt(count), 6) for _ in range(count)])


def quickest(*words: object, runs: int = 3) -> float:
    """Seconds from launch to exit."""
    def once() -> float:
        start = time.perf_counter()
        output_of(*words)
        return time.perf_counter() - start
    return min(once() for _ in range(runs))


def check(*flags: object) -> float:
    return quickest(VANTAGE, "place", "--check", *flags)


def exports(_: argparse.Namespace) -> None:
    """million-row exports against pandas.read_csv"""
    show("a million rows", "MB", "vantage (s)", "pandas (s)", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        wide, narrow, packed = (Path(folder) / name for name in ("agency.csv", "narrow.csv", "agency.csv.gz"))
        write_export(wide, 10**6)
        write_narrow_export(narrow, 10**6)
        packed.write_bytes(gzip.compress(wide.read_bytes(), 6))
        for name, path in (("20 quoted columns", wide), ("the same in gzip", packed), ("time, station and value", narrow)):
            ours = check("--history", path)
            peer = min(float(run_peer("read_csv", path, 10**6)["seconds"]) for _ in range(3))
            show(name, path.stat().st_size / 1e6, ours, peer, ours / peer)


def growth(_: argparse.Namespace) -> None:
    """the time to read ten times the rows, features and vertices"""
    def among(nodes: int) -> tuple[str, ...]:
        return "--set", f"graph.generate.nodes={nodes}", "--forbidden"

    kinds: list[tuple[str, Callable[[Path, int], None], int, tuple[str, ...]]] = [
        ("rows of an export", write_export, 10**5, ("--history",)),
        ("point features", write_points, 20000, ("--points",)),
        ("polygons, 1,000 nodes", write_parcels, 20000, among(1000)),
        ("vertices of one polygon, 1,000 nodes", write_lake, 10**5, among(1000)),
        ("vertices of one polygon, 100,000 nodes", write_lake, 10**5, among(100000))]
    show("", "size", "seconds", "at ten times", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input.json"
        for name, write, size, flags in kinds:
            seconds = []
            for count in (size, 10 * size):
                write(path, count)
                seconds.append(check(*flags, path))
            show(name, size, *seconds, seconds[1] / seconds[0])


def start(options: argparse.Namespace) -> None:
    """a small run on plain CSV against another build, given as --against"""
    if options.against is None:
        print("skipped: --against names no other build")
        return
    data = ROOT / "scenarios" / "data"
    runs: dict[str, list[str | Path]] = {
        "--version": ["--version"], "check, a generated graph": ["check", ROOT / "scenarios" / "paper.yaml"],
        "check, 147 stations with a history": ["check", data.parent / "ozone.yaml"]}
    show("", "this (ms)", "other (ms)", "ratio")
    for name, words in runs.items():
        pairs = [[quickest(program, *words, runs=1) for program in (VANTAGE, options.against)] for _ in range(100)]
        ours, other = (1000 * min(times) for times in zip(*pairs))
        show(name, ours, other, ours / other)
