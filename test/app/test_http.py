"""Stacks on a server."""

import collections
from pathlib import Path

import pytest
from cube_support import describe_cube, write_nc, write_zarr
from http_support import CUT_OFF, QUICKLY
from osgeo import gdal
from support import NAMES, OUT, PIXEL, assert_refused, assert_same, monitor, series, succeed, write, write_per_date

VALUES = series(60, 60)
MAKERS = {
    "in.tif": lambda: write("in.tif", VALUES, options=["TILED=YES", "BLOCKXSIZE=16", "BLOCKYSIZE=16"]),
    "in.dat": lambda: write("in.dat", VALUES, driver="ENVI"),
    "in.nc": lambda: write_nc("in.nc", describe_cube(VALUES)),
    "in.zarr": lambda: write_zarr("in.zarr", describe_cube(VALUES), (20, 30, 30)),
}


def is_late(name, last):
    return last > 300000 or name == "1.1.1"


@pytest.mark.parametrize("fault", [503, CUT_OFF])
@pytest.mark.parametrize("name", MAKERS)
def test_a_passing_fault_is_retried(server, name, fault):
    expected = monitor(MAKERS[name]())
    tries = collections.Counter()

    def fails_twice(file, last, command):
        tries[file] += command == "GET" and is_late(file, last)
        return fault if command == "GET" and is_late(file, last) and tries[file] <= 2 else None

    server.fault = fails_twice
    assert_same(monitor(f"{server.url}/{name}", env=QUICKLY), expected)
    assert max(tries.values()) > 2


@pytest.mark.parametrize("fault", [503, 403, CUT_OFF])
@pytest.mark.parametrize("name", MAKERS)
def test_a_lasting_fault_is_the_servers(server, name, fault):
    MAKERS[name]()
    server.fault = lambda file, last, command: is_late(file, last) and (command == "GET" or file == "1.1.1") and fault
    assert_refused(["-in", f"{server.url}/{name}", *OUT], "The server failed", name, env=QUICKLY)


def test_netcdf_where_the_kernel_does_not_help(server):
    stack = write_nc("in.nc", describe_cube(VALUES, order="xty", reverse="y", scale_factor=0.5), (20, 20, 20))
    assert_same(monitor(f"{server.url}/{stack}", env={"CPL_ENABLE_USERFAULTFD": "NO"}), monitor(stack))


def test_nothing_is_asked_for_but_the_files(server, plain, tmp_path):
    write_per_date(tmp_path / "dates", driver="COG")
    assert_same(monitor(f"{server.url}/dates/stack.vrt"), plain)
    assert [path for path in server.requests if not Path(path[1:]).is_file()][:6] == []
    assert len(server.requests) <= 3 * 61


def test_a_local_vrt_of_remote_files(server, plain, tmp_path):
    text = write_per_date(tmp_path / "dates").read_text()
    Path("in.vrt").write_text(text.replace('relativeToVRT="1">', f'relativeToVRT="0">/vsicurl/{server.url}/dates/'))
    Path("cut.vrt").write_text(Path("in.vrt").read_text().replace('rasterYSize="9"', 'rasterYSize="5"'))
    assert_same(monitor("in.vrt"), plain)
    assert_same(monitor("cut.vrt"), plain[:, :5])
    assert [path for path in server.requests if not Path(path[1:]).is_file()][:6] == []
    server.fault = lambda file, *_: file == "ndvi_20150203.tif" and 500
    assert_refused(["-in", "in.vrt", *OUT], "The server failed", "ndvi_20150203.tif", "500", env=QUICKLY)


def test_labels_beside_a_file_that_lacks_them_and_a_signed_address(server, plain):
    gdal.Translate("bare.tif", write("in.tif"), options="-co PROFILE=BASELINE")
    Path("dates.txt").write_text("\n".join(NAMES))
    assert_same(monitor(f"{server.url}/bare.tif"), plain)
    assert_same(monitor(f"{server.url}/in.tif?expires=2024-01-05&signature=a"), plain)
    assert_refused(["-in", f"{server.url}/none.tif", *OUT], "none.tif", "404")


def test_a_result_records_the_address_without_its_secrets(server):
    monitor(f"{server.url.replace('//', '//me:secret@')}/{write('in.tif')}?token=secret")
    assert b"secret" not in Path("result.tif").read_bytes()
    assert gdal.Open("result.tif").GetMetadataItem("BFAST_IN_PATH") == f"{server.url}/in.tif"
    succeed(PIXEL, "-like", "result.tif", "-col", 0, "-row", 0, "-csv", "table.csv")
