"""R's bfastmonitor on real stacks, where those are at hand: with the CPU engine, and CUDA's PTX on the stand-in."""

import json
import shutil

import numpy as np
import pytest
from support import BUILD, SHARED, assert_same, monitor, read

CASES_FILE = SHARED / "expected/cases.json"
CASES = json.loads(CASES_FILE.read_text()) if CASES_FILE.exists() else {}
# So little memory that every stack but the smallest takes many chunks.
STAND_IN = {"LD_LIBRARY_PATH": str(BUILD / "standin"), "BFAST_STANDIN_MEMORY": "5000000"}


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
