"""The table of BFASTReport: zones as people send them, their hectares and their verdicts."""

import json
import re
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from area_support import (
    PIXEL_HECTARES,
    REPORT,
    box,
    column,
    confirmed,
    corners,
    farmland,
    features_of,
    in_degrees,
    in_metres,
    month,
    pixels,
    point,
    polygon,
    result_of,
    rows_of,
    tabulate,
    write_zones,
)
from osgeo import gdal, ogr
from support import BUILD, SOURCE, assert_refused, read, succeed, warnings_in, write

CLEARED, FOREST = box(3.5, 3.5, 6.5, 6.5), box(14, 0, 20, 5)
IN_UTM = {"crs": {"type": "name", "properties": {"name": "EPSG:32718"}}}


@pytest.fixture
def breaks():
    return result_of(farmland())


def near(values):
    return pytest.approx(values, rel=1e-4, abs=1e-3)


def refuse(zones, *parts, keys=()):
    assert_refused(["-in", "breaks.tif", "-zones", zones, *keys, "-table", "out.csv"], *parts, program=REPORT)


def test_areas_agree_with_exactextract_on_random_polygons_in_any_split():
    sys.path.append(str(BUILD / "pypi"))
    exactextract = pytest.importorskip("exactextract", reason="tools/test.sh installs it")
    random = np.random.default_rng(8)
    result_of(random.choice([-1, 0, 0, 45, 60], (150, 500)))
    shapes = []
    for _ in range(400):
        count, size = random.integers(5, 30), 10 ** random.uniform(-0.7, 2)
        angles = (np.arange(count) + random.random(count)) * 2 * np.pi / count * random.choice([-1, 1])
        star = np.stack([np.cos(angles), np.sin(angles)], 1) * random.uniform(0.3, 1, (count, 1))
        centre = random.uniform(-5, [505, 155])
        rings = [(centre + scale * star).tolist() for scale in (size, size / 12)][: random.integers(1, 3)]
        shapes.append(polygon(*rings, place=in_metres))
    rows, _ = tabulate(write_zones(shapes, **IN_UTM))
    assert tabulate("zones.geojson", "-ram", 1)[0] == rows

    status = read("breaks.tif")[2]
    for name, counts in (("tested_ha", status <= 1), ("changed_ha", status == 1)):
        flags = gdal.Open(write("flags.tif", counts[None].astype("uint8"), None, None))
        expected = [
            row["properties"]["sum"] for row in exactextract.exact_extract(flags, ogr.Open("zones.geojson"), "sum")
        ]
        assert pixels(rows, name) == pytest.approx(expected, rel=2e-5, abs=2e-5)
    assert pixels(rows, "hectares") == near([ogr.CreateGeometryFromJson(json.dumps(s)).Area() / 900 for s in shapes])


def test_verdicts(breaks):
    shapes = [box(2, 2, 14, 12), box(3, 3, 7, 8), FOREST, box(25, 0, 30, 5), box(-5, 12, 5, 20), box(900, 0, 905, 5)]
    rows, log = tabulate(write_zones(shapes), "-from", "2020-01-01")
    assert column(rows, "verdict") == ["changed", "unknown", "unchanged", "unknown", "unknown", "unknown"]
    assert pixels(rows, "hectares") == near([120, 20, 30, 25, 80, 25])
    assert pixels(rows, "tested_ha") == near([120, 20, 30, 10, 40, 0])
    assert pixels(rows, "blind_ha") == near([24, 12, 0, 0, 0, 0])
    assert column(rows, "first") == column(rows, "last") == [confirmed(month("2021-03")), *[""] * 5]
    assert column(rows, "remark")[3:] == ["only 40% was tested", "only 50% was tested", "outside the result"]
    assert "1 zone lies outside the result: feature 6 ('plot 6')" in log

    rows, _ = tabulate("zones.geojson", "-from", "2020-01-01", "-mintested", 0, "-minarea", 3)
    assert column(rows, "verdict") == ["unchanged"] * 5 + ["unknown"]
    assert "2.16 ha, another break could hide one" in rows[0]["remark"]
    assert tabulate("zones.geojson", "-mintested", 1)[0][2]["verdict"] == "unchanged"
    rows, log = tabulate("zones.geojson", "-from", "2016-01-01")
    assert (rows[2]["verdict"], rows[2]["remark"]) == ("unknown", "the period begins before the monitoring")
    assert "Earlier change cannot be seen" in log


