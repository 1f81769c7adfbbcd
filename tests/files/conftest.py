import pytest

pytest.register_assert_rewrite("running", "survey", "networks")


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Launchers that run side by side must not share this: see tests/CMakeLists.txt.
    monkeypatch.setenv("OMPI_MCA_orte_tmpdir_base", str(tmp_path.parent))
