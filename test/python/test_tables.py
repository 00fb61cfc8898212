"""A column a series gives a row a series."""

import io

import numpy as np
import pandas as pd
import pytest
from support import ALERTS, WATCH, assert_has_breaks, assert_same, decoded

import bfastmonitor as bm


@pytest.fixture
def frame(cube):
    return decoded(cube).isel(y=8).to_pandas().astype(float).rename(columns=lambda x: f"plot {x:.0f}")


FORMS = {
    "plain": lambda frame: frame,
    "with NA": lambda frame: frame.astype("Int16"),
    "mixed types": lambda frame: frame.astype({frame.columns[0]: "Float32", frame.columns[1]: "f4"}),
    "dates in a column": lambda frame: frame.reset_index(),
    "a row a series": lambda frame: frame.T,
    "periods": lambda frame: frame.to_period("D"),
    "a time zone": lambda frame: frame.tz_localize("Asia/Tokyo"),
    "from a file": lambda frame: pd.read_csv(io.StringIO(frame.to_csv()), index_col=0),
    "dates as text in a column": lambda frame: pd.read_csv(io.StringIO(frame.to_csv())),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_in_any_form(frame, form):
    table = bm.lite(FORMS[form](frame), order=1)
    assert list(table.index) == list(frame.columns)
    assert_same(table, bm.lite(frame.to_numpy(), frame.index, order=1))
    assert_has_breaks(table)
    assert table.attrs["BFAST_METHOD"] == "lite"


def test_a_series_gives_one_row(frame):
    name = frame.columns[3]
    pd.testing.assert_frame_equal(
        bm.monitor(frame[name], **ALERTS), bm.monitor(frame, **ALERTS).loc[[name]], check_names=False
    )


def test_updates_and_masks_go_by_the_labels(frame):
    later = bm.update(bm.monitor(frame[:250], **WATCH), frame.iloc[250:, ::-1])
    assert_same(later[::-1], bm.monitor(frame, **WATCH), ["break", "phase", "date"])
    kept = pd.Series(np.arange(36) < 10, frame.columns)
    assert list(bm.monitor(frame, **ALERTS, mask=kept[::-1])["status"] != 2) == list(kept)
    masked = bm.monitor(frame.fillna(0), **ALERTS, mask=frame.notna().iloc[::-1, ::-1])
    assert_same(masked, bm.monitor(frame, **ALERTS))


def test_what_is_no_table_of_series_is_refused(frame):
    for table, words in (
        (frame.reset_index(drop=True), "No dates were found"),
        (frame.assign(farm="north"), "'farm'. hold other things than numbers"),
        (frame.assign(farm="north").reset_index(), "'time', 'farm'. hold other things"),
        (frame.iloc[:, :0], "empty"),
        (frame.stack().to_frame(), "MultiIndex"),
    ):
        with pytest.raises(ValueError, match=words):
            bm.monitor(table, **ALERTS)
    with pytest.raises(ValueError, match="only one has the series 'plot 500015'"):
        bm.update(bm.monitor(frame[:250], **WATCH), frame.iloc[250:, 1:])
