"""BFASTPixel shows the working behind BFASTMonitor's result."""

import csv
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
from support import NAMES, NODATA, PIXEL, START, assert_refused, monitor, series, succeed, write


def texts_of(path):
    return [element.text for element in ET.parse(path).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize("options", [[], ["-process", "cusum"], ["-window", 0.4, "-order", 1]])
def test_the_table_is_the_maps_working(options):
    _, magnitude, status, band, count = monitor(write("in.tif"), *options, "-layers", "break_band,history_count")[
        :, 2, 1
    ]
    succeed(PIXEL, "-in", "in.tif", *START, *options, "-col", 1, "-row", 2, "-out", "plot.svg", "-csv", "table.csv")
    rows = list(csv.DictReader(Path("table.csv").read_text().splitlines()))
    monitored = [row for row in rows if row["process"]]
    crossing = next(row for row in monitored if abs(float(row["process"])) > float(row["boundary"]))
    assert status == 1
    assert [row["date"] for row in rows] == NAMES
    assert [float(row["value"] or NODATA) for row in rows] == list(series()[:, 2, 1])
    assert [row for row in rows if row["break"] == "1"] == [crossing]
    assert int(crossing["band"]) == band
    assert sum(row["period"] == "history" and row["value"] != "" for row in rows) == count
    assert np.median([float(row["residual"]) for row in monitored]) == pytest.approx(magnitude, rel=1e-5)
    assert any(f"Break on {crossing['date']}" in text for text in texts_of("plot.svg"))


def test_takes_map_coordinates_and_any_file_name():
    name = "<b>&\"'.tif"
    succeed(PIXEL, "-in", write(name), *START, "-x", 500059, "-y", 8999939, "-out", "plot.svg")
    assert f"{name}, column 1, row 2" in texts_of("plot.svg")
    assert "2018-01" in texts_of("plot.svg")


def test_plots_a_pixel_that_cannot_be_tested():
    succeed(
        PIXEL, "-in", write("in.tif", np.full_like(series(), NODATA)), *START, "-col", 0, "-row", 0, "-out", "plot.svg"
    )
    assert any("Not tested: masked or empty" in text for text in texts_of("plot.svg"))
    assert "nan" not in Path("plot.svg").read_text()


def test_faults():
    given = ["-in", write("in.tif"), *START]
    assert_refused([*given, "-col", 11, "-row", 0, "-out", "a.svg"], "from 0 to 10", program=PIXEL)
    assert_refused([*given, "-x", 0, "-y", 0, "-out", "a.svg"], "outside", program=PIXEL)
    assert_refused([*given, "-col", 1, "-y", 0, "-out", "a.svg"], "col and row", program=PIXEL)
    assert_refused([*given, "-col", 1, "-row", 0, "-csv", "in.tif"], "input file", program=PIXEL)
