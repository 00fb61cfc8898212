"""Runs a job on arrays in memory, be they a whole cube or one block of Dask's."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._optional import Array


@dataclasses.dataclass(frozen=True)
class Request:
    """This is all that decides a run but its pixels, as in src/array/Job.h. Dask sends it to its workers."""

    method: str
    keys: dict[str, str]
    dates: list[str]
    band_count: int
    element: str
    attributes: dict[str, str]
    resume: dict[str, str] | None
    like: dict[str, str] | None
    masks_by_date: bool
    has_other: bool

    def plan(self) -> _native.Job:
        return _native.Job(**vars(self))


@dataclasses.dataclass(frozen=True)
class Pixels:
    """These are a run's arrays, as in src/array/Cube.h. All have the pixels' axes; values and clear add time."""

    values: Array
    clear: Array | None = None
    mask: Array | None = None
    other: Array | None = None
    earlier: tuple[Array, ...] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape[:-1]

    def to_list(self) -> list[Array]:
        return [self.values, self.clear, self.mask, self.other, *self.earlier]

    @staticmethod
    def from_list(arrays: Sequence[Array | None]) -> Pixels:
        return Pixels(arrays[0], arrays[1], arrays[2], arrays[3], tuple(arrays[4:]))

    def map(self, change: Callable[[Array], Array]) -> Pixels:
        return Pixels.from_list([None if array is None else change(array) for array in self.to_list()])

    def sample(self, reversed_axes: Sequence[int]) -> Pixels:
        """Returns the pixels that the command's guard would read: a lattice over the two longest axes."""
        shape = self.shape
        longest = sorted(range(len(shape)), key=lambda axis: -shape[axis])[:2]
        width = max(shape, default=1)
        step = _native.guard_step(width, math.prod(shape) // width)
        lattice = tuple(
            slice((length - 1) % step if axis in reversed_axes else 0, None, step) if axis in longest else slice(None)
            for axis, length in enumerate(shape)
        )
        return self.map(lambda array: array[(*lattice, ...)])

    def to_cube(self) -> _native.Cube:
        def plane(array: Array | None, dtype: str) -> Any:
            return None if array is None else np.ascontiguousarray(np.ma.filled(array, np.nan), dtype)

        hidden = np.ma.getmask(self.values)
        return _native.Cube(
            np.ma.getdata(self.values),
            hidden if isinstance(hidden, np.ndarray) else None,
            self.clear,
            plane(self.mask, "u1"),
            [plane(band, "f4") for band in self.earlier],
            plane(self.other, "f8"),
        )


def run(
    job: _native.Job,
    pixels: Pixels,
    date_unit: str,
    threads: int,
    *,
    is_whole: bool,
    report: Callable[[float], None] | None = None,
) -> tuple[NDArray[Any], ...]:
    """Returns the job's bands, and then the dates of the breaks."""
    # Pixels are taken in the order in which they lie in memory, and the results lie in that order too.
    order = sorted(range(len(pixels.shape)), key=lambda axis: -abs(pixels.values.strides[axis]))
    pixels = pixels.map(lambda array: np.transpose(array, [*order, *range(len(order), np.ndim(array))]))
    bands = np.empty((len(job.bands), *pixels.shape), "f4")
    dates = np.empty(pixels.shape, f"datetime64[{date_unit}]")
    ticks_per_day = int(np.timedelta64(1, "D") / np.timedelta64(1, date_unit))  # type: ignore[call-overload]
    job.run(pixels.to_cube(), bands, dates.view("i8"), ticks_per_day, threads, is_whole, report)
    planes = [*(bands[number, ...] for number in range(len(bands))), dates]
    return tuple(plane.transpose(np.argsort(order)) for plane in planes)
