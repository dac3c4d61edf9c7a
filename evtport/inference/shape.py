"""The link from the Pareto and extreme-value laws to the exponential, smooth at γ = 0."""

from typing import Any

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike
from scipy import special

from evtport._checks import Floats

REGULAR_ABOVE = -0.5  # at or below this index the likelihood gives no standard error
BOUNDARY = (
    "the likelihood is largest on the boundary gamma = -1, and unbounded beyond it: "
    "the values end too abruptly for a maximum-likelihood fit"
)

_SERIES_BELOW = 3e-3
_LOG1P_OVER_X = np.array([(-1) ** power / (power + 1) for power in range(9)])
_SERIES_SLOPE = polynomial.polyder(_LOG1P_OVER_X)
_SERIES_CURVATURE = polynomial.polyder(_LOG1P_OVER_X, 2)


def stretch(u: ArrayLike, gamma: ArrayLike) -> Any:
    """(exp(γu) - 1) / γ."""
    with np.errstate(over="ignore"):
        return u * special.exprel(np.multiply(gamma, u))


def unstretch(z: Floats, gamma: float) -> Floats:
    """log(1 + γz) / γ, the inverse of `stretch`. It is infinite beyond the law's end point."""
    if abs(gamma) < 1e-100:
        return z
    with np.errstate(divide="ignore"):
        return np.log1p(np.maximum(gamma * z, -1)) / gamma


def unstretch_derivatives(z: Floats, gamma: float) -> tuple[Floats, Floats, Floats]:
    """`unstretch` with its first and second derivatives in γ, inside the support."""
    x = gamma * z
    u = unstretch(z, gamma)
    with np.errstate(all="ignore"):
        ratio = z / (1 + x)
        slope = (ratio - u) / gamma
        curvature = (-ratio * ratio - 2 * slope) / gamma
    near = np.flatnonzero(np.abs(x) < _SERIES_BELOW)  # the differences above cancel here
    if near.size:
        powers = np.vander(x[near], _SERIES_SLOPE.size, increasing=True)
        slope[near] = z[near] ** 2 * (powers @ _SERIES_SLOPE)
        curvature[near] = z[near] ** 3 * (powers[:, :-1] @ _SERIES_CURVATURE)
    return u, slope, curvature
