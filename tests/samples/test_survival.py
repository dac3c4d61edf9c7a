import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import evtport as evt
from evtport.samples.survival import mean_excesses
from tests.reference import censored_pareto, close


def test_kaplan_meier_and_greenwood_match_scipy():
    raw = censored_pareto(300)
    sample = evt.Sample(raw.values.round(1), event=raw.event)
    theirs = stats.ecdf(stats.CensoredData.right_censored(sample.values, ~sample.event)).sf
    ours = evt.kaplan_meier(sample)
    assert_array_equal(ours.values, theirs.quantiles)
    assert ours.survival == close(theirs.probabilities)
    with np.errstate(all="ignore"), pytest.warns(RuntimeWarning):
        band = theirs.confidence_interval(0.9, method="log-log")
    assert list(ours.sf_interval(2, 0.9)) == close([band.low.evaluate(2), band.high.evaluate(2)])


def test_quantiles_of_a_step_curve():
    assert evt.kaplan_meier(np.arange(1, 11)).isf([1 - 0.9, 0.099, 0.95]).tolist() == [9, 10, 1]
    assert np.isnan(evt.kaplan_meier(evt.Sample([1, 2], event=[1, 0])).isf(0.1))


def test_the_quantile_interval_holds_the_values_whose_band_holds_the_level():
    sample = censored_pareto(300, censoring=0.4)
    theirs = stats.ecdf(stats.CensoredData.right_censored(sample.values, ~sample.event)).sf
    with np.errstate(all="ignore"), pytest.warns(RuntimeWarning):
        band = theirs.confidence_interval(0.9, method="log-log")
    expected = [
        theirs.quantiles[np.argmax(edge.probabilities <= 0.4)] for edge in (band.low, band.high)
    ]
    assert list(evt.kaplan_meier(sample).isf_interval(0.4, 0.9)) == expected
    assert evt.kaplan_meier(sample).isf_interval(1e-4).high == np.inf

    assert evt.kaplan_meier(evt.Sample([1, 2, 3], event=[1, 0, 0])).isf_interval(1e-4).low == 3


def test_mean_excesses_have_the_error_of_a_mean():
    values = np.sort(censored_pareto(30).values)[::-1]
    thresholds, means, errors = mean_excesses(evt.kaplan_meier(values))
    assert_array_equal(thresholds, values[1:])
    assert means == close([values[:k].mean() - values[k] for k in range(1, 30)])
    assert errors == close([values[:k].std() / np.sqrt(k) for k in range(1, 30)])


def test_negative_values_keep_their_order_and_flags():
    sample = evt.Sample([-1, -3, 2, -2, -2, -5], censored=[0, 0, 0, 1, 0, 1])
    assert evt.kaplan_meier(sample).sf([-4, -3, -2, -1]) == close([1, 0.8, 0.6, 0.3])
