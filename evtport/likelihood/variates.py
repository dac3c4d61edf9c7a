"""The reduced variate, which makes the generalised Pareto law exponential and the GEV Gumbel.

For a standardised value z it is log(1 + γz) / γ. Everything here is smooth at γ = 0.
"""

from typing import Any

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike
from scipy import special

from evtport._checks import Floats

_SERIES_BELOW = 3e-3
_LOG1P_OVER_X = np.array([(-1) ** power / (power + 1) for power in range(9)])
_SERIES = np.array([np.r_[polynomial.polyder(_LOG1P_OVER_X, m), [0] * m] for m in range(3)])


def from_reduced(u: ArrayLike, gamma: ArrayLike) -> Any:
    """The standardised value z = (exp(γu) - 1) / γ of a reduced variate u."""
    with np.errstate(over="ignore"):
        return u * special.exprel(np.multiply(gamma, u))


def to_reduced(z: Floats, gamma: Floats | float) -> Floats:
    """The reduced variate of a standardised value z; infinite beyond the law's end point."""
    if isinstance(gamma, np.ndarray):
        gamma = np.where(gamma == 0, 1e-100, gamma)
    elif abs(gamma) < 1e-100:
        return z
    with np.errstate(divide="ignore"):
        return np.log1p(np.maximum(gamma * z, -1)) / gamma


def gumbel_variate(p: Floats | float) -> Floats:
    """The standard Gumbel value that is exceeded with probability p."""
    return -np.log(-np.log1p(-np.asarray(p)))


def reduced_derivatives(z: Floats, gamma: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The reduced variate u and its derivatives u_z, u_γ and u_γγ; NaN outside the support.

        u_z = 1 / (1 + γz),    u_γ = (z u_z - u) / γ,    u_γγ = -((z u_z)² + 2 u_γ) / γ.

    Near γ = 0 these differences cancel. There u = z L(γz) for the power series L(x) of
    log(1 + x) / x, so that u_γ = z² L'(γz) and u_γγ = z³ L''(γz).
    """
    x = gamma * z
    u = np.log1p(x) / gamma
    u_z = 1 / (1 + x)
    ratio = z * u_z
    u_gamma = (ratio - u) / gamma
    u_gamma_gamma = (ratio * ratio + 2 * u_gamma) / -gamma
    is_small = abs(gamma) < _SERIES_BELOW
    if is_small.any():
        near = is_small & (abs(x) < _SERIES_BELOW)
        series = polynomial.polyval(x[near], _SERIES.T)
        u[near], u_gamma[near], u_gamma_gamma[near] = series * z[near] ** np.c_[1:4]
    return u, u_z, u_gamma, u_gamma_gamma
