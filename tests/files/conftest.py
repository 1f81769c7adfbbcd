import pytest

pytest.register_assert_rewrite("running", "survey", "networks")


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
