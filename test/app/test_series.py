"""BFASTPixel by longitude and latitude, and on a series from a table."""

from pathlib import Path

import pytest
from area_support import PATCHES, in_degrees
from support import (
    BUILD,
    LITE,
    MONITOR,
    NAMES,
    NODATA,
    PIXEL,
    START,
    assert_refused,
    monitor,
    place,
    series,
    succeed,
    write,
)


def working(*keys):
    succeed(PIXEL, *keys, "-csv", "table.csv", "-out", "plot.svg")
    return Path("table.csv").read_text()


def write_series():
    rows = [
        f"{name},plot {column},{'NA' if value == NODATA else value}\n"
        for name, values in zip(NAMES, series()[:, 2], strict=True)
        for column, value in enumerate(values)
    ]
    Path("series.csv").write_text("date,id,ndvi\n" + "".join(rows))
    return "series.csv"


@pytest.mark.parametrize("keys", [START, [*START, "-preset", "watch"], ["-method", "lite"]])
def test_a_series_gives_the_working_of_its_pixel(keys):
    expected = working(
        "-in", write("in.tif"), *keys, "-col", 3, "-row", 2, *["-process.watch.guard", "false"] * ("watch" in keys)
    )
    assert working("-in", write_series(), *keys, "-id", "plot 3") == expected
    assert "series.csv, plot 3, ndvi" in Path("plot.svg").read_text()


def test_a_series_takes_the_settings_of_a_result():
    monitor(write("in.tif"), "-order", 1, "-mask", "in.tif?&bands=2")
    expected = working("-in", "in.tif", *START, "-order", 1, "-col", 3, "-row", 2)
    assert working("-like", "result.tif", "-in", write_series(), "-id", "plot 3") == expected


def test_longitude_and_latitude():
    def refuse(stack, longitude, latitude, *parts):
        keys = ["-in", stack, *START, "-lon", longitude, "-lat", latitude, "-csv", "t.csv"]
        assert_refused(keys, *parts, program=PIXEL)

    longitude, latitude = in_degrees(3.9, 2.1)
    expected = working("-in", write("in.tif"), *START, "-col", 3, "-row", 2)
    assert working("-in", "in.tif", *START, "-lon", longitude, "-lat", latitude) == expected
    refuse("in.tif", latitude, longitude, "outside the input", "swapped")
    refuse("in.tif", 10, 100, "outside the input")
    refuse(place("in.tif", "points"), longitude, latitude, "col and row")


def test_faults():
    def refuse(keys, *parts):
        assert_refused([*keys.split(), *START], *parts, program=PIXEL)

    write_series()
    refuse("-in series.csv -csv t.csv", "11 series", "plot 0, plot 1", "-id")
    refuse("-in series.csv -csv t.csv -col 1 -row 1", "col applies only to a stack")
    refuse("-in series.csv -csv series.csv", "series.csv")
    refuse(f"-in {write('in.tif')} -csv t.csv -id a", "id applies only")


def test_other_applications_point_to_it():
    stack = BUILD / "bin/otbcli_BFASTStack"
    for program, key, more in ((MONITOR, "-in", START), (LITE, "-in", []), (PATCHES, "-in", []), (stack, "-il", [])):
        keys = [key, write_series(), *more, "-out", "out.tif"]
        assert_refused(keys, "series.csv is a table", "otbcli_BFASTPixel", program=program)
