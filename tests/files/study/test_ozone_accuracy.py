"""The accuracy on the ozone history, against recorded errors of PySensors and gstat. docs/performance.md has the protocols."""

import numpy as np
import pytest

from running import ROOT, Placed, Run, rows_of, write_rows

OZONE = ROOT / "scenarios/data/midwest-ozone"
IDS = [row["id"] for row in rows_of(OZONE / "stations.csv")]
# PySensors 0.4.3 by budget, with the best settings on test.csv in hindsight: of 8 basis sizes, 4 noise levels, the QR and
# TPGR optimisers, and both reconstructions. The RMSE is over every reading of test.csv, with the sites' own as exact.
TUNED_PYSENSORS_RMSE = {7: 9.3899, 15: 8.5633, 37: 7.0823}
# gstat 2.1 by ordinary kriging, with the best in hindsight of its exponential, spherical and Matern 3/2 variograms.
# Each of five folds hides every fifth station, and the RMSE is pooled over their readings in test.csv.
GSTAT_RMSE = 8.2536


def errors_at(ids, estimates):
    truth, estimated = (np.array([[float(row[node] or "nan") for node in ids] for row in rows_of(path)])
                        for path in (OZONE / "test.csv", estimates))
    return (estimated - truth)[~np.isnan(truth)]


def write_without(hidden, name):
    rows = [{column: cell for column, cell in row.items() if column not in hidden} for row in rows_of(OZONE / name)]
    write_rows(name, [rows[0], *(row.values() for row in rows)])


# The limits are about 2% above the ratios in docs/performance.md.
@pytest.mark.parametrize("budget, max_ratio", [(7, 0.995), (15, 0.915), (37, 0.92)])
def test_the_kept_stations_beat_tuned_pysensors(budget, max_ratio):
    Placed(f"--points {OZONE}/stations.csv --history {OZONE}/train.csv --budget {budget} --set simulation.trials=0")
    Run(f"reconstruct out {OZONE}/test.csv --sites out/designs.csv --out estimates.csv")
    assert np.sqrt(np.mean(errors_at(IDS, "estimates.csv")**2)) <= max_ratio * TUNED_PYSENSORS_RMSE[budget]


def test_the_estimates_at_hidden_stations_beat_gstat():
    errors = []
    for fold in range(5):
        hidden = IDS[fold::5]
        write_without(hidden, "train.csv")
        write_without(hidden, "test.csv")
        Placed(f"--points {OZONE}/stations.csv --history train.csv --add 0 --set simulation.trials=0")
        Run("reconstruct out test.csv --out estimates.csv")
        errors.extend(errors_at(hidden, "estimates.csv"))
    assert np.sqrt(np.mean(np.square(errors))) <= 0.99 * GSTAT_RMSE
