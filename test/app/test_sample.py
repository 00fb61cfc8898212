"""BFASTSample and BFASTEstimate on maps and tables as people have them."""

from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from area_support import PIXEL_HECTARES, box, column, farmland, features_of, reference, result_of, rows_of, write_zones
from osgeo import gdal, ogr
from sample_support import BLANK, ESTIMATE, SAMPLE, classes, draw, estimate, places_of, values_at, write_map
from support import ON_ONE_THREAD, THROUGH_OTB, TRANSFORM, assert_refused, succeed, warnings_in, write

HEADINGS = "stratum,stratum_ha,map,reference\n"
LABELS = (
    HEADINGS + "loss,100,loss,loss\n" * 3 + "loss,100,loss,calm\n" + "calm,900,calm,calm\n" * 9 + "calm,900,calm,loss\n"
)


def hectares_of(points):
    return {point["stratum"]: float(point["stratum_ha"]) for point in points}


def pixels_of(points):
    return {stratum: round(hectares / PIXEL_HECTARES) for stratum, hectares in hectares_of(points).items()}


def test_the_points_are_pixel_centres_of_their_strata_in_random_order():
    points, log = draw(write_map(), "-count", 262, "-buffer", 2)
    assert list(points[0]) == ["id", "stratum", "stratum_ha", "map", "longitude", "latitude", "reference"]
    assert pixels_of(points) == {"0": 11394, "1": 400, "2": 12, "buffer": 194}
    assert Counter(column(points, "stratum")) == {"0": 145, "1": 53, "2": 12, "buffer": 52}
    assert column(points, "id") == [str(number) for number in range(1, 263)]
    assert set(column(points, "reference")) == {""}
    assert values_at(classes(), points) == [int(value) for value in column(points, "map")]
    np.testing.assert_allclose(np.array(places_of(points)) % 1, 0.5, atol=1e-4)
    assert 15 < column(points[:131], "stratum").count("buffer") < 37
    assert "buffer 194 17.47 52 0.34" in " ".join(log.split())
    assert warnings_in(log) == []
    # People cite their seed, so every release must draw these points from it.
    assert np.array(places_of(points[:3]), int).T.tolist() == [[63, 53], [97, 92], [93, 119]]
    assert draw("map.tif", "-count", 262, "-buffer", 2, "-seed", 2)[0] != points


def test_the_sample_is_the_same_for_any_ram_threads_type_and_layout():
    values = np.kron(np.random.default_rng(1).choice([0, 0, 0, 1, 7, BLANK], (50, 60)), np.ones((13, 11), int))
    expected, _ = draw(write_map(values), "-buffer", 3)
    assert draw("map.tif", "-buffer", 3, "-ram", 1, env=ON_ONE_THREAD)[0] == expected
    assert draw("map.tif" + THROUGH_OTB, "-buffer", 3, "-ram", 1)[0] == expected
    tiles = ["TILED=YES", "COMPRESS=LZW"]
    for kind, blank in (("int16", -9), ("uint32", 2**32 - 1), ("int64", -1), ("float32", np.nan), ("float64", -9999.9)):
        write_map(np.where(values == BLANK, blank, values), kind=kind, nodata=blank, options=tiles)
        assert draw("map.tif", "-buffer", 3, "-ram", 2)[0] == expected

    def hide(image):
        image.CreateMaskBand(gdal.GMF_PER_DATASET)
        image.GetRasterBand(1).GetMaskBand().WriteArray((values != BLANK) * 255)

    assert draw(write_map(values, "masked.tif", nodata=None, edit=hide), "-buffer", 3)[0] == expected
    write("two.tif", np.array([values * 0, values], "uint8"), names=None, nodata=BLANK)
    assert draw("two.tif?&bands=2", "-buffer", 3)[0] == expected


