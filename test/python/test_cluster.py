"""A cluster of processes on this machine's loopback, of which one is killed on the way."""

import os
import signal
from pathlib import Path

import pytest
import xarray as xr
from distributed import Client, LocalCluster
from support import ALERTS, WATCH, assert_same, read_result

import bfastmonitor as bm


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    folder = tmp_path_factory.mktemp("workers")
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, local_directory=folder, **options) as cluster:
        with Client(cluster) as client:
            yield client


def read_or_die(block, folder, fatal_read, block_id=None):
    """Notes each read of a block. One read of the middle block kills its worker."""
    log = Path(folder, "-".join(map(str, block_id)))
    with log.open("a") as file:
        print(os.getpid(), file=file)
    if block_id == (0, 3, 1) and len(log.read_text().split()) == fatal_read:
        os.kill(os.getpid(), signal.SIGKILL)
    return block


@pytest.mark.parametrize(
    ("keys", "fatal_read"), [(ALERTS, 1), (WATCH, 1), (WATCH, 2)], ids=["alerts", "guard", "blocks"]
)
def test_a_killed_worker_changes_nothing(client, hazy, tmp_path, keys, fatal_read):
    client.wait_for_workers(2)
    before = set(client.run(os.getpid).values())
    source = hazy.chunk(time=150, y=10, x=30).data
    source = source.map_blocks(read_or_die, str(tmp_path), fatal_read, meta=source._meta)
    result = bm.monitor(hazy.copy(data=source), **keys).compute()
    xr.testing.assert_equal(result, bm.monitor(hazy, **keys))
    readers = [int(word) for word in Path("0-3-1").read_text().split()]
    assert readers[fatal_read - 1] not in {readers[-1], *client.run(os.getpid).values()}
    assert before <= {int(word) for log in tmp_path.glob("?-?-?") for word in log.read_text().split()}


def test_from_zarr_to_zarr_and_on_with_a_persisted_cube(client, hazy, tmp_path):
    hazy.chunk(time=20, x=45).to_dataset().to_zarr(tmp_path / "cube.zarr")
    cube = xr.open_zarr(tmp_path / "cube.zarr")
    bm.monitor(cube.isel(time=slice(261)), **WATCH).to_zarr(tmp_path / "state.zarr")
    bm.to_geotiff(bm.update(xr.open_zarr(tmp_path / "state.zarr"), cube.persist()), "later.tif")
    expected = bm.monitor(hazy, **WATCH)
    assert_same(read_result("later.tif"), expected, ["break", "status", "phase"])
    assert read_result("later.tif").attrs["BFAST_GUARD_WARNED"] == expected.attrs["BFAST_GUARD_WARNED"]
