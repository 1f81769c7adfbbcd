"""Damaged and oversized files end in one error, and no file can make vantage open another."""

import bz2
import gzip
import io
import json
import lzma
import os
import random
import shutil
import socket
import zipfile
from pathlib import Path

import h5py
import netCDF4
import pytest
from running import ALL_RANKS, Placed, Run, refusal, tool
from survey import Survey
from test_formats import AS_POINTS, add, add_stations, matrix_of, save_workbook

# The address sanitizer reserves terabytes of addresses, and is slow.
CAPS = "-t 100" if "TEST_SANITIZED" in os.environ else "-v 2000000 -t 20"
CAPPED = ("bash", "-c", f'ulimit {CAPS}; exec "$@"', "capped")


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def members_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def write_file(name):
    """The survey in the format that the name says. Returns the flag that reads it."""
    survey = Survey()
    survey.twin()
    shutil.rmtree("out")
    extension = Path(name).suffix
    if extension in (".shp", ".gpkg", ".geojson"):
        tool(f"ogr2ogr {name} points.csv {AS_POINTS} -t_srs EPSG:4326")
        return "--points " + name
    if extension == ".xlsx":
        save_workbook(name, {"Data": survey.wide()})
    elif extension == ".ods":
        tool(f"ogr2ogr -f ODS {name} twin.csv -oo HEADERS=YES")
    elif extension == ".zst":
        tool("zstd twin.csv -o " + name)
    elif extension == ".nc":
        with netCDF4.Dataset(name, "w", format=Path(name).stem) as file:
            add_stations(file, survey)
            add(file, "time", "i4", ("time",), range(60), units="days since 2019-01-20")
            add(file, "o3", "f8", ("time", "station"), matrix_of(survey), -9)
    else:
        pack = {".gz": gzip.compress, ".bz2": bz2.compress, ".xz": lzma.compress, ".zip": lambda data: zipped({"h.csv": data})}
        Path(name).write_bytes(pack[extension](Path("twin.csv").read_bytes()))
    return "--history " + name


PACKED = ["h.gz", "h.bz2", "h.xz", "h.zst", "h.zip", "h.xlsx", "h.ods"]


@pytest.mark.parametrize("name", [*PACKED, "NETCDF3_CLASSIC.nc", "NETCDF4.nc", "p.shp", "p.gpkg", "p.geojson"])
def test_a_file_that_is_cut_short_is_refused(name):
    flags = write_file(name)
    whole = Path(name).read_bytes()
    for ranks, share in ((1, 0.1), (2, 0.5), (3, 0.9), (1, 0.99)):
        Path(name).write_bytes(whole[:int(share * len(whole))])
        assert refusal(flags, ranks).startswith(name)


@pytest.mark.parametrize("name", PACKED)
def test_a_changed_byte_is_refused_or_harmless(name):
    flags = write_file(name)
    whole = Path(name).read_bytes()
    account = Run(f"place {flags} --check").err
    draw = random.Random(1)
    refused = 0
    for _ in range(8):
        damaged = bytearray(whole)
        damaged[draw.randrange(len(whole))] ^= 1 << draw.randrange(8)
        Path(name).write_bytes(damaged)
        run = Run(f"place {flags} --check", status=None)
        assert run.status == 2 or (run.status, run.err) == (0, account)
        refused += run.status == 2
    assert refused > 0


@ALL_RANKS
def test_a_bomb_is_refused_under_a_cap_on_memory(ranks):
    block = gzip.compress(b"1,2,3\n" * 2000000, 9)
    Path("bomb.gz").write_bytes(block * 400)
    assert "expands past the limit" in refusal("--history bomb.gz", ranks, CAPPED)
    Path("twice.gz").write_bytes(gzip.compress(block * 400))
    assert "expands past the limit" in refusal("--points twice.gz", ranks, CAPPED)
    nested = b"time,a\n1,2\n"
    for _ in range(6):
        nested = zipped({"inner.zip": nested})
    Path("nested.zip").write_bytes(nested)
    assert "nested past the limit" in refusal("--history nested.zip", ranks, CAPPED)


