"""Every layout and type gives the same bits, through the fast source and through OTB's reader."""

import datetime as dt
import resource
import shutil
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from support import (
    CACHE,
    MONITOR,
    NAMES,
    NODATA,
    START,
    THROUGH_OTB,
    assert_refused,
    assert_same,
    monitor,
    read,
    series,
    succeed,
    write,
    write_netcdf,
    write_per_date,
)

TILES = ["TILED=YES", "BLOCKXSIZE=16", "BLOCKYSIZE=16"]
VALUES = series(37, 41)


@pytest.fixture(scope="module")
def plain_result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("layouts")
    succeed(MONITOR, "-in", write(folder / "plain.tif", VALUES), *START, "-out", folder / "out.tif")
    return read(folder / "out.tif")


@pytest.fixture
def dated(plain_result):
    Path("dates.txt").write_text("\n".join(NAMES))
    write("plain.tif", VALUES)
    return plain_result.copy()


def assert_both_paths_give(expected, stack, *arguments):
    assert_same(monitor(stack, *arguments), expected)
    assert_same(monitor(f"{stack}{THROUGH_OTB}", *arguments), expected)


@pytest.mark.parametrize("blocks", [["BLOCKYSIZE=5"], TILES])
@pytest.mark.parametrize("interleave", ["PIXEL", "BAND"])
@pytest.mark.parametrize(
    "compress",
    [
        ["COMPRESS=NONE"],
        ["COMPRESS=DEFLATE", "PREDICTOR=2"],
        ["COMPRESS=LZW", "PREDICTOR=2", "ENDIANNESS=BIG"],
        ["COMPRESS=ZSTD"],
    ],
)
def test_geotiff(dated, blocks, interleave, compress):
    assert_both_paths_give(dated, write("in.tif", VALUES, options=[*blocks, f"INTERLEAVE={interleave}", *compress]))


def rewrite_bottom_tile(interleave, change):
    """A DEFLATE stack whose last row of tiles is 5 of 16 rows high; `change` edits one such tile's stream."""
    write("in.tif", VALUES, options=[*TILES, f"INTERLEAVE={interleave}", "COMPRESS=DEFLATE", "PREDICTOR=2"])
    image = gdal.Open("in.tif")
    offset, size = (
        int(image.GetRasterBand(1).GetMetadataItem(f"BLOCK_{key}_1_2", "TIFF")) for key in ("OFFSET", "SIZE")
    )
    stored = bytearray(Path("in.tif").read_bytes())
    stream = change(stored[offset : offset + size])
    assert len(stream) <= size
    stored[offset : offset + len(stream)] = stream
    Path("in.tif").write_bytes(stored)
    return "in.tif"


