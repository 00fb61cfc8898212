"""A table has a column for each series, and its result has a row for each."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ._dates import choose_dates, is_date
from ._optional import Array
from ._result import Result
from ._stack import Stack, number_axis


def _holds_dates(labels: Any) -> bool:
    return len(labels) > 0 and is_date(next(iter(labels)))


def _only_counts(labels: Any) -> bool:
    """Whole numbers are dates only if they could be years."""
    return labels.dtype.kind == "i" and labels.min() < 1000


def _with_dates_as_index(frame: pd.DataFrame) -> pd.DataFrame:
    """A table that was read from a file often has its dates in a column, perhaps still as text."""
    others = [label for label, dtype in frame.dtypes.items() if dtype.kind not in "biuf"]
    return frame.set_index(others) if len(others) == 1 and _only_counts(frame.index) else frame


class TableStack(Stack):
    def __init__(self, data: Any, dates: Any, axis: Any, is_regular: bool) -> None:
        frame = data.to_frame() if isinstance(data, pd.Series) else data
        if axis is None:
            axis = int(_holds_dates(frame.columns) and not _holds_dates(frame.index))
        self._time_axis = number_axis({"index": 0, "columns": 1}.get(axis, axis), 2)
        frame = frame.T if self._time_axis == 1 else _with_dates_as_index(frame)
        if isinstance(frame.index, pd.MultiIndex):
            raise ValueError("The table has a MultiIndex. Unstack it, so that each series has a column of its own.")
        if others := [label for label, dtype in frame.dtypes.items() if dtype.kind not in "iuf"]:
            raise ValueError(
                f"The columns {others[:10]} hold other things than numbers. Make the dates the index, and drop or "
                "convert the rest."
            )
        if frame.columns.empty:
            raise ValueError("The table is empty: it has no column of numbers. If it is a file's, check the separator.")
        own = None if _only_counts(frame.index) else frame.index
        # The types of pandas that have NA become floats with NaN.
        is_plain = all(isinstance(dtype, np.dtype) for dtype in set(frame.dtypes))
        self._values = (frame.to_numpy() if is_plain else frame.to_numpy(float, na_value=np.nan)).T
        self._labels, self._times = frame.columns, frame.index
        super().__init__(self._values.shape, self._values.dtype, choose_dates(dates, own, is_regular))

    def select(self, bands: Any) -> Array:
        return self._values[:, bands]

    def align(self, layer: Any, name: str) -> Array:
        if isinstance(layer, pd.Series):
            return layer.iloc[_find(self._labels, layer.index, name, "series")].to_numpy(na_value=np.nan)
        if isinstance(layer, pd.DataFrame):
            table = layer.T if self._time_axis == 1 else _with_dates_as_index(layer)
            rows = _find(self._times, table.index, name, "date")
            return (
                table.iloc[rows, _find(self._labels, table.columns, name, "series")].to_numpy(float, na_value=np.nan).T
            )
        return self.align_by_shape(layer, name, self._time_axis)

    def wrap(self, result: Result, statuses: list[str]) -> pd.DataFrame:
        table = pd.DataFrame(dict(result), index=self._labels)
        table.attrs = result.attrs
        return table


def _find(wanted: Any, labels: Any, name: str, noun: str) -> Any:
    """Returns the place of each wanted label. Both must have the same, in any order."""
    if labels.equals(wanted):
        return slice(None)
    if unmatched := list(wanted.symmetric_difference(labels, sort=False)):
        label = unmatched[0]
        raise ValueError(f"{name} and the input must have the same labels, but only one has the {noun} {label!r}.")
    if not (labels.is_unique and wanted.is_unique):
        raise ValueError(f"{name} cannot be matched with the input, as a {noun} comes twice. Give both the same order.")
    return labels.get_indexer(wanted)
