"""The main job: results, labels, log, and the same bits for any split."""

import numpy as np
import pytest
from osgeo import gdal
from support import (
    BUILD,
    MONITOR,
    NODATA,
    START,
    TRANSFORM,
    assert_same,
    bands_of,
    monitor,
    read,
    run,
    series,
    succeed,
    write,
)

FROM_2016 = ["-start", "2016-01-01"]


def test_finds_the_simulated_clearings(cloudy):
    found, _, status = monitor(
        cloudy, "-history", "all", "-window", 1, "-direction", "down", "-minmag", 1000, start=FROM_2016
    )
    truth = read(cloudy.with_name("truth.tif"))
    assert (status[truth < 2016.4] == 1).mean() > 0.7
    assert (status[np.isnan(truth)] == 1).mean() < 0.01
    assert 0 < np.nanmedian(found - truth) < 0.7


def test_simulation_is_the_same_for_any_split():
    simulate = [BUILD / "bin/otbcli_BFASTSimulate", "-scene", "paper", "-width", 60, "-height", 50]
    succeed(*simulate, "-out", "whole.tif")
    succeed(*simulate, "-out", "part.tif?&box=7:9:20:30", "-ram", 1)
    succeed(*simulate, "-out", "other.tif", "-seed", 2)
    assert_same(read("part.tif"), read("whole.tif")[:, 9:39, 7:27])
    assert (read("other.tif") != read("whole.tif")).mean() > 0.99
    status = monitor("whole.tif", start=["-freq", 23, "-nhist", 100, "-history", "all", "-h", 0.5, "-horizon", 2])[2]
    assert status[:, ::2].all()


def test_gives_the_same_bits_for_any_ram_threads_and_crop(cloudy):
    options = ["-layers", "sigma,process_mean,coefficients"]
    whole = monitor(cloudy, *options, start=FROM_2016)
    for ram, threads in ((1, "1"), (3, "7")):
        env = {"ITK_GLOBAL_DEFAULT_NUMBER_OF_THREADS": threads}
        assert_same(monitor(cloudy, *options, "-ram", ram, start=FROM_2016, env=env), whole)
    gdal.Translate("crop.tif", str(cloudy), srcWin=[13, 7, 101, 55])
    assert_same(monitor("crop.tif", *options, start=FROM_2016), whole[:, 7:62, 13:114])
    succeed(MONITOR, "-in", cloudy, *FROM_2016, *options, "-out", "box.tif?&box=13:7:101:55")
    assert_same(read("box.tif"), whole[:, 7:62, 13:114])
    assert gdal.Open("box.tif").GetGeoTransform() == gdal.Open("crop.tif").GetGeoTransform()


@pytest.mark.parametrize("transform", [TRANSFORM, (500000, 30, 4, 9000000, 5, -30)])
def test_labels_the_output(transform):
    stack = write("in.tif", edit=lambda image: image.SetGeoTransform(transform))
    monitor(stack, "-order", 1, "-layers", "sigma, coefficients,break_date")
    image = gdal.Open("result.tif")
    names = ["break", "magnitude", "status", "sigma", "intercept", "trend", "cos1", "sin1", "break_date"]
    assert [band.GetDescription() for band in bands_of(image)] == names
    assert all(band.DataType == gdal.GDT_Float32 and np.isnan(band.GetNoDataValue()) for band in bands_of(image))
    assert image.GetGeoTransform() == transform
    assert image.GetSpatialRef().GetAuthorityCode(None) == "32718"
    assert {"BFAST_ORDER": "1", "BFAST_START": "2018-06-01"}.items() <= image.GetMetadata().items()
    assert f"Module version {image.GetMetadata()['BFAST_VERSION']}\n" in run(MONITOR, "-help").stdout


@pytest.mark.parametrize(
    ("out", "file"), [("a.hdr", "a"), ("a.img", "a.img"), ("a.tif?&gdal:co:COMPRESS=LZW", "a.tif")]
)
def test_writes_other_formats(plain, out, file):
    succeed(MONITOR, "-in", write("in.tif"), *START, "-out", out)
    np.testing.assert_array_equal(read(file), plain)
    image = gdal.Open(file)
    assert image.GetRasterBand(2).GetDescription() == "magnitude"


def test_logs_what_it_did():
    log = succeed(MONITOR, "-in", write("in.tif"), *START, "-out", "out.tif")
    for part in (
        "band descriptions: 60 bands, 2015-01-05 to 2019-09-12",
        "43 history dates, 17 monitoring dates",
        "No-data: -999",
        "Critical value: 1.3418",
        "Engine: cpu",
        "100%",
        "Status 1, break:",
        "pixels/s",
    ):
        assert part in log
    assert "WARNING" not in log


def test_explains_an_empty_result():
    values = series()
    values[5:43] = NODATA
    log = succeed(MONITOR, "-in", write("in.tif", values), *START, "-out", "out.tif")
    assert "No pixel could be tested. The commonest status is 3" in log.splitlines()[-1]


def test_skips_what_the_mask_excludes(plain):
    mask = np.ones((1, 9, 11), "float32")
    mask[0, 0], mask[0, 1], mask[0, 2, 3] = 0, NODATA, np.nan
    expected = np.where(mask == 1, plain, np.array([np.nan, np.nan, 2], "float32")[:, None, None])
    assert_same(monitor(write("in.tif"), "-mask", write("mask.tif", mask, names=None)), expected)


@pytest.mark.parametrize("name", ["BFASTMonitor", "BFASTPixel", "BFASTSimulate"])
def test_prints_help(name):
    assert f"otbcli_{name} -" in run(BUILD / f"bin/otbcli_{name}", "-help").stdout
