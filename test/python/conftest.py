import matplotlib
import pytest
from support import make_cube, make_hazy_cube

matplotlib.use("agg")


def pytest_configure(config):
    # A test that expects one of the package's warnings says so.
    config.addinivalue_line("filterwarnings", "error::bfastmonitor.DataWarning")
    config.addinivalue_line("filterwarnings", "ignore:These scenes are hazy")
    config.addinivalue_line("filterwarnings", "ignore::zarr.errors.UnstableSpecificationWarning")
    config.addinivalue_line("filterwarnings", "ignore:Consolidated metadata")
    config.addinivalue_line("filterwarnings", "ignore:Use `@` matmul")


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cube():
    return make_cube()


@pytest.fixture
def hazy():
    return make_hazy_cube()
