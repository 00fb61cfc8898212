"""Finds breaks, such as clearing, fire or dieback, in time series of satellite images.

There is a function for each method, such as `monitor` and `lite`. `update` takes new scenes into a result, and
`explain` shows the working on one pixel. They take NumPy, xarray, pandas and Dask.

>>> import bfastmonitor as bm
>>> values, dates = bm.simulate(width=40, height=30)
>>> result = bm.monitor(values, dates, start="2016-01-01", preset="alerts", nodata=-32768)
>>> list(result), result["status"].shape
(['break', 'magnitude', 'status', 'date'], (30, 40))
"""

import typing

from . import _functions, _keys, _native
from ._explain import Explanation, explain
from ._functions import update
from ._geotiff import to_geotiff
from ._messages import DataWarning
from ._result import Result
from ._simulate import simulate

__version__: str = _native.version
__all__ = ["DataWarning", "Explanation", "Result", "explain", "simulate", "to_geotiff", "update"]

# The stub of this file, which python/write_stub.py makes, has all that is above this line and declares the methods.
globals().update({name: _functions.make_function(name) for name in _keys.METHODS})
__all__ += list(_keys.METHODS)

if typing.TYPE_CHECKING:
    # This is for a checker that reads the source, where there is no stub.
    def __getattr__(name: str) -> typing.Any: ...
