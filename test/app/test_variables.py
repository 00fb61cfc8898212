"""Several variables a date. test/raster/VariablesTest.cxx has the forms of their names."""

from pathlib import Path

import numpy as np
from support import (
    DATES,
    NAMES,
    OUT,
    assert_refused,
    assert_same,
    monitor,
    series,
    warnings_of,
    write,
    write_per_date,
)

PAIRS = np.stack([series(seed=2), series()], 1)


def write_pairs(first, second):
    return write(
        "in.tif", PAIRS.reshape(-1, 9, 11), [f"{date:%Y_%m_%d}_{name}" for date in DATES for name in (first, second)]
    )


def test_bands_that_share_their_dates(plain):
    stack = write_pairs("SummaryQA", "NDVI")
    Path("all.txt").write_text("\n".join(name for name in NAMES for _ in range(2)))
    Path("some.txt").write_text("\n".join(NAMES))
    for dates in ([], ["-dates", "all.txt"], ["-freq", 24]):
        assert_refused(["-in", stack, *dates, *OUT], "SummaryQA, NDVI", "-variable")
    for dates in ([], ["-dates", "all.txt"], ["-dates", "some.txt"]):
        assert_same(monitor(stack, "-variable", "ndvi", *dates), plain)
    assert_refused(["-in", f"{stack}?&skipgeom=true", "-variable", "ndvi", *OUT], "plain file name")


def test_unknown_names_may_be_declared_tiles():
    stack = write_pairs("amazon", "cerrado")
    assert_refused(["-in", stack, *OUT], "amazon, cerrado", "-dates")
    Path("all.txt").write_text("\n".join(name for name in NAMES for _ in range(2)))
    assert "amazon, cerrado" in warnings_of(stack, "-dates", "all.txt")


def test_scenes_of_several_bands(plain, tmp_path):
    stack = write_per_date(tmp_path / "scenes", PAIRS, "scene_{}.tif")
    assert "scene_2015-01-05.tif has 2 bands" in warnings_of(stack)
    assert_refused(["-in", "scenes", *OUT], "band1, band2", "-variable")
    assert_same(monitor("scenes", "-variable", "band2"), plain)


def test_files_of_other_variables_may_have_their_own_grid(plain, tmp_path):
    write_per_date(tmp_path / "scenes", name="{:%Y%m%d}/NDVI.tif").unlink()
    write_per_date(tmp_path / "scenes", series(3, 4), "{:%Y%m%d}/SCL.tif").unlink()
    assert_refused(["-in", "scenes", *OUT], "SCL.tif", "4 x 3", "-variable")
    assert_same(monitor("scenes", "-variable", "ndvi"), plain)
