"""A wrong argument raises, and names its cause."""

import numpy as np
import pytest
import xarray as xr
from support import ALERTS, make_cube

import bfastmonitor as bm

CUBE = make_cube(6, 5)
VALUES, DATES = CUBE.values, CUBE.time.values
UNDECODED = xr.Variable("time", 1900 + np.arange(300), {"units": "days since 2005-01-01"})

CASES = [
    (VALUES[:, :0], DATES, {}, "empty"),
    (VALUES[:0], [], {}, "has 0 bands"),
    (VALUES[:1], DATES[:1], {}, "no date to monitor"),
    (np.float64(1), DATES, {}, "none of the input's 0 axes"),
    (None, DATES, {}, "axes"),
    ("ndvi.tif", DATES, {}, "not a file's name"),
    ([[1, 2], [3]], DATES, {}, "inhomogeneous"),
    *((VALUES.astype(kind), DATES, {}, "must hold real numbers") for kind in (object, bool, complex, str, "M8[D]")),
    (np.broadcast_to(1.0, 2**33), None, {"freq": 23}, "8589934592 bands"),
    (VALUES, None, {}, "No dates were found"),
    (VALUES, DATES[1:], {}, "299 dates for 300 bands"),
    (VALUES, DATES, {"axis": 1}, "300 dates for 5 bands"),
    (VALUES, DATES, {"axis": 3}, "axis 3 is none"),
    (VALUES, DATES, {"axis": "time"}, "axis 'time' is none"),
    (VALUES, DATES, {"freq": 23}, "dates and freq both"),
    (VALUES, np.r_[DATES[:9], np.datetime64("NaT"), DATES[10:]], {}, "band 10: cannot read a date in 'NaT'"),
    (VALUES, [None, *DATES[1:]], {}, "band 1: cannot read a date in 'None'"),
    (VALUES, range(300), {}, "cannot read a date in '0'"),
    (VALUES, DATES.astype("M8[D]").astype(int), {}, "count of days is ambiguous"),
    (VALUES, set(DATES), {}, "no order"),
    (VALUES, DATES.reshape(2, -1), {}, "must be a list"),
    (VALUES, DATES, {"order": 1.5}, "order must be a whole number"),
    (VALUES, DATES, {"order": True}, "order must be a whole number"),
    (VALUES, DATES, {"order": 2**70}, "order must be a whole number"),
    (VALUES, DATES, {"order": [1, 2]}, "order takes one value"),
    (VALUES, DATES, {"level": np.nan}, "level must be"),
    (VALUES, DATES, {"trend": "yes"}, "true or false"),
    (VALUES, DATES, {"nodata": [0, -1]}, "nodata takes one value"),
    (VALUES, DATES, {"engine": "gpu"}, "engine must be one of"),
    (VALUES, DATES, {"end": ["2017-01-01", "2018-01-01"]}, "end takes one value"),
    (VALUES, DATES, {"end": object()}, "end"),
    (VALUES, DATES, {"threads": 0}, "threads must be"),
    (VALUES, DATES, {"mask": np.ones((6, 5))}, r"mask is on another grid .* \(6, 5\), not \(5, 6\)"),
    (VALUES, DATES, {"mask": np.full((5, 6), "forest")}, "mask must hold"),
    (VALUES, DATES, {"maskvalues": 4}, "only with mask"),
    (VALUES, DATES, {"mask": VALUES[0], "maskvalues": []}, "maskvalues is empty"),
    (VALUES, DATES, {"variable": "ndvi"}, "only to a Dataset"),
    (xr.Dataset({"ndvi": CUBE, "nbr": CUBE}), None, {}, r"Pick one of \['ndvi', 'nbr'\]"),
    (CUBE.to_dataset(), None, {"variable": "nbr"}, "no variable 'nbr'"),
    (CUBE.drop_vars("time"), None, {}, "No dates were found"),
    (CUBE.drop_vars("time")[0], None, {}, "Name it with axis"),
    (CUBE[:0], None, {}, "has 0 bands"),
    (CUBE[:, :0], None, {}, "empty"),
    (CUBE.assign_coords(time=UNDECODED), None, {}, "decode_times=True"),
    (CUBE.assign_attrs(scale_factor="n/a"), None, {}, "scale_factor must be a number"),
    (CUBE.assign_attrs(scale_factor=0), None, {}, "would erase its values"),
    (CUBE.assign_attrs(scales=(1, 2) * 150), None, {}, "differ in scale"),
    (CUBE, None, {"mask": CUBE.assign_coords(time=DATES + np.timedelta64(1, "D"))}, "its time has other values"),
]


@pytest.mark.parametrize(("data", "dates", "keys", "words"), CASES, ids=[case[-1] for case in CASES])
def test_a_wrong_value(data, dates, keys, words):
    with pytest.raises(ValueError, match=words):
        bm.monitor(data, dates, **ALERTS | keys)


def test_an_unknown_keyword():
    with pytest.raises(
        TypeError, match=r"monitor\(\) got an unexpected keyword argument 'ordre'. Did you mean 'order'"
    ):
        bm.monitor(CUBE, **ALERTS, ordre=1)
    for keyword in ("start", "resume", "with_", "engine"):
        with pytest.raises(TypeError, match=keyword):
            bm.lite(CUBE, **{keyword: 1})


def test_a_result_that_no_machine_could_hold():
    with pytest.raises(MemoryError):
        bm.monitor(np.broadcast_to(np.int8(1), (300, 2**25, 2**25)), DATES, **ALERTS)
