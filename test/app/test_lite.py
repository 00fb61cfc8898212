"""BFASTLite, and BFASTPixel's view of it."""

import csv
import itertools
import json
import signal
import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from support import (
    BUILD,
    DATES,
    IN_OTB,
    LITE,
    MONITOR,
    NAMES,
    NODATA,
    ON_ONE_THREAD,
    PIXEL,
    SHARED,
    START,
    THROUGH_OTB,
    assert_refused,
    assert_same,
    bands_of,
    lite,
    run,
    series,
    succeed,
    warnings_in,
    write,
)

ALL = ["-layers", "break_count,breaks"]
SMALL_MODEL = ["-order", 1, "-trend", "false"]
TIMES = np.array([date.year + (date.replace(year=2001).timetuple().tm_yday - 1) / 365 for date in DATES])
CASES_FILE = SHARED / "expected/lite.json"
CASES = json.loads(CASES_FILE.read_text()) if CASES_FILE.exists() else {}


def changing():
    """The usual series, whose first rows also rise in 2016."""
    values = series()
    values[20:, :4] += np.where(values[20:, :4] == NODATA, 0, 25).astype("int16")
    return values


def by_trying_all(values, share, weight):
    """The times and magnitudes of the breaks at order 1 without trend, as docs/method.md has them."""
    times, values = TIMES[values != NODATA], values[values != NODATA].astype(float)
    count, shortest = len(values), int(share * len(values))
    design = np.stack([np.ones(count), np.cos(2 * np.pi * times), np.sin(2 * np.pi * times)], axis=1)
    spans = [span for span in itertools.combinations(range(count + 1), 2) if span[1] - span[0] >= shortest]
    fits = {span: np.linalg.lstsq(design[slice(*span)], values[slice(*span)], rcond=None) for span in spans}
    cuts = [
        list(itertools.pairwise((0, *starts, count)))
        for breaks in range(-(-count // shortest) - 1)
        for starts in itertools.combinations(range(shortest, count - shortest + 1), breaks)
    ]
    best = min(
        (cut for cut in cuts if all(span in fits for span in cut)),
        key=lambda cut: count * np.log(sum(fits[span][1][0] for span in cut)) + weight(count) * 4 * len(cut),
    )
    found = []
    for earlier, later in itertools.pairwise(best):
        near = design[max(0, later[0] - 1 - count // 10) : later[0] + count // 10]
        found += [times[later[0] - 1], np.mean(near @ (fits[later][0] - fits[earlier][0]))]
    return found


@pytest.mark.parametrize(("criterion", "weight"), [("lwz", lambda n: 0.299 * np.log(n) ** 2.1), ("bic", np.log)])
def test_finds_the_best_of_all_segmentations(criterion, weight):
    result = lite(write("in.tif", changing()), *SMALL_MODEL, "-h", 0.2, "-criterion", criterion, *ALL)
    for row, column in itertools.product((0, 1, 2, 8), (0, 1, 10)):
        expected = by_trying_all(changing()[:, row, column], 0.2, weight)
        bands = result[:, row, column]
        assert bands[3] == len(expected) / 2
        np.testing.assert_allclose(bands[4:], expected + [np.nan] * (16 - len(expected)), rtol=2e-7)
    assert {0, 1, 2} <= set(result[3].flat)


@pytest.mark.parametrize("name", CASES)
def test_agrees_with_r(name):
    stack = SHARED / "data" / CASES[name]["stack"]
    result = lite(stack, "-dates", stack.with_name("dates.txt"), *CASES[name]["args"].split(), *ALL)
    rows = list(csv.DictReader(CASES_FILE.with_name(f"{name}.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        bands = result[:, int(row["row"]), int(row["col"])]
        times, magnitudes = (np.array(row[key].split(), float) for key in ("breaks", "magnitudes"))
        assert bands[3] == len(times)
        np.testing.assert_allclose(bands[4::2][: len(times)], times, rtol=0, atol=5e-4)
        np.testing.assert_allclose(bands[5::2][: len(times)], magnitudes, rtol=1e-3)


def test_labels_and_styles_its_result():
    lite(write("in.tif"), *SMALL_MODEL, "-layers", "breaks,break_count", "-maxbreaks", 2, "-style", "true")
    image = gdal.Open("result.tif")
    names = ["break", "magnitude", "status", "break_1", "magnitude_1", "break_2", "magnitude_2", "break_count"]
    assert [band.GetDescription() for band in bands_of(image)] == names
    recorded = {"BFAST_METHOD": "lite", "BFAST_H": "0.15", "BFAST_CRITERION": "lwz", "BFAST_ORDER": "1"}
    assert recorded.items() <= image.GetMetadata().items()
    assert image.GetGeoTransform() == gdal.Open("in.tif").GetGeoTransform()
    assert NAMES[0] in Path("result.qml").read_text()


def test_a_period_and_masks_equal_a_stack_without_those_values():
    values = changing()
    expected = lite(write("part.tif", values[5:56], NAMES[5:56]), *SMALL_MODEL, *ALL)
    assert_same(lite(write("in.tif", values), "-from", NAMES[5], "-to", NAMES[55], *SMALL_MODEL, *ALL), expected)

    whole = lite("in.tif", *SMALL_MODEL)
    clouds = write("clouds.tif", (values != NODATA).astype("uint8"), nodata=None)
    assert_same(lite(write("cloudy.tif", np.abs(values), nodata=None), "-mask", clouds, *SMALL_MODEL), whole)
    keep = values[:1] > 85
    masked = lite("in.tif", "-mask", write("keep.tif", keep.astype("uint8"), None, None), *SMALL_MODEL)
    assert_same(masked[2], np.where(keep[0], whole[2], 2))


def test_any_split_gives_the_same_bits(cloudy):
    gdal.Translate("in.tif", str(cloudy), srcWin=[0, 0, 400, 20])
    gdal.Translate("tiles.tif", "in.tif", creationOptions=["TILED=YES", "BLOCKXSIZE=48", "BLOCKYSIZE=16"])
    expected = lite("in.tif", *ALL)
    assert {0, 1} <= set(expected[3].flat)
    assert_same(lite("tiles.tif", *ALL, "-ram", 1), expected)
    assert_same(lite("in.tif", *ALL, env=ON_ONE_THREAD), expected)
    assert_same(lite("in.tif" + THROUGH_OTB, *ALL), expected)


def slow_row():
    """The keys of a run that takes many seconds even on a fast core."""
    values = np.random.default_rng(1).integers(100, size=(1500, 1, 10000), dtype="int16")
    Path("out.tif").write_text("earlier")
    return ["-in", write("in.tif", values, None), "-freq", "73", "-h", "9", "-out", "out.tif"]


def test_a_long_run_logs_its_progress_and_can_be_interrupted():
    with subprocess.Popen([LITE, *slow_row()], stdout=subprocess.PIPE, text=True, env=ON_ONE_THREAD) as process:
        assert any("% done, about" in line for line in process.stdout)
        process.send_signal(signal.SIGINT)
    assert process.returncode == -signal.SIGINT
    assert Path("out.tif").read_text() == "earlier"


def test_a_caller_stops_a_run_within_a_region():
    result = run(IN_OTB, BUILD / "bin/bfast_chain", "BFASTLite", *slow_row(), env=ON_ONE_THREAD | {"BFAST_STOP": "1"})
    assert result.returncode == 1
    assert 1 <= result.stdout.count("Told to stop") <= 2
    assert Path("out.tif").read_text() == "earlier"
    assert {path.name for path in Path().iterdir()} == {"in.tif", "out.tif"}


def test_says_why_a_result_is_empty_or_cut_short():
    def warnings(stack, *keys):
        return "\n".join(warnings_in(succeed(LITE, "-in", stack, *keys, "-out", "out.tif")))

    assert "too few observations for h. A segment needs" in warnings(write("in.tif"))
    assert "constant" in warnings(write("flat.tif", np.full_like(series(), 7)))
    assert "up to 10 breaks" in warnings("in.tif", *SMALL_MODEL, "-h", 5, "-layers", "breaks")
    assert not warnings("in.tif", *SMALL_MODEL, "-h", 5, *ALL)


def test_faults():
    given = ["-in", write("in.tif"), "-out", "out.tif"]
    assert_refused([*given, "-h", "7.5"], "h must be", program=LITE)
    assert_refused([*given, "-criterion", "aic"], "lwz, bic", program=LITE)
    assert_refused([*given, "-maxbreaks", 0], "maxbreaks", program=LITE)
    assert_refused([*given, "-from", NAMES[9], "-to", NAMES[3]], "no date from", NAMES[-1], program=LITE)
    assert_refused([*given[:3], "in.tif"], "input file", program=LITE)
    lite("in.tif", *SMALL_MODEL)
    assert_refused([*given, "-resume", "result.tif"], "state", program=MONITOR)


def pixel(*keys):
    """The log, the table's rows and the plot's texts, for a pixel with a rise and then a drop."""
    log = succeed(PIXEL, *keys, "-col", 1, "-row", 2, "-out", "plot.svg", "-csv", "table.csv")
    texts = [element.text for element in ET.parse("plot.svg").iter("{http://www.w3.org/2000/svg}text")]
    assert "nan" not in Path("plot.svg").read_text()
    return log, list(csv.DictReader(Path("table.csv").read_text().splitlines())), "\n".join(texts)


def test_pixel_shows_the_segments_behind_a_result():
    result = lite(write("in.tif", changing()), *SMALL_MODEL, *ALL)[:, 2, 1]
    log, rows, texts = pixel("-like", "result.tif")
    breaks = [row for row in rows if row["break"] == "1"]
    assert not warnings_in(log)
    np.testing.assert_allclose([float(row[key]) for row in breaks for key in ("time", "magnitude")], result[4:8], 1e-6)
    assert [row["segment"] for row in breaks] == ["1", "2"]
    for segment in "123":
        assert sum(float(row["residual"]) for row in rows if row["segment"] == segment) == pytest.approx(0, abs=1e-6)
    assert f"2 breaks, the largest after {breaks[1]['date']}" in texts
    assert pixel("-in", "in.tif", "-method", "lite", *SMALL_MODEL)[1:] == (rows, texts)

    log, rows, texts = pixel("-like", "result.tif", "-direction", "up")
    assert "other values" in warnings_in(log)[0]
    assert [row["break"] for row in rows if row["magnitude"]] == ["1", "0"]
    assert "refuses 1" in texts
    assert "Not tested: too few observations" in pixel("-like", "result.tif", "-from", NAMES[-1])[2]


def test_pixel_takes_the_other_method_on_a_results_input():
    succeed(MONITOR, "-in", write("in.tif", changing()), *START, *SMALL_MODEL, "-h", 0.5, "-out", "monitored.tif")
    log, _, texts = pixel("-like", "monitored.tif", "-method", "lite")
    assert "2 breaks" in texts
    assert not warnings_in(log)
    given = ["-in", "in.tif", "-col", 0, "-row", 0, "-out", "a.svg"]
    assert_refused([*given, *START, "-criterion", "bic"], "criterion applies only with -method lite", program=PIXEL)
    assert_refused([*given, *START, "-method", "lite"], "start applies only with -method monitor", program=PIXEL)
