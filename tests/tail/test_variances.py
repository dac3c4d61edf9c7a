"""Each standard error against its paper's formula, and each formula against the delta method."""

import numpy as np
import pytest
from scipy import stats

import evtport as evt
from evtport.samples.top import Top
from evtport.tail.methods import METHODS
from tests.reference import censored_pareto, censored_sample, close, hessian, ignore_warnings

pytestmark = ignore_warnings


def two_moments(g):
    return (1 - g) ** 2 * (1 - 2 * g) * (6 * g**2 - g + 1) / ((1 - 3 * g) * (1 - 4 * g))


def pickands(g):
    return g**2 * (2 ** (2 * g + 1) + 1) / (2 * (2**g - 1) * np.log(2)) ** 2


def weighted_moments(g):
    """Hosking and Wallis (1987), whose shape is -γ."""
    s = -g
    return (1 + s) * (2 + s) ** 2 * (1 + s + 2 * s**2) / ((1 + 2 * s) * (3 + 2 * s))


# k times the variance on complete data. De Haan and Ferreira (2006), chapter 3, and for the UH
# estimator Beirlant, Dierckx and Guillou (2005).
VARIANCES = {
    "hill": lambda g: g**2,
    "zipf": lambda g: 2 * g**2,
    "moment": lambda g: 1 + g**2 if g > 0 else two_moments(g),
    "uh": lambda g: 1 + g**2 if g > 0 else (1 - g) * (1 + g + 2 * g**2) / (1 - 2 * g),
    "pickands": pickands,
    "gpd_moments": two_moments,
    "gpd_pwm": weighted_moments,
    "gpd_percentile": lambda g: 4 * pickands(g),
}
CASES = [
    (method, gamma)
    for method in VARIANCES
    for gamma in (-0.4, 0.15, 0.6)
    if (gamma > 0 or method not in ("hill", "zipf")) and (gamma < 0.5 or "gpd_" not in method)
]


def quantile(gamma, cumhaz):
    """A Pareto tail, or a short one so far from 0 that logarithms change nothing."""
    return np.exp(gamma * cumhaz) if gamma > 0 else 1e4 - np.exp(gamma * cumhaz)


@pytest.mark.parametrize(
    ("method", "gamma", "share"),
    [(*case, share) for case in CASES for share in (1, 0.3) if share == 1 or "gpd_" not in case[0]],
)
def test_the_standard_error_is_the_papers_with_the_delta_method_for_censoring(method, gamma, share):
    rng, k = np.random.default_rng(0), 400
    values, event = quantile(gamma, rng.exponential(size=2000)), rng.random(2000) < share
    fit = evt.fit_tail(evt.Sample(values, event=event), method, k=k)
    index, p = evt.fit_tail(values, method, k=k).gamma, event[np.argsort(-values)[:k]].mean()
    by_index, by_share = 1 / p, -index / p**2  # the derivatives of index / p
    variance = by_index**2 * VARIANCES[method](index) + by_share**2 * p * (1 - p)
    assert fit.standard_error == close(np.sqrt(variance / k))


@pytest.mark.parametrize(("method", "gamma"), [x for x in CASES if x != ("gpd_moments", 0.15)])
def test_the_papers_variance_is_the_numerical_delta_methods(method, gamma):
    """The order statistics are functions of independent exponentials of variance 1 (Rényi)."""
    k, step = 1200, 1e-3
    size = METHODS[method].values_read(k)

    def estimate(spacings):
        cumhazards = (spacings / np.arange(1, size + 1))[::-1].cumsum()[::-1]
        top = Top(quantile(gamma, cumhazards), np.ones(size, dtype=bool))
        return METHODS[method].estimate(top, np.array([k])).gamma.item()

    # The slopes vary slowly past the largest values, so one in twelve stands for its neighbours.
    places = np.r_[:60, 66:size:12]
    moved = [estimate(1 + step * (np.arange(size) == place)) for place in places]
    slopes = (np.array(moved) - estimate(np.ones(size))) / step
    assert k * slopes**2 @ np.where(places < 60, 1, 12) == close(VARIANCES[method](gamma), 0.06)


@pytest.mark.parametrize("method", ["km", "leurgans"])
def test_the_kaplan_meier_integrals_have_greenwoods_error(method):
    sample, k = censored_pareto(400, censoring=0.6), 120
    order = np.argsort(sample.values)[-k - 1 :]
    logs, event = np.log(sample.values[order]), sample.event[order][1:]
    at_risk = np.arange(k, 0, -1)
    survival = np.r_[1, np.cumprod(1 - event / at_risk)[:-1]]
    area_beyond = [(survival * np.diff(logs))[place + 1 :].sum() for place in range(k - 1)]
    variance = np.square(area_beyond) @ (event[:-1] / (at_risk[:-1] * (at_risk[:-1] - 1)))
    assert evt.fit_tail(sample, method, k=k).standard_error == close(np.sqrt(variance))


def test_the_extended_pareto_has_twice_hills_relative_error():
    fit = evt.fit_tail(censored_sample("censored_burr"), "epd", k=200)
    rho = -1
    assert fit.standard_error == close(fit.gamma * (rho - 1) / rho / np.sqrt(200 * fit.event_share))


@pytest.mark.parametrize("gamma", [-0.3, 0.5])
def test_the_likelihoods_error_under_heavy_censoring_is_the_numerical_hessians(gamma):
    x, limit = stats.genpareto(gamma).rvs((2, 600), random_state=0)
    fit = evt.fit_tail(evt.Sample(np.minimum(x, limit), event=x <= limit), "gpd", threshold=0)

    def height(point):
        law = stats.genpareto(point[0], scale=point[1])
        return law.logpdf(x[x <= limit]).sum() + law.logsf(limit[x > limit]).sum()

    covariance = np.linalg.inv(-hessian(height, [fit.gamma, fit.scale]))
    assert fit.standard_error == close(covariance[0, 0] ** 0.5, 1e-4)
    assert list(fit.confidence_interval(0.9)) == close(
        list(stats.norm.interval(0.9, fit.gamma, covariance[0, 0] ** 0.5)), 1e-4
    )


@pytest.mark.parametrize(("method", "gamma"), [("gpd_moments", 0.6), ("gpd_pwm", 0.7)])
def test_no_error_is_given_where_the_variance_is_infinite(method, gamma):
    fit = evt.fit_tail(stats.genpareto(gamma).rvs(3000, random_state=0), method, threshold=0)
    assert np.isnan(fit.standard_error)
