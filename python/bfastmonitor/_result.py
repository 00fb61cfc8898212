"""The result of a run on plain arrays, and what results of every kind record."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ._optional import Array, load

# This attribute lists the bands in the command's order, which a Zarr store does not keep.
BAND_ORDER = "bands"
# A result has this attribute if its coordinates are not the centres of its pixels, as rioxarray takes them to be.
AT_CORNERS = "coordinates_at_corners"
# A lazy result has its attributes before the guard has run, so what that finds is kept as an array of this name.
GUARD = "guard"


class Result(dict[str, Any]):
    """The bands of a result by name, as arrays in the shape of the input's pixels.

    Attributes
    ----------
    attrs : dict
        The settings, as the command records them. `update` reads them, so keep them with the bands.
    guard : array or None
        What the guard of the process watch has found, as one string.
    """

    def __init__(self, bands: Mapping[str, Array], attrs: Mapping[str, Any], guard: Array | None = None) -> None:
        super().__init__(bands)
        self.attrs = dict(attrs)
        self.guard = guard

    def compute(self) -> Result:
        """Returns the result with NumPy's arrays in place of Dask's."""
        bands, guard = load((dict(self), self.guard))
        return Result(bands, self.attrs, guard)


def is_of_guard(item: str) -> bool:
    return item.startswith("BFAST_GUARD")


def pack_guard(items: Mapping[str, str], dtype: DTypeLike = object) -> Array:
    return np.array(json.dumps({item: text for item, text in items.items() if is_of_guard(item)}), dtype)


def unpack_guard(guard: Array | None) -> dict[str, str]:
    return {} if guard is None else json.loads(str(load(guard)))
