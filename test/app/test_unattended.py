"""What updates meet when nobody watches: scenes that they cannot stand behind, and each other."""

import datetime as dt
import os
import random
import shutil
import signal
import stat
import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, osr
from support import (
    BUILD,
    DATES,
    IN_OTB,
    MONITOR,
    NAMES,
    NODATA,
    OTB_APPLICATIONS,
    START,
    TRANSFORM,
    assert_alike,
    assert_refused,
    bands_of,
    monitor,
    read,
    run,
    series,
    succeed,
    warnings_in,
    write,
    write_per_date,
)

ALERTS = ["-preset", "alerts", "-layers", "monitor_count,state"]
UPDATE = ["-resume", "state.tif", "-out", "state.tif"]
SEEN = 50
VALUES = np.where(series(24, 32) == NODATA, NODATA, series(24, 32) * 80).astype("int16")
GAPS = VALUES == NODATA
REALS = np.where(GAPS, np.nan, VALUES * 1e-4).astype("float32")


def scene(number, values=None, date=None, **options):
    Path("scenes").mkdir(exist_ok=True)
    plane = (VALUES[number] if values is None else values)[None]
    return write(f"scenes/ndvi_{date or DATES[number]:%Y%m%d}.tif", plane, names=None, **options)


def begin(*keys, values=VALUES, **options):
    succeed(MONITOR, "-in", write("old.tif", values[:SEEN], **options), *START, *ALERTS, *keys, "-out", "state.tif")


def update(stack="scenes", *keys):
    return succeed(MONITOR, "-in", stack, *keys, *UPDATE)


def assert_reaches(count, *keys, values=VALUES, **options):
    """The state is that of one run over so many dates."""
    assert_alike(read("state.tif")[:4], monitor(write("whole.tif", values[:count], **options), *ALERTS, *keys)[:4])


def footprint():
    """All that would change if anything in the folder were made, replaced or written to."""
    return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in [Path(), *Path().iterdir()]}


def scaled(image):
    for band in bands_of(image):
        band.SetScale(1e-4)


@pytest.mark.parametrize("keys", [[], ["-process", "mosum", "-fill", "true"]])
def test_an_empty_scene_leaves_its_date_free_until_a_later_one_is_taken_in(keys):
    begin(*keys)
    empty = np.full_like(VALUES[0], NODATA)
    scene(SEEN, empty)
    before = footprint()
    log = update()
    assert f"stay free until a later one is taken in: {NAMES[SEEN]}" in log
    assert not warnings_in(log)
    assert footprint() == before
    scene(SEEN)
    scene(SEEN + 1, empty)
    update()
    assert_reaches(SEEN + 1, *keys)
    scene(SEEN + 2)
    update()
    values = VALUES.copy()
    values[SEEN + 1] = NODATA
    assert_reaches(SEEN + 3, *keys, values=values)


def test_one_value_in_the_last_row_is_no_empty_scene_also_in_memory():
    begin()
    values = VALUES.copy()
    values[SEEN:] = NODATA
    values[SEEN, -1, -1] = 6400
    write("new.tif", values[SEEN : SEEN + 2], NAMES[SEEN:])
    words = ["ExtractROI", "-in", "new.tif", "+", "BFASTMonitor", "-datelist", *NAMES[SEEN : SEEN + 2], *UPDATE]
    succeed(IN_OTB, BUILD / "bin/bfast_chain", *words, env={"OTB_APPLICATION_PATH": OTB_APPLICATIONS})
    assert gdal.Open("state.tif").GetMetadataItem("BFAST_LAST_DATE") == NAMES[SEEN]
    assert_reaches(SEEN + 1, values=values)


