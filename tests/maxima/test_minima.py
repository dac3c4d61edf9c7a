import numpy as np
import pytest
from scipy import special, stats

import evtport as evt
from evtport import risk
from evtport.inference.fit import model_of
from tests.reference import close, ignore_warnings

VENICE = evt.datasets.table("venice")


def fit_minima(gamma):
    return evt.fit_gev(-stats.genextreme(-gamma, 5, 3).rvs(500, 1), minima=True)


def mean_of_least(fit, copies):
    """The least of several minima has a law of the same kind."""
    return fit.loc - fit.scale * (copies**fit.gamma * special.gamma(1 - fit.gamma) - 1) / fit.gamma


def test_minima_mirror_maxima():
    low, high = evt.fit_gev(-VENICE.level, minima=True), evt.fit_gev(VENICE.level)
    assert model_of(low).steps.sf(-150) == close(np.mean(VENICE.level < 150))
    assert (low.loc, low.gamma, low.return_level(50)) == (
        -high.loc,
        high.gamma,
        -high.return_level(50),
    )
    assert low.return_level_interval(50) == tuple(
        -end for end in high.return_level_interval(50)[::-1]
    )
    assert (low.return_period(-170), low.to_scipy().cdf(-170)) == (
        high.return_period(170),
        close(high.sf(170)),
    )
    assert [low.isf(0.1), *low.isf_interval(0.1)[::-1]] == close(
        [-high.isf(0.9), *np.negative(high.isf_interval(0.9))]
    )
    assert low.sf_interval(-170).low == close(1 - high.sf_interval(170).high)
    assert low.return_period_interval(-170) == high.return_period_interval(170)
    assert (low.covariance[0, 1], low.summary().low["loc"]) == (
        -high.covariance[0, 1],
        -high.summary().high["loc"],
    )


@pytest.mark.parametrize("gamma", [-0.3, 0.1, 0.2, 0.8])
def test_distortions_reach_both_tails(gamma):
    fit = fit_minima(gamma)
    of_one, of_two = mean_of_least(fit, 1), mean_of_least(fit, 2)
    assert risk.distortion(fit, "ph", 0.05) == close(mean_of_least(fit, 0.05), 1e-7)
    assert risk.distortion(fit, "gini", 0.5) == close(1.5 * of_one - 0.5 * of_two, 1e-7)
    assert risk.distortion(fit, "dual_power", 0.5) == close(2 * of_one - of_two, 1e-7)
    assert risk.distortion(fit, lambda u: min(u / 0.7, 1)) == close(risk.tvar(fit, 0.3), 1e-7)


def test_a_lower_tail_without_a_mean_leaves_some_distortions_finite():
    fit = fit_minima(1.4)
    with pytest.warns(evt.EvtportWarning, match="needs gamma below 1,"):
        assert risk.distortion(fit, "gini", 0.5) == -np.inf
    greater_of_two = 2 * mean_of_least(fit, 1) - mean_of_least(fit, 2)  # the poles cancel
    assert risk.distortion(fit, "dual_power", 0.5) == close(greater_of_two, 1e-7)


@pytest.mark.parametrize("gamma", [-0.3, 0.2, 0.7, 1.4])
def test_the_lower_tail_decides_which_moments_exist(gamma):
    fit = fit_minima(gamma)
    law, negated = fit.to_scipy(), stats.genextreme(-fit.gamma, -fit.loc, fit.scale)
    assert law.moment(1) == close(-negated.mean() if gamma < 1 else -np.inf, 1e-6)
    assert law.moment(2) == close(negated.moment(2) if gamma < 0.5 else np.inf, 1e-6)
    assert law.support()[1] == close(-negated.support()[0])


@ignore_warnings
def test_the_end_point_is_the_lowest_value():
    strengths = 10 + stats.weibull_min(3).rvs(200, 0)
    fit = evt.fit_gev(strengths, minima=True)
    low, high = fit.endpoint_interval()
    assert fit.endpoint == close(fit.loc + fit.scale / fit.gamma)
    for end in (low, high):
        shape, _, scale = stats.weibull_min.fit(strengths, floc=end)
        best = stats.weibull_min.logpdf(strengths, shape, end, scale).sum()
        assert 2 * (fit.log_likelihood - best) == pytest.approx(3.8415, abs=2e-3)
    assert (-high, -low) == evt.fit_gev(-strengths).endpoint_interval()
    assert fit_minima(0.2).endpoint == -np.inf
