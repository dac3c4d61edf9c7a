"""The prior of the shape γ along the tail: a mixture of Gaussian processes.

Positions are cumulative hazards from the threshold. The manual describes each constant; they were
set by simulation.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from evtport._checks import Floats, Integers


class ShapeProcess(NamedTuple):
    """γ is a level, plus a fast and a slow approach to it, plus a random walk. All are normal."""

    weight: float
    mean: float  # of the level; the others are standard deviations
    level: float
    fast: float
    slow: float
    walk: float  # over one unit of cumulative hazard


class Change(NamedTuple):
    """A logistic passage to another tail. It can lie anywhere, beyond the data too."""

    weights: tuple[float, float, float]  # of each place: in the body, near the top, and beyond
    width: float
    kept: float  # the share of the earlier γ that remains after it
    step: tuple[float, float]  # mean and standard deviation of what is added for good
    bump: tuple[float, float]  # and of what is added in passing


FAMILIES = (
    ShapeProcess(0.10, 0.5, 0.3, 0.05, 0, 0.01),  # Pareto throughout
    ShapeProcess(0.36, 0.5, 0.3, 0.4, 0, 0.01),  # soon Pareto
    ShapeProcess(0.07, 0.45, 0.35, 0.3, 0.3, 0.04),  # slowly Pareto
    ShapeProcess(0.06, 0.8, 0.8, 0.5, 0.5, 0.04),  # very heavy
    ShapeProcess(0.07, 0.2, 0.15, 0.5, 1.5, 0.03),  # like a wide lognormal
    ShapeProcess(0.08, 0.1, 0.1, 0.3, 0.6, 0.02),  # like a narrow lognormal
    ShapeProcess(0.045, 0, 0.03, 0.3, 1.2, 0.015),  # like a Weibull law
    ShapeProcess(0.025, 0, 0.04, 0.15, 0, 0.01),  # nearly exponential
    ShapeProcess(0.085, -0.35, 0.35, 0.4, 0.3, 0.04),  # bounded
    ShapeProcess(0.07, 0.3, 0.45, 0.4, 0, 0.12),  # wandering
    ShapeProcess(0.035, 0.3, 0.6, 0.4, 0, 0.3),  # erratic
)
CHANGES = (
    Change((0.015, 0.1, 0.065), 1.0, 0, (-0.8, 0.4), (0, 0)),  # the tail is cut off
    Change((0.04, 0.05, 0.015), 0.5, 1, (0.15, 0.2), (0.35, 0.4)),  # a second population
    Change((0.007, 0.01, 0.005), 0.35, 1, (0, 0.5), (0, 1)),  # a splice
)
BEFORE_A_CHANGE = ShapeProcess(1, 0.4, 0.4, 0.3, 0, 0.03)
# Data that stop in the body can look bounded under any tail. This family's weight counts for each
# unit of probability by which Kaplan-Meier ends above `BODY_ENDS`.
STILL_THE_BODY, BODY_ENDS = ShapeProcess(2, 0.4, 0.4, 2, 0, 0.12), 0.1
CHANGE_SPACING, PLACES_BEYOND = 1.5, 3
_DECAY = 0.7
_JITTER = 1e-5  # keeps each covariance invertible


class Prior(NamedTuple):
    """One row for each component."""

    weights: Floats
    means: Floats
    covariances: Floats


def shape_prior(cumhazards: Floats, top: int, end: float, unseen: float) -> Prior:
    """For γ at these positions. The one at position `top` is the data's last.

    The data stop at the position `end`, and the probability `unseen` lies above them.
    """
    families = list(FAMILIES)
    if unseen > BODY_ENDS:
        families += [STILL_THE_BODY._replace(weight=STILL_THE_BODY.weight * (unseen - BODY_ENDS))]
    parts = [_smooth(np.array(families), cumhazards, top)]
    before = _smooth(np.array([BEFORE_A_CHANGE]), cumhazards, top)
    places = np.arange(-int(end / CHANGE_SPACING), PLACES_BEYOND + 1)
    parts += [_changed(before, change, cumhazards - end, places) for change in CHANGES]
    weights, means, covariances = map(np.concatenate, zip(*parts, strict=True))
    return Prior(weights, means, covariances + _JITTER * np.eye(cumhazards.size))


def _smooth(families: Floats, cumhazards: Floats, top: int) -> Prior:
    from_top = cumhazards - cumhazards[top]
    walk = (np.add.outer(abs(from_top), abs(from_top)) - abs(from_top[:, None] - from_top)) / 2
    terms = np.array(
        [np.ones_like(cumhazards), np.exp(-_DECAY * cumhazards), 1 / (1 + _DECAY * cumhazards)]
    )
    kernels = np.concatenate([_outer(terms), [walk]])
    means = families[:, 1:2].repeat(cumhazards.size, axis=1)
    return Prior(families[:, 0], means, np.tensordot(families[:, 2:] ** 2, kernels, 1))


def _changed(before: Prior, change: Change, past_end: Floats, places: Integers) -> Prior:
    passed = special.expit((past_end - CHANGE_SPACING * places[:, None]) / change.width)
    passing, kept = 4 * passed * (1 - passed), 1 - (1 - change.kept) * passed
    means = before.means * kept + change.step[0] * passed + change.bump[0] * passing
    added = _outer(change.step[1] * passed) + _outer(change.bump[1] * passing)
    weights = np.select([places < -1, places < 1], change.weights[:2], change.weights[2])
    return Prior(weights, means, before.covariances * _outer(kept) + added)


def _outer(rows: Floats) -> Floats:
    return rows[:, :, None] * rows[:, None]