def test_a_scene_that_is_still_being_written():
    begin()
    options = ["BLOCKYSIZE=8", "COMPRESS=DEFLATE"]
    image = gdal.GetDriverByName("GTiff").Create(scene(SEEN), 32, 24, 1, gdal.GDT_Int16, options)
    image.SetGeoTransform(TRANSFORM)
    image.SetProjection(osr.GetUserInputAsWKT("EPSG:32718"))
    image.GetRasterBand(1).SetNoDataValue(NODATA)
    image.GetRasterBand(1).WriteArray(VALUES[SEEN, :8])
    image.FlushCache()
    assert_refused(["-in", "scenes", *UPDATE], f"{DATES[SEEN]:%Y%m%d}.tif is still being written")
    del image
    values = VALUES.copy()
    values[SEEN, 8:] = NODATA
    scene(SEEN, values[SEEN], options=[*options, "SPARSE_OK=YES"])
    update()
    assert_reaches(SEEN + 1, values=values)


def test_a_scene_from_the_future_is_left_out_and_holds_up_no_other():
    begin()
    future = dt.date.today() + dt.timedelta(days=3)
    scene(SEEN + 1, date=future)
    scene(SEEN)
    assert f"in the future, and are left out: {future}" in update()
    assert_reaches(SEEN + 1)
    first_run = ["-in", write("in.tif", names=[*NAMES[:-1], str(future)]), *START, *ALERTS, "-out", "out.tif"]
    assert f"too late: {future}" in succeed(MONITOR, *first_run)


@pytest.mark.parametrize("fill", [0, -9999, -3000, 20000])
def test_an_undeclared_fill_value_is_refused_and_the_advice_works(fill):
    begin()
    for number in range(SEEN, 60):
        scene(number, np.where(GAPS[number] & (number == 55), fill, VALUES[number]))
    assert_refused(["-in", "scenes", *UPDATE], NAMES[55], f"with -nodata {fill},")
    shutil.copy("state.tif", "other.tif")
    succeed(MONITOR, "-in", "scenes", "-nodata", "none", "-resume", "other.tif", "-out", "other.tif")
    update("scenes", "-nodata", fill)
    assert_reaches(60)


def test_the_zeros_of_a_clipped_or_a_saturated_index_are_no_fill():
    begin()
    flooded = np.random.default_rng(0).normal(300, 600, VALUES[0].shape).clip(0).astype("int16")
    assert "1 new date" in update(scene(SEEN, flooded))
    assert "1 new date" in update(scene(SEEN + 1, np.where(GAPS[SEEN + 1], NODATA, 0).astype("int16")))


@pytest.mark.parametrize("begins_with_reals", [False, True])
def test_the_valid_range_holds_for_scenes_that_are_stored_otherwise(begins_with_reals):
    """Many values lie on the limits."""
    forms = [{"values": VALUES, "edit": scaled}, {"values": REALS, "nodata": None}]
    first, later = forms[::-1] if begins_with_reals else forms
    limits = ["-valid.min", 0.32, "-valid.max", 0.68] if begins_with_reals else ["-valid.min", 3200, "-valid.max", 6800]
    begin(*limits, **first)
    update(write("new.tif", **{**later, "values": later["values"][SEEN:]}, names=NAMES[SEEN:]))
    assert_reaches(60, *limits, **first)


def test_other_units_that_the_valid_range_would_hide():
    begin("-valid.min", -1, "-valid.max", 1, values=REALS, nodata=None)
    assert_refused(["-in", scene(SEEN), *UPDATE], "other units", "outside valid.min and valid.max")


@pytest.mark.parametrize("out", ["out.tif", "out.tif?&box=0:0:200:20"])
def test_units_are_judged_by_the_whole_image(out):
    values = series(200, 200)
    begin(values=values)
    glaring = np.random.default_rng(0).normal(80, 3, (200, 200)).astype("int16")
    glaring[:40] *= 30
    arguments = ["-resume", "state.tif", "-ram", 1, "-out", out]
    succeed(MONITOR, "-in", scene(SEEN, glaring), *arguments)
    glaring[40:190] *= 30
    assert_refused(["-in", scene(SEEN, glaring), *arguments], "other units")


