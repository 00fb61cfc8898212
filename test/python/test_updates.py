"""Updates give the breaks of one run, and refuse what would spoil a state."""

import logging

import numpy as np
import pytest
import rioxarray
import xarray as xr
from support import ALERTS, NODATA, SOURCE, START, WATCH, assert_same, command, decoded, read_result, write

import bfastmonitor as bm

FINDINGS = ["break", "status", "date"]
STATE = {**ALERTS, "layers": "state"}


@pytest.mark.parametrize("keys", [STATE, WATCH, {"start": START, "layers": "state"}], ids=["alerts", "watch", "r"])
def test_scene_by_scene_or_the_whole_cube_gives_one_runs_breaks(cube, keys):
    first = bm.monitor(cube[:280], **keys)
    kept, expected = first.copy(deep=True), bm.monitor(cube, **keys)
    result = first
    for scene in cube[280:]:
        result = bm.update(result, scene)
    assert_same(result, expected, FINDINGS)
    assert_same(bm.update(first, cube), expected, FINDINGS)
    assert_same(bm.monitor(decoded(cube), resume=first), expected, FINDINGS)
    xr.testing.assert_identical(first, kept)
    xr.testing.assert_equal(bm.update(expected, cube), expected)


def test_one_scene_may_get_its_date_in_any_way(cube):
    first, scene, day = bm.monitor(cube[:299], **STATE), cube[299].drop_vars("time"), cube.time.values[299]
    raster = scene.expand_dims(band=[1])
    for arguments in ((scene, day), (scene, [str(day)]), (raster, day), (raster.assign_coords(time=day),)):
        assert_same(bm.update(first, *arguments), bm.update(first, cube))


def test_plain_arrays_and_a_regular_series(cube):
    values, dates = cube.values, cube.time.values
    first = bm.monitor(values[:290], dates[:290], **STATE, nodata=NODATA)
    later = bm.update(first, np.moveaxis(values[290:299], 0, -1), dates[290:299], axis=-1)
    assert_same(bm.update(later, values[299], dates[299]), bm.monitor(cube, **STATE), FINDINGS)

    regular = {"freq": 33, "nhist": 200, "layers": "state", "nodata": NODATA}
    first, expected = bm.monitor(values[:264], **regular), bm.monitor(values, **regular)
    assert_same(bm.update(first, values[264:], origin=9), expected, FINDINGS)
    with pytest.warns(bm.DataWarning, match="taken for the whole series"):
        assert_same(bm.update(first, values), expected, FINDINGS)


def test_a_state_from_netcdf_or_zarr(hazy):
    first = bm.monitor(hazy[:261], **WATCH)
    expected = bm.update(first, hazy[261:])
    first.to_netcdf("state.nc")
    first.to_zarr("state.zarr")
    for stored in (xr.open_dataset("state.nc"), xr.open_zarr("state.zarr")):
        xr.testing.assert_identical(bm.update(stored, hazy[261:]), expected)
        bm.to_geotiff(stored, "state.tif")
        assert_same(read_result("state.tif"), first)


@pytest.mark.parametrize(
    "name", ["state_v1/anomaly", "state_v1/cusum", "state_v1/mosum", "state_v2/months", "state_v2/watch"]
)
def test_the_states_of_every_release_are_resumed(name):
    state = SOURCE / f"test/app/{name}.tif"
    stack = state.with_name("stack.tif")
    assert_same(bm.update(state, rioxarray.open_rasterio(stack)), command(stack, resume=state))


def test_late_and_empty_scenes_are_taken_as_the_command_takes_them(cube, caplog):
    first = bm.monitor(cube.isel(time=np.r_[:288, 289]), **WATCH)
    bm.to_geotiff(first, "state.tif")
    scenes = cube.isel(time=[288, 290, 291])
    scenes[-1] = NODATA
    with caplog.at_level(logging.INFO, "bfastmonitor"):
        later = bm.update(first, scenes)
    assert_same(later, command(write(scenes), resume="state.tif"))
    assert later.attrs["BFAST_LAST_DATE"] == str(cube.time.values[290])[:10]
    assert all(words in caplog.text for words in ("late scenes are taken in", "stay free", "Alerts in this update"))
    with pytest.warns(bm.DataWarning, match="too late"):
        bm.update(first, cube[100])


def test_a_mask_by_date_is_asked_for_again_with_its_classes(cube):
    classes, cloudy = xr.where(cube == NODATA, 9, 4).drop_attrs(deep=False), cube.where(cube != NODATA, 900)
    first = bm.monitor(cloudy[:250], **STATE, mask=classes[:250], maskvalues=4)
    with pytest.raises(ValueError, match="mask of a band a date"):
        bm.update(first, cloudy[250:])
    later = bm.update(first, cloudy[:299], mask=classes[:299])
    assert_same(bm.update(later, cloudy[299], mask=classes[299]), bm.monitor(cube, **STATE), FINDINGS)
    assert_same(bm.update(first, cloudy[:299], mask=classes[:299] == 4), later)


@pytest.mark.parametrize(
    ("change_state", "change_scenes", "words"),
    [
        (None, lambda cube: cube[:, :, 1:], "another grid .* 36 entries along x, not 35"),
        (None, lambda cube: cube.assign_coords(x=cube.x + 15), "another grid .* its x has other values"),
        (None, lambda cube: cube.rio.write_crs(32719), "the CRS .*18S', not .*19S"),
        (None, lambda cube: decoded(cube) / 10000, "other units"),
        (None, lambda cube: cube.assign_attrs(scale_factor=2), "other units"),
        (None, lambda cube: cube.where(cube != NODATA, -9999), "fill value that it does not declare"),
        (lambda state: state.drop_vars("state_sigma"), None, "lacks the band state_sigma"),
        (lambda state: state.drop_vars("date").astype("f2"), None, "converted"),
        (lambda state: state.assign(state_fit=state["state_fit"] + 0.5), None, "damaged"),
        (lambda state: state.assign_attrs(BFAST_STATE_VERSION=9), None, "version '9'"),
        (lambda state: state.drop_attrs(), None, "no settings"),
        (lambda state: 7, None, "must be a result"),
    ],
)
def test_what_would_spoil_a_state_is_refused(cube, change_state, change_scenes, words):
    state, scenes = bm.monitor(cube[:250], **STATE), cube[250:]
    with pytest.raises(ValueError, match=words):
        bm.update(change_state(state) if change_state else state, change_scenes(scenes) if change_scenes else scenes)


def test_other_settings_variables_and_results_are_refused(cube):
    state = bm.monitor(cube[:250].to_dataset(), **STATE)
    with pytest.raises(ValueError, match="order is 2 here and 1 there"):
        bm.update(state, cube, order=2)
    with pytest.raises(ValueError, match="holds nbr, and the state monitors ndvi"):
        bm.update(state, cube.to_dataset(name="nbr"))
    with pytest.raises(ValueError, match="without -layers state"):
        bm.update(bm.monitor(cube, **ALERTS), cube)
    with pytest.raises(ValueError, match="holds no state"):
        bm.update(bm.lite(cube), cube)


def test_a_failed_write_leaves_the_earlier_file(cube, tmp_path):
    result = bm.monitor(cube, **STATE)
    bm.to_geotiff(result, "state.tif")
    with pytest.raises(Exception, match="(?i)block"):
        bm.to_geotiff(result, "state.tif", tiled=True, blockxsize=7, blockysize=7)
    assert [path.name for path in tmp_path.iterdir()] == ["state.tif"]
    assert_same(read_result("state.tif"), result)
