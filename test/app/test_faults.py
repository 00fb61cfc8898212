"""Each fault gets one message, exit 1 and no output; an earlier result is never harmed."""

import os
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest
from osgeo import gdal
from support import (
    MONITOR,
    ON_ONE_THREAD,
    OUT,
    START,
    THROUGH_OTB,
    assert_refused,
    monitor,
    run,
    series,
    write,
    write_per_date,
)

EARLIER = b"an earlier result"


@pytest.mark.parametrize(
    ("arguments", "parts"),
    [
        ("-order 11", ["order", "0 to 10"]),
        ("-order -1", ["order", "0 to 10"]),
        ("-order abc", ["order", "whole number", "abc"]),
        ("-order 2.7", ["order", "whole number"]),
        ("-h 0,5", ["h must", "decimal point"]),
        ("-h 1.5", ["h must", "at most 1"]),
        ("-level 5", ["level", "0.001 to 0.2"]),
        ("-ram 0", ["ram", "above 0"]),
        ("-trend maybe", ["trend", "true"]),
        ("-history some", ["history", "roc, all, from, bp"]),
        ("-history.from.date 2016-01-01", ["-history from"]),
        ("-layers sigma,rmse", ["rmse", "adj_r2"]),
        ("-nodata empty", ["nodata", "empty"]),
        ("-end 2017-01-01", ["before start", "2015-01-05 to 2019-09-12"]),
        ("-end 2019-02-30", ["end", "2019-02-30"]),
        ("-origin 2000", ["origin", "freq"]),
    ],
)
def test_wrong_parameters(arguments, parts):
    assert_refused(["-in", write("in.tif"), *arguments.split(), *OUT], *parts)


def test_dates_that_leave_nothing_to_do():
    for start in ("2010-01-01", "2030-01-01"):
        assert_refused(["-in", write("in.tif"), "-start", start, "-out", "out.tif"], start, "2015-01-05 to 2019-09-12")
    yearly = write("in.tif", names=[f"{1970 + i}-07-01" for i in range(60)])
    assert_refused(["-in", yearly, *OUT], "-order 0")


def test_types_and_sizes():
    assert_refused(["-in", write("in.tif", series().astype("complex64")), *OUT], "complex")
    assert_refused(["-in", write("in.tif"), *OUT, "int16"], "int16", "NaN")
    assert_refused(["-in", "in.tif", *START, "-out", "out.png"], ".tif")
    assert_refused(["-in", "missing.tif", *OUT], "missing.tif")
    gdal.GetDriverByName("GTiff").Create("many.tif", 1, 1, 20001)
    assert_refused(["-in", "many.tif", "-freq", 23, *OUT], "20000")


def test_out_is_an_input(tmp_path):
    before = Path(write("in.tif")).read_bytes()
    os.symlink("in.tif", "link.tif")
    os.link("in.tif", "hard.tif")
    for out in ("in.tif", f"../{tmp_path.name}/in.tif", "link.tif", "hard.tif"):
        assert_refused(["-in", "in.tif", *START, "-out", out], out, "input file in.tif")
    assert_refused(["-in", "in.tif?&bands=1:59", *START, "-out", "in.tif?&box=0:0:2:2"], "input file in.tif")
    assert Path("in.tif").read_bytes() == before
    gdal.Translate("outer.vrt", str(write_per_date(tmp_path)), srcWin=[0, 0, 5, 5])
    assert_refused(["-in", "outer.vrt", *START, "-out", "ndvi_20150105.tif"], "input file")


@pytest.mark.parametrize(
    ("name", "driver", "options"),
    [
        ("in.tif", "GTiff", []),
        ("in.tif", "GTiff", ["COMPRESS=DEFLATE", "INTERLEAVE=BAND"]),
        ("in.tif", "COG", []),
        ("in.dat", "ENVI", []),
    ],
)
@pytest.mark.parametrize("share", [0.6, 0.99])
def test_truncated_stacks(name, driver, options, share):
    path = Path(write(name, series(40, 40), driver=driver, options=options))
    os.truncate(path, int(path.stat().st_size * share))
    Path("out.tif").write_bytes(EARLIER)
    assert_refused(["-in", path, *OUT], name)
    assert Path("out.tif").read_bytes() == EARLIER


@pytest.mark.parametrize("suffix", ["", THROUGH_OTB])
@pytest.mark.parametrize("interleave", ["PIXEL", "BAND"])
def test_damage_that_shows_only_on_reading(interleave, suffix):
    image = gdal.Open(
        write("in.tif", series(40, 40), options=["COMPRESS=DEFLATE", f"INTERLEAVE={interleave}", "BLOCKYSIZE=4"])
    )
    with open("in.tif", "r+b") as file:
        file.seek(int(image.GetRasterBand(7).GetMetadataItem("BLOCK_OFFSET_0_8", "TIFF")))
        file.write(bytes(50))
    Path("out.tif").write_bytes(EARLIER)
    assert_refused(["-in", "in.tif" + suffix, *OUT], "in.tif")
    assert Path("out.tif").read_bytes() == EARLIER


