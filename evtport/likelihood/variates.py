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
    """(exp(γu) - 1) / γ."""
    with np.errstate(over="ignore"):
        return u * special.exprel(np.multiply(gamma, u))


def to_reduced(z: Floats, gamma: Floats | float) -> Floats:
    """It is infinite beyond the law's end point."""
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
    """The variate; its derivative in z; and its first two in γ. NaN outside the support."""
    x = gamma * z
    u, by_z = np.log1p(x) / gamma, 1 / (1 + x)
    ratio = z * by_z
    slope = (ratio - u) / gamma
    curvature = (ratio * ratio + 2 * slope) / -gamma
    if (is_small := abs(gamma) < _SERIES_BELOW).any():  # the differences above cancel
        near = is_small & (abs(x) < _SERIES_BELOW)
        series = polynomial.polyval(x[near], _SERIES.T)
        u[near], slope[near], curvature[near] = series * z[near] ** np.c_[1:4]
    return u, by_z, slope, curvature
