"""BFASTSample on maps of 100 million pixels, beside the time that it takes to read them."""

import argparse
import statistics
import tempfile
from pathlib import Path

import numpy as np
from files import Bench, Word, measure
from osgeo import gdal, gdal_array

TILE = 1000
REPEATS = (10, 10)
LAYOUTS = {"uncompressed": [], "DEFLATE tiles": ["COMPRESS=DEFLATE", "TILED=YES"]}


def make_years(bench: Bench) -> Path:
    """Runs the usual chain on a simulated scene, a quarter of which changes in small patches."""
    measure(bench.monitor(bench.simulate("cloudy", TILE, TILE), "-start 2016-01-01 -preset watch -minmag 1000"))
    years = bench.folder / "years.tif"
    measure([bench.programs / "otbcli_BFASTPatches", "-in", bench.folder / "out.tif", "-classes", years])
    return years


def show_row(bench: Bench, name: str, path: Path) -> None:
    """The programs take turns, and each time is the median of its turns."""
    sample: list[Word] = [bench.programs / "otbcli_BFASTSample", "-in", path, "-count", 1000, "-buffer", 1]
    turns = [
        (
            *measure([*sample, "-out", bench.folder / "sample.gpkg"]),
            bench.start_up() + bench.decode(path),
            measure(["gdalinfo", "-checksum", path])[0],
        )
        for _ in range(bench.repeats)
    ]
    ours, peak, floor, checksum = map(statistics.median, zip(*turns, strict=True))
    print(
        f"| {name} | {ours:.2f} | {peak:.0f} | {floor:.2f} | {ours / floor:.1f} | {ours / checksum:.1f} |", flush=True
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--repeats", type=int, default=7, help="the median of so many runs counts")
    args = parser.parse_args()
    gdal.UseExceptions()
    with tempfile.TemporaryDirectory() as place:
        bench = Bench(args.build.resolve(), Path(place), args.repeats)
        years = gdal.Open(str(make_years(bench)))
        noise = np.random.default_rng(1).integers(0, 8, (TILE, TILE), np.uint8)
        print("| Map | Time, s | Peak, MB | Floor, s | x floor | x checksum |\n" + "|---" * 6 + "|")
        for name, tile in (("Years of change", years.ReadAsArray()), ("Eight classes at random", noise)):
            image = gdal_array.OpenArray(np.tile(tile, REPEATS), prototype_ds=years)
            for layout, options in LAYOUTS.items():
                path = bench.folder / "map.tif"
                gdal.Translate(str(path), image, creationOptions=options)
                show_row(bench, f"{name}, {layout}", path)


if __name__ == "__main__":
    main()
