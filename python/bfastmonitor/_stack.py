"""A stack is the user's input, of any library, as a run sees it: pixels, with time as the last axis."""

from __future__ import annotations

import operator
import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from ._dates import date_texts
from ._optional import Array, is_instance, is_lazy
from ._result import Result


class Stack(ABC):
    """Each library has a kind of stack, which also gives the result its form."""

    # This is the unit in which the library holds dates.
    date_unit = "s"
    is_lazy = False
    # A masked array brings its own mask by date.
    marks_gaps = False

    def __init__(self, shape: Sequence[int], dtype: np.dtype[Any], dates: list[str]) -> None:
        if dtype.kind not in "iuf":
            raise ValueError(f"The input must hold real numbers, not {dtype}. Use floats, with NaN for missing values.")
        self.pixel_shape, self.date_count = tuple(shape[:-1]), shape[-1]
        if 0 in self.pixel_shape:
            raise ValueError(f"The input is empty: without time, its shape is {self.pixel_shape}.")
        # Half and extended precision are too rare to have a reader of their own, and are converted.
        is_rare = dtype.kind == "f" and dtype.itemsize not in (4, 8)
        self.dtype = np.dtype("f4" if dtype.itemsize == 2 else "f8") if is_rare else dtype
        self.dates = dates
        # These say what the numbers mean, as a netCDF variable's attributes do.
        self.attributes: dict[str, str] = {}
        # These are what the result records of its input.
        self.items: dict[str, str] = {}
        # The command would see these axes the other way round, as it turns a cube north up.
        self.reversed_axes: list[int] = []

    def read(self, bands: list[int]) -> Array:
        """Returns the values of those dates. For all dates, that is a view."""
        values = self.select(slice(None) if len(bands) == self.date_count else np.array(bands, int))
        return values if values.dtype == self.dtype else values.astype(self.dtype)

    @abstractmethod
    def select(self, bands: Any) -> Array: ...

    @abstractmethod
    def align(self, layer: Any, name: str) -> Array:
        """Returns a mask or a result's band with the stack's axes. It has that of time only if it varies by date."""

    def align_all(self, bands: Any, name: str) -> list[Array]:
        """Aligns each of a result's bands, which are given as a mapping by name."""
        return [self.align(bands[band], name) for band in bands]

    @abstractmethod
    def wrap(self, result: Result, statuses: list[str]) -> Any: ...

    def align_by_shape(self, layer: Any, name: str, time_axis: int) -> Array:
        """Takes a layer that has no labels. `time_axis` is where the user's input has time."""
        layer = as_array(layer, name)
        whole = (*self.pixel_shape[:time_axis], self.date_count, *self.pixel_shape[time_axis:])
        if layer.shape == whole:
            return np.moveaxis(layer, time_axis, -1)
        if layer.shape != self.pixel_shape:
            raise ValueError(
                f"{name} is on another grid than the input: its shape is {layer.shape}, not {self.pixel_shape}."
            )
        return layer


def as_array(data: Any, name: str) -> Array:
    """Keeps a mask, and keeps Dask's arrays lazy."""
    if isinstance(data, str | os.PathLike):
        raise ValueError(f"{name} must be an array, not a file's name. Open it with xarray or rioxarray first.")
    if is_instance(data, "xarray", "DataArray"):
        data = data.data
    if is_lazy(data):
        if np.isnan(data.shape).any():
            raise ValueError(f"{name} has chunks of unknown size. Call compute_chunk_sizes() on it first.")
        return data
    if isinstance(data, list | tuple) and any(np.ma.isMaskedArray(part) for part in data):
        return np.ma.stack(data)
    array = np.asanyarray(data)
    return array if np.ma.isMaskedArray(array) else np.asarray(array)


def number_axis(axis: Any, count: int) -> int:
    try:
        return range(count)[operator.index(axis)]
    except (IndexError, TypeError):
        raise ValueError(f"axis {axis!r} is none of the input's {count} axes.") from None


class PlainStack(Stack):
    """This is an array of NumPy or Dask, or anything that NumPy makes one of."""

    date_unit = "D"

    def __init__(self, data: Any, dates: Any, axis: Any, earlier_shape: tuple[int, ...] | None) -> None:
        values = as_array(data, "The input")
        texts = [] if dates is None else date_texts(dates)
        # The one new scene of an update needs no axis of time.
        if values.shape == earlier_shape and len(texts) <= 1:
            values, axis = values[np.newaxis], 0
        self._time_axis = number_axis(0 if axis is None else axis, values.ndim)
        self._values = np.moveaxis(values, self._time_axis, -1)
        super().__init__(self._values.shape, values.dtype, texts)
        self.is_lazy = is_lazy(values)
        self.marks_gaps = np.ma.isMaskedArray(values._meta if self.is_lazy else values)
        # A masked array has declared its gaps, so the run need not warn of a missing no-data value.
        self.attributes = {"_FillValue": "nan"} if self.marks_gaps else {}

    def select(self, bands: Any) -> Array:
        return self._values[..., bands]

    def align(self, layer: Any, name: str) -> Array:
        return self.align_by_shape(layer, name, self._time_axis)

    def wrap(self, result: Result, statuses: list[str]) -> Result:
        return result
