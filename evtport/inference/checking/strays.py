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
_FEWEST_EVENTS = 4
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


def stand_apart(descending: Floats, end: End, base: Floats | None = None) -> Flags:
    """Whether the leading 1, 2, ... values stand apart from the rest; along the last axis.

    The rest's spread counts from `base`, by default from the last value.
    """
    most = descending.shape[-1] // 3
    following = descending[..., 1 : most + 1]
    spread = following - (descending[..., -1:] if base is None else base)
    return descending[..., :most] - following > end.least_gap * spread


def are_beyond_the_rest(
    descending: Floats, event: Flags, entry: Floats | None, count: int, end: End
) -> Flags:
    """Whether the leading `count` values are too far out for chance.

    `descending` has a row for each series, whose last value is the threshold. They share the flags
    and the entries.
    """
    rest = descending[:, count:]
    is_above = rest > rest[:, -1:]
    is_event = is_above & event[count:]
    events = np.maximum(is_event.sum(axis=1, keepdims=True), 1)
    # Rounded values stand for cells of this width.
    steps = rest[:, :-1] - rest[:, 1:]
    cell = steps.min(axis=1, keepdims=True, where=steps > 0, initial=steps.max())
    cell *= ~steps.all(axis=1, keepdims=True)
    threshold = rest[:, -1:] + cell / 2
    rates = np.expm1(_POSITIONS)

    def logs(values: Floats) -> Floats:
        """log(1 + τy), as an array (series, values, rates)."""
        excesses = np.maximum(values - threshold, 0) / (rest[:, :1] - threshold)
        return np.log1p(np.maximum(excesses[..., None] * rates, -1))

    with np.errstate(all="ignore"):
        of_rest = logs(rest)
        totals = of_rest.sum(axis=1)
        beyond = logs(descending[:, count - 1 : count] - cell)[:, 0]
        if entry is not None:  # a row that entered high up had less far to go
            totals -= logs(entry[count:]).sum(axis=1)
            beyond -= np.nan_to_num(logs(entry[:count].max(keepdims=True))[:, 0], neginf=0)
        gammas = totals / events
        heights = -events * np.log(totals / rates) - (is_event[:, None] @ of_rest)[:, 0]
        heights -= ((gammas - end.usual_gamma) / end.gamma_deviation) ** 2 / 2
        # The prior is of γ, and dγ = σ dτ.
        weights = np.exp(heights - heights.max(axis=1, keepdims=True) + _POSITIONS) * gammas / rates
        chances = np.maximum(1 + count * beyond / totals, 1) ** -events
        chance = (weights * chances).sum(axis=1) / weights.sum(axis=1)
    # Any rows might have been these, and their number was chosen too.
    ways = special.binom(is_above.sum(axis=1) + count, count) * count**2
    return (ways * chance < _CHANCE) & (events[:, 0] >= _FEWEST_EVENTS)
