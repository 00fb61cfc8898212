"""Chains in memory through OTB's application API, with no file in between."""

from pathlib import Path

import numpy as np
import pytest
from support import BUILD, NAMES, NODATA, OTB_APPLICATIONS, START, assert_same, bands_of, read, run, series, write

DATES_FILE = ["-dates", "given.txt"]
KEEP_MAGNITUDE = ["+", "BandMath", "-exp", "im1b3 == 1 ? im1b2 : 0", "-out", "out.tif"]


def chain(*words):
    Path("given.txt").write_text("\n".join(NAMES))
    return run(BUILD / "bin/bfast_chain", *words, env={"OTB_APPLICATION_PATH": f"{BUILD}/lib/otb/applications:{OTB_APPLICATIONS}"})


def assert_chain_gives(expected, *words):
    result = chain(*words, *KEEP_MAGNITUDE)
    assert result.returncode == 0, result.stdout
    assert_same(read("out.tif"), np.where(expected[2] == 1, expected[1], 0))
    assert [path.name for path in Path().glob("*.tif") if not path.name.startswith("in")] == ["out.tif"]
    assert "Status 1, break" in result.stdout
    return result.stdout


def test_extract_roi_keeps_dates_in_metadata_and_nodata(plain):
    def tag(image):
        for band, name in zip(bands_of(image), NAMES, strict=True):
            band.SetMetadataItem("DATE_TIME", name)

    box = ["-startx", 2, "-starty", 1, "-sizex", 7, "-sizey", 6]
    log = assert_chain_gives(plain[:, 1:7, 2:9], "ExtractROI", "-in", write("in.tif", edit=tag), *box, "+", "BFASTMonitor", *START)
    assert "Dates from the band metadata" in log
    assert "No-data: -999" in log


def test_says_what_to_pass_where_otb_drops_the_dates():
    result = chain("ExtractROI", "-in", write("in.tif"), "+", "BFASTMonitor", *START, *KEEP_MAGNITUDE)
    assert result.returncode == 1
    assert "OTB drops band descriptions" in result.stdout
    assert "-dates FILE" in result.stdout


@pytest.mark.parametrize("first", ["ConcatenateImages", "BandMathX"])
def test_fill_values_are_not_taken_for_data_in_silence(plain, first):
    inputs = ["-il", write("in1.tif", series()[:30]), "-il", write("in2.tif", series()[30:])]
    words = [first, *inputs, *(["-exp", "im1; im2"] if first == "BandMathX" else []), "+", "BFASTMonitor", *START, *DATES_FILE]
    assert "give -nodata -999" in chain(*words, *KEEP_MAGNITUDE).stdout
    assert "-nodata" not in assert_chain_gives(plain, *words, "-nodata", NODATA)


def test_a_fill_value_that_arithmetic_has_changed_is_named():
    words = ["BandMathX", "-il", write("in.tif"), "-exp", "im1 * 2", "+", "BFASTMonitor", *START, *DATES_FILE]
    assert "give -nodata -1998" in chain(*words, *KEEP_MAGNITUDE).stdout


def test_a_file_feeds_a_chain(plain):
    assert_chain_gives(plain, "BFASTMonitor", "-in", write("in.tif"), *START)
