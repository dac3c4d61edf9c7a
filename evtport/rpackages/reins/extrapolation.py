"""ReIns's quantiles, probabilities and premiums, from an estimate of the index at each k."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, probability, real_number
from evtport._errors import warn
from evtport.rcompat.arithmetic import power
from evtport.rpackages.reins.paths import Descending, ReinsPath, descending_of


def Quant(data: ArrayLike, gamma: ArrayLike, p: float, **options: Any) -> ReinsPath:
    """ReIns's ``Quant``: Weissman's quantile.

    Parameters
    ----------
    data : array_like
    gamma : array_like
        The estimate at each k, as from `Hill`.
    p : float
        The probability of exceeding the quantile.
    **options
        Refused.

    Returns
    -------
    ReinsPath
        With `k`, `Q` and `p`.
    """
    top = descending_of("Quant", data, False, options)
    ratios = top.plotting_survival / probability("p", p)
    return ReinsPath(k=top.k, Q=top.thresholds * power(ratios, top.path("gamma", gamma)), p=p)


def Prob(data: ArrayLike, gamma: ArrayLike, q: float, **options: Any) -> ReinsPath:
    """ReIns's ``Prob``: Weissman's probability of exceeding q.

    Parameters
    ----------
    data : array_like
    gamma : array_like
        The estimate at each k, as from `Hill`.
    q : float
    **options
        Refused.

    Returns
    -------
    ReinsPath
        With `k`, `P` and `q`.
    """
    top = descending_of("Prob", data, False, options)
    chances = _pareto_survival(top, top.plotting_survival, top.path("gamma", gamma), q)
    return ReinsPath(k=top.k, P=chances, q=q)


def ExcessPareto(
    data: ArrayLike, gamma: ArrayLike, R: float, L: float = math.inf, **options: Any
) -> ReinsPath:
    """ReIns's ``ExcessPareto``: the premium of the layer L in excess of R.

    Parameters
    ----------
    data : array_like
    gamma : array_like
        The estimate at each k, as from `Hill`.
    R, L : float
        The retention and the limit.
    **options
        Refused.

    Returns
    -------
    ReinsPath
        With `k`, `premium`, `R` and `L`. As in R, `premium` has one more entry than `k`, a 0. It
        is NaN where the threshold lies above R, or gamma is 1 or more.
    """
    top = descending_of("ExcessPareto", data, False, options)
    indices = top.path("gamma", gamma)
    retention = real_number("R", R, 0)

    def stop_loss(level: float) -> Floats:
        """The mean excess of a Pareto tail above a level is level / (1 / γ - 1)."""
        survival = top.plotting_survival * power(level / top.thresholds, -1 / indices)
        return survival * level / (1 / indices - 1)

    with np.errstate(all="ignore"):
        premiums = stop_loss(retention)
        if not math.isinf(L):
            premiums -= stop_loss(retention + real_number("L", L, 0))
    is_undefined = (top.thresholds > retention) | (indices >= 1)
    if is_undefined.any():
        warn(
            "r_behaviour",
            f"{is_undefined.sum()} premiums are NaN, where the threshold lies above R or gamma is "
            "1 or more",
            "use risk.layer for those",
        )
    return ReinsPath(k=top.k, premium=np.r_[np.where(is_undefined, np.nan, premiums), 0], R=R, L=L)


def cQuant(
    data: ArrayLike, censored: ArrayLike, gamma1: ArrayLike, p: float, **options: Any
) -> ReinsPath:
    """ReIns's ``cQuant``: Weissman's quantile, from Kaplan-Meier at the threshold.

    Parameters
    ----------
    data : array_like
    censored : array_like of bool
    gamma1 : array_like
        The estimate at each k, as from `cHill`.
    p : float
        The probability of exceeding the quantile.
    **options
        Refused.

    Returns
    -------
    ReinsPath
        With `k`, `Q` and `p`.
    """
    top = descending_of("cQuant", data, censored, options)
    ratios = top.survival / probability("p", p)
    return ReinsPath(k=top.k, Q=top.thresholds * power(ratios, top.path("gamma1", gamma1)), p=p)


def cProb(
    data: ArrayLike, censored: ArrayLike, gamma1: ArrayLike, q: float, **options: Any
) -> ReinsPath:
    """ReIns's ``cProb``: the probability of exceeding q, from Kaplan-Meier at the threshold.

    Parameters
    ----------
    data : array_like
    censored : array_like of bool
    gamma1 : array_like
        The estimate at each k, as from `cHill`.
    q : float
    **options
        Refused.

    Returns
    -------
    ReinsPath
        With `k`, `P` and `q`.
    """
    top = descending_of("cProb", data, censored, options)
    chances = _pareto_survival(top, top.survival, top.path("gamma1", gamma1), q)
    return ReinsPath(k=top.k, P=chances, q=q)


def cQuantMOM(
    data: ArrayLike, censored: ArrayLike, gamma1: ArrayLike, p: float, **options: Any
) -> ReinsPath:
    """ReIns's ``cQuantMOM``: the quantile of Einmahl, Fils-Villetard and Guillou (2008).

    Parameters
    ----------
    data : array_like
    censored : array_like of bool
    gamma1 : array_like
        The estimate at each k, as from `cMoment`.
    p : float
        The probability of exceeding the quantile.
    **options
        Refused.

    Returns
    -------
    ReinsPath
        With `k`, `Q` and `p`.
    """
    top = descending_of("cQuantMOM", data, censored, options)
    return ReinsPath(k=top.k, Q=_quantiles(top, top.path("gamma1", gamma1), p), p=p)


def cQuantGH(
    data: ArrayLike, censored: ArrayLike, gamma1: ArrayLike, p: float, **options: Any
) -> ReinsPath:
    """ReIns's ``cQuantGH``: the same quantile, for the generalised Hill estimator.

    Parameters
    ----------
    data : array_like
    censored : array_like of bool
    gamma1 : array_like
        The estimate at each k, as from `cgenHill`.
    p : float
        The probability of exceeding the quantile.
    **options
        Refused.

    Returns
    -------
    ReinsPath
        With `k`, `Q` and `p`, up to k = n - 2.
    """
    top = descending_of("cQuantGH", data, censored, options)
    indices = top.path("gamma1", gamma1, shorter_by=2)
    return ReinsPath(k=top.k[:-1], Q=_quantiles(top, indices, p), p=p)


def _pareto_survival(top: Descending, at_thresholds: Floats, indices: Floats, q: float) -> Floats:
    """NaN where the formula gives more than 1."""
    with np.errstate(all="ignore"):
        chances = at_thresholds * power(real_number("q", q, 0) / top.thresholds, -1 / indices)
    return np.where(chances > 1, np.nan, chances)


def _quantiles(top: Descending, indices: Floats, p: float) -> Floats:
    """u + a ((S(u) / p)^γ - 1) / γ, with the moment estimator's scale a for each event."""
    used = slice(indices.size)
    with np.errstate(all="ignore"):
        scales = top.per_event(top.thresholds * top.hill * (1 - top.light_part))[used]
        growth = power(top.survival[used] / probability("p", p), indices) - 1
        return top.thresholds[used] + scales / indices * growth
