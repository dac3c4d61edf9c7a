"""SciPy's laws, in the papers' parametrisations."""

from typing import Any

import numpy as np
from scipy import stats

from evtport._checks import Floats, real_number


def pareto(gamma: float) -> Any:
    """The law with survival x^(-1/γ) above 1.

    Parameters
    ----------
    gamma : float

    Returns
    -------
    frozen scipy.stats law
    """
    return stats.pareto(1 / real_number("gamma", gamma, 0))


def frechet(gamma: float) -> Any:
    """The law with distribution function exp(-x^(-1/γ)).

    Parameters
    ----------
    gamma : float

    Returns
    -------
    frozen scipy.stats law
    """
    return stats.invweibull(1 / real_number("gamma", gamma, 0))


def burr(gamma: float, rho: float) -> Any:
    """The law whose value of exceedance u is (u^ρ - 1)^(-γ/ρ).

    Parameters
    ----------
    gamma : float
    rho : float
        The second-order parameter, below 0.

    Returns
    -------
    frozen scipy.stats law
    """
    speed = -real_number("rho", rho, high=0)
    return burr_xii(1, speed / real_number("gamma", gamma, 0), 1 / speed)


def burr_xii(beta: float, tau: float, lam: float) -> Any:
    """Toulemonde's Burr(β, τ, λ), with survival (β / (β + x^τ))^λ and γ = 1 / (τλ).

    Parameters
    ----------
    beta, tau, lam : float

    Returns
    -------
    frozen scipy.stats law
    """
    return _Burr(a=0, name="burr12")(
        *_positive(tau=tau, lam=lam), scale=real_number("beta", beta, 0) ** (1 / tau)
    )


def reverse_burr(beta: float, tau: float, lam: float, endpoint: float) -> Any:
    """The law with survival (β / (β + (endpoint - x)^-τ))^λ and γ = -1 / (τλ).

    Parameters
    ----------
    beta, tau, lam, endpoint : float

    Returns
    -------
    frozen scipy.stats law
    """
    shapes = _positive(tau=tau, lam=lam)
    scale = real_number("beta", beta, 0) ** (-1 / tau)
    return _ReverseBurr(b=0, name="reverse_burr")(*shapes, real_number("endpoint", endpoint), scale)


def log_gamma(gamma: float, shape: float) -> Any:
    """The exponential of a gamma variable of scale γ. SciPy's ``loggamma`` is another law.

    Parameters
    ----------
    gamma, shape : float

    Returns
    -------
    frozen scipy.stats law
    """
    return _LogGamma(a=1, name="log_gamma")(*_positive(gamma=gamma, shape=shape))


def _positive(**parameters: float) -> list[float]:
    return [real_number(name, value, 0) for name, value in parameters.items()]


class _Burr(type(stats.burr12)):  # type: ignore[misc]
    """SciPy's own quantile function overflows for a very heavy tail long before its result does."""

    def _ppf(self, q: Floats, c: float, d: float) -> Floats:
        return self._at_cumhaz(-np.log1p(-q) / d, c)

    def _isf(self, p: Floats, c: float, d: float) -> Floats:
        return self._at_cumhaz(-np.log(p) / d, c)

    @staticmethod
    def _at_cumhaz(cumhaz: Floats, c: float) -> Floats:
        return np.exp((cumhaz + np.log(-np.expm1(-cumhaz))) / c)


class _ReverseBurr(stats.rv_continuous):  # type: ignore[misc]
    """Minus the reciprocal of a Burr variable."""

    def _pdf(self, x: Floats, tau: float, lam: float) -> Floats:
        return stats.burr12.pdf(-1 / x, tau, lam) / x**2

    def _cdf(self, x: Floats, tau: float, lam: float) -> Floats:
        return stats.burr12.cdf(-1 / x, tau, lam)

    def _sf(self, x: Floats, tau: float, lam: float) -> Floats:
        return stats.burr12.sf(-1 / x, tau, lam)

    def _ppf(self, q: Floats, tau: float, lam: float) -> Floats:
        return -1 / stats.burr12.ppf(q, tau, lam)


class _LogGamma(stats.rv_continuous):  # type: ignore[misc]
    def _pdf(self, x: Floats, gamma: float, shape: float) -> Floats:
        return stats.gamma.pdf(np.log(x), shape, scale=gamma) / x

    def _cdf(self, x: Floats, gamma: float, shape: float) -> Floats:
        return stats.gamma.cdf(np.log(x), shape, scale=gamma)

    def _sf(self, x: Floats, gamma: float, shape: float) -> Floats:
        return stats.gamma.sf(np.log(x), shape, scale=gamma)

    def _ppf(self, q: Floats, gamma: float, shape: float) -> Floats:
        return np.exp(stats.gamma.ppf(q, shape, scale=gamma))
