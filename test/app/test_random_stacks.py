"""The same values give the same bits and place, in any format, layout, type and way of marking what is missing."""

import os
import random
from pathlib import Path

import numpy as np
import pytest
from cube_support import describe_cube, write_nc, write_zarr
from osgeo import gdal
from support import DATES, NAMES, NODATA, TRANSFORM, assert_same, bands_of, monitor, read, series, warnings_of, write

ROUNDS = int(os.environ.get("BFAST_ROUNDS", "5"))
TYPES = ["uint8", "uint16", "int16", "uint32", "int32", "int64", "float32", "float64"]


def mark(chance, values, ways):
    """The stored values, the declared no-data value and further attributes, for one of those ways."""
    kind = np.dtype(chance.choice(TYPES))
    way = chance.choice([way for way in ways if way != "nan" or kind.kind == "f"])
    flags = np.array(chance.sample(range(200, 255), 4), kind)
    count, declared, attributes = {
        "nodata": (1, flags[0], {}),
        "nan": (0, chance.choice([None, np.nan]), {}),
        "mask": (1, None, {}),
        "attribute": (1, None, {chance.choice(["nodata", "missing_value"]): flags[0]}),
        "list": (4, flags[0], {"missing_value": flags[1:]}),
        "limit": (4, None, {"valid_max": kind.type(199)}),
        "range": (4, flags[0], {"valid_range": np.array([0, 199], kind)}),
    }[way]
    gaps = flags[np.arange(values.size).reshape(values.shape) % count] if count else np.nan
    return np.where(values == NODATA, gaps, values).astype(kind), declared, attributes


def write_raster(chance, stem, values, names, ways=("nodata", "nan", "mask")):
    stored, declared, _ = mark(chance, values, ways)
    blocks = chance.choice([[f"BLOCKYSIZE={chance.randint(1, 9)}"], ["TILED=YES", "BLOCKXSIZE=16", "BLOCKYSIZE=32"]])
    compression = chance.choice(["NONE", "NONE", "DEFLATE", "LZW", "ZSTD", "PACKBITS"])
    tiff = [
        *blocks,
        f"INTERLEAVE={chance.choice(['PIXEL', 'BAND'])}",
        f"COMPRESS={compression}",
        # Without compression, GDAL 3.6 writes an empty block's no-data value in the wrong byte order.
        f"ENDIANNESS={'LITTLE' if compression == 'NONE' else chance.choice(['LITTLE', 'BIG'])}",
        f"SPARSE_OK={chance.choice(['YES', 'NO'])}",
        f"BIGTIFF={chance.choice(['YES', 'NO'])}",
    ]
    order = [f"INTERLEAVE={chance.choice(['BSQ', 'BIL', 'BIP'])}"]
    formats = [("tif", "GTiff", tiff)] * 3
    if stored.dtype != "int64":
        formats += [("dat", "ENVI", order), ("img", "HFA", [])]
    extension, driver, options = chance.choice(formats)
    path = write(
        f"{stem}.{extension}", stored, names, None if declared is None else np.array(declared).item(), driver, options
    )
    if declared is None and not np.isnan(stored).any():
        image = gdal.Open(path)
        for band, plane in zip(bands_of(image), values, strict=True):
            band.CreateMaskBand(0)
            band.GetMaskBand().WriteArray(np.where(plane == NODATA, 0, 255))
    return path


def write_cube(chance, stem, values, first=0):
    stored, declared, attributes = mark(chance, values, ["nodata", "nan", "attribute", "list", "limit", "range"])
    arrays = describe_cube(
        stored,
        order="".join(chance.sample("tyx", 3)),
        reverse=chance.sample("tyx", chance.randint(0, 3)),
        names=(time := chance.choice(["time", "t"]), *chance.choice([("y", "x"), ("northing", "easting")])),
        marked=chance.random() < 0.5,
        fill=declared,
        **attributes,
    )
    arrays[time][3]["units"] = f"days since {DATES[first]}"
    chunks = chance.choice([None, [chance.randint(-(-size // 5), size) for size in arrays["ndvi"][1].shape]])
    writer, extension = chance.choice([(write_nc, "nc"), (write_zarr, "zarr")])
    return writer(f"{stem}.{extension}", arrays, chunks, chance.choice([None, "data"]))


def one_raster(chance, values):
    order = chance.sample(range(60), 60)
    return write_raster(chance, "in", values[order], [NAMES[i] for i in order])


def one_cube(chance, values):
    return write_cube(chance, "in", values)


def folder_of_stacks(chance, values):
    Path("parts").mkdir()
    cuts = [0, *sorted(chance.sample(range(2, 59, 2), 4)), 60]
    for first, end in zip(cuts, cuts[1:], strict=False):
        if chance.random() < 0.5:
            write_cube(chance, f"parts/part{first}", values[first:end], first)
        else:
            write_raster(chance, f"parts/part{first}", values[first:end], NAMES[first:end])
    return "parts"


def folder_of_dates(chance, values, ways=("nodata", "nan", "mask")):
    Path("dates").mkdir()
    for date, plane in zip(DATES, values, strict=True):
        write_raster(chance, f"dates/ndvi_{date:%Y_%j}", plane[None], None, ways)
    return "dates"


def vrt(chance, values):
    folder_of_dates(chance, values, ["nodata"])
    files = [str(file) for file in Path("dates").iterdir() if file.suffix in (".tif", ".dat", ".img")]
    gdal.BuildVRT("inner.vrt", chance.sample(sorted(files), 60), separate=True)
    gdal.Translate("outer.vrt", "inner.vrt", bandList=chance.sample(range(1, 61), 60))
    return chance.choice(["inner.vrt", "outer.vrt"])


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_like_a_plain_geotiff(seed, monkeypatch):
    chance = random.Random(seed)
    values = series(chance.randint(2, 70), chance.randint(2, 70), seed)
    values[:, : chance.randint(0, 40), : chance.randint(0, 20)] = NODATA
    values[:, -1, -1] = series(1, 1)[:, 0, 0]
    keys = ["-layers", "history_count,monitor_count", *chance.choice([[], ["-end", "2019-05-01"]])]
    expected = monitor(write("plain.tif", values), *keys)
    home = Path.cwd()
    for index, make in enumerate(
        [one_raster, one_raster, one_cube, one_cube, one_cube, folder_of_stacks, folder_of_dates, vrt]
    ):
        (home / str(index)).mkdir()
        monkeypatch.chdir(home / str(index))
        stack = make(chance, values)
        assert warnings_of(stack, *keys, "-ram", chance.choice([1, 256])) == "", stack
        assert_same(read("out.tif"), expected)
        result = gdal.Open("out.tif")
        assert result.GetGeoTransform() == pytest.approx(TRANSFORM), stack
        assert "18S" in result.GetSpatialRef().GetName(), stack
