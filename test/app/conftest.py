import pytest
from browser_support import Browser
from http_support import serve
from support import BUILD, MONITOR, START, read, succeed, write


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def plain(tmp_path_factory):
    """The result for the usual stack, from the plainest file."""
    folder = tmp_path_factory.mktemp("plain")
    succeed(MONITOR, "-in", write(folder / "in.tif"), *START, "-out", folder / "out.tif")
    result = read(folder / "out.tif")
    assert (result[2, :, :5] == 1).mean() > 0.9
    assert (result[2, :, 5:] == 0).any()
    return result


@pytest.fixture(scope="session")
def cloudy(tmp_path_factory):
    """A simulated scene of 300 x 200 pixels, with truth.tif beside it."""
    path = tmp_path_factory.mktemp("cloudy") / "cloudy.tif"
    size = ["-width", 300, "-height", 200]
    succeed(BUILD / "bin/otbcli_BFASTSimulate", *size, "-out", path, "-truth", path.with_name("truth.tif"))
    return path


@pytest.fixture
def server():
    yield from serve()


@pytest.fixture(scope="module")
def browser():
    browser = Browser()
    yield browser
    browser.driver.quit()
