import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import evtport as evt
from evtport.models import stable
from evtport.models.gev import extreme_value_law
from tests.reference import close, columns, ignore_doubts


@ignore_doubts
class TestGev:
    @pytest.mark.parametrize("n", [30, 400])
    @pytest.mark.parametrize("gamma", [-0.4, 0, 0.5, 1, 2])
    def test_the_likelihood_is_at_least_scipys_from_the_true_start(self, gamma, n):
        x = stats.genextreme(-gamma).rvs(n, random_state=n)
        fit, theirs = evt.fit_gev(x), stats.genextreme.fit(x, -gamma, loc=0, scale=1)
        assert fit.log_likelihood == close(
            stats.genextreme.logpdf(x, -fit.gamma, fit.loc, fit.scale).sum()
        )
        assert fit.log_likelihood >= stats.genextreme.logpdf(x, *theirs).sum() - 1e-9

    @pytest.mark.parametrize("method", ["ml", "pwm"])
    @pytest.mark.parametrize(("unit", "shift"), [(1e9, 0), (1e-9, 0), (1, 1e7)])
    def test_the_unit_changes_nothing(self, method, unit, shift):
        x = columns("hard_maxima")
        fit, moved = evt.fit_gev(x, method), evt.fit_gev(x[::-1] * unit + shift, method)
        assert [moved.gamma, moved.scale / unit] == close([fit.gamma, fit.scale], 1e-8)

    @pytest.mark.parametrize("gamma", [-0.3, 0.3])
    def test_weighted_moments_of_the_fit_equal_the_samples(self, gamma):
        x = np.sort(stats.genextreme(-gamma).rvs(60, random_state=0))
        fit = evt.fit_gev(x, "pwm")
        for r in (0, 1, 2):
            observed = np.mean(x * special.comb(np.arange(60), r) / special.comb(59, r))
            rise = ((r + 1) ** fit.gamma * special.gamma(1 - fit.gamma) - 1) / fit.gamma
            assert (fit.loc + fit.scale * rise) / (r + 1) == close(observed)

    @pytest.mark.parametrize("gamma", [-0.3, -1e-12, 0, 1e-12, 0.3])
    def test_the_law_is_scipys_with_the_opposite_sign(self, gamma):
        ours, theirs = extreme_value_law(2, 3, gamma), stats.genextreme(-round(gamma, 9), 2, 3)
        p, x = np.array([0.999, 0.5, 1e-30]), np.array([-50, 2, 11, 50])
        assert ours.isf(p) == close(theirs.isf(p))
        assert ours.sf(x) == close(theirs.sf(x))

    def test_the_boundary_is_reported(self):
        with pytest.raises(evt.FitError, match="boundary gamma = -1"):
            evt.fit_gev(stats.genextreme(1.5).rvs(200, random_state=0))

    def test_no_standard_error_is_made_up_below_minus_one_half(self):
        fit = evt.fit_gev(stats.genextreme(0.7).rvs(1000, random_state=0))
        assert np.isnan([fit.standard_error, *fit.covariance.ravel()]).all()
        assert "no standard error" in fit.warnings[0]

    @pytest.mark.parametrize("method", ["ml", "pwm"])
    def test_intervals_nest_and_hold_the_estimate(self, method):
        fit = evt.fit_gev(columns("hard_maxima"), method)
        for period in (1.5, 1000):
            wide, narrow = (fit.return_level_interval(period, level) for level in (0.95, 0.5))
            assert wide.low < narrow.low < fit.return_level(period) < narrow.high < wide.high

    def test_a_period_must_exceed_one(self):
        with pytest.raises(evt.InputError, match="above 1"):
            evt.fit_gev(columns("hard_maxima")).return_level(0.5)


