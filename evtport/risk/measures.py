"""Risk measures of a sample or of any fit: Laidi (2021), chapters 4 and 5."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evtport._checks import Floats, one_of, probability, real_number
from evtport._errors import FitError, InputError, warn
from evtport.inference.fit import model_of
from evtport.inference.laws import Law
from evtport.risk.integrals import distorted_mean, layer_mean, mean_over_top
from evtport.risk.sources import Source, as_fit

# Table 4.1, in forms that keep their digits near 0. Its VaR and TVaR are computed directly.
_SMOOTH_DISTORTIONS: dict[str, Callable[[Floats, float], Floats]] = {
    "ph": lambda x, alpha: x**alpha,
    "dual_power": lambda x, alpha: -np.expm1(np.log1p(-x) / alpha),
    "gini": lambda x, alpha: (1 + alpha) * x - alpha * x**2,
    "exponential": lambda x, alpha: -np.expm1(x * math.log(alpha)) / (1 - alpha),
}
DISTORTIONS = ("var", "tvar", *_SMOOTH_DISTORTIONS)


def value_at_risk(source: Source, level: float) -> float:
    """The smallest value that is not exceeded with probability `level`.

    Parameters
    ----------
    source : Fit, Sample or array_like
        A fit joins its tail to the data below its threshold. A sample stands for its empirical or
        Kaplan-Meier law.
    level : float
        Strictly between 0 and 1, such as 0.99.

    Returns
    -------
    float
    """
    value = as_fit(source).isf(1 - probability("level", level))
    if math.isnan(value):
        raise FitError(
            f"the largest values are censored, so the sample alone does not reach the level "
            f"{level:g}; compute this measure from a fit, such as the adaptive one"
        )
    return value


def tvar(source: Source, level: float) -> float:
    """The tail value at risk: the mean of the values at risk above `level`.

    Parameters
    ----------
    source, level
        As in `value_at_risk`.

    Returns
    -------
    float
        Infinite, with a warning, if γ ≥ 1.
    """
    fit = as_fit(source)
    value_at_risk(fit, level)  # for its checks and its warning of far extrapolation
    return _tail_mean(model_of(fit).law, 1 - level)


def cte(source: Source, level: float) -> float:
    """The conditional tail expectation: the mean of the values above the value at risk.

    A fit models a continuous law, for which this equals `tvar`. For a Hill fit it is Laidi's
    (5.8), and for `fit_hall` the bias-reduced (5.16).

    Parameters
    ----------
    source, level
        As in `value_at_risk`.

    Returns
    -------
    float
        Infinite, with a warning, if γ ≥ 1.

    Examples
    --------
    >>> import evtport as evt
    >>> evt.risk.cte([1, 2, 4, 10], level=0.5)
    7.0
    """
    return _tail_mean(*_conditioned(source, level))


def cvar(source: Source, level: float) -> float:
    """The mean excess over the value at risk, which Laidi calls CVaR (Definition 4.8).

    In finance that name means `tvar`.

    Parameters
    ----------
    source, level
        As in `value_at_risk`.

    Returns
    -------
    float
        Infinite, with a warning, if γ ≥ 1.

    Examples
    --------
    >>> import evtport as evt
    >>> evt.risk.cvar([1, 2, 4, 10], level=0.5)
    5.0
    """
    fit = as_fit(source)
    return cte(fit, level) - value_at_risk(fit, level)


def cvar_lambda(source: Source, level: float, *, weight: float) -> float:
    """CVaR_λ of Laidi's Table 4.2: λ times the value at risk, plus 1 - λ times `cte`.

    Parameters
    ----------
    source, level
        As in `value_at_risk`.
    weight : float
        λ, from 0 to 1.

    Returns
    -------
    float
        Infinite, with a warning, if γ ≥ 1 and λ < 1.
    """
    if not 0 <= real_number("weight", weight) <= 1:
        raise InputError(f"weight must lie from 0 to 1, not {weight}")
    fit = as_fit(source)
    if weight == 1:
        return value_at_risk(fit, level)
    return weight * value_at_risk(fit, level) + (1 - weight) * cte(fit, level)


def _tail_mean(law: Law, largest_p: float) -> float:
    mean = mean_over_top(law, largest_p, 1)
    if law.tail is None or (expansion := law.tail.for_tail_mean) is law.tail:
        return mean
    printed = mean_over_top(replace(law, tail=expansion), largest_p, 1)
    if abs(printed - mean) > 0.1 * abs(mean):
        warn(
            "misfit",
            f"(5.16) gives {printed:.4g}, but rests on an expansion that is poor for this fit, "
            f"whose own tail mean is {mean:.4g}",
            "use tail_moment with order 1",
        )
    return printed


def stop_loss(
    source: Source, level: float | None = None, *, retention: float | None = None
) -> float:
    """The stop-loss premium: the mean of the part of a value above a retention.

    Parameters
    ----------
    source
        As in `value_at_risk`.
    level : float, optional
        The retention is the value at risk at this level.
    retention : float, optional
        The retention itself, instead.

    Returns
    -------
    float
        Infinite, with a warning, if γ ≥ 1.
    """
    fit = as_fit(source)
    if level is not None and retention is None:
        retention = value_at_risk(fit, level)
        largest_p = 1 - level
    elif level is None and retention is not None:
        largest_p = fit.sf(real_number("retention", retention))
        model_of(fit).check_level(retention)
    else:
        raise InputError("give one of level and retention")
    return (
        largest_p * mean_over_top(model_of(fit).law, largest_p, 1, centre=retention)
        if largest_p
        else 0.0
    )


def layer(source: Source, retention: float, limit: float) -> float:
    """The price of `limit` in excess of `retention`: the mean of min(max(X - retention, 0), limit).

    Parameters
    ----------
    source
        As in `value_at_risk`.
    retention : float
    limit : float
        The layer's width. With an infinite one this is `stop_loss`.

    Returns
    -------
    float
        For one value, and finite for any γ. `evtport.yearly` gives the price of a year.

    Examples
    --------
    >>> import evtport as evt
    >>> evt.risk.layer([1, 2, 4, 10], retention=3, limit=5)
    1.5
    """
    fit = as_fit(source)
    retention = real_number("retention", retention)
    model_of(fit).check_level(retention)
    if limit == math.inf:
        return stop_loss(fit, retention=retention)
    fit.sf(retention)  # for its warning of far extrapolation
    return layer_mean(model_of(fit).law, retention, real_number("limit", limit, 0))


def _conditioned(source: Source, level: float) -> tuple[Law, float]:
    """The law, and the probability of lying above the value at risk."""
    fit = as_fit(source)
    value = value_at_risk(fit, level)
    largest_p = fit.sf(value) if model_of(fit).law.tail is None else 1 - level
    if not largest_p:
        raise FitError(
            f"no value of the sample lies above the value at risk at level {level:g}; "
            "compute this measure from a fit, such as the adaptive one"
        )
    return model_of(fit).law, largest_p


def tail_moment(source: Source, level: float, *, order: float) -> float:
    """The conditional tail moment: the mean power of the values above the value at risk.

    Parameters
    ----------
    source, level
        As in `value_at_risk`.
    order : float
        The power, above 0.

    Returns
    -------
    float
        Infinite, with a warning, if γ · order ≥ 1.
    """
    fit = as_fit(source)
    order = real_number("order", order, 0)
    if not order.is_integer() and value_at_risk(fit, level) < 0:
        raise InputError(f"a moment of order {order:g} needs a value at risk of at least 0")
    return mean_over_top(*_conditioned(fit, level), order)


def tail_variance(source: Source, level: float) -> float:
    """The variance of the values above the value at risk (Table 4.2).

    Parameters
    ----------
    source, level
        As in `value_at_risk`.

    Returns
    -------
    float
        Infinite, with a warning, if γ ≥ 1/2.
    """
    law, largest_p = _conditioned(source, level)
    return mean_over_top(law, largest_p, 2, centre=mean_over_top(law, largest_p, 1))


def tail_skewness(source: Source, level: float, *, central: bool = False) -> float:
    """The third tail moment over the tail variance to the power 3/2 (Table 4.2).

    Parameters
    ----------
    source, level
        As in `value_at_risk`.
    central : bool
        Take the third moment about the tail mean, as ordinary skewness does. The table does not.

    Returns
    -------
    float
        Infinite, with a warning, if γ ≥ 1/3.
    """
    fit = as_fit(source)
    law, largest_p = _conditioned(fit, level)
    third = mean_over_top(
        law, largest_p, 3, centre=mean_over_top(law, largest_p, 1) if central else 0
    )
    if math.isinf(third):
        return third
    variance = tail_variance(fit, level)
    if variance <= (1e-12 * mean_over_top(law, largest_p, 1)) ** 2:
        raise FitError(f"the values above the value at risk at level {level:g} do not vary")
    return third / variance**1.5


def distortion(
    source: Source, function: str | Callable[[float], float], alpha: float | None = None
) -> float:
    """A distortion risk measure: the mean under the survival function g(sf(x)).

    Parameters
    ----------
    source
        As in `value_at_risk`.
    function : str or callable
        One of Table 4.1: "var", "tvar", "ph" (x^alpha), "dual_power" (1 - (1 - x)^(1/alpha)),
        "gini" ((1 + alpha) x - alpha x²) and "exponential" ((1 - alpha^x) / (1 - alpha)).
        Or your own g, rising from g(0) = 0 to g(1) = 1.
    alpha : float
        The table's constant, strictly between 0 and 1. For "var" and "tvar" it is 1 - level.

    Returns
    -------
    float
        Infinite, with a warning, if g behaves like x^r near 0 and γ ≥ r.
    """
    if callable(function):
        if alpha is not None:
            raise InputError("alpha goes with a named distortion, not with a function")
        own = np.vectorize(function, otypes=[float])
        heights = own(np.linspace(0, 1, 1001))
        if not (
            np.allclose(heights[[0, -1]], [0, 1], atol=1e-9) and np.diff(heights).min() > -1e-12
        ):
            raise InputError("a distortion must rise from g(0) = 0 to g(1) = 1 and never fall")
        return distorted_mean(model_of(as_fit(source)).law, own)
    one_of("the distortion", function, DISTORTIONS)
    constant = probability("alpha", alpha)
    if function not in _SMOOTH_DISTORTIONS:
        return (tvar if function == "tvar" else value_at_risk)(source, 1 - constant)
    with np.errstate(divide="ignore"):
        formula = _SMOOTH_DISTORTIONS[function]
        return distorted_mean(model_of(as_fit(source)).law, lambda x: formula(x, constant))
