"""A DataArray brings its dates, its missing values and its place, and its result is a Dataset."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from . import _grid
from ._dates import choose_dates
from ._optional import Array, is_lazy
from ._result import AT_CORNERS, GUARD, Result
from ._stack import Stack, as_array, number_axis

_NAMES_OF_TIME = ("time", "t", "times", "date", "dates", "datetime", "band")
_ATTRIBUTES = ("_FillValue", "missing_value", "nodata", "scale_factor", "add_offset")
# Without this, a lazy result would be stored in nanoseconds, which do not reach the years of a regular series.
_DATE_ENCODING = {"units": "days since 1970-01-01", "dtype": "float64"}


class LabelledStack(Stack):
    def __init__(self, cube: xr.DataArray, dates: Any, axis: Any, is_regular: bool) -> None:
        if axis is None:
            cube = _with_time_of_scene(cube, dates)
        is_dated = dates is not None or is_regular
        self._cube, self._time = cube, _find_time(cube, axis, is_dated)
        self._dims = [dim for dim in cube.dims if dim != self._time]
        own = _find_dates(cube, self._time)
        if not is_dated and " since " in (units := str(getattr(own, "attrs", {}).get("units"))):
            raise ValueError(f"{self._time} counts {units}. Open the cube with decode_times=True, or give dates.")
        dtype = cube.dtype
        # Classic netCDF has only signed types.
        if dtype.kind == "i" and str(cube.attrs.get("_Unsigned")).lower() == "true":
            dtype = np.dtype(dtype.str.replace("i", "u"))
        shape = [cube.sizes[dim] for dim in (*self._dims, self._time)]
        super().__init__(shape, dtype, choose_dates(dates, own, is_regular))
        self.attributes = _spell_attributes(cube)
        self.is_lazy = cube.chunks is not None and is_lazy(cube.data)
        self.reversed_axes = [number for number, dim in enumerate(self._dims) if _grid.is_reversed(cube, dim)]
        if "BFAST_INDEX" in cube.attrs:
            self.items["BFAST_IN_INDEX"] = str(cube.attrs["BFAST_INDEX"])

    def select(self, bands: Any) -> Array:
        # Dates are picked before the values are asked for, so that xarray reads no others from a file.
        values = as_array(self._cube.variable.isel({self._time: bands}).data, "The input")
        return np.moveaxis(values, self._cube.get_axis_num(self._time), -1)

    def align(self, layer: Any, name: str) -> Array:
        if isinstance(layer, xr.DataArray):
            return self.align_all(layer.to_dataset(name="_layer"), name)[0]
        return self.align_by_shape(layer, name, self._cube.get_axis_num(self._time))

    def align_all(self, bands: Any, name: str) -> list[Array]:
        if not isinstance(bands, xr.Dataset):
            return super().align_all(bands, name)
        laid = _grid.lay_on(bands, self._cube, self._time, name)
        return [as_array(laid.variables[band].data, name) for band in bands]

    def wrap(self, result: Result, statuses: list[str]) -> xr.Dataset:
        cube = self._cube
        dropped = [name for name, labels in cube.coords.items() if self._time in labels.dims or _is_unsavable(labels)]
        coords = cube.drop_vars([*dropped, *result, GUARD], errors="ignore").coords
        mapping = _grid.grid_mapping_of(cube)
        attrs = {} if mapping is None else {"grid_mapping": mapping}
        variables = {name: xr.Variable(self._dims, band, attrs) for name, band in result.items()}
        variables["date"].encoding = dict(_DATE_ENCODING)
        meanings = {code: "_".join(meaning.split()) for code, meaning in enumerate(statuses) if meaning}
        variables["status"].attrs.update(
            flag_values=np.array(list(meanings), "f4"), flag_meanings=" ".join(meanings.values())
        )
        place = {"crs": str(cube.attrs["crs"])} if "crs" in cube.attrs else {}
        if _grid.lies_at_corners(cube):
            place[AT_CORNERS] = "true"
        dataset = xr.Dataset(variables, coords, result.attrs | place)
        return dataset if result.guard is None else dataset.assign_coords({GUARD: ((), result.guard)})


def pick_variable(dataset: xr.Dataset, variable: Hashable | None) -> xr.DataArray:
    """Without a name, the Dataset must have only one array that could be meant."""
    names = [name for name, array in dataset.data_vars.items() if array.ndim > 0 and array.dtype.kind in "iuf"]
    if variable not in names and (variable is not None or len(names) != 1):
        finding = "holds several variables or none" if variable is None else f"has no variable {variable!r}"
        raise ValueError(f"The input {finding}. Pick one of {names} with variable.")
    return with_crs_as_coordinate(dataset)[names[0] if variable is None else variable]


def name_bands(result: xr.DataArray | xr.Dataset) -> xr.DataArray | xr.Dataset:
    """rioxarray has three ways to show a file's bands, and numbers them in each. This gives them their names: as the
    variables of a Dataset, or as the coordinate band of a DataArray. No pixel is read."""
    if isinstance(result, xr.Dataset):
        result = with_crs_as_coordinate(result)
        if "band_1" in result:
            return result.rename({key: band.attrs.get("long_name", key) for key, band in result.items()})
        if "band_data" not in result:
            return result
        result = result["band_data"]
    if "band" not in result.dims:
        return result.to_dataset(name=result.name or "unnamed")
    descriptions = _describe_bands(result)
    return result if descriptions is None else result.assign_coords(band=descriptions)


def with_crs_as_coordinate(dataset: xr.Dataset) -> xr.Dataset:
    """xarray reads a file's CRS as a variable of its own, which the other variables would then lack."""
    return dataset.set_coords(
        [
            name
            for name, array in dataset.data_vars.items()
            if array.ndim == 0 and {"crs_wkt", "spatial_ref", "grid_mapping_name"} & set(array.attrs)
        ]
    )


