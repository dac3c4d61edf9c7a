"""Whether a few values lie far beyond what the rest allow.

A fit bends toward such values, and so hides them in its residuals. The check therefore leaves them
out, and asks what the others predict under a generalised Pareto law of any shape.

With τ = γ / σ, the number t(y) = log(1 + τy) / τ of an excess y is exponential. Take D events, the
sum T of all t less those of the entries, and the prior 1 / σ. Then τ has the likelihood
T^-D ∏ (1 + τy)^-1, and j further values all exceed x with the probability (1 + j t(x) / T)^-D.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from evtport._checks import Flags, Floats

MOST_JUDGED = 100  # of the largest values
FEWEST_JUDGED = 7
_CHANCE = 0.008
_POSITIONS = np.linspace(-4.1, 20, 60)  # log(1 + τy) at the largest of the rest


class End(NamedTuple):
    """What may be expected at one end of a sample."""

    sign: int
    least_gap: float  # between strays and the rest, in spreads of the rest
    usual_gamma: float  # the mean of a normal prior
    gamma_deviation: float


TOP_OF_A_TAIL = End(1, 1.2, 0.2, 0.6)
TOP_OF_MAXIMA = End(1, 1.2, 0.1, 0.4)
BOTTOM_OF_MAXIMA = End(-1, 0.75, -0.4, 0.3)


def stand_apart(descending: Floats, end: End) -> Flags:
    """Whether the leading 1, 2, ... values stand apart from the rest; along the last axis."""
    most = descending.shape[-1] // 3
    following = descending[..., 1 : most + 1]
    return descending[..., :most] - following > end.least_gap * (following - descending[..., -1:])


def is_beyond_the_rest(
    descending: Floats, event: Flags, entry: Floats | None, count: int, end: End
) -> bool:
    """Whether the leading `count` values are too far out for chance. The last is the threshold."""
    rest = descending[count:]
    is_above = rest > rest[-1]
    steps = rest[:-1] - rest[1:]
    if np.count_nonzero(is_above & event[count:]) < 4:
        return False
    # Rounded values stand for cells of this width.
    cell = steps[steps > 0].min() * (not steps.all())
    threshold = rest[-1] + cell / 2
    unit = rest[0] - threshold
    rates = np.expm1(_POSITIONS)[:, None]

    def logs(values: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log1p(np.maximum(rates * np.maximum(values - threshold, 0) / unit, -1))

    of_rest = logs(rest[is_above])
    is_event = event[count:][is_above]
    events = np.count_nonzero(is_event)
    totals = of_rest.sum(axis=1)
    if entry is not None:
        totals -= logs(entry[count:][is_above]).sum(axis=1)
    gammas = totals / events
    heights = -events * np.log(totals / rates[:, 0]) - of_rest @ is_event
    heights -= ((gammas - end.usual_gamma) / end.gamma_deviation) ** 2 / 2
    weights = np.exp(heights - heights.max()) * np.gradient(gammas)
    beyond = logs(descending[count - 1 : count] - cell)[:, 0]
    if entry is not None:  # a row that entered high up had less far to go
        with np.errstate(invalid="ignore"):
            beyond = np.where(
                np.isinf(beyond), beyond, beyond - logs(entry[:count].max(keepdims=True))[:, 0]
            )
    chances = np.maximum(1 + count * beyond / totals, 1) ** -events
    # Any rows might have been these, and their number was chosen too.
    ways = special.comb(is_above.sum() + count, count) * count**2
    return bool(ways * (weights @ chances) / weights.sum() < _CHANCE)
