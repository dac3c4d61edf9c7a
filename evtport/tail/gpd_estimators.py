"""Generalised Pareto estimators of the tail index, which fit one k and one resample at a time."""

import math
from collections.abc import Callable
from functools import wraps

import numpy as np

from evtport._checks import Floats, Integers
from evtport._errors import FitError
from evtport.samples.top import Top
from evtport.tail import estimators, gpd
from evtport.tail.estimators import Estimate

SingleFit = Callable[[Top, int], tuple[gpd.Parameters, float]]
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
def likelihood(top: Top, k: int) -> tuple[gpd.Parameters, float]:
    excess, event, late = _excesses(top), top.event[:k], top.late_entries(k)
    found = gpd.maximum_likelihood(excess, event, late)
    return found, gpd.observed_covariance(excess, event, *found, late)[0, 0]


@at_each_k
def one_step(top: Top, k: int) -> tuple[gpd.Parameters, float]:
    ks = np.array([k])
    first = estimators.mean_log_excess(top, ks)
    second = estimators.mean_squared_log_excess(top, ks)
    index = estimators.moment_index(first, second)
    scale = estimators.moment_scale(top.values[ks], first, second, index)
    share = top.event_share(ks).item() or math.nan
    start = gpd.Parameters(index.item() / share, scale.item() / share)
    found = gpd.one_step(_excesses(top), top.event[:k], start)
    return found, gpd.asymptotic_covariance(found.gamma, share)[0, 0] / k


@at_each_k
def moments(top: Top, k: int) -> tuple[gpd.Parameters, float]:
    found = gpd.from_moments(_excesses(top))
    variance = estimators.two_moment_variance(found.gamma) if found.gamma < 1 / 4 else math.nan
    return found, variance / k


@at_each_k
def weighted_moments(top: Top, k: int) -> tuple[gpd.Parameters, float]:
    """Laidi (3.7), with the variance of Hosking and Wallis (1987)."""
    excess = _excesses(top)
    plain, weighted = excess.mean(), np.mean(excess * top.ranks / (k + 1))
    g = (4 * weighted - plain) / (2 * weighted - plain)
    variance = (1 - g) * (2 - g) ** 2 * (1 - g + 2 * g**2) / ((1 - 2 * g) * (3 - 2 * g))
    found = gpd.Parameters(g, 2 * plain * weighted / (plain - 2 * weighted))
    return found, variance / k if g < 1 / 2 else math.nan


@at_each_k
def percentiles(top: Top, k: int) -> tuple[gpd.Parameters, float]:
    """Laidi, section 3.2.2: from the median and the upper quartile of the excesses."""
    excess = _excesses(top)
    g, scale, variance = estimators.from_three_quantiles(excess[k // 4], excess[k // 2], 0)
    return gpd.Parameters(g, scale), 4 * variance / k
