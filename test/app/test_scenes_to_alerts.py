"""From made products of two sensors in two UTM zones to the alerts of known clearings."""

import datetime as dt
import shutil
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from product_support import FOREST, View, carry, dates_of, landsat, safe, stack, write_area
from support import BUILD, IN_OTB, MONITOR, OTB_APPLICATIONS, assert_alike, assert_refused, assert_same, read, succeed

# Where zones 33 and 34 meet. Places are in metres east and south of this corner, in the first.
WEST, NORTH, SIDE = 726000, 5200020, 1200
DAYS = [dt.date(2020, 1, 6) + dt.timedelta(16 * number) for number in range(60)]
START = dt.date(2021, 11, 1)
NEW_BASELINE = dt.date(2022, 1, 25)
# West, north, east, south, and the first scene that shows it. Only the last scene confirms the last.
CLEARINGS = [(100, 100, 400, 400, 44), (700, 200, 1100, 500, 51), (300, 700, 700, 1000, 58)]
BARE = np.array([0.08, 0.11, 0.14, 0.22, 0.3, 0.24])[:, None]
ALERTS = ["-start", START, "-preset", "alerts", "-minmag", 0.08, "-layers", "break_date,onset"]


def inside(box, east, south, margin=0):
    return (box[0] - margin < east) & (east < box[2] + margin) & (box[1] - margin < south) & (south < box[3] + margin)


def cloud_of(number):
    """A strip that wanders, but spares the first sight of each clearing."""
    west = number * 370 % SIDE
    return (0, 0, 0, 0) if number in (44, 51, 58, 59) else (west, -999, west + 300, 9999)


