"""Poisson and geometric counts, by the methods of Ahrens and Dieter (1982b)."""

from math import copysign, exp, factorial, floor, log, sqrt

import numpy as np

from evtport._checks import Floats
from evtport.rcompat import arithmetic
from evtport.rcompat.draws.stream import Stream
from evtport.rcompat.draws.tape import Tape, one_by_one, power_series
from evtport.rcompat.normal import DENSITY_AT_0

_LARGE_MEAN = 10
# (log(1 + v) - v) / v^2, highest power leading.
_SERIES = (0.125006, -0.1384794, 0.1421878, -0.1661269, 0.2000118, -0.2500068, 0.3333333, -0.5)


def poissons(stream: Stream, means: Floats) -> Floats:
    if ((means > 0) & (means < _LARGE_MEAN)).all():
        return _completed(stream.uniforms(means.size), means)
    return _completed(one_by_one(stream, _count_or_uniform, means), means)


def geometrics(stream: Stream, probabilities: Floats) -> Floats:
    """Poisson counts whose means are exponential (Devroye, 1986, p. 480)."""
    means: list[float] = []

    def draw(tape: Tape, odds: float) -> float:
        mean = tape.exponential() * odds
        means.append(mean)
        return _count_or_uniform(tape, mean)

    drawn = one_by_one(stream, draw, (1 - probabilities) / probabilities)
    return _completed(drawn, np.array(means))


def _completed(drawn: Floats, means: Floats) -> Floats:
    """Small means drew a uniform number each. Invert those together."""
    pending = np.flatnonzero((means > 0) & (means < _LARGE_MEAN))
    uniforms = drawn[pending]
    means = means[pending]
    count = 0
    mass = total = arithmetic.exp(-means)
    while pending.size:
        drawn[pending] = count
        count += 1
        going = np.flatnonzero(uniforms > total)
        pending = pending[going]
        uniforms = uniforms[going]
        means = means[going]
        mass = mass[going] * (means / count)
        total = total[going] + mass
    return drawn


def _count_or_uniform(tape: Tape, mean: float) -> float:
    """For large means, algorithm PD: a truncated normal deviate, corrected where it is low."""
    if mean < _LARGE_MEAN:
        return tape.uniform() if mean else 0
    spread = sqrt(mean)
    count = floor(mean + spread * tape.normal())
    if count >= floor(mean - 1.1484):
        return count
    if count >= 0:
        shortfall = mean - count
        uniform = tape.uniform()
        if 6 * mean * mean * uniform >= shortfall * shortfall * shortfall:
            return count
        exponent, factor = _mass(mean, count)
        normal_exponent, normal = _normal(mean, count)
        if normal - uniform * normal <= factor * exp(exponent - normal_exponent):
            return count
    while True:
        distance = tape.exponential()
        side = 2 * tape.uniform() - 1
        if (deviate := 1.8 + copysign(distance, side)) > -0.6744:
            count = floor(mean + spread * deviate)
            exponent, factor = _mass(mean, count)
            normal_exponent, normal = _normal(mean, count)
            lacking = factor * exp(exponent + distance) - normal * exp(normal_exponent + distance)
            if 0.1069 / mean * abs(side) <= lacking:
                return count


def _mass(mean: float, count: int) -> tuple[float, float]:
    """The Poisson probability is exp(exponent) times the factor."""
    if count < 10:
        return -mean, mean**count / factorial(count)
    stirling = 1 / 12 / count
    step = (mean - count) / count
    stirling -= 4.8 * stirling * stirling * stirling
    if abs(step) <= 0.25:
        exponent = count * step * step * power_series(_SERIES, step)
    else:
        exponent = count * log(1 + step) - (mean - count)
    return exponent - stirling, DENSITY_AT_0 / sqrt(count)


def _normal(mean: float, count: int) -> tuple[float, float]:
    """Likewise for the truncated normal deviate, by a series in Hermite polynomials."""
    second = 1 / 24 / mean
    fourth = 0.3 * second * second
    sixth = 1 / 7 * second * fourth
    terms = (
        sixth,
        fourth - 15 * sixth,
        second - 6 * fourth + 45 * sixth,
        1 - second + 3 * fourth - 15 * sixth,
    )
    deviate = (0.5 - (mean - count)) / sqrt(mean)
    square = deviate * deviate
    return -0.5 * square, DENSITY_AT_0 / sqrt(mean) * power_series(terms, square)
