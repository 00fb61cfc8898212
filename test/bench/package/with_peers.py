"""Times the package, zeit-cdts and nrt through their public functions, on the same cores and the same DataArray."""

import os
from collections.abc import Callable
from functools import partial

import numpy as np
import xarray as xr
import zeit
from nrt.monitor.mosum import MoSum
from timing import JOBS, NODATA, best_in_turns, make_cube, seconds_of

import bfastmonitor as bm

CORES = len(os.sched_getaffinity(0))
# zeit-cdts takes dates as regular, so it gets their mean frequency.
AXIS = {"start_time": 2010, "frequency": 33, "n_jobs": CORES}


def zeit_monitor(cube: xr.DataArray) -> None:
    if not 0.2 < zeit.bfast_monitor(cube, 2016.0, **AXIS)["has_break"].mean() < 0.9:
        raise SystemExit("zeit-cdts does not find the scene's breaks")


def nrt_monitor(method: str, cube: xr.DataArray) -> None:
    monitor, later = MoSum(trend=True, harmonic_order=3, h=0.25), cube.sel(time=slice("2016", None))
    monitor.fit(cube.sel(time=slice("2015")), method=method, n_threads=CORES)
    for scene, date in zip(later.values, later.indexes["time"].to_pydatetime(), strict=True):
        monitor.monitor(scene, date)


def main() -> None:
    stored = make_cube()
    cube = stored.where(stored != NODATA).astype("f4").drop_attrs().assign_coords(y=np.arange(1000), x=np.arange(1000))
    cube["time"] = cube["time"].astype("datetime64[ns]")
    whole_history, defaults = (partial(bm.monitor, **JOBS[job]) for job in ("cloudy_all", "cloudy_roc"))
    # The slower peers get only every so many rows, and their times are scaled.
    cases: list[tuple[str, Callable[..., object], str, Callable[[xr.DataArray], object], int]] = [
        ("cloudy_all", whole_history, "zeit-cdts", zeit_monitor, 1),
        ("cloudy_all", whole_history, "nrt", partial(nrt_monitor, "OLS"), 10),
        ("cloudy_roc", defaults, "nrt", partial(nrt_monitor, "ROC"), 20),
        ("cloudy_lite", bm.lite, "zeit-cdts", partial(zeit.bfast_lite, **AXIS), 500),
    ]
    print("| Job | Package, s | Peer | Peer's time, s | Ratio |\n|---|---|---|---|---|")
    for job, ours, peer, theirs, step in cases:
        # Numba compiles on the first call.
        theirs(cube[:, ::500, ::20].copy())
        timers = {"ours": partial(ours, cube), "theirs": partial(theirs, cube[:, ::step].copy())}
        times = best_in_turns({name: partial(seconds_of, timer) for name, timer in timers.items()}, 2)
        scaled = times["theirs"] * step
        print(f"| {job} | {times['ours']:.3f} | {peer} | {scaled:.1f} | {scaled / times['ours']:.0f}x |", flush=True)


if __name__ == "__main__":
    main()
