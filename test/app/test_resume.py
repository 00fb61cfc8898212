"""A result with the layer state, and its updates."""

import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from support import (
    DATES,
    MONITOR,
    NAMES,
    NODATA,
    ON_ONE_THREAD,
    PIXEL,
    SOURCE,
    START,
    assert_alike,
    assert_refused,
    assert_same,
    bands_of,
    monitor,
    place,
    read,
    series,
    succeed,
    write,
    write_per_date,
)

ALERTS = ["-preset", "alerts", "-layers", "onset,state,pending,break_band"]
UPDATE = ["-resume", "state.tif", "-out", "state.tif"]


def part(first, last=None, values=None, **options):
    values = series() if values is None else values
    return write(f"from{first}.tif", values[first:last], **{"names": NAMES[first:last], **options})


def begin(stack, *keys, start=START):
    succeed(MONITOR, "-in", stack, *start, *keys, "-out", "state.tif")


def update(stack, *keys):
    """Its warnings."""
    return "".join(line for line in succeed(MONITOR, "-in", stack, *keys, *UPDATE).splitlines() if "WARNING" in line)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("state")
    stack = write(folder / "in.tif")
    succeed(MONITOR, "-in", stack, *START, *ALERTS, "-end", NAMES[50], "-out", folder / "state.tif")
    succeed(MONITOR, "-in", stack, *START, *ALERTS, "-out", folder / "whole.tif")
    assert read(folder / "state.tif")[4].any()
    assert (read(folder / "whole.tif")[2, :, :5] == 1).mean() > 0.8
    return folder


@pytest.fixture
def whole(made):
    """The result of one run. state.tif has come as far as the first date of the drop."""
    shutil.copy(made / "state.tif", ".")
    return read(made / "whole.tif")


@pytest.mark.parametrize("keys", ["-preset alerts", "-order 1 -direction down", "-process cusum -screen 2 -fill true"])
def test_new_dates_a_single_scene_and_the_grown_stack_give_one_run(keys):
    keys = [*keys.split(), "-layers", "state,break_band,process_max"]
    # Before there is anything to monitor.
    begin(part(0, 43), *keys)
    assert not update(part(43, 51, options=["TILED=YES", "BLOCKXSIZE=16", "COMPRESS=LZW"]))
    assert not update(write(f"ndvi_{DATES[51]:%Y%m%d}.tif", series()[51:52], names=None))
    assert not update(write("in.tif"), *keys, *START)
    shutil.copy("state.tif", "once.tif")
    assert not update("in.tif")
    assert_same(read("state.tif"), read("once.tif"))
    assert_alike(read("state.tif")[:5], monitor("in.tif", *keys)[:5])
    assert recorded("state.tif") == recorded("once.tif") == recorded("result.tif")


def recorded(path):
    image = gdal.Open(path)
    items = {key: value for key, value in image.GetMetadata().items() if key.startswith("BFAST_")}
    return items, [(band.GetDescription(), str(band.GetNoDataValue())) for band in bands_of(image)]


@pytest.mark.parametrize("process", ["anomaly", "mosum", "cusum"])
def test_states_of_version_1_are_resumed(process):
    """These files are never to be written again: every release must open them."""
    kept = SOURCE / "test/app/state_v1"
    assert gdal.Open(str(kept / f"{process}.tif")).GetMetadataItem("BFAST_STATE_VERSION") == "1"
    succeed(MONITOR, "-in", kept / "stack.tif", "-resume", kept / f"{process}.tif", "-out", "out.tif")
    expected = read(kept / f"{process}_whole.tif")
    assert (expected[2] != read(kept / f"{process}.tif")[2]).any()
    assert_alike(read("out.tif")[: len(expected)], expected)


def test_old_scenes_of_a_grown_stack_are_not_read(whole):
    write_per_date(Path("scenes"), options=["COMPRESS=DEFLATE"]).unlink()
    for old in sorted(Path("scenes").iterdir())[:51]:
        old.write_bytes(old.read_bytes()[:-60] + bytes(60))
    assert_refused(["-in", "scenes", *START, "-out", "out.tif"], "Cannot read")
    assert not update("scenes")
    assert_alike(read("state.tif")[:6], whole[:6])


