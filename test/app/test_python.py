"""The examples of arrays in docs/chaining.md, where the OTB has Python bindings."""

import importlib.util
import re
import sys

import numpy as np
import pytest
from support import IN_OTB, OTB, SOURCE, assert_same, monitor, succeed, write_netcdf

pytestmark = pytest.mark.skipif(not (OTB / "lib/otb/python").is_dir(), reason="this OTB has no Python bindings")

SECTION = (SOURCE / "docs/chaining.md").read_text().partition("## Arrays through")[2]
SET_UP, *EXAMPLES = re.findall(r"```python\n(.*?)```", SECTION, re.DOTALL)


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_an_example_gives_the_commands_result(example):
    for package in re.findall(r"^import (xarray|pyotb)", SET_UP + example, re.MULTILINE):
        if importlib.util.find_spec(package) is None:
            pytest.skip(f"{package} is not installed")
    stack = write_netcdf("days since 2015-01-05", range(0, 1740, 29))
    script = f"{SET_UP}{example}np.save('result.npy', result)".replace("ndvi.nc", stack).replace('"time"', '"t"')
    script = script.replace('"y", "x"', '"lat", "lon"')
    assert "WARNING" not in succeed(IN_OTB, sys.executable, "-c", script)
    expected = monitor(stack, "-order", 1, "-layers", "sigma,r2", start=["-start", "2019-01-01"])
    assert_same(np.moveaxis(np.load("result.npy"), 2, 0), expected)
