"""Standard normal and exponential variates, by the published algorithms that R uses."""

import itertools
import math

import numpy as np

from evtport._checks import Floats, Integers
from evtport.rcompat.draws.stream import Stream
from evtport.rcompat.normal import normal_quantile

_BLOCK = 2**15  # stays in the processor's cache
_LOG_2 = math.log(2)
# The running sums of (log 2)^k / k!, as many as stay below 1 in a double.
_SERIES = np.array(
    [math.fsum(_LOG_2**k / math.factorial(k) for k in range(1, m + 1)) for m in range(1, 16)]
)
_MULTIPLES = np.array([0, *itertools.accumulate([_LOG_2] * 40)])
LONGEST_DRAW = _SERIES.size + 2


def normals_of(coarse: Floats, fine: Floats) -> Floats:
    """By inversion of a probability that two uniforms make finer than one could."""
    return normal_quantile((np.floor(2**27 * coarse) + fine) / 2**27)


def normals(stream: Stream, count: int) -> Floats:
    blocks: list[Floats] = [np.empty(0)]
    for size in _block_sizes(count):
        coarse, fine = stream.uniforms(2 * size).reshape(size, 2).T
        blocks.append(normals_of(coarse, fine))
    return np.concatenate(blocks)


def exponentials(stream: Stream, count: int) -> Floats:
    """A variate takes 1 to 17 uniforms, so work out one for every start, and then follow them."""
    blocks: list[Floats] = [np.empty(0)]
    while count:
        most = min(count, _BLOCK)
        values, lengths = exponentials_by_start(stream.coming_uniforms(2 * most + LONGEST_DRAW))
        blocks.append(values[stream.follow(lengths, most)[0]])
        count -= blocks[-1].size
    return np.concatenate(blocks)


def _block_sizes(count: int) -> list[int]:
    return [min(_BLOCK, count - start) for start in range(0, count, _BLOCK)]


def exponentials_by_start(uniforms: Floats) -> tuple[Floats, Integers]:
    """Ahrens and Dieter (1972), algorithm SA: each start's variate, and its length."""
    mantissa, exponent = np.frexp(uniforms[:-LONGEST_DRAW])
    is_power_of_2 = mantissa == 0.5
    doublings = is_power_of_2 - exponent
    rest = np.where(is_power_of_2, 1, 2 * mantissa - 1)
    starts = np.flatnonzero(rest > _LOG_2)
    lengths = np.ones(rest.size, dtype=np.int64)
    extra = _SERIES.searchsorted(rest[starts]) + 1
    lengths[starts] += extra
    smallest = np.minimum(uniforms[starts + 1], uniforms[starts + 2])
    for step in range(3, extra.max(initial=0) + 1):
        longer = np.flatnonzero(extra >= step)
        smallest[longer] = np.minimum(smallest[longer], uniforms[starts[longer] + step])
    rest[starts] = smallest * _LOG_2
    return _MULTIPLES[doublings] + rest, lengths
