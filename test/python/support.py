"""Simulated cubes, and the command whose results the package must give."""

import os
import subprocess
from pathlib import Path

import dask
import numpy as np
import rioxarray
import xarray as xr

import bfastmonitor as bm

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BFAST_BUILD", SOURCE / "build"))
NODATA = -32768
START = "2016-01-01"
ALERTS = {"start": START, "preset": "alerts"}
WATCH = {"start": START, "preset": "watch", "layers": "phase,onset,state"}


def make_cube(width=36, height=21, seed=1):
    """The cloudy scene in stored integers, north up."""
    values, dates = bm.simulate(width * 4, height * 4, seed)
    place = {"y": 9e6 - 15 - 30 * np.arange(height), "x": 5e5 + 15 + 30 * np.arange(width)}
    cube = xr.DataArray(values[:, ::4, ::4].copy(), {"time": dates, **place}, ("time", "y", "x"), "ndvi")
    return cube.rio.write_crs(32718).rio.write_nodata(NODATA)


def make_hazy_cube():
    """It has more pixels than the guard samples. Haze lowers some dates, the more the further south and east."""
    cube = make_cube(90, 70)
    haze = (1500 + 15 * np.add.outer(np.arange(70), np.arange(90))).astype("int16")
    for date in (230, 231, 232, 260, 261, 290, 291, 297):
        cube[date] = np.where(cube[date] == NODATA, NODATA, cube[date] - haze)
    return cube


def decoded(cube):
    return cube.where(cube != NODATA).astype("f4").drop_attrs(deep=False).rio.write_crs(32718).rio.write_nodata(np.nan)


def write(cube, path="in.tif"):
    cube.assign_attrs(long_name=tuple(np.datetime_as_string(cube.time.values, "D"))).rio.to_raster(path)
    return path


def run_command(name, *words):
    run = subprocess.run([BUILD / f"bin/otbcli_BFAST{name}", *map(str, words)], capture_output=True, text=True)
    return run.returncode, run.stdout + run.stderr


def words_of(keys):
    spelt = {f"-{key.strip('_').replace('_', '.')}": str(value).lower() for key, value in keys.items()}
    return [word for pair in spelt.items() for word in pair]


def command(stack, name="Monitor", out="out.tif", **keys):
    code, log = run_command(name, "-in", stack, "-out", out, *words_of(keys))
    assert code == 0, log
    return read_result(out)


def read_result(path):
    with rioxarray.open_rasterio(path) as raster:
        return raster.load().assign_coords(band=list(raster.attrs["long_name"])).to_dataset("band")


def assert_same(result, expected, bands=None):
    """Both must have the same bands, with the same values. A date is compared where both have one."""
    if bands is None:
        assert [name for name in result if name != "date"] == [name for name in expected if name != "date"]
    for name in bands or [name for name in result if name in expected]:
        np.testing.assert_array_equal(result[name], expected[name], name)


def assert_has_breaks(result):
    assert {0, 1} <= set(np.unique(result["status"]))


def refusing_to_compute():
    def refuse(*_, **__):
        raise AssertionError("something was computed")

    return dask.config.set(scheduler=refuse)
