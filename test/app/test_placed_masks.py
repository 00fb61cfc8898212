"""Masks that are polygons, classes or rasters on another grid."""

from pathlib import Path

import numpy as np
import pytest
from area_support import box, corners, in_degrees, point, polygon, write_zones
from osgeo import gdal
from support import (
    MONITOR,
    NAMES,
    OUT,
    PIXEL,
    START,
    assert_alike,
    assert_refused,
    assert_same,
    lite,
    monitor,
    place,
    read,
    series,
    succeed,
    write,
)

VALUES = series(70, 300)


def plain_mask(kept):
    return ["-mask", write("plain.tif", kept[None].astype("uint8"), None, None)]


@pytest.fixture
def cover():
    """A map of classes in degrees, finer than the stack and without its east. It gives the stack's classes."""
    west, north = in_degrees(-3.3, -2.7)
    transform = (west, 0.0001, 0, north, 0, -0.0001)
    classes = 10 * np.random.default_rng(1).integers(0, 5, (1, 23, 70)).astype("uint8").repeat(10, 1).repeat(10, 2)
    write(
        "cover.tif",
        classes,
        None,
        0,
        edit=lambda image: (image.SetProjection("EPSG:4326"), image.SetGeoTransform(transform)),
    )
    write("warped.tif", np.zeros((1, 70, 300), "uint8"), None, 0)
    warped = gdal.Open("warped.tif", gdal.GA_Update)
    gdal.Warp(warped, "cover.tif", errorThreshold=0)
    return warped.ReadAsArray()


def test_classes_of_a_map_on_another_grid(cover):
    write("in.tif", VALUES)
    expected = monitor("in.tif", *plain_mask(np.isin(cover, [10, 30, 40])))
    assert_same(monitor("in.tif", "-mask", "cover.tif", "-maskvalues", "10,30-40"), expected)
    assert_same(monitor("in.tif", "-mask", "cover.tif", "-maskvalues", 10, 30, 40, "-ram", 1), expected)
    assert_same(lite("in.tif", "-mask", "cover.tif"), lite("in.tif", *plain_mask(cover > 0)))


def test_a_plot_and_an_update_keep_the_mask_and_its_classes(cover):
    keys = ["-mask", "cover.tif", "-maskvalues", 20]
    expected = monitor(write("in.tif", VALUES), *keys)
    row, column = np.argwhere(cover == 10)[0]
    assert "masked" in succeed(PIXEL, "-like", "result.tif", "-col", column, "-row", row, "-csv", "t.csv").lower()
    succeed(MONITOR, "-in", "in.tif", *START, *keys, "-end", NAMES[50], "-layers", "state", "-out", "state.tif")
    succeed(MONITOR, "-in", "in.tif", "-resume", "state.tif", "-out", "state.tif")
    assert_alike(read("state.tif")[:3], expected)


def test_polygons_keep_the_pixels_whose_centres_they_hold():
    write_zones([polygon(corners(2.4, 1.6, 200.6, 60.4), corners(10, 10, 20, 20)), box(15, 15, 18, 80)])
    kept = np.zeros((70, 300), bool)
    kept[2:60, 2:201] = True
    kept[10:20, 10:20] = False
    kept[15:, 15:18] = True
    expected = monitor(write("in.tif", VALUES), *plain_mask(kept))
    assert_same(monitor("in.tif", "-mask", "zones.geojson"), expected)
    assert_same(monitor("in.tif", "-maskpolygons", "zones.geojson", "-ram", 1), expected)


def test_faults():
    def refuse(keys, *parts, stack="in.tif"):
        assert_refused(["-in", stack, *keys.split(), *OUT], *parts)

    write("in.tif")
    write("wider.tif", np.ones((1, 9, 12), "uint8"), None, None)
    refuse("-maskvalues 1", "only with mask")
    refuse("-mask wider.tif -maskvalues forest", "maskvalues", "forest")
    refuse("-mask wider.tif", "mask", "another grid only if", stack=place("in.tif", "points"))
    refuse(f"-mask {write('two.tif', np.ones((2, 9, 11), 'uint8'), None, None)}", "mask", "2 bands")
    refuse(f"-mask {write_zones([box(0, 0, 5, 5), point(1, 1)])}", "Point in feature 2")
    refuse(f"-mask {write_zones([box(0, 0, 5, 5)])} -maskvalues 1", "holds polygons")
    gdal.VectorTranslate("bare.shp", "zones.geojson")
    Path("bare.prj").unlink()
    refuse("-mask bare.shp", "no coordinate system")
