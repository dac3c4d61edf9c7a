import numpy as np
import pandas as pd
import pytest
from scipy import stats

import evtport as evt
from evtport.maxima import stable
from tests.reference import close, columns, ignore_warnings, notices

pytestmark = ignore_warnings


@pytest.mark.parametrize(("alpha", "gamma"), [(0, 0), (0.01, 0), (0.8, 0), (0.5, 0.3), (0.5, -0.3)])
def test_the_margin_is_the_stated_law(alpha, gamma):
    series = evt.simulate_gumbel_ar(60_000, alpha, loc=1, scale=2, gamma=gamma, rng=0)
    assert stats.kstest(series[::30], stats.genextreme(-gamma, 1, 2).cdf).pvalue > 0.001


@pytest.mark.parametrize("level", [0.001, 0.5, 0.9999])
def test_the_stable_quantile_at_one_half_is_levys(level):
    assert stable.quantile(level, 0.5) == close(np.log(stats.levy.ppf(level, scale=0.5)) / 2, 1e-6)


@pytest.mark.parametrize(("margin", "gamma", "alpha"), [("gumbel", 0, 0.9), ("gev", -0.2, 0.3)])
def test_forecasts_are_calibrated(margin, gamma, alpha):
    series = evt.simulate_gumbel_ar(20_000, alpha, gamma=gamma, rng=1)
    fit = evt.fit_gumbel_ar(series, margin=margin)
    assert [fit.alpha, fit.gamma] == pytest.approx([alpha, gamma], abs=0.02)
    following = series[1:][np.abs(series[:-1] - 0.5) < 0.1]
    below = (following[:, None] <= fit.forecast([0.5, 0.9], last=0.5)).mean(axis=0)
    assert below == pytest.approx([0.5, 0.9], abs=0.04)


def test_gaps_do_not_join_their_neighbours():
    series = evt.simulate_gumbel_ar(5000, 0.6, rng=0)
    whole = evt.fit_gumbel_ar(series)
    series[np.random.default_rng(1).random(5000) < 0.4] = np.nan
    with pytest.raises(evt.InputError, match="nan_policy"):
        evt.fit_gumbel_ar(series)
    fit = evt.fit_gumbel_ar(series, nan_policy="omit")
    assert fit.alpha == pytest.approx(0.6, abs=0.05)
    assert fit.standard_error > 1.5 * whole.standard_error


def test_a_gap_at_the_end_pulls_the_forecast_to_the_margin():
    fit = evt.fit_gumbel_ar(np.r_[columns("gumbel_ar"), [np.nan] * 50], nan_policy="omit")
    assert fit.forecast(0.9) == close(fit.isf(0.1))


@pytest.mark.parametrize("step", ["YE", "MS", "QS", "W", "2D", "6h"])
def test_skipped_dates_are_gaps(step):
    dated = pd.Series(columns("gumbel_ar")[:200], pd.date_range("1900", periods=200, freq=step))
    dated.iloc[[5, 6, 90]] = np.nan
    expected = evt.fit_gumbel_ar(dated.to_numpy(), nan_policy="omit")
    fit = evt.fit_gumbel_ar(dated.dropna()[::-1], nan_policy="omit")
    assert (fit.alpha, fit.n_missing) == (expected.alpha, 3)


def test_a_negative_alpha_warns_and_forecasts_the_margin():
    fit = evt.fit_gumbel_ar(np.tile([0, 3, 1, 4], 20))
    assert any("needs it above 0" in notice for notice in fit.warnings)
    assert fit.forecast(0.75) == close(fit.isf(0.25))


@pytest.mark.parametrize(("margin", "gamma"), [("gumbel", 0), ("gev", -0.25)])
@pytest.mark.parametrize("steps", [1, 2, 3])
def test_a_forecast_is_the_positive_stable_laws_quantile(margin, gamma, steps):
    series = evt.simulate_gumbel_ar(400, 0.8, loc=3, scale=2, gamma=gamma, rng=0)
    gap = [np.nan] * (steps - 1)
    fit = evt.fit_gumbel_ar(np.r_[series, gap], margin=margin, nan_policy="omit")
    law, carried = stats.genextreme(-fit.gamma, fit.loc, fit.scale), fit.alpha**steps
    last, ahead = -np.log(-law.logcdf([series[-1], fit.forecast(0.8)]))
    shock = stats.levy_stable(carried, 1, scale=np.cos(np.pi * carried / 2) ** (1 / carried))
    assert shock.cdf(np.exp(ahead / carried - last)) == close(0.8, 1e-6)


