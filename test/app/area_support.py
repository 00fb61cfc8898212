"""Results with clearings where a test wants them, and zones to lay over them."""

import csv
import datetime as dt
import json
from pathlib import Path

import numpy as np
from osgeo import ogr, osr
from support import BUILD, MONITOR, NODATA, TRANSFORM, succeed, write

PATCHES = BUILD / "bin/otbcli_BFASTPatches"
REPORT = BUILD / "bin/otbcli_BFASTReport"
MONTHS = [dt.date(year, month, 10).isoformat() for year in range(2015, 2023) for month in range(1, 13)]
FROM_2018 = ["-start", "2018-01-01"]
UNSEEN = -1
# The grid lies on the middle of its UTM zone, whose scale is 0.9996 there.
PIXEL_HECTARES = 0.09 / 0.9996**2


def month(text):
    return MONTHS.index(f"{text}-10")


def confirmed(index):
    """The preset alerts confirms a clearing with its second view."""
    return MONTHS[index + 1]


def stack_of(cleared, name="stack.tif", **options):
    """`cleared` has the month from which each pixel is bare, 0 for forest, or UNSEEN."""
    months = np.arange(len(MONTHS))[:, None, None]
    values = 8000 + np.random.default_rng(2).integers(-60, 60, (len(MONTHS), *cleared.shape))
    values -= 5500 * ((cleared > 0) & (months >= cleared))
    return write(name, np.where(cleared == UNSEEN, NODATA, values).astype("int16"), MONTHS, **options)


def result_of(cleared, *keys, **options):
    succeed(MONITOR, "-in", stack_of(cleared, **options), *FROM_2018, "-preset", "alerts", *keys, "-out", "breaks.tif")
    return "breaks.tif"


def farmland():
    """Two clearings of 6 x 4 pixels that touch, of 2018 and 2021, a lone pixel, and three columns without data."""
    cleared = np.zeros((24, 30), int)
    cleared[4:10, 4:8], cleared[4:10, 8:12] = month("2018-06"), month("2021-03")
    cleared[18, 20], cleared[:, 27:] = month("2021-09"), UNSEEN
    return cleared


def reference(code):
    system = osr.SpatialReference()
    system.ImportFromEPSG(code)
    system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return system


def in_metres(column, row):
    return [TRANSFORM[0] + 30 * column, TRANSFORM[3] - 30 * row]


def in_degrees(column, row):
    way = osr.CoordinateTransformation(reference(32718), reference(4326))
    return list(way.TransformPoint(*in_metres(column, row))[:2])


def polygon(*rings, place=in_degrees):
    """The rings are of corners in pixels."""
    return {"type": "Polygon", "coordinates": [[place(*corner) for corner in (*ring, ring[0])] for ring in rings]}


def corners(left, top, right, bottom):
    return [(left, top), (left, bottom), (right, bottom), (right, top)]


def box(*sides):
    return polygon(corners(*sides))


def point(column, row):
    return {"type": "Point", "coordinates": in_degrees(column, row)}


def write_zones(shapes, fields=None, name="zones.geojson", **members):
    fields = fields or [{"name": f"plot {number}"} for number in range(1, len(shapes) + 1)]
    listed = [
        {"type": "Feature", "properties": own, "geometry": shape} for shape, own in zip(shapes, fields, strict=True)
    ]
    Path(name).write_text(json.dumps({"type": "FeatureCollection", **members, "features": listed}))
    return name


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def tabulate(zones, *keys, result="breaks.tif"):
    """The table's rows, and the log."""
    log = succeed(REPORT, "-in", result, *(["-zones", zones] if zones else []), *keys, "-table", "table.csv")
    return rows_of("table.csv"), log


def column(rows, name):
    return [row[name] for row in rows]


def pixels(rows, name):
    """A column of hectares, in pixels."""
    return [float(row[name]) / PIXEL_HECTARES for row in rows]


def features_of(path):
    file = ogr.Open(str(path))
    return [
        {**feature.items(), "shape": feature.GetGeometryRef().Clone() if feature.GetGeometryRef() else None}
        for feature in file.GetLayer(0)
    ]
