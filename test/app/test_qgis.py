"""An install prefix as the OTB folder of QGIS's provider, through PyQGIS."""

import functools
import re
from pathlib import Path

import numpy as np
import pytest
from area_support import box, column, farmland, features_of, pixels, result_of, rows_of, write_zones
from osgeo import gdal, ogr
from product_support import CORNER, assert_shows, forest, landsat, write_area
from qgis_support import HAS_QGIS, run_in_qgis
from sample_support import write_map
from support import (
    BUILD,
    MONITOR,
    NAMES,
    NODATA,
    PIXEL,
    START,
    assert_alike,
    assert_same,
    lite,
    monitor,
    read,
    run,
    series,
    succeed,
    write,
)
from watch_support import FROM_2018, WATCH
from watch_support import stack as watched_stack

pytestmark = pytest.mark.skipif(not HAS_QGIS, reason="PyQGIS is not installed")


@pytest.fixture(scope="module")
def qgis(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("prefix")
    succeed("cmake", "--install", BUILD, "--prefix", prefix)
    return functools.partial(run_in_qgis, prefix, prefix / "lib/otb/applications")


def keys_in_help(name):
    listing = run(BUILD / f"bin/otbcli_{name}", "-help").stdout
    return set(re.findall(r"^(?:MISSING)?\s+-([\w.]+)\s+<(?!group)", listing, re.MULTILINE)) - {"progress", "help"}


def test_defaults_equal_the_command_lines_and_the_plugin_styles_the_result(qgis, plain, tmp_path):
    parameters = {"in": write("in.tif"), "start": START[1], "out": str(tmp_path / "out.tif")}
    seen = qgis("BFASTMonitor", parameters, plugin=True)
    assert_same(read("out.tif"), plain)
    assert {"BFASTMonitor", "BFASTPixel", "BandMath", "Smoothing"} <= set(seen["algorithms"])
    assert set(seen["keys"]) == keys_in_help("BFASTMonitor")
    assert seen["required"] == ["in", "out"]
    assert seen["renderer"] == "singlebandpseudocolor"
    colours = np.array(seen["colours"]).reshape(9, 11)
    np.testing.assert_array_equal(colours >> 24 != 0, plain[2] == 1)
    assert len(np.unique(colours)) > 3


def test_zero_false_and_spaces_arrive(qgis, tmp_path):
    stack = write("in put.tif", np.where(series() == NODATA, 0, series()), names=None, nodata=None)
    dates = tmp_path / "my dates.txt"
    dates.write_text("\n".join(NAMES))
    given = {"order": 0, "trend": False, "nodata": 0, "valid.min": 0, "dates": str(dates), "layers": "sigma,r2"}
    qgis("BFASTMonitor", {"in": stack, "start": START[1], **given, "out": str(tmp_path / "out put.tif")})
    expected = monitor(stack, "-order", 0, "-trend", "false", "-nodata", 0, "-dates", dates, "-layers", "sigma,r2")
    assert_same(read("out put.tif"), expected)


def test_the_forms_defaults_yield_to_a_preset_and_to_a_state(qgis, tmp_path):
    stack = write("in.tif")
    given = {"preset": "alerts", "order": 2, "layers": "onset,state", "end": NAMES[50]}
    qgis("BFASTMonitor", {"in": stack, "start": START[1], **given, "out": str(tmp_path / "state.tif")})
    qgis("BFASTMonitor", {"in": stack, "resume": "state.tif", "out": str(tmp_path / "out.tif")})
    assert_alike(read("out.tif")[:4], monitor(stack, "-preset", "alerts", "-order", 2, "-layers", "onset"))


def test_the_preset_watch_opens_with_its_phases_in_colours(qgis, tmp_path):
    given = {"in": watched_stack(), "start": FROM_2018[1], "preset": "watch", "layers": "onset,phase,joint"}
    chosen = {"process": "watch", "process.watch.recover": 5, "months": "1-11", "with": "radar.tif"}
    succeed(MONITOR, "-in", "in.tif", *FROM_2018, *WATCH, "-out", "radar.tif")
    seen = qgis("BFASTMonitor", {**given, **chosen, "out": str(tmp_path / "out.tif")}, plugin=True)
    keys = [*WATCH, "-layers", "onset,phase,joint", "-months", "1-11", "-with", "radar.tif"]
    expected = monitor("in.tif", *keys, start=FROM_2018)
    assert_same(read("out.tif"), expected)
    assert seen["renderer"] == "paletted"
    colours = set(zip(expected[4].ravel(), seen["colours"], strict=True))
    assert len(colours) == len({phase for phase, _ in colours}) == len({colour for _, colour in colours}) >= 3
    assert all((colour >> 24 == 0) == (phase == 0) for phase, colour in colours)


def test_pixel_plot(qgis, tmp_path):
    outputs = {"out": str(tmp_path / "plot.svg"), "csv": str(tmp_path / "table.csv")}
    seen = qgis("BFASTPixel", {"in": write("in.tif"), "start": START[1], "col": 0, "row": 0, **outputs})
    assert set(seen["keys"]) == keys_in_help("BFASTPixel") - {"like", "id"}
    assert seen["required"] == ["in", "out"]
    succeed(
        PIXEL,
        "-in",
        "in.tif",
        *START,
        "-col",
        0,
        "-row",
        0,
        "-out",
        "cli.svg",
        "-csv",
        "cli.csv",
    )
    assert Path("plot.svg").read_text() == Path("cli.svg").read_text()
    assert Path("table.csv").read_text() == Path("cli.csv").read_text()


def test_lite_and_its_plot(qgis, tmp_path):
    given = {"in": write("in.tif"), "order": 1, "criterion": "bic"}
    seen = qgis("BFASTLite", {**given, "layers": "breaks", "out": str(tmp_path / "out.tif")}, plugin=True)
    assert_same(read("out.tif"), lite("in.tif", "-order", 1, "-criterion", "bic", "-layers", "breaks"))
    assert set(seen["keys"]) == keys_in_help("BFASTLite")
    assert seen["renderer"] == "singlebandpseudocolor"
    qgis("BFASTPixel", {**given, "method": "lite", "col": 0, "row": 0, "out": str(tmp_path / "plot.svg")})
    succeed(PIXEL, "-like", "out.tif", "-col", 0, "-row", 0, "-out", "cli.svg")
    assert Path("plot.svg").read_text() == Path("cli.svg").read_text()


def test_scenes_to_a_stack(qgis, tmp_path):
    views = [forest(0), forest(1), forest(2)]
    for view in views:
        landsat(view)
    Path("scenes").rename("my scenes")
    area = write_area((CORNER[0], CORNER[1] - 240, CORNER[0] + 320, CORNER[1]), name="my farm.gpkg")
    given = {
        "il": str(tmp_path / "my scenes"),
        "index": "(nir - swir1) / (nir + swir1)",
        "aoi": str(tmp_path / area),
        "to": str(views[1].day),
    }
    seen = qgis("BFASTStack", {**given, "out": str(tmp_path / "stack.tif")})
    assert set(seen["keys"]) >= keys_in_help("BFASTStack")
    assert seen["required"] == ["out"]
    assert_shows(read("stack.tif"), views[:2])


def test_patches_and_a_report(qgis, tmp_path):
    given = {"in": result_of(farmland()), "maskpolygons": write_zones([box(0, 0, 10, 24)], name="forest.geojson")}
    outputs = {"out": str(tmp_path / "patches.gpkg"), "classes": str(tmp_path / "years.tif")}
    seen = qgis("BFASTPatches", {**given, "minarea": 1.5, **outputs})
    assert set(seen["keys"]) == keys_in_help("BFASTPatches")
    assert column(features_of("patches.gpkg"), "pixels") == [24]
    assert (seen["renderer"], seen["features"]) == ("paletted", 1)

    outputs = {"table": str(tmp_path / "table.gpkg"), "out": str(tmp_path / "page.html")}
    zones = write_zones([box(8, 4, 12, 10), box(0, 12, 5, 20)], name="my farms.geojson")
    seen = qgis("BFASTReport", {**given, "zones": zones, "from": "2020-01-01", "title": "Two farms", **outputs})
    assert set(seen["keys"]) == keys_in_help("BFASTReport")
    assert column(features_of("table.gpkg"), "verdict") == ["changed", "unchanged"]
    assert seen["features"] == 2
    assert "<h1>Two farms</h1>" in Path("page.html").read_text()


def test_a_sample_is_drawn_labelled_in_its_layer_and_estimated(qgis, tmp_path):
    given = {"in": write_map(farmland() > 0, "my map.tif"), "like": result_of(farmland()), "count": 20, "minimum": 5}
    seen = qgis("BFASTSample", {**given, "out": str(tmp_path / "my sample.gpkg"), "page": str(tmp_path / "label.html")})
    assert set(seen["keys"]) == keys_in_help("BFASTSample")
    assert seen["features"] == Path("label.html").read_text().count("<template") == 20

    ogr.Open("my sample.gpkg", update=1).ExecuteSQL("UPDATE sample SET reference = map")
    gdal.VectorTranslate("my labels.csv", "my sample.gpkg")
    for source in ("my sample.gpkg", "my sample.gpkg|layername=sample", "my labels.csv"):
        seen = qgis("BFASTEstimate", {"in": str(tmp_path / source), "out": str(tmp_path / "my areas.csv")})
        assert set(seen["keys"]) == keys_in_help("BFASTEstimate")
        assert seen["features"] == 2
        assert pixels(rows_of("my areas.csv"), "estimated_ha") == pytest.approx([671, 49], rel=1e-4)
        Path("my areas.csv").unlink()


def test_stock_applications_still_run(qgis, tmp_path):
    qgis("BandMath", {"il": [write("in.tif")], "exp": "im1b1 + 1", "out": str(tmp_path / "out.tif")})
    np.testing.assert_array_equal(read("out.tif"), series()[0] + 1)
