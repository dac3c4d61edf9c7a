"""Estimators of the tail index in closed form.

Each takes the largest values and an array of k, and works on all k and all resamples at once.
Equation numbers are Djouhri's (2016) unless another author is named.
"""

from typing import Any, NamedTuple

import numpy as np

from evtport._checks import Floats, Integers
from evtport.likelihood.variates import from_reduced
from evtport.samples.top import Top, sum_to

_TIED = "the values it uses are tied"
_OVERCORRECTED = "the correction exceeds the estimate, or the values are tied"


class Estimate(NamedTuple):
    """One entry for each k along the last axis, and NaN where there is no estimate.

    `scale` belongs to the methods that fit a generalised Pareto law, and `kappa` and `beta` to
    the extended Pareto law. `failure` says why the last failed estimate failed.
    """

    gamma: Floats
    standard_error: Floats
    scale: Floats | None = None
    kappa: Floats | None = None
    beta: Floats | None = None
    failure: str = ""


def mean_log_excess(top: Top, k: Integers) -> Floats:
    """(1.1): Hill's estimator, blind to censoring."""
    return sum_to(top.ranks * top.spacings, k) / k


def mean_squared_log_excess(top: Top, k: Integers) -> Floats:
    """Summed from positive terms alone, so that nothing cancels."""
    scaled = top.ranks * top.spacings
    return sum_to(top.spacings * (2 * scaled.cumsum(axis=-1) - scaled), k) / k


def per_event(top: Top, k: Integers, index: Floats, variance: Floats) -> Estimate:
    """(2.2): divide the index of the observed values by the share of events.

    `variance` is that index's asymptotic variance. The result's is from Einmahl,
    Fils-Villetard and Guillou (2008).
    """
    share = top.event_share(k)
    gamma = index / share
    return Estimate(gamma, np.sqrt((variance + gamma**2 * share * (1 - share)) / k) / share)


def hill(top: Top, k: Integers) -> Estimate:
    """(2.3). A row counts from its entry."""
    index = mean_log_excess(top, k) - top.unexposed(top.values[..., k]) / k
    return per_event(top, k, index, index**2)


def zipf(top: Top, k: Integers) -> Estimate:
    """Laidi (3.16): the least-squares slope of the Pareto quantile plot."""
    x = np.log(top.ranks)
    drop = top.spacings.cumsum(axis=-1) - top.spacings + 0 * top.spacings  # NaN if threshold ≤ 0
    x_mean = sum_to(x, k) / k
    index = (sum_to(x * drop, k) - x_mean * sum_to(drop, k)) / (sum_to(x * x, k) - k * x_mean**2)
    return per_event(top, k, index, 2 * index**2)


def moment_index(hill: Floats, second: Floats) -> Floats:
    """Dekkers, Einmahl and de Haan (1989), from the two means of the log-excesses."""
    spread = 1 - hill**2 / second
    return np.where(spread > 1e-12, hill + 1 - 0.5 / spread, np.nan)


def moment_scale(threshold: Floats, hill: Floats, second: Floats, index: Floats) -> Floats:
    """Toulemonde, section 1.2.2 c. NaN where its radicand is negative."""
    negative = np.minimum(index, 0)
    norm = 3 / (1 - negative) ** 2 - 2 / ((1 - negative) * (1 - 2 * negative))
    return threshold * np.sqrt((3 * hill**2 - second) / norm)


def _with_scale(top: Top, k: Integers, index: Floats, variance: Floats) -> Estimate:
    threshold = top.values[..., k]
    first = mean_log_excess(top, k)
    second = mean_squared_log_excess(top, k)
    # The radicand falls to 0 as second / first² nears 3. Before that, take the simpler scale of
    # Einmahl, Fils-Villetard and Guillou (2008).
    scale = np.where(
        second < 2.5 * first**2,
        moment_scale(threshold, first, second, index),
        threshold * first * (1 - np.minimum(index, 0)),
    )
    estimate = per_event(top, k, index, variance)
    return estimate._replace(scale=scale / top.event_share(k), failure=_TIED)


def two_moment_variance(g: Any) -> Any:
    """The asymptotic variance of γ from two moments of generalised Pareto excesses."""
    return (1 - g) ** 2 * (1 - 2 * g) * (1 - g + 6 * g**2) / ((1 - 3 * g) * (1 - 4 * g))


def moment(top: Top, k: Integers) -> Estimate:
    g = moment_index(mean_log_excess(top, k), mean_squared_log_excess(top, k))
    return _with_scale(top, k, g, np.where(g < 0, two_moment_variance(g), 1 + g**2))


def uh(top: Top, k: Integers) -> Estimate:
    """Beirlant, Vynckier and Teugels (1996): Hill's estimator applied to value times Hill."""
    hills = mean_log_excess(top, np.arange(1, len(top)))
    log_uh = np.log(top.values[..., 1:] / top.values[..., :1] * hills)
    g = sum_to(log_uh, k) / k - log_uh[..., k]
    short_tail = (1 - g) * (1 + g + 2 * g**2) / (1 - 2 * g)
    estimate = _with_scale(top, k, g, np.where(g < 0, short_tail, 1 + g**2))
    return estimate._replace(failure="the two largest values are tied")


def from_three_quantiles(upper: Any, middle: Any, lower: Any) -> tuple[Any, Any, Any]:
    """γ, the scale at `lower`, and γ's asymptotic variance, as each exceedance rate doubles."""
    g = np.log2((upper - middle) / (middle - lower))
    unit = from_reduced(np.log(2), g)
    return g, (middle - lower) / unit, (2 ** (2 * g + 1) + 1) / (2 * np.log(2) * unit) ** 2


