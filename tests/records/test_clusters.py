import numpy as np
import pandas as pd
import pytest
from scipy import stats

import evtport as evt
from evtport.records import clusters
from evtport.records.calendar import years_of
from evtport.records.record import Timing, as_record
from tests.reference import close, ignore_warnings


def on_days(days):
    return pd.Series(1.0, pd.Timestamp("2000") + pd.to_timedelta(days, "D"))


@ignore_warnings
def test_a_gap_takes_up_places_and_no_time():
    record = as_record(on_days(np.r_[0:20, 21:40, 45:60, 60.3, 61]))
    assert record.steps.tolist() == [*range(20), *range(21, 40), *range(45, 62)]
    assert record.years * 366 == close(56)


@ignore_warnings
def test_without_dates_the_places_are_the_positions():
    record = as_record([1, 2, np.nan, 3], Timing(12), "omit")
    assert (record.steps.tolist(), record.years) == ([0, 1, 3], 0.25)


@ignore_warnings
def test_irregular_dates_with_a_rate_are_neighbours():
    days = np.random.default_rng(0).exponential(size=99).cumsum()
    assert as_record(on_days(days), Timing(365)).steps.tolist() == list(range(99))


def test_a_rare_repeated_hour_passes_for_the_end_of_summer_time():
    def hours(count):
        return pd.Series(np.arange(count + 1.0), pd.to_datetime(np.r_[0:count, 7], unit="h"))

    assert as_record(hours(600)).years == close(600 / 8760)
    with pytest.raises(evt.InputError, match="07:00:00 comes more than once"):
        as_record(hours(400)).check_is_series()


@pytest.mark.parametrize(("run", "starts"), [("1 week", [0, 2]), ("0h", [0, 1, 2])])
def test_a_run_as_a_time_span(run, starts):
    record = as_record(on_days(np.arange(30)))
    assert clusters.cluster_starts(record, np.array([0, 7, 15]), run).tolist() == starts


def test_the_index_is_at_most_one_and_evenly_spread_values_need_no_run():
    places = np.arange(0, 100, 10)
    assert (clusters.extremal_index(places), clusters.implied_run(places)) == (1, 0)


def test_the_implied_run_is_the_longest_wait_within_a_cluster():
    waits = np.array([1, 2, 400, 3, 1, 1, 5, 1, 300, 4, 1])
    index = 2 * (waits - 1).sum() ** 2 / (11 * ((waits - 1) * (waits - 2)).sum())
    assert int(12 * index) == 4
    assert clusters.implied_run(np.r_[0, waits.cumsum()]) == 3  # after 400, 300, 5 and 4


@pytest.mark.parametrize("exceedances", [20, 200])
def test_clustering_needs_many_pairs_and_more_than_chance_gives(exceedances):
    for pairs in range(0, exceedances // 2, 1 + exceedances // 100):
        values = np.zeros((exceedances, 10))
        values[: exceedances - pairs, 0] = values[:pairs, 1] = 1
        found = clusters.is_clustered(as_record(values.ravel(), Timing(1)), 0.5)
        chance = stats.binom.sf(pairs - 1, exceedances, 0.1)
        assert found == (pairs / exceedances > 0.1 + 0.15 * 0.9 and chance < 0.001)


def test_the_warning_about_clusters_gives_their_index():
    series = on_days(np.arange(2000)) * (np.arange(2000) % 100 < 4)
    (warning,) = clusters.cluster_warnings(series, 0.5, "")
    assert f"index {2 * 19 * 96 / (79 * 95):.2f}" in warning  # 19 waits of 97, and 60 of 1


def test_dates_become_years():
    assert years_of(on_days([0, 183, 366])) == close([2000, 2000.5, 2001])
    assert years_of(pd.Series(1.0, [1, 2])) is None


def test_one_date_has_no_step_and_so_no_observed_time():
    assert np.isnan(as_record(on_days([0])).years)
