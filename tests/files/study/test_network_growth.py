"""New sites beside a network: places with no history, covariates, grids and maps."""

import json
import subprocess
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from running import ALL_RANKS, Placed, Run, refusal, rows_of, write_rows
from stations import Model, Stations, distances, numbers_of


def write_area(*rings, path="area.geojson"):
    Path(path).write_text(json.dumps({"type": "Polygon", "coordinates": [[*ring, ring[0]] for ring in rings]}))


def box(x0, y0, x1, y1):
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def new_sites(placed):
    return [site for site in placed.sites if site["existing"] == "false"]


def places_of(rows):
    return np.array([[float(row["x"]), float(row["y"])] for row in rows])


def with_columns(field, **columns):
    write_rows("points.csv", [["id", "x", "y", *columns],
                              *([name, *field.places[i], *(values[i] for values in columns.values())]
                                for i, name in enumerate(field.ids))])


def errors_at_hidden(field, flags, known, ranks=1):
    """Learns from the first half of the rows, and estimates the other stations in the second."""
    half = len(field.values) // 2
    placed = Placed(f"{flags} {field.write(field.values[:half], columns=range(known)).split(maxsplit=2)[2]} --add 0", ranks)
    field.write(field.values[half:], columns=range(known), path="later.csv")
    Run("reconstruct out later.csv --out mean.csv --sd sd.csv")
    order = [list(rows_of("mean.csv")[0]).index(name) - 1 for name in field.ids[known:]]
    return placed, numbers_of("mean.csv")[:, order] - field.values[half:, known:], numbers_of("sd.csv")[:, order]


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.parametrize("seed, ranks", [(1, 1), (2, 2), (3, 3)])
def test_places_with_no_history_are_estimated_nearly_as_by_the_true_kernel(seed, ranks):
    field = Stations(seed, 70, 200)
    covariance = np.exp(-distances(field.places)) + 0.02 * np.eye(70)
    weights = np.linalg.solve(covariance[:40, :40], covariance[:40, 40:])
    best = np.sqrt(np.diag(covariance[40:, 40:] - covariance[40:, :40] @ weights))
    placed, errors, deviations = errors_at_hidden(field, "--points points.csv", 40, ranks)
    assert rms(errors) < 1.05 * rms((field.values[100:, :40] - 10) @ weights + 10 - field.values[100:, 40:])
    assert 0.92 < np.mean(np.abs(errors) < 1.96 * deviations) < 0.99
    assert np.corrcoef(deviations.mean(axis=0), best)[0, 1] > 0.95
    result = placed.summary["results"][0]
    assert result["no_history_rmse"] == pytest.approx(rms(errors), rel=0.2) == result["cross_validated"]["rmse_unread"]
    assert not placed.warnings


def test_a_covariate_that_explains_the_means_lowers_the_error():
    field = Stations(4, 50, 80)
    height = field.draw.random(50) * 1000
    field.values -= 0.0065 * height
    with_columns(field, height=height)
    plain, informed = (rms(errors_at_hidden(field, f"--points points.csv {flags}", 30)[1])
                       for flags in ("", "--covariates height"))
    assert informed < 0.5 and plain > 1.5


def test_a_graph_without_coordinates_carries_the_field_along_its_edges():
    field = Stations(5, 60, 120)
    along = field.draw.permutation(60)
    apart = np.abs(along[:, None] - along)
    field.values = field.draw.multivariate_normal(np.zeros(60), np.exp(-np.minimum(apart, 60 - apart) / 15), 120)
    ring = [field.ids[i] for i in np.argsort(along)]
    write_rows("edges.csv", [["from", "to"], *zip(ring, ring[1:] + ring[:1])])
    _, errors, deviations = errors_at_hidden(field, "--edges edges.csv", 35)
    assert rms(errors) < 0.45 and np.mean(np.abs(errors) < 1.96 * deviations) > 0.88


@ALL_RANKS
def test_the_stations_stay_and_the_new_sites_are_the_best_under_the_stored_model(ranks):
    field = Stations(6, 34, 60)
    field.values[30:, 3] = np.nan
    placed = Placed(f"{field.write(columns=range(20))} --add 2", ranks)
    staying = [i for i in range(20) if i != 3]
    assert [site["node"] for site in placed.sites if site["existing"] == "true"] == [field.ids[i] for i in staying]
    assert placed.warns("stopped reporting", "'s03'") and len(placed.warnings) == 1
    model, others = Model("out"), [3, *range(20, 34)]
    least = min(model.error([*staying, a, b]) for a in others for b in others if a < b)
    result = placed.summary["results"][0]
    assert len(new_sites(placed)) == 2 and result["expected_error"] == pytest.approx(least, rel=1e-5)
    assert result["expected_rmse_before"]**2 * 34 == pytest.approx(model.error(staying), rel=1e-5)


