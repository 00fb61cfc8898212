"""The preset alerts, its plot, and the manual's alert service."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest
from area_support import column, features_of
from osgeo import gdal
from support import (
    BUILD,
    DATES,
    MONITOR,
    NAMES,
    NODATA,
    OUT,
    PIXEL,
    SOURCE,
    assert_refused,
    assert_same,
    monitor,
    read,
    series,
    succeed,
    write,
    write_per_date,
)

SPELT_OUT = "-process anomaly -history all -order 1 -trend false -direction down -screen 3"


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("", f"{SPELT_OUT} -process.anomaly.share 0.4"),
        ("-minmag 20", f"{SPELT_OUT} -minmag 20"),
        ("-process mosum -screen none -order 3 -direction both", "-history all -trend false"),
    ],
)
def test_the_preset_stands_for_keys_and_a_given_one_wins(given, meant):
    expected = monitor(write("in.tif"), *meant.split())
    assert (expected[2, :, :5] == 1).mean() > 0.8
    log = succeed(MONITOR, "-in", "in.tif", "-preset", "alerts", *given.split(), *OUT)
    assert_same(read("out.tif"), expected)
    items = gdal.Open("out.tif").GetMetadata()
    assert items.pop("BFAST_PRESET") == "alerts"
    assert items == gdal.Open("result.tif").GetMetadata()
    assert re.search(f"Preset alerts.* -process {items['BFAST_PROCESS']} .*-order {items['BFAST_ORDER']}", log)


@pytest.mark.parametrize(
    ("keys", "part"),
    [
        ("-screen 0", "screen must be above 0"),
        ("-screen three", "screen must be a number"),
        ("-process.anomaly.count 3", "only with -process anomaly"),
        ("-preset alerts -process.anomaly.count 0", "process.anomaly.count must be"),
        ("-process anomaly -process.anomaly.sigmas 0", "needs a limit"),
    ],
)
def test_faults(keys, part):
    assert_refused(["-in", write("in.tif"), *keys.split(), *OUT], part)


def test_the_plot_shows_limit_onset_and_what_was_screened():
    values = series()
    values[[7, 49, 50, 51, 52], 0, 0] = [5, 80, 30, NODATA, 30]
    result = monitor(write("in.tif", values), "-preset", "alerts", "-layers", "onset")[:, 0, 0]
    log = succeed(PIXEL, "-like", "result.tif", "-col", 0, "-row", 0, "-out", "plot.svg", "-csv", "table.csv")
    assert f"Break on {NAMES[52]}, onset {NAMES[50]}" in log
    assert "WARNING" not in log
    rows = list(csv.DictReader(Path("table.csv").read_text().splitlines()))
    assert [row["date"] for row in rows if row["period"] == "screened"] == [NAMES[7]]
    assert [float(row["time"]) for row in rows if row["onset"] == "1"] == pytest.approx([result[3]], abs=1e-3)
    kept = [float(row["value"]) for row in rows if row["period"] == "history" and row["value"]]
    assert float(rows[50]["boundary"]) == pytest.approx(0.4 * np.mean(kept))
    plot = Path("plot.svg").read_text()
    assert all(f">{word}<" in plot for word in ("limit", "onset", "screened"))
    # In the legend, and in the panels that they belong to.
    assert plot.count('stroke="#0072b2"') == 2
    assert plot.count('stroke-dasharray="2 3"') == plot.count('stroke-dasharray="6 3"') == 3


def test_the_manuals_service_runs_from_scenes_to_dated_polygons():
    first, update, polygons = re.findall(r"```sh\n(.*?)```", (SOURCE / "docs/alerts.md").read_text(), re.DOTALL)
    shell = {"env": {"PATH": f"{BUILD}/bin:/usr/bin:/bin"}}
    values = np.abs(series()).clip(70, 90) * 50
    values[50:, :2, :3] = values[53:, 2, :3] = values[55:, 5:7, 7:9] = 1000
    dates = [date.replace(year=date.year + 6) for date in DATES]
    write_per_date(Path("scenes"), values[:51], dates=dates[:51], name="ndmi_{:%Y%m%d}.tif").unlink()
    succeed("sh", "-ec", first, **shell)
    write_per_date(Path("scenes"), values[51:], dates=dates[51:], name="ndmi_{:%Y%m%d}.tif").unlink()
    succeed("sh", "-ec", update + polygons, **shell)
    found = [(patch["pixels"], patch["first"], patch["last"]) for patch in features_of("new.gpkg")]
    assert found == [(9, f"{dates[51]:%Y/%m/%d}", f"{dates[54]:%Y/%m/%d}")]
    succeed("sh", "-ec", update + polygons, **shell)
    assert column(features_of("new.gpkg"), "new_hectares") == [0]
