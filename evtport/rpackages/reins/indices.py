"""ReIns's estimators of the tail index, for complete and for censored data."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtport._checks import Floats, real_number
from evtport.rcompat.arithmetic import cumsum, log
from evtport.rpackages.reins.paths import Descending, ReinsPath, descending_of


def Hill(data: ArrayLike, **options: Any) -> ReinsPath:
    """ReIns's ``Hill``: Hill's estimator.

    Parameters
    ----------
    data : array_like
    **options
        Refused.

    Returns
    -------
    ReinsPath
        With `k` and `gamma`.
    """
    top = descending_of("Hill", data, False, options)
    return ReinsPath(k=top.k, gamma=top.hill)


def Moment(data: ArrayLike, **options: Any) -> ReinsPath:
    """ReIns's ``Moment``: the moment estimator of Dekkers, Einmahl and de Haan (1989).

    Parameters
    ----------
    data : array_like
    **options
        Refused.

    Returns
    -------
    ReinsPath
        With `k` and `gamma`.
    """
    top = descending_of("Moment", data, False, options)
    return ReinsPath(k=top.k, gamma=top.hill + top.light_part)


def genHill(data: ArrayLike, gamma: ArrayLike, **options: Any) -> ReinsPath:
    """ReIns's ``genHill``: the generalised Hill estimator.

    Parameters
    ----------
    data : array_like
    gamma : array_like
        The estimate at each k, as from `Hill`.
    **options
        Refused.

    Returns
    -------
    ReinsPath
        With `k` and `gamma`, up to k = n - 2.
    """
    top = descending_of("genHill", data, False, options)
    return ReinsPath(k=top.k[:-1], gamma=_generalised_hill(top, top.path("gamma", gamma)))


def EPD(data: ArrayLike, rho: float = -1, **options: Any) -> ReinsPath:
    """ReIns's ``EPD``: the extended Pareto estimator of Beirlant, Joossens and Segers (2009).

    Parameters
    ----------
    data : array_like
    rho : float
        The second-order parameter, below 0. Its estimation is not offered.
    **options
        Refused.

    Returns
    -------
    ReinsPath
        With `k`, `gamma`, `kappa` and `tau`.
    """
    top = descending_of("EPD", data, False, options)
    rho = real_number("rho", rho, high=0)
    with np.errstate(all="ignore"):
        tau = rho / top.hill
        factor = (1 - 2 * rho) * (1 - rho) ** 3 / rho**4
        kappa = top.hill * factor * (_mean_powers(top, tau)[0] - 1 / (1 - rho))
    return ReinsPath(k=top.k, gamma=top.hill - kappa * rho / (1 - rho), kappa=kappa, tau=tau)


def cHill(data: ArrayLike, censored: ArrayLike, **options: Any) -> ReinsPath:
    """ReIns's ``cHill``: Hill's estimator over the share of events.

    Parameters
    ----------
    data : array_like
    censored : array_like of bool
    **options
        Refused.

    Returns
    -------
    ReinsPath
        With `k` and `gamma1`.
    """
    top = descending_of("cHill", data, censored, options)
    return ReinsPath(k=top.k, gamma1=top.per_event(top.hill))


def cMoment(data: ArrayLike, censored: ArrayLike, **options: Any) -> ReinsPath:
    """ReIns's ``cMoment``: the moment estimator over the share of events.

    Parameters
    ----------
    data : array_like
    censored : array_like of bool
    **options
        Refused.

    Returns
    -------
    ReinsPath
        With `k` and `gamma1`.
    """
    top = descending_of("cMoment", data, censored, options)
    return ReinsPath(k=top.k, gamma1=top.per_event(top.hill + top.light_part))


def cgenHill(data: ArrayLike, censored: ArrayLike, **options: Any) -> ReinsPath:
    """ReIns's ``cgenHill``: the generalised Hill estimator over the share of events.

    Parameters
    ----------
    data : array_like
    censored : array_like of bool
    **options
        Refused.

    Returns
    -------
    ReinsPath
        With `k` and `gamma1`, up to k = n - 2.
    """
    top = descending_of("cgenHill", data, censored, options)
    return ReinsPath(k=top.k[:-1], gamma1=top.per_event(_generalised_hill(top, top.hill)))


def cEPD(data: ArrayLike, censored: ArrayLike, rho: float = -1, **options: Any) -> ReinsPath:
    """ReIns's ``cEPD``: the estimator of Beirlant, Bardoutsos, de Wet and Gijbels (2016).

    Parameters
    ----------
    data : array_like
    censored : array_like of bool
    rho : float
        The second-order parameter, below 0. Its estimation is not offered.
    **options
        Refused.

    Returns
    -------
    ReinsPath
        With `k`, `gamma1`, `kappa1`, `beta` and `Delta`.
    """
    top = descending_of("cEPD", data, censored, options)
    rho = real_number("rho", rho, high=0)
    hill = top.hill
    with np.errstate(all="ignore"):
        beta = -rho / hill
        of_all, of_events = _mean_powers(top, -beta)
        # κ = (1 - E - β γ E') / D, where E' is the events' part of the mean power E.
        denominator = -(beta**4) * hill**3 / ((1 + hill * beta) ** 2 * (1 + 2 * hill * beta))
        kappa = (1 - of_all - beta * top.per_event(hill) * of_events) / denominator
        # κ is kept where the model is a distribution, and may just lower the estimate.
        kappa = np.maximum(kappa, 0.001 - np.minimum(1, 1 / beta))
        change = top.per_event(np.minimum(kappa, 0) * (1 - of_all))
        gamma = top.per_event(hill) + change
    return ReinsPath(k=top.k, gamma1=gamma, kappa1=kappa, beta=beta, Delta=change)


def _generalised_hill(top: Descending, hill: Floats) -> Floats:
    """Hill's estimator of the products UH = threshold times Hill's estimate."""
    logs = log(top.thresholds * hill)
    with np.errstate(all="ignore"):
        return cumsum(logs[:-1]) / top.k[:-1] - logs[1:]


def _mean_powers(top: Descending, exponents: Floats) -> Floats:
    """For each k, the mean of (value / threshold)^exponent, and that with 0 for the censored."""
    means = np.empty((2, exponents.size))
    for k, exponent in enumerate(exponents, 1):
        powers = np.exp(exponent * (top.logs[:k] - top.logs[k]))
        means[:, k - 1] = powers.mean(), powers @ top.event[:k] / k
    return means
