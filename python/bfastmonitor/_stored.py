"""Reads an earlier result, of this package or of the command."""

from __future__ import annotations

import numbers
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _native
from ._optional import is_instance, require
from ._result import GUARD, Result


class StoredResult:
    """This has a result's bands by name, and the items that it records, whatever form it came in."""

    def __init__(self, result: Any, name: str) -> None:
        self.name = name
        self._is_file = isinstance(result, str | os.PathLike)
        if self._is_file:
            with require("rioxarray", "Reading a file").open_rasterio(result) as raster:
                result = raster
        self.guard = result.guard if isinstance(result, Result) else None
        if is_instance(result, "xarray", "Dataset", "DataArray"):
            from ._xarray import name_bands

            result = name_bands(result)
            self.guard = result[GUARD].data if GUARD in result.coords else None
        elif not (isinstance(result, Mapping) or is_instance(result, "pandas", "DataFrame")):
            raise ValueError(f"{name} must be a result, or the name of a result's file, not {type(result).__name__}.")
        self._result = result
        # rioxarray turns items that look like numbers into numbers.
        self.items = {
            item: _native.format_number(float(value)) if isinstance(value, numbers.Real) else str(value)
            for item, value in getattr(result, "attrs", {}).items()
            if str(item).startswith("BFAST_")
        }
        self._is_raster = is_instance(result, "xarray", "DataArray")
        self._names = list(result["band"].values if self._is_raster else result)

    @property
    def shape(self) -> tuple[int, ...] | None:
        if self._is_raster:
            return self._result.isel(band=0).shape
        return np.shape(self._result["status"]) if "status" in self._names else None

    def read(self, names: list[str], *, lazily: bool) -> Any:
        """Returns a mapping of those bands, with their labels. With `lazily`, a file is read in chunks."""
        remedy = "Give the result as it was made, with all its bands."
        if missing := [band for band in names if band not in self._names]:
            raise ValueError(f"{self.name} lacks the band {missing[0]}. {remedy}")
        if self._is_raster:
            raster = self._result.sel(band=names)
            if self._is_file and lazily:
                raster = raster.chunk({"band": -1, "y": "auto", "x": "auto"})
            # A GeoTIFF interleaves its bands by pixel, so reading them one by one would decode it again for each.
            bands = (raster if raster.chunks else raster.compute()).to_dataset("band")
        elif is_instance(self._result, "xarray", "Dataset"):
            bands = self._result[names]
        else:
            bands = {band: self._result[band] for band in names}
        for band in [self._result] if self._is_raster else bands.values():
            fill = getattr(band, "attrs", {}).get("_FillValue", np.nan)
            if getattr(band, "dtype", np.dtype(object)).str[1:] not in ("f4", "f8") or not np.isnan(fill):
                raise ValueError(f"{self.name} has been converted to another type or no-data value. {remedy}")
        return bands
