"""The function of each method, which is made from its table of keys, and update."""

from __future__ import annotations

import inspect
import numbers
import os
from collections.abc import Callable
from typing import Any

from . import _docs, _messages, _native
from ._call import ARGUMENTS_OF_INPUT, Call
from ._keys import METHODS, default_of, keyword_of
from ._optional import Array
from ._result import Result, is_of_guard, pack_guard
from ._run import run
from ._stored import StoredResult


def make_function(method: str) -> Callable[..., Any]:
    def function(data: Any, dates: Any = None, **keywords: Any) -> Any:
        resume = keywords.pop("resume", None) if METHODS[method]["can_resume"] else None
        earlier = None if resume is None else StoredResult(resume, "The earlier result")
        return _find_breaks(method, method, data, dates, earlier, keywords)

    defaults = dict.fromkeys(_docs.arguments_of(method)) | {"progress": False}
    defaults |= {keyword_of(key): default_of(key) for key in METHODS[method]["keys"]}
    positional = list(inspect.signature(function).parameters.values())[:2]
    by_name = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=value) for name, value in defaults.items()
    ]
    function.__signature__ = inspect.Signature(positional + by_name)  # type: ignore[attr-defined]
    # With these names, pickle finds the function again in another process.
    function.__module__, function.__name__, function.__qualname__ = "bfastmonitor", method, method
    function.__doc__ = _docs.describe_function(method)
    return function


def update(result: Any, data: Any, dates: Any = None, **keywords: Any) -> Any:
    """Takes new scenes into a result that has the layer "state", and returns the new result.

    The earlier result's settings apply, and it is not changed. Only the dates after its last are read, and for the
    process watch those that are still open. So `data` may be the new scenes alone, or the whole cube.

    Parameters
    ----------
    result : Result, Dataset, DataFrame, DataArray or path
        A result of this package, or one of the command: its file, or what rioxarray has made of that.
    data, dates
        As for `monitor`, on the result's grid. One scene needs no axis of time.
    **keywords
        Those of `monitor`. A setting that contradicts the state is refused.

    Examples
    --------
    >>> first = bm.monitor(ndvi.sel(time=slice("2017")), start=2016, preset="watch", layers="phase,state")
    >>> later = bm.update(first, ndvi.sel(time="2018"))
    >>> first.attrs["BFAST_LAST_DATE"][:4], later.attrs["BFAST_LAST_DATE"][:4]
    ('2017', '2018')
    """
    earlier = StoredResult(result, "The earlier result")
    return _find_breaks("update", _native.recorded_method(earlier.items), data, dates, earlier, keywords)


def _find_breaks(
    caller: str, method: str, data: Any, dates: Any, earlier: StoredResult | None, keywords: dict[str, Any]
) -> Any:
    if earlier is not None and not earlier.items:
        raise ValueError("The earlier result has no settings in its attrs. Give the result as it was made.")
    if method not in METHODS:
        raise ValueError(f"The method {method!r} is unknown to this release.")
    threads, shows_progress = _count_threads(keywords.pop("threads", None)), keywords.pop("progress", False)
    other = keywords.pop("with_", None) if METHODS[method]["can_join"] else None
    of_input = {name: keywords.pop(name, None) for name in ARGUMENTS_OF_INPUT}
    joined = None if other is None else StoredResult(other, "The other sensor's result")
    call = Call(caller, method, data, dates, keywords, resume=earlier, other=joined, **of_input)
    if call.stack.is_lazy:
        result = _run_lazily(call, threads or 1)
    else:
        result = _run_now(call, threads or len(os.sched_getaffinity(0)), bool(shows_progress))
    return call.stack.wrap(result, METHODS[method]["statuses"])


def _count_threads(threads: Any) -> int | None:
    if threads is None:
        return None
    if isinstance(threads, bool) or not isinstance(threads, numbers.Integral) or int(threads) < 1:
        raise ValueError(f"threads must be a whole number of at least 1, not {threads!r}.")
    return min(int(threads), len(os.sched_getaffinity(0)))


def _run_now(call: Call, threads: int, shows_progress: bool) -> Result:
    job, pixels = call.job, call.read_pixels(lazily=False)
    if call.resume is not None:
        job.leave_out_idle_dates(pixels.to_cube(), threads)
    if job.uses_guard:
        job.run_guard(pixels.sample(call.stack.reversed_axes).to_cube(), threads)
    _messages.pass_on(job)
    with _messages.progress_bar(shows_progress) as report:
        bands = run(job, pixels, call.stack.date_unit, threads, is_whole=True, report=report)
    _messages.pass_on(job)
    return Result(_name(job, bands), call.describe_result(), pack_guard(job.items) if job.uses_guard else None)


def _run_lazily(call: Call, threads: int) -> Result:
    from ._dask import run_lazily

    _messages.pass_on(call.job)
    earlier_guard = call.resume.guard if call.resume else None
    bands, guard = run_lazily(call.request, call.job, call.read_pixels(lazily=True), call.stack, earlier_guard, threads)
    known = {item: text for item, text in call.describe_result().items() if not is_of_guard(item)}
    return Result(_name(call.job, bands), known, guard)


def _name(job: _native.Job, bands: Any) -> dict[str, Array]:
    return dict(zip([*job.bands, "date"], bands, strict=True))
