"""Poisson and geometric counts, by the methods of Ahrens and Dieter (1982b)."""

from functools import lru_cache
from math import copysign, exp, factorial, floor, log, sqrt

import numpy as np

from evtport._checks import Floats
from evtport.rcompat.draws.arguments import Parameter, anywhere
from evtport.rcompat.draws.samplers import (
    FEW,
    Sampler,
    are_several_of_one_law,
    by_starts,
    one_by_one,
)
from evtport.rcompat.draws.tape import Starts, Tape
from evtport.rcompat.draws.variates import Lengths
from evtport.rcompat.laws.normal import DENSITY_AT_0, power_series
from evtport.rcompat.libm import c_exp

_LARGE_MEAN = 10
_LARGEST_UNIFORM = 1 - 2.0**-33  # no generator gives a larger one
# (log(1 + v) - v) / v^2, highest power leading.
_SERIES = (0.125006, -0.1384794, 0.1421878, -0.1661269, 0.2000118, -0.2500068, 0.3333333, -0.5)


def poissons(tape: Tape, count: int, mean: Parameter) -> Floats:
    if are_several_of_one_law(count, mean) and mean >= _LARGE_MEAN:
        return by_starts(tape, count, _LARGE_COUNT, mean, mean_length=2.7)
    if are_several_of_one_law(count, mean) and mean:
        return _distribution(mean).searchsorted(tape.uniforms(count)).astype(np.float64)
    if count < 2 * FEW:
        return one_by_one(tape, count, poisson_variate, mean)
    if not anywhere((mean == 0) | (mean >= _LARGE_MEAN)):
        return _completed(tape.uniforms(count), mean)
    return _completed(one_by_one(tape, count, _count_or_uniform, mean), np.full(count, mean))


def geometrics(tape: Tape, count: int, probability: Parameter) -> Floats:
    """Poisson counts whose means are exponential (Devroye, 1986, p. 480)."""
    odds = (1 - probability) / probability
    if count < 2 * FEW:
        return one_by_one(tape, count, _geometric_variate, odds)
    if are_several_of_one_law(count, odds) and odds:
        length = 2.8 + 1.8 * exp(-_LARGE_MEAN / odds)
        rows = by_starts(tape, count, _DRAW_AND_MEAN, odds, mean_length=length)
    else:
        rows = one_by_one(tape, count, _draw_and_mean, odds)
    return _completed(rows[:, 0], rows[:, 1])


def poisson_variate(tape: Tape, mean: float) -> float:
    """A small mean's count is the least at which the distribution function reaches a uniform."""
    drawn = _count_or_uniform(tape, mean)
    if mean >= _LARGE_MEAN:
        return drawn
    count = 0
    mass = total = exp(-mean)
    while drawn > total:
        count += 1
        mass *= mean / count
        total += mass
    return count


def _geometric_variate(tape: Tape, odds: float) -> float:
    return poisson_variate(tape, tape.exponential() * odds)


def _draw_and_mean(tape: Tape, odds: float) -> tuple[float, float]:
    mean = tape.exponential() * odds
    return _count_or_uniform(tape, mean), mean


@lru_cache(64)
def _distribution(mean: float) -> Floats:
    """The totals of `poisson_variate`, as far as a uniform number can reach."""
    mass = exp(-mean)
    totals = [mass]
    while totals[-1] < _LARGEST_UNIFORM:
        mass *= mean / len(totals)
        totals.append(totals[-1] + mass)
    return np.array(totals)


def _completed(drawn: Floats, means: Floats) -> Floats:
    """Small means drew a uniform number each. Invert those together."""
    pending = np.flatnonzero((means > 0) & (means < _LARGE_MEAN))
    uniforms = drawn[pending]
    means = means[pending]
    count = 0
    mass = total = c_exp(-means)
    while pending.size:
        drawn[pending] = count
        count += 1
        going = (uniforms > total).nonzero()[0]
        pending = pending[going]
        uniforms = uniforms[going]
        means = means[going]
        mass = mass[going] * (means / count)
        total = total[going] + mass
    return drawn


def _counts_by_start(starts: Starts, mean: Parameter) -> tuple[Floats, Lengths]:
    """Algorithm PD in arrays, as far as its squeeze."""
    counts = np.floor(mean + np.sqrt(mean) * starts.normals())
    is_low = counts < np.floor(mean - 1.1484)
    shortfall = mean - counts
    is_squeezed = 6 * mean * mean * starts.after(2).uniforms() >= shortfall * shortfall * shortfall
    is_settled = ~is_low | (is_squeezed & (counts >= 0))
    return counts, (is_low + np.uint8(2)) * is_settled


def _draws_by_start(starts: Starts, odds: float) -> tuple[Floats, Lengths]:
    """`_draw_and_mean` in arrays."""
    exponentials, lengths = starts.exponentials()
    means = exponentials * odds
    following = starts.after(lengths)
    drawn = following.uniforms()
    totals = lengths + 1
    large = (means >= _LARGE_MEAN).nonzero()[0]
    drawn[large], more = _counts_by_start(following.among(large), means[large])
    totals[large] = (lengths[large] + more) * (more > 0)
    return np.column_stack([drawn, means]), totals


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


@lru_cache(256)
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


@lru_cache(256)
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


_LARGE_COUNT = Sampler(_count_or_uniform, _counts_by_start)
_DRAW_AND_MEAN = Sampler(_draw_and_mean, _draws_by_start)