@pytest.mark.parametrize(
    ("code", "transform"),
    [(3857, (0, 5e4, 0, 1.2e7, 0, -5e4)), (3413, (-1e6, 2e4, 0, -5e5, 0, -2e4)), (4326, (170, 0.5, 0, 20, 0, 0.5))],
)
def test_hectares_and_chances_are_those_of_the_ground(code, transform):
    def place(image):
        image.SetSpatialRef(reference(code))
        image.SetGeoTransform(transform)

    def on_the_ground(first_row, last_row):
        west, north = gdal.ApplyGeoTransform(transform, 0, first_row)
        east, south = gdal.ApplyGeoTransform(transform, 60, last_row)
        shape = ogr.CreateGeometryFromWkt(
            f"POLYGON(({west} {north},{east} {north},{east} {south},{west} {south},{west} {north}))"
        )
        shape.Segmentize(transform[1] / 4)
        shape.AssignSpatialReference(reference(code))
        shape.TransformTo(reference(6931))
        return shape.GetArea() / 1e4

    succeed(SAMPLE, "-in", write_map(np.zeros((120, 60)), edit=place), "-count", 2000, "-out", "sample.gpkg")
    points = features_of("sample.gpkg")
    assert hectares_of(points)["0"] == pytest.approx(on_the_ground(0, 120), rel=1e-3)
    in_first_half = [(point["shape"].GetY() - transform[3]) / transform[5] < 60 for point in points]
    assert np.mean(in_first_half) == pytest.approx(on_the_ground(0, 60) / on_the_ground(0, 120), abs=0.03)
    assert all(abs(longitude) <= 180 for longitude in column(points, "longitude"))


def test_a_mask_limits_the_strata():
    points, _ = draw(write_map(), "-mask", write_zones([box(40, 0, 130, 100)]), "-buffer", 1)
    assert pixels_of(points) == {"0": 7758, "1": 200, "buffer": 42}
    assert places_of(points)[1].min() > 40
    assert pixels_of(draw("map.tif", "-mask", "map.tif", "-maskvalues", "0,2")[0]) == {"0": 11588, "2": 12}


def test_designs_that_fall_short_get_a_warning():
    _, log = draw(write_map(np.array([[1, 1, 1], [1, 1, 5]])), "-buffer", 1)
    lone, few, unbuffered = warnings_in(log)
    assert "only one pixel: 5." in lone
    assert "only 6 pixels" in few
    assert "no buffer stratum" in unbuffered


def test_what_is_no_map_of_classes_is_refused():
    def refuse(source, keys, *parts):
        assert_refused(["-in", source, *keys, "-out", "sample.gpkg"], *parts, program=SAMPLE)

    refuse(write_map(classes() / 2, kind="float32"), [], "at column", "whole numbers")
    refuse(write_map(classes() * 1e10, kind="float64"), [], "whole numbers")
    refuse(write_map(np.arange(4000).reshape(40, 100), kind="int16"), [], "more than 1000 different values")
    refuse(write_map(np.full((3, 3), BLANK)), [], "no pixel to draw")
    refuse(write_map(edit=lambda image: image.GetRasterBand(1).SetScale(0.1)), [], "a scale")
    refuse(write_map(edit=lambda image: image.SetProjection("")), [], "no grid in a coordinate system")
    refuse(write("stack.tif"), [], "60 bands")
    refuse(result_of(farmland()), [], "BFASTPatches -classes")
    refuse(write_map(), ["-count", 100], "need 112 points")
    refuse("map.tif", ["-buffer", -1], "buffer must be from 0 to 100")
    refuse("map.tif", ["-like", "breaks.tif"], "like applies only with page")
    refuse("map.tif", ["-page", "label.html"], "page needs like")
    refuse("map.tif", ["-page", "label.pdf", "-like", "breaks.tif"], "must end in .html")
    refuse("map.tif", ["-page", "label.html", "-like", "map.tif"], "no result")
    refuse("map.tif", ["-page", "label.html", "-like", "breaks.tif", "-count", 5001], "at most 5000 points")
    far = write_map(name="far.tif", edit=lambda image: image.SetGeoTransform((3e5, *TRANSFORM[1:])))
    refuse(far, ["-page", "label.html", "-like", "breaks.tif"], "no clear image of any point")
    Path("stack.tif").unlink()
    refuse("map.tif", ["-page", "label.html", "-like", "breaks.tif"], "stack.tif is gone", "-stack")


def test_a_labelled_sample_is_not_replaced_by_a_new_one():
    keys = ["-in", write_map(), "-out", "sample.gpkg"]
    succeed(SAMPLE, *keys)
    succeed(SAMPLE, *keys, "-seed", 2)
    ogr.Open("sample.gpkg", update=1).ExecuteSQL("UPDATE sample SET reference = '1' WHERE id = 7")
    assert_refused(keys, "sample.gpkg holds labels", program=SAMPLE)