def make_scene(number):
    """Sentinel-2 in zone 33 and Landsat in zone 34, in turns."""
    is_landsat = number % 3 == 0
    pixel, epsg = (30, 32634) if is_landsat else (20, 32633)
    corner = [float(place // 60 * 60) for place in carry(WEST - 240, NORTH + 240, 32633, epsg)]
    rows, columns = np.indices((1920 // pixel,) * 2) + 0.5
    x, y = carry(corner[0] + pixel * columns, corner[1] - pixel * rows, epsg, 32633)
    east, south = x - WEST, NORTH - y

    reflectance = FOREST * np.ones(x.shape)
    reflectance[3] *= 1 + 0.1 * np.sin(DAYS[number].toordinal() / 365.25 * 2 * np.pi)
    for clearing in CLEARINGS:
        reflectance[:, inside(clearing, east, south) & (number >= clearing[4])] = BARE
    cloud = inside(cloud_of(number), east, south)
    reflectance[:, cloud] = 0.6
    reflectance *= np.random.default_rng(number).normal(1, 0.01, reflectance.shape)
    view = View(DAYS[number], reflectance, corner, pixel, epsg, cloud)
    if is_landsat:
        return landsat(view)
    return safe(view, "0400" if view.day >= NEW_BASELINE else "0301", only=["B8A", "B11", "SCL"])


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """The folder with the scenes, their stack and its alerts."""
    folder = tmp_path_factory.mktemp("archive")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for number in range(len(DAYS)):
            make_scene(number)
        stack("-aoi", write_area((WEST, NORTH - SIDE, WEST + SIDE, NORTH)))
        succeed(MONITOR, "-in", "stack.tif", *ALERTS, "-out", "alerts.tif")
    return folder


def test_the_clearings_are_found_at_their_dates_and_places_and_nothing_else(archive):
    assert dates_of(archive / "stack.tif") == DAYS
    _, magnitude, status, confirmed, onset = read(archive / "alerts.tif")
    south, east = 20 * (np.indices(status.shape) + 0.5)
    # A Landsat pixel reaches this far beyond its centre.
    blur = 22
    stable = np.ones(status.shape, bool)
    for clearing in CLEARINGS:
        stable &= ~inside(clearing, east, south, blur)
        core, first = inside(clearing, east, south, -blur), clearing[4]
        assert (status[core] == 1).all()
        assert (magnitude[core] < -0.4).all()
        np.testing.assert_allclose(onset[core], DAYS[first].year + (int(f"{DAYS[first]:%j}") - 1) / 365, atol=0.002)
        for later in range(first + 1, len(DAYS)):
            clear = core & ~inside(cloud_of(later), east, south, blur)
            assert (confirmed[clear] == int(f"{DAYS[later]:%Y%j}")).all()
            core &= inside(cloud_of(later), east, south, -blur)
    assert stable.mean() > 0.6
    assert (status[stable] == 0).all()


def test_the_baselines_offset_would_raise_alerts_if_it_were_missed(archive):
    shutil.copytree(archive / "scenes", "scenes")
    for metadata in Path("scenes").glob("*N0400*/MTD_MSIL2A.xml"):
        metadata.write_text(metadata.read_text().replace(">-1000<", ">0<"))
    stack("-ref", archive / "stack.tif")
    succeed(MONITOR, "-in", "stack.tif", *ALERTS, "-out", "alerts.tif")
    assert (read("alerts.tif")[2] == 1).mean() > 0.9


def test_one_further_scene_resumes_to_the_full_run(archive):
    keys = {"inputs": [archive / "scenes"]}
    stack("-aoi", archive / "area.gpkg", "-to", DAYS[-2], **keys)
    succeed(MONITOR, "-in", "stack.tif", *ALERTS[:-1], ALERTS[-1] + ",state", "-out", "state.tif")
    earlier, whole = read("state.tif")[:5], read(archive / "alerts.tif")
    assert (earlier[2] == 1).sum() + 200 < (whole[2] == 1).sum()
    update = ["-in", "stack.tif", "-resume", "state.tif", "-out", "state.tif"]
    assert len(stack("-ref", "state.tif", "-from", DAYS[-1], **keys)[0]) == 1
    succeed(MONITOR, *update)
    assert_alike(read("state.tif")[:5], whole)

    assert "WARNING" not in stack("-ref", "state.tif", "-from", DAYS[-4], **keys)[1] + succeed(MONITOR, *update)
    assert_alike(read("state.tif")[:5], whole)
    stack("-ref", "state.tif", "-from", DAYS[-1], index="nir", **keys)
    assert_refused(update, "holds nir", "-index ndmi")


def test_a_folder_of_stacks_is_one_series_if_they_are_of_one_index(archive):
    keys = {"inputs": [archive / "scenes"]}
    Path("parts").mkdir()
    stack("-ref", archive / "stack.tif", "-to", DAYS[49], out="parts/a.tif", **keys)
    stack("-ref", archive / "stack.tif", "-from", DAYS[50], out="parts/b.tif", **keys)
    succeed(MONITOR, "-in", "parts", *ALERTS, "-out", "out.tif")
    assert_same(read("out.tif"), read(archive / "alerts.tif"))
    stack("-ref", archive / "stack.tif", "-from", DAYS[50], out="parts/b.tif", index="nir", **keys)
    assert_refused(["-in", "parts", *ALERTS, "-out", "out.tif"], "a.tif holds ndmi", "b.tif holds nir")


def test_a_chain_in_memory_has_the_dates_the_scale_and_the_no_data(archive):
    making = ["BFASTStack", "-il", archive / "scenes", "-index", "ndmi", "-aoi", archive / "area.gpkg"]
    words = [*making, "+", "BFASTMonitor", *ALERTS, "-out", "out.tif"]
    log = succeed(IN_OTB, BUILD / "bin/bfast_chain", *words, env={"OTB_APPLICATION_PATH": OTB_APPLICATIONS})
    assert_same(read("out.tif"), read(archive / "alerts.tif"))
    assert gdal.Open("out.tif").GetMetadataItem("BFAST_IN_INDEX") == "ndmi"
    assert [path.name for path in Path().iterdir()] == ["out.tif"]
    assert log.count(f"60  {DAYS[-1]}") == 1
    assert "WARNING" not in log
