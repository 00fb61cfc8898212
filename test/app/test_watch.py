"""The preset watch in one run: its stories, its guard, a second sensor and its plot."""

import csv
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from support import (
    MONITOR,
    PIXEL,
    THROUGH_OTB,
    assert_refused,
    assert_same,
    monitor,
    place,
    read,
    succeed,
    warnings_in,
    write,
)
from watch_support import DAYS, FROM_2018, HAZY, LAYERS, WATCH, forest, item, named, stack, year


def watch(source, *keys, out="out.tif"):
    return succeed(MONITOR, "-in", source, *FROM_2018, *WATCH, *keys, "-out", out)


@pytest.mark.parametrize(("given", "share"), [([], ["-process.watch.share", 0.3]), (["-minmag", 900], [])])
def test_the_preset_stands_for_keys(given, share):
    watch(stack(), *given)
    keys = "-process watch -history all -order 1 -trend false -direction down -screen 3 -process.watch.recover 5"
    assert_same(read("out.tif"), monitor("in.tif", *keys.split(), *given, *share, start=FROM_2018))
    assert item("out.tif", "BFAST_PROCESS_WATCH_SHARE") == ("0.3" if share else "0")


def test_each_story_gets_its_phase_and_the_haze_a_warning():
    (warning,) = warnings_in(watch(stack(), "-layers", LAYERS))
    row = {name: band[0, :6] for name, band in named("out.tif").items()}
    assert list(row["phase"]) == [0, 2, 2, 4, 1, 0]
    assert list(row["break_count"]) == [0, 2, 1, 0, 0, 0]
    assert list(row["retracted"]) == [0, 0, 0, 0, 1, 0]
    assert (row["first_break"][1], row["onset"][1], row["break"][1]) == (year(101), year(135), year(136))
    assert row["raised"][4] == year(-1)
    assert ", ".join(DAYS[i] for i in HAZY) in warning
    assert "-process.watch.guard false" in warning
    assert item("out.tif", "BFAST_GUARD_WARNED") == ",".join(DAYS[i] for i in HAZY)

    assert not warnings_in(watch("in.tif", "-process.watch.guard", "false"))
    assert read("out.tif")[2, 0, 0] == 1
    assert item("out.tif", "BFAST_GUARD") is None


def test_the_guard_is_the_same_for_any_layout_reader_region_and_memory():
    values = forest(100, 150)
    watch(stack(values), "-layers", LAYERS, out="whole.tif")
    tiles = ["TILED=YES", "BLOCKXSIZE=16", "BLOCKYSIZE=48", "INTERLEAVE=BAND", "COMPRESS=DEFLATE"]
    for source in ("in.tif", "in.tif" + THROUGH_OTB, stack(values, "tiles.tif", options=tiles)):
        watch(source, "-layers", LAYERS, "-ram", 1, out="out.tif?&box=141:95:3:2")
        assert_same(read("out.tif"), read("whole.tif")[:, 95:97, 141:144])
        assert item("out.tif", "BFAST_GUARD_SHIFTS") == item("whole.tif", "BFAST_GUARD_SHIFTS")


@pytest.mark.parametrize("bands", [1, len(DAYS)])
def test_the_guard_looks_only_at_the_lattice_and_past_the_mask(bands):
    """With 100 x 150 pixels, the step is 2."""
    values = forest(100, 150)
    seen = np.zeros((bands, 100, 150), "uint8")
    seen[:, 40:60:2, ::2] = 1
    watch(stack(np.where(seen, values, -999), "sample.tif"), out="expected.tif")
    seen[:, 1::2] = seen[:, :, 1::2] = 1
    tiles = ["TILED=YES", "BLOCKXSIZE=16", "BLOCKYSIZE=16"]
    mask = write("mask.tif", seen, names=DAYS if bands > 1 else None, nodata=None, options=tiles)
    watch(stack(values, options=tiles), "-mask", mask, "-ram", 1)
    assert item("out.tif", "BFAST_GUARD_SHIFTS") == item("expected.tif", "BFAST_GUARD_SHIFTS") is not None


def test_on_a_few_pixels_the_guard_says_that_it_is_idle():
    log = watch(stack(forest(2, 12)))
    assert "The guard against haze is idle" in log
    assert item("out.tif", "BFAST_GUARD") == "idle"


@pytest.mark.parametrize(
    ("keys", "part"),
    [
        ("-window 1", "window does not go with the process watch"),
        ("-direction both", "give -direction down"),
        ("-process.watch.confirm 0.4", "process.watch.confirm must be at least 0.5"),
        ("-process.watch.late -1", "process.watch.late must be 0 or more"),
        ("-process.watch.guard maybe", "process.watch.guard must be true or false"),
        ("-process.watch.sigmas 0 -process.watch.share 0", "needs a limit"),
        ("-fill true -layers state", "Give -process.watch.late 0"),
        ("-layers joint", "give -with"),
        ("-with in.tif", "with needs the layer joint"),
        ("-with in.tif -layers joint", "in.tif is no result"),
    ],
)
def test_faults(keys, part):
    assert_refused(["-in", stack(), *FROM_2018, *WATCH, *keys.split(), "-out", "out.tif"], part)