@pytest.mark.parametrize(
    "extension", ["gpkg", "geojson", "shp", "shp.zip", "kml", "fgb", "gml", "sqlite", "xlsx", "csv"]
)
def test_a_sample_comes_back_labelled_in_any_format(extension):
    name = f"sample.{extension}"
    succeed(SAMPLE, "-in", write_map(), "-count", 120, "-out", name)
    assert_refused(["-in", name], "two labelled points", "'2' (from row", program=ESTIMATE)
    labelled = f"labelled.{extension}"
    file = ogr.Open(name)
    query = f'SELECT stratum, stratum_ha, map, map AS reference FROM "{file.GetLayer(0).GetName()}"'
    gdal.VectorTranslate(labelled, name, SQLStatement=query, SQLDialect="OGRSQL", layerName="labelled")
    areas, log = estimate(labelled)
    assert [row["estimated_ha"] / PIXEL_HECTARES for row in areas.values()] == pytest.approx([11588, 400, 12], rel=1e-4)
    assert "no width for '0', '1', '2'" in "".join(warnings_in(log))


def test_the_estimate_is_a_table_a_matrix_and_a_log():
    Path("labels.csv").write_text(LABELS)
    areas, log = estimate("labels.csv", "-matrix", "matrix.csv")
    margin = 1.96 * np.hypot(100 * np.sqrt(0.75 * 0.25 / 3), 900 * np.sqrt(0.1 * 0.9 / 9))
    expected = {"mapped_ha": 100, "estimated_ha": 165, "estimated_ci": margin, "users": 0.75, "users_ci": 0.49}
    assert {name: areas["loss"][name] for name in expected} == pytest.approx(expected)
    assert (areas["loss"]["producers"], areas["loss"]["overall"]) == pytest.approx((75 / 165, 0.885), abs=1e-6)
    assert rows_of("matrix.csv") == [
        {"map": "calm", "reference_calm": "810", "reference_loss": "90"},
        {"map": "loss", "reference_calm": "25", "reference_loss": "75"},
    ]
    assert "loss 100.00 165.00 +/- 183.08 0.750 +/- 0.490" in " ".join(log.split())
    assert warnings_in(log) == []
    succeed(ESTIMATE, "-in", "labels.csv", "-out", "areas.xlsx", "-matrix", "matrix.gpkg")
    assert column(features_of("areas.xlsx"), "estimated_ha") == [835, 165]
    assert column(features_of("matrix.gpkg"), "reference_loss") == [90, 75]


def test_the_log_sums_the_years_and_says_where_change_may_hide():
    years = "2019,100,2019,2019\n2019,100,2019,2020\n2020,60,2020,2020\n2020,60,2020,0\n"
    Path("labels.csv").write_text(HEADINGS + years + "0,9000,0,0\n" * 90)
    _, log = estimate("labels.csv")
    assert "All classes but 0: 160.00 ha mapped, 130.00 +/- 58.80 ha estimated" in log
    assert "No point of the stratum '0' has changed, but each stands for 100.00 ha" in log
    Path("labels.csv").write_text(HEADINGS + years + "0,500,0,0\n" * 90)
    assert "No point" not in estimate("labels.csv")[1]


def test_a_label_stays_text_and_the_labels_stay_whole():
    Path("labels.csv").write_text(LABELS + "calm,900,calm,=1+1\n")
    areas, log = estimate("labels.csv")
    assert np.isnan(areas["'=1+1"]["users"])
    assert "'=1+1' in row 16 is no class" in warnings_in(log)[0]
    assert_refused(["-in", "labels.csv", "-out", "./labels.csv"], "labels.csv", program=ESTIMATE)
    assert_refused(["-in", "labels.csv", "-out", "a.csv", "-matrix", "m.shp"], ".gpkg, .csv", program=ESTIMATE)
    assert_refused(["-in", write_map()], "Cannot open map.tif as a table", program=ESTIMATE)


def test_one_of_several_samples_in_a_file_must_be_picked():
    for layer, text in (("notes", "a,b\n1,2\n"), ("first", LABELS), ("second", LABELS.replace("900", "400"))):
        Path("layer.csv").write_text(text)
        gdal.VectorTranslate(
            "all.gpkg", "layer.csv", layerName=layer, accessMode="update" if layer != "notes" else None
        )
        if layer == "first":
            assert estimate("all.gpkg")[0]["loss"]["estimated_ha"] == 165
    assert_refused(["-in", "all.gpkg"], "Pick one with -layer", program=ESTIMATE)
    assert_refused(["-in", "all.gpkg", "-layer", "third"], "'first', 'second'", program=ESTIMATE)
    assert estimate("all.gpkg", "-layer", "second")[0]["loss"]["estimated_ha"] == 115
