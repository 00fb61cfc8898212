"""What is particular to netCDF and Zarr. test_random_stacks.py has their axes, chunks and missing values."""

import zlib
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from cube_support import WRITERS, describe_cube, write_nc
from osgeo import gdal
from support import (
    MONITOR,
    NAMES,
    NODATA,
    OUT,
    TRANSFORM,
    assert_refused,
    assert_same,
    monitor,
    read,
    series,
    succeed,
    warnings_of,
    write,
    write_netcdf,
    write_per_date,
)

VALUES = series()


@pytest.mark.parametrize(("name", "prefix"), [("in.nc", "NETCDF"), ("in.zarr", "ZARR")])
def test_several_arrays(plain, name, prefix):
    arrays = describe_cube(VALUES)
    arrays["quality"] = describe_cube(series(seed=2))["ndvi"]
    arrays["forest"] = (("y", "x"), (np.arange(99).reshape(9, 11) > 10).astype("uint8"), None, {})
    WRITERS[name](name, arrays)
    assert_refused(["-in", name, *OUT], "ndvi", "quality", "-variable")
    assert_refused(["-in", name, "-variable", "evi", *OUT], "'evi'", "ndvi")
    assert_same(monitor(name, "-variable", "NDVI"), plain)
    assert gdal.Open("result.tif").GetMetadataItem("BFAST_VARIABLE") == "NDVI"
    masked = monitor(f'{prefix}:"{name}":/ndvi', "-mask", f"{prefix}:{name}:forest")
    assert_same(masked[:, 1:], plain[:, 1:])
    assert (masked[2, 0] == 2).all()


@pytest.mark.parametrize("name", WRITERS)
def test_a_fourth_dimension(plain, name):
    arrays = describe_cube(VALUES)
    arrays["ndvi"] = (("time", "index", "y", "x"), np.stack([series(seed=2), VALUES], 1), NODATA, {})
    arrays["index"] = (("index",), np.array(["evi", "nbr"]), None, {})
    WRITERS[name](name, arrays)
    assert_refused(["-in", name, *OUT], "index", "evi, nbr", "-variable")
    assert_same(monitor(name, "-variable", "nbr"), plain)


def test_a_fourth_dimension_that_became_bands(plain):
    arrays = describe_cube(VALUES, marked=True)
    arrays["ndvi"] = (("time", "index", "y", "x"), np.stack([series(seed=2), VALUES], 1), NODATA, {})
    arrays["index"] = (("index",), np.array([4, 8], "int32"), None, {})
    gdal.Translate("in.tif", write_nc("in.nc", arrays))
    assert_refused(["-in", "in.tif", *OUT], "index=4, index=8")
    assert_same(monitor("in.tif", "-variable", "index=8"), plain)


def test_times_along_another_dimension(plain):
    arrays = describe_cube(VALUES, names=("scene", "y", "x"), coordinates="taken")
    arrays["taken"] = arrays["scene"]
    arrays["scene"] = (("scene",), np.arange(60.0), None, {})
    assert_same(monitor(write_nc("in.nc", arrays)), plain)


def test_coordinates_count_for_more_than_a_stale_transform():
    arrays = describe_cube(VALUES)
    arrays["spatial_ref"][3].update(GeoTransform="0 10 0 0 0 -10", spatial_ref=arrays["spatial_ref"][3]["crs_wkt"])
    monitor(write_nc("in.nc", arrays))
    assert gdal.Open("result.tif").GetGeoTransform() == TRANSFORM


def test_without_coordinates_or_with_uneven_ones(plain):
    arrays = describe_cube(VALUES)
    arrays["x"][1][3] += 20
    assert "evenly spaced" in warnings_of(write_nc("in.nc", arrays))
    assert_same(read("out.tif"), plain)
    del arrays["x"], arrays["y"]
    assert "upside down" in warnings_of(write_nc("in.nc", arrays))
    arrays["spatial_ref"][3]["GeoTransform"] = " ".join(map(str, TRANSFORM))
    assert warnings_of(write_nc("in.nc", arrays)) == ""
    assert_same(read("out.tif"), plain)


