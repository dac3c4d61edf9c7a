import numpy as np
import pytest
from scipy import optimize, special, stats

import evtport as evt
from evtport.maxima.gev import extreme_value_law
from tests.reference import close, columns, hessian, highest, ideal_sample, ignore_warnings

pytestmark = ignore_warnings


@pytest.mark.parametrize("n", [30, 400])
@pytest.mark.parametrize("gamma", [-0.4, 0, 0.5, 1, 2])
def test_the_likelihood_is_at_least_scipys_from_the_true_start(gamma, n):
    x = stats.genextreme(-gamma).rvs(n, random_state=n)
    fit, theirs = evt.fit_gev(x), stats.genextreme.fit(x, -gamma, loc=0, scale=1)
    assert fit.log_likelihood == close(
        stats.genextreme.logpdf(x, -fit.gamma, fit.loc, fit.scale).sum()
    )
    assert fit.log_likelihood >= stats.genextreme.logpdf(x, *theirs).sum() - 1e-9


@pytest.mark.parametrize("method", ["ml", "pwm"])
@pytest.mark.parametrize(("unit", "shift"), [(1e9, 0), (1e-9, 0), (1, 1e7)])
def test_the_unit_changes_nothing(method, unit, shift):
    x = columns("hard_maxima")
    fit, moved = evt.fit_gev(x, method), evt.fit_gev(x[::-1] * unit + shift, method)
    assert [moved.gamma, moved.scale / unit] == close([fit.gamma, fit.scale], 1e-8)


@pytest.mark.parametrize("gamma", [-0.3, 0.3])
def test_weighted_moments_of_the_fit_equal_the_samples(gamma):
    x = np.sort(stats.genextreme(-gamma).rvs(60, random_state=0))
    fit = evt.fit_gev(x, "pwm")
    for r in (0, 1, 2):
        observed = np.mean(x * special.comb(np.arange(60), r) / special.comb(59, r))
        rise = ((r + 1) ** fit.gamma * special.gamma(1 - fit.gamma) - 1) / fit.gamma
        assert (fit.loc + fit.scale * rise) / (r + 1) == close(observed)


@pytest.mark.parametrize("gamma", [-0.3, -1e-12, 0, 1e-12, 0.3])
def test_the_law_is_scipys_with_the_opposite_sign(gamma):
    ours, theirs = extreme_value_law(2, 3, gamma), stats.genextreme(-round(gamma, 9), 2, 3)
    p, x = np.array([0.999, 0.5, 1e-30]), np.array([-50, 2, 11, 50])
    assert ours.isf(p) == close(theirs.isf(p))
    assert ours.sf(x) == close(theirs.sf(x))
    assert abs(gamma) == 1e-12 or ours.tail.endpoint == close(theirs.support()[1])


def test_the_boundary_is_reported():
    with pytest.raises(evt.FitError, match="boundary gamma = -1"):
        evt.fit_gev(stats.genextreme(1.5).rvs(200, random_state=0))


def test_no_standard_error_is_made_up_below_minus_one_half():
    fit = evt.fit_gev(stats.genextreme(0.7).rvs(1000, random_state=0))
    assert np.isnan([fit.standard_error, *fit.covariance.ravel()]).all()
    assert "no standard error" in fit.warnings[0]


@pytest.mark.parametrize("period", [1.5, 1000])
@pytest.mark.parametrize("level", [0.5, 0.95])
def test_a_levels_interval_is_the_profile_one_at_any_confidence(period, level):
    values = columns("hard_maxima")
    fit = evt.fit_gev(values)
    for end in fit.return_level_interval(period, level):

        def at_the_end(scale, gamma, end=end):
            loc = end - stats.genextreme.isf(1 / period, -gamma, 0, scale)
            return stats.genextreme.logpdf(values, -gamma, loc, scale).sum()

        best = max(highest(at_the_end, [fit.scale, gamma]) for gamma in (-0.1, 0.3))
        assert 2 * (fit.log_likelihood - best) == pytest.approx(stats.chi2.ppf(level, 1), abs=2e-3)