class TestBlocks:
    def test_an_incomplete_last_block_is_reported(self):
        with pytest.warns(evt.EvtportWarning, match="last 1 values"):
            assert evt.block_maxima([3, 1, 4, 1, 9], 2).tolist() == [3, 4]

    def test_calendar_blocks_with_a_missing_and_a_thin_year(self):
        days = pd.date_range("2000-01-01", "2004-01-10", tz="Europe/Paris")
        series = pd.Series(days.year * 1000.0 + days.day_of_year, days)[days.year != 2002]
        with pytest.warns(evt.EvtportWarning) as caught:
            maxima = evt.block_maxima(series.sample(frac=1, random_state=0))
        assert maxima.tolist() == [2000366, 2001365, 2003365, 2004010]
        assert [str(each.message)[-4:] for each in caught] == ["2002", "2004"]

    def test_calendar_blocks_need_dates(self):
        with pytest.raises(evt.InputError, match="need dates"):
            evt.block_maxima([1, 2, 3])


@ignore_doubts
class TestAutoregression:
    @pytest.mark.parametrize(
        ("alpha", "gamma"), [(0, 0), (0.01, 0), (0.8, 0), (0.5, 0.3), (0.5, -0.3)]
    )
    def test_the_margin_is_the_stated_law(self, alpha, gamma):
        series = evt.simulate_gumbel_ar(60_000, alpha, loc=1, scale=2, gamma=gamma, rng=0)
        assert stats.kstest(series[::30], stats.genextreme(-gamma, 1, 2).cdf).pvalue > 0.001

    @pytest.mark.parametrize("level", [0.001, 0.5, 0.9999])
    def test_the_stable_quantile_at_one_half_is_levys(self, level):
        assert stable.quantile(level, 0.5) == close(
            np.log(stats.levy.ppf(level, scale=0.5)) / 2, 1e-6
        )

    @pytest.mark.parametrize(("margin", "gamma", "alpha"), [("gumbel", 0, 0.9), ("gev", -0.2, 0.3)])
    def test_forecasts_are_calibrated(self, margin, gamma, alpha):
        series = evt.simulate_gumbel_ar(20_000, alpha, gamma=gamma, rng=1)
        fit = evt.fit_gumbel_ar(series, margin=margin)
        assert [fit.alpha, fit.gamma] == pytest.approx([alpha, gamma], abs=0.02)
        following = series[1:][np.abs(series[:-1] - 0.5) < 0.1]
        below = (following[:, None] <= fit.forecast([0.5, 0.9], last=0.5)).mean(axis=0)
        assert below == pytest.approx([0.5, 0.9], abs=0.04)

    def test_gaps_do_not_join_their_neighbours(self):
        series = evt.simulate_gumbel_ar(5000, 0.6, rng=0)
        whole = evt.fit_gumbel_ar(series)
        series[np.random.default_rng(1).random(5000) < 0.4] = np.nan
        with pytest.raises(evt.InputError, match="nan_policy"):
            evt.fit_gumbel_ar(series)
        fit = evt.fit_gumbel_ar(series, nan_policy="omit")
        assert fit.alpha == pytest.approx(0.6, abs=0.05)
        assert fit.standard_error > 1.5 * whole.standard_error

    def test_a_gap_at_the_end_pulls_the_forecast_to_the_margin(self):
        fit = evt.fit_gumbel_ar(np.r_[columns("gumbel_ar"), [np.nan] * 50], nan_policy="omit")
        assert fit.forecast(0.9) == close(fit.isf(0.1))

    @pytest.mark.parametrize("step", ["YE", "MS", "QS", "W", "2D", "6h"])
    def test_skipped_dates_are_gaps(self, step):
        dated = pd.Series(columns("gumbel_ar")[:200], pd.date_range("1900", periods=200, freq=step))
        dated.iloc[[5, 6, 90]] = np.nan
        expected = evt.fit_gumbel_ar(dated.to_numpy(), nan_policy="omit")
        fit = evt.fit_gumbel_ar(dated.dropna()[::-1], nan_policy="omit")
        assert (fit.alpha, fit.n_missing) == (expected.alpha, 3)

    def test_a_negative_alpha_warns_and_forecasts_the_margin(self):
        fit = evt.fit_gumbel_ar(np.tile([0, 3, 1, 4], 20))
        assert "needs it above 0" in fit.warnings[0]
        assert fit.forecast(0.75) == close(fit.isf(0.25))
