"""The years observed, against calendars that are built by hand."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import evtport as evt
from evtport.records.rates import Rate
from evtport.records.record import Timing, as_record
from evtport.records.trends import mann_kendall
from evtport.samples.interval import Interval
from tests.reference import close, ignore_warnings, notices

DAYS = pd.date_range("1991", "2010-12-31")
WORKING = DAYS[DAYS.day_of_week < 5]


def on(dates, seed=0):
    return pd.Series(np.random.default_rng(seed).gamma(4, size=len(dates)), dates)


CALENDARS = {
    "every day": (DAYS, 20),
    "one leap year": (pd.date_range("2000", "2000-12-31"), 1),
    "no leap days": (DAYS[DAYS.strftime("%m%d") != "0229"], 20),
    "summers": (DAYS[DAYS.month.isin([6, 7, 8])], 20),
    "winters, across New Year": (DAYS[DAYS.month.isin([11, 12, 1, 2])], 20),
    "summers, three of them lost": (DAYS[DAYS.month.isin([6, 7, 8]) & (DAYS.year % 7 != 0)], 17),
    "working days": (WORKING, 20),
    "with holidays": (WORKING[~WORKING.strftime("%m%d").isin(["0501", "0714", "1225"])], 20),
    "a lost year of working days": (WORKING[WORKING.year != 2000], 19),
    "lost months": (DAYS[~((DAYS.year == 1995) & (DAYS.month <= 6))], 20 - 181 / 365),
    "days, then hours": (DAYS.append(pd.date_range("2011", "2012-12-31 23:00", freq="h")), 22),
    "months": (pd.date_range("1900", periods=600, freq="MS"), 50),
    "years, with a gap": (pd.date_range("1900", periods=50, freq="YS").delete([7, 8]), 48),
    "before 1677": (pd.DatetimeIndex(np.arange("1600", "1610", dtype="M8[D]").astype("M8[s]")), 10),
}


@pytest.mark.parametrize("name", CALENDARS)
def test_a_year_is_a_calendar_year(name):
    dates, years = CALENDARS[name]
    assert as_record(on(dates)).years == close(years, 1e-3)


@ignore_warnings
def test_a_missing_value_is_a_skipped_date():
    series = on(DAYS).where(DAYS.year != 1999)
    assert as_record(series, nan_policy="omit").years == as_record(series.dropna()).years == 19


@given(st.sets(st.integers(1, 12), min_size=1))
def test_a_season_inherits_the_years(months):
    record = as_record(on(DAYS), Timing(months=list(months)))
    assert (record.years, record.values.size) == (close(20), DAYS.month.isin(months).sum())


def test_a_season_loses_its_own_gaps_alone():
    series = on(DAYS[~((DAYS.year == 1995) & (DAYS.month <= 6))])
    assert as_record(series, Timing(months=[1, 2])).years == close(19)
    assert as_record(series, Timing(months=[8])).years == close(20)


def test_a_list_of_wet_days_needs_its_years():
    series = on(DAYS)
    wet = series[series > 5]
    with pytest.raises(evt.InputError, match="--years"):
        evt.fit_peaks(wet, 9, 0)
    assert evt.fit_peaks(wet, 9, 0, years=20).return_level(50) == close(
        evt.fit_peaks(series, 9, 0).return_level(50)
    )


@pytest.mark.parametrize(("per_year", "said"), [(365, ""), (100, "but the dates give 20")])
def test_a_given_rate_wins_over_the_dates(per_year, said):
    found = notices(as_record, on(DAYS), Timing(per_year))
    assert (said in found, bool(found)) == (True, bool(said))
    with pytest.warns() if said else np.errstate():
        assert as_record(on(DAYS), Timing(per_year)).years == DAYS.size / per_year


def test_identical_rows_are_dropped_with_a_notice():
    series = on(DAYS)
    with pytest.warns(evt.EvtportWarning, match="left out 400 rows that repeat"):
        record = as_record(pd.concat([series, series[100:500]]))
    assert (record.years, record.values.tolist()) == (20, series.tolist())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"years": 3, "per_year": 3}, "not both"),
        ({"years": 0}, "--years"),
        ({"months": [13]}, "from 1 to 12"),
        ({"months": []}, "at least one"),
    ],
)
def test_time_that_cannot_be_is_refused(options, cause):
    with pytest.raises(evt.InputError, match=cause):
        evt.fit_peaks(on(DAYS), 9, **options)


def test_coverage_leaves_out_thin_blocks_and_no_season():
    summers = on(DAYS[DAYS.month.isin([6, 7, 8])])
    assert notices(evt.block_maxima, summers, min_coverage=0.99) == ""
    thin = summers.drop(pd.date_range("1995-06-01", periods=10))  # 82 of 92 days are left
    with pytest.warns(evt.EvtportWarning, match="left out .* such as 1995"):
        assert evt.block_maxima(thin, min_coverage=0.9).size == 19
    assert evt.block_maxima(thin, min_coverage=0.89).size == 20


def test_the_error_of_a_rate_is_poisson_or_binomial():
    assert Rate("claim", 400, 10).log_error() == close(0.05)
    assert Rate("day", 400, 10, trials=1600).log_error() == close(np.sqrt(400 * 0.75) / 400)
    rate = Rate("claim", 400, 10)
    assert rate.yearly(0.1) == close(4)
    ends = rate.yearly_interval(0.1, Interval(0.1 / np.e**0.3, 0.1 * np.e**0.3), 0.4)
    assert list(ends) == close([4 / np.e**0.5, 4 * np.e**0.5])
    assert list(rate.yearly_interval(0.1, Interval(0.07, 0.13, "normal"), 0.4)) == close([2, 6])


@pytest.mark.parametrize("seen", [60, 68, 69, 100, 135, 136])
def test_a_fit_and_a_count_disagree_beyond_chance(seen):
    sample = evt.Sample(np.r_[np.full(seen, 2.0), np.zeros(500)])
    is_odd = min(stats.poisson.cdf(seen, 100), stats.poisson.sf(seen - 1, 100)) < 5e-4
    assert bool(list(Rate("claim", sample.n, 10).count_warnings(sample, 1, 10))) == is_odd


def test_the_test_of_trend_is_kendalls():
    years, values = np.arange(30), np.random.default_rng(3).poisson(np.linspace(3, 6, 30)) * 1.0
    theirs = stats.kendalltau(years, values, method="asymptotic").pvalue
    assert mann_kendall(years, values) == close([stats.linregress(years, values).slope, theirs])