def test_a_period_must_exceed_one():
    with pytest.raises(evt.InputError, match="above 1"):
        evt.fit_gev(columns("hard_maxima")).return_level(0.5)


@pytest.mark.parametrize("gamma", [-0.3, 0.4])
def test_the_covariance_is_the_numerical_hessians(gamma):
    x = stats.genextreme(-gamma, 5, 2).rvs(200, random_state=0)
    fit = evt.fit_gev(x)
    curvature = hessian(
        lambda p: stats.genextreme.logpdf(x, -p[2], p[0], p[1]).sum(),
        [fit.loc, fit.scale, fit.gamma],
    )
    expected = np.linalg.inv(-curvature)
    assert fit.covariance == close(expected, 1e-3)
    ends = stats.norm.interval(0.9, fit.gamma, expected[2, 2] ** 0.5)
    assert list(fit.confidence_interval(0.9)) == close(list(ends), 1e-4)


@pytest.mark.parametrize("period", [1.5, 50])
def test_at_each_end_of_a_profile_interval_the_deviance_is_the_cutoff(period):
    x = stats.genextreme(0.25, 5, 2).rvs(80, random_state=0)
    fit = evt.fit_gev(x)
    low, high = fit.return_level_interval(period, 0.9)
    for level in (low, high):

        def loss(point, level=level):
            loc = level - stats.genextreme.isf(1 / period, point[0], scale=point[1])
            return min(stats.genextreme.nnlf((point[0], loc, point[1]), x), 1e9)

        best = optimize.minimize(loss, [0.1, 1.3 * fit.scale], method="Nelder-Mead")
        assert 2 * (fit.log_likelihood + best.fun) == close(stats.chi2.ppf(0.9, 1), 1e-3)
    assert fit.sf_interval(high, 0.9).high == close(1 / period, 1e-4)


@pytest.mark.parametrize("gamma", [0, 9e-6, -2e-5])
def test_weighted_moments_are_continuous_through_the_gumbel_law(gamma):
    def fitted(top):
        return evt.fit_gev(np.r_[np.linspace(0, 1, 30), top], "pwm")

    top = optimize.brentq(lambda top: fitted(top).gamma - gamma, 1, 9, xtol=1e-13)
    fit, mean = fitted(top), np.r_[np.linspace(0, 1, 30), top].mean()
    expected = np.euler_gamma + gamma * (np.euler_gamma**2 + np.pi**2 / 6) / 2
    assert (mean - fit.loc) / fit.scale == close(expected, 2e-9)


def test_the_end_points_interval_profiles_the_weibull_law_of_the_distance_to_it():
    maxima = stats.genextreme(0.35).rvs(150, 0)
    fit = evt.fit_gev(maxima)
    for end in fit.endpoint_interval():
        law = stats.weibull_min(*stats.weibull_min.fit(end - maxima, floc=0))
        assert 2 * (fit.log_likelihood - law.logpdf(end - maxima).sum()) == close(3.8415, 1e-3)
    assert evt.fit_gev(evt.datasets.load("port_pirie")).endpoint_interval().high == np.inf
    in_millions = evt.fit_gev(1e6 * maxima).endpoint_interval()
    assert list(in_millions) == close(1e6 * np.array(fit.endpoint_interval()), 1e-5)


def test_weighted_moments_that_end_below_the_largest_value_say_so():
    fit = evt.fit_gev(np.r_[-(np.linspace(0, 2, 60) ** 4), 1], "pwm")
    assert fit.endpoint < 1
    assert "outside the range" in fit.warnings[-1]


def test_a_tail_too_heavy_for_the_search_is_sent_to_logarithms():
    x = ideal_sample(stats.invweibull(1 / 4.5), 2000)
    with pytest.raises(evt.FitError, match=r"gamma below 5: .* fit logarithms"):
        evt.fit_gev(x)
    assert evt.fit_gev(np.log(x)).scale == close(4.5, 0.01)  # of a Gumbel law
