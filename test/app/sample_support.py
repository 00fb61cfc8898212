"""Maps of classes, and samples of them."""

import numpy as np
from area_support import reference, rows_of
from osgeo import osr
from support import BUILD, TRANSFORM, succeed, write

SAMPLE = BUILD / "bin/otbcli_BFASTSample"
ESTIMATE = BUILD / "bin/otbcli_BFASTEstimate"
BLANK = 255


def classes():
    """Class 1 is a square of 400 pixels, class 2 has 12 in a corner, and ten columns have no data."""
    values = np.zeros((100, 130), int)
    values[40:60, 30:50], values[:3, :4], values[:, 120:] = 1, 2, BLANK
    return values


def write_map(values=None, name="map.tif", kind="uint8", nodata=BLANK, **options):
    values = classes() if values is None else values
    return write(name, values[None].astype(kind), names=None, nodata=nodata, **options)


def draw(source, *keys, **options):
    """The rows of sample.csv, and the log."""
    log = succeed(SAMPLE, "-in", source, *keys, "-out", "sample.csv", **options)
    return rows_of("sample.csv"), log


def places_of(points):
    """The rows and the columns of the usual grid, with their fractions."""
    way = osr.CoordinateTransformation(reference(4326), reference(32718))
    xs, ys, _ = np.array(way.TransformPoints([(float(p["longitude"]), float(p["latitude"])) for p in points])).T
    return (TRANSFORM[3] - ys) / 30, (xs - TRANSFORM[0]) / 30


def values_at(array, points):
    rows, columns = places_of(points)
    return array[rows.astype(int), columns.astype(int)].tolist()


def estimate(source, *keys):
    """The figures by class, and the log."""
    log = succeed(ESTIMATE, "-in", source, *keys, "-out", "areas.csv")
    return {row.pop("class"): {k: float(v or "nan") for k, v in row.items()} for row in rows_of("areas.csv")}, log
