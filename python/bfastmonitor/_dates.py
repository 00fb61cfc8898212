"""Spells dates for the command's reader of dates, which also judges them."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ._messages import warn

_DAY = re.compile(r"\d{4}-\d\d-\d\d")


def is_date(value: object) -> bool:
    """This holds for the dates of Python, NumPy, pandas and cftime."""
    return isinstance(value, np.datetime64) or all(hasattr(value, part) for part in ("year", "month", "day"))


def date_text(value: Any) -> str:
    """As for the command, the day is the one written, whatever the time and its zone."""
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[D]"))
    # A period of pandas is dated by its start.
    value = getattr(value, "start_time", value)
    if is_date(value):
        return f"{value.year:04}-{value.month:02}-{value.day:02}" if value == value else "NaT"
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def date_texts(dates: Any) -> list[str]:
    # A date with a time zone must not pass through NumPy, which would move it to UTC.
    if hasattr(dates, "__array__") and isinstance(getattr(dates, "dtype", None), np.dtype):
        dates = np.atleast_1d(np.asarray(dates))
        if dates.ndim > 1:
            raise ValueError(f"dates must be a list, not an array of the shape {dates.shape}.")
        if dates.dtype.kind == "M":
            return np.datetime_as_string(dates, "D").tolist()
    if isinstance(dates, set | frozenset):
        raise ValueError("dates is a set, which has no order. Give a list, in the order of the values.")
    if isinstance(dates, str | bytes) or not isinstance(dates, Iterable):
        dates = [dates]
    return [date_text(date) for date in dates]


def choose_dates(given: Any, own: Any, is_regular: bool) -> list[str]:
    """Returns the given dates, or else the input's own labels, which a regular series does without. Either may be None.
    Warns, as the command does, where those labels are dates and say otherwise."""
    labels = [] if own is None else date_texts(own)
    if given is None and not is_regular:
        return labels
    dates = [] if given is None else date_texts(given)
    if not labels or not all(map(_DAY.fullmatch, labels)):
        return dates
    if given is None and labels != sorted(labels):
        warn("freq takes the values for a series in order, but the input's dates are not in order. Sort it by time.")
    for number, (date, label) in enumerate(zip(dates, labels, strict=False), 1):
        if _DAY.fullmatch(date) and date != label:
            warn(
                f"dates contradicts the input's own, first for band {number}: {date} against {label}. "
                "It is used, so check that it lists the dates in the order of the values."
            )
            break
    return dates
