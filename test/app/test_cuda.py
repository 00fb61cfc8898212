"""The application on the CUDA engine, and how it and the build choose one. The GPU is test/cuda's stand-in."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from support import (
    BUILD,
    MONITOR,
    OUT,
    SOURCE,
    START,
    THROUGH_OTB,
    assert_alike,
    assert_refused,
    monitor,
    run,
    series,
    succeed,
    write,
)
from watch_support import FROM_2018, LAYERS, WATCH, stack

pytestmark = pytest.mark.skipif(not (BUILD / "standin").exists(), reason="built without CUDA")
STAND_IN = {"LD_LIBRARY_PATH": str(BUILD / "standin")}
NO_GPU = {"CUDA_VISIBLE_DEVICES": "-1"}


@pytest.fixture
def large_job():
    """A large image, of which only a corner is asked for."""
    gdal.Translate("large.vrt", write("in.tif"), srcWin=[0, 0, 100000, 100000])
    return [MONITOR, "-in", "large.vrt", *START, "-out", "out.tif?&box=0:0:11:9"]


def test_cuda_without_a_gpu_gives_the_drivers_reason():
    assert_refused(["-in", write("in.tif"), "-engine", "cuda", *OUT], "CUDA failed to find a GPU: ", env=NO_GPU)


def test_auto_never_loads_cublas_without_need(large_job):
    for command, reason in (([MONITOR, "-in", "in.tif", *OUT], "too small"), (large_job, "no CUDA driver")):
        log = run(*command, env={**NO_GPU, "LD_DEBUG": "files"}).stdout
        assert reason in log
        assert "libgdal" in log
        assert "libcublas" not in log


@pytest.mark.parametrize("name", ["large.vrt", "large.vrt" + THROUGH_OTB], ids=["own pixels", "simulated"])
def test_auto_times_both_for_a_large_job_and_takes_the_faster(large_job, name):
    large_job[2] = name
    log = succeed(*large_job, env=STAND_IN)
    engine, cpu, gpu = re.search(r"Engine: (\w+) .* (\d+) pixels/s on the CPU and (\d+) on the GPU", log).groups()
    assert min(int(cpu), int(gpu)) > 0
    assert engine == ("cuda" if int(gpu) > int(cpu) else "cpu")


@pytest.mark.parametrize("interleave", ["PIXEL", "BAND"])
def test_small_tiles_a_mask_and_windows(interleave):
    tiles = ["TILED=YES", "BLOCKXSIZE=16", "BLOCKYSIZE=16", f"INTERLEAVE={interleave}"]
    write("in.tif", series(70, 90), options=tiles)
    write("mask.tif", (series(70, 90, seed=2)[:1] > 0).astype("uint8"), names=None, nodata=None)
    arguments = ["-mask", "mask.tif", "-window", "0.6", "-order", "1", "-layers", "break_count,sigma"]
    expected = monitor("in.tif", *arguments, "-engine", "cpu")
    assert set(np.unique(expected[2])) >= {0, 1, 2}
    log = succeed(MONITOR, "-in", "in.tif", *START, *arguments, "-engine", "cuda", "-out", "out.tif", env=STAND_IN)
    result = gdal.Open("out.tif").ReadAsArray()
    np.testing.assert_array_equal(result[[0, 2, 3]], expected[[0, 2, 3]])
    np.testing.assert_allclose(result[[1, 4]], expected[[1, 4]], rtol=1e-4, atol=1e-4)
    assert "Engine: cuda (device 0, stand-in)" in log
    assert f"Status 1, break: {(expected[2] == 1).sum()} pixels" in log
    assert re.search(r"The GPU redid \d+ of \d+ windows of pixels", log)


def test_the_preset_watch_with_its_guard_and_its_state():
    keys = [stack(), *WATCH, "-layers", f"{LAYERS},state", "-engine"]
    expected = monitor(*keys, "cpu", start=FROM_2018)
    assert_alike(monitor(*keys, "cuda", start=FROM_2018, env=STAND_IN)[:10], expected[:10])


def test_a_failed_self_check(large_job):
    faulty = {**STAND_IN, "BFAST_STANDIN_WRONG": "1"}
    assert_refused(["-in", "in.tif", "-engine", "cuda", *OUT], "self-check", env=faulty)
    log = succeed(*large_job, env=faulty)
    assert any("WARNING" in line and "self-check" in line for line in log.splitlines())
    assert "Engine: cpu" in log


def test_a_toolkit_that_cannot_compile_leaves_a_cpu_build():
    cache = (BUILD / "CMakeCache.txt").read_text()
    found = [f"-D{line}" for line in re.findall(r"^(?:OTB_DIR|CUDAToolkit_NVCC_EXECUTABLE):.*", cache, re.MULTILINE)]
    log = succeed("cmake", "-S", SOURCE, "-B", "build", *found, f"-DCMAKE_CUDA_HOST_COMPILER={shutil.which('false')}")
    assert re.search(r"CMake Warning.*\n.*CUDA toolkit [\d.]+ is not usable", log)
    assert "CUDA engine OFF" in log
    assert Path("build/src").is_dir()
    assert not Path("build/cuda").exists()


def test_a_mask_with_a_band_a_date():
    """Its blocks reach the engine as floats, whatever the stack's type."""
    clear = series(seed=2) > 0
    expected = monitor(write("plain.tif", np.where(clear, series(), -999)), "-engine", "cuda", env=STAND_IN)
    mask = write("mask.tif", clear.astype("uint8"), nodata=None)
    np.testing.assert_allclose(
        monitor(write("in.tif"), "-mask", mask, "-engine", "cuda", env=STAND_IN), expected, atol=1e-3
    )
