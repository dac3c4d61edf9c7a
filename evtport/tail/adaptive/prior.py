"""The prior of the shape γ along the tail: a mixture of Gaussian processes.

Positions d are cumulative hazards from the threshold, and each piece has the γ of its middle. The
weights are relative. All constants were tuned by simulation, on the laws that `benchmarks/laws.py`
marks so and on subsamples of real data; measure any change on the held-out laws there.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from evtport._checks import Floats, Integers


class ShapeProcess(NamedTuple):
    """γ is a level, plus a fast and a slow approach to it, plus a random walk. All are normal."""

    weight: float
    mean: float  # of the level
    lean: float  # the mean of the slow approach; the others are standard deviations
    level: float
    fast: float
    slow: float
    walk: float  # over one unit of cumulative hazard
    body: float = 1  # by which each piece below the threshold departs from the tail


class TailChange(NamedTuple):
    """A logistic passage to another tail. It can lie anywhere, beyond the data too."""

    weights: tuple[float, float, float]  # of each place: in the body, near the top, and beyond
    width: float
    kept: float  # the share of the earlier γ that remains after it
    step: tuple[float, float]  # mean and standard deviation of what is added for good
    bump: tuple[float, float]  # and of what is added in passing
    say: float = 1  # the factor on its weights for the estimate, except in the body


# The factor on a weight, for the estimate, of components that are there to widen the intervals.
LITTLE_SAY = 0.05
FAMILIES = (
    ShapeProcess(
        weight=0.028, mean=0, lean=0, level=0.2, fast=0.02, slow=0, walk=0.005, body=0
    ),  # one law, in the body too
    ShapeProcess(
        weight=0.045, mean=0.08, lean=0, level=0.08, fast=0.02, slow=0, walk=0.005
    ),  # one small γ
    ShapeProcess(
        weight=0.08, mean=0.56, lean=0, level=0.16, fast=0.09, slow=0, walk=0.005
    ),  # Pareto
    ShapeProcess(
        weight=0.055, mean=1.1, lean=-0.2, level=1.1, fast=0.3, slow=0.35, walk=0.055
    ),  # very heavy
    ShapeProcess(
        weight=0.12, mean=0.09, lean=0.6, level=0.08, fast=0.7, slow=0.3, walk=0.01
    ),  # like a wide lognormal law
    ShapeProcess(
        weight=0.055, mean=0.075, lean=0.25, level=0.07, fast=0.35, slow=0.6, walk=0.025
    ),  # like a narrow one, or a Weibull law
    ShapeProcess(
        weight=0.08, mean=0, lean=-0.5, level=0.03, fast=0.08, slow=0.2, walk=0.013
    ),  # like a normal law
    ShapeProcess(
        weight=0.08, mean=-0.55, lean=0, level=0.3, fast=0.15, slow=0.1, walk=0.01
    ),  # bounded
    ShapeProcess(
        weight=0.26, mean=-0.15, lean=0.3, level=0.45, fast=0.85, slow=0, walk=0.09
    ),  # drifting
    ShapeProcess(
        weight=0.035, mean=0.45, lean=-1, level=0.35, fast=1, slow=0, walk=0.18
    ),  # erratic, and rising from a light body
)
CHANGES = (
    TailChange((0.007, 0.012, 0.028), 0.85, 0, (-1.25, 0.5), (0, 0)),  # the tail is cut off
    TailChange(
        (0.02, 0.08, 0.01), 0.5, 1, (0.2, 0.1), (0.35, 0.3), LITTLE_SAY
    ),  # a second population
)
BEFORE_A_CHANGE = ShapeProcess(weight=1, mean=0.4, lean=0, level=0.33, fast=0.3, slow=0, walk=0.03)
# Data that stop in the body can look bounded under any tail. This family's weight counts for each
# unit of probability by which Kaplan-Meier ends above `BODY_ENDS`.
STILL_THE_BODY = ShapeProcess(weight=2, mean=0.4, lean=0, level=0.4, fast=2, slow=0, walk=0.12)
BODY_ENDS = 0.1
# A few values can come from anything. This weight falls in a line, to 0 at `MANY_EVENTS`.
FEW_EVENTS = ShapeProcess(weight=2.5, mean=1, lean=0, level=1, fast=2, slow=0, walk=0.1)
MANY_EVENTS = 80
CHANGE_SPACING = 1.5
PLACES_BEYOND = 3
_DECAY = 0.7
_JITTER = 1e-5  # keeps each covariance invertible


class Prior(NamedTuple):
    """One row for each component."""

    weights: Floats
    means: Floats
    covariances: Floats
    says: Floats  # the factor on the weight, for the estimate


def shape_prior(
    cumhazards: Floats, top: int, body: int, end: float, unseen: float, events: float
) -> Prior:
    """The prior of γ at these positions. `top` is the data's last; `body` lie below the threshold.

    The data stop at the position `end`, and the probability `unseen` lies above them.
    """
    families = list(FAMILIES)
    for family, share in (
        (STILL_THE_BODY, unseen - BODY_ENDS),
        (FEW_EVENTS, 1 - events / MANY_EVENTS),
    ):
        if share > 0:
            families.append(family._replace(weight=family.weight * share))
    parts = [_smooth(np.array(families), cumhazards, top, body)]
    before = _smooth(np.array([BEFORE_A_CHANGE]), cumhazards, top, body)
    places = np.arange(-int(end / CHANGE_SPACING), PLACES_BEYOND + 1)
    parts += [_changed(before, change, cumhazards - end, places) for change in CHANGES]
    weights, means, covariances, says = map(np.concatenate, zip(*parts, strict=True))
    if events < MANY_EVENTS:  # the last family is then FEW_EVENTS
        says[len(families) - 1] = LITTLE_SAY
    return Prior(weights, means, covariances + _JITTER * np.eye(cumhazards.size), says)


def _smooth(families: Floats, cumhazards: Floats, top: int, body: int) -> Prior:
    """The components of these families, each a row of the numbers of a `ShapeProcess`.

    With standard normal Z, and a Brownian motion W that is 0 at the top of the data,

        γ(d) = mean + level Z₁ + fast Z₂ exp(-0.7 d) + (lean + slow Z₃) / (1 + 0.7 d) + walk W(d).

    Each piece of the body adds `body` times a Z of its own. The covariance of γ is thus a sum of
    five kernels, each times the square of its constant.
    """
    from_top = cumhazards - cumhazards[top]
    walk = (np.add.outer(abs(from_top), abs(from_top)) - abs(from_top[:, None] - from_top)) / 2
    d = cumhazards.clip(0)
    terms = np.array([np.ones_like(d), np.exp(-_DECAY * d), 1 / (1 + _DECAY * d)])
    kernels = np.concatenate([_outer(terms), [walk, np.diag(np.arange(d.size) < body)]])
    weights = families[:, 0]
    means = families[:, 1:3] @ terms[::2]  # mean + lean / (1 + 0.7 d)
    covariances = np.tensordot(families[:, 3:] ** 2, kernels, 1)
    return Prior(weights, means, covariances, says=np.ones(len(families)))


def _changed(before: Prior, change: TailChange, past_end: Floats, places: Integers) -> Prior:
    """One component for each place c of the change, counted from the end of the data.

    With s = 1 / (1 + exp(-(d - c) / width)), the shape γ₀ from `before`, and normal Step and Bump,

        γ(d) = γ₀(d) (1 - s + kept s) + Step s + Bump 4 s (1 - s).
    """
    passed = special.expit((past_end - CHANGE_SPACING * places[:, None]) / change.width)
    passing = 4 * passed * (1 - passed)
    kept = 1 - (1 - change.kept) * passed
    means = before.means * kept + change.step[0] * passed + change.bump[0] * passing
    added = _outer(change.step[1] * passed) + _outer(change.bump[1] * passing)
    weights = np.select([places < -1, places < 1], change.weights[:2], change.weights[2])
    covariances = before.covariances * _outer(kept) + added
    return Prior(weights, means, covariances, np.where(places < -1, 1, change.say))


def _outer(rows: Floats) -> Floats:
    return rows[:, :, None] * rows[:, None]
