"""Times the package on a cube in memory against the engine alone, and measures the memory that a call adds.

usage: in_memory.py BUILD
"""

import ctypes
import json
import re
import statistics
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from timing import JOBS, NODATA, best_in_turns, make_cube, seconds_of

import bfastmonitor as bm


def engine_seconds(job: str) -> float:
    """The engine runs on the same scene, with time last, and writes into memory that it has touched before."""
    options = [f"--benchmark_filter=/{job}/", "--benchmark_min_time=0.4", "--benchmark_format=json"]
    program = Path(sys.argv[1], "bin/bfast_engine_benchmark")
    return json.loads(subprocess.check_output([program, *options], stderr=subprocess.DEVNULL))["benchmarks"][0][
        "s/Mpixel"
    ]


def mean_seconds(task: Callable[[], object]) -> float:
    """This is a mean of a few runs, as the engine's time is."""
    return statistics.mean(seconds_of(task) for _ in range(4))


def added_megabytes(task: Callable[[], object]) -> float:
    def read(item: str) -> float:
        return int(re.findall(rf"{item}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1000

    # Memory that was freed goes back to the system, and the peak of the resident memory is reset.
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = read("VmRSS")
    task()
    return read("VmHWM") - before


def main() -> None:
    cube = make_cube()
    dates, last = cube["time"].values, np.ascontiguousarray(cube.transpose("y", "x", "time").values)
    padded = np.zeros((len(dates), 2**20), "i2")
    padded[:, : cube[0].size] = cube.values.reshape(len(dates), -1)
    calls = {
        "Time first": partial(bm.monitor, cube.values, dates, nodata=NODATA),
        "Time last": partial(bm.monitor, last, dates, axis=-1, nodata=NODATA),
        "A DataArray": partial(bm.monitor, cube),
        "Planes of 2^20 pixels": partial(bm.monitor, padded[:, : cube[0].size], dates, nodata=NODATA),
        "A masked array": partial(bm.monitor, np.ma.masked_equal(cube.values, NODATA), dates),
    }
    added = {name: added_megabytes(partial(call, **JOBS["cloudy_roc"])) for name, call in calls.items()}
    print("| Job | Engine, s |", " | ".join(calls), "|\n" + "|---" * (len(calls) + 2) + "|")
    for job, keys in JOBS.items():
        timers = {name: partial(mean_seconds, partial(call, **keys)) for name, call in calls.items()}
        times = best_in_turns({"engine": partial(engine_seconds, job), **timers}, 5)
        ratios = " | ".join(f"{times[name] / times['engine']:.2f}" for name in calls)
        print(f"| {job} | {times['engine']:.3f} | {ratios} |", flush=True)
    print(
        f"| MB added to the cube's {cube.nbytes / 1e6:.0f} | |",
        " | ".join(f"{size:.0f}" for size in added.values()),
        "|\n",
    )


if __name__ == "__main__":
    main()
