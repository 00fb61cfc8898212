"""Writes a result for the command."""

from __future__ import annotations

import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from . import _native
from ._optional import is_instance, require
from ._result import AT_CORNERS, BAND_ORDER, unpack_guard
from ._stored import StoredResult


def to_geotiff(result: Any, path: str | os.PathLike[str], **options: Any) -> None:
    """Writes a result as the command does, so that the command can resume it, and make patches and reports of it.

    The file takes the place of an earlier one only when it is whole. This needs rioxarray.

    Parameters
    ----------
    result : xarray.Dataset
        A result with the two dimensions of a map. It is written north up.
    path : str or path
        A local file.
    **options
        GDAL's creation options, such as ``compress="deflate"``.

    Examples
    --------
    >>> bm.to_geotiff(bm.monitor(ndvi, start=2016, preset="watch", layers="state"), "alerts.tif")
    """
    if not is_instance(result, "xarray", "Dataset"):
        raise ValueError("to_geotiff takes the result of a DataArray, as only that has a place.")
    require("rioxarray", "to_geotiff")
    from ._grid import is_reversed, role_of
    from ._xarray import with_crs_as_coordinate

    _native.require_result(StoredResult(result, "The result").items, "The Dataset")
    if AT_CORNERS in result.attrs:
        raise ValueError(
            "The result's coordinates are the corners of its pixels, so the file would lie half a pixel off. "
            'Give stackstac xy_coords="center".'
        )
    names = [name for name in str(result.attrs.get(BAND_ORDER, "")).split(",") if name in result] or list(result)
    # Bands and guard are computed together, as each band by itself would run the whole graph again.
    bands = with_crs_as_coordinate(result)[names].compute()
    bands = bands.squeeze(
        [dim for dim, size in bands.sizes.items() if size == 1 and not role_of(bands, dim)], drop=True
    )
    dims = {role_of(bands, dim): dim for dim in bands.dims}
    if len(bands.dims) != 2 or set(dims) != {"x", "y"}:
        raise ValueError(f"to_geotiff needs the two dimensions of a map, such as y and x, not {tuple(bands.dims)}.")
    bands = bands.isel({dim: slice(None, None, -1) for dim in bands.dims if is_reversed(bands, dim)})
    raster = bands.to_dataarray("band").transpose("band", dims["y"], dims["x"])
    stored = StoredResult(bands, "The result")
    raster.attrs = stored.items | unpack_guard(stored.guard) | {"long_name": names, "_FillValue": np.nan}
    if (crs := bands.rio.crs) is not None:
        raster.rio.write_crs(crs, inplace=True)

    target = Path(path).resolve()
    with tempfile.TemporaryDirectory(prefix=".bfast-python-", dir=target.parent) as folder:
        staged = Path(folder, target.name)
        raster.rio.set_spatial_dims(dims["x"], dims["y"]).rio.to_raster(staged, driver="GTiff", **options)
        with staged.open("rb") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, staged)
        staged.replace(target)
