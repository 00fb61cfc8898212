"""What counts as missing, and what stored numbers mean."""

import numpy as np
import pytest
from osgeo import gdal
from support import (
    MONITOR,
    NAMES,
    NODATA,
    START,
    THROUGH_OTB,
    assert_same,
    bands_of,
    monitor,
    read,
    series,
    succeed,
    warnings_of,
    write,
    write_per_date,
)

VALUES = series()
GAPS = VALUES == NODATA


def with_gaps(gap, dtype="float32"):
    return np.where(GAPS, gap, VALUES).astype(dtype)


@pytest.mark.parametrize("gap", [np.nan, np.inf, -np.inf])
def test_nan_and_infinities(plain, gap):
    assert_same(monitor(write("in.tif", with_gaps(gap), nodata=None)), plain)


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_a_float_limit_with_too_few_digits(plain, dtype):
    assert_same(monitor(write("in.tif", with_gaps(np.finfo("float32").min, dtype), nodata=-3.4e38)), plain)


def test_nodata_and_valid_range_keys(plain):
    stack = write("in.tif", with_gaps(0.1), nodata=None)
    assert_same(monitor(stack, "-nodata", "0.1"), plain)
    assert_same(monitor(stack, "-valid.min", VALUES[~GAPS].min(), "-valid.max", VALUES.max()), plain)


def test_nodata_scale_and_offset_by_band(plain, tmp_path):
    """Each date stores the same values in its own way."""
    index = np.arange(60)[:, None, None]
    stack = write_per_date(
        tmp_path, np.where(GAPS, -1000 - index, (VALUES - index) * 2 ** (index % 3)).astype("int16"), nodata=None
    )
    image = gdal.Open(str(stack), gdal.GA_Update)
    for i, band in enumerate(bands_of(image)):
        band.SetNoDataValue(-1000 - i)
        band.SetScale(0.5 ** (i % 3))
        band.SetOffset(i)
    del image
    assert_same(monitor(stack), plain)
    assert_same(monitor(f"{stack}{THROUGH_OTB}"), plain)


@pytest.mark.parametrize("suffix", ["", THROUGH_OTB])
def test_a_mask_band_for_each_date(plain, suffix):
    image = gdal.Open(write("in.tif", with_gaps(7), nodata=None), gdal.GA_Update)
    for band, gaps in zip(bands_of(image), GAPS, strict=True):
        band.CreateMaskBand(0)
        band.GetMaskBand().WriteArray(np.where(gaps, 0, 255))
    del image
    assert_same(monitor("in.tif" + suffix), plain)


@pytest.mark.parametrize("kind", ["mask", "alpha"])
def test_one_mask_band_for_all_dates(plain, kind):
    mask = np.full((9, 11), 255, "int16")
    mask[4:] = 0
    if kind == "mask":
        image = gdal.Open(write("in.tif"), gdal.GA_Update)
        image.CreateMaskBand(gdal.GMF_PER_DATASET)
        image.GetRasterBand(1).GetMaskBand().WriteArray(mask)
        del image
    else:
        write(
            "in.tif",
            np.concatenate([VALUES, mask[None]]),
            [*NAMES, ""],
            edit=lambda image: image.GetRasterBand(61).SetColorInterpretation(gdal.GCI_AlphaBand),
        )
    result = monitor("in.tif")
    assert_same(result[:, :4], plain[:, :4])
    assert (result[2, 4:] == 2).all()


def test_bands_of_one_day_are_averaged(plain):
    halves = np.concatenate(
        [np.where(GAPS, NODATA, VALUES + 5), np.where(GAPS, NODATA, VALUES - 5), np.full_like(VALUES, NODATA)]
    )
    assert_same(monitor(write("in.tif", halves, NAMES * 3)), plain)


@pytest.mark.parametrize("fill", [0, -9999])
def test_warns_of_untagged_fill_values(plain, fill):
    command = [MONITOR, "-in", write("in.tif", with_gaps(fill, "int16"), nodata=None), *START, "-out", "out.tif"]
    assert f"give -nodata {fill}." in succeed(*command)
    assert "WARNING" not in succeed(*command, "-nodata", fill)
    assert_same(read("out.tif"), plain)


@pytest.mark.parametrize(
    ("flags", "remedy"), [([-9999], "-nodata -9999"), ([0], "-nodata 0"), (range(249, 256), "-valid.max 17")]
)
def test_warns_of_fill_and_flags_beside_a_declared_value(plain, flags, remedy):
    values = with_gaps(np.random.default_rng(0).choice([NODATA, *flags], GAPS.shape), "int16")
    warning = warnings_of(write("in.tif", values))
    assert remedy in warning
    assert warnings_of("in.tif", *warning.rstrip(".").split()[-2:]) == ""
    assert_same(read("out.tif"), plain)


@pytest.mark.parametrize(("stored", "declared"), [(np.float32(-9999.9), -9999.9), (1e20, float(np.float32(1e20)))])
def test_a_float32_nodata_in_doubles(plain, stored, declared):
    assert_same(monitor(write("in.tif", with_gaps(np.float64(stored), "float64"), nodata=declared)), plain)
