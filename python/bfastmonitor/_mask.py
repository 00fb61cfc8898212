"""The key mask, which says of each pixel or of each value whether it counts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._optional import Array, is_lazy
from ._stack import Stack


def read_mask(mask: Any, classes: str, stack: Stack) -> Array:
    """Returns flags that are set for what counts: the classes if any are listed, and else all but 0."""
    ranges = _native.parse_mask_values(classes)
    layer = stack.align(mask, "mask")
    if layer.dtype.kind not in "biuf":
        raise ValueError(f"mask must hold booleans or numbers, not {layer.dtype}.")
    attrs = getattr(mask, "attrs", {})
    missing = [float(attrs[name]) for name in ("_FillValue", "nodata") if attrs.get(name) is not None]
    if is_lazy(layer):
        return layer.map_blocks(_flag, ranges=ranges, missing=missing, meta=np.empty((0,) * layer.ndim, bool))
    return _flag(layer, ranges, missing)


def _flag(layer: NDArray[Any], ranges: Sequence[tuple[float, float]], missing: Sequence[float]) -> NDArray[np.bool_]:
    if layer.dtype == bool and not ranges:
        return np.ma.filled(layer, False)
    values = np.ma.getdata(layer)
    flags = np.zeros_like(values, bool) if ranges else (values != 0) & (values == values)
    for least, greatest in ranges:
        flags |= (values >= least) & (values <= greatest)
    # A class that is listed counts even where it is the no-data value, as 0 often is.
    for value in () if ranges else missing:
        flags &= values != value
    return np.asarray(flags & ~np.ma.getmask(layer))
