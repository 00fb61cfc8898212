"""Times the package from Zarr to Zarr on one and on two workers of Dask, and measures their memory on two cubes."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr
from distributed import Client, LocalCluster
from timing import JOBS, best_in_turns, make_cube, seconds_of

import bfastmonitor as bm

CASES = {"R's defaults": JOBS["cloudy_roc"], "watch, with its guard": {"start": "2016-01-01", "preset": "watch"}}
MILLIONS = (1, 10)


@contextmanager
def start_workers(count: int) -> Iterator[Client]:
    addresses: dict[str, Any] = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=count, threads_per_worker=1, **addresses) as cluster:
        with Client(cluster, set_as_default=False) as client:
            yield client


def monitor(client: Client, store: Path, keys: dict[str, Any]) -> None:
    cube = xr.open_zarr(store, consolidated=False)["ndvi"]
    writing = bm.monitor(cube, **keys).to_zarr(store.with_name("result"), mode="w", consolidated=False, compute=False)
    client.compute(writing, sync=True)


def peak_megabytes() -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1000


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        # A block has 125,000 pixels, or 75 MB. The larger cubes repeat the scene.
        scene = make_cube().chunk(y=250, x=500)
        stores = [Path(folder, f"{millions}.zarr") for millions in MILLIONS]
        for millions, store in zip(MILLIONS, stores, strict=True):
            xr.concat([scene] * millions, "y").to_zarr(store, consolidated=False)
        sizes = " | ".join(f"Peak MB, {millions} million" for millions in MILLIONS)
        print(f"| Job | One worker, s | Two, s | Speed-up | {sizes} |\n" + "|---" * 6 + "|")
        for case, keys in CASES.items():
            peaks = []
            for store in stores:
                with start_workers(2) as client:
                    monitor(client, store, keys)
                    peaks.append(f"{max(client.run(peak_megabytes).values()):.0f}")
            with start_workers(1) as one, start_workers(2) as two:
                runs = {
                    name: partial(monitor, client, stores[-1], keys) for name, client in (("one", one), ("two", two))
                }
                times = best_in_turns({name: partial(seconds_of, run) for name, run in runs.items()}, 2)
            speeds = f"{times['one']:.1f} | {times['two']:.1f} | {times['one'] / times['two']:.2f}"
            print(f"| {case} | {speeds} | {' | '.join(peaks)} |", flush=True)
    print()


if __name__ == "__main__":
    main()
