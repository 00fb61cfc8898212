"""A result records its input, and BFASTPixel -like shows the working behind it."""

import os
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from support import (
    DATES,
    MONITOR,
    NAMES,
    OUT,
    PIXEL,
    START,
    assert_refused,
    series,
    succeed,
    write,
    write_netcdf,
    write_per_date,
)

AT = ["-col", 1, "-row", 2]


def table(*keys, at=AT, warns=False, **options):
    path = Path("table.csv").absolute()
    log = succeed(PIXEL, *keys, *at, "-csv", path, **options)
    assert ("has other values at this pixel" in log) == warns, log
    return path.read_text()


def assert_like_after_a_move(*keys):
    """From another folder, and after the files have moved together."""
    expected = table(*keys)
    Path("maps").mkdir()
    succeed(MONITOR, *keys, "-out", "maps/out.tif")
    assert table("-like", "out.tif", cwd="maps") == expected
    files = list(Path().iterdir())
    Path("moved").mkdir()
    for file in files:
        file.rename("moved" / file)
    assert table("-like", "moved/maps/out.tif") == expected


@pytest.mark.parametrize(
    "keys",
    [
        "-start 2018.4 -end 2019-06-01 -order 1 -trend false -process cusum -level 0.01 -horizon 4 -fill true",
        "-nhist 44 -history from -history.from.date 2015-06-01 -h 0.5 -nodata 80 -valid.min 45 -valid.max 92",
        "-start 2018-01-01 -window 0.5 -history.roc.level 0.01 -direction up -minmag 1 -nodata none",
        "-freq 12.5 -origin 2000.123456789 -nhist 44 -history bp -order 1",
        f"-start 2018-06-01 -datelist {' '.join(reversed(NAMES))}",
        "-start 2018-06-01 -dates mine.txt -mask mask.tif",
    ],
    ids=lambda keys: keys.split()[-2],
)
def test_every_setting_is_recorded(keys):
    Path("mine.txt").write_text("\n".join(reversed(NAMES)))
    write("mask.tif", (series(seed=2) > 0).astype("uint8"), names=None, nodata=None)
    assert_like_after_a_move("-in", write("in.tif"), *keys.split())


def zipped():
    with zipfile.ZipFile("in.zip", "w") as archive:
        archive.write(write("inside.tif"))
    os.remove("inside.tif")
    return "/vsizip/in.zip/inside.tif"


@pytest.mark.parametrize(
    "make",
    [
        lambda: write("<b>&amp;\"'$(é) = x.tif"),
        lambda: write("in.tif") + "?&bands=3:58",
        lambda: f'NETCDF:"{write_netcdf("days since 2015-01-05", range(0, 1740, 29))}":ndvi',
        lambda: write_per_date(Path("scenes")).unlink() or "scenes/",
        zipped,
    ],
    ids=["text", "extended", "subdataset", "folder", "archive"],
)
def test_every_kind_of_name_is_found_again(make):
    assert_like_after_a_move("-in", make(), *START)


@pytest.mark.parametrize(
    ("given", "whole"),
    [
        ("-order 1", "-start 2018-06-01 -history from -history.from.date 2015-06-01 -order 1"),
        ("-nhist 30", "-nhist 30 -history from -history.from.date 2015-06-01 -order 2"),
        ("-history all -order 3", "-start 2018-06-01 -history all"),
    ],
)
def test_a_given_key_wins(given, whole):
    succeed(MONITOR, "-in", write("in.tif"), *OUT, "-history", "from", "-history.from.date", "2015-06-01", "-order", 2)
    assert table("-like", "out.tif", *given.split(), warns=True) == table("-in", "in.tif", *whole.split())


def test_later_dates_are_shown_but_not_monitored_and_other_changes_are_named():
    write_per_date(Path("scenes"), series()[:55], dates=DATES[:55]).unlink()
    succeed(MONITOR, "-in", "scenes", *OUT)
    write_per_date(Path("scenes")).unlink()
    assert table("-like", "out.tif") == table("-in", "scenes", *START, "-end", NAMES[54])
    write_per_date(Path("scenes"), np.flip(series(), axis=2).copy()).unlink()
    table("-like", "out.tif", warns=True)


def test_a_part_of_a_result_is_located_and_a_warped_one_refused():
    succeed(MONITOR, "-in", write("in.tif"), *START, "-out", "part.tif?&box=1:2:8:3")
    assert table("-like", "part.tif", at=["-x", 500059, "-y", 8999939]) == table("-in", "in.tif", *START)
    gdal.Warp("warped.tif", "part.tif", dstSRS="EPSG:32719")
    assert_refused(["-like", "warped.tif", *AT, "-out", "a.svg"], "not on the grid", program=PIXEL)


def test_a_result_without_a_record_gives_its_settings():
    """As those of earlier releases, and those of an input in memory."""
    succeed(MONITOR, "-in", write("in.tif"), *OUT, "-order", 1)
    result = gdal.Open("out.tif", gdal.GA_Update)
    result.SetMetadata({key: value for key, value in result.GetMetadata().items() if "_IN_" not in key})
    del result
    assert_refused(["-like", "out.tif", *AT, "-out", "a.svg"], "does not record its input", program=PIXEL)
    assert table("-like", "out.tif", "-in", "in.tif") == table("-in", "in.tif", *START, "-order", 1)


def test_a_results_metadata_cannot_name_an_output():
    succeed(MONITOR, "-in", write("in.tif"), *OUT)
    gdal.Open("out.tif", gdal.GA_Update).SetMetadataItem("BFAST_OUT", "mine.svg")
    table("-like", "out.tif")
    assert not Path("mine.svg").exists()


def test_faults():
    succeed(MONITOR, "-in", write("in.tif"), *OUT)
    assert_refused([*AT, "-out", "a.svg"], "-in", "-like", program=PIXEL)
    assert_refused(["-like", "in.tif", *AT, "-out", "a.svg"], "no result", program=PIXEL)
    assert_refused(["-like", "out.tif", *AT, "-csv", "out.tif"], "input file", program=PIXEL)
    shutil.move("in.tif", "other.tif")
    assert_refused(["-like", "out.tif", *AT, "-out", "a.svg"], "in.tif, which is gone", program=PIXEL)
