import pandas as pd
import pytest

import evtport as evt


def test_an_incomplete_last_block_is_reported():
    with pytest.warns(evt.EvtportWarning, match="last 1 values"):
        assert evt.block_maxima([3, 1, 4, 1, 9], 2).tolist() == [3, 4]


def test_calendar_blocks_with_a_missing_and_a_thin_year():
    days = pd.date_range("2000-01-01", "2004-01-10", tz="Europe/Paris")
    series = pd.Series(days.year * 1000.0 + days.day_of_year, days)[days.year != 2002]
    with pytest.warns(evt.EvtportWarning) as caught:
        maxima = evt.block_maxima(series.sample(frac=1, random_state=0))
    assert maxima.tolist() == [2000366, 2001365, 2003365, 2004010]
    assert [str(each.message)[-4:] for each in caught] == ["2002", "2004"]


def test_calendar_blocks_need_dates():
    with pytest.raises(evt.InputError, match="need dates"):
        evt.block_maxima([1, 2, 3])