def test_its_layers_are_empty_and_warned_of_under_another_process():
    log = succeed(MONITOR, "-in", stack(), *FROM_2018, "-preset", "alerts", "-layers", "phase", "-out", "out.tif")
    assert "The layer phase is empty, as it needs -process watch" in log
    assert np.isnan(read("out.tif")[3]).all()


def test_joint_takes_the_earlier_of_one_event_and_the_later_of_two():
    values = forest()
    values[:, 0, 5] = -999
    watch(stack(values), out="radar.tif")
    radar = gdal.Open("radar.tif", gdal.GA_Update)
    breaks = np.full((9, 12), np.nan, "float32")
    breaks[0, :6] = [2018.5, year(136) - 1, year(126) - 0.9, np.nan, np.nan, 2019.5]
    radar.GetRasterBand(1).WriteArray(breaks)
    del radar
    # Another no-data value is no date.
    gdal.Warp("warped.tif", "radar.tif", dstNodata=-9999)
    for other in ("radar.tif", "warped.tif"):
        watch("in.tif", "-with", other, "-layers", "joint,phase")
        row = {name: band[0, :6] for name, band in named("out.tif").items()}
        np.testing.assert_array_equal(row["joint_break"], [2018.5, year(136), breaks[0, 2], np.nan, np.nan, 2019.5])
        assert list(row["joint_sources"]) == [2, 1, 3, 0, 0, 2]
        assert row["phase"][1] == 2


def test_the_other_result_must_be_whole_on_the_grid_and_is_never_overwritten():
    watch(stack(), out="radar.tif")
    keys = ["-in", "in.tif", *FROM_2018, *WATCH, "-layers", "joint", "-with"]
    assert_refused([*keys, "radar.tif", "-out", "radar.tif"], "radar.tif")
    gdal.Translate("part.tif", "radar.tif", srcWin=[0, 0, 12, 8])
    assert_refused([*keys, "part.tif", "-out", "out.tif"], "other result's size is 12 x 8")
    assert_refused([*keys, place("radar.tif", "rotated"), "-out", "out.tif"], "grid")
    gdal.Translate("years.tif", "radar.tif", outputType=gdal.GDT_Int16)
    assert_refused([*keys, "years.tif", "-out", "out.tif"], "converted to integers")


def table_of(*keys):
    log = succeed(PIXEL, *keys, "-row", 0, "-csv", "table.csv", "-out", "plot.svg")
    assert "other values" not in log
    return log, list(csv.DictReader(Path("table.csv").read_text().splitlines()))


def test_the_plot_shows_alerts_breaks_and_recoveries():
    watch(stack())
    log, rows = table_of("-like", "out.tif", "-col", 1)
    events = [(DAYS.index(row["date"]), row["event"]) for row in rows if row["event"]]
    assert events == [(100, "raised"), (101, "break"), (114, "recovered"), (135, "raised"), (136, "break")]
    assert [i for i, row in enumerate(rows) if row["onset"] == "1"] == [100, 135]
    assert [(rows[i]["process"], rows[i]["phase"]) for i in (100, 101)] == [("0.75", "1"), ("1.5", "2")]
    assert float(rows[HAZY[0]]["shift"]) == pytest.approx(4000, rel=0.05)
    assert f"2 breaks, the latest on {DAYS[136]}" in log
    plot = Path("plot.svg").read_text()
    # Each is in the legend, and then on the lower panel or on both.
    assert [plot.count(style) for style in ('fill="#f0e442"', 'stroke="#d55e00"', 'stroke="#56b4e9"')] == [3, 5, 3]

    _, rows = table_of("-like", "out.tif", "-col", 4)
    assert [row["event"] for row in rows if row["event"]] == ["raised", "retracted", "raised"]
    assert table_of("-in", "in.tif", *FROM_2018, *WATCH, "-col", 4)[1] == rows


def test_the_plot_takes_the_results_shifts_unless_a_key_is_given():
    watch(stack())
    image = gdal.Open("out.tif", gdal.GA_Update)
    image.SetMetadataItem("BFAST_GUARD_SHIFTS", ",".join(f"{DAYS[i]}:4321" for i in HAZY))
    del image
    assert table_of("-like", "out.tif", "-col", 0)[1][HAZY[0]]["shift"] == "4321"
    assert table_of("-like", "out.tif", "-col", 0, "-order", 1)[1][HAZY[0]]["shift"] != "4321"
