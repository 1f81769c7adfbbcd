import numpy as np
import pandas as pd
import pytest


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Launchers that run side by side must not share this: see tests/CMakeLists.txt.
    monkeypatch.setenv("OMPI_MCA_orte_tmpdir_base", str(tmp_path.parent))


@pytest.fixture
def field():
    """Twelve stations around the south of Lake Michigan, and 80 days of a smooth field there, with a few gaps."""
    random = np.random.default_rng(1)
    places = random.uniform([-89, 41], [-86, 43], (12, 2)).round(3)
    points = pd.DataFrame({"id": [f"{k:03}" for k in range(12)], "lon": places[:, 0], "lat": places[:, 1]})
    covariance = np.exp(-np.linalg.norm(places[:, None] - places, axis=2) / 2)
    values = (20 + 3 * random.multivariate_normal(np.zeros(12), covariance, 80)).round(3)
    values[random.uniform(size=values.shape) < 0.03] = np.nan
    return points, pd.DataFrame(values, pd.date_range("2024-01-01", periods=80, name="date"), points["id"].tolist())
