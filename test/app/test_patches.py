"""BFASTPatches, and what it shares with BFASTReport: the period, and results of every kind."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from area_support import (
    PATCHES,
    PIXEL_HECTARES,
    REPORT,
    UNSEEN,
    column,
    confirmed,
    farmland,
    features_of,
    month,
    pixels,
    result_of,
    stack_of,
    tabulate,
)
from osgeo import gdal, ogr
from support import LITE, MONITOR, SOURCE, assert_refused, read, succeed, warnings_in
from watch_support import DAYS, FROM_2018, WATCH, forest, stack


def patches(*keys, result="breaks.tif", out="patches.gpkg"):
    log = succeed(PATCHES, "-in", result, *keys, "-out", out)
    return features_of(out), "\n".join(warnings_in(log))


def dated(found):
    return sorted((patch["first"].replace("/", "-"), patch["pixels"]) for patch in found)


EARLY, LATE, LONE = (confirmed(month(text)) for text in ("2018-06", "2021-03", "2021-09"))


def test_clearings_of_different_years_stay_apart_and_small_ones_leave_both_outputs():
    result_of(farmland())
    found, warnings = patches("-minarea", 0.5, "-classes", "years.tif")
    assert dated(found) == [(EARLY, 24), (LATE, 24)]
    assert warnings == ""
    assert column(found, "hectares") == pytest.approx([24 * PIXEL_HECTARES] * 2, rel=1e-4)
    assert [patch["shape"].Area() for patch in found] == [24 * 900] * 2
    assert all(patch["magnitude"] < -1000 for patch in found)
    expected = np.where(farmland() == UNSEEN, 65535, 0)
    expected[4:10, 4:8], expected[4:10, 8:12] = 2018, 2021
    np.testing.assert_array_equal(read("years.tif"), expected)
    years = gdal.Open("years.tif")
    assert years.GetRasterBand(1).GetNoDataValue() == 65535
    assert years.GetRasterBand(1).GetColorTable().GetColorEntry(2021)[3] == 255
    assert dated(patches("-gap", 1100)[0]) == [(EARLY, 48), (LONE, 1)]


def test_the_split_changes_nothing():
    random = np.random.default_rng(4)
    result_of(np.where(random.random((400, 300)) < 0.45, random.integers(40, 50, (400, 300)), 0))
    outputs = []
    for ram in (256, 1):
        succeed(PATCHES, "-in", "breaks.tif", "-minarea", 0.3, "-ram", ram, "-out", "p.csv", "-classes", "y.tif")
        outputs.append((Path("p.csv").read_text(), read("y.tif").tobytes()))
    assert outputs[0] == outputs[1]
    assert outputs[0][0].count("MULTIPOLYGON") > 1000
    succeed(PATCHES, "-in", "breaks.tif", "-minarea", 0.3, "-classes", "y.tif")
    assert read("y.tif").tobytes() == outputs[0][1]


@pytest.mark.parametrize("extension", ["gpkg", "geojson", "shp"])
def test_since_gives_what_is_new_and_formats_have_date_fields(extension):
    cleared = farmland()
    cleared[10, 8:12] = month("2021-05")
    result_of(cleared)
    patches("-to", "2021-04", out=f"old.{extension}")
    file = ogr.Open(f"old.{extension}")
    fields = file.GetLayer(0).GetLayerDefn()
    assert fields.GetFieldDefn(fields.GetFieldIndex("first")).GetType() == ogr.OFTDate
    found, _ = patches("-since", f"old.{extension}")
    new = sorted((patch["pixels"], round(patch["new_hectares"] / PIXEL_HECTARES, 2)) for patch in found)
    assert new == [(1, 1), (24, 0), (28, 4)]


@pytest.mark.parametrize("extension", ["kml", "kmz", "fgb", "gml", "sqlite", "shp.zip", "xlsx"])
def test_other_formats_keep_the_dates(extension):
    result_of(farmland())
    found, _ = patches("-to", 2018, out=f"patches.{extension}")
    assert [(day[:10], int(count)) for day, count in dated(found)] == [(EARLY, 24)]


def test_a_bare_year_ends_on_its_last_day_and_a_first_alert_makes_a_pixel_blind():
    result_of(farmland())
    assert dated(patches("-to", 2018)[0]) == [(EARLY, 24)]
    assert dated(patches("-from", LATE, "-to", LATE)[0]) == [(LATE, 24)]
    assert "2.16 ha are blind" in patches("-from", 2019)[1]
    assert "-start 2019-01-01" in patches("-from", 2019)[1]


def test_watch_counts_its_first_break_in_the_period_and_is_blind_without_it():
    values = forest()
    values[120:122] += 4000 * (values[120:122] > 0)
    keys = ["-in", stack(values[:, :1, :3]), *FROM_2018, *WATCH]
    succeed(MONITOR, *keys, "-layers", "first_break,break_count", "-out", "breaks.tif")
    assert dated(patches()[0]) == [(DAYS[101], 1), (DAYS[126], 1)]
    assert dated(patches("-from", DAYS[130])[0]) == [(DAYS[136], 1)]
    succeed(MONITOR, *keys, "-out", "breaks.tif")
    found, warnings = patches("-to", DAYS[110])
    assert found == []
    assert f"-end {DAYS[110]}" in warnings


def test_lite_counts_every_break_that_it_lists():
    stack_of(farmland())
    succeed(LITE, "-in", "stack.tif", "-order", 1, "-layers", "breaks", "-out", "breaks.tif")
    found, warnings = patches("-from", 2021, "-to", 2021, "-minarea", 1)
    assert (column(found, "pixels"), warnings) == ([24], "")
    succeed(LITE, "-in", "stack.tif", "-order", 1, "-out", "breaks.tif")
    assert "-layers breaks" in patches("-from", 2021)[1]


@pytest.mark.parametrize("stored", ["state_v1/mosum.tif", "state_v1/anomaly_whole.tif", "state_v1/cusum_whole.tif"])
def test_results_of_an_earlier_release(stored):
    result = shutil.copy(SOURCE / "test/app" / stored, "breaks.tif")
    broken = int((read(result)[2] == 1).sum())
    assert sum(column(patches()[0], "pixels")) == broken > 0
    assert pixels(tabulate(None, "-out", "page.html")[0], "changed_ha") == pytest.approx([broken], rel=1e-3)


@pytest.mark.parametrize(
    ("crs", "transform", "square_metres"),
    [
        # At 50 degrees north, a degree is 71,696 m along the parallel and 111,229 m along the meridian.
        ("EPSG:4326", (8, 0.0002, 0, 50.0014, 0, -0.0002), 71696 * 111229 * 0.0002**2),
        ("EPSG:3857", (0, 30, 0, 6446486, 0, -30), 71696 * 111229 * (30 / 111319.49) ** 2 * np.cos(np.radians(50))),
        ("EPSG:2263", (1e6, 100, 0, 2e5, 0, -100), 30.48**2),
        ("EPSG:32718", (5e5, 24, 18, 9e6, 18, -24), PIXEL_HECTARES * 1e4),
    ],
)
def test_hectares_are_those_of_the_ground(crs, transform, square_metres):
    result_of(farmland(), edit=lambda image: (image.SetProjection(crs), image.SetGeoTransform(transform)))
    expected = pytest.approx([24 * square_metres / 1e4], rel=1e-3)
    assert column(patches("-to", 2018)[0], "hectares") == expected
    assert [float(tabulate(None, "-to", 2018)[0][0]["changed_ha"])] == expected


@pytest.mark.parametrize(("program", "key"), [(PATCHES, "-out"), (REPORT, "-table")])
def test_faults(program, key):
    def refuse(result, keys, *parts, out="out.gpkg"):
        assert_refused(["-in", result, *keys.split(), key, out], *parts, program=program)

    result_of(farmland())
    refuse("stack.tif", "", "stack.tif", "result")
    refuse("breaks.tif", "-from 2030-01-01", "outside the monitored one", "2018-01-01 to 2022-12-10")
    refuse("breaks.tif", "-to 2016", "2016-12-31", "outside the monitored one")
    refuse("breaks.tif", "-from 2021 -to 2020", "is after")
    refuse("breaks.tif", "-minarea -1", "minarea must be 0 or more")
    refuse("breaks.tif", "", "must end in", out="out.tiff")
    refuse("breaks.tif", "", "stack.tif", out="stack.tif")
    gdal.Translate("whole.tif", "breaks.tif", outputType=gdal.GDT_Int16)
    refuse("whole.tif", "", "whole numbers")
    gdal.Translate("smooth.tif", "breaks.tif", width=47, resampleAlg="bilinear")
    refuse("smooth.tif", "", "nearest pixel")
