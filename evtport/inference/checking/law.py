"""Whether the residuals follow their law as a whole.

Take the residuals as lifetimes. The *time on test* at r is Σ min(rᵢ, r), over all rows, censored
or not. Under the model, the events' times on test, as shares u of the total, are a uniform sample
(Barlow and Campo, 1975). Neyman's smooth test then takes the sums U of Legendre's polynomials in u.

Estimating a parameter moves U along that parameter's score. So the test keeps just the
combinations of the polynomials that are uncorrelated with the scores. Their squared length, over
the number of events, is chi-squared whatever the estimator (Neyman, 1959).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from evtport._checks import Flags, Floats
from evtport.inference.checking.residuals import Residuals, cumhaz_of_maxima
from evtport.likelihood.variates import from_reduced, to_reduced

FEWEST_EVENTS = 15
_STEP = 1e-5


class LawTest(NamedTuple):
    statistic: float
    pvalue: float
    order: int


def distance_from_law(descending: Floats, event: Flags) -> Floats:
    """Kolmogorov's distance of the shares u from the uniform law, for rows of residuals."""
    # The rows from the top down to rank j spend Σ_{i ≤ j} rᵢ - j r_j above r_j.
    kind = descending.dtype
    above = descending.cumsum(axis=-1)
    total = above[..., -1:].copy()
    above -= np.arange(1, event.size + 1, dtype=kind) * descending
    above /= total
    events = event.cumsum(dtype=kind)
    above -= (events - 0.5) / events[-1]
    return np.abs(above, out=above).max(axis=-1)


def law_test(residuals: Residuals, order: int = 3) -> LawTest:
    """With `order` degrees of freedom. The residuals need `FEWEST_EVENTS` events."""
    values = residuals.unrounded()
    rows = np.lexsort((~residuals.event, values))
    event = residuals.event[rows]
    shares = _times_on_test(values[rows], event)
    scores = _scores(residuals, residuals.variates[rows][event])
    count = order + len(scores)
    norms = np.sqrt(2 * np.arange(1, count + 1) + 1)
    polynomials = legendre.legvander(2 * shares - 1, count)[:, 1:] * norms
    sums = polynomials.sum(axis=0)
    if len(scores):
        covariances = (scores - scores.mean(axis=1, keepdims=True)) @ polynomials
        sums = np.linalg.svd(covariances)[2][len(scores) :] @ sums
    statistic = float(sums @ sums) / shares.size
    return LawTest(statistic, float(special.chdtrc(order, statistic)), order)


def _times_on_test(ascending: Floats, event: Flags) -> Floats:
    """Of the events, as shares."""
    times = ascending.cumsum() + np.arange(ascending.size - 1, -1, -1) * ascending
    # Each event stands in the middle of its own wait, so that the largest is not always at 1.
    return (times[event] - np.diff(times[event], prepend=0) / 2) / times[-1]


def _scores(residuals: Residuals, variates: Floats) -> Floats:
    """A row for each parameter, with the slope of the log hazard at each event.

    A constant factor of the hazard cancels in the shares. For excesses, the scale and γ then have
    the same score, and under a fixed γ of 0 there is none.
    """
    gamma = residuals.gamma
    variates = variates.clip(-4, math.log(variates.size) + 4)
    if not residuals.of_maxima:
        if not (residuals.is_shape_free or gamma):
            return np.empty((0, variates.size))
        return from_reduced(variates, -gamma)[None]

    def log_hazard(z: Floats, gamma: float) -> Floats:
        u = to_reduced(z, gamma)
        return cumhaz_of_maxima(u) - (1 + gamma) * u - np.exp(-u)

    # ∂z/∂u = 1 + γz, and a step in u cannot leave the law's range.
    z = from_reduced(variates, gamma)
    here = log_hazard(z, gamma)
    of_loc = (log_hazard(from_reduced(variates + _STEP, gamma), gamma) - here) / (1 + gamma * z)
    scores = [of_loc, z * of_loc]
    if residuals.is_shape_free:
        scores.append(log_hazard(z, gamma - math.copysign(_STEP, gamma)) - here)
    return np.array(scores) / _STEP
