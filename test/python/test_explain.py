"""explain shows what BFASTPixel does."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from support import ALERTS, NODATA, START, WATCH, run_command, words_of, write

import bfastmonitor as bm


def first_break(result):
    return tuple(np.argwhere(result["status"].values == 1)[0])


@pytest.mark.parametrize(
    "keys", [{"start": START}, ALERTS, {"method": "lite", "order": 1}], ids=["r", "alerts", "lite"]
)
def test_the_table_the_summary_and_the_plot_are_the_commands(cube, keys):
    row, column = first_break(bm.monitor(cube, **ALERTS))
    explanation = bm.explain(cube[:, row, column], title=f"in.tif, column {column}, row {row}", **keys)
    outputs = ["-out", "plot.svg", "-csv", "plot.csv"]
    _, log = run_command("Pixel", "-in", write(cube), "-row", row, "-col", column, *outputs, *words_of(keys))
    assert explanation.summary.startswith("Break")
    assert repr(explanation) in log
    assert explanation._repr_svg_() == Path("plot.svg").read_text()
    stored = pd.read_csv("plot.csv", index_col="date", parse_dates=True)
    pd.testing.assert_frame_equal(explanation.to_pandas(), stored, check_dtype=False, check_index_type=False)

    upper, lower = explanation.plot().axes
    table = explanation.table
    assert (
        sum(len(line.get_xdata()) for line in upper.lines if line.get_linestyle() == "None")
        == np.isfinite(table["value"]).sum()
    )
    assert [line.get_xdata()[0] for line in upper.lines if line.get_label() == "break"] == [
        table["time"][table["break"] == 1][0]
    ]
    assert lower.get_ylabel() == ("residual" if "method" in keys else "process")


@pytest.mark.parametrize("is_lazy", [False, True])
def test_like_brings_the_settings_and_the_guards_shifts(hazy, is_lazy):
    result = bm.monitor(hazy.chunk(y=30) if is_lazy else hazy, **WATCH).compute()
    unguarded = bm.monitor(hazy, **WATCH, process_watch_guard=False)
    row, column = np.argwhere((result["status"] < unguarded["status"]).values)[0]
    assert bm.explain(hazy[:, row, column], like=result).summary.startswith("No break")
    assert not bm.explain(hazy[:, row, column], **WATCH).summary.startswith("No break")
    assert "segment" in bm.explain(hazy[:, row, column], like=bm.lite(hazy[:, :1, :1])).table


def test_any_title_and_an_empty_series_are_drawn(cube):
    series = cube[:, 0, 0].rename("$\\frac <b>")
    assert bm.explain(series, **ALERTS).title == "$\\frac <b>, y 8999985, x 500015"
    for values in (series, series.copy(data=np.full(300, NODATA, "i2"))):
        explanation = bm.explain(values, **WATCH)
        assert "<b>" not in explanation.svg
        explanation.plot(Figure()).savefig(io.BytesIO())
    assert explanation.summary.startswith("Not tested")


def test_refusals(cube):
    with pytest.raises(ValueError, match="one pixel"):
        bm.explain(cube, **ALERTS)
    with pytest.raises(ValueError, match="method must be one of monitor, lite"):
        bm.explain(cube[:, 0, 0], method="light")
    with pytest.raises(ValueError, match="no result"):
        bm.explain(cube[:, 0, 0], like=cube)
