"""Lazy results: what their graphs hold, and that they do not depend on the chunks."""

import collections
import math

import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr
from dask.callbacks import Callback
from dask.utils import key_split
from support import ALERTS, NODATA, WATCH, assert_same, decoded, make_cube, refusing_to_compute

import bfastmonitor as bm
from bfastmonitor import _dask

CHUNKS = [{}, {"time": 1}, {"x": 17, "y": 32}, {"time": 100, "y": (1, 60, 9)}]


@pytest.mark.parametrize("chunks", CHUNKS, ids=str)
@pytest.mark.parametrize("keys", [ALERTS, WATCH], ids=["alerts", "watch"])
def test_nothing_is_computed_until_asked_and_chunks_change_nothing(hazy, chunks, keys):
    with refusing_to_compute():
        result = bm.monitor(hazy.chunk(chunks).transpose("y", "time", "x"), **keys)
        repr(result)
        result.to_netcdf("result.nc", compute=False)
    xr.testing.assert_equal(result.compute(), bm.monitor(hazy, **keys))


def test_a_part_has_the_guard_of_the_whole(hazy):
    part = {"x": slice(80, None), "y": slice(60, None)}
    result = bm.monitor(hazy.chunk(x=20, y=20), **WATCH).isel(part).compute()
    xr.testing.assert_equal(result, bm.monitor(hazy, **WATCH).isel(part))


def test_one_task_a_block_makes_all_bands_on_one_thread(cube, monkeypatch):
    calls, run = [], _dask.run
    monkeypatch.setattr(_dask, "run", lambda *given, **named: calls.append(given[3]) or run(*given, **named))
    bm.monitor(cube.chunk(time=50, x=12, y=11), **ALERTS, layers="coefficients,onset").compute()
    assert calls == [1] * 6


def test_joined_blocks_stay_near_dasks_chunk_size(hazy):
    with dask.config.set({"array.chunk-size": "600 kB"}):
        result = bm.lite(hazy.chunk(time=1))
    assert 300_000 < math.prod(result["break"].data.chunksize) * 600 <= 600_000
    assert_same(result.compute(), bm.lite(hazy))


def test_the_cube_is_not_held_while_the_guard_runs(hazy):
    values = hazy.values

    def read(block_id=None):
        return values[:, 5 * block_id[1] : 5 * block_id[1] + 5].copy()

    source = da.map_blocks(read, chunks=((300,), (5,) * 14, (90,)), meta=values[:0, :0, :0])
    held = []

    class Watcher(Callback):
        def _posttask(self, key, result, graph, state, worker):
            held.append(sum(getattr(value, "shape", ()) == (300, 5, 90) for value in state["cache"].values()))

    with Watcher():
        bm.monitor(hazy.copy(data=source), **WATCH).compute(scheduler="synchronous", optimize_graph=False)
    assert 1 <= max(held) <= 3


def test_dasks_own_arrays_masks_and_a_second_sensor(cube):
    other, kept = bm.monitor(make_cube(seed=2).chunk(y=5), **ALERTS), cube.x.values > cube.y.values[:, None] - 8.4995e6
    masked, keys = np.ma.masked_equal(cube.values, NODATA), {**WATCH, "layers": "joint", "with_": other}
    for mask in (kept, da.from_array(kept, 4), da.from_array(np.broadcast_to(kept, cube.shape), 9)):
        with refusing_to_compute():
            result = bm.monitor(da.from_array(masked, (100, 10, 20), asarray=False), cube.time, mask=mask, **keys)
        assert_same(result.compute(), bm.monitor(masked, cube.time, mask=mask, **keys))
    assert_same(bm.monitor(cube[:, 3, 4].chunk(time=9), **WATCH).compute(), bm.monitor(cube[:, 3, 4], **WATCH))


@pytest.mark.parametrize("keys", [WATCH, {**ALERTS, "layers": "state"}], ids=["watch", "alerts"])
def test_a_chain_of_lazy_updates(hazy, keys):
    eager, lazy = bm.monitor(hazy[:231], **keys), hazy.chunk(time=10, x=40)
    with refusing_to_compute():
        result = bm.monitor(lazy[:231], **keys)
        for end in (261, 291, 300, 300):
            result = bm.update(result, lazy[:end])
    for end in (261, 291, 300):
        eager = bm.update(eager, hazy[:end])
    tasks = collections.Counter(key_split(key) for key in result["break"].data.dask)
    assert tasks["bfast-block"] == 5 * 3
    # The last update has nothing new, but replays the open dates from their stored floats.
    xr.testing.assert_allclose(result.compute(), eager[list(result)], rtol=1e-6)
    assert_same(result, eager, ["break", "status"])


def test_a_lazy_update_of_a_file_reads_only_the_new_dates(cube):
    def read(block, block_id=None):
        assert block_id[0] == 5, "an old date was read"
        return block

    bm.to_geotiff(bm.monitor(cube[:250], **ALERTS, layers="state"), "state.tif")
    lazy = cube.copy(data=cube.chunk(time=50).data.map_blocks(read, meta=cube.values[:0, :0, :0]))
    bm.to_geotiff(bm.update("state.tif", lazy), "state.tif")
    assert_same(bm.update("state.tif", cube), bm.monitor(cube, **ALERTS), ["break", "status"])


def test_faults_in_the_values_show_when_it_is_computed(cube):
    state = bm.monitor(cube[:250], **ALERTS, layers="state")
    result = bm.update(state, decoded(cube[250:]).chunk(x=3) / 10000)
    with pytest.raises(ValueError, match="other units"):
        result.compute()
    with pytest.warns(bm.DataWarning, match="seem to have no valid value"):
        bm.update(state, xr.full_like(cube[250:], NODATA).chunk()).compute()
    with pytest.warns(bm.DataWarning, match="exactly -32768") as caught:
        bm.monitor(cube.drop_attrs().chunk(x=6), **ALERTS).compute(scheduler="synchronous")
    assert len(caught) == 1
    with pytest.raises(ValueError, match="order"), refusing_to_compute():
        bm.monitor(cube.chunk(), **ALERTS, order=11)