def first_rows(count):
    def cut(stream):
        tile = zlib.decompress(stream)
        # zlib's best is no longer than the whole tile as GDAL packed it.
        return zlib.compress(tile[: len(tile) // 16 * count], 9)

    return cut


@pytest.mark.parametrize("interleave", ["PIXEL", "BAND"])
def test_bottom_tile_stored_without_its_padding(dated, interleave):
    assert_both_paths_give(dated, rewrite_bottom_tile(interleave, first_rows(5)))


@pytest.mark.parametrize("interleave", ["PIXEL", "BAND"])
@pytest.mark.parametrize("damage", [first_rows(4), lambda stream: stream[:-1] + bytes([stream[-1] ^ 1])])
def test_bottom_tile_too_short_or_with_a_wrong_checksum(interleave, damage):
    assert_refused(["-in", rewrite_bottom_tile(interleave, damage), *START, "-out", "out.tif"], "in.tif", "damaged")


@pytest.mark.parametrize("interleave", ["PIXEL", "BAND"])
def test_second_page_and_overview_of_a_geotiff(dated, interleave):
    options = [*TILES, f"INTERLEAVE={interleave}", "COMPRESS=DEFLATE"]
    write("in.tif", series(37, 41, 5), NAMES[::-1], nodata=50, options=options)
    write("in.tif", VALUES, options=[*options, "APPEND_SUBDATASET=YES"])
    assert_same(monitor("in.tif?&sdataidx=1"), dated)
    write("large.tif", VALUES.repeat(2, 1).repeat(2, 2), options=options)
    gdal.Open("large.tif", gdal.GA_Update).BuildOverviews("NEAREST", [2])
    assert_same(monitor("large.tif?&resol=1"), dated)


@pytest.mark.parametrize(
    ("driver", "name", "options"),
    [
        ("COG", "in.tif", []),
        ("HFA", "in.img", []),
        *[("ENVI", "in.dat", [f"INTERLEAVE={order}"]) for order in ("BSQ", "BIL", "BIP")],
    ],
)
def test_other_formats(dated, driver, name, options):
    assert_both_paths_give(dated, write(name, VALUES, driver=driver, options=options))


@pytest.mark.parametrize("bottom_up", [False, True])
@pytest.mark.parametrize("chunks", [(25, 2, 5), (1, 9, 11)])
def test_netcdf_chunks(bottom_up, chunks):
    period = ["-history", "from", "-history.from.date", "2015-06-01", "-end", "2019-06-01"]
    expected = monitor(write("plain.tif"), *period)
    stack = write_netcdf("days since 2015-01-05", range(0, 1740, 29), bottom_up=bottom_up, zlib=True, chunksizes=chunks)
    assert_both_paths_give(expected, stack, *period)
    succeed(MONITOR, "-in", f"NETCDF:{stack}:ndvi", *START, *period, "-out", "box.tif?&box=3:1:6:5")
    assert_same(read("box.tif"), expected[:, 1:6, 3:9])


def test_netcdf_valid_range():
    stack = write_netcdf("days since 2015-01-05", range(0, 1740, 29), attributes={"valid_range": np.int16([45, 90])})
    assert_same(monitor(stack), monitor(write("plain.tif"), "-valid.min", 45, "-valid.max", 90))


@pytest.mark.parametrize("options", [["FORMAT=NC"], ["FORMAT=NC4", "COMPRESS=DEFLATE"]])
def test_netcdf(dated, options):
    def add_time(image):
        image.SetMetadata(
            {
                "NETCDF_DIM_EXTRA": "{time}",
                "NETCDF_DIM_time_DEF": "{60,6}",
                "time#units": "days since 2015-01-05",
                "NETCDF_DIM_time_VALUES": "{" + ",".join(str(29 * i) for i in range(60)) + "}",
            }
        )
        image.GetRasterBand(1).SetMetadata({"NETCDF_VARNAME": "ndvi"})

    Path("dates.txt").unlink()
    assert_both_paths_give(dated, write("in.nc", VALUES, names=None, driver="netCDF", options=options, edit=add_time))
    assert_same(monitor('NETCDF:"in.nc":ndvi'), dated)


def test_sparse_and_zipped_files(dated):
    values = VALUES.copy()
    values[:, :16, :16] = NODATA
    expected = monitor(write("dense.tif", values))
    assert_both_paths_give(expected, write("sparse.tif", values, options=[*TILES, "SPARSE_OK=TRUE"]))
    shutil.make_archive("in", "zip", ".", "plain.tif")
    assert_same(monitor("/vsizip/in.zip/plain.tif"), dated)


@pytest.mark.parametrize("interleave", ["PIXEL", "BAND"])
def test_wholly_sparse_files(interleave):
    empty = write("in.tif", np.full_like(VALUES, NODATA), options=["SPARSE_OK=TRUE", f"INTERLEAVE={interleave}"])
    assert (monitor(empty)[2] == 2).all()
    mask = write("mask.tif", np.zeros((1, 37, 41), "uint8"), None, None, options=["SPARSE_OK=TRUE"])
    assert (monitor(write("in.tif", VALUES), "-mask", mask)[2] == 2).all()


def test_a_tiff_with_its_bits_mirrored(dated):
    """GDAL writes no FillOrder tag, so one of its others is overwritten."""
    write("in.tif", VALUES, options=["PROFILE=BASELINE"])
    image = gdal.Open("in.tif")
    start = int(image.GetRasterBand(1).GetMetadataItem("BLOCK_OFFSET_0_0", "TIFF"))
    stored = bytearray(Path("in.tif").read_bytes())
    pixels = slice(start, start + VALUES.nbytes)
    stored[pixels] = np.packbits(np.unpackbits(np.frombuffer(stored[pixels], "uint8")), bitorder="little").tobytes()
    planar = stored.index(struct.pack("<HHIH", 284, 3, 1, 1))
    stored[planar : planar + 10] = struct.pack("<HHIH", 266, 3, 1, 2)
    Path("in.tif").write_bytes(stored)
    np.testing.assert_array_equal(read("in.tif"), VALUES)
    assert_same(monitor("in.tif"), dated)


@pytest.mark.parametrize(("name", "data", "driver"), [("in.grd", "in.gri", "RRASTER"), ("in.ers", "in", "ERS")])
def test_a_header_beside_the_data(dated, name, data, driver):
    assert_same(monitor(write(name, VALUES, driver=driver)), dated)
    Path(data).write_bytes(Path(data).read_bytes()[:-2])
    assert_refused(["-in", name, *START, "-out", "out.tif"], f"{data} is truncated")


def test_a_derived_subdataset(dated):
    amplitudes = write("in.tif", np.where(VALUES == NODATA, 0, VALUES * 1j).astype("complex64"), nodata=None)
    assert_same(monitor(f"DERIVED_SUBDATASET:AMPLITUDE:{amplitudes}", "-nodata", 0, "-dates", "dates.txt"), dated)


@pytest.mark.skipif("OTB-8" not in CACHE["OTB_DIR"], reason="only OTB 8 has formats of its own")
def test_a_mask_that_only_otb_reads(dated):
    gdal.Translate("bare.tif", "plain.tif", options="-co PROFILE=BASELINE")
    Path("bare.tif.aux.xml").unlink()
    Path("mask.lum").write_bytes(struct.pack("<II4s", 41, 37, b"08LI").ljust(41, b"\0") + bytes(41) + b"\1" * 41 * 36)
    result = monitor("bare.tif", "-nodata", NODATA, "-mask", "mask.lum")
    assert_same(result[:, 1:], dated[:, 1:])
    assert (result[2, 0] == 2).all()


def test_vrts(dated, tmp_path):
    assert_both_paths_give(dated, write_per_date(tmp_path, VALUES, options=["COMPRESS=LZW"]))
    gdal.Translate("crop.vrt", "stack.vrt", srcWin=[3, 4, 30, 20])
    assert_both_paths_give(dated[:, 4:24, 3:33], "crop.vrt")
    gdal.Translate("reversed.vrt", "plain.tif", bandList=list(range(60, 0, -1)))
    assert_both_paths_give(dated, "reversed.vrt")


def test_selected_bands_keep_their_dates(dated):
    expected = monitor(write("some.tif", VALUES[4:], NAMES[4:]))
    assert_same(monitor("plain.tif?&bands=31:60,5:30"), expected)
    assert_same(monitor(f"{write('unnamed.tif', VALUES, names=None)}?&bands=31:60,5:30"), expected)
    assert_same(monitor("plain.tif?&bands=31:60,5:30&resol=0"), expected)


@pytest.mark.parametrize("options", [["INTERLEAVE=PIXEL"], ["INTERLEAVE=BAND"], [*TILES, "COMPRESS=LZW"]])
def test_a_run_of_bands(options):
    expected = monitor(write("some.tif", VALUES[4:57], NAMES[4:57]))
    assert_same(monitor(write("in.tif", VALUES, options=options) + "?&bands=5:57"), expected)


@pytest.mark.parametrize("option", ["skipgeom", "skipcarto"])
def test_a_skip_option_gives_what_otbs_reader_does(dated, option):
    places = []
    for reader in ("?", THROUGH_OTB):
        assert_same(monitor(f"plain.tif{reader}&{option}=true"), dated)
        result = gdal.Open("result.tif")
        places.append((result.GetGeoTransform(), result.GetProjection()))
    assert places[0] == places[1]
    assert bool(places[0][1]) == (option == "skipgeom")


def test_a_large_tile_passes_through_little_memory():
    """With all dates, it takes 126 MB."""
    values = np.tile(series(40, 40), (1, 2, 25))
    expected = monitor(write("plain.tif", values))
    stack = write("in.tif", values, driver="COG", options=["BLOCKSIZE=1024", "OVERVIEWS=NONE"])
    log = succeed("/usr/bin/time", "-f", "%M", MONITOR, "-in", stack, *START, "-ram", 16, "-out", "out.tif")
    assert_same(read("out.tif"), expected)
    assert int(log.splitlines()[-1]) < 150 * 1024


@pytest.mark.parametrize(
    "name", ["uint8", "int8", "uint16", "uint32", "int32", "int64", "uint64", "float32", "float64"]
)
def test_types(name):
    # 32-bit values are moved to where a float would round them, and signed bytes below zero.
    shift = {"int8": -100, "uint16": 60000, "uint32": 4_000_000_000, "int32": -2_000_000_000}.get(name, 0)
    values = np.where(VALUES == NODATA, 125, VALUES).astype("int64") + shift
    expected = monitor(write("doubles.tif", values.astype("float64"), nodata=125 + shift))
    stored = values.astype(name).view("uint8" if name == "int8" else name)
    stack = write("in.tif", stored, nodata=125 + shift, options=["PIXELTYPE=SIGNEDBYTE"] if name == "int8" else [])
    assert_same(monitor(stack), expected)
    if "int64" not in name:  # OTB's reader has no 64-bit integers.
        assert_same(monitor(stack + THROUGH_OTB), expected)


def test_more_files_than_may_be_open(tmp_path):
    dates = [dt.date(2014, 1, 1) + dt.timedelta(days=5 * i) for i in range(420)]
    values = np.concatenate([series(40, 70, seed) for seed in range(7)])
    expected = monitor(write("plain.tif", values, [str(date) for date in dates]))
    stack = write_per_date(tmp_path, values, dates=dates, options=["BLOCKYSIZE=4"])
    env = {"ITK_GLOBAL_DEFAULT_NUMBER_OF_THREADS": "16"}
    result = monitor(
        stack, "-ram", 1, env=env, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))
    )
    assert_same(result, expected)


