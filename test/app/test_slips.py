"""Slips that a new user makes get a message with the cause and the remedy."""

import datetime as dt
from pathlib import Path

import numpy as np
import pytest
from product_support import STACK, forest, landsat
from support import (
    DATES,
    LITE,
    MONITOR,
    NAMES,
    NODATA,
    OUT,
    PIXEL,
    START,
    assert_refused,
    assert_same,
    bands_of,
    lite,
    monitor,
    read,
    series,
    succeed,
    warnings_in,
    warnings_of,
    write,
    write_per_date,
)

INDEX = np.where(series() == NODATA, np.nan, series() / 100).astype("float32")


def test_minmag_in_the_units_of_a_scaled_index():
    scaled = write("scaled.tif", edit=lambda image: [band.SetScale(0.01) for band in bands_of(image)])
    for stack in (write("in.tif", INDEX, nodata=None), scaled):
        assert "-minmag 0.2." in warnings_of(stack, "-minmag", 2000)
    assert not warnings_of("in.tif", "-minmag", 0.9)
    assert "-minmag 0.2." in succeed(LITE, "-in", "in.tif", "-h", 12, "-minmag", 2000, "-out", "out.tif")
    assert "-minmag 0.2." in succeed(PIXEL, "-like", "out.tif", "-col", 0, "-row", 0, "-csv", "table.csv")


@pytest.mark.parametrize("days_later", [0, 3])
@pytest.mark.parametrize("names", [("S2_NDVI", "S1_VH_dB"), ("s2", "s1")])
def test_a_folder_of_an_index_and_radar(names, days_later):
    write_per_date(Path("scenes"), INDEX, names[0] + "_{:%Y%m%d}.tif", nodata=None).unlink()
    expected = monitor("scenes")
    dates = [date + dt.timedelta(days_later) for date in DATES]
    write_per_date(Path("scenes"), 10 * INDEX - 20, names[1] + "_{:%Y%m%d}.tif", dates, nodata=None).unlink()
    if "NDVI" in names[0]:
        assert_refused(["-in", "scenes", *OUT], "NDVI", "radar", "-variable")
    else:
        assert all(part in warnings_of("scenes") for part in ("between -1 and 1", "decibels", "-variable"))
    assert_same(monitor("scenes", "-variable", names[0]), expected)


def test_a_year_as_the_last_date_keeps_its_meaning_and_warns():
    expected = monitor(write("in.tif"), "-end", "2019-01-01")
    assert "give -end 2019-12-31" in warnings_of("in.tif", "-end", 2019)
    assert_same(read("out.tif"), expected)
    assert not warnings_of("in.tif", "-end", 2020) + warnings_of("in.tif", "-end", "2019-01-01")
    assert_refused(["-in", "in.tif", "-end", 2018, *OUT], "before start", "give -end 2018-12-31")
    assert "give -to 2019-12-31" in succeed(LITE, "-in", "in.tif", "-h", 12, "-to", 2019, "-out", "out.tif")
    landsat(forest())
    year = forest().day.year + 1
    assert f"give -to {year}-12-31" in succeed(STACK, "-il", "scenes", "-to", year, "-out", "stack.tif")


def test_the_remedy_is_for_the_pixels_that_a_mask_leaves():
    plot = np.zeros((1, 9, 11), "uint8")
    plot[0, 0, :3] = 1
    mask = write("mask.tif", plot, names=None, nodata=None)
    warning = warnings_of(write("in.tif"), "-mask", mask, "-h", 0.01)
    assert "commonest status is 3" in warning
    assert "a larger h" in warning
    assert "Check mask" in warnings_of("in.tif", "-mask", write("mask.tif", 0 * plot, names=None, nodata=None))
    cloudy = write("mask.tif", (series(seed=2) == NODATA).astype("uint8"), nodata=None)
    assert "it must mark the clear ones" in warnings_of("in.tif", "-mask", cloudy, "-order", 6, "-h", 0.1)


def test_the_warning_about_late_scenes_names_the_latest():
    keys = ["-preset", "alerts", "-layers", "state"]
    succeed(MONITOR, "-in", write("odd.tif", series()[1::2], NAMES[1::2]), *START, *keys, "-out", "state.tif")
    (warning,) = warnings_in(succeed(MONITOR, "-in", write("in.tif"), "-resume", "state.tif", "-out", "state.tif"))
    assert f"left out: 20 up to {NAMES[38]}, and then {', '.join(NAMES[40::2])}." in warning


def test_segments_that_would_take_seconds_a_pixel():
    values = np.random.default_rng(0).integers(0, 99, (10000, 1, 1), "int16")
    stack = ["-in", write("in.tif", values, names=None, nodata=None), "-freq", 365]
    assert_refused([*stack, "-h", 9, "-out", "out.tif"], "10000 dates", "-h 34 or more", program=LITE)
    assert lite(*stack[1:], "-h", 365)[2] == 0


def test_results_in_the_folder_are_passed_over():
    write_per_date(Path("scenes")).unlink()
    expected = monitor("scenes")
    succeed(LITE, "-in", "scenes", "-h", 12, "-out", "scenes/breaks.tif")
    assert_same(monitor("scenes"), expected)


def test_a_question_mark_in_the_path_of_out():
    Path("fire?").mkdir()
    other = Path(write("fire.tif"))
    before = other.read_bytes()
    for out in ("fire?/out.tif", "fire?.tif"):
        assert_refused(["-in", write("in.tif"), *START, "-out", out], "question mark")
    Path("link.tif").symlink_to("fire?/out.tif")
    assert_refused(["-in", "in.tif", *START, "-out", "link.tif"], "question mark")
    succeed(MONITOR, "-in", "../in.tif", *OUT, cwd="fire?")
    assert_same(read("fire?/out.tif"), monitor("in.tif"))
    assert other.read_bytes() == before
