"""Times the package on a cube in memory against the engine alone, and measures the memory that a call adds.

usage: in_memory.py BUILD
"""

import ctypes
import json
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import xarray as xr
from timing import JOBS, NODATA, make_cube, seconds_of

import bfastmonitor as bm

TURNS = 9
PAPER = {"freq": 23, "nhist": 100, "history": "all", "h": 0.5, "horizon": 2}


def engine_seconds(job: str) -> float:
    """The engine runs on the same scene, with time last, and writes into memory that it has touched before."""
    options = [f"--benchmark_filter=/{job}/", "--benchmark_min_time=0.4", "--benchmark_format=json"]
    program = Path(sys.argv[1], "bin/bfast_engine_benchmark")
    output = subprocess.check_output([program, *options], stderr=subprocess.DEVNULL)
    return json.loads(output)["benchmarks"][0]["s/Mpixel"]


def mean_seconds(task: Callable[[], object]) -> float:
    """This is a mean of a few runs, as the engine's time is."""
    return statistics.mean(seconds_of(task) for _ in range(3))


def added_megabytes(task: Callable[[], object]) -> float:
    def read(item: str) -> float:
        return int(re.findall(rf"{item}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1000

    # Memory that was freed goes back to the system, and the peak of the resident memory is reset.
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = read("VmRSS")
    task()
    return read("VmHWM") - before


def calls_on(cube: xr.DataArray) -> dict[str, Callable[..., object]]:
    """Returns the call for each way to hold the cube."""
    dates, nodata = cube.indexes.get("time"), cube.attrs.get("nodata")
    last = np.ascontiguousarray(cube.transpose("y", "x", "time").values)
    padded = np.zeros((len(cube), 2**20), cube.dtype)[:, : cube[0].size]
    padded[:] = cube.values.reshape(len(cube), -1)
    return {
        "Time first": partial(bm.monitor, cube.values, dates, nodata=nodata),
        "Time last": partial(bm.monitor, last, dates, axis=-1, nodata=nodata),
        "A DataArray": partial(bm.monitor, cube),
        "Planes of 2^20 pixels": partial(bm.monitor, padded, dates, nodata=nodata),
        "A masked array": partial(bm.monitor, np.ma.array(cube.values, mask=cube.values == NODATA), dates),
    }


def simulate_paper() -> xr.DataArray:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "paper.tif")
        simulator = Path(sys.argv[1], "bin/otbcli_BFASTSimulate")
        subprocess.run([simulator, "-scene", "paper", "-out", file], check=True, capture_output=True)
        with rasterio.open(file) as raster:
            return xr.DataArray(raster.read(), dims=("time", "y", "x"))


def report(job: str, keys: dict[str, Any], calls: dict[str, Callable[..., object]]) -> None:
    """The machine's speed drifts, so each call is held against the engine's time of its own turn."""
    engine, ratios = [], []
    for _ in range(TURNS):
        engine.append(engine_seconds(job))
        ratios.append([mean_seconds(partial(call, **keys)) / engine[-1] for call in calls.values()])
    cells = " | ".join(f"{ratio:.2f}" for ratio in np.median(ratios, axis=0))
    print(f"| {job} | {statistics.median(engine):.3f} | {cells} |", flush=True)


def main() -> None:
    calls = calls_on(make_cube())
    print("| Job | Engine, s |", " | ".join(calls), "|\n" + "|---" * (len(calls) + 2) + "|")
    report("paper", PAPER, calls_on(simulate_paper()))
    for job, keys in JOBS.items():
        report(job, keys, calls)
    added = " | ".join(f"{added_megabytes(partial(call, **JOBS['cloudy_roc'])):.0f}" for call in calls.values())
    print(f"| MB added to the 600 of the cloudy cube | | {added} |\n")


if __name__ == "__main__":
    main()
