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
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import TypeAlias

import numpy as np
import xarray as xr
from nrt.monitor.mosum import MoSum
from numpy.typing import NDArray
from threadpoolctl import threadpool_info, threadpool_limits

Floats: TypeAlias = NDArray[np.float32]
CORES = len(os.sched_getaffinity(0))
WIDTH = 1000
# For BFAST Lite, spread over the scene.
ZEIT_PIXELS = 1000


def simulate(build: Path, scene: str, rows: int, folder: Path) -> tuple[Floats, list[str]]:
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


class MatrixMethod:
    """Algorithm 2 of von Mehren et al. in single precision: complete series, no magnitude. Which of its two forms is
    the faster, and on what blocks, depends on the CPU."""

    COUNT, HISTORY, WINDOW, ORDER = 200, 100, 50, 3

    def __init__(self) -> None:
        t = np.arange(1, self.COUNT + 1) / 23
        waves = [f(2 * np.pi * j * t) for j in range(1, self.ORDER + 1) for f in (np.sin, np.cos)]
        design = np.stack([np.ones(self.COUNT), t - t.mean(), *waves], axis=1)
        pseudo_inverse = np.linalg.pinv(design[: self.HISTORY])
        steps = np.arange(self.COUNT)
        ends = steps[self.HISTORY :, None]
        to_sums = ((steps <= ends) & (steps > ends - self.WINDOW)).astype(float)
        to_sums[:, : self.HISTORY] -= to_sums @ design @ pseudo_inverse
        basis = np.linalg.qr(design[: self.HISTORY])[0].T
        self.design, self.pseudo_inverse, self.to_sums, self.basis = (
            matrix.astype(np.float32) for matrix in (design, pseudo_inverse, to_sums, basis)
        )

    def by_running_sum(self, block: Floats) -> tuple[Floats, Floats]:
        residuals = self.design @ (self.pseudo_inverse @ block[: self.HISTORY])
        np.subtract(block, residuals, out=residuals)
        sums = residuals[self.HISTORY :] - residuals[self.HISTORY - self.WINDOW : -self.WINDOW]
        sums[0] += residuals[self.HISTORY - self.WINDOW : self.HISTORY].sum(axis=0)
        for row in range(1, len(sums)):
            sums[row] += sums[row - 1]
        return sums, squares_of(residuals[: self.HISTORY])

    def by_one_product(self, block: Floats) -> tuple[Floats, Floats]:
        history = block[: self.HISTORY]
        return self.to_sums @ block, squares_of(history) - squares_of(self.basis @ history)

    def run(self, series: Floats, form: Callable[[Floats], tuple[Floats, Floats]], pixels: int) -> NDArray[np.bool_]:
        """A thread takes whole blocks, which stay in its cache. That is faster than BLAS's own threads."""

        def find(first: int) -> NDArray[np.bool_]:
            sums, squares = form(series[:, first : first + pixels])
            limit = 2.39 * np.sqrt(squares / (self.HISTORY - len(self.basis)) * self.HISTORY)
            return np.asarray(np.abs(sums, out=sums).max(axis=0) > limit)

        with threadpool_limits(1), ThreadPoolExecutor(CORES) as pool:
            return np.concatenate(list(pool.map(find, range(0, series.shape[1], pixels))))

    def fastest_on(self, series: Floats) -> Callable[[], object]:
        forms = (self.by_running_sum, self.by_one_product)
        tasks = [
            partial(self.run, series, form, pixels) for form in forms for pixels in (1024, 2048, 4096, 8192, 16384)
        ]
        if not all(task()[::2].all() for task in tasks):
            raise SystemExit("The NumPy method misses the scene's breaks")
        return min(tasks, key=lambda task: best_seconds(task, 3))


def squares_of(rows: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->j", rows, rows))


def run_nrt(values: Floats, dates: list[dt.datetime], method: str) -> None:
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


def by_pixel(values: Floats, step: int = 1) -> NDArray[np.float64]:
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
    report("paper", "NumPy", MatrixMethod().fastest_on(paper), 1000 * WIDTH, 5)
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
