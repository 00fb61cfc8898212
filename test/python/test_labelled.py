"""What a DataArray brings with it, and what its Dataset keeps."""

import numpy as np
import pytest
import rioxarray
import xarray as xr
from support import ALERTS, NODATA, WATCH, assert_same, decoded, write

import bfastmonitor as bm


@pytest.fixture
def expected(cube):
    return bm.monitor(cube.values, cube.time.values, **ALERTS, nodata=NODATA)


FORMS = {
    "time in the middle": lambda cube: cube.transpose("y", "time", "x"),
    "time under another name": lambda cube: cube.rename(time="acquired").transpose("y", "x", "acquired"),
    "dates beside a counter": lambda cube: cube.assign_coords(scene=("time", range(300))).swap_dims(time="scene"),
    "cftime": lambda cube: cube.convert_calendar("proleptic_gregorian", use_cftime=True),
    "dates as text": lambda cube: cube.assign_coords(time=cube.time.dt.strftime("%Y%m%d")),
    "a time zone": lambda cube: cube.assign_coords(time=cube.time.to_index().tz_localize("Asia/Tokyo")),
    "text, and a scalar date": lambda cube: cube.assign_coords(
        time=cube.time.dt.strftime("%F"), made=np.datetime64("2020")
    ),
    "NaN": decoded,
    "the attribute nodata": lambda cube: cube.drop_attrs(deep=False).assign_attrs(nodata=NODATA),
    "many missing values": lambda cube: cube.copy(
        data=np.where(cube == NODATA, -1 - np.arange(36, dtype="i2") % 4, cube)
    ).assign_attrs(missing_value=[-1, -2, -3, -4]),
    "a Dataset": lambda cube: cube.to_dataset().reset_coords("spatial_ref"),
    "rioxarray's bands": lambda cube: rioxarray.open_rasterio(write(cube))[::-1],
}


@pytest.mark.parametrize("form", FORMS)
def test_a_cube_brings_its_dates_and_missing_values(cube, expected, form):
    result = bm.monitor(FORMS[form](cube), **ALERTS)
    assert_same(result, expected)
    assert result["break"].dims == ("y", "x")
    assert result.rio.crs == cube.rio.crs


def test_unsigned_numbers_in_a_signed_type(cube):
    unsigned = np.where(cube == NODATA, 255, cube.clip(0) // 40).astype("u1")
    classic = cube.copy(data=unsigned.view("i1")).assign_attrs(_Unsigned="true", _FillValue=-1)
    assert_same(bm.monitor(classic, **ALERTS), bm.monitor(unsigned, cube.time, **ALERTS, nodata=255))


def test_further_dimensions_and_coordinates_are_kept(cube, expected):
    both = xr.concat([cube, cube], "index").assign_coords(index=["ndvi", "ndmi"], cloud=("time", np.ones(300)))
    both = both.assign_coords(height=(("y", "x"), np.ones((21, 36))), shape=np.array({1, 2}), sensor="OLI")
    result = bm.monitor(both, **ALERTS)
    assert set(result.coords) == {"index", "y", "x", "height", "sensor", "spatial_ref"}
    assert_same(result.sel(index="ndmi"), expected)
    points = bm.monitor(cube.stack(point=("y", "x")), **ALERTS)
    assert_same(points.unstack().reindex(y=cube.y), expected)
    assert_same(bm.monitor(cube[:, 2, 3], **ALERTS), {name: band[2, 3] for name, band in expected.items()})


def test_axis_dates_and_variable_say_what_a_cube_does_not(cube, expected):
    bare = xr.DataArray(np.moveaxis(cube.values, 0, 1), dims=("a", "b", "c"), attrs={"nodata": NODATA})
    for axis in ("b", 1, -2):
        assert_same(bm.monitor(bare, cube.time, axis=axis, **ALERTS), expected)
    result = bm.monitor(xr.Dataset({"nbr": cube[::-1], "ndvi": cube}), variable="ndvi", **ALERTS)
    assert_same(result, expected)
    assert result.attrs["BFAST_VARIABLE"] == "ndvi"


@pytest.mark.parametrize("is_lazy", [False, True])
@pytest.mark.parametrize(
    "keys", [WATCH, {**ALERTS, "minmag": 20000}, {"freq": 33, "nhist": 200}], ids=["state", "no break", "regular"]
)
@pytest.mark.filterwarnings("error::xarray.SerializationWarning")
def test_a_result_survives_netcdf_and_zarr(cube, keys, is_lazy):
    result = bm.monitor(cube.chunk(time=7, x=10) if is_lazy else cube, **keys)
    result.to_netcdf("result.nc")
    result.to_zarr("result.zarr")
    seconds = xr.coders.CFDatetimeCoder(time_unit="s")
    for name in ("result.nc", "result.zarr"):
        with xr.open_dataset(name, decode_times=seconds) as stored:
            xr.testing.assert_equal(stored, result.compute())
            assert stored.attrs == result.attrs
            assert stored.rio.crs == cube.rio.crs
    assert result["status"].attrs["flag_meanings"].startswith("no_break break ")


def test_given_dates_and_freq_are_held_against_the_cubes_own(cube):
    with pytest.warns(bm.DataWarning, match="first for band 1: 2018-12-.. against 2010-01-"):
        bm.monitor(cube, cube.time[::-1], **ALERTS)
    with pytest.warns(bm.DataWarning, match="not in order"):
        bm.monitor(cube[::-1], freq=33, nhist=200)


def test_a_cube_as_stackstac_makes_it(cube):
    stacked = cube.expand_dims(band=["ndvi"], axis=1).assign_attrs(transform=cube.rio.transform())
    bm.to_geotiff(bm.monitor(stacked[:250], **WATCH), "state.tif")
    assert_same(bm.update("state.tif", stacked).squeeze(), bm.monitor(cube, **WATCH), ["break", "phase"])
    with pytest.raises(ValueError, match="half a pixel off"):
        bm.to_geotiff(bm.monitor(stacked.assign_coords(x=cube.x - 15, y=cube.y + 15), **WATCH), "state.tif")


def test_the_input_is_left_as_it_was(cube):
    before = cube.copy(deep=True)
    bm.to_geotiff(bm.monitor(cube, **WATCH), "result.tif")
    xr.testing.assert_identical(cube, before)


def test_a_mask_is_laid_on_the_cube_by_its_labels(cube, expected):
    clear = (cube != NODATA).drop_attrs(deep=False)
    for mask in (
        clear.transpose().sortby("y"),
        clear[np.random.default_rng(1).permutation(300)],
        clear.rename(x="lon"),
    ):
        assert_same(bm.monitor(cube.drop_attrs(deep=False), **ALERTS, mask=mask), expected)
