"""The package against the command: the same keys, bands, bits, records and messages."""

import inspect
import re

import numpy as np
import pytest
import rioxarray
import xarray as xr
from support import (
    ALERTS,
    NODATA,
    START,
    WATCH,
    assert_has_breaks,
    assert_same,
    command,
    decoded,
    make_cube,
    read_result,
    run_command,
    words_of,
    write,
)

import bfastmonitor as bm

PLAIN_LAYERS = "break_date,break_band,break_count,history_start,history_count,monitor_count,process_max,process_mean"
CASES = [
    {"start": START, "layers": f"{PLAIN_LAYERS},sigma,r2,adj_r2,coefficients,state"},
    {"start": 2014, "window": 1.5, "history": "all", "layers": "break_count", "h": 0.5, "level": 0.01, "horizon": 8},
    {"nhist": 200, "history": "bp", "process": "cusum", "order": 1, "trend": False, "end": "2018-06-30"},
    {"start": START, "history": "from", "history_from_date": 2013, "fill": True, "direction": "down", "minmag": 300},
    {**ALERTS, "process_anomaly_count": 3, "screen": "none", "months": "3-11", "layers": "onset,pending"},
    {**ALERTS, "valid_min": 2500, "valid_max": 8500, "nodata": 7000, "engine": "cpu"},
    {**WATCH, "process_watch_late": 30, "layers": "phase,raised,retracted,recovery,first_break,state"},
    {"freq": 33.3, "origin": 2010, "start": 2016, "history_roc_level": 0.01},
]


def settings_of(result):
    with rioxarray.open_rasterio(result) as raster:
        items = raster.rio._manager.acquire().tags()
    return {item: text for item, text in items.items() if re.match("BFAST_(?!IN_)", item)}


@pytest.mark.parametrize("keys", CASES, ids=range(len(CASES)))
def test_monitor_gives_the_commands_bands_and_record(cube, keys):
    result = bm.monitor(cube, **keys)
    assert_same(result, command(write(cube), **keys))
    assert_has_breaks(result)
    assert {item: text for item, text in result.attrs.items() if item != "bands"} == settings_of("out.tif")


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {
            "from_": 2012,
            "to": "2018-06-30",
            "criterion": "bic",
            "h": 20,
            "order": 1,
            "layers": "break_count,breaks",
            "maxbreaks": 3,
        },
    ],
)
def test_lite_does_too(cube, keys):
    result = bm.lite(cube, **keys)
    assert_same(result, command(write(cube), "Lite", **keys))
    assert_has_breaks(result)


@pytest.mark.parametrize("name", ["Monitor", "Lite"])
def test_every_key_of_the_command_is_a_keyword(name):
    listed = set(re.findall(r"^\s+(?:MISSING )?-([a-z.]+) +<(?!group)", run_command(name, "-help")[1], re.MULTILINE))
    of_files = {"in", "out", "datelist", "maskpolygons", "masklayer", "style", "ram", "help"}
    keywords = {word.strip("_").replace("_", ".") for word in inspect.signature(getattr(bm, name.lower())).parameters}
    assert listed - of_files == keywords - {"data", "axis", "threads"}


@pytest.mark.parametrize("turn", ["as it is", "south up", "transposed"])
def test_the_guard_samples_the_commands_pixels(hazy, turn):
    expected = command(write(hazy), **WATCH)
    turned = {"south up": hazy.sortby("y"), "transposed": hazy.transpose("x", "time", "y")}.get(turn, hazy)
    with pytest.warns(bm.DataWarning, match="hazy or widely changed"):
        result = bm.monitor(turned, **WATCH)
    assert result.attrs["BFAST_GUARD_SHIFTS"] == expected.attrs["BFAST_GUARD_SHIFTS"]
    assert_same(result.transpose("y", "x").sortby("y", ascending=False), expected)
    assert (result["status"] != bm.monitor(turned, **WATCH, process_watch_guard=False)["status"]).any()


def test_a_scale_that_xarray_has_not_applied_counts_as_a_geotiffs(cube):
    write(cube.assign_attrs(scale_factor=1e-4, add_offset=-0.1))
    expected = command("in.tif", **ALERTS, minmag=0.2)
    assert_has_breaks(expected)
    for options in ({}, {"masked": True}):
        assert_same(bm.monitor(rioxarray.open_rasterio("in.tif", **options), **ALERTS, minmag=0.2), expected)
    applied = bm.monitor(rioxarray.open_rasterio("in.tif", mask_and_scale=True), **ALERTS, minmag=0.2)
    np.testing.assert_allclose(applied["magnitude"], expected["magnitude"], atol=1e-5)