def test_a_vrt_whose_source_is_gone(tmp_path):
    stack = write_per_date(tmp_path)
    Path("ndvi_20150203.tif").unlink()
    assert_refused(["-in", stack, *OUT], "ndvi_20150203.tif", "gone")


def test_folders_that_cannot_be_written():
    assert_refused(
        ["-in", write("in.tif"), *START, "-out", "/proc/out.tif"], "/proc/out.tif", "No such file or directory"
    )
    result = run(MONITOR, "-in", "in.tif", *START, "-out", "missing/out.tif")
    assert result.returncode == 1
    assert "missing" in result.stdout


@pytest.mark.parametrize("regions", [1, 10])
@pytest.mark.parametrize("out", ["out.tif", "out.img"])
def test_a_failed_write(out, regions):
    """All regions but the first and the last are written on another thread."""
    write("in.tif", series(100, 100))
    Path(out).write_bytes(EARLIER)
    assert_refused(
        [
            "-in",
            "in.tif",
            *START,
            "-out",
            f"{out}?&streaming:type=stripped&streaming:sizemode=nbsplits&streaming:sizevalue={regions}",
        ],
        out,
        "File too large",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000)),
    )
    assert Path(out).read_bytes() == EARLIER


@pytest.mark.parametrize("options", ["", "?&gdal:co:COMPRESS=LZW"])
def test_a_full_disk(options):
    """A compressed file's size is not known in advance."""
    Path("small").mkdir()
    on_small_disk = ["-rm", "sh", "-c", 'mount -t tmpfs -o size=16k none small && exec "$@"', "sh"]
    if run("unshare", *on_small_disk, "true").returncode != 0:
        pytest.skip("a file system cannot be mounted here")
    arguments = [MONITOR, "-in", write("in.tif", series(100, 100)), *START, "-out", "small/out.tif" + options]
    assert_refused([*on_small_disk, *arguments], "small/out.tif", "No space left on device", program="unshare")


def test_a_killed_run(cloudy):
    Path("out.tif").write_bytes(EARLIER)
    command = [
        MONITOR,
        "-in",
        cloudy,
        "-start",
        "2016-01-01",
        "-history",
        "bp",
        "-window",
        "0.2",
        "-ram",
        "1",
        "-layers",
        "coefficients",
        "-out",
        "out.tif",
    ]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=ON_ONE_THREAD | {"TMPDIR": os.getcwd()}) as process:
        # Some of the regions are written by then.
        while int(Path(f"/proc/{process.pid}/io").read_text().split()[3]) < 100000 and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    assert Path("out.tif").read_bytes() == EARLIER
    assert [path for path in Path().iterdir() if not path.name.startswith(".bfast-unfinished")] == [Path("out.tif")]
    assert not [path for path in Path().glob(".bfast-unfinished-*/*") if not path.is_symlink()]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("out", ["out.tif", "out.img"])
def test_an_interrupted_run_leaves_no_hidden_files(cloudy, out, number):
    """What a killed one leaves, the next removes. It spares the files of one that is still running."""
    command = [MONITOR, "-in", cloudy, "-start", "2016-01-01", "-history", "bp", "-window", "0.05", "-ram", "1"]
    # A job in the background inherits a Ctrl-C that is ignored.
    options = {"env": ON_ONE_THREAD, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    write("in.tif")
    with subprocess.Popen([*command, "-out", out], stdout=subprocess.DEVNULL, **options) as process:
        while not any(file.exists() and file.stat().st_size for file in Path().glob(".bfast-*/*")):
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(signal.SIGSTOP)
        try:
            monitor("in.tif")
            is_spared = any(Path().glob(".bfast-*/*"))
        finally:
            process.send_signal(number)
            process.send_signal(signal.SIGCONT)
    assert (is_spared, process.returncode) == (True, -number)
    if number == signal.SIGKILL:
        monitor("in.tif")
    assert sorted(path.name for path in Path().iterdir()) == ["in.tif", "result.tif"]


def test_replaces_a_corrupt_result_and_its_statistics():
    Path("result.tif").write_bytes(b"II*\0 corrupt")
    Path("result.tif.aux.xml").write_text("<PAMDataset/>")
    assert monitor(write("in.tif")).shape == (3, 9, 11)
    assert not Path("result.tif.aux.xml").exists()