def test_a_new_sensor_informs_its_surroundings():
    field = Stations(7, 24, 60)
    field.places[20:] = [[2, 2], [2.02, 2], [2, 2.02], [-1.5, 0.5]]
    with_columns(field)
    placed = Placed(f"{field.write(columns=range(20))} --add 2")
    assert sorted(site["node"] == "s23" for site in new_sites(placed)) == [False, True]
    covariance = Model("out").covariance
    given = covariance[20:, 20:] - covariance[20:, :20] @ np.linalg.solve(covariance[:20, :20], covariance[:20, 20:])
    assert given[0, 1] > 0.8 * given[0, 0] and given[0, 0] > 0.3


@ALL_RANKS
def test_a_grid_fills_the_area_and_every_constraint_holds(ranks):
    field = Stations(8, 16, 40)
    with_columns(field, side=["west" if x < 0.5 else "east" for x in field.places[:, 0]])
    write_area(box(0, 0, 1, 1), box(0.4, 0.4, 0.6, 0.6))
    write_area(box(0, 0, 1, 0.3), path="lake.geojson")
    limits = "--area area.geojson --forbidden lake.geojson --spacing 0.15"
    placed = Placed(f"{field.write()} --add 3 --grid 0.1 {limits} --effort 0", ranks)
    cells = places_of(list(placed.nodes.values())[16:])
    centres = [(x / 20, y / 20) for y in range(1, 20, 2) for x in range(1, 20, 2) if not (8 < x < 12 and 8 < y < 12)]
    assert [tuple(cell) for cell in cells] == centres and "x0.05_y0.95" in placed.nodes
    added = places_of(new_sites(placed))
    assert len(added) == 3 and added[:, 1].min() > 0.3
    assert np.sort(distances(np.vstack([added, field.places]))[:3], axis=1)[:, 1].min() >= 0.15


def test_the_design_on_a_grid_is_the_same_on_any_number_of_ranks():
    flags = f"{Stations(9, 16, 40).write()} --add 3 --grid 0.05 --effort 0"
    first = Placed(flags)
    for ranks in (2, 3):
        Placed(flags, ranks).assert_same(first, 1e-5)


def test_targets_costs_and_a_target_error_steer_the_new_sites():
    field = Stations(10, 40, 40)
    east = field.places[:, 0] > 0.6
    with_columns(field, weight=east.astype(int), price=np.where(np.arange(40) % 2, 10, 25))
    flags = field.write(columns=range(15))
    assert all(float(site["x"]) > 0.5 for site in new_sites(Placed(f"{flags} --add 3 --targets weight")))
    for add, count in (("auto", 4), (3, 3)):
        added = new_sites(Placed(f"{flags} --add {add} --cost price --budget 45"))
        assert len(added) == count and sum(float(site["cost"]) for site in added) <= 45
    assert Placed(f"{flags} --add 2 --cost price").warns("design.cost is not used")
    errors = [result["planning_rmse"] for result in Placed(f"{flags} --add 3,4").summary["results"]]
    target = f"--target-rmse {np.mean(errors)}"
    assert len(new_sites(Placed(f"{flags} --add auto {target}"))) == 4 == len(new_sites(Placed(f"{flags} --add 9 {target}")))
    assert "takes 4 new sites, and design.add allows 3" in refusal(f"{flags} --add 3 {target}")


def test_without_a_history_the_listed_points_are_the_stations_beside_a_grid():
    Stations(11, 6)
    placed = Placed("--points points.csv --kernel '{range: 0.5}' --grid 0.1 --add 2 --effort 0")
    assert len(placed.sites) == 8 and all(site["node"].startswith("x") for site in new_sites(placed))
    assert "needs to know the stations" in refusal("--points points.csv --kernel '{range: 0.5}' --add 2")


def test_a_hull_across_the_date_line_goes_the_short_way():
    write_rows("points.csv", [["id", "lon", "lat"], ["a", 178, -1], ["b", -178, -1], ["c", -178, 1], ["d", 178, 1]])
    placed = Placed("--points points.csv --kernel '{range: 200}' --grid 1deg --add 1")
    assert sorted({float(node["lon"]) % 360 for node in list(placed.nodes.values())[4:]}) == [178.5, 179.5, 180.5, 181.5]
    assert Placed("--points points.csv --kernel '{range: 200}' --grid 55.6 --add 1").summary["graph"]["grid"]["cells"] == 32