def test_a_mosaic_of_one_date_is_a_scene_and_the_plot_still_finds_the_stack(whole):
    scene = part(51, 52, names=None)
    tiles = [f"{side}_{NAMES[51]}.tif" for side in ("west", "east")]
    for tile, window in zip(tiles, ([0, 0, 6, 9], [6, 0, 5, 9]), strict=True):
        gdal.Translate(tile, scene, srcWin=window)
    gdal.BuildVRT("mosaic.vrt", tiles)
    assert not update("mosaic.vrt")
    assert "WARNING" not in succeed(PIXEL, "-like", "state.tif", "-col", 0, "-row", 0, "-csv", "table.csv")
    update(part(52))
    assert_alike(read("state.tif")[:6], whole[:6])


def test_late_scenes_are_named_and_left_out(whole):
    before = read("state.tif")
    assert NAMES[48] in update(part(48, 49))
    assert_same(read("state.tif"), before)
    late = np.concatenate([series(), series()[:2]])
    warning = update(write("in.tif", late, names=[*NAMES, "2018-12-24", NAMES[50]]))
    assert f"left out: 2018-12-24, {NAMES[50]}." in warning
    assert_alike(read("state.tif")[:6], whole[:6])
    begin(part(0, 40), *ALERTS)
    assert f"left out: {', '.join(NAMES[40:43])}." in update(part(40))


def scaled(scale):
    return lambda image: [band.SetScale(scale) for band in bands_of(image)]


def as_reals(factor):
    return np.where(series() == NODATA, np.nan, series() * factor).astype("float32")


def edited(**items):
    image = gdal.Open("state.tif", gdal.GA_Update)
    image.SetMetadata(image.GetMetadata() | items)
    return part(51)


def translated(**options):
    shutil.move(gdal.Translate("other.tif", "state.tif", **options).GetDescription(), "state.tif")
    return part(51)


def damaged(name, value=1e6):
    image = gdal.Open("state.tif", gdal.GA_Update)
    next(band for band in bands_of(image) if band.GetDescription() == name).Fill(value)
    return part(51)


REFUSALS = {
    "size is 11 x 8": lambda: [part(51, values=series(height=8))],
    "another origin": lambda: [part(51, edit=lambda image: image.SetGeoTransform((500030, 30, 0, 9e6, 0, -30)))],
    "grid": lambda: [place(part(51), "rotated")],
    "other units than the state: the scale 0.01": lambda: [part(51, edit=scaled(0.01))],
    "many times smaller": lambda: [part(51, values=as_reals(0.01), nodata=None)],
    "many times larger": lambda: [part(51, values=np.where(series() == NODATA, NODATA, series() * 100))],
    "order is 2 here and 1 there": lambda: [part(51), "-order", 2],
    "process is mosum here and anomaly there": lambda: [part(51), "-preset", "r"],
    "layers is sigma here": lambda: [part(51), "-layers", "sigma"],
    "window does not go with": lambda: [part(51), "-window", 1],
    "the last date of the state": lambda: [part(51), "-end", NAMES[49]],
    "state of version '3'": lambda: [edited(BFAST_STATE_VERSION="3", BFAST_ORDER="a later one's")],
    "BFAST_STATE_DATES": lambda: [edited(BFAST_STATE_DATES=",".join(reversed(NAMES[:51])))],
    "has 3 bands": lambda: [translated(bandList=[1, 2, 3])],
    "state is damaged": lambda: [damaged("state_crossing")],
    "holds 1.5 where a code or a count belongs": lambda: [damaged("state_run_onset", 1.5)],
    "the bands of its process contradict each other": lambda: [damaged("state_run_length")],
}


@pytest.mark.parametrize("message", REFUSALS)
def test_refusals_name_their_cause_and_leave_the_state(message, whole):
    arguments = REFUSALS[message]()
    before = Path("state.tif").read_bytes()
    assert_refused(["-in", *arguments, *UPDATE], message)
    assert Path("state.tif").read_bytes() == before


def test_only_a_state_is_resumed_and_only_the_whole_replaces_it(whole):
    assert_refused(["-in", part(51), "-resume", "state.tif", "-out", "./state.tif?&bands=1:3"], "is the state")
    monitor(write("in.tif"))
    assert_refused(["-in", "in.tif", "-resume", "result.tif", "-out", "out.tif"], "without -layers state")


