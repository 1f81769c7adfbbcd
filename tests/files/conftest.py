import sys
from pathlib import Path

import pytest

pytest.register_assert_rewrite("running", "dense", "survey", "networks")
# For the calibration suite's generators. They come last, since that folder has a networks.py too.
sys.path.append(str(Path(__file__).resolve().parents[2] / "tools/benchmarks"))


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Launchers that run side by side must not share this: see tests/CMakeLists.txt.
    monkeypatch.setenv("OMPI_MCA_orte_tmpdir_base", str(tmp_path.parent))