def test_a_valid_range_in_scaled_units():
    expected = monitor(write("plain.tif"), "-valid.min", 45, "-valid.max", 90)
    write_nc("in.nc", describe_cube(VALUES, marked=True, scale_factor=np.float32(0.01), valid_range=[0.45, 0.9]))
    assert_same(monitor("in.nc")[::2], expected[::2])
    gdal.Translate("in.vrt", "in.nc")
    assert "valid_range" in warnings_of("in.vrt")


@pytest.mark.parametrize("marking", [{"_Unsigned": "true"}, {"valid_range": np.int16([0, 255])}])
def test_unsigned_bytes_in_classic_netcdf(marking):
    values = np.where(VALUES == NODATA, 255, VALUES + 100).astype("uint8")
    arrays = describe_cube(values.view("int8"), marked=True, fill=-1, **marking)
    assert_same(
        monitor(write_nc("in.nc", arrays, kind="NETCDF3_CLASSIC")), monitor(write("in.tif", values, nodata=255))
    )


@pytest.mark.parametrize("marked", [False, True])
def test_signed_bytes(marked):
    values = np.where(VALUES == NODATA, -128, VALUES - 80).astype("int8")
    expected = monitor(write("in.tif", values.astype("int16"), nodata=-128))
    assert_same(monitor(write_nc("in.nc", describe_cube(values, marked=marked, fill=-128))), expected)


def test_a_netcdf_file_a_date_is_read_without_noise(tmp_path):
    options = {"driver": "netCDF", "options": ["FORMAT=NC4", "COMPRESS=DEFLATE"]}
    values = series(150, 150)
    stack = write_per_date(tmp_path / "dates", values, "ndvi_{:%Y%m%d}.nc", **options)
    for name in (stack, "dates"):
        assert "HDF5" not in succeed(MONITOR, "-in", name, "-ram", 2, *OUT).replace(str(tmp_path), "")
        assert_same(read("out.tif"), monitor(write("plain.tif", values)))


def test_a_variable_of_an_hdf5_file(plain):
    arrays = describe_cube(VALUES, fill=None, missing_value=np.int16(NODATA))
    write_nc("in.h5", arrays | {"quality": describe_cube(series(seed=2))["ndvi"]}, group="data")
    Path("dates.txt").write_text("\n".join(NAMES))
    assert_refused(["-in", "in.h5", *OUT], "data/ndvi", "-variable")
    assert_same(monitor("in.h5", "-variable", "ndvi"), plain)


@pytest.mark.parametrize(
    "storage", [{"shuffle": False}, {"fletcher32": True}, {"endian": "big"}], ids=lambda storage: next(iter(storage))
)
@pytest.mark.filterwarnings("ignore:endian-ness")
def test_netcdf_chunks_stored_in_other_ways(plain, storage):
    stack = write_netcdf("days since 2015-01-05", range(0, 1740, 29), zlib=True, chunksizes=(25, 4, 5), **storage)
    assert_same(monitor(stack), plain)


def test_netcdf_chunks_that_were_never_written():
    values = series()
    stack = write_netcdf("days since 2015-01-05", range(0, 1740, 29))
    with netCDF4.Dataset(stack, "a") as file:
        part = file.createVariable(
            "part", "i2", ("t", "lat", "lon"), fill_value=NODATA, zlib=True, chunksizes=(25, 4, 5)
        )
        part[:, 4:] = values[:, 4:]
        # This one also ends before the unlimited dimension does.
        short = file.createVariable("short", "i2", part.dimensions, fill_value=NODATA, zlib=True, chunksizes=(25, 4, 5))
        short[:55, 4:] = values[:55, 4:]
    values[:, :4] = NODATA
    assert_same(monitor(stack, "-variable", "part"), monitor(write("plain.tif", values)))
    values[55:] = NODATA
    assert_same(monitor(stack, "-variable", "short"), monitor(write("plain.tif", values)))


def test_a_damaged_netcdf_chunk():
    stack = Path(write_netcdf("days since 2015-01-05", range(0, 1740, 29), zlib=True, chunksizes=(60, 9, 11)))
    stored = bytearray(stack.read_bytes())
    stream = zlib.compress(series().view("u1").reshape(-1, 2).T.tobytes(), 4)
    stored[stored.index(stream) + len(stream) - 1] ^= 1
    stack.write_bytes(stored)
    assert_refused(["-in", stack, *OUT], "in.nc", "damaged")
