"""What a user would write with rasterio and NumPy in place of BFASTStack, with a thread a core.

usage: plain_stack.py FOLDER INDEX GRID OUT
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.enums import Resampling
from rasterio.warp import reproject

NODATA = -32768
LANDSAT = {"ndvi": ("SR_B5", "SR_B4"), "ndmi": ("SR_B5", "SR_B6")}
SENTINEL = {"ndvi": ("B08_10m", "B04_10m"), "ndmi": ("B8A_20m", "B11_20m")}


def files_of(scene: Path, index: str) -> list[Path]:
    """The two bands, and then the masks."""
    parts = (*SENTINEL[index], "SCL_20m") if scene.suffix == ".SAFE" else (*LANDSAT[index], "QA_PIXEL", "QA_RADSAT")
    return [next(scene.rglob(f"*_{part}.*")) for part in parts]


def index_of(scene: Path, index: str, grid: rasterio.DatasetReader) -> NDArray[np.int16]:
    images = [rasterio.open(file) for file in files_of(scene, index)]
    first, second, quality, *others = (image.read(1) for image in images)
    if scene.suffix == ".SAFE":
        scale, offset, repeats = 1e-4, -0.1, len(first) // len(quality)
        clear = ((quality >= 4) & (quality <= 6)).repeat(repeats, 0).repeat(repeats, 1)
    else:
        scale, offset = 2.75e-5, -0.2
        clear = (quality & 63 == 0) & (others[0] == 0)
    first, second = (band * np.float32(scale) + np.float32(offset) for band in (first, second))
    clear &= (first >= 0) & (first <= 1) & (second >= 0) & (second <= 1) & (first + second > 0)
    with np.errstate(all="ignore"):
        values = np.where(clear, np.rint((first - second) / (first + second) * 10000), NODATA).astype(np.int16)

    result, own = np.full(grid.shape, NODATA, np.int16), images[0]
    if own.crs == grid.crs and own.res == grid.res:
        row, column = grid.index(*own.xy(0, 0))
        result[row : row + own.height, column : column + own.width] = values
        return result
    method = Resampling.average if own.res < grid.res else Resampling.nearest
    places = {"src_transform": own.transform, "src_crs": own.crs, "dst_transform": grid.transform, "dst_crs": grid.crs}
    reproject(values, result, src_nodata=NODATA, dst_nodata=NODATA, resampling=method, **places)
    return result


def main() -> None:
    folder, index, like, out = sys.argv[1:]
    scenes, cores = sorted(Path(folder).iterdir()), len(os.sched_getaffinity(0))
    profile = rasterio.open(like).profile | {"zstd_level": 1, "num_threads": cores}
    with rasterio.open(out, "w", **profile) as stack, ThreadPoolExecutor(cores) as pool:
        for band, values in enumerate(pool.map(lambda scene: index_of(scene, index, rasterio.open(like)), scenes)):
            stack.write(values, band + 1)


if __name__ == "__main__":
    main()
