"""A mask with a band a date."""

from pathlib import Path

import numpy as np
import pytest
from support import (
    BUILD,
    NAMES,
    NODATA,
    START,
    THROUGH_OTB,
    assert_refused,
    assert_same,
    monitor,
    series,
    succeed,
    write,
    write_per_date,
)

VALUES = series(70, 300)
CLEAR = np.random.default_rng(3).random(VALUES.shape) > 0.2
CLEAR[:, :32, :48] = False
TILES = ["TILED=YES", "BLOCKXSIZE=16", "BLOCKYSIZE=16"]


@pytest.fixture
def expected():
    return monitor(write("plain.tif", np.where(CLEAR, VALUES, NODATA)))


def test_zero_and_nodata_hide_an_observation_in_any_layout_and_split(expected):
    mask = np.where(CLEAR, 2, np.where(VALUES % 2 == 0, 0, 255)).astype("uint8")
    for layout, mask_layout in ((TILES, ["INTERLEAVE=BAND"]), (["INTERLEAVE=BAND"], TILES)):
        write("in.tif", VALUES, options=layout)
        write("mask.tif", mask, None, 255, options=mask_layout)
        assert_same(monitor("in.tif", "-mask", "mask.tif"), expected)
        assert_same(monitor("in.tif", "-mask", "mask.tif", "-ram", 1), expected)
    assert_same(monitor("in.tif" + THROUGH_OTB, "-mask", "mask.tif" + THROUGH_OTB, "-ram", 1), expected)


def test_dated_masks_are_matched_by_date(expected, tmp_path):
    write_per_date(tmp_path / "masks", CLEAR.astype("uint8"), "clear_{:%d_%m_%Y}.tif", nodata=None).unlink()
    assert_same(monitor(write("in.tif", VALUES), "-mask", "masks"), expected)
    Path("masks/clear_03_02_2015.tif").rename("masks/clear_04_02_2015.tif")
    assert_refused(["-in", "in.tif", "-mask", "masks", *START, "-out", "out.tif"], "mask", NAMES[1])


@pytest.mark.usefixtures("expected")
def test_the_pixel_plot_sees_it():
    write("mask.tif", CLEAR.astype("uint8"), nodata=None)
    pixel = [BUILD / "bin/otbcli_BFASTPixel", *START, "-col", 100, "-row", 5]
    succeed(*pixel, "-in", write("in.tif", VALUES), "-mask", "mask.tif", "-csv", "masked.csv")
    succeed(*pixel, "-in", "plain.tif", "-csv", "plain.csv")
    assert Path("masked.csv").read_text() == Path("plain.csv").read_text()