def test_the_mask_of_another_date():
    clear = (~GAPS).astype("uint8")
    begin("-mask", write("clear.tif", clear[:SEEN], nodata=None))
    Path("masks").mkdir()
    mask = write(f"masks/clear_{NAMES[SEEN - 1]}.tif", clear[SEEN][None], names=None, nodata=None)
    for pair in ((scene(SEEN), mask), ("scenes", "masks")):
        assert_refused(["-in", pair[0], "-mask", pair[1], *UPDATE], f"mask is that of {NAMES[SEEN - 1]}")
    os.rename(mask, f"masks/clear_{NAMES[SEEN]}.tif")
    update("scenes", "-mask", "masks")
    assert_reaches(SEEN + 1)


@pytest.mark.parametrize("place", [shutil.move, shutil.copytree])
def test_the_recorded_mask_is_found_again_however_the_stack_is_named(place):
    write_per_date(Path("site/scenes"), VALUES).unlink()
    clear = (series(24, 32, seed=2) != NODATA).astype("uint8")
    write("site/clear.tif", clear, nodata=None)
    keys = [*ALERTS, "-mask", "site/clear.tif"]
    expected = monitor("site/scenes", *keys)
    succeed(MONITOR, "-in", "site/scenes", *START, *keys, "-end", NAMES[SEEN], "-out", "site/state.tif")
    succeed(MONITOR, "-in", "./scenes/", "-end", NAMES[55], *UPDATE, cwd="site")
    place("site", "elsewhere")
    Path("site").mkdir(exist_ok=True)
    write("site/clear.tif", 0 * clear, nodata=None)
    succeed(MONITOR, "-in", "scenes", *UPDATE, cwd="elsewhere")
    assert_alike(read("elsewhere/state.tif")[:4], expected[:4])


@pytest.mark.parametrize("reals", [False, True])
def test_a_state_that_has_been_in_half_precision(reals):
    form = {"values": REALS, "nodata": None} if reals else {"values": VALUES}
    begin(**form)
    gdal.Translate("half.tif", "state.tif", creationOptions=["NBITS=16"])
    new = scene(SEEN, **{**form, "values": form["values"][SEEN]})
    assert_refused(["-in", new, "-resume", "half.tif", "-out", "half.tif"], "half precision")


def test_an_idle_update_touches_nothing_and_a_real_one_keeps_the_permissions():
    begin()
    gdal.Open("state.tif").BuildOverviews("NEAREST", [2])
    os.chmod("state.tif", 0o660)
    if os.geteuid() == 0:
        os.chown("state.tif", 1234, 4321)
    earlier, before = os.stat("state.tif"), footprint()
    assert "nothing changes" in update("old.tif")
    assert footprint() == before
    succeed(MONITOR, "-in", "old.tif", "-resume", "state.tif", "-out", "copy.tif")
    assert_alike(read("copy.tif"), read("state.tif"))
    update(scene(SEEN))
    later = os.stat("state.tif")
    assert (stat.S_IMODE(later.st_mode), later.st_uid, later.st_gid) == (0o660, earlier.st_uid, earlier.st_gid)
    assert not Path("state.tif.ovr").exists()