@pytest.mark.parametrize("by_date", [False, True])
def test_a_mask_and_its_classes(cube, by_date):
    shape = cube.shape if by_date else (1, *cube.shape[1:])
    classes = cube[: shape[0]].copy(data=np.random.default_rng(1).choice([3, 4, 5, 5, 9], shape).astype("u1"))
    write(classes.rio.write_nodata(9), "mask.tif")
    for keys in ({}, {"maskvalues": "4-9"}):
        expected = command(write(cube), **ALERTS, mask="mask.tif", layers="history_count", **keys)
        mask = rioxarray.open_rasterio("mask.tif")
        assert_same(bm.monitor(cube, **ALERTS, mask=mask, layers="history_count", **keys), expected)


def test_the_layer_joint(cube):
    command(write(make_cube(seed=2), "radar.tif"), out="other.tif", **ALERTS)
    expected = command(write(cube), **ALERTS, layers="joint", with_="other.tif")
    assert set(np.unique(expected["joint_sources"])) >= {0, 1, 2}
    other = bm.monitor(make_cube(seed=2), **ALERTS)
    for given in ("other.tif", other, other.transpose().sortby("y")):
        assert_same(bm.monitor(cube, **ALERTS, layers="joint", with_=given), expected)


@pytest.mark.parametrize("keys", [{"layers": "state"}, {"preset": "alerts", "layers": "break_band,state"}, WATCH])
def test_a_state_passes_to_and_fro(hazy, keys):
    keys = {"start": START, **keys}
    parts = [write(hazy[dates], f"{dates.start}.tif") for dates in np.s_[0:231, 231:261, 261:291, 291:300]]
    command(parts[0], out="first.tif", **keys)
    expected = [command(parts[n], resume=f"{n - 1}.tif" if n > 1 else "first.tif", out=f"{n}.tif") for n in (1, 2, 3)]

    forms = ["first.tif", rioxarray.open_rasterio("first.tif"), xr.open_dataset("first.tif", engine="rasterio")]
    for state in [*forms, rioxarray.open_rasterio("first.tif", band_as_variable=True), read_result("first.tif")]:
        second = bm.update(state, hazy[231:261].sortby("y"))
        assert_same(second.sortby("y", ascending=False), expected[0])
    bm.to_geotiff(second, "state.tif", compress="deflate")
    assert settings_of("state.tif") == settings_of("1.tif")
    assert_same(command(parts[2], resume="state.tif", out="state.tif"), expected[1])
    assert_same(bm.update("state.tif", hazy[291:]), expected[2])


def test_rioxarray_alone_writes_a_state_for_the_command(cube):
    bm.monitor(cube[:250], **WATCH).drop_vars("date").rio.to_raster("state.tif")
    assert_same(command(write(cube[250:]), resume="state.tif"), bm.monitor(cube, **WATCH), ["break", "phase"])


def test_a_result_becomes_patches(cube):
    bm.to_geotiff(bm.monitor(decoded(cube).chunk(x=10), **ALERTS), "breaks.tif")
    command(write(cube), **ALERTS)
    for name in ("breaks", "out"):
        assert run_command("Patches", "-in", f"{name}.tif", "-classes", f"{name}_classes.tif")[0] == 0
    xr.testing.assert_equal(*(rioxarray.open_rasterio(f"{name}_classes.tif") for name in ("breaks", "out")))


@pytest.mark.parametrize(
    "keys",
    [
        {"order": 11},
        {"start": "2030-01-01"},
        {"start": "01/02/2016"},
        {"nhist": 20},
        {"layers": "onsett"},
        {"layers": "joint"},
        {"process_anomaly_count": 3},
        {"preset": "watch", "window": 1},
        {"origin": 2010},
    ],
)
def test_a_wrong_value_gets_the_commands_message(cube, keys):
    keys = {"start": START, **keys}
    with pytest.raises(ValueError) as fault:
        bm.monitor(cube, **keys)
    code, log = run_command("Monitor", "-in", write(cube), "-out", "out.tif", *words_of(keys))
    assert code == 1
    assert str(fault.value) in log


@pytest.mark.parametrize(
    ("keys", "fill", "words"),
    [
        ({}, -9999, "nothing declares"),
        ({"minmag": 1e6}, NODATA, "more than any"),
        ({"valid_max": -1}, NODATA, "No pixel"),
    ],
)
def test_a_doubtful_input_gets_the_commands_warning(cube, keys, fill, words):
    cube = cube.copy(data=np.where(cube == NODATA, np.int16(fill), cube))
    with pytest.warns(bm.DataWarning, match=words) as caught:
        bm.monitor(cube, **ALERTS, **keys)
    assert caught[0].filename == __file__
    assert (
        str(caught[0].message)
        in run_command("Monitor", "-in", write(cube), "-out", "out.tif", *words_of(ALERTS | keys))[1]
    )
