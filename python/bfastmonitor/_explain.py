"""Shows a method's working on one series, as BFASTPixel does."""

from __future__ import annotations

import csv
import dataclasses
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _messages, _native
from ._call import ARGUMENTS_OF_INPUT, Call
from ._keys import METHODS, keyword_of
from ._optional import is_instance, require
from ._stored import StoredResult

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_AXES = ("x", "y", "lon", "lat", "longitude", "latitude")


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Explanation:
    """What a method has made of one series. A notebook shows it as the command's plot.

    Attributes
    ----------
    title, summary : str
        The name of the series, and the outcome in a sentence or two.
    table : dict of arrays
        The columns of BFASTPixel's table, with an entry for each date: date, value, fit, residual and others.
    fits : list of arrays
        Each fitted model as a fine curve, with a row of decimal year and value for each point.
    svg : str
        The command's plot, which needs no other library.
    """

    title: str
    summary: str
    table: dict[str, NDArray[Any]]
    fits: list[NDArray[np.float64]]
    svg: str

    def __repr__(self) -> str:
        return self.summary

    def _repr_svg_(self) -> str:
        return self.svg

    def to_pandas(self) -> pd.DataFrame:
        """Returns the table with its dates as the index."""
        return require("pandas", "to_pandas").DataFrame(self.table).set_index("date")

    def plot(self, figure: Figure | None = None) -> Figure:
        """Draws the series and its fit above the process or the residuals, in a new or a given figure of matplotlib."""
        from ._plot import draw

        if figure is None:
            figure = require("matplotlib.pyplot", "plot").figure(figsize=(10, 5.5), layout="constrained")
        draw(self, figure)
        return figure


def explain(
    series: Any,
    dates: Any = None,
    *,
    method: str | None = None,
    like: Any = None,
    title: str | None = None,
    **keywords: Any,
) -> Explanation:
    """Shows why one pixel has its result: the observations, the fit, and the process against its boundary.

    Parameters
    ----------
    series, dates
        The values of one pixel, in any form that `monitor` takes.
    method : str, optional
        The name of a method's function. By default it is that of `like`, and else "monitor".
    like : result or path, optional
        A result whose settings apply, unless they are given here. With the process watch, this also brings the shifts
        that its guard has found, which one series cannot show.
    title : str, optional
        By default, a DataArray's name and place.
    **keywords
        Those of the method's function. Layers and threads mean nothing to a plot, and are passed over.

    Examples
    --------
    >>> explanation = bm.explain(ndvi.isel(x=3, y=4), start="2016-01-01", preset="alerts")
    >>> figure = explanation.plot()
    >>> list(explanation.table)[:6]
    ['date', 'time', 'band', 'period', 'value', 'fit']
    """
    earlier = None if like is None else StoredResult(like, "like")
    if method is None:
        method = _native.recorded_method(earlier.items if earlier else {})
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}.")
    for name in ["threads", "progress", *(keyword_of(key) for key in METHODS[method]["keys"] if key["is_of_maps"])]:
        keywords.pop(name, None)
    of_input = {name: keywords.pop(name, None) for name in ARGUMENTS_OF_INPUT}
    call = Call("explain", method, series, dates, keywords, like=earlier, **of_input)
    if any(length > 1 for length in call.stack.pixel_shape):
        raise ValueError(
            f"explain takes the series of one pixel, not {call.stack.pixel_shape} of them. Pick one first."
        )
    title = _name_series(series) if title is None else str(title)
    summary, svg, table, fits = call.job.explain(call.read_pixels(lazily=False).to_cube(), title)
    _messages.pass_on(call.job)
    return Explanation(title, summary, _read_table(table), [np.array(fit) for fit in fits if fit], svg)


def _name_series(series: Any) -> str:
    name = getattr(series, "name", None)
    parts = [] if name is None else [str(name)]
    if is_instance(series, "xarray", "DataArray"):
        parts += [
            f"{axis} {series[axis].item():.10g}" for axis in series.coords if axis in _AXES and series[axis].size == 1
        ]
    return ", ".join(parts) or "Series"


def _read_table(text: str) -> dict[str, NDArray[Any]]:
    table = {}
    for name, *cells in zip(*csv.reader(text.splitlines()), strict=True):
        try:
            # A column of events may be all empty, and must not pass for one of missing numbers.
            table[name] = np.array(cells if name == "event" else [float(cell or "nan") for cell in cells])
        except ValueError:
            table[name] = np.array(cells, "datetime64[D]" if name == "date" else str)
    return table
