"""Times the engine, the paper's matrix method in NumPy, nrt and zeit-cdts in one run, on the same cores and scenes."""

import argparse
import datetime as dt
import importlib.metadata
import importlib.util
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import ModuleType

import numpy as np
import xarray as xr
from nrt.monitor.mosum import MoSum
from numpy.typing import NDArray
from threadpoolctl import threadpool_info

CORES = len(os.sched_getaffinity(0))
WIDTH = 1000
# For BFAST Lite, spread over the scene.
ZEIT_PIXELS = 1000


def simulate(build: Path, scene: str, rows: int, folder: Path) -> tuple[NDArray[np.float32], list[str]]:
    """The scene as dates x rows x columns with NaN for gaps, which is what the peers take, and its band names."""
    tiff, raw = folder / f"{scene}.tif", folder / f"{scene}.raw"
    size = ["-width", str(WIDTH), "-height", str(rows)]
    simulator = str(build / "bin/otbcli_BFASTSimulate")
    subprocess.run([simulator, "-scene", scene, *size, "-out", str(tiff)], check=True, capture_output=True)
    subprocess.run(
        ["gdal_translate", "-q", "-of", "ENVI", "-ot", "Float32", "-co", "INTERLEAVE=BSQ", tiff, raw], check=True
    )
    bands = json.loads(subprocess.check_output(["gdalinfo", "-json", tiff]))["bands"]
    values = np.fromfile(raw, np.float32).reshape(len(bands), rows, WIDTH)
    values[values == bands[0].get("noDataValue")] = np.nan
    return values, [band.get("description", "") for band in bands]


def matrix_method(series: NDArray[np.float32]) -> NDArray[np.bool_]:
    """Algorithm 2 of von Mehren et al. in single precision: complete series, no magnitude."""
    count, history, window, order = 200, 100, 50, 3
    t = np.arange(1, count + 1) / 23
    waves = [f(2 * np.pi * j * t) for j in range(1, order + 1) for f in (np.sin, np.cos)]
    design = np.stack([np.ones(count), t - t.mean(), *waves], axis=1).astype(np.float32)
    pseudo_inverse = np.linalg.pinv(design[:history])
    found = []
    # Blocks that stay in cache are NumPy's fastest way, and a band matrix gives the moving sums to BLAS too.
    steps = np.arange(count)
    band = ((steps <= steps[history:, None]) & (steps > steps[history:, None] - window)).astype(np.float32)
    for first in range(0, series.shape[1], 2048):
        block = series[:, first : first + 2048]
        residuals = block - design @ (pseudo_inverse @ block[:history])
        squares = np.einsum("ij,ij->j", residuals[:history], residuals[:history])
        limit = 2.39 * np.sqrt(squares / (history - design.shape[1]) * history)
        found.append(np.abs(band @ residuals).max(axis=0) > limit)
    return np.concatenate(found)


def run_nrt(values: NDArray[np.float32], dates: list[dt.datetime], method: str) -> None:
    history = sum(date.year < 2016 for date in dates)
    coordinates = {"time": dates[:history], "y": np.arange(values.shape[1]), "x": np.arange(values.shape[2])}
    monitor = MoSum(trend=True, harmonic_order=3, h=0.25)
    monitor.fit(xr.DataArray(values[:history], coordinates, ("time", "y", "x")), method=method, n_threads=CORES)
    for band, date in zip(values[history:], dates[history:], strict=True):
        monitor.monitor(band, date)


def load_zeit() -> ModuleType:
    """Its compiled core alone, as the package needs many others."""
    library = next(file for file in importlib.metadata.files("zeit-cdts") or [] if file.match("_core.*.so"))
    spec = importlib.util.spec_from_file_location("_core", str(library.locate()))
    if spec is None or spec.loader is None:
        raise SystemExit(f"{library} cannot be loaded")
    core = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(core)
    return core


def by_pixel(values: NDArray[np.float32], step: int = 1) -> NDArray[np.float64]:
    """As zeit-cdts takes them. The copy is not timed."""
    return np.ascontiguousarray(values.reshape(len(values), -1).T[::step], float)