def test_what_a_mask_hides_counts_neither_as_changed_nor_as_unseen(breaks):
    write_zones([box(0, 0, 6, 24), box(22, 0, 27, 24)], name="forest.geojson")
    rows, _ = tabulate(write_zones([box(2, 2, 14, 12), box(25, 0, 30, 5), FOREST]), "-mask", "forest.geojson")
    assert pixels(rows, "changed_ha") + pixels(rows, "masked_ha") == near([12, 0, 0, 80, 15, 30])
    assert column(rows, "verdict") == ["changed", "unchanged", "unknown"]
    result_of(farmland(), "-mask", "forest.geojson")
    assert "made with the mask forest.geojson" in tabulate("zones.geojson")[1]


def test_shapes_as_drawn_by_hand(breaks):
    bow_tie = polygon([(4, 4), (8, 8), (8, 4), (4, 8)])
    twice_round = polygon(corners(4, 4, 6, 6) * 2)
    overlapping = {"type": "MultiPolygon", "coordinates": [box(n, n, n + 3, n + 3)["coordinates"] for n in (4, 5)]}
    labelled = {"type": "GeometryCollection", "geometries": [point(5, 5), CLEARED]}
    unclosed = {"type": "Polygon", "coordinates": [CLEARED["coordinates"][0][:-1]]}
    line = {"type": "LineString", "coordinates": CLEARED["coordinates"][0]}
    shapes = [bow_tie, twice_round, overlapping, labelled, unclosed, line, None, polygon([(1, 1), (2, 2), (1, 1)])]
    rows, log = tabulate(write_zones(shapes))
    assert pixels(rows, "changed_ha") == near([8, 4, 14, 6.25, 6.25, 0, 0, 0])
    assert column(rows, "verdict")[5:] == ["unknown"] * 3
    for fault in ("a line, which has no area: feature 6", "no geometry: feature 7", "without area: feature 8"):
        assert any(fault in line for line in warnings_in(log))


def test_a_zone_that_reaches_where_the_results_projection_fails(breaks):
    edge = in_degrees(8, 0)[0]
    shapes = [polygon(corners(-179, -80, east, 80), place=lambda *place: place) for east in (179, edge)]
    assert pixels(tabulate(write_zones(shapes))[0], "changed_ha") == near([49, 24])
    assert pixels(tabulate(None, "-mask", write_zones(shapes[1:]))[0], "changed_ha") == near([24])


def test_points_are_circles(breaks):
    write_zones([point(8, 7), point(20, 10), point(20, 10)], [{"Area": 0.5}, {"Area": None}, {"Area": 1.25}])
    rows, _ = tabulate("zones.geojson")
    assert column(rows, "hectares") + column(rows, "changed_ha") == ["0.5", "4", "1.25", "0.5", "0", "0"]
    assert column(tabulate("zones.geojson", "-pointarea", 2)[0], "hectares") == ["0.5", "2", "1.25"]
    refuse(write_zones([point(8, 7), point(8, 7)], [{"Area": 1}, {"Area": 0}]), "feature 2", "'Area'")


def test_a_list_of_farms_from_a_spreadsheet(breaks):
    (east, north), (other_east, other_north) = in_degrees(8, 7), in_degrees(20, 10)
    text = f"Farms\r\n\r\nFazenda;Latitude;Longitude;Area (ha)\r\nSão João;{north};{east};0.5\r\n;;;\r\n"
    text += f"007;{other_north};{other_east};\r\nLost;;;2\r\n"
    Path("farms.csv").write_bytes(text.replace(".", ",").encode("cp1252"))
    rows, log = tabulate("farms.csv")
    assert [(row["Fazenda"], row["hectares"], row["verdict"]) for row in rows] == [
        ("São João", "0.5", "changed"),
        ("007", "4", "unchanged"),
        ("Lost", "0", "unknown"),
    ]
    assert "no geometry: row 7 ('Lost')" in log

    Path("farms.csv").write_text(f"name,lon,lat\na,{east},{north}\nb,{east},9 S\n")
    refuse("farms.csv", "row 3", "'lat'", "'9 S'")
    Path("farms.csv").write_text("name,x,y\na,500240,8999790\n")
    refuse("farms.csv", "row 2", "not degrees")
    Path("farms.csv").write_text("name,village\na,b\n")
    refuse("farms.csv", "longitude and latitude")


