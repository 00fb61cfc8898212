"""A folder as the input. test_random_stacks.py has its formats and layouts."""

import json
import os
from pathlib import Path

import numpy as np
from osgeo import gdal
from support import (
    MONITOR,
    NAMES,
    NODATA,
    OUT,
    START,
    assert_refused,
    assert_same,
    monitor,
    read,
    series,
    succeed,
    warnings_of,
    write,
    write_per_date,
)


def test_what_else_lies_in_it_is_passed_over(plain, tmp_path):
    """Such as a VRT of its files, and the result of the last run."""
    write_per_date(tmp_path / "dates")
    for name in ("notes.txt", "._ndvi_20150105.tif", "quicklook_20150105.png"):
        Path("dates", name).write_text("not a raster")
    for _ in range(2):
        assert "WARNING" not in succeed(MONITOR, "-in", "dates/", *START, "-out", "dates/breaks.tif")
        assert_same(read("dates/breaks.tif"), plain)


def test_folders_inside_it_beside_a_result(plain, tmp_path):
    write_per_date(tmp_path / "dates", name="{0:%Y}/{0:%m-%d}/ndvi_{0:%Y%m%d}.tif").unlink()
    succeed(MONITOR, "-in", "dates", *START, "-out", "dates/breaks.tif")
    assert_same(monitor("dates"), plain)


def test_yearly_stacks_and_new_scenes_each_dated_in_its_own_way(plain):
    Path("years").mkdir()
    values = series()
    write("years/ndvi_20150101_20151231.tif", values[:13], NAMES[:13])
    write("years/ndvi_20160101_20181231.tif", values[13:50], None)
    Path("years/ndvi_20160101_20181231.tif.aux.json").write_text(json.dumps({"time": NAMES[13:50]}))
    for name, plane in zip(NAMES[50:], values[50:], strict=True):
        write(f"years/new_{name}.tif", plane[None], None)
    assert warnings_of("years") == ""
    assert_same(read("out.tif"), plain)
    Path("years/ndvi_20160101_20181231.tif.aux.json").unlink()
    assert_refused(["-in", "years", *OUT], "-dates")


def test_numbered_files_are_in_the_order_of_their_numbers(plain):
    Path("bands").mkdir()
    for number, plane in enumerate(series(), 1):
        write(f"bands/ndvi{number}.tif", plane[None], None)
    Path("list.txt").write_text("\n".join(NAMES))
    assert_same(monitor("bands", "-dates", "list.txt"), plain)


def test_alpha_and_sign_that_a_vrt_drops(plain, tmp_path):
    values, gaps = series(), series() == NODATA
    planes = np.stack([np.where(gaps, 70, values), np.where(gaps, 0, 255)], 1).astype("uint8")
    stack = write_per_date(tmp_path / "alpha", planes, nodata=None, options=["ALPHA=YES"])
    assert "ndvi_20150105.tif has an alpha band" in warnings_of(stack)
    assert_same(monitor("alpha"), plain)

    signed = np.where(gaps, -128, values - 80).astype("int8")
    stack = write_per_date(tmp_path / "signed", signed.view("uint8"), nodata=-128, options=["PIXELTYPE=SIGNEDBYTE"])
    assert_refused(["-in", stack, *OUT], "ndvi_20150105.tif", "sign")
    write("signed/ndvi_20150105.tif", signed[:1].astype("int16"), None, -128)
    assert_same(monitor("signed"), monitor(write("plain.tif", signed.astype("int16"), nodata=-128)))


def test_faults(tmp_path):
    Path("dates").mkdir()
    assert_refused(["-in", "dates", *OUT], "no rasters")
    write_per_date(tmp_path / "dates").unlink()
    assert_refused(["-in", "dates", *START, "-out", "dates/ndvi_20150203.tif"], "input file")
    write("dates/forest.tif", series()[:1], None)
    assert_refused(["-in", "dates", *OUT], "forest.tif", "cannot read a date")
    gdal.Open("dates/forest.tif", gdal.GA_Update).SetGeoTransform((500030, 30, 0, 9000000, 0, -30))
    assert_refused(["-in", "dates", *OUT], "forest.tif", "another grid", "500030")
    os.truncate("dates/forest.tif", 5)
    assert_refused(["-in", "dates", *OUT], "forest.tif")
