"""extRemes's estimates by L-moments, and the two starts between which `fevd` chooses."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from evtport._checks import Floats
from evtport.rcompat.arithmetic import sd
from evtport.rpackages.searching import gumbel_moments

_NEARLY_ZERO = 1e-8


class Guess(NamedTuple):
    location: float
    scale: float
    shape: float


LAST_RESORT = Guess(0, 1, 0.01)  # where neither start lies in the support


def _l_moments(values: Floats) -> Floats:
    """The first three, from the unbiased weighted moments (Hosking, 1990)."""
    ordered = np.sort(values)
    n = np.float64(ordered.size)
    ranks = np.arange(n)
    once = 1 / (n - 1) * ranks
    twice = once * (1 / (n - 2) * (ranks - 1))
    plain, first, second = (_mean_in_turns(ordered * weights) for weights in (1, once, twice))
    return np.array([plain, 2 * first - plain, plain - 6 * first + 6 * second])


def _mean_in_turns(terms: Floats) -> float:
    """R's last bits are those of two running sums that take the terms in turns."""
    return sum(terms[start::2].cumsum()[-1:].sum() for start in (0, 1)) / terms.size


@np.errstate(all="ignore")
def of_maxima(values: Floats) -> dict[str, Guess]:
    """Hosking, Wallis and Wood's (1985) approximation; and Gumbel's moments.

    For the second, extRemes starts the scale at its own logarithm, if that is positive.
    """
    centre, spread, third = _l_moments(values)
    c = 2 / (3 + third / spread) - math.log(2) / math.log(3)
    k = 7.8590 * c + 2.9554 * c * c
    scale = spread * k / ((1 - 2**-k) * special.gamma(1 + k))
    loc, gumbel_scale = gumbel_moments(values)
    return {
        "Lmoments": Guess(centre - scale * (1 - special.gamma(1 + k)) / k, scale, -k),
        "MOM": Guess(
            loc, math.log(gumbel_scale) if gumbel_scale > 1 else _NEARLY_ZERO, _NEARLY_ZERO
        ),
    }


@np.errstate(all="ignore")
def of_excesses(excesses: Floats) -> dict[str, Guess]:
    centre, spread, _ = _l_moments(excesses)
    k = 1 / (spread / centre) - 2
    return {"Lmoments": Guess(0, centre * (1 + k), -k), "MOM": Guess(0, sd(excesses), _NEARLY_ZERO)}


@np.errstate(all="ignore")
def of_a_process(excesses: Floats, threshold: float, rate: float) -> dict[str, Guess]:
    """The starts of the excesses, as laws of the yearly maximum for this yearly `rate`.

    That law's scale is σ rate^ξ. For the second start, extRemes has σ exp(ξ rate) instead.
    """
    by_l_moments, by_moments = of_excesses(excesses).values()

    def yearly(scale: float, shape: float) -> Guess:
        return Guess(threshold - (scale / shape) * (rate**-shape - 1), scale, shape)

    return {
        "Lmoments": yearly(by_l_moments.scale * rate**by_l_moments.shape, by_l_moments.shape),
        "MOM": yearly(by_moments.scale * math.exp(_NEARLY_ZERO * rate), _NEARLY_ZERO),
    }