def test_swapped_coordinates_are_named(breaks):
    swapped = {"type": "Point", "coordinates": in_degrees(8, 7)[::-1]}
    rows, log = tabulate(write_zones([swapped]))
    assert rows[0]["verdict"] == "unknown"
    assert "All zones lie outside the result" in log
    assert "longitude and latitude seem swapped in 1 zone" in log
    assert "would then lie on the result: feature 2" in tabulate(write_zones([FOREST, swapped]))[1]
    assert "also with longitude and latitude swapped" in tabulate(write_zones([point(5000, 0)]))[1]


def test_formats_layers_and_a_missing_crs(breaks):
    write_zones([CLEARED, FOREST])
    gdal.VectorTranslate("z.gpkg", "zones.geojson", dstSRS="EPSG:3857", layerName="farms")
    gdal.VectorTranslate("z.gpkg", "zones.geojson", accessMode="update", layerName="other", limit=1)
    gdal.VectorTranslate("z.kmz", "z.gpkg", format="LIBKML")
    gdal.VectorTranslate("z.shp", "zones.geojson")
    with zipfile.ZipFile("z.zip", "w") as archive:
        for part in ("shp", "shx", "dbf", "prj"):
            archive.write(f"z.{part}", f"export/farms/z.{part}")
    for zones, keys in (("z.gpkg", ["-layer", "farms"]), ("z.zip", [])):
        assert pixels(tabulate(zones, *keys)[0], "changed_ha") == near([6.25, 0])
    rows, _ = tabulate("z.kmz")
    assert pixels(rows, "changed_ha") == near([6.25, 0, 6.25])
    assert column(rows, "folder") == ["farms", "farms", "other"]
    assert "tessellate" not in rows[0]
    refuse("z.gpkg", "'farms', 'other'", "-layer")
    refuse("zones.geojson", "no field 'owner'", keys=["-namefield", "owner"])
    Path("z.prj").unlink()
    refuse("z.shp", "no coordinate system")
    assert_refused(["-in", breaks, "-zones", "z.gpkg", "-layer", "farms", "-table", "z.gpkg"], "z.gpkg", program=REPORT)


def test_own_fields_stay_whole_and_stay_text(breaks):
    fields = [{"name": "=1+1", "Hectares": 7.5, "fid": 3}, {"name": 'a,"b"\nc', "Hectares": None, "fid": 3}]
    write_zones([CLEARED, FOREST], fields)
    numbered = json.loads(Path("zones.geojson").read_text())
    for feature, number in zip(numbered["features"], (1042, 77), strict=True):
        feature["id"] = number
    Path("zones.geojson").write_text(json.dumps(numbered))
    rows, _ = tabulate("zones.geojson")
    assert [list(row.values())[:4] for row in rows] == [["1042", "'=1+1", "7.5", "3"], ["77", 'a,"b"\nc', "", "3"]]
    assert list(rows[0])[:5] == ["id", "name", "zone_Hectares", "fid", "hectares"]

    succeed(REPORT, "-in", breaks, "-zones", "zones.geojson", "-table", "table.gpkg")
    first, second = features_of("table.gpkg")
    assert (first["name"], first["zone_Hectares"], second["first"]) == ("=1+1", 7.5, None)
    assert first["first"] == confirmed(month("2018-06")).replace("-", "/")
    assert first["hectares"] == pytest.approx(9 * PIXEL_HECTARES, rel=1e-4)
    assert first["shape"].GetGeometryName() == "MULTIPOLYGON"


def test_the_guide_leads_from_a_list_of_farms_to_their_verdicts(cloudy):
    guide = (SOURCE / "docs/plots.md").read_text()
    Path("farms.csv").write_text(re.search(r"```csv\n(.*?)```", guide, re.DOTALL)[1])
    Path("ndmi.tif").symlink_to(cloudy)
    commands = "".join(re.findall(r"```sh\n(.*?)```", guide, re.DOTALL))
    succeed("sh", "-ec", commands, env={"PATH": f"{BUILD}/bin:/usr/bin:/bin"})
    rows = rows_of("verdicts.csv")
    assert column(rows, "hectares") == ["2.5", "4", "1.2"]
    assert column(rows, "verdict") == ["changed", "unchanged", "unchanged"]
    assert Path("report.html").read_text().count("<article") == column(rows, "verdict").count("changed")
