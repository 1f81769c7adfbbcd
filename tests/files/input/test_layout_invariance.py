"""One history, written in random mixes of the shapes that publishers use, always gives one design."""

import bz2
import csv
import gzip
import io
import lzma
import random
import subprocess
import zipfile
from datetime import datetime, timedelta, timezone
from pathlib import Path

import openpyxl
import pytest
from running import Placed
from survey import DAY, HOUR, Survey

PACKERS = {"": bytes, ".gz": gzip.compress, ".bz2": bz2.compress, ".xz": lzma.compress,
           ".zst": lambda data: subprocess.run(["zstd"], input=data, capture_output=True, check=True).stdout}


def time_columns(draw, hourly):
    """Headers, and the function that gives a time's cells."""
    day = draw.choice(["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d %b %Y", "%Y%m%d"])
    header = draw.choice(["time", "Date", "timestamp", "Date Local", "MESS_DATUM"])
    parts = draw.choice([["Year", "Month", "Day", "Hour"], ["YR", "MO", "DY", "HR"]])
    if not hourly:
        return draw.choice([([header], lambda t: [t.strftime(day)])] * 2 + [(parts[:3], lambda t: [t.year, t.month, t.day])])
    zone = timezone(draw.choice([-5, 0, 9]) * HOUR)
    clock = draw.choice([" %H:%M:%S", " %I:%M:%S %p"])
    return draw.choice([([header], lambda t: [t.strftime(day + clock)]),
                        ([header], lambda t: [t.replace(tzinfo=timezone.utc).astimezone(zone).isoformat()]),
                        (["Date", "Time"], lambda t: [t.strftime(day), t.strftime(clock.strip())]),
                        (parts, lambda t: [t.year, t.month, t.day, t.hour])])


def tall_tables(draw, survey, placed):
    """A header, its rows, and the flags that they need."""
    headers, cells = time_columns(draw, survey.step == HOUR)
    jitter = survey.step == HOUR and len(headers) < 3 and draw.random() < 0.5
    padded = placed or draw.random() < 0.5
    columns = [(headers, lambda t, name, value: cells(t + timedelta(seconds=draw.randrange(300) if jitter else 0))),
               ([draw.choice(["station", "Site ID", "location_id", "STATIONS_ID"])],
                lambda t, name, value: [name if padded else int(name)]),
               ([draw.choice(["value", "Daily Mean Concentration", "ozone"])], lambda t, name, value: [value])]
    if placed:
        columns.append((draw.choice([["lon", "lat"], ["SITE_LONGITUDE", "SITE_LATITUDE"]]),
                        lambda t, name, value: survey.places[name]))
    if draw.random() < 0.5:
        columns.append((["Site Name"], lambda t, name, value: [survey.names[name]]))
    if draw.random() < 0.5:
        columns.append((["Units", "Agency"], lambda t, name, value: ["ppb", "State air board"]))
    draw.shuffle(columns)
    readings = survey.readings()
    if draw.random() < 0.3:  # two instruments, whose mean is the value
        doubled = [(t, name, value) for t, name, value in readings if name == survey.ids[2]]
        readings = [r for r in readings if r[1] != survey.ids[2]]
        readings += [(t, name, round(value + change, 2)) for t, name, value in doubled for change in (-1, 1)]
    readings.sort(key=draw.choice([lambda r: r[0], lambda r: (r[1], r[0]), lambda r: draw.random()]))
    header = [name for names, _ in columns for name in names]
    rows = [[cell for _, make in columns for cell in make(*reading)] for reading in readings]
    if draw.random() < 0.7:
        return header, rows, ""
    others = [[cell for _, make in columns for cell in make(t, name, 3.5 * value)] + ["no2"] for t, name, value in readings[::2]]
    flags = draw.choice(["--variables o3", "--where parameter!=no2"])
    return header + ["parameter"], [row + ["o3"] for row in rows] + others, flags


def wide_table(draw, survey):
    headers, cells = time_columns(draw, survey.step == HOUR)
    gap = draw.choice([None, "NA", "M", -9999])
    rows = [[*cells(t), *(survey.values.get((t, name), gap) for name in survey.ids)] for t in survey.times]
    return headers + survey.ids, rows[::draw.choice([1, -1])], "--missing -9999" if gap == -9999 else ""


def table_across(survey, placed):
    rows = [[name, *survey.places[name][:2 * placed], *(survey.values.get((t, name)) for t in survey.times)]
            for name in survey.ids]
    return ["station", "lon", "lat"][:1 + 2 * placed] + [t.isoformat() for t in survey.times], rows, ""


def encoded(draw, header, rows):
    """An extension and the bytes."""
    above = draw.choice([[], [], [["Air quality export"], []], [["# made by the agency"]]])
    below = draw.choice([[], [], [[], ["End of report"]]])
    if draw.random() < 0.15:
        book, data = openpyxl.Workbook(), io.BytesIO()
        for row in [*above, header, *rows, *below]:
            book.active.append(row)
        book.save(data)
        return ".xlsx", data.getvalue()
    delimiter = draw.choice(",,;\t|")
    if delimiter == ";":
        rows = [[str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in row] for row in rows]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=draw.choice(["\n", "\r\n"])).writerows([*above, header, *rows, *below])
    return ".csv", text.getvalue().encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def write_history(draw, survey):
    """Returns the flags that read it."""
    shape = draw.choice(["tall", "tall", "tall", "wide", "across"])
    placed = shape != "wide" and draw.random() < 0.5
    header, rows, flags = (tall_tables(draw, survey, placed) if shape == "tall" else
                           wide_table(draw, survey) if shape == "wide" else table_across(survey, placed))
    count = draw.choice([1, 1, 2, 3])
    files = {}
    for k in range(count):
        extension, data = encoded(draw, header, rows[len(rows) * k // count:len(rows) * (k + 1) // count])
        packing = draw.choice([*PACKERS, "", ""])
        files[f"part-{'abc'[k]}{extension}{packing}"] = PACKERS[packing](data)
    if draw.random() < 0.25:
        with zipfile.ZipFile("all.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in {**files, "README.txt": b"Data, as measured.\n"}.items():
                archive.writestr("download/" + name, data)
        files = {"all.zip": Path("all.zip").read_bytes()}
    for name, data in files.items():
        Path(name).write_bytes(data)
    return f"{'' if placed else '--points points.csv'} --history {' '.join(files)} {flags}"


def check_seed(seed, ranks):
    draw = random.Random(seed)
    survey = Survey(seed % 3, draw.choice([DAY, HOUR]), datetime(2019, 1, 20))
    twin = survey.twin()
    run = Placed(write_history(draw, survey), ranks)
    survey.assert_read_by(run)
    run.assert_same(twin)
    assert run.read["first"].startswith("2019-01-20")


@pytest.mark.parametrize("seed", range(120))
def test_any_mix_of_shapes_gives_one_design(seed):
    check_seed(seed, ranks=[2, 3, 1, 1, 1, 1][seed % 6])
