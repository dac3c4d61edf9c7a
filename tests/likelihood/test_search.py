import numpy as np
import pytest
from scipy import optimize, stats

import evtport as evt
from evtport.likelihood.families import GEV
from evtport.likelihood.profile import Profile, likelihood_interval
from evtport.likelihood.quantities import Quantile
from evtport.likelihood.search import Surface, maximise
from evtport.likelihood.terms import Likelihood
from tests.reference import close, ignore_warnings

CUTOFF = stats.chi2.ppf(0.95, 1)


def test_the_search_follows_rosenbrocks_valley_from_many_starts():
    def valley(points, _):
        parts = (optimize.rosen, optimize.rosen_der, optimize.rosen_hess)
        return Surface(points, *(-np.array([part(x) for x in points]) for part in parts))

    found = maximise(valley, np.array([[-1.2, 1], [3, -3], [0, 2], [1, 1]]), 1e-12)
    assert found.converged.all()
    assert found.point == close(np.ones((4, 2)), 1e-9)


def test_many_series_with_gaps_are_fitted_and_profiled_at_once():
    series = stats.genextreme(np.c_[[-0.3, 0, 0.2]]).rvs((3, 80), random_state=0)
    known = np.arange(80) < np.c_[[80, 50, 65]]
    series[1] = np.where(known[1], series[1], 0)
    series[2] = np.where(known[2], series[2], 0)
    likelihood = Likelihood(GEV, series, counts=1.0 * known)
    found = maximise(likelihood, np.zeros((3, 3)), 1e-10)
    variate = stats.gumbel_r.isf(0.02)
    ends = np.sinh(Profile(likelihood, found, Quantile(variate)).interval(CUTOFF**0.5, -9, 9))
    for row, x in enumerate(series):
        x = x[known[row]]
        best = stats.genextreme.fit(x, 0)
        assert found.height[row] == pytest.approx(-stats.genextreme.nnlf(best, x), abs=1e-5)
        for level in ends[:, row]:

            def loss(free, x=x, level=level):
                loc = level - stats.genextreme.isf(0.02, free[0], scale=free[1])
                return min(stats.genextreme.nnlf((free[0], loc, free[1]), x), 1e9)

            held = optimize.minimize(loss, [-0.01, 1.3], method="Nelder-Mead")
            assert 2 * (found.height[row] + held.fun) == close(CUTOFF, 1e-3)


def test_a_start_outside_the_support_fails_alone():
    x = stats.gumbel_r.rvs(size=50, random_state=0)
    found = maximise(Likelihood(GEV, x), np.array([[0, -3, -0.9], [0, 0, 0.0]]), 1e-10)
    assert (found.converged.tolist(), found.height[0]) == ([False, True], -np.inf)


def test_an_interval_is_open_where_the_deviance_stays_low():
    def deviance(x, _):
        return np.where(x < 0, x**4, 1 - np.exp(-x * x))

    ends = likelihood_interval(deviance, np.zeros(1), 0.1, 2, -50, 50)[:, 0]
    assert ends.tolist() == close([-np.sqrt(2), np.inf], 1e-6)


@ignore_warnings
def test_a_probabilitys_interval_is_its_profile():
    x = stats.genextreme(-0.1, 30, 8).rvs(60, random_state=1)
    fit = evt.fit_gev(x)
    for level in (25, 32, 90):
        for p in fit.sf_interval(level):

            def loss(free, p=p, level=level):
                loc = level - stats.genextreme.isf(p, free[0], scale=free[1])
                return min(stats.genextreme.nnlf((free[0], loc, free[1]), x), 1e9)

            held = optimize.minimize(loss, [-0.01, 10], method="Nelder-Mead")
            assert 2 * (fit.log_likelihood + held.fun) == close(CUTOFF, 1e-3)