def test_small_files_that_declare_vast_tables_are_refused():
    write_file("h.ods")
    members = members_of("h.ods")
    members["content.xml"] = members["content.xml"].replace(b"<table:table-row>",
                                                            b'<table:table-row table:number-rows-repeated="999999">')
    Path("h.ods").write_bytes(zipped(members))
    assert "limit" in refusal("--history h.ods", before=CAPPED)
    with netCDF4.Dataset("vast.nc", "w") as file:
        add(file, "time", "i4", ("time",), range(3), units="days since 2019-01-20")
        for name in ("lat", "lon"):
            add(file, name, "f4", (name,), [k / 1000 for k in range(50000)])
        file.createVariable("t", "f8", ("time", "lat", "lon"), chunksizes=(1, 100, 100))
    assert "past the limit" in refusal("--history vast.nc", before=CAPPED)


def test_a_workbook_whose_sheet_is_broken_is_not_read_in_part():
    write_file("h.xlsx")
    members = members_of("h.xlsx")
    sheet = members["xl/worksheets/sheet1.xml"]
    Path("h.xlsx").write_bytes(zipped({**members, "xl/worksheets/sheet1.xml": sheet[:len(sheet) // 2]}))
    assert "damaged" in refusal("--history h.xlsx")


@pytest.mark.parametrize("start, words", [(b"PAR1\x15\x04", "Parquet"), (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as xlsx"),
                                          (b"<!DOCTYPE html>", "web page"), (b"7z\xbc\xaf\x27\x1c", "7z")])
def test_a_format_that_is_not_read_is_named(start, words):
    Path("data.csv").write_bytes(start + bytes(range(256)))
    assert all(words in refusal(flag + " data.csv") for flag in ("--history", "--points", "--edges"))


def test_plain_hdf5_is_named():
    with h5py.File("data.h5", "w") as file:
        file["speeds"] = [[1.0, 2.0], [3.0, 4.0]]
    assert "HDF5" in refusal("--history data.h5")


def test_no_file_leads_to_another_or_to_a_server():
    """To open the pipe would hang the run, and the server would hold the connection."""
    os.mkfifo("pipe")
    pipe = str(Path("pipe").resolve())
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        url = f"http://127.0.0.1:{server.getsockname()[1]}/a"
        for target in (pipe, url, "/vsicurl/" + url, "+proj=longlat +nadgrids=" + pipe, "+init=" + pipe + ":a"):
            for crs in ({"type": "name", "properties": {"name": target}}, {"type": "link", "properties": {"href": target}}):
                feature = {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [1, 2]}}
                Path("p.geojson").write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": [feature]}))
                assert Run("place --points p.geojson --check", status=None).status in (0, 2)
            Path("p.vrt").write_text(f'<OGRVRTDataSource><OGRVRTLayer name="a">'
                                     f'<SrcDataSource>{target}</SrcDataSource></OGRVRTLayer>'
                                     "</OGRVRTDataSource>")
            assert refusal("--points p.vrt").startswith("p.vrt")
        assert "no such file" in refusal("--history " + url)
        with pytest.raises(BlockingIOError):
            server.accept()
    with h5py.File("h.nc", "w") as file:
        time = file.create_dataset("time", data=range(20))
        time.make_scale("time")
        time.attrs["units"] = b"days since 2020-01-01"
        file.create_dataset("t", (20,), "f8", external=[(pipe, 0, 160)]).dims[0].attach_scale(time)
    assert "other files" in refusal("--history h.nc")


def test_nothing_is_extracted():
    write_file("h.zip")
    Path("h.zip").write_bytes(zipped({"../escaped.csv": Path("twin.csv").read_bytes()}))
    before = set(Path(".").iterdir())
    Placed("--history h.zip", before=("env", "TMPDIR=" + os.getcwd()))
    assert set(Path(".").iterdir()) == before | {Path("out")} and not Path("../escaped.csv").exists()


@pytest.mark.parametrize("name, package", [("h.gz", "libarchive-dev"), ("p.gpkg", "libgdal-dev"),
                                           ("NETCDF4.nc", "libnetcdf-dev")])
def test_a_build_without_a_decoder_names_its_package(name, package):
    flags = write_file(name)
    os.mkdir("alone")
    shutil.copy(shutil.which("vantage"), "alone")
    assert "install " + package in refusal(flags, before=("env", "PATH=alone"))
