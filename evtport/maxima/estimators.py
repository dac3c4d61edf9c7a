"""The extreme-value law by probability-weighted moments, which are the L-moments."""

import math
from typing import Any

import numpy as np
from scipy import special

from evtport._checks import Floats
from evtport._errors import FitError
from evtport.likelihood.families import GEV
from evtport.likelihood.parameters import Parameters
from evtport.likelihood.variates import from_reduced, to_reduced

_LOG_2 = math.log(2)
_LOG_3 = math.log(3)
_SECANTS = 5


def log_likelihood(law: Parameters, x: Floats) -> float:
    u = to_reduced((x - law.loc) / law.scale, law.gamma)
    with np.errstate(all="ignore"):
        total = np.sum(GEV.log_density(u)[0] - law.gamma * u) - x.size * math.log(law.scale)
    return float(total) if np.isfinite(total) else -math.inf


def weighted_moments(x: Floats, gamma: float | None = None) -> Parameters:
    """The law whose first three L-moments are those of the ascending values `x`.

    With a fixed `gamma`, the first two are.
    """
    mean, spread, skew = moment_weights(x.size) @ (x - x[0])
    found = Parameters(*map(float, from_moments(mean, spread, skew, gamma)))
    if math.isnan(found.gamma):
        raise FitError("the weighted moments fit no law: all values but one are tied")
    return found._replace(loc=found.loc + float(x[0]))


def moment_weights(n: int) -> Floats:
    """The weights of n ascending values in their mean b0, in 2 b1 - b0 and in 3 b2 - b0."""
    below = np.arange(n)
    first = below / (n - 1)
    return np.array([np.ones(n), 2 * first - 1, 3 * first * (below - 1) / (n - 2) - 1]) / n


def from_moments(
    mean: Any, spread: Any, skew: Any, fixed: float | None = None
) -> tuple[Floats, Floats, Floats]:
    """The location, scale and γ that have the moments of `moment_weights`; NaN if none has.

    The mean is μ + σ (Γ(1 - γ) - 1) / γ, and the spread is σ Γ(1 - γ) (2^γ - 1) / γ.
    """
    gamma = _shape(spread, skew) if fixed is None else np.full(np.shape(mean), fixed)
    with np.errstate(all="ignore"):
        scale = spread / (special.gamma(1 - gamma) * from_reduced(_LOG_2, gamma))
        near_0 = np.euler_gamma + gamma * math.pi**2 / 12
        log_ratio = np.where(abs(gamma) < 1e-5, near_0, special.gammaln(1 - gamma) / gamma)
    return mean - scale * from_reduced(log_ratio, gamma), scale, gamma


def _shape(spread: Any, skew: Any) -> Floats:
    """The root of (3^γ - 1) / (2^γ - 1) = skew / spread.

    Hosking, Wallis and Wood (1985) approximate it, and secants take it to the last digit.
    """

    def mismatch(gamma: Floats) -> Floats:
        return np.log((from_reduced(_LOG_3, gamma) / from_reduced(_LOG_2, gamma) - 1) / excess)

    with np.errstate(all="ignore"):
        excess = np.divide(skew, spread) - 1
        excess = np.where((excess > 1e-6) & (excess < 1 - 1e-9), excess, np.nan)
        gap = 1 / (1 + excess) - _LOG_2 / _LOG_3
        gamma = -7.859 * gap - 2.9554 * gap * gap
        before = gamma - 1e-3
        at_before = mismatch(gamma - 1e-3)
        for _ in range(_SECANTS):
            at_gamma = mismatch(gamma)
            step = at_gamma * (gamma - before) / (at_gamma - at_before)
            before = gamma
            at_before = at_gamma
            gamma = gamma - np.where(
                abs(at_gamma) > 1e-14, np.nan_to_num(step, posinf=0, neginf=0), 0
            )
    return gamma
