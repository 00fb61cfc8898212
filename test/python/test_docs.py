"""The examples in the docstrings, in the manual and in the README run as they are written."""

import doctest
import re

import pytest
import xarray as xr
from support import SOURCE, assert_has_breaks, decoded, read_result

import bfastmonitor as bm


@pytest.mark.parametrize("name", ["", *(name for name in bm.__all__ if name.islower())])
def test_a_docstrings_example(cube, name):
    text = (getattr(bm, name) if name else bm).__doc__
    examples = doctest.DocTestParser().get_doctest(text, {"bm": bm, "ndvi": cube}, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(examples)
    assert (failed, tried > 0) == (0, True)


def test_a_functions_help_has_that_of_each_key():
    assert (
        "process_anomaly_count : int, default 2\n    Anomalies in a row. So many confirm a break." in bm.monitor.__doc__
    )
    assert "criterion : {'lwz', 'bic'}, default 'lwz'" in bm.lite.__doc__


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_a_pages_examples(cube, page):
    text = (SOURCE / page).read_text()
    cube = decoded(cube).rename("ndmi")
    cube.to_netcdf("ndmi.nc")
    cube.chunk(x=10).to_zarr("ndmi.zarr")
    names = {}
    for example in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(example, names)
    assert_has_breaks(names["result"])
    if page != "README.md":
        assert_has_breaks(xr.open_zarr("breaks.zarr"))
        assert read_result("alerts.tif").attrs["BFAST_LAST_DATE"].startswith("2018-12")
