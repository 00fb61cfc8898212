"""How the application chooses an engine. The GPU here is the stand-in of test/cuda."""

import pytest
from osgeo import gdal
from support import BUILD, MONITOR, START, assert_refused, run, succeed, write

pytestmark = pytest.mark.skipif(not (BUILD / "standin").exists(), reason="built without CUDA")
STAND_IN = {"LD_LIBRARY_PATH": str(BUILD / "standin")}
NO_GPU = {"CUDA_VISIBLE_DEVICES": "-1"}
OUT = [*START, "-out", "out.tif"]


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


def test_auto_takes_the_gpu_for_a_large_job(large_job):
    assert "Engine: cuda (device 0, stand-in)" in succeed(*large_job, env=STAND_IN)


def test_a_failed_self_check(large_job):
    faulty = {**STAND_IN, "BFAST_STANDIN_WRONG": "1"}
    assert_refused(["-in", "in.tif", "-engine", "cuda", *OUT], "self-check", env=faulty)
    log = succeed(*large_job, env=faulty)
    assert any("WARNING" in line and "self-check" in line for line in log.splitlines())
    assert "Engine: cpu" in log
