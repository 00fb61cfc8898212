"""Any number of ranks, and a resumed run, give the bits of one process."""

import os
import re
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from support import (
    BUILD,
    MONITOR,
    ON_ONE_THREAD,
    PIXEL,
    START,
    assert_alike,
    assert_placed_alike,
    assert_same,
    bands_of,
    lite,
    monitor,
    place,
    read,
    run,
    series,
    succeed,
    write,
    write_per_date,
)
from watch_support import DAYS, FROM_2018, LAYERS, WATCH, forest, item, scenes, stack

PROGRAM = BUILD / "bin/otbmpi_BFASTMonitor"
pytestmark = pytest.mark.skipif(not PROGRAM.exists(), reason="built without MPI")
FROM_2016 = ["-start", "2016-01-01"]


def mpirun(ranks, *arguments, out="out.vrt", program=PROGRAM):
    # Shared memory and the loopback interface only.
    local = ["--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]
    # Else it sleeps for seconds after a rank has failed.
    prompt = ["--mca", "odls_base_sigkill_timeout", "0"]
    return [
        "mpirun",
        "--allow-run-as-root",
        "--oversubscribe",
        *local,
        *prompt,
        "-n",
        str(ranks),
        program,
        *arguments,
        "-out",
        out,
    ]


def parts():
    return {path: path.stat().st_mtime_ns for path in Path("out.parts").glob("*.tif")}


def test_lite_gives_the_bits_of_one_process_and_takes_no_parts_of_other_settings():
    keys = ["-in", write("in.tif", series(40, 30)), "-order", "1", "-layers", "break_count,breaks"]
    program = BUILD / "bin/otbmpi_BFASTLite"
    succeed(*mpirun(2, *keys, program=program))
    assert_same(read("out.vrt"), lite(*keys[1:]))
    refused = run(program, *keys, "-criterion", "bic", "-out", "out.vrt")
    assert refused.returncode != 0
    assert "BFAST_CRITERION" in refused.stdout


def test_alerts_are_updated_into_another_vrt():
    keys = ["-in", write("in.tif", series(40, 30)), *START, "-preset", "alerts", "-layers", "onset,pending,state"]
    succeed(*mpirun(2, *keys, "-end", "2019-01-01", out="state.vrt"))
    assert "would be lost" in run(PROGRAM, *keys, "-resume", "state.vrt", "-out", "state.vrt").stdout
    succeed(*mpirun(2, "-in", "in.tif", "-resume", "state.vrt"))
    assert_same(read("out.vrt"), monitor("in.tif", "-resume", "state.vrt"))
    assert_alike(read("out.vrt"), monitor(*keys[1:], start=[]))


@pytest.mark.parametrize("ranks", [2, 3])
def test_ranks_share_the_guards_sample_and_add_up_their_alerts(ranks):
    values = forest(100, 150)
    keys = [*FROM_2018, *WATCH, "-layers", f"{LAYERS},state", "-ram", "1"]
    log = succeed(*mpirun(ranks, "-in", scenes([*range(120), 121, 122], values), *keys, out="state.vrt"))
    assert log.count("hazy or widely changed") == 1
    assert_same(read("state.vrt"), monitor("new.tif", *keys, start=[]))
    assert item("state.vrt", "BFAST_GUARD_SHIFTS") == item("result.tif", "BFAST_GUARD_SHIFTS")

    update = ["-in", stack(values), "-resume", "state.vrt", "-ram", "1"]
    logs = [succeed(*mpirun(ranks, *update)), succeed(MONITOR, *update, "-out", "result.tif")]
    assert_same(read("out.vrt"), read("result.tif"))
    (alerts,) = {re.search("Alerts in this update: [1-9].*", log).group() for log in logs}
    assert logs[0].count(alerts) == 1
    assert item("out.vrt", "BFAST_GUARD_WARNED") == f"{DAYS[120]},{DAYS[121]}"


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_ranks_give_the_bits_of_one_process(cloudy, ranks):
    out = "a <b> & c.vrt"
    succeed(*mpirun(ranks, "-in", cloudy, *FROM_2016, "-layers", "sigma", out=out))
    assert_same(read(out), monitor(cloudy, "-layers", "sigma", start=FROM_2016))
    image, single = gdal.Open(out), gdal.Open("result.tif")
    assert [band.GetDescription() for band in bands_of(image)] == ["break", "magnitude", "status", "sigma"]
    assert all(np.isnan(band.GetNoDataValue()) for band in bands_of(image))
    assert image.GetGeoTransform() == single.GetGeoTransform()
    assert image.GetSpatialRef().IsSame(single.GetSpatialRef())


def test_resumes_after_a_killed_rank(cloudy):
    slow = ["-history", "bp", "-window", "1"]
    command = mpirun(2, "-in", cloudy, *FROM_2016, *slow)
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=ON_ONE_THREAD) as job:
        while len(parts()) < 3 and job.poll() is None:
            time.sleep(0.01)
        os.kill(int(succeed("pgrep", "-n", "-P", job.pid)), signal.SIGKILL)
    assert job.returncode != 0
    assert not Path("out.vrt").exists()

    done = parts()
    log = succeed(*mpirun(3, "-in", cloudy, *FROM_2016, *slow))
    assert f"Computing {len(parts()) - len(done)} of {len(parts())} parts" in log
    assert done.items() < parts().items()
    assert_same(read("out.vrt"), monitor(cloudy, *slow, start=FROM_2016))


def test_refuses_parts_of_another_run():
    succeed(*mpirun(2, "-in", write("in.tif"), *START))
    done = parts()
    other_settings = run(*mpirun(2, "-in", "in.tif", *START, "-order", 2))
    other_input = run(*mpirun(2, "-in", write("in.tif", series(seed=2)), *START))
    assert other_settings.returncode != 0
    assert "BFAST_ORDER was '3' and is '2'" in other_settings.stdout
    assert other_input.returncode != 0
    assert "BFAST_INPUT was" in other_input.stdout
    assert parts() == done


def test_sees_a_change_deep_in_the_input_or_in_the_masks_band(tmp_path):
    gdal.Warp("in.vrt", str(write_per_date(tmp_path / "dates")), format="VRT")
    write("mask.tif", np.ones((2, 9, 11), "uint8"), None, None)
    succeed(*mpirun(1, "-in", "in.vrt", *START, "-mask", "mask.tif?&bands=1"))
    assert "BFAST_MASK was" in run(*mpirun(1, "-in", "in.vrt", *START, "-mask", "mask.tif?&bands=2")).stdout
    write("dates/ndvi_20150203.tif", series(seed=2)[:1], None)
    assert "BFAST_INPUT was" in run(*mpirun(1, "-in", "in.vrt", *START, "-mask", "mask.tif?&bands=1")).stdout


@pytest.mark.parametrize("kind", ["points", "rpc"])
def test_the_place_reaches_a_result_behind_a_link(plain, kind):
    Path("far").mkdir()
    Path("out.vrt").symlink_to("far/real.vrt")
    succeed(*mpirun(2, "-in", place(write("in.tif"), kind), *START))
    assert_same(read("out.vrt"), plain)
    assert_placed_alike("out.vrt", "placed.tif")


def test_the_result_records_its_input_and_the_parts_do_not():
    """Those of earlier releases, and those of a folder that has moved, must still pass for this run's."""
    succeed(*mpirun(1, "-in", write("in.tif"), *START))
    assert "WARNING" not in succeed(PIXEL, "-like", "out.vrt", "-col", 1, "-row", 2, "-csv", "table.csv")
    assert parts()
    assert not any(b"BFAST_IN_" in part.read_bytes() for part in parts())
