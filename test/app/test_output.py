"""The result's place, its compression, and what an earlier result leaves behind."""

import os
from pathlib import Path

import pytest
from osgeo import gdal
from support import MONITOR, START, assert_placed_alike, assert_same, monitor, place, read, series, succeed, write


@pytest.mark.parametrize("kind", ["rotated", "points", "rpc"])
@pytest.mark.parametrize(("out", "raster"), [("out.tif", "out.tif"), ("out.img", "out.img"), ("out.hdr", "out")])
def test_rotation_control_points_and_rpcs(kind, out, raster):
    log = succeed(MONITOR, "-in", place(write("in.tif"), kind), *START, "-out", f"{out}?&box=3:2:6:5")
    if "cannot hold" in log:
        assert (kind, out) == ("rotated", "out.hdr")
    else:
        assert_placed_alike(raster, "placed.tif", (3, 2))


@pytest.mark.parametrize("kind", ["rotated", "points", "rpc"])
def test_the_place_at_half_the_resolution(kind):
    monitor(place(write("in.tif"), kind) + "?&resol=1")
    assert_placed_alike("result.tif", "placed.tif", factor=2)


@pytest.mark.parametrize(
    "options", ["", "&gdal:co:TILED=YES&gdal:co:BLOCKXSIZE=48", "&gdal:co:BLOCKYSIZE=10", "&box=5:7:2900:70"]
)
def test_a_compressed_result_is_written_once(options):
    stack = write("in.tif", series(80, 3000), options=["TILED=YES", "BLOCKXSIZE=32", "BLOCKYSIZE=32"])
    succeed(MONITOR, "-in", stack, *START, "-ram", 4, "-out", f"out.tif?&gdal:co:COMPRESS=DEFLATE{options}")
    assert_same(read("out.tif"), monitor(stack)[:, 7:77, 5:2905] if "box" in options else monitor(stack))
    image = gdal.Open("out.tif")
    band = image.GetRasterBand(1)
    across, down = (-(-size // side) for size, side in zip((band.XSize, band.YSize), band.GetBlockSize(), strict=True))
    in_use = sum(int(band.GetMetadataItem(f"BLOCK_SIZE_{x}_{y}", "TIFF")) for x in range(across) for y in range(down))
    assert os.path.getsize("out.tif") < 1.03 * in_use


@pytest.mark.parametrize("layers", ["sigma", "state"])
@pytest.mark.parametrize("env", [{}, {"GDAL_TIFF_ENDIANNESS": "INVERTED"}], ids=["native", "swapped"])
def test_one_band_of_a_result_in_either_byte_order(layers, env):
    succeed(MONITOR, "-in", write("in.tif"), *START, "-layers", layers, "-out", "out.tif?&bands=3", env=env)
    assert_same(read("out.tif").squeeze(), monitor("in.tif")[2])


@pytest.mark.parametrize(("out", "raster"), [("link.tif", "real.tif"), ("link.tif", "link.tif"), ("out.hdr", "out")])
def test_overviews_of_the_earlier_result_go(out, raster):
    Path("link.tif").symlink_to("real.tif")
    succeed(MONITOR, "-in", write("in.tif"), *START, "-out", out)
    gdal.Open(raster).BuildOverviews("NEAREST", [2])
    assert Path(f"{raster}.ovr").exists()
    succeed(MONITOR, "-in", "in.tif", *START, "-out", out)
    assert not Path(f"{raster}.ovr").exists()


def test_erdas_overviews_go_only_if_they_are_the_results():
    monitor(write("in.tif"))
    gdal.SetConfigOption("USE_RRD", "YES")
    gdal.Open("result.tif").BuildOverviews("NEAREST", [2])
    gdal.SetConfigOption("USE_RRD", None)
    assert Path("result.aux").exists()
    monitor("in.tif")
    assert not Path("result.aux").exists()
    Path("result.aux").write_text("LaTeX's")
    monitor("in.tif")
    assert Path("result.aux").exists()
