"""The intervals of the threshold methods, rebuilt from their description in the manual."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import evtport as evt
from evtport.inference.fit import model_of
from evtport.samples.sample import descending
from evtport.tail.trend import Trend
from tests.reference import censored_pareto, close, greenwood, ignore_doubts

pytestmark = ignore_doubts
LEVEL, Z = 0.9, stats.norm.isf(0.05)
SIDES = np.array([-1, 1])


def pareto_band(threshold, depth, depth_error, gamma, relative_error):
    of_gamma = depth * gamma * np.expm1(SIDES * Z * relative_error)
    return threshold * np.exp(depth * gamma + SIDES * np.hypot(of_gamma, Z * gamma * depth_error))


@pytest.mark.parametrize("censoring", [None, 0.3])
def test_hill_at_a_given_k(censoring):
    sample = censored_pareto(1000, censoring=censoring)
    fit = evt.fit_tail(sample, k=100)
    relative_error = (100 * fit.event_share) ** -0.5
    assert list(fit.confidence_interval(LEVEL)) == close(
        fit.gamma * np.exp(SIDES * Z * relative_error)
    )
    mass, depth_error = greenwood(sample, fit.threshold)
    for p in (0.05, 1e-3):
        band = pareto_band(fit.threshold, np.log(mass / p), depth_error, fit.gamma, relative_error)
        assert list(fit.isf_interval(p, LEVEL)) == close(band)


class DriftByRegression:
    """One scoring step of the Poisson regression of the flags on the root of their rank."""

    def __init__(self, sample, k):
        order = np.argsort(-sample.values)
        j, x = np.arange(1, k + 1), sample.values[order]
        exposure, event = j * np.log(x[:k] / x[1 : k + 1]), sample.event[order][:k]
        self.k, self.share = k, event.mean()
        design, hill = np.c_[np.ones(k), np.sqrt(j)], exposure.sum() / event.sum()
        self.covariance = np.linalg.inv(design.T * (exposure / hill) @ design)
        self.line = [np.log(hill), 0] + self.covariance @ design.T @ (exposure / hill - event)

    def at(self, root_rank):
        """γ and its relative error, with 5 % added for the choice of k."""
        row = np.array([1, root_rank])
        return np.exp(row @ self.line), 1.05 * np.sqrt(row @ self.covariance @ row)

    def mean_over(self, k, depth):
        total = integrate.quad(lambda t: np.sqrt(k * np.exp(-t / self.share)), 0, depth)[0]
        return self.at(total / depth)


@pytest.fixture(params=[1.5, 0.4])
def drifting(request):
    sample = censored_pareto(2000, censoring=request.param)
    sample = evt.Sample(sample.values - 0.7, event=sample.event)
    drift = DriftByRegression(sample, Trend(descending(sample)).corrected.k)
    return sample, evt.fit_tail(sample), drift


def test_an_automatic_k_takes_its_intervals_from_the_drift_model(drifting):
    sample, fit, drift = drifting
    gamma, relative_error = drift.at(0)
    assert fit.gamma_corrected == close(gamma)
    assert list(fit.confidence_interval(LEVEL)) == close(gamma * np.exp(SIDES * Z * relative_error))
    mass, depth_error = greenwood(sample, fit.threshold)
    depth = np.log(mass / 1e-4)
    band = pareto_band(fit.threshold, depth, depth_error, *drift.mean_over(fit.k, depth))
    assert list(fit.isf_interval(1e-4, LEVEL)) == close(band)


def test_the_laws_that_bound_the_bias_follow_the_drift_models_edges(drifting):
    sample, fit, drift = drifting
    depth = np.log(greenwood(sample, fit.threshold)[0] / 1e-4)
    gamma, relative_error = drift.mean_over(fit.k, depth)
    edges = [law.isf(np.array(1e-4)) for law in model_of(fit).bounding_laws(LEVEL)]
    assert edges == close(
        fit.threshold * np.exp(depth * gamma * np.exp(SIDES * Z * relative_error))
    )


@pytest.mark.parametrize("gamma", [-0.25, 0.4])
def test_the_profile_interval_under_heavy_censoring(gamma):
    x, limit = stats.genpareto(gamma).rvs((2, 800), random_state=1)
    sample = evt.Sample(np.minimum(x, limit), event=x <= limit)
    fit = evt.fit_tail(sample, "gpd", threshold=0.3)
    excess, event = sample.values[sample.values > 0.3] - 0.3, sample.event[sample.values > 0.3]
    mass, depth_error = greenwood(sample, 0.3)
    p = 0.01

    def loss(shape, scale):
        height = stats.genpareto.logpdf(excess[event], shape, scale=scale).sum()
        return min(-height - stats.genpareto.logsf(excess[~event], shape, scale=scale).sum(), 1e9)

    def overshoot(quantile):
        def given(shape):
            return loss(shape, quantile / stats.genpareto.isf(p / mass, shape))

        best = optimize.minimize_scalar(given, bounds=(fit.gamma - 0.25, fit.gamma + 0.4))
        return 2 * (best.fun - loss(fit.gamma, fit.scale)) - Z**2

    centre = fit.isf(p) - 0.3
    ends = np.array([optimize.brentq(overshoot, centre, x * centre, rtol=1e-7) for x in (0.4, 4)])
    # The threshold's error is added in quadrature, on the scale log(scale + excess).
    noise = Z * depth_error * (fit.scale + fit.gamma * centre) / (fit.scale + centre)
    reach = np.hypot(np.log((fit.scale + ends) / (fit.scale + centre)), noise)
    expected = 0.3 - fit.scale + (fit.scale + centre) * np.exp(SIDES * reach)
    assert list(fit.isf_interval(p, LEVEL)) == close(expected, 1e-5)