def _spell_attributes(cube: xr.DataArray) -> dict[str, str]:
    """What xarray has applied already is in the encoding, and not among these."""
    if any(len(set(np.ravel(cube.attrs.get(name, ())))) > 1 for name in ("scales", "offsets")):
        raise ValueError("The input's bands differ in scale or offset. Open it with mask_and_scale=True.")
    spelt = {"_Unsigned": str(cube.attrs.get("_Unsigned", ""))}
    if {"_FillValue", "missing_value"} & set(cube.encoding):
        spelt["_FillValue"] = "nan"
    for name in _ATTRIBUTES:
        if cube.attrs.get(name) is None:
            continue
        try:
            numbers = np.asarray(cube.attrs[name], float).ravel().tolist()
        except (TypeError, ValueError):
            numbers = []
        if not numbers or (len(numbers) > 1 and name in ("scale_factor", "add_offset")):
            raise ValueError(f"The attribute {name} must be a number, not {cube.attrs[name]!r}.")
        spelt[name] = ",".join(map(repr, numbers))
    return spelt


def _with_time_of_scene(cube: xr.DataArray, dates: Any) -> xr.DataArray:
    """The one new scene of an update may have its date as a scalar or an argument. This gives it an axis of time."""
    days = [name for name, labels in cube.coords.items() if _grid.holds_dates(labels)]
    named = [dim for dim in cube.dims if str(dim).lower() in _NAMES_OF_TIME]
    if any(cube[name].ndim > 0 for name in days) or any(cube.sizes[dim] != 1 for dim in named):
        return cube
    if len(days) == 1:
        return cube.squeeze(named, drop=True).expand_dims(days)
    return cube.expand_dims("time") if dates is not None and np.size(dates) == 1 and not named else cube


def _find_time(cube: xr.DataArray, axis: Any, has_dates: bool) -> Hashable:
    if axis is not None:
        return axis if isinstance(axis, str) and axis in cube.dims else cube.dims[number_axis(axis, cube.ndim)]
    dated = {labels.dims[0] for labels in cube.coords.values() if labels.ndim == 1 and _grid.holds_dates(labels)}
    named = [dim for name in _NAMES_OF_TIME for dim in cube.dims if str(dim).lower() == name]
    found = [dim for dim in named if dim in dated] or list(dated) or named[:1]
    if not found and has_dates:
        found = [dim for dim in cube.dims[:1] if _grid.role_of(cube, dim) is None]
    if len(found) != 1:
        raise ValueError(f"It is not clear which of the dimensions {cube.dims} is time. Name it with axis.")
    return found[0]


def _find_dates(cube: xr.DataArray, time: Hashable) -> Any:
    """Returns None where the cube has none."""
    along = [labels for labels in cube.coords.values() if labels.dims == (time,)]
    dated = [labels for labels in along if _grid.holds_dates(labels)]
    own = cube[time] if time in cube.coords else None
    if own is not None and _grid.holds_dates(own):
        return own.to_index()
    if len(dated) == 1:
        return dated[0]
    if own is None:
        return None
    return _describe_bands(cube) if time == "band" and own.dtype.kind in "iu" else own


def _describe_bands(raster: xr.DataArray) -> Any:
    """rioxarray numbers a file's bands, and keeps all their descriptions even when some bands are picked."""
    descriptions, numbers = np.atleast_1d(raster.attrs.get("long_name", ())), raster["band"]
    is_of_one_file = numbers.to_index().is_unique and numbers.isin(np.arange(len(descriptions)) + 1).all()
    return descriptions[numbers.values - 1] if is_of_one_file else None


def _is_unsavable(labels: xr.DataArray) -> bool:
    """stackstac keeps the items' properties as scalars of any class, with which the result could not be saved."""
    return labels.ndim == 0 and labels.dtype == object and labels.chunks is None and not isinstance(labels.item(), str)