def pickands(top: Top, k: Integers) -> Estimate:
    """Laidi, section 3.2.2: from the k-th, 2k-th and 4k-th largest values."""
    g, scale, variance = from_three_quantiles(*(top.values[..., m * k - 1] for m in (1, 2, 4)))
    return per_event(top, k, g, variance)._replace(scale=scale / top.event_share(k), failure=_TIED)


def _survival_ratios(top: Top) -> Floats:
    """For each k, Kaplan-Meier just below the largest value over Kaplan-Meier at the threshold."""
    factors = 1 - top.event[..., :-1] / top.ranks
    factors[..., 0] = 1
    return factors.cumprod(axis=-1)


def leurgans(top: Top, k: Integers) -> Estimate:
    """(2.21), corrected: the area under the Kaplan-Meier curve of the log-excesses.

    It is due to Worms and Worms (2014), after the synthetic data of Leurgans. The standard error
    is Greenwood's for such an area.
    """
    ratios = _survival_ratios(top)
    areas = (top.spacings / ratios).cumsum(axis=-1)
    above = areas - top.spacings / ratios
    weights = top.event[..., :-1] / (top.ranks * np.maximum(top.ranks - 1, 1))
    error = np.sqrt(sum_to(weights * above**2, k))
    return Estimate(ratios[..., k - 1] * areas[..., k - 1], ratios[..., k - 1] * error)


def kaplan_meier_integral(top: Top, k: Integers) -> Estimate:
    """(2.16), of Worms and Worms (2014): Leurgans, less what a censored maximum leaves open."""
    whole = leurgans(top, k)
    unassigned = ~top.event[..., :1] * _survival_ratios(top)[..., k - 1]
    gamma = whole.gamma - unassigned * sum_to(top.spacings, k)
    return whole._replace(gamma=np.where(gamma > 1e-12 * whole.gamma, gamma, np.nan))


def reduced_kaplan_meier(top: Top, k: Integers, rho: float = -1) -> Estimate:
    """Beirlant, Worms and Worms (2019): Leurgans's estimator, less an estimate of its bias.

    With S the Kaplan-Meier curve of the log-excesses y, let T(b) = ∫ S(y) exp(-by) dy, so that T(0)
    is Leurgans's estimate. Under S(y) = exp(-y / γ) (1 + D (exp(-βy) - 1)), with r = βγ = -ρ,

        T(0) = γ + B,    T(β) = γ / (1 + r) + B / (1 + 2r),    B = -D γ r / (1 + r).

    So to first order B = c (T(β) - T(0) / (1 + r)), with c = (1 + r)² (1 + 2r) / r² and
    β = r / T(0). The error of T(0) - B is that of the area under S (1 + c / (1 + r)² - c exp(-βy)),
    by Greenwood's formula. The tail is the extended Pareto law with κ = D γ.
    """
    r = -rho
    factor = (1 + r) ** 2 * (1 + 2 * r) / r**2
    plain = leurgans(top, k).gamma
    beta = r / plain
    ratios = _survival_ratios(top)
    logs = np.log(top.values / top.values[..., :1])
    greenwood = top.event[..., :-1] / (top.ranks * np.maximum(top.ranks - 1, 1))
    bias = np.empty_like(plain)
    variance = np.empty_like(plain)
    for column, count in enumerate(k.tolist()):
        survival = ratios[..., count - 1, None] / ratios[..., :count]
        rate = beta[..., column, None]
        powers = np.exp(-rate * (logs[..., : count + 1] - logs[..., count, None]))
        damped = survival * np.diff(powers) / rate
        bias[..., column] = factor * (damped.sum(axis=-1) - plain[..., column] / (1 + r))
        areas = (1 + factor / (1 + r) ** 2) * survival * top.spacings[..., :count] - factor * damped
        above = areas.cumsum(axis=-1) - areas
        variance[..., column] = (greenwood[..., :count] * above**2).sum(axis=-1)
    return Estimate(
        plain - bias,
        np.sqrt(variance),
        kappa=np.maximum(-bias * (1 + r) / r, 0.001 - np.minimum(1, 1 / beta)),
        beta=beta,
        failure=_OVERCORRECTED,
    )


def extended_pareto(top: Top, k: Integers, rho: float = -1) -> Estimate:
    """Beirlant, Bardoutsos, de Wet and Gijbels (2016). ρ is that of the observed values.

    As in R's ReIns, κ is clipped: to 0 from above, so that the correction can lower the estimate
    but never raise it, and from below to the range in which the model is a distribution.
    """
    plain = hill(top, k)
    index = mean_log_excess(top, k)
    beta = -rho / index
    logs = np.log(top.values / top.values[..., :1])
    power = np.empty_like(index)
    event_power = np.empty_like(index)
    for column, count in enumerate(k.tolist()):
        excess = logs[..., :count] - logs[..., count, None]
        terms = np.exp(-beta[..., column, None] * excess)
        power[..., column] = terms.mean(axis=-1)
        event_power[..., column] = (terms * top.event[..., :count]).mean(axis=-1)
    # With β = -ρ / index, the paper's denominator is β / factor.
    factor = (1 - rho) ** 2 * (1 - 2 * rho) / rho**3
    kappa = factor * (index / -rho * (1 - power) - plain.gamma * event_power)
    kappa = np.minimum(np.maximum(kappa, 0.001 - np.minimum(1, index / -rho)), 0)
    gamma = plain.gamma + kappa * (1 - power) / top.event_share(k)
    return Estimate(
        gamma,
        (1 - 1 / rho) * plain.standard_error * gamma / plain.gamma,
        kappa=kappa,
        beta=beta,
        failure=_OVERCORRECTED,
    )
