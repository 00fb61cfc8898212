"""Builds the graph of a lazy run, which has one task a block.

The guard and the checks of an update must judge the whole image. A run that has either therefore starts with a survey:
one task that sees a sample of all pixels, and that every block waits for.
"""

from __future__ import annotations

import dataclasses
import math
import operator
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.graph_manipulation import bind
from dask.utils import parse_bytes
from numpy.typing import NDArray

from . import _messages, _native
from ._optional import Array, is_lazy
from ._result import pack_guard, unpack_guard
from ._run import Pixels, Request, run
from ._stack import Stack

_BLOCK_TASK = "bfast-block"
# Each block would warn of the same thing with other figures, so a process notes what it has warned of in its last run.
_warned: dict[str, set[str]] = {}


def run_lazily(
    request: Request, job: _native.Job, pixels: Pixels, stack: Stack, earlier_guard: Array, threads: int
) -> tuple[list[Array], Array | None]:
    """Returns the bands with the dates after them, and what the guard finds if the run has one."""
    chunks = _choose_chunks(pixels.values, len(job.bands))
    guard = None
    if job.uses_guard or request.resume is not None:
        sample = _in_blocks(pixels.sample(stack.reversed_axes), (-1,) * len(chunks))
        # xarray would compute a string of open length before saving anything. This has room for a shift of every date.
        text = np.dtype(f"U{100 + 80 * job.date_count}")
        guard = _apply(partial(_survey, request, text), "bfast-survey", sample, earlier_guard, 0, text)
        pixels = _read_again_after(guard, pixels)
    compute = partial(_compute_block, request, stack.date_unit, threads)
    blocks = _apply(compute, _BLOCK_TASK, _in_blocks(pixels, chunks), guard, len(chunks), np.dtype(object))
    types = [*["f4"] * len(job.bands), f"datetime64[{stack.date_unit}]"]
    bands = [
        blocks.map_blocks(operator.getitem, number, token="bfast-band", meta=np.empty((0,) * blocks.ndim, dtype))
        for number, dtype in enumerate(types)
    ]
    return bands, guard if job.uses_guard else None


def _choose_chunks(values: Array, band_count: int) -> tuple[Any, ...]:
    """Keeps the chunks of the pixels, but cuts them where joining those along time would make a block too large."""
    own = values.chunks[:-1]
    if len(values.chunks[-1]) == 1:
        return own
    pixel_bytes = max(values.shape[-1] * values.dtype.itemsize, 4 * band_count)
    most = max(1, parse_bytes(dask.config.get("array.chunk-size")) // pixel_bytes)
    sizes = [max(lengths) for lengths in own]
    while math.prod(sizes) > most:
        longest = sizes.index(max(sizes))
        sizes[longest] = (sizes[longest] + 1) // 2
    return tuple(lengths if size == max(lengths) else size for size, lengths in zip(sizes, own, strict=True))


def _in_blocks(pixels: Pixels, chunks: tuple[Any, ...]) -> Pixels:
    """Gives all arrays these chunks of pixels, and one chunk along time."""

    def cut(array: Array) -> Array:
        own = (*chunks, -1)[: array.ndim]
        return array.rechunk(own) if is_lazy(array) else da.from_array(array, own)

    return pixels.map(cut)


def _read_again_after(guard: Array, pixels: Pixels) -> Pixels:
    """Gives the blocks tasks of their own that read the input. If they shared those of the survey, workers would hold
    the whole cube until the survey ends."""
    arrays = pixels.to_list()
    # A lazy result of this package is not made again, as a chain of updates would double its work at each link.
    places = [
        place
        for place, array in enumerate(arrays)
        if is_lazy(array) and not any(str(layer).startswith(_BLOCK_TASK) for layer in array.dask.layers)
    ]
    for place, copy in zip(places, bind([arrays[place] for place in places], guard, seed=guard.name), strict=True):
        arrays[place] = copy
    return Pixels.from_list(arrays)


def _apply(task: Callable[..., Any], name: str, pixels: Pixels, guard: Array, axes: int, dtype: np.dtype[Any]) -> Array:
    """Calls the task on each block over the first so many axes. Along the others, it gets the arrays whole."""
    arguments = []
    for array in (guard, *pixels.to_list()):
        arguments += [array, tuple(range(array.ndim)) if is_lazy(array) else None]
    meta = np.empty((0,) * axes, dtype)
    return da.blockwise(task, tuple(range(axes)), *arguments, token=name, concatenate=True, dtype=dtype, meta=meta)


def _survey(request: Request, text: np.dtype[Any], earlier_guard: Any, *arrays: Any) -> Array:
    """Runs the guard on its sample. An update is tried on that sample too, and refused if its scenes look wrong."""
    if request.resume is not None:
        request = dataclasses.replace(request, resume=request.resume | unpack_guard(earlier_guard))
    job, sample = request.plan(), Pixels.from_list(arrays)
    # The plan's own messages were passed on when the graph was built, so they are dropped here.
    job.take_messages()
    cube = sample.to_cube()
    job.warn_of_empty_dates(cube)
    job.run_guard(cube, 1)
    for warning in job.take_messages()[1]:
        _messages.warn(warning)
    if request.resume is not None:
        run(job, sample, "D", 1, is_whole=True)
    return pack_guard(job.items, text)


def _compute_block(
    request: Request, date_unit: str, threads: int, guard: Any, *arrays: Any
) -> tuple[NDArray[Any], ...]:
    job = request.plan()
    job.take_guard(unpack_guard(guard))
    job.take_messages()
    bands = run(job, Pixels.from_list(arrays), date_unit, threads, is_whole=False)
    for warning in job.take_messages()[1]:
        _warn_once(tokenize(request), warning)
    return bands


def _warn_once(run_token: str, warning: str) -> None:
    if run_token not in _warned:
        _warned.clear()
    kinds = _warned.setdefault(run_token, set())
    if (kind := re.sub(r"[-+.\d]+", "", warning)) not in kinds:
        kinds.add(kind)
        _messages.warn(warning)
