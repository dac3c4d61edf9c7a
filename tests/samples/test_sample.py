import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import evtport as evt
from evtport.samples.sample import descending

VALUES, EVENT = [3.0, 1.0, 2.0], [True, False, True]


@pytest.mark.parametrize(
    ("values", "flags"),
    [
        (VALUES, {"event": [1, 0, 1]}),
        (np.array([[3], [1], [2]]), {"censored": np.array([False, True, False])}),
        (pd.Series(VALUES, dtype="Float64"), {"event": pd.Series(EVENT, dtype="boolean")}),
        (pd.Series([3, 1, 2], dtype="category"), {"event": pd.Categorical(["yes", "no", "yes"])}),
        (pd.Series(["3", "1", "2"], dtype="category"), {"censored": ["FAUX", " vrai", "F"]}),
        (pl.Series(VALUES), {"event": pl.Series(EVENT)}),
        (pl.Series([3, 1, 2]), {"event": pl.Series(["oui", "non", "oui"], dtype=pl.Categorical)}),
    ],
)
def test_columns_of_every_kind(values, flags):
    sample = evt.Sample(values, **flags)
    assert (sample.values.tolist(), sample.event.tolist()) == (VALUES, EVENT)


@pytest.mark.parametrize(
    ("values", "event"),
    [
        ([3, None, 1, 2, 5], [1, 1, 0, 1, np.nan]),
        (pd.array([3, None, 1, 2, 5], "Int64"), pd.array([1, 1, 0, 1, None], "boolean")),
        (pl.Series([3, None, 1, 2, 5]), pl.Series([True, True, False, True, None])),
        (np.ma.masked_equal([3, 9, 1, 2, 5], 9), np.ma.masked_equal([1, 1, 0, 1, 9], 9)),
    ],
)
def test_missing_values_raise_unless_omitted(values, event):
    with pytest.raises(evt.InputError, match="position 1"):
        evt.Sample(values, event=event)
    with pytest.warns(evt.EvtportWarning, match="2 of 5"):
        sample = evt.Sample(values, event=event, nan_policy="omit")
    assert (sample.values.tolist(), sample.event.tolist(), sample.n_dropped) == (VALUES, EVENT, 2)


def test_scipy_censored_data():
    sample = evt.Sample(stats.CensoredData(uncensored=[3, 2], right=[1]))
    assert (sample.values.tolist(), sample.event.tolist()) == ([3, 2, 1], [True, True, False])


def test_surv_coding_comes_with_a_notice():
    with pytest.warns(evt.EvtportWarning, match="2 is the event"):
        assert evt.Sample(VALUES, event=[2, 1, 2]).event.tolist() == EVENT


def test_the_sample_keeps_its_own_copy():
    values = np.array(VALUES)
    sample = evt.Sample(values)
    values[0] = 99
    assert sample.values[0] == 3


@pytest.mark.parametrize(
    ("values", "flags", "cause"),
    [
        ([], {}, "empty"),
        ([1, np.inf], {}, "infinite"),
        ([1, "a"], {}, "numbers"),
        ([[1, 2], [3, 4]], {}, "one column"),
        (np.array(["2020-01-01"], "datetime64[D]"), {}, "real numbers"),
        (VALUES, {"event": [1, 0]}, "differ in length"),
        (VALUES, {"event": [0, 1, 2]}, "2 at position 2"),
        (VALUES, {"censored": [1, 2, 1]}, "not a 0/1"),
        (VALUES, {"event": ["D", "A", "D"]}, "D, A"),
        (VALUES, {"event": EVENT, "censored": EVENT}, "not both"),
        (pd.Series(VALUES), {"event": pd.Series(EVENT)[::-1]}, "different orders"),
        (stats.CensoredData(uncensored=[1], left=[2]), {}, "left-"),
    ],
)
def test_bad_input_names_its_cause(values, flags, cause):
    with pytest.raises(evt.InputError, match=cause):
        evt.Sample(values, **flags)


@given(
    st.lists(
        st.tuples(
            st.sampled_from([-2.0, -0.0, 0.0, 1.0])
            | st.floats(allow_nan=False, allow_infinity=False),
            st.booleans(),
        ),
        min_size=1,
    )
)
def test_sorting_puts_censored_values_above_tied_events(rows):
    values, event = zip(*rows, strict=True)
    top = descending(evt.Sample(values, event=event))
    expected = sorted(rows, key=lambda row: (-row[0], row[1]))
    assert list(zip(top.values, top.event, strict=True)) == expected
