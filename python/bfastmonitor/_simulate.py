"""The cloudy scene of BFASTSimulate, for examples and trials."""

import numpy as np
from numpy.typing import NDArray

from . import _native


def simulate(width: int = 200, height: int = 200, seed: int = 1) -> tuple[NDArray[np.int16], NDArray[np.datetime64]]:
    """Returns a cloudy scene to try the package on, and its dates.

    The values are NDVI x 10000, as dates x rows x columns, on 300 irregular dates of 2010 to 2018. Half of them are
    missing, and have the value -32768. A quarter of the land is cleared from 2016 on.

    Examples
    --------
    >>> values, dates = bm.simulate(width=40, height=30)
    >>> values.shape
    (300, 30, 40)
    """
    scene = _native.Scene(seed)
    dates = np.array(scene.dates, "datetime64[D]")
    values = np.empty((len(dates), height, width), np.int16)
    scene.fill(values)
    return values, dates