def launch(*arguments):
    command = [str(word) for word in (MONITOR, *arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env={"PATH": "/usr/bin:/bin"})


def hold_first_request(server):
    """Returns two events: the server has been asked, and it may answer."""
    asked, allowed = threading.Event(), threading.Event()
    server.fault = lambda *request: (asked.set(), allowed.wait(60), None)[2]
    return asked, allowed


def test_an_update_waits_for_another_and_goes_on_from_its_result(server):
    begin()
    asked, allowed = hold_first_request(server)
    with launch("-in", f"{server.url}/{scene(SEEN)}", *UPDATE) as first:
        assert asked.wait(60)
        with launch("-in", scene(SEEN + 1), *UPDATE) as second:
            has_waited = any("Waiting for another update" in line for line in second.stdout)
            allowed.set()
            second.communicate()
        first.communicate()
    assert (has_waited, first.returncode, second.returncode) == (True, 0, 0)
    assert_reaches(SEEN + 2)


def test_a_run_that_only_reads_a_state_notices_its_update(server):
    begin()
    asked, allowed = hold_first_request(server)
    with launch("-in", f"{server.url}/{scene(SEEN)}", "-resume", "state.tif", "-out", "copy.tif") as reader:
        assert asked.wait(60)
        update(scene(SEEN + 1))
        allowed.set()
        assert "state.tif changed while it was read" in reader.communicate()[0]
    assert not Path("copy.tif").exists()


@pytest.mark.parametrize("interleave", ["PIXEL", "BAND"])
def test_a_state_in_compressed_tiles_is_read_once(interleave):
    values = series(32, 2048)
    begin(values=values)
    tiles = ["COMPRESS=DEFLATE", "TILED=YES", "BLOCKXSIZE=64", "BLOCKYSIZE=32", f"INTERLEAVE={interleave}"]
    gdal.Translate("tiled.tif", "state.tif", creationOptions=tiles)
    new = scene(SEEN, values[SEEN])

    def bytes_read(state):
        # The shell's count includes that of its children.
        command = f'"$0" -in {new} -resume {state} -ram 4 -out out.tif >log; cat /proc/$$/io'
        return int(succeed("sh", "-c", command, MONITOR).split()[1])

    beside_the_state = bytes_read("state.tif") - os.path.getsize("state.tif")
    assert bytes_read("tiled.tif") - beside_the_state < 1.5 * os.path.getsize("tiled.tif")


def cut_short(number):
    path = Path(scene(number, options=["COMPRESS=DEFLATE"]))
    path.write_bytes(path.read_bytes()[:-300])


def ending_in_zeros(number):
    path = Path(scene(number, options=["COMPRESS=DEFLATE"]))
    path.write_bytes(path.read_bytes()[:-300] + bytes(300))


MISHAPS = [
    cut_short,
    ending_in_zeros,
    lambda number: scene(number, np.full_like(VALUES[0], NODATA)),
    lambda number: scene(number, np.where(GAPS[number], 0, VALUES[number])),
    lambda number: scene(number, REALS[number], nodata=None),
    lambda number: scene(number, date=dt.date(dt.date.today().year + 7, 1, 1 + number % 28)),
]


@pytest.mark.parametrize(("seed", "keys"), [(1, []), (2, ["-process", "mosum"])])
def test_a_long_unlucky_service_equals_one_run_over_the_sound_scenes(seed, keys):
    chance = random.Random(seed)
    start = ["-start", NAMES[30]]
    sound = VALUES.copy()
    sound[chance.sample(range(31, 59), 3)] = NODATA
    for number in range(30):
        scene(number)
    succeed(MONITOR, "-in", "scenes", *start, *ALERTS, *keys, "-out", "state.tif")
    began = time.monotonic()
    update()
    seconds = time.monotonic() - began
    arguments = ["-in", "scenes", *UPDATE]

    def kill():
        with launch(*arguments) as process:
            time.sleep(chance.uniform(0.6, 1.3) * seconds)
            process.send_signal(chance.choice([signal.SIGKILL, signal.SIGTERM]))
            process.communicate()

    def overlap():
        processes = [launch(*arguments) for _ in range(3)]
        assert [(process.communicate(), process.returncode)[1] for process in processes] == [0, 0, 0]

    def repeat():
        update(f"scenes/ndvi_{chance.choice(DATES[:30]):%Y%m%d}.tif")

    for number in range(30, 60):
        if number % 3 != 0:
            MISHAPS[(number + number // 6) % len(MISHAPS)](number)
            assert run(MONITOR, *arguments).returncode in (0, 1)
            assert gdal.Open("state.tif").GetMetadataItem("BFAST_LAST_DATE") < NAMES[number]
        scene(number, sound[number])
        chance.choice([kill, kill, overlap, repeat])()
        if chance.random() < 0.7 or number == 59:
            update()
    assert_alike(read("state.tif")[:4], monitor(write("whole.tif", sound), *ALERTS, *keys, start=start)[:4])
    assert (read("state.tif")[2] == 1).any()
    assert not list(Path().glob(".*"))
