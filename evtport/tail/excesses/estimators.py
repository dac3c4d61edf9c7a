"""Generalised Pareto estimators of the tail index, which fit one k and one resample at a time."""

import math
from collections.abc import Callable
from functools import wraps

import numpy as np

from evtport._checks import Floats, Integers
from evtport._errors import FitError
from evtport.likelihood.parameters import REGULAR_ABOVE
from evtport.samples.top import Top
from evtport.tail.excesses.gpd import Excesses, GpdParameters
from evtport.tail.index import estimators
from evtport.tail.index.estimators import Estimate

SingleFit = Callable[[Top, int], tuple[GpdParameters, float]]
"""Gives the parameters and the variance of γ."""


def at_each_k(fit_one: SingleFit) -> Callable[[Top, Integers], Estimate]:
    @wraps(fit_one)  # under that name a fit can be pickled
    def estimate(top: Top, k: Integers) -> Estimate:
        resamples = top.values.shape[:-1]
        results = np.full((3, *resamples, k.size), np.nan)
        failure = ""
        for row in np.ndindex(resamples):
            one = top[row]
            for column, count in enumerate(k.tolist()):
                try:
                    (gamma, scale), variance = fit_one(one[: count + 1], count)
                except FitError as error:
                    failure = str(error)
                else:
                    results[:, *row, column] = gamma, np.sqrt(variance), scale
        return Estimate(results[0], results[1], results[2], failure=failure)

    return estimate


def _excesses(top: Top) -> Floats:
    excess = top.values[:-1] - top.values[-1]
    if excess[0] == excess[-1]:
        raise FitError("the excesses are all equal")
    return excess


@at_each_k
def likelihood(top: Top, k: int) -> tuple[GpdParameters, float]:
    excesses = Excesses.of(top, k)
    return excesses.estimate, excesses.variances[0]


def asymptotic_covariance(gamma: float, event_share: float) -> Floats:
    """Theorem 3.1, for one excess: the covariance of γ and the relative scale."""
    if gamma * event_share <= REGULAR_ABOVE:
        return np.full((2, 2), np.nan)
    a = (1 + gamma * event_share) / event_share
    return np.array([[a * a, -a], [-a, 2 * a * event_share]]) / event_share


def from_moments(excess: Floats) -> GpdParameters:
    """Toulemonde (2.11), with divisor n in the variance."""
    mean = float(excess.mean())
    ratio = 1 / float((excess / mean).var())
    return GpdParameters((1 - ratio) / 2, mean * (1 + ratio) / 2)


def newton_step(excesses: Excesses, start: GpdParameters) -> GpdParameters:
    """Toulemonde (3.13): one undamped Newton step from the censored moment estimates."""
    before, gradient, hessian = excesses.derivatives(*start)
    if not (math.isfinite(start.gamma) and start.scale > 0):
        raise FitError("the moment estimates that the step starts from do not exist")
    if before == -math.inf:
        raise FitError("the largest value lies beyond the end point of the starting estimates")
    if not (hessian[0, 0] < 0 and np.linalg.det(hessian) > 0):
        raise FitError("the likelihood is not concave at the starting estimates")
    step = np.linalg.solve(-hessian, gradient)
    end = GpdParameters(start.gamma + step[0], start.scale * (1 + step[1]))
    if not excesses.derivatives(*end)[0] > before - 1:
        raise FitError("the Newton step explodes: it leaves the support or lowers the likelihood")
    return end


@at_each_k
def one_step(top: Top, k: int) -> tuple[GpdParameters, float]:
    ks = np.array([k])
    first = estimators.mean_log_excess(top, ks)
    second = estimators.mean_squared_log_excess(top, ks)
    index = estimators.moment_index(first, second)
    scale = estimators.moment_scale(top.values[ks], first, second, index)
    share = top.event_share(ks).item() or math.nan
    start = GpdParameters(index.item() / share, scale.item() / share)
    found = newton_step(Excesses.of(top, k), start)
    return found, asymptotic_covariance(found.gamma, share)[0, 0] / k


@at_each_k
def moments(top: Top, k: int) -> tuple[GpdParameters, float]:
    found = from_moments(_excesses(top))
    variance = estimators.two_moment_variance(found.gamma) if found.gamma < 1 / 4 else math.nan
    return found, variance / k


@at_each_k
def weighted_moments(top: Top, k: int) -> tuple[GpdParameters, float]:
    """Laidi (3.7), with the variance of Hosking and Wallis (1987)."""
    excess = _excesses(top)
    plain = excess.mean()
    weighted = np.mean(excess * top.ranks / (k + 1))
    g = (4 * weighted - plain) / (2 * weighted - plain)
    variance = (1 - g) * (2 - g) ** 2 * (1 - g + 2 * g**2) / ((1 - 2 * g) * (3 - 2 * g))
    found = GpdParameters(g, 2 * plain * weighted / (plain - 2 * weighted))
    return found, variance / k if g < 1 / 2 else math.nan


@at_each_k
def percentiles(top: Top, k: int) -> tuple[GpdParameters, float]:
    """Laidi, section 3.2.2: from the median and the upper quartile of the excesses."""
    excess = _excesses(top)
    g, scale, variance = estimators.from_three_quantiles(excess[k // 4], excess[k // 2], 0)
    return GpdParameters(g, scale), 4 * variance / k
