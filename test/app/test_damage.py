"""Damage that a file's own checksum or end mark reveals, and files that change while they are read."""

import gzip
import os
import shutil
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from cube_support import describe_cube, write_zarr
from http_support import QUICKLY
from osgeo import gdal
from product_support import assert_shows, assert_stack_refused, forest, landsat, safe, stack
from support import (
    NAMES,
    OUT,
    START,
    THROUGH_OTB,
    assert_refused,
    assert_same,
    monitor,
    series,
    write,
    write_per_date,
)

VALUES = series(40, 48)
TILES = ["TILED=YES", "BLOCKXSIZE=32", "BLOCKYSIZE=32"]
INFRARED = {"only": ["B8A", "B11", "SCL"]}


def blank(path, start, end=None):
    """Leaves zeros, as a download does that has reserved its room."""
    data = bytearray(Path(path).read_bytes())
    data[start:end] = bytes(len(data[start:end]))
    Path(path).write_bytes(data)


def spoil_unnoticed(path, band_of=lambda image: image.GetRasterBand(image.RasterCount)):
    """Blanks the end of the band's first block, in such a way that GDAL reads wrong values without a word."""
    sound = Path(path).read_bytes()
    image = gdal.Open(str(path))
    band = band_of(image)
    right = band.ReadAsArray()
    offset, size = (int(band.GetMetadataItem(f"BLOCK_{key}_0_0", "TIFF")) for key in ("OFFSET", "SIZE"))
    for start in range(size // 2, size - 8, max(1, size // 200)):
        Path(path).write_bytes(sound)
        blank(path, offset + start, offset + size)
        image = gdal.Open(str(path))
        try:
            if (band_of(image).ReadAsArray() != right).any():
                return
        except RuntimeError:
            continue
    # A libtiff that looks at the checksum refuses them all, and the last will do.


def zipped(name):
    with zipfile.ZipFile("in.zip", "w") as archive:
        archive.write(name)
    return f"/vsizip/in.zip/{name}"


def as_vrt(make, name, **options):
    make("in.vrt", name, **options)
    Path("dates.txt").write_text("\n".join(NAMES))
    return "in.vrt"


ROUTES = {
    "plain": lambda name, server: name,
    "server": lambda name, server: f"{server.url}/{name}",
    "zip": lambda name, server: zipped(name),
    "cropping VRT": lambda name, server: as_vrt(gdal.Translate, os.path.abspath(name), srcWin=[1, 1, 30, 30]),
    "warping VRT": lambda name, server: as_vrt(gdal.Warp, name, xRes=31, yRes=31),
    "OTB's reader": lambda name, server: name + THROUGH_OTB,
    "OTB's reader on a VRT": lambda name, server: as_vrt(gdal.Translate, name) + THROUGH_OTB,
}


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("layout", [TILES, ["INTERLEAVE=BAND", "PREDICTOR=2"]])
def test_a_deflate_block_that_misses_its_checksum(route, layout, server):
    write("in.tif", VALUES, options=["COMPRESS=DEFLATE", *layout])
    monitor(ROUTES[route]("in.tif", server))
    spoil_unnoticed("in.tif")
    reason = "IReadBlock failed" if "OTB" in route else "checksum"
    assert_refused(["-in", ROUTES[route]("in.tif", server), *OUT], "in.tif", reason)


def test_a_local_vrt_of_a_damaged_file_on_a_server(server):
    write("in.tif", VALUES, options=["COMPRESS=DEFLATE", "INTERLEAVE=BAND", *TILES])
    vrt = Path(as_vrt(gdal.Translate, "in.tif", srcWin=[1, 1, 40, 38]))
    expected = monitor(vrt)
    vrt.write_text(vrt.read_text().replace('relativeToVRT="1">', f'relativeToVRT="0">/vsicurl/{server.url}/'))
    assert_same(monitor(vrt), expected)
    spoil_unnoticed("in.tif")
    assert_refused(["-in", vrt, *OUT], "in.tif", "checksum")


def test_a_damaged_mask_band_and_a_sparse_file():
    def add_mask(image):
        image.CreateMaskBand(gdal.GMF_PER_DATASET)
        image.GetRasterBand(1).GetMaskBand().WriteArray(255 * (VALUES[0] % 5 > 0))

    monitor(write("in.tif", VALUES, edit=add_mask))
    spoil_unnoticed("in.tif.msk")
    assert_refused(["-in", "in.tif", *OUT], "in.tif.msk", "checksum")
    values = VALUES.copy()
    values[3] = -999
    monitor(write("sparse.tif", values, options=["COMPRESS=DEFLATE", "INTERLEAVE=BAND", "SPARSE_OK=YES"]))
    spoil_unnoticed("sparse.tif")
    assert_refused(["-in", "sparse.tif", *OUT], "sparse.tif", "checksum")


def test_a_strip_too_large_to_check_at_once(server):
    write("in.tif", series(300, 300), options=["COMPRESS=DEFLATE", "ZLEVEL=1", "BLOCKYSIZE=300"])
    assert_same(monitor(f"{server.url}/in.tif"), monitor("in.tif"))
    image = gdal.Open("in.tif")
    end = sum(int(image.GetRasterBand(1).GetMetadataItem(f"BLOCK_{key}_0_0", "TIFF")) for key in ("OFFSET", "SIZE"))
    blank("in.tif", end - 5000, end)
    assert_refused(["-in", f"{server.url}/in.tif", *OUT], "in.tif", "checksum")


def test_a_stack_that_misses_the_checksum_of_its_archive():
    data = Path(write("in.tif", VALUES)).read_bytes()
    Path("in.tif.gz").write_bytes(gzip.compress(data, 0))
    with tarfile.open("in.tgz", "w:gz", compresslevel=0) as archive:
        archive.add("in.tif")
    expected = monitor("in.tif")
    for name, file in {
        zipped("in.tif"): "in.zip",
        "/vsigzip/in.tif.gz": "in.tif.gz",
        "/vsitar/in.tgz/in.tif": "in.tgz",
    }.items():
        assert_same(monitor(name), expected)
        blank(file, 100000, 100010)
        assert_refused(["-in", name, *OUT], file)


def test_a_zipped_cube_also_on_a_server(server):
    write_zarr("in.zarr", describe_cube(VALUES), (20, 40, 48))
    with zipfile.ZipFile("in.zip", "w") as archive:
        for file in Path("in.zarr").rglob("*"):
            archive.write(file)
    names = ["/vsizip/in.zip/in.zarr", f"/vsizip//vsicurl/{server.url}/in.zip/in.zarr"]
    for name in names:
        assert_same(monitor(name), monitor("in.zarr"))
    chunk = Path("in.zarr/ndvi/1.0.0").read_bytes()
    start = Path("in.zip").read_bytes().index(chunk) + len(chunk) // 2
    blank("in.zip", start, start + 10)
    for name in names:
        assert_refused(["-in", name, *OUT], "1.0.0 is damaged")


def pack(product, ending, form=tarfile.GNU_FORMAT, last="B8A"):
    """The archive does not compress, and ends with that band."""
    archive = Path(f"{product.with_suffix('')}{ending}")
    files = sorted((file for file in product.rglob("*") if file.is_file()), key=lambda file: last in file.name)
    if ending == ".zip":
        with zipfile.ZipFile(archive, "w") as opened:
            for file in files:
                opened.write(file, file.relative_to(product.parent))
    else:
        mode = {"mode": "w"} if ending == ".tar" else {"mode": "w:gz", "compresslevel": 0}
        with tarfile.open(archive, format=form, **mode) as opened:
            for file in files:
                opened.add(file, file.relative_to(product.parent))
    band = files[-1].read_bytes()
    shutil.rmtree(product)
    return archive, archive.read_bytes().index(band[len(band) // 2 :][:20])


@pytest.mark.parametrize(("ending", "length"), [(".zip", 64), (".tar.gz", 64), (".tar", None)])
def test_zeros_in_the_pixels_of_a_packed_product(ending, length):
    archive, middle = pack(safe(forest(shape=(100, 100)), **INFRARED), ending)
    blank(archive, middle, length and middle + length)
    assert_stack_refused([], archive)


def test_a_jpeg_2000_whose_hole_took_the_start_of_a_tile():
    band = next(safe(forest(shape=(100, 1100)), **INFRARED).rglob("*B8A*.jp2"))
    second = band.read_bytes().rindex(b"\xff\x90\x00\x0a")
    blank(band, second - 500, second + 500)
    assert_stack_refused([], band.name, "lacks the mark")


@pytest.mark.parametrize("length", [512, None])
def test_zeros_that_pass_for_the_end_of_a_tar(length):
    """The saturation mask is optional, so without it the run would go on."""
    product = landsat(forest(shape=(100, 100)))
    next(product.glob("*RADSAT*")).write_bytes(next(product.glob("*SR_B2*")).read_bytes())
    archive, _ = pack(product, ".tar", last="RADSAT")
    with tarfile.open(archive) as opened:
        header = opened.getmembers()[-1].offset
    blank(archive, header, length and header + length)
    assert_stack_refused([], archive, "damaged")


def test_each_form_of_tar_holds_long_paths():
    views = [forest(number) for number in range(4)]
    forms = [
        (".tar", tarfile.PAX_FORMAT),
        (".tar.gz", tarfile.PAX_FORMAT),
        (".tar", tarfile.GNU_FORMAT),
        (".tar", tarfile.USTAR_FORMAT),
    ]
    for view, (ending, form) in zip(views, forms, strict=True):
        pack(safe(view, **INFRARED), ending, form)
    assert_shows(stack()[0], views)


def test_archives_that_are_named_for_other_days_are_not_opened():
    views = [forest(number) for number in range(3)]
    pack(landsat(views[0]), ".tar.gz")[0].write_bytes(b"never read")
    pack(safe(views[1], **INFRARED), ".zip")[0].write_bytes(b"never read")
    pack(landsat(views[2]), ".tar")[0].rename("scenes/order 17.tar")
    bands, log = stack("-from", views[2].day)
    assert_shows(bands, views[2:])
    assert "Products outside the period: 2" in log
    assert "WARNING" not in log


def replace_when_read(server, name, change):
    """The change comes once, when the server is asked for pixels of that file."""
    changes = [change]

    def on_request(file, last, command):
        if (file, command) == (name, "GET") and last > 100000 and changes:
            changes.pop()()

    server.fault = on_request


@pytest.mark.parametrize("out", ["out.tif", "out.tif?&box=0:0:48:39"])
@pytest.mark.parametrize("dates", [59, 60])
def test_a_stack_that_is_replaced_on_its_server(server, dates, out):
    """With as many dates, only its ETag tells."""
    write("in.tif", VALUES[:dates])
    replace_when_read(server, "in.tif", lambda: write("in.tif", np.flip(VALUES, 2).copy()))
    arguments = ["-in", f"{server.url}/in.tif", *START, "-out", out]
    assert_refused(arguments, "in.tif changed while it was read", env=QUICKLY)


def test_a_local_file_that_is_replaced_during_the_run(server):
    write_per_date(Path("scenes"), VALUES).unlink()
    write("clear.tif", np.ones(VALUES.shape, "uint8"), nodata=None)
    replace_when_read(server, "clear.tif", lambda: write("scenes/ndvi_20150203.tif", VALUES[:1], names=None))
    arguments = ["-in", "scenes", "-mask", f"{server.url}/clear.tif", *OUT]
    assert_refused(arguments, "ndvi_20150203.tif changed while it was read")
