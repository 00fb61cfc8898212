"""Reads an earlier result, of this package or of the command, and writes one for the command."""

from __future__ import annotations

import numbers
import os
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _native
from ._optional import is_instance, is_lazy, require
from ._result import BAND_ORDER, GUARD, unpack_guard


class StoredResult:
    """This has a result's bands by name, and the items that it records, whatever form it came in."""

    def __init__(self, result: Any, name: str) -> None:
        self.name = name
        self._path = None
        if isinstance(result, str | os.PathLike):
            self._path = result
            with require("rioxarray", "Reading a file").open_rasterio(result) as raster:
                result = raster
        if is_instance(result, "xarray", "Dataset") and list(result.data_vars) == ["band_data"]:
            result = result["band_data"]
        attrs = getattr(result, "attrs", {})
        # rioxarray turns items that look like numbers into numbers.
        self.items = {
            item: _native.format_number(float(value)) if isinstance(value, numbers.Real) else str(value)
            for item, value in attrs.items()
            if str(item).startswith("BFAST_")
        }
        self._result = result
        self._places = self._find_bands()
        self.guard = getattr(result, GUARD, None) if not is_instance(result, "pandas", "DataFrame") else None
        if is_instance(self.guard, "xarray", "DataArray"):
            self.guard = self.guard.data

    def _find_bands(self) -> dict[str, Any]:
        result = self._result
        if is_instance(result, "xarray", "DataArray"):
            if "band" not in result.dims:
                return {str(result.name): ...}
            names = np.atleast_1d(result.attrs.get("long_name", ()))
            return {
                names[n - 1]: place for place, n in enumerate(result["band"].values) if n in range(1, len(names) + 1)
            }
        if is_instance(result, "xarray", "Dataset"):
            is_numbered = "band_1" in result
            return {str(band.attrs.get("long_name") if is_numbered else key): key for key, band in result.items()}
        if isinstance(result, Mapping) or is_instance(result, "pandas", "DataFrame"):
            return {key: key for key in result}
        raise ValueError(f"{self.name} must be a result, or the name of a result's file, not {type(result).__name__}.")

    @property
    def shape(self) -> tuple[int, ...] | None:
        return next((tuple(self._band(band).shape) for band in ("status", "break") if band in self._places), None)

    def _band(self, band: str) -> Any:
        result, place = self._result, self._places[band]
        if is_instance(result, "xarray", "DataArray"):
            return result if place is ... else result.isel(band=place, drop=True)
        if is_instance(result, "xarray", "Dataset"):
            from ._xarray import with_crs_as_coordinate

            return with_crs_as_coordinate(result[[place, *(key for key in result if result[key].ndim == 0)]])[place]
        return result[place]

    def read(self, bands: list[str], *, lazily: bool = False) -> list[Any]:
        """Returns the bands with their labels. With `lazily`, a file is read in chunks."""
        remedy = "Give the result as it was made, with all its bands."
        for band in bands:
            if band not in self._places:
                raise ValueError(f"{self.name} lacks the band {band}. {remedy}")
        if self._path is not None and lazily:
            self._result = self._result.chunk({"band": -1, "y": "auto", "x": "auto"})
        elif len(bands) > 1 and is_instance(self._result, "xarray", "DataArray") and not is_lazy(self._result.data):
            # A file's bands lie between each other, so all are read at once.
            self._result = self._result.compute()
        layers = [self._band(band) for band in bands]
        for layer in layers:
            fill = getattr(layer, "attrs", {}).get("_FillValue", np.nan)
            if layer.dtype.kind != "f" or layer.dtype.itemsize < 4 or not np.isnan(fill):
                raise ValueError(f"{self.name} has been converted to another type or no-data value. {remedy}")
        return layers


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
    names = [name for name in str(result.attrs.get(BAND_ORDER, "")).split(",") if name in result] or list(result)
    # Bands and guard are computed together, as each band by itself would run the whole graph again.
    bands = with_crs_as_coordinate(result)[names].compute()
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
