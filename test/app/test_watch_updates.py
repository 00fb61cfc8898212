"""Updates of the process watch: late scenes, second tiles, their log, and the stored format."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from support import (
    MONITOR,
    NODATA,
    SOURCE,
    THROUGH_OTB,
    assert_alike,
    assert_refused,
    bands_of,
    monitor,
    read,
    succeed,
    warnings_in,
    write,
)
from watch_support import DAYS, FROM_2018, HAZY, LAYERS, WATCH, forest, item, named, scenes, stack

UPDATE = ["-resume", "state.tif", "-out", "state.tif"]
# The fixed bands and those of LAYERS are so many.
SHOWN = 10


def begin(source, *keys, layers=LAYERS):
    succeed(MONITOR, "-in", source, *FROM_2018, *WATCH, *keys, "-layers", f"{layers},state", "-out", "state.tif")


def update(source, *keys):
    return succeed(MONITOR, "-in", source, *keys, *UPDATE)


def assert_equals_one_run(source, *keys, layers=LAYERS):
    expected = monitor(source, *WATCH, *keys, "-layers", layers, start=FROM_2018)
    assert_alike(read("state.tif")[: len(expected)], expected)
    assert item("state.tif", "BFAST_GUARD_WARNED") == item("result.tif", "BFAST_GUARD_WARNED")


def alerts_in(log):
    return [int(count) for count in re.search(r"(\d+) raised, (\d+) confirmed, (\d+) retracted", log).groups()]


def test_each_update_counts_its_alerts_and_warns_once_of_haze():
    values = forest(1, 12).repeat(4, axis=1)
    # The repeated rows would look like fill values.
    begin(scenes(range(100), values), "-nodata", "none")
    assert alerts_in(update(scenes([100], values))) == [4, 0, 0]
    assert alerts_in(update(scenes(range(101, 106), values))) == [4, 4, 0]
    assert alerts_in(update(scenes(range(106, 120), values))) == [0, 0, 4]
    assert [DAYS[HAZY[0]] in line for line in warnings_in(update(scenes([HAZY[0]], values)))] == [True]
    assert [DAYS[HAZY[0]] in line for line in warnings_in(update(scenes([HAZY[1]], values)))] == [False]
    assert not warnings_in(update(stack(values)))
    assert_equals_one_run("in.tif")
    assert alerts_in(update("in.tif")) == [0, 0, 0]


def test_a_late_clear_scene_undoes_a_break_and_one_that_is_too_late_is_named():
    values = forest(1, 12).repeat(4, axis=1)
    values[[104, 106], :, 0] = 1000
    values[105, :, 0] = 12000
    begin(scenes([*range(101), 103, 104, 106], values))
    assert read("state.tif")[2, 0, 0] == 1
    log = update(scenes([101, 105, 102], values))
    assert "late values have undone 4 breaks" in log
    assert f"late scenes are taken in: {DAYS[102]}, {DAYS[105]}" in log
    # Date 101 is exactly 60 days before the newest.
    assert f"too late and are left out: {DAYS[101]}." in warnings_in(log)[0]
    assert_equals_one_run(scenes([*range(101), *range(102, 107)], values))


@pytest.mark.parametrize("reader", ["", THROUGH_OTB])
def test_a_second_tile_fills_gaps_and_the_first_value_stays(reader):
    west, east = forest(), forest()
    west[121, :, 6:] = NODATA
    east[121, :, :4] = NODATA
    east[121, :, 4:6] = np.where(east[121, :, 4:6] == NODATA, NODATA, 7000)
    begin(scenes(range(124), west))
    dates = ["-datelist", DAYS[121]] if reader else []
    assert f"read again, for the pixels that they lack: {DAYS[121]}" in update(scenes([121], east) + reader, *dates)
    assert_equals_one_run(scenes(range(124)))


def write_scene(index, values, tile="a"):
    Path("scenes").mkdir(exist_ok=True)
    write(f"scenes/ndvi_{DAYS[index]}_{tile}.tif", values[index : index + 1], names=None)


def test_a_folder_is_left_untouched_until_it_has_a_new_value_and_keeps_its_band_numbers():
    north, south = forest(), forest()
    north[136, 5:] = south[136, :5] = NODATA
    for index in {*range(139)} - {135}:
        write_scene(index, north)
    begin("scenes", layers="phase,break_band")
    written = Path("state.tif").stat().st_mtime_ns
    write_scene(135, np.full_like(north, NODATA))
    assert "nothing changes" in update("scenes")
    assert Path("state.tif").stat().st_mtime_ns == written

    write_scene(135, north)
    write_scene(136, south, "b")
    assert not warnings_in(update("scenes"))
    assert_equals_one_run("scenes", layers="phase,break_band")
    # Once those dates have closed, the folder still has none that the state lacks.
    for index in range(139, 150):
        write_scene(index, north)
    assert not warnings_in(update("scenes") + update("scenes"))
    assert_equals_one_run("scenes", layers="phase,break_band")


def test_the_state_holds_only_the_open_dates_however_many_have_passed():
    begin(scenes(range(95)), "-process.watch.late", 30)
    sizes = []
    for end in (100, 120, 149, 150):
        update(scenes(range(end)))
        sizes.append(len(read("state.tif")))
    assert sizes == [SHOWN + 29 + 3] * 4


def test_a_state_from_before_the_start_knows_what_has_changed_already():
    begin(scenes(range(92)))
    assert (read("state.tif")[2] == 4).all()
    update(stack())
    assert named("state.tif")["phase"][0, 3] == 4
    assert_equals_one_run("in.tif")


def test_with_fill_no_date_stays_open():
    keys = ["-fill", "true", "-process.watch.late", 0]
    begin(scenes(range(110)), *keys)
    update(scenes(range(110, 150)))
    assert_equals_one_run(stack(), *keys)


def test_joint_follows_the_other_result_even_without_a_new_date():
    def run_radar(end):
        succeed(MONITOR, "-in", scenes(range(end), name="vh.tif"), *FROM_2018, *WATCH, "-out", "radar.tif")

    run_radar(105)
    begin(scenes(range(105)), "-with", "radar.tif", layers="joint")
    assert_refused(["-in", "new.tif", *UPDATE], "give -with, also in each update")
    assert list(named("state.tif")["joint_sources"][0, :3]) == [0, 3, 0]
    run_radar(130)
    update("new.tif", "-with", "radar.tif")
    assert list(named("state.tif")["joint_sources"][0, :3]) == [0, 3, 2]


def fill_band(name, value):
    image = gdal.Open("state.tif", gdal.GA_Update)
    next(band for band in bands_of(image) if band.GetDescription() == name).Fill(value)


def drop_last_band():
    gdal.Translate("cut.tif", "state.tif", bandList=range(1, len(read("state.tif"))))
    shutil.move("cut.tif", "state.tif")


DAMAGE = {
    "contradict each other": lambda: fill_band("state_evidence", 0.3),
    "where a code or a count belongs": lambda: fill_band("state_shown_alert", np.nan),
    "bands, not": drop_last_band,
    "BFAST_GUARD_SHIFTS": lambda: gdal.Open("state.tif", gdal.GA_Update).SetMetadataItem("BFAST_GUARD_SHIFTS", "x"),
}


@pytest.mark.parametrize("message", DAMAGE)
def test_a_damaged_state_is_refused(message):
    begin(scenes(range(110)))
    DAMAGE[message]()
    assert_refused(["-in", scenes([110]), *UPDATE], message)


def test_a_late_scene_in_other_units_is_refused_and_late_cannot_change():
    begin(scenes([*range(108), 109]))
    values = np.where(forest() == NODATA, NODATA, forest() // 1000)
    assert_refused(["-in", scenes([108], values), *UPDATE], f"The scene of {DAYS[108]} has other units")
    assert_refused(["-in", scenes([108]), "-process.watch.late", 90, *UPDATE], "is 90 here and 60 there")


@pytest.mark.parametrize("name", ["watch", "months"])
def test_states_of_version_2_are_resumed(name):
    """These files are never to be written again: every release must open them. The state of watch lacks a late scene
    and half of another, and has an open alert, a recovered pixel and a hazy date."""
    kept = SOURCE / "test/app/state_v2"
    assert item(kept / f"{name}.tif", "BFAST_STATE_VERSION") == "2"
    succeed(MONITOR, "-in", kept / "stack.tif", "-resume", kept / f"{name}.tif", "-out", "out.tif")
    expected = read(kept / f"{name}_whole.tif")
    assert (expected[2] != read(kept / f"{name}.tif")[2]).any()
    assert_alike(read("out.tif")[: len(expected)], expected)
    assert item("out.tif", "BFAST_GUARD_WARNED") == item(kept / f"{name}_whole.tif", "BFAST_GUARD_WARNED")
