"""Lays a mask or a result on the grid of a cube, where the two differ only in the names and the order of their axes."""

from __future__ import annotations

import importlib.util
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from ._dates import date_texts, is_date

_NAMES_OF_AXES = {"x": ("x", "lon", "long", "longitude", "easting"), "y": ("y", "lat", "latitude", "northing")}


def role_of(cube: xr.DataArray | xr.Dataset, dim: Hashable) -> str | None:
    """Returns x or y for an axis of the map."""
    declared = str(cube[dim].attrs.get("axis", "")).lower()
    return next((role for role, names in _NAMES_OF_AXES.items() if declared == role or str(dim).lower() in names), None)


def is_reversed(cube: xr.DataArray | xr.Dataset, dim: Hashable) -> bool:
    """Whether the axis runs against that of a raster that is north up."""
    role = role_of(cube, dim)
    if role is None or dim not in cube.coords or cube[dim].dtype.kind not in "iuf":
        return False
    first, last = cube[dim].values[[0, -1]]
    return bool(first < last if role == "y" else first > last)


def lies_at_corners(cube: xr.DataArray) -> bool:
    """By default, stackstac's coordinates are whole numbers of pixels from the corner that its attribute gives."""
    transform: Any = cube.attrs.get("transform")
    if not hasattr(transform, "xoff") or "x" not in cube.coords:
        return False
    columns = (cube["x"].values - transform.xoff) / transform.a
    return bool(np.abs(columns - np.round(columns)).max() < 0.01)


def holds_dates(labels: xr.DataArray) -> bool:
    is_at_hand = labels.size > 0 and labels.chunks is None
    return labels.dtype.kind == "M" or (labels.dtype == object and is_at_hand and is_date(labels.values.flat[0]))


def grid_mapping_of(cube: xr.DataArray) -> Hashable | None:
    """Names the coordinate that holds the CRS."""
    names = (cube.encoding.get("grid_mapping"), cube.attrs.get("grid_mapping"), "spatial_ref", "crs")
    return next((name for name in names if isinstance(name, str) and name in cube.coords), None)


def lay_on(layer: xr.Dataset, cube: xr.DataArray, time: Hashable, name: str) -> xr.Dataset:
    """Returns the layer's arrays with the cube's dimensions in their order, and with time, if they have it, last."""
    fault = f"{name} is on another grid than the input: "
    _require_same_crs(next(iter(layer.values())), cube, fault)
    by_role = {role_of(cube, dim): dim for dim in cube.dims if dim not in layer.dims and role_of(cube, dim)}
    names = {dim: by_role.get(role_of(layer, dim), dim) for dim in layer.dims if dim not in cube.dims}
    layer = layer.reset_coords(drop=True).rename({old: new for old, new in names.items() if old != new})
    for dim in [dim for dim in layer.dims if dim not in cube.dims]:
        # A raster's bands are the dates, if there are as many.
        if (
            time not in layer.dims
            and layer.sizes[dim] == cube.sizes[time]
            and (dim == "band" or holds_dates(layer[dim]))
        ):
            layer = (layer if holds_dates(layer[dim]) else layer.drop_vars([dim], errors="ignore")).rename({dim: time})
        elif layer.sizes[dim] == 1:
            layer = layer.squeeze(dim, drop=True)
    order = [dim for dim in cube.dims if dim != time] + [time] * (time in layer.dims)
    layer = layer.expand_dims([dim for dim in order if dim not in layer.dims and cube.sizes[dim] == 1])
    if set(layer.dims) != set(order):
        raise ValueError(fault + f"it has the dimensions {tuple(layer.dims)}, not {tuple(order)}.")
    for dim in order:
        if layer.sizes[dim] != cube.sizes[dim]:
            raise ValueError(fault + f"it has {layer.sizes[dim]} entries along {dim}, not {cube.sizes[dim]}.")
        if dim in layer.coords and dim in cube.coords:
            layer = layer.isel({dim: _match(cube[dim], layer[dim], fault)})
    return layer.transpose(*order)


def _match(wanted: xr.DataArray, labels: xr.DataArray, fault: str) -> Any:
    """Returns the index that brings the labels into the wanted order."""
    ours, theirs = (np.array(date_texts(axis)) if holds_dates(axis) else axis.values for axis in (wanted, labels))
    for index in (slice(None), slice(None, None, -1)):
        if _are_alike(ours, theirs[index]):
            return index
    places = {label: place for place, label in enumerate(theirs)}
    if len(places) == len(ours) and set(ours) == set(places):
        return [places[label] for label in ours]
    spans = [f"{axis[0]} to {axis[-1]}" for axis in (theirs, ours)]
    raise ValueError(
        f"{fault}its {wanted.name} has other values. They run from {spans[0]}, and the input's from {spans[1]}."
    )


def _are_alike(ours: Any, theirs: Any) -> bool:
    """A raster's coordinates are computed from its corner, and a cube may store its own in single precision."""
    if ours.dtype.kind not in "iuf" or theirs.dtype.kind not in "iuf":
        return list(ours) == list(theirs)
    rounding = max(float(np.spacing(np.abs(axis).max())) for axis in (ours, theirs))
    step = np.abs(np.diff(ours.astype(float))).min() if len(ours) > 1 else 0
    return bool(np.abs(ours.astype(float) - theirs).max() <= max(step / 100, 4 * rounding))


def _require_same_crs(layer: xr.DataArray, cube: xr.DataArray, fault: str) -> None:
    def wkt_of(array: xr.DataArray) -> str:
        attrs = {} if (name := grid_mapping_of(array)) is None else array[name].attrs
        return str(attrs.get("crs_wkt", attrs.get("spatial_ref", "")))

    texts = wkt_of(layer), wkt_of(cube)
    # One CRS has many spellings, which only PROJ can compare. All libraries that give a cube a CRS bring it along.
    if all(texts) and texts[0] != texts[1] and importlib.util.find_spec("pyproj"):
        theirs, ours = map(importlib.import_module("pyproj").CRS, texts)
        if not ours.equals(theirs, ignore_axis_order=True) and (ours.to_epsg() or 0) != theirs.to_epsg():
            raise ValueError(fault + f"it has the CRS {theirs.name!r}, not {ours.name!r}.")
