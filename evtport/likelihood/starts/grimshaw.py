"""Grimshaw's (1993) closed form, which makes the generalised Pareto likelihood one-dimensional.

Let θ = γ / σ. With L = Σ log(1 + θx) - Σ log(1 + θ entry), and d events, the best γ at a given θ is
L / d, or -1 if that is more. The log-likelihood there is

    ℓ = -d log σ - L / γ - Σ log(1 + θx) over the events.

The largest excess is 1 here, so θ > -1. It is given by its *position* log(1 + θ).
"""

import math

import numpy as np

from evtport._checks import Floats
from evtport.likelihood.parameters import GAMMA, LOG_SCALE, LOWEST_GAMMA
from evtport.likelihood.problem import Observations

LOWEST_POSITION = -36  # e^-36 is about the last that 1 can feel
# Values of γ, roughly, among which the likelihood is scanned.
_TRIALS = np.r_[np.linspace(-4, 4, 160), np.linspace(4.5, 32, 56)]
_VALUES_AT_ONCE = 100_000


def best_laws(data: Observations, positions: Floats) -> tuple[Floats, Floats]:
    """At each position, the log-likelihood and the point of the best law."""
    theta = np.expm1(np.where(positions, positions, 1e-12))
    events = data.values.size if data.event is None else np.count_nonzero(data.event)
    total, of_events = np.empty((2, theta.size))
    most = max(1, _VALUES_AT_ONCE // data.values.size)
    for start in range(0, theta.size, most):
        block = slice(start, start + most)
        logs = np.log1p(theta[block, None] * data.values)
        total[block] = logs.sum(axis=1)
        of_events[block] = total[block] if data.event is None else logs @ data.event
        if data.entry is not None:
            total[block] -= np.log1p(theta[block, None] * data.entry.clip(0)).sum(axis=1)
    gamma = np.maximum(total / events, -1)
    points = np.zeros((theta.size, 3))
    points[:, LOG_SCALE] = np.log(gamma / theta)
    points[:, GAMMA] = np.maximum(gamma, LOWEST_GAMMA)
    return -events * points[:, LOG_SCALE] - total / gamma - of_events, points


def by_weighted_moments(data: Observations) -> Floats:
    """The best law at the θ of Hosking and Wallis's (1987) probability-weighted moments."""
    size = data.values.size
    mean = data.values.sum() / size
    weighted = np.sort(data.values) @ np.arange(size - 0.5, 0, -1) / size**2
    theta = max(1 / (2 * weighted) - 2 / mean, -0.99)
    return best_laws(data, np.log1p([theta]))[1]


def peaks(data: Observations) -> Floats:
    """The laws at which a scan over the positions has its local maxima."""
    heights, points = best_laws(data, _scanned_positions(data))
    is_peak = (heights[1:-1] >= heights[:-2]) & (heights[1:-1] >= heights[2:])
    return points[1:-1][is_peak]


def boundary(data: Observations) -> float:
    """The highest log-likelihood at γ = -1. For complete data, that of the uniform law is 0."""
    if data.is_complete:
        return 0.0
    positions = _scanned_positions(data)
    heights, points = best_laws(data, positions[positions < 0])
    return heights[points[:, GAMMA] <= LOWEST_GAMMA].max(initial=-math.inf)


def _scanned_positions(data: Observations) -> Floats:
    positions = _TRIALS * math.log(data.values.size + 1)
    return np.concatenate([[LOWEST_POSITION], positions[positions > LOWEST_POSITION + 1]])