def test_the_states_variable_is_picked_again_and_another_refused():
    for name in ("ndvi", "ndmi"):
        write_per_date(Path("scenes"), series()[:53], name + "_{:%Y%m%d}.tif", DATES[:53]).unlink()
    begin("scenes", *ALERTS, "-variable", "ndvi", "-end", NAMES[49])
    assert_refused(["-in", "scenes", "-variable", "ndmi", *UPDATE], "contradicts the state")
    assert_refused(["-in", f"scenes/ndmi_{DATES[50]:%Y%m%d}.tif", *UPDATE], "has no variable 'ndvi'", "ndmi.")
    update(f"scenes/ndvi_{DATES[50]:%Y%m%d}.tif")
    update(part(51, 52))
    update("scenes")
    assert_alike(read("state.tif"), monitor("scenes", *ALERTS, "-variable", "ndvi"))


def test_the_same_units_may_be_stored_otherwise():
    stack = write("in.tif", edit=scaled(0.01))
    begin(stack, *ALERTS, "-end", NAMES[50])
    assert not update(part(51, 55, as_reals(0.01), nodata=None))
    assert f"get that of the earlier ones, {NODATA}" in update(part(55, nodata=None, edit=scaled(0.01)))
    assert_alike(read("state.tif")[:6], monitor(stack, *ALERTS)[:6])


def test_masks_of_pixels_are_remembered_and_those_of_dates_demanded():
    clear = (series(seed=2) > 0).astype("uint8")
    write("land.tif", clear[:1], names=None, nodata=None)
    begin(part(0, 50), *ALERTS, "-mask", "land.tif")
    update(part(50))
    assert_alike(read("state.tif")[:6], monitor(write("in.tif"), *ALERTS, "-mask", "land.tif")[:6])

    clear[:50] = 0
    write("clear.tif", clear, nodata=None)
    begin("in.tif", *ALERTS, "-mask", "clear.tif", "-end", NAMES[49])
    assert_refused(["-in", part(50), *UPDATE], "mask of a band a date")
    update(part(50, 51), "-mask", write("one.tif", clear[50:51], names=None, nodata=None))
    update("in.tif")
    assert_alike(read("state.tif")[:6], monitor("in.tif", *ALERTS, "-mask", "clear.tif")[:6])


def test_a_series_without_dates_goes_on_from_its_origin():
    regular = ["-freq", 12.6, "-origin", 2015, "-nhist", 44]
    begin(part(0, 48, names=None), *ALERTS, start=regular)
    assert_refused(["-in", part(48, 52, names=None), *UPDATE], "give -origin 2018.8095")
    assert_refused(["-in", "from48.tif", "-origin", 2018.77, *UPDATE], "not a step")
    assert not update("from48.tif", "-origin", 2018.8095)
    assert "whole series" in update(write("in.tif", names=None))
    assert_alike(read("state.tif")[:6], monitor("in.tif", *ALERTS, start=regular)[:6])


@pytest.fixture(scope="module")
def large(cloudy, tmp_path_factory):
    """A state of many regions, written tile by tile, and the dates after it."""
    folder = tmp_path_factory.mktemp("large")
    tiles = ["TILED=YES", "BLOCKXSIZE=64", "BLOCKYSIZE=64"]
    stack = gdal.Translate(str(folder / "in.tif"), str(cloudy), creationOptions=tiles).GetDescription()
    keys = ["-in", stack, "-start", "2016-01-01", "-history", "all", "-order", 1]
    succeed(MONITOR, *keys, "-end", "2018-01-01", "-layers", "state", "-ram", 64, "-out", folder / "state.tif")
    # With a state, this run too is fitted in double precision.
    succeed(MONITOR, *keys, "-layers", "state", "-out", f"{folder / 'whole.tif'}?&bands=1:3")
    return folder


def test_a_killed_update_and_a_full_disk_leave_the_state_whole(large):
    shutil.copy(large / "state.tif", ".")
    before = Path("state.tif").read_bytes()
    arguments = [str(word) for word in ("-in", large / "in.tif", "-ram", 16, *UPDATE)]

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before), len(before)))

    assert_refused(arguments, "Cannot write", preexec_fn=limit_files)
    with subprocess.Popen([MONITOR, *arguments], env=ON_ONE_THREAD, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not any(size_of(file) > 1 << 20 for file in Path().glob(".bfast-*/*")):
            time.sleep(0.001)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    assert Path("state.tif").read_bytes() == before
    succeed(MONITOR, *arguments)
    assert_alike(read("state.tif")[:3], read(large / "whole.tif"))


def size_of(file):
    """Of what has been written into it."""
    try:
        return file.stat().st_blocks * 512
    except OSError:
        return 0