def test_the_interval_for_alpha_is_normal_with_the_variance_of_an_autocorrelation():
    fit = evt.fit_gumbel_ar(columns("gumbel_ar"))
    error = np.sqrt((1 - fit.alpha**2) / 500)
    assert fit.standard_error == close(error)
    assert list(fit.confidence_interval(0.9)) == close(
        list(stats.norm.interval(0.9, fit.alpha, error))
    )


def test_the_simulated_covariance_agrees_with_the_formula_when_one_value_is_missing():
    series = evt.simulate_gumbel_ar(1000, 0.5, scale=2, rng=0)
    simulated = evt.fit_gumbel_ar(np.r_[series, np.nan], nan_policy="omit").covariance
    assert np.diag(simulated) == close(np.diag(evt.fit_gumbel_ar(series).covariance), 0.2)


@ignore_warnings
def test_a_backtest_forecasts_from_a_fit_that_has_not_seen_the_end():
    series = evt.simulate_gumbel_ar(4000, 0.6, loc=5, scale=2, rng=1)
    series[2001] = np.nan
    table = evt.fit_gumbel_ar(series, nan_policy="omit").backtest(2000)
    early, levels = evt.fit_gumbel_ar(series[:2000]), [0.5, 0.25, 0.75]
    assert table.loc[2000].tolist() == close([series[2000], *early.forecast(levels)])
    assert table.loc[2500][1:].tolist() == close(early.forecast(levels, last=series[2499]))
    assert (table.high - table.low)[2002] > (table.high - table.low)[2001]  # after the gap
    assert table.observed.between(table.low, table.high).mean() == pytest.approx(0.5, abs=0.04)


@pytest.mark.parametrize("step", ["10D", "30D", "60D", "36h", "B", "3MS", "400D"])
def test_any_constant_step_has_no_gaps(step):
    values = evt.simulate_gumbel_ar(200, 0.5, rng=0)
    series = pd.Series(values, pd.date_range("1900-01-01", periods=200, freq=step))
    assert evt.fit_gumbel_ar(series).alpha == evt.fit_gumbel_ar(values).alpha
    if step != "B":
        with pytest.warns(evt.EvtportWarning, match="1 of 200"):
            evt.fit_gumbel_ar(series.drop(series.index[7]), nan_policy="omit")


def test_the_interval_for_alpha_ends_at_one_and_a_negative_alpha_has_the_errors_of_zero():
    assert evt.fit_gumbel_ar(np.arange(30.0)).confidence_interval().high == 1
    assert evt.fit_gumbel_ar(np.tile([0, 3, 1, 4], 25)).standard_error == close(0.1)


def test_a_simulation_is_standard_and_stationary_from_its_first_value():
    rng = np.random.default_rng(0)
    starts = [evt.simulate_gumbel_ar(2, 0.9, rng=rng) for _ in range(500)]
    for values in np.transpose(starts):
        assert stats.kstest(values, stats.gumbel_r.cdf).pvalue > 0.001


def test_the_data_reach_as_far_as_their_observed_values():
    fit = evt.fit_gumbel_ar(np.r_[columns("gumbel_ar"), [np.nan] * 500], nan_policy="omit")
    assert "about 0.002," in notices(fit.isf, 1e-9)


def test_a_backtest_cannot_be_longer_than_the_series():
    fit = evt.fit_gumbel_ar(evt.simulate_gumbel_ar(40, 0.5, rng=0))
    with pytest.raises(evt.InputError, match=r"n_last .* 35"):
        fit.backtest(42)


def test_a_zero_in_the_series_is_no_gap_in_its_resamples():
    series = evt.simulate_gumbel_ar(60, 0.5, rng=0)
    shifted, plain = (
        evt.bootstrap(evt.fit_gumbel_ar(x), n_resamples=5, rng=0).distribution
        for x in (series - series[7], series)
    )
    assert shifted == close(plain, 1e-6)


def test_the_dependence_in_the_tail_is_that_of_a_long_series():
    """The lower of two neighbours has an exponential tail of scale η = (1 + χ̄) / 2."""
    series = evt.simulate_gumbel_ar(2_000_000, 0.4, rng=0)
    fit = evt.fit_gumbel_ar(series[:20_000])
    lower = np.minimum(series[1:], series[:-1])
    assert (1 + fit.chi_bar) / 2 == close((lower[lower > 4] - 4).mean(), rel=0.05)
    assert np.mean(lower > 8) / np.mean(series > 8) == pytest.approx(fit.chi, abs=0.02)
