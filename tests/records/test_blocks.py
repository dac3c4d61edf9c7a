import numpy as np
import pandas as pd
import pytest

import evtport as evt
from tests.reference import ignore_warnings, notices


def test_an_incomplete_last_block_is_reported():
    with pytest.warns(evt.EvtportWarning, match="last 1 values"):
        assert evt.block_maxima([3, 1, 4, 1, 9], 2).tolist() == [3, 4]


def test_calendar_blocks_with_a_missing_and_a_thin_year():
    days = pd.date_range("2000-01-01", "2004-01-10", tz="Europe/Paris")
    series = pd.Series(days.day_of_year * 1.0, days)[days.year != 2002]
    with pytest.warns(evt.EvtportWarning) as caught:
        maxima = evt.block_maxima(series.sample(frac=1, random_state=0))
    assert maxima.tolist() == [366, 365, 365, 10]
    assert [str(each.message).split("such as ")[1][:4] for each in caught] == ["2002", "2004"]


def test_calendar_blocks_need_dates():
    with pytest.raises(evt.InputError, match="need dates"):
        evt.block_maxima([1, 2, 3])


@ignore_warnings
@pytest.mark.parametrize(
    ("block", "ends"),
    [
        ("365D", ["2001-03-14", "2002-03-14"]),
        ("30D", ["2000-04-13", "2000-05-13"]),
        ("6M", ["2000-08-31", "2001-02-28"]),
        ("2Y", ["2001-12-31", "2003-12-31"]),
        ("Y-SEP", ["2000-09-30", "2001-09-30"]),
        ("2 weeks", ["2000-03-26", "2000-04-09"]),
    ],
)
def test_a_multiple_counts_from_the_earliest_dates_period(block, ends):
    days = pd.Series(np.arange(2000.0), pd.date_range("2000-03-15", periods=2000))[::-1]
    assert evt.block_maxima(days, block)[:2].tolist() == days[pd.to_datetime(ends)].tolist()
    assert evt.block_maxima(days, block, minima=True)[:2].tolist() == [0, days[ends[0]] + 1]


@pytest.mark.parametrize("block", ["0D", "1.5Y", "-2Y", "YS-OCT", "fortnight"])
def test_a_block_that_cannot_be_honoured_is_refused(block):
    with pytest.raises(evt.InputError, match="block must be"):
        evt.block_maxima(pd.Series(1.0, pd.date_range("2000", periods=900)), block)


def test_a_block_of_one_value_is_thin_and_an_empty_one_is_not():
    values = np.r_[np.ones(12), 1, np.full(7, np.nan)]
    said = notices(evt.block_maxima, values, 4, nan_policy="omit")
    assert "1 of 5 blocks have few values, so the maximum may be too low, such as 3" in said
