"""The key months gives what a stack without the other dates does."""

from pathlib import Path

import numpy as np
import pytest
from support import (
    LITE,
    MONITOR,
    PIXEL,
    assert_alike,
    assert_refused,
    assert_same,
    lite,
    monitor,
    read,
    succeed,
    warnings_in,
    write,
)
from watch_support import DAYS, FROM_2018, forest, item, scenes, stack

SUMMER = ["-months", "4-9"]
IN_SUMMER = [i for i, day in enumerate(DAYS) if "04" <= day[5:7] <= "09"]


@pytest.mark.parametrize("keys", ["-order 1", "-process cusum -order 0 -fill true", "-preset alerts", "-preset watch"])
def test_every_process_ignores_the_other_months(keys):
    expected = monitor(scenes(IN_SUMMER), *keys.split(), start=FROM_2018)
    assert (expected[2] == 1).any()
    assert_same(monitor(stack(), *keys.split(), *SUMMER, start=FROM_2018), expected)
    assert item("result.tif", "BFAST_MONTHS") == "4,5,6,7,8,9"


def test_so_do_lite_and_the_plot():
    expected = lite(scenes(IN_SUMMER), "-order", 0)
    assert_same(lite(stack(), "-order", 0, "-months", 4, 5, 6, 7, 8, 9), expected)
    assert not warnings_in(succeed(PIXEL, "-like", "result.tif", "-col", 2, "-row", 0, "-csv", "table.csv"))
    assert [line[:10] for line in Path("table.csv").read_text().splitlines()[1:]] == [DAYS[i] for i in IN_SUMMER]


def test_lists_may_come_as_separate_words_and_other_keys_warn_of_a_second():
    keys = ["-months", "4,", "5-9", "-layers", "sigma", "r2", "-order", 1, 2, "-valid.min", -5]
    (warning,) = warnings_in(succeed(MONITOR, "-in", stack(), *FROM_2018, *keys, "-out", "out.tif", "float"))
    assert "order takes one word, but 2 follow it" in warning
    assert [item("out.tif", name) for name in ("BFAST_MONTHS", "BFAST_LAYERS")] == ["4,5,6,7,8,9", "sigma,r2"]


def test_break_band_is_the_inputs_and_nhist_counts_the_dates_in_use():
    keys = ["-preset", "alerts", "-layers", "break_band"]
    history = ["-nhist", sum(DAYS[i] < "2018" for i in IN_SUMMER)]
    result = monitor(stack(), *keys, *SUMMER, start=history)
    assert_same(result, monitor("in.tif", *keys, *SUMMER, start=FROM_2018))
    assert result[3, 0, 1] == 102


@pytest.mark.parametrize("preset", ["alerts", "watch"])
def test_an_update_passes_over_the_other_months_without_a_warning(preset):
    keys = ["-preset", preset, *SUMMER]
    update = ["-resume", "state.tif", "-out", "state.tif"]
    succeed(MONITOR, "-in", scenes(range(116)), *FROM_2018, *keys, "-layers", "state", "-out", "state.tif")
    assert "no new date in the months 4,5,6,7,8,9" in succeed(MONITOR, "-in", scenes([118]), *update)
    succeed(MONITOR, "-in", scenes(range(119, 135)), *update)
    assert not warnings_in(succeed(MONITOR, "-in", stack(), *update))
    assert_alike(read("state.tif")[:3], monitor("in.tif", *keys, start=FROM_2018))


def test_a_series_without_dates_keeps_its_origin():
    regular = ["-freq", 30, "-origin", 2015, "-preset", "alerts", *SUMMER]
    result = monitor(write("in.tif", forest(), names=None), *regular, start=FROM_2018)
    assert item("result.tif", "BFAST_ORIGIN") == "2015"
    assert np.nanmin(result[0] % 1) > 0.24


def test_months_that_leave_nothing_are_named():
    assert_refused(["-in", scenes([0, 1]), *SUMMER, "-out", "out.tif"], "leaves no date", program=LITE)
    keys = ["-in", stack(), "-start", "2019-10-01", *SUMMER, "-out", "out.tif"]
    assert_refused(keys, "leaves no date to monitor", "Only those in the given months count")
