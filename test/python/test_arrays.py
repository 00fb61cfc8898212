"""NumPy's arrays in every layout and type, dates in every form, and how a run shares the machine."""

import datetime as dt
import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
import time

import cftime
import numpy as np
import pandas as pd
import pytest
from support import ALERTS, BUILD, NODATA, START, assert_has_breaks, assert_same, make_cube

import bfastmonitor as bm

# Rows of 300 pixels are long enough to be read where they lie.
CUBE = make_cube(300, 4)
VALUES, DATES = CUBE.values, CUBE.time.values
EXPECTED = bm.monitor(VALUES, DATES, **ALERTS, nodata=NODATA)


def test_the_result_is_a_mapping_of_bands_with_its_settings():
    assert_has_breaks(EXPECTED)
    assert [str(band.dtype) for band in EXPECTED.values()] == ["float32"] * 3 + ["datetime64[D]"]
    assert EXPECTED["break"].flags.c_contiguous
    copy = pickle.loads(pickle.dumps(EXPECTED))
    assert_same(copy, EXPECTED)
    assert copy.attrs["BFAST_PRESET"] == "alerts"
    assert pickle.loads(pickle.dumps(bm.monitor)) is bm.monitor


@pytest.mark.parametrize("dtype", ["i2", "i4", "i8", "f4", "f8", "longdouble", ">i2", ">i4", ">i8", ">f4", ">f8"])
def test_every_signed_type_and_byte_order(dtype):
    values = VALUES.astype(dtype)
    values.flags.writeable = False
    result = bm.monitor(values, DATES, **ALERTS, nodata=NODATA)
    assert_same(result, EXPECTED, ["break", "status", "date"])
    np.testing.assert_allclose(result["magnitude"], EXPECTED["magnitude"], atol=0.05)


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "u4", "u8", "f2", ">u2", ">u8"])
def test_the_types_that_hold_small_numbers(dtype):
    values = np.where(VALUES == NODATA, 127, VALUES.clip(0) // 100)
    expected = bm.monitor(values.astype("f4"), DATES, **ALERTS, nodata=127)
    assert_has_breaks(expected)
    assert_same(bm.monitor(values.astype(dtype), DATES, **ALERTS, nodata=127), expected, ["break", "status"])


@pytest.mark.parametrize("seed", range(60))
def test_any_view_gives_the_same_bits(seed):
    random = np.random.default_rng(seed)
    shape = [(1200,), (4, 300), (2, 2, 300), (4, 1, 20, 15), (600, 2)][seed % 5]
    values = VALUES.reshape(-1, *shape)
    stored = random.permutation(values.ndim)
    if seed % 4 == 3:
        # A field of packed records lies at odd addresses, with odd strides.
        records = np.zeros(values.transpose(stored).shape, [("flag", "u1"), ("value", "i2")])
        records["value"] = values.transpose(stored)
        values = records["value"].transpose(np.argsort(stored))
    else:
        values = values.transpose(stored).copy().transpose(np.argsort(stored))
    keys = {"nodata": NODATA}
    if seed % 3 == 0:
        gaps = np.array(values == NODATA, order=random.choice(["C", "F"]))
        values[gaps] = 77
        values, keys = np.ma.array(values, mask=gaps), {}
    choices = [slice(None), slice(None), slice(None, None, -1), slice(None, None, 2), slice(None, 280)]
    part = tuple(choices[n] for n in random.integers(5, size=len(shape)))
    times = choices[random.integers(3)]
    axis = int(random.integers(values.ndim))
    view = np.moveaxis(values[(times, *part)], 0, axis)
    result = bm.monitor(view, DATES[times], axis=axis, threads=1 + seed % 2, **ALERTS, **keys)
    assert_same(result, {name: band.reshape(shape)[part] for name, band in EXPECTED.items()})


@pytest.mark.parametrize("dtype", ["i2", "f4"])
def test_planes_that_are_whole_pages_apart(dtype):
    values = np.resize(VALUES.reshape(300, -1).T, (4096, 300)).T.astype(dtype, order="C")
    result = bm.monitor(values[:, :4001], DATES, **ALERTS, nodata=NODATA, threads=1)
    assert_same(result, {name: np.resize(band, 4001) for name, band in EXPECTED.items()})


def test_one_series_lists_and_repeats():
    series, wanted = VALUES[:, 1, 7], {name: band[1, 7] for name, band in EXPECTED.items()}
    for values in (series, series.tolist(), np.broadcast_to(series[:, None], (300, 500))):
        result = bm.monitor(values, DATES, **ALERTS, nodata=NODATA)
        assert result["status"].shape == np.shape(values)[1:]
        assert_same(result, wanted)
    assert_same(bm.monitor(list(np.ma.masked_equal(VALUES, NODATA)), DATES, **ALERTS), EXPECTED)


@pytest.mark.parametrize(
    "spell",
    [
        str,
        lambda day: day,
        lambda day: day.strftime("%d %B %Y"),
        lambda day: int(day.strftime("%Y%m%d")),
        lambda day: dt.datetime.combine(day, dt.time(23, 59), dt.timezone(dt.timedelta(hours=-5))),
        lambda day: np.datetime64(day) + np.timedelta64(86399_999_999_999, "ns"),
        lambda day: pd.Timestamp(day, tz="Asia/Tokyo"),
        lambda day: pd.Period(day, "D"),
        lambda day: cftime.DatetimeProlepticGregorian(day.year, day.month, day.day, 12),
    ],
)
def test_dates_in_any_form_and_order(spell):
    order = np.random.default_rng(1).permutation(len(DATES))
    dates = [spell(day) for day in DATES[order].astype("datetime64[D]").tolist()]
    for given in (dates, pd.Series(dates), pd.Index(dates)):
        result = bm.monitor(VALUES[order], given, start=spell(dt.date(2016, 1, 1)), preset="alerts", nodata=NODATA)
        assert_same(result, EXPECTED)


def test_decimal_and_whole_years():
    days = pd.DatetimeIndex(DATES)
    years = days.year + (days.day_of_year - 1 - (days.is_leap_year & (days.month > 2))) / 365
    result = bm.monitor(VALUES, years.to_numpy(), start=np.float32(2016), preset="alerts", nodata=NODATA)
    assert_same(result, EXPECTED, ["break", "status"])
    annual = np.r_[np.tile([8.0, 8.1], 10), np.full(5, 2)]
    for years in (range(2000, 2025), np.arange(2000.0, 2025)):
        assert bm.monitor(annual, years, start=2015, preset="alerts", order=0, nodata="none")["date"] == np.datetime64(
            "2021-01-01"
        )


@pytest.mark.parametrize("day", ["2016-02-28", "2016-02-29", "2016-03-01", "2016-12-31"])
def test_the_date_is_the_acquisitions_in_a_leap_year(day):
    day = np.datetime64(day)
    daily = np.arange("2014-01-01", "2017-02-01", dtype="datetime64[D]")
    for dates, layers in ((daily, "break_date"), (daily[(daily - day).astype(int) % 5 == 0], None)):
        values = np.where(dates < day, 8, 2) + np.random.default_rng(1).normal(0, 0.1, len(dates))
        assert bm.monitor(values, dates, **ALERTS, process_anomaly_count=1, layers=layers)["date"] == day


def test_numpys_scalars_and_lists_are_values_of_keys():
    typed = {"order": np.int64(1), "trend": np.False_, "h": np.float32(0.3), "months": range(1, 12), "fill": 0}
    result = bm.monitor(
        VALUES, DATES, start=np.array(DATES[200]), nodata=np.int16(NODATA), layers=("sigma", "r2"), end=None, **typed
    )
    recorded = [result.attrs[f"BFAST_{key}"] for key in ("ORDER", "TREND", "H", "FILL", "LAYERS", "START")]
    assert recorded == ["1", "false", "0.3", "false", "sigma,r2", str(DATES[200])[:10]]


def test_masks_without_labels():
    kept = np.random.default_rng(1).random(VALUES.shape[1:]) < 0.5
    for mask in (kept, kept * 7, np.where(kept, 1, np.nan), np.ma.array(np.ones(kept.shape), mask=~kept)):
        result = bm.monitor(VALUES, DATES, **ALERTS, nodata=NODATA, mask=mask)
        np.testing.assert_array_equal(result["status"], np.where(kept, EXPECTED["status"], 2))
    assert_same(bm.monitor(VALUES, DATES, **ALERTS, mask=np.where(VALUES == NODATA, 9, 4), maskvalues=[4, 5]), EXPECTED)


@pytest.mark.parametrize("axis", [0, -1])
def test_more_than_2_to_the_32_values_need_no_copy(axis):
    # The pages of zeros that are never written take no memory, so a copy would show.
    script = f"""
import pickle, resource, sys, numpy as np, bfastmonitor as bm
corner, dates = pickle.load(sys.stdin.buffer)
values = np.zeros((300, 15_000_000)[::{1 if axis == 0 else -1}], "u1")
np.moveaxis(values, {axis}, 0)[:, -1200:] = corner
mask = np.arange(15_000_000, dtype="i4") >= 14_000_000
result = bm.monitor(values, dates, axis={axis}, start="{START}", preset="alerts", nodata=0, mask=mask)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
pickle.dump((values.size, peak, {{name: band[-1200:] for name, band in result.items()}}), sys.stdout.buffer)
"""
    corner = (VALUES.clip(0) // 50).astype("u1").reshape(300, -1)
    size, kilobytes, result = pickle.loads(
        subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps((corner, DATES)))
    )
    assert size > 2**32
    assert kilobytes < 1_500_000
    assert_has_breaks(result)
    assert_same(result, bm.monitor(corner, DATES, **ALERTS, nodata=0))


def test_other_threads_run_meanwhile_and_ctrl_c_stops_a_run(capsys):
    # This run would take hours. The thread that ends it can do so only if the run has let go of the interpreter.
    endless = np.broadcast_to(np.random.default_rng(1).random((3000, 1)), (3000, 1_000_000))

    def press_ctrl_c_once_it_runs():
        started = time.process_time()
        while time.process_time() < started + 1.5:
            time.sleep(0.02)
        os.kill(os.getpid(), signal.SIGINT)

    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press_ctrl_c_once_it_runs, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        bm.lite(endless, freq=1500, h=9, progress=True)
    signal.signal(signal.SIGINT, earlier)
    bars = capsys.readouterr().err
    assert bars.count("\r[") > 1
    assert "100%" not in bars


@pytest.mark.parametrize("threads", [1, None])
def test_threads_limits_the_cores(threads, monkeypatch):
    before, counts = len(os.listdir("/proc/self/task")), []

    class Terminal:
        def write(self, _):
            pass

        def flush(self):
            counts.append(len(os.listdir("/proc/self/task")) - before + 1)
            if len(counts) == 2:
                raise KeyboardInterrupt

    monkeypatch.setattr(sys, "stderr", Terminal())
    with pytest.raises(KeyboardInterrupt):
        bm.lite(
            np.broadcast_to(VALUES[:, :1, 0], (300, 50_000_000)), DATES, nodata=NODATA, threads=threads, progress=True
        )
    assert counts[1] == (threads or len(os.sched_getaffinity(0)))


def test_the_log_and_the_bar(caplog, capsys):
    with caplog.at_level(logging.INFO, "bfastmonitor"):
        bm.monitor(VALUES, DATES, **ALERTS, nodata=NODATA)
    assert capsys.readouterr() == ("", "")
    assert f"Status 1, break: {(EXPECTED['status'] == 1).sum()} pixels" in caplog.messages
    assert "Engine: cpu" in caplog.text
    bm.monitor(VALUES, DATES, **ALERTS, nodata=NODATA, progress=True)
    assert capsys.readouterr().err.endswith("#] 100%\n")


@pytest.mark.skipif(not (BUILD / "standin").exists(), reason="built without CUDA")
def test_the_cuda_engine_on_the_stand_in_for_a_gpu():
    (library,) = (BUILD / "standin").glob("libotbBFASTMonitorCuda-*.so")
    os.symlink(library, library.name.replace("otbBFASTMonitor", "bfast"))
    script = f"""
import logging, pickle, sys, bfastmonitor as bm
logging.basicConfig(level="INFO")
cubes, dates = pickle.load(sys.stdin.buffer)
pickle.dump([bm.monitor(cube, dates, engine="cuda", nodata={NODATA}, **{ALERTS}) for cube in cubes], sys.stdout.buffer)
"""
    cubes = pickle.dumps(([VALUES, np.ma.masked_equal(VALUES, NODATA)], DATES))
    run = subprocess.run(
        [sys.executable, "-c", script], input=cubes, capture_output=True, env={"LD_LIBRARY_PATH": os.getcwd()}
    )
    assert run.stderr.count(b"Engine: cuda") == 2, run.stderr
    for result in pickle.loads(run.stdout):
        assert_same(result, EXPECTED, ["break", "status", "date"])
