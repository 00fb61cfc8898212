"""The scene and the clock that the package's benchmarks share."""

import time
from collections.abc import Callable, Mapping
from typing import Any

import xarray as xr

import bfastmonitor as bm

NODATA = -32768
# These are the jobs of bfast_engine_benchmark, by its names for them.
JOBS: dict[str, dict[str, Any]] = {
    "cloudy_all": {"start": "2016-01-01", "history": "all"},
    "cloudy_roc": {"start": "2016-01-01"},
    "cloudy_alerts": {"start": "2016-01-01", "preset": "alerts"},
}


def make_cube() -> xr.DataArray:
    values, dates = bm.simulate(1000, 1000)
    return xr.DataArray(values, {"time": dates}, ("time", "y", "x"), "ndvi", {"nodata": NODATA})


def seconds_of(task: Callable[[], object]) -> float:
    started = time.perf_counter()
    task()
    return time.perf_counter() - started


def best_in_turns(timers: Mapping[str, Callable[[], float]], turns: int) -> dict[str, float]:
    """A machine's speed drifts, so all that are compared take turns."""
    times = [{name: timer() for name, timer in timers.items()} for _ in range(turns)]
    return {name: min(turn[name] for turn in times) for name in timers}