def run_zeit_monitor(
    zeit: ModuleType, series: NDArray[np.float64], frequency: int, history: int, h: float, period: int
) -> None:
    model = {"start_time": 0, "monitor_start_time": (history - 0.5) / frequency, "frequency": frequency, "order": 3}
    test = {"h": h, "period": period, "alpha": 0.05, "min_valid": 10}
    found = zeit.bfastmonitor.fit_bfast_monitor_batch(series, **model, **test, n_jobs=CORES)
    has_break = found[5]
    if not 0.2 < np.nanmean(has_break) < 0.9:
        raise SystemExit("zeit-cdts does not find the scene's breaks")


def run_zeit_lite(zeit: ModuleType, series: NDArray[np.float64], frequency: int) -> None:
    """With R's defaults."""
    model = {"start_time": 0, "frequency": frequency, "order": 3, "h": 0.15}
    found = zeit.bfastlite.fit_bfast_lite_batch(series, **model, max_breaks_output=8, min_valid=20, n_jobs=CORES)
    if not np.nansum(found[0]) > 0:
        raise SystemExit("zeit-cdts finds no break")


def best_seconds(task: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        task()
        times.append(time.perf_counter() - start)
    return min(times)


def engine_seconds(build: Path, case: str) -> float:
    options = [f"--benchmark_filter=/{case}/", "--benchmark_repetitions=5", "--benchmark_format=json"]
    report = json.loads(
        subprocess.check_output([build / "bin/bfast_engine_benchmark", *options], stderr=subprocess.DEVNULL)
    )
    return float(min(run["s/Mpixel"] for run in report["benchmarks"] if run["run_type"] == "iteration"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--nrt-rows", type=int, default=100, help="nrt is timed on this many of the 1000 rows")
    args = parser.parse_args()

    def report(case: str, peer: str, task: Callable[[], object], pixels: int, repeats: int) -> None:
        seconds = best_seconds(task, repeats) * 1e6 / pixels
        ours = engine_seconds(args.build, case)
        print(f"| {case} | {ours:.3f} | {peer} | {seconds:.2f} | {seconds / ours:.1f}x |", flush=True)

    blas = next(pool for pool in threadpool_info() if pool["user_api"] == "blas")
    print(f"{CORES} cores; {blas['internal_api']} with the {blas.get('architecture')} kernels; s per million pixels")
    print("| Scene | Engine | Peer | Peer's time | Ratio |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        paper = simulate(args.build, "paper", 1000, Path(folder))[0].reshape(200, -1)
        cloudy, names = simulate(args.build, "cloudy", 1000, Path(folder))
    zeit = load_zeit()
    if not matrix_method(paper)[::2].all():
        raise SystemExit("The NumPy method misses the scene's breaks")
    report("paper", "NumPy", partial(matrix_method, paper), 1000 * WIDTH, 5)
    report("paper", "zeit-cdts", partial(run_zeit_monitor, zeit, by_pixel(paper), 23, 100, 0.5, 2), 1000 * WIDTH, 3)

    dates = [dt.datetime.fromisoformat(name) for name in names]
    # zeit-cdts takes dates as regular, so it gets their mean frequency.
    frequency = round(len(dates) * 365.25 / (dates[-1] - dates[0]).days)
    history = sum(date.year < 2016 for date in dates)
    monitor = partial(run_zeit_monitor, zeit, by_pixel(cloudy), frequency, history, 0.25, 10)
    report("cloudy_all", "zeit-cdts", monitor, 1000 * WIDTH, 3)
    for case, method in (("cloudy_all", "OLS"), ("cloudy_roc", "ROC")):
        run_nrt(cloudy[:, :2].copy(), dates, method)  # Numba compiles on the first call.
        rows = cloudy[:, : args.nrt_rows].copy()
        report(case, f"nrt {method}", partial(run_nrt, rows, dates, method), args.nrt_rows * WIDTH, 1)
    sample = by_pixel(cloudy, 1000 * WIDTH // ZEIT_PIXELS + 1)
    report("cloudy_lite", "zeit-cdts", partial(run_zeit_lite, zeit, sample, frequency), len(sample), 2)


if __name__ == "__main__":
    main()
