"""The applications against R: on the simulated stacks of test/r, and on real stacks where those are at hand."""

import csv
import json
import shutil

import numpy as np
import pytest
from support import BUILD, NODATA, SHARED, SOURCE, assert_same, lite, monitor, read, write

CASES_FILE = SHARED / "expected/cases.json"
CASES = json.loads(CASES_FILE.read_text()) if CASES_FILE.exists() else {}
# So little memory that every stack but the smallest takes many chunks.
STAND_IN = {"LD_LIBRARY_PATH": str(BUILD / "standin"), "BFAST_STANDIN_MEMORY": "5000000"}


def table(name):
    return list(csv.reader((SOURCE / f"test/r/{name}.csv").read_text().splitlines()))


@pytest.mark.parametrize("name", ["dense_roc_mosum", "sparse_bp_cusum", "dense_lite"])
def test_finds_the_stored_breaks_of_r(name):
    """The engines' own tests have all cases, and compare more than the dates."""
    _, stack, method, keys = next(row for row in table("cases") if row[0] == name)
    values = np.array([[[cell or NODATA for cell in row[1:]]] for row in table(stack)]).astype("int16")
    write("in.tif", values, names=[row[0] for row in table(stack)])
    if method == "lite":
        times = lite("in.tif", *keys.split(), "-layers", "breaks")[3::2, 0]
    else:
        times = monitor("in.tif", start=keys.split())[:1, 0]
    expected = [np.array(row[2].split(), float) for row in table("results") if row[0] == name]
    for found, of_r in zip(times.T, expected, strict=True):
        np.testing.assert_allclose(found[np.isfinite(found)], of_r, rtol=0, atol=5e-4, equal_nan=False)
        assert np.isfinite(found).sum() == len(of_r)


@pytest.mark.parametrize("engine", ["cpu", "cuda"])
@pytest.mark.parametrize("name", CASES)
def test_agrees_with_r(name, engine):
    if engine == "cuda" and not (BUILD / "standin").exists():
        pytest.skip("built without CUDA")
    stack, arguments = SHARED / "data" / CASES[name]["stack"], CASES[name]["args"].split()
    dates = [] if "-freq" in arguments else ["-dates", stack.with_name("dates.txt")]
    result = monitor(stack, *dates, "-engine", engine, "-layers", "history_start,sigma", start=arguments, env=STAND_IN)
    expected = read(SHARED / f"expected/{name}.tif")
    judged = expected[4] == 1
    date, magnitude, status, history_start, sigma = result[:, judged]
    r_date, r_magnitude, r_history_start, r_sigma, _ = expected[:, judged]
    assert judged.any()
    np.testing.assert_allclose(date, r_date, rtol=0, atol=5e-4)
    np.testing.assert_allclose(history_start, r_history_start, rtol=0, atol=5e-4)
    np.testing.assert_allclose(sigma, r_sigma, rtol=1e-3)
    np.testing.assert_allclose(magnitude / r_sigma, r_magnitude / r_sigma, rtol=1e-3, atol=1e-3)
    np.testing.assert_array_equal(np.minimum(status, 2), np.where(np.isnan(r_magnitude), 2, np.isfinite(r_date)))


@pytest.mark.parametrize("name", [name for name in CASES if name.endswith("_roc") and "somalia" not in name])
def test_finds_the_dates_of_real_stacks(name):
    stack, arguments = SHARED / "data" / CASES[name]["stack"], CASES[name]["args"].split()
    expected = monitor(stack, "-dates", stack.with_name("dates.txt"), start=arguments)
    assert_same(monitor(shutil.copy(stack, "alone.tif"), start=arguments), expected)
