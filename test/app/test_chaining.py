"""Chains in memory through OTB's application API, with no file in between."""

from pathlib import Path

import numpy as np
import pytest
from area_support import column, features_of, pixels, rows_of
from osgeo import gdal
from support import (
    BUILD,
    IN_OTB,
    NAMES,
    NODATA,
    OTB_APPLICATIONS,
    START,
    assert_same,
    lite,
    monitor,
    read,
    run,
    series,
    write,
    write_netcdf,
)
from watch_support import DAYS, FROM_2018, WATCH, forest, stack

DATES_FILE = ["-dates", "given.txt"]
KEEP_MAGNITUDE = ["+", "BandMath", "-exp", "im1b3 == 1 ? im1b2 : 0", "-out", "out.tif"]


def chain(*words):
    Path("given.txt").write_text("\n".join(NAMES))
    return run(IN_OTB, BUILD / "bin/bfast_chain", *words, env={"OTB_APPLICATION_PATH": OTB_APPLICATIONS})


def assert_chain_gives(expected, *words):
    result = chain(*words, *KEEP_MAGNITUDE)
    assert result.returncode == 0, result.stdout
    assert_same(read("out.tif"), np.where(expected[2] == 1, expected[1], 0))
    assert [path.name for path in Path().glob("*.tif") if not path.name.startswith("in")] == ["out.tif"]
    assert "Status 1, break" in result.stdout
    return result.stdout


def test_lite_takes_and_gives_images_in_memory():
    expected = lite(write("in.tif"), "-order", 1)[:, :, 2:9]
    Path("result.tif").unlink()
    extract = ["ExtractROI", "-in", "in.tif", "-startx", 2, "-sizex", 7]
    assert_chain_gives(expected, *extract, "+", "BFASTLite", "-order", 1, *DATES_FILE)


def test_a_result_in_memory_becomes_patches_and_a_table(plain):
    first = ["BFASTMonitor", "-in", write("in.tif"), *START, "+"]
    for rest in (["BFASTPatches", "-out", "patches.gpkg"], ["BFASTReport", "-table", "table.csv", "-out", "page.html"]):
        result = chain(*first, *rest)
        assert result.returncode == 0, result.stdout
    broken = (plain[2] == 1).sum()
    assert sum(column(features_of("patches.gpkg"), "pixels")) == broken
    assert pixels(rows_of("table.csv"), "changed_ha") == pytest.approx([broken], rel=1e-4)


def test_a_map_that_is_computed_in_memory_is_sampled(plain):
    first = ["BFASTMonitor", "-in", write("in.tif"), *START, "+", "BandMath", "-exp", "im1b3 == 1", "+"]
    result = chain(*first, "BFASTSample", "-count", 20, "-minimum", 10, "-out", "sample.csv")
    assert result.returncode == 0, result.stdout
    broken = [row for row in rows_of("sample.csv") if row["map"] == "1"]
    assert pixels(broken, "stratum_ha") == pytest.approx([(plain[2] == 1).sum()] * 10, rel=1e-4)


def test_extract_roi_keeps_a_netcdf_time_axis_and_nodata(plain):
    extract = ["ExtractROI", "-in", write_netcdf("days since 2015-01-05", range(0, 1740, 29))]
    box = ["-startx", 2, "-starty", 1, "-sizex", 7, "-sizey", 6]
    log = assert_chain_gives(plain[:, 1:7, 2:9], *extract, *box, "+", "BFASTMonitor", *START)
    assert "Dates from the netCDF time axis" in log
    assert "No-data: -999" in log


@pytest.mark.parametrize("channels", [range(2, 61), range(60, 0, -1)])
def test_a_time_axis_that_no_longer_matches_is_not_used(channels):
    extract = ["ExtractROI", "-in", write_netcdf("days since 2015-01-05", range(0, 1740, 29))]
    result = chain(*extract, "-cl", *[f"Channel{i}" for i in channels], "+", "BFASTMonitor", *START, *KEEP_MAGNITUDE)
    assert result.returncode == 1
    assert "-dates FILE" in result.stdout


def test_says_what_to_pass_where_otb_drops_the_dates():
    result = chain("ExtractROI", "-in", write("in.tif"), "+", "BFASTMonitor", *START, *KEEP_MAGNITUDE)
    assert result.returncode == 1
    assert "OTB drops band descriptions" in result.stdout
    assert "-dates FILE" in result.stdout


@pytest.mark.parametrize("first", ["ConcatenateImages", "BandMathX"])
def test_fill_values_are_not_taken_for_data_in_silence(plain, first):
    inputs = ["-il", write("in1.tif", series()[:30]), write("in2.tif", series()[30:])]
    words = [
        first,
        *inputs,
        *(["-exp", "im1; im2"] if first == "BandMathX" else []),
        "+",
        "BFASTMonitor",
        *START,
        *DATES_FILE,
    ]
    log = chain(*words, *KEEP_MAGNITUDE).stdout
    assert "give -nodata -999" in log or "No-data: -999" in log
    assert "-nodata" not in assert_chain_gives(plain, *words, "-nodata", NODATA)


def test_a_fill_value_that_arithmetic_has_changed_is_named():
    words = ["BandMathX", "-il", write("in.tif"), "-exp", "im1 * 2", "+", "BFASTMonitor", *START, *DATES_FILE]
    assert "give -nodata -1998" in chain(*words, *KEEP_MAGNITUDE).stdout


def test_the_guard_samples_an_image_that_another_application_makes():
    keys = [*FROM_2018, *WATCH, "-layers", "phase"]
    words = ["ExtractROI", "-in", stack(forest(100, 150)), "+", "BFASTMonitor", *keys, "-datelist", *DAYS]
    result = chain(*words, "-ram", 1, "-out", "out.tif")
    assert "hazy or widely changed" in result.stdout
    assert_same(read("out.tif"), monitor("in.tif", *keys, start=[]))


def test_a_file_feeds_a_chain(plain):
    assert_chain_gives(plain, "BFASTMonitor", "-in", write("in.tif"), *START)


@pytest.mark.parametrize("nodata", ["int:80", "float:80", "double:80"])
def test_numbers_and_lists_may_come_through_their_own_setters(nodata):
    keys = ["-datelist", *NAMES, "-start", "float:2018.4", "-end", "int:2020", "-history.roc.level", "float:0.05"]
    keys += ["-nodata", nodata, "-layers", "sigma", "r2"]
    result = chain("BFASTMonitor", "-in", write("in.tif", names=None), *keys, "-out", "out.tif")
    assert result.returncode == 0, result.stdout
    assert_same(
        read("out.tif"), monitor(write("in.tif"), "-nodata", 80, "-layers", "sigma,r2", start=["-start", 2018.4])
    )
    assert gdal.Open("out.tif").GetMetadataItem("BFAST_START") == "2018.4"
