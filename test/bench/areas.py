"""BFASTReport beside exactextract, and BFASTPatches beside GDAL's tools, with their memory and their growth."""

import argparse
import csv
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from exactextract import exact_extract
from exactextract.raster import GDALRasterSource
from files import Bench, Word, measure
from osgeo import gdal, gdal_array, ogr

TILE = 1000
PIXEL_HECTARES = 0.09
# This dates the patches of at least half a hectare, from polygons of the pixels of each day.
DATE_PATCHES = """
  SELECT p.geom, ST_Area(p.geom) / 10000 AS hectares,
    date((min(day) / 1000) || '-01-01', (min(day) % 1000 - 1) || ' days') AS first,
    date((max(day) / 1000) || '-01-01', (max(day) % 1000 - 1) || ' days') AS last
  FROM patches p
  CROSS JOIN rtree_days_geom box ON box.minx < ST_MaxX(p.geom) AND box.maxx > ST_MinX(p.geom)
    AND box.miny < ST_MaxY(p.geom) AND box.maxy > ST_MinY(p.geom)
  CROSS JOIN days d ON d.fid = box.id AND ST_Contains(p.geom, ST_PointOnSurface(d.geom))
  WHERE ST_Area(p.geom) >= 5000 GROUP BY p.fid"""


def repeat_result(tile: Path, across: int, down: int, path: Path) -> Path:
    """Lays copies of a result side by side, stored as the applications store theirs."""
    source = gdal.Open(str(tile))
    gdal.Translate(str(path), source, srcWin=(0, 0, across * TILE, down * TILE), creationOptions=["SPARSE_OK=YES"])
    result = gdal.Open(str(path), gdal.GA_Update)
    strip = np.tile(source.ReadAsArray(), (1, 1, across))
    for row in range(down):
        result.WriteArray(strip, 0, row * TILE)
    return path


def draw_plots(result: Path, count: int, path: Path) -> Path:
    """Plots of 12 corners and some 3 to 300 hectares, in no order, in the result's CRS."""
    random = np.random.default_rng(1)
    image = gdal.Open(str(result))
    west, size, _, north, _, _ = image.GetGeoTransform()
    file = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = file.CreateLayer("plots", image.GetSpatialRef(), ogr.wkbPolygon)
    for name in ("number", "row"):
        layer.CreateField(ogr.FieldDefn(name, ogr.OFTInteger))
    layer.StartTransaction()
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    for number in range(count):
        column, row = (random.uniform(50, side - 50) for side in (image.RasterXSize, image.RasterYSize))
        radii = 10 ** random.uniform(0.5, 1.5) * random.uniform(0.7, 1.3, len(angles))
        xs, ys = west + size * (column + radii * np.cos(angles)), north - size * (row + radii * np.sin(angles))
        corners = [f"{x} {y}" for x, y in zip(xs, ys, strict=True)]
        plot = ogr.Feature(layer.GetLayerDefn())
        plot.SetGeometry(ogr.CreateGeometryFromWkt(f"POLYGON(({','.join([*corners, corners[0]])}))"))
        plot["number"], plot["row"] = number, int(row)
        layer.CreateFeature(plot)
    layer.CommitTransaction()
    return path


def best(bench: Bench, name: str, *keys: Word) -> tuple[float, float]:
    return min(measure([bench.programs / f"otbcli_BFAST{name}", *keys]) for _ in range(bench.repeats))


def extract_stripe(result: Path, plots: Path, strategy: str, first: int, count: int) -> dict[int, float]:
    """It gets the least that answers the question, one band, for the plots that lie in a stripe of the result."""
    image, file = gdal.Open(str(result)), ogr.Open(str(plots))
    layer = file.GetLayer(0)
    layer.SetAttributeFilter(f"row >= {first} AND row < {first + count}")
    rows = exact_extract(
        GDALRasterSource(image, 1), layer, ["count", "min", "max"], include_cols=["number"], strategy=strategy
    )
    return {row["properties"]["number"]: row["properties"]["count"] * PIXEL_HECTARES for row in rows}