@ALL_RANKS
@pytest.mark.parametrize("cell, cause", [("", "is missing"), ("NA", "is missing"), ("-9999", "is missing"),
                                         ("high", "is not a number"), ("inf", "is not a number")])
def test_a_bad_covariate_is_refused_with_its_line(cell, cause, ranks):
    field = Stations(count=12, rows=20)
    with_columns(field, height=[*range(10), cell, 3])
    error = refusal(f"{field.write(columns=range(8))} --add 1 --covariates height", ranks)
    assert error.startswith("points.csv:12:") and "'s10'" in error and cause in error


@pytest.mark.parametrize("flags, cause", [
    ("--covariates heigth", "did you mean height"), ("--covariates height --grid 0.1", "list the candidates in the table"),
    ("--grid 0.00001", "which is the limit"), ("--grid 0.0005", "which is the limit"), ("--grid 0", "above 0"),
    ("--grid 5km", "has a unit"), ("--grid 0.1 --area flat.geojson", "is empty"), ("--grid 50 --area ring.geojson", "too small"),
    ("--area none.geojson", "none.geojson"), ("", "has no candidates"), ("--grid 0.1 --budget 2", "both count")])
def test_a_bad_grid_is_refused_with_the_cause(flags, cause):
    field = Stations(count=12, rows=20)
    with_columns(field, height=range(12))
    write_area([[0, 0], [1, 0], [0.5, 0]], path="flat.geojson")
    write_area(box(0, 0, 1, 1), box(0.1, 0.1, 0.9, 0.9), path="ring.geojson")
    Path("none.geojson").write_text('{"type": "FeatureCollection", "features": []}')
    assert cause in refusal(f"{field.write()} --add 1 {flags}", 2)


def test_maps_hold_the_table_s_values_at_the_right_places():
    field = Stations(12, 16, 40)
    write_rows("points.csv", [["id", "lon", "lat"], *([name, 10 + x, 50 + y] for name, (x, y) in zip(field.ids, field.places))])
    write_area([[10, 50], [11, 50], [10, 50.8]])
    days = [f"2024-01-{day:02}" for day in range(1, 31)]
    Placed(f"{field.write(field.values[:30], days)} --add 1 --grid 0.1deg --area area.geojson --effort 0")
    field.write(field.values[30:33], ["2024-02-03", "2024-02-01", "2024-02-02"], path="later.csv")
    for ending in ("csv", "nc", "tif"):
        Run(f"reconstruct out later.csv --out mean.{ending} --sd sd.{ending}")
    for name, variable in (("mean", "value"), ("sd", "value_sd")):
        table = sorted(rows_of(f"{name}.csv"), key=lambda row: row["time"])
        with netCDF4.Dataset(f"{name}.nc") as file:
            times = netCDF4.num2date(file["time"][:], file["time"].units)
            assert [str(time)[:10] for time in times] == [row["time"] for row in table]
            for t, row in enumerate(table):
                expected = [[float(row.get(f"{lat}N_{lon}E", "nan")) for lon in file["lon"][:]] for lat in file["lat"][:]]
                assert file[variable][t].filled(np.nan) == pytest.approx(np.array(expected), rel=1e-6, nan_ok=True)
                assert file[variable][t].count() == len(row) - 17
        for ending in ("nc", "tif"):
            found = subprocess.check_output(["gdallocationinfo", "-valonly", "-wgs84", f"{name}.{ending}", "10.16", "50.54"])
            assert list(map(float, found.split())) == pytest.approx([float(row["50.55N_10.15E"]) for row in table], rel=1e-6)


def test_listed_nodes_that_form_a_grid_can_be_mapped_and_others_cannot():
    field = Stations(13, 12, 20)
    flags = field.write()
    Placed(flags)
    assert "a map needs a grid" in Run("reconstruct out history.csv --out mean.nc", status=2).err and not Path("mean.nc").exists()
    field.places = np.array([[x, 2 * y] for y in range(3) for x in (0, 1, 2, 4)])
    with_columns(field)
    Placed(flags)
    Run("reconstruct out history.csv --out mean.nc")
    with netCDF4.Dataset("mean.nc") as file:
        assert file["value"][:, :, [0, 1, 2, 4]].reshape(20, 12).filled() == pytest.approx(field.values, rel=1e-6)
        assert file["value"][:, :, 3].count() == 0


