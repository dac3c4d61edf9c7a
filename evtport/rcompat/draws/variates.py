"""Standard normal and exponential variates, by the published algorithms that R uses."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from evtport._checks import Floats
from evtport.rcompat.laws.normal import normal_quantile

Lengths = NDArray[np.uint8]
"""For each start, how many uniform numbers the variate takes that begins there."""

_LOG_2 = math.log(2)
# The running sums of (log 2)^k / k!, as many as stay below 1 in a double, and their limit.
_SERIES = [
    *(math.fsum(_LOG_2**k / math.factorial(k) for k in range(1, m + 1)) for m in range(1, 16)),
    1.0,
]
_MULTIPLES = np.array([0, *itertools.accumulate([_LOG_2] * 40)])
LONGEST_DRAW = len(_SERIES) + 1


def normals_of(coarse: Floats, fine: Floats) -> Floats:
    """By inversion of a probability that two uniforms make finer than one could."""
    return normal_quantile((np.floor(2.0**27 * coarse) + fine) * 2.0**-27)


def exponentials_by_start(uniforms: Floats) -> tuple[Floats, Lengths]:
    """Ahrens and Dieter (1972), algorithm SA: each start's variate, and its length.

    A uniform number is doubled until it passes 1, and each doubling before the last adds log 2.
    A rest up to log 2 is added as it is. A larger one is replaced by log 2 times the least of
    the next k numbers, where k is the rest's place in the series.
    """
    mantissa, exponent = np.frexp(uniforms[:-LONGEST_DRAW])
    is_power_of_2 = mantissa == 0.5
    doublings = is_power_of_2 - exponent
    rest = 2 * mantissa - 1 + is_power_of_2
    lengths = np.ones(rest.size, dtype=np.uint8)
    starts = np.flatnonzero(rest > _LOG_2)
    unsettled = rest[starts]
    least = uniforms[starts + 1]
    taken = 1
    while starts.size:
        taken += 1
        least = np.minimum(least, uniforms[starts + taken])
        rest[starts] = least * _LOG_2
        lengths[starts] = 1 + taken
        going = (unsettled > _SERIES[taken - 1]).nonzero()[0]
        starts = starts[going]
        unsettled = unsettled[going]
        least = least[going]
    return _MULTIPLES.take(doublings) + rest, lengths