def time_exactextract(result: Path, plots: Path, strategy: str) -> tuple[float, list[float]]:
    """It has no threads, so each core gets a process. The start of Python does not count."""
    cores = len(os.sched_getaffinity(0))
    rows = -(-gdal.Open(str(result)).RasterYSize // cores)
    start = time.perf_counter()
    with ProcessPoolExecutor(cores) as pool:
        stripes = [pool.submit(extract_stripe, result, plots, strategy, core * rows, rows) for core in range(cores)]
        hectares = sorted(item for stripe in stripes for item in stripe.result().items())
    return time.perf_counter() - start, [area for _, area in hectares]


def compare_tables(bench: Bench, result: Path, plots: Path) -> None:
    table = bench.folder / "table.csv"
    ours, _ = best(bench, "Report", "-in", result, "-zones", plots, "-table", table)
    with table.open(encoding="utf-8-sig") as file:
        changed = [float(row["changed_ha"]) for row in csv.DictReader(file)]
    for strategy in ("feature-sequential", "raster-sequential"):
        theirs, expected = min(time_exactextract(result, plots, strategy) for _ in range(bench.repeats))
        # Its hectares are those of the map, which here differ from the ground's by up to a thousandth.
        np.testing.assert_allclose(changed, expected, rtol=2e-3, atol=1e-4)
        print(f"| Table | exactextract, {strategy} | {ours:.2f} | {theirs:.2f} | {theirs / ours:.1f} |", flush=True)


def time_polygonize(result: Path, folder: Path) -> float:
    """These are the steps of gdal_polygonize.py and ogr2ogr, but in one transaction, which is many times quicker."""
    start = time.perf_counter()
    image = gdal.Open(str(result))
    broken = gdal_array.OpenArray((image.GetRasterBand(3).ReadAsArray() == 1).astype(np.uint8))
    broken.SetGeoTransform(image.GetGeoTransform())
    mask = broken.GetRasterBand(1)
    file = gdal.GetDriverByName("GPKG").Create("/vsimem/parts.gpkg", 0, 0, 0, gdal.GDT_Unknown)
    for name, band in (("patches", mask), ("days", image.GetRasterBand(4))):
        layer = file.CreateLayer(name, image.GetSpatialRef(), ogr.wkbPolygon)
        layer.CreateField(ogr.FieldDefn("day" if name == "days" else "broken", ogr.OFTInteger))
        layer.StartTransaction()
        gdal.Polygonize(band, mask, layer, 0)
        layer.CommitTransaction()
    del layer, file
    gdal.VectorTranslate(str(folder / "theirs.gpkg"), "/vsimem/parts.gpkg", SQLStatement=DATE_PATCHES)
    gdal.Unlink("/vsimem/parts.gpkg")
    return time.perf_counter() - start


def compare_patches(bench: Bench, result: Path) -> None:
    ours, _ = best(bench, "Patches", "-in", result, "-minarea", 0.5, "-out", bench.folder / "ours.gpkg")
    theirs = min(time_polygonize(result, bench.folder) for _ in range(bench.repeats))
    print(f"| Patches | GDAL's polygons and SQL | {ours:.2f} | {theirs:.2f} | {theirs / ours:.1f} |", flush=True)


def show_growth(bench: Bench, results: dict[int, Path], plots: dict[int, Path]) -> None:
    print("\n| Job | Million pixels | Plots | Time, s | Peak, MB |\n" + "|---" * 5 + "|")
    for pixels, result in results.items():
        count = 100 * pixels
        zones: list[Word] = ["-zones", plots[count], "-table", bench.folder / "table.csv"]
        patches: list[Word] = ["-minarea", 0.5, "-out", bench.folder / "p.gpkg", "-classes", bench.folder / "y.tif"]
        for job, name, keys in (
            ("Table", "Report", zones),
            ("Table and page, without a stack", "Report", [*zones, "-out", bench.folder / "page.html"]),
            ("Patches and classes", "Patches", patches),
        ):
            seconds, peak = best(bench, name, "-in", result, *keys)
            print(
                f"| {job} | {pixels} | {count if name == 'Report' else ''} | {seconds:.2f} | {peak:.0f} |", flush=True
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--repeats", type=int, default=3, help="the best of so many runs counts")
    args = parser.parse_args()
    gdal.UseExceptions()
    with tempfile.TemporaryDirectory() as place:
        folder = Path(place)
        bench = Bench(args.build.resolve(), folder, args.repeats)
        stack = bench.simulate("cloudy", TILE, TILE)
        measure(bench.monitor(stack, "-start 2016-01-01 -preset watch -minmag 1000 -layers break_date"))
        stack.unlink()
        results = {10 * n: repeat_result(folder / "out.tif", 10, n, folder / f"{n}.tif") for n in (1, 10)}
        plots = {100 * n: draw_plots(result, 100 * n, folder / f"{n}.gpkg") for n, result in results.items()}
        print("| Job | Peer | Ours, s | Peer, s | Times as fast |\n" + "|---" * 5 + "|")
        compare_tables(bench, results[100], plots[10000])
        compare_patches(bench, results[10])
        show_growth(bench, results, plots)


if __name__ == "__main__":
    main()