def test_masked_blocks_are_not_read(dated):
    write("in.tif", VALUES, options=[*TILES, "COMPRESS=DEFLATE"])
    image = gdal.Open("in.tif")
    with open("in.tif", "r+b") as file:
        file.seek(int(image.GetRasterBand(1).GetMetadataItem("BLOCK_OFFSET_0_0", "TIFF")))
        file.write(bytes(50))
    mask = np.ones((1, 37, 41), "uint8")
    mask[0, :16, :16] = 0
    result = monitor("in.tif", "-mask", write("mask.tif", mask, names=None, nodata=None))
    assert_same(result[:, 16:], dated[:, 16:])


def test_memory_stays_within_ram():
    """The stack is 400 MB: a hole in the file system, which reads as zeros."""
    gdal.GetDriverByName("ENVI").Create("big.dat", 2000, 1000, 100, gdal.GDT_Int16)
    with open("big.dat", "r+b") as file:
        file.truncate(2000 * 1000 * 100 * 2)
    command = [
        MONITOR,
        "-in",
        "big.dat",
        "-freq",
        12,
        "-nhist",
        50,
        "-layers",
        "coefficients",
        "-ram",
        16,
        "-out",
        "out.tif",
    ]
    peak_kilobytes = int(succeed("/usr/bin/time", "-f", "%M", *command).splitlines()[-1])
    assert peak_kilobytes < (16 + 200) * 1024
