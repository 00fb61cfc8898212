"""The plugin's map tool, from its ZIP file, through PyQGIS."""

import json
import shutil
from pathlib import Path

import pytest
from osgeo import gdal, gdal_array, osr
from qgis_support import HAS_QGIS, drive_qgis
from support import BUILD, MONITOR, NAMES, PIXEL, START, place, series, succeed, write

pytestmark = pytest.mark.skipif(not HAS_QGIS, reason="PyQGIS is not installed")

UTM = "EPSG:32718"
# In column 1, row 2.
POINT = [500045, 8999925]


def clicks(*each, otb=BUILD):
    shutil.unpack_archive(BUILD / "qgis/bfastmonitor-qgis.zip", "plugins")
    return drive_qgis("qgis_click_driver.py", otb, "plugins", json.dumps([{"crs": UTM, **one} for one in each]))


def mapped(stack, result, *keys):
    """The result, and the command's plot of that pixel."""
    succeed(MONITOR, "-in", stack, *START, *keys, "-out", result)
    succeed(PIXEL, "-in", stack, *START, *keys, "-col", 1, "-row", 2, "-out", "plot.svg")
    return result, Path("plot.svg").read_text()


def test_a_click_plots_that_pixel_of_the_selected_or_uppermost_result():
    first, first_plot = mapped(write("in.tif"), "$(touch ran) 'a'.tif")
    second, second_plot = mapped("in.tif", "b.tif", "-order", 1)
    systems = [osr.SpatialReference(osr.GetUserInputAsWKT(name)) for name in (UTM, "EPSG:3857")]
    elsewhere = osr.CoordinateTransformation(*systems).TransformPoint(*POINT)[:2]
    layers = ["in.tif", first, second]
    seen = clicks(
        {"layers": layers, "point": POINT, "selected": 0},
        {"layers": layers, "point": POINT, "selected": 2},
        {"layers": layers, "point": elsewhere, "crs": "EPSG:3857"},
    )
    assert seen == [{"svg": svg, "message": "", "drawn": True} for svg in (first_plot, second_plot, first_plot)]
    assert not Path("ran").exists()


def test_results_that_have_no_upright_grid():
    gdal_array.SaveArray(series(), "bare.tif")
    bare, bare_plot = mapped("bare.tif", "of_bare.tif", "-nodata", -999, "-datelist", *NAMES)
    points, points_plot = mapped(shutil.move(place(write("in.tif"), "points"), "points.tif"), "of_points.tif")
    rotated, rotated_plot = mapped(place("in.tif", "rotated"), "of_rotated.tif")
    seen = clicks(
        {"layers": [bare], "point": [1.5, -2.5], "crs": ""},
        {"layers": [points], "point": [POINT[0] + 2.5, POINT[1]]},
        {"layers": [rotated], "point": gdal.ApplyGeoTransform(gdal.Open(rotated).GetGeoTransform(), 1.5, 2.5)},
    )
    assert [one["svg"] for one in seen] == [bare_plot, points_plot, rotated_plot]


def test_the_dock_says_why_there_is_no_plot():
    result, _ = mapped(write("<b>.tif"), "out.tif")
    Path("<b>.tif").rename("other.tif")
    gone, none = clicks({"layers": [result], "point": POINT}, {"layers": ["other.tif"], "point": POINT})
    assert gone["message"].startswith("out.tif was made with -in ")
    assert "<b>.tif, which is gone" in gone["message"]
    assert none == {"svg": "", "message": "No result of BFASTMonitor or BFASTLite is shown there.", "drawn": False}
    assert "was not found" in clicks({"layers": [result], "point": POINT}, otb="/nowhere")[0]["message"]
