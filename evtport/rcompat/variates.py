"""Standard normal and exponential variates, by the published algorithms that R uses."""

import itertools
import math

import numpy as np

from evtport._checks import Floats
from evtport.rcompat.arithmetic import log
from evtport.rcompat.stream import Stream

_BLOCK = 2**15  # stays in the processor's cache
# Wichura (1988), algorithm AS 241: a numerator and a denominator, highest power leading.
# fmt: off
_CENTRE = (
    (2.5090809287301226727e3, 3.3430575583588128105e4, 6.7265770927008700853e4,
     4.5921953931549871457e4, 1.3731693765509461125e4, 1.9715909503065514427e3,
     1.3314166789178437745e2, 3.3871328727963666080),
    (5.2264952788528545610e3, 2.8729085735721942674e4, 3.9307895800092710610e4,
     2.1213794301586595867e4, 5.3941960214247511077e3, 6.8718700749205790830e2,
     4.2313330701600911252e1, 1.0),
)
_TAIL = (
    (7.74545014278341407640e-4, 2.27238449892691845833e-2, 2.41780725177450611770e-1,
     1.27045825245236838258, 3.64784832476320460504, 5.76949722146069140550,
     4.63033784615654529590, 1.42343711074968357734),
    (1.05075007164441684324e-9, 5.47593808499534494600e-4, 1.51986665636164571966e-2,
     1.48103976427480074590e-1, 6.89767334985100004550e-1, 1.67638483018380384940,
     2.05319162663775882187, 1.0),
)
_FAR_TAIL = (
    (2.01033439929228813265e-7, 2.71155556874348757815e-5, 1.24266094738807843860e-3,
     2.65321895265761230930e-2, 2.96560571828504891230e-1, 1.78482653991729133580,
     5.46378491116411436990, 6.65790464350110377720),
    (2.04426310338993978564e-15, 1.42151175831644588870e-7, 1.84631831751005468180e-5,
     7.86869131145613259100e-4, 1.48753612908506148525e-2, 1.36929880922735805310e-1,
     5.99832206555887937690e-1, 1.0),
)
# fmt: on
_LOG_2 = math.log(2)
# The running sums of (log 2)^k / k!, as many as stay below 1 in a double.
_SERIES = np.array(
    [math.fsum(_LOG_2**k / math.factorial(k) for k in range(1, m + 1)) for m in range(1, 16)]
)


def normal_quantile(p: Floats) -> Floats:
    """For probabilities strictly between 0 and 1."""
    q = p - 0.5
    numerator, denominator = (np.polyval(terms, 0.180625 - q * q) for terms in _CENTRE)
    quantiles = q * numerator / denominator
    outer = np.flatnonzero(np.abs(q) > 0.425)
    root = np.sqrt(-log(np.minimum(p[outer], 1 - p[outer])))
    near, far = (
        np.polyval(above, root - shift) / np.polyval(below, root - shift)
        for (above, below), shift in ((_TAIL, 1.6), (_FAR_TAIL, 5))
    )
    quantiles[outer] = np.copysign(np.where(root <= 5, near, far), q[outer])
    return quantiles


def normals(stream: Stream, count: int) -> Floats:
    """By inversion of a probability that two uniforms make finer than one could."""
    blocks: list[Floats] = [np.empty(0)]
    for size in _block_sizes(count):
        coarse, fine = stream.uniforms(2 * size).reshape(size, 2).T
        blocks.append(normal_quantile((np.floor(2**27 * coarse) + fine) / 2**27))
    return np.concatenate(blocks)


def exponentials(stream: Stream, count: int) -> Floats:
    """Ahrens and Dieter (1972), algorithm SA."""
    blocks: list[Floats] = [np.empty(0)]
    while count:
        blocks.append(_some_exponentials(stream, min(count, _BLOCK)))
        count -= blocks[-1].size
    return np.concatenate(blocks)


def _block_sizes(count: int) -> list[int]:
    return [min(_BLOCK, count - start) for start in range(0, count, _BLOCK)]


def _some_exponentials(stream: Stream, most: int) -> Floats:
    """A variate takes 1 to 17 uniforms, so work out one for every start, and then follow them."""
    uniforms = stream.coming_uniforms(2 * most + _SERIES.size + 2)
    mantissa, exponent = np.frexp(uniforms[: 2 * most])
    is_power_of_2 = mantissa == 0.5
    doublings, rest = is_power_of_2 - exponent, np.where(is_power_of_2, 1, 2 * mantissa - 1)
    extra = np.where(rest <= _LOG_2, 0, _SERIES.searchsorted(rest) + 1)
    used, end = stream.follow(1 + extra, most)
    after_each = uniforms[:end].copy()
    after_each[used] = 1
    smallest = np.minimum.reduceat(after_each, used)
    whole = np.array([0, *itertools.accumulate([_LOG_2] * 40)])[doublings[used]]
    return whole + np.where(extra[used], smallest * _LOG_2, rest[used])
