import numpy as np
import pandas as pd
import pytest

import evtport as evt
from evtport.samples.at_risk import risk_table
from tests.reference import DATA, close, ignore_warnings, notices, saved_by_r

HOME = pd.read_csv(DATA / "channing.csv")


def residents(rows=HOME):
    return evt.Sample(rows.exit, event=rows.cens, entry=rows.entry)


@ignore_warnings
def test_kaplan_meier_is_survfits():
    curve, theirs = evt.kaplan_meier(residents()), saved_by_r("curve")
    assert (curve.values, curve.survival) == (close(theirs["time"]), close(theirs["survival"]))
    for row in (5, 100, -10):
        expected = [theirs["low"][row], theirs["high"][row]]
        assert list(curve.sf_interval(theirs["time"][row])) == close(expected)


def test_a_thin_bottom_warns_and_its_advice_mends_it():
    men = residents(HOME[HOME.sex == "Male"])
    with pytest.warns(evt.EvtportWarning, match=r"is 1 at 781.*falls to 0.*above\(781\)"):
        assert evt.kaplan_meier(men).sf(800) == 0
    with pytest.raises(evt.FitError, match="falls to 0"):
        evt.fit_tail(men, "adaptive")
    assert evt.kaplan_meier(men.above(781)).sf(800) == 1
    with pytest.warns(evt.EvtportWarning, match="is 11 at 777.*rough"):
        evt.kaplan_meier(residents())


def test_a_value_must_exceed_its_entry():
    with pytest.raises(evt.InputError, match="2 values do not exceed their entry.*position 1"):
        evt.Sample([5, 3, 4], entry=[1, 3, 9])
    with pytest.warns(evt.EvtportWarning, match="2 of 3 rows"):
        assert evt.Sample([5, 3, 4], entry=[1, 3, 9], nan_policy="omit").entry.tolist() == [1]


def test_counts_stand_for_equal_rows():
    sample = evt.Sample([5, 3, 4], event=[0, 1, 1], entry=[1, 2, 3], counts=[2, 0, 1])
    assert np.c_[sample.values, sample.event, sample.entry].tolist() == [
        [5, 0, 1],
        [5, 0, 1],
        [4, 1, 3],
    ]
    for counts in ([1, 0.5, 1], [1, -1, 1], [0, 0, 0], [1, 1e9, 1]):
        with pytest.raises(evt.InputError, match="counts must"):
            evt.Sample([5, 3, 4], counts=counts)


@ignore_warnings
def test_late_rows_reach_further_than_their_number():
    sample = evt.Sample(np.arange(1.0, 101), entry=np.repeat([0, 40], 50))
    fit = evt.fit_tail(sample, k=30)
    assert f"about {10 / 50 / 60:.2g}," in notices(fit.isf, 1e-9)


def test_an_entry_between_two_values_is_a_point_of_the_numbers_at_risk():
    table = risk_table(evt.Sample([1, 3, 3, 6], censored=[0, 0, 1, 0], entry=[0, 0, 2, 0.5]))
    assert np.array(table).tolist() == [[1, 2, 3, 6], [1, 0, 1, 1], [3, 2, 3, 1]]


def test_greenwoods_variance_with_ties():
    table = risk_table(evt.Sample([1, 1, 2, 2, 2, 3, 4], censored=[0, 0, 0, 0, 1, 1, 1]))
    assert list(table.log_survival()) == close([np.log(5 / 7 * 3 / 5), 2 / 35 + 2 / 15])
