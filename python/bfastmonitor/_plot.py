"""Draws an explanation with matplotlib. It goes by the table's columns, so it serves every method."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ._explain import Explanation

_GREY, _BLUE, _ORANGE, _RED, _GREEN = "#999999", "#0072b2", "#e69f00", "#d55e00", "#009e73"
_PERIODS = {
    "unstable": (_GREY, "."),
    "screened": (_GREY, "x"),
    "history": ("black", "."),
    "monitoring": (_BLUE, "."),
    "later": (_GREY, "+"),
}
_EVENTS = {"raised": (_ORANGE, "v"), "retracted": (_GREY, "^"), "changed": (_RED, "s"), "recovered": (_GREEN, "^")}


def draw(explanation: Explanation, figure: Figure) -> None:
    upper, lower = figure.subplots(2, 1, sharex=True, height_ratios=[2, 1])
    # The title is the user's text, in which a dollar sign must not start a formula.
    heading = "\n".join([explanation.title, *textwrap.wrap(explanation.summary, 120)])
    upper.set_title(heading, loc="left", fontsize="medium", parse_math=False)
    _draw_series(explanation, upper)
    _draw_process(explanation, lower)
    table = explanation.table
    for axes in (upper, lower):
        for number, time in enumerate(table["time"][table["break"] == 1]):
            axes.axvline(time, color=_RED, linewidth=1.2, label=None if number or axes is lower else "break")
        axes.spines[["top", "right"]].set_visible(False)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    lower.ticklabel_format(axis="x", useOffset=False)
    lower.set_xlabel("year")


def _draw_series(explanation: Explanation, axes: Axes) -> None:
    table = explanation.table
    times, values = table["time"], table["value"]
    kinds = [(table["period"] == name, name, style) for name, style in _PERIODS.items() if "period" in table]
    kinds = kinds or [(np.isfinite(values), "observed", ("black", "."))]
    kinds += [(table["event"] == name, name, style) for name, style in _EVENTS.items() if "event" in table]
    for is_of_kind, name, (colour, marker) in kinds:
        if (shown := is_of_kind & np.isfinite(values)).any():
            axes.plot(times[shown], values[shown], marker, color=colour, label=name)
    for number, fit in enumerate(explanation.fits):
        axes.plot(fit[:, 0], fit[:, 1], color=_GREEN, linewidth=1.2, label=None if number else "fit")
    axes.set_ylabel("value")


def _draw_process(explanation: Explanation, axes: Axes) -> None:
    table = explanation.table
    name = "process" if "process" in table else "residual"
    shown = np.isfinite(table[name])
    times, process = table["time"][shown], table[name][shown]
    axes.axhline(0, color=_GREY, linewidth=0.6)
    axes.plot(times, process, ".-" if name == "process" else ".", color=_BLUE, linewidth=0.8)
    if "boundary" in table and shown.any():
        boundary = table["boundary"][shown]
        axes.plot(times, boundary, "--", color=_RED, linewidth=1, label="boundary")
        # The evidence of the process watch is never negative, and the other processes have a boundary on each side.
        if "event" not in table:
            axes.plot(times, -boundary, "--", color=_RED, linewidth=1)
    axes.set_ylabel("evidence" if "event" in table else name)