def test_smoothing_conditions_on_all_rows():
    field = Stations(14, 8, 60, memory=0.8)
    Placed(f"{field.write()} --set signal.persistence=0.7")
    later = field.values[:14].copy()
    later[field.draw.random(later.shape) < 0.3] = np.nan
    later[6] = np.nan
    field.write(later[::-1], range(13, -1, -1), [0, 3, 5], "later.csv")
    Run("reconstruct out later.csv --smooth --out mean.csv --sd sd.csv")
    mean, deviations = Model("out").smooth_rows(later, [0, 3, 5], 0.7)
    scale = json.loads(Path("out/model/model.json").read_text())["deviation_scale"]
    assert numbers_of("mean.csv")[::-1] == pytest.approx(mean, abs=1e-7)
    assert numbers_of("sd.csv")[::-1] == pytest.approx(scale * deviations, abs=1e-6)


def test_sites_leaves_out_the_readings_of_the_other_stations():
    field = Stations(15, 10, 30)
    kept = [field.ids.index(site["node"]) for site in Placed(field.write()).sites]
    field.write(columns=kept, path="kept.csv")
    Run("reconstruct out kept.csv --out alone.csv")
    Run("reconstruct out history.csv --sites out/designs.csv --out chosen.csv")
    assert rows_of("chosen.csv") == rows_of("alone.csv") != rows_of("history.csv")
    Path("ids.txt").write_text("s01\nnowhere\n")
    assert "ids.txt:2" in Run("reconstruct out history.csv --sites ids.txt --out chosen.csv", status=2).err


@pytest.mark.parametrize("blips", [0, 1])
def test_a_station_that_was_stuck_and_then_reads_does_not_wreck_the_others(blips):
    field = Stations(16, 20, 120)
    past = field.values[:100].copy()
    past[:, 0] = 10
    past[:blips, 0] += 0.01
    field.write(field.values[100:], range(100, 120), path="later.csv")
    replay = Placed(f"{field.write(past)} --existing s00 --replay later.csv").summary["results"][0]["replay"]
    assert replay["rmse"] < 0.7 and replay["coverage95"] > 0.85


@pytest.mark.parametrize("readings", [3, 30])
def test_a_station_that_began_in_a_warm_spell_does_not_keep_its_mean(readings):
    field = Stations(17, 20, 200)
    field.values += np.linspace(-6, 6, 200)[:, None]
    past = field.values.copy()
    past[:-readings, 0] = np.nan
    Placed(f"{field.write(past)} --budget 8 --forbidden s00")
    field.write(field.values[:100], range(200, 300), range(1, 20), "later.csv")
    Run("reconstruct out later.csv --out mean.csv")
    assert abs(np.mean(numbers_of("mean.csv")[:, 0] - field.values[:100, 0])) < 1.5


def test_what_the_stations_cannot_vouch_for_gets_a_warning():
    field = Stations(18, 22, 30)
    field.places[21] = [40, 40]
    with_columns(field)
    flags = field.write(columns=range(20))
    assert Placed(f"{flags} --add 1").warns("1 node", "far outside")
    assert "tests nothing" in refusal(f"{flags} --add 1 --replay history.csv")
    assert "only 2 candidates" in refusal(f"{flags} --add 3")
    field.write(field.values + 273.15, path="kelvin.csv")
    assert "convert them to its units" in Run("reconstruct out kelvin.csv --out mean.csv", status=2).err
    Run("reconstruct out kelvin.csv --out mean.csv --screen off")
    assert Placed(f"{field.write(field.values[:5], columns=range(20))} --add 1").warns("independent ones")
    assert Placed(f"{field.write(columns=[0])} --add 1").warns("too few stations to hide")


def test_hundreds_of_stations_are_kriged_from_those_around():
    field = Stations(19, 470, 24)
    covariance = np.exp(-distances(field.places)) + 0.02 * np.eye(470)
    weights = np.linalg.solve(covariance[:420, :420], covariance[:420, 420:])
    _, errors, deviations = errors_at_hidden(field, "--points points.csv --set simulation.trials=0", 420, 2)
    assert rms(errors) < 1.1 * rms((field.values[12:, :420] - 10) @ weights + 10 - field.values[12:, 420:])
    assert 0.9 < np.mean(np.abs(errors) < 1.96 * deviations) < 0.995
