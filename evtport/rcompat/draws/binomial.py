"""Binomial counts, by the methods of Kachitvichyanukul and Schmeiser (1988)."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate

import numpy as np

from evtport._checks import Floats
from evtport._errors import warn
from evtport.rcompat.draws import btpe
from evtport.rcompat.draws.arguments import Parameter, anywhere
from evtport.rcompat.draws.samplers import (
    FEW,
    are_several_of_one_law,
    by_pairs,
    of_pairs,
    one_by_one,
)
from evtport.rcompat.draws.tape import Tape

_LAST_INVERTED = 110
_SOUND_VARIANCE = 1e8
_ROUNDING = 1e-13  # more than a running sum of the masses can be off by


def binomials(tape: Tape, count: int, size: Parameter, probability: Parameter) -> Floats:
    """The rarer outcome is the one that is counted."""
    is_single = isinstance(probability, float)
    rarer = (min if is_single else np.minimum)(probability, 1 - probability)
    if anywhere(size * rarer * (1 - rarer) > _SOUND_VARIANCE):
        warn(
            "r_behaviour",
            "these are R's counts, which spread too widely once the variance passes 1e8",
            "for a true binomial law, add counts of smaller sizes",
        )
    if count < FEW // 4:
        counts = one_by_one(tape, count, binomial_variate, size, rarer)
    else:
        start = tape.bookmark()
        counts = _counts_in_arrays(tape, count, size, rarer)
        if np.isnan(counts).any():
            tape.rewind(start)
            counts = one_by_one(tape, count, binomial_variate, size, rarer)
    if anywhere(probability > 0.5):
        return np.where(probability > 0.5, size - counts, counts)
    return counts


def binomial_variate(tape: Tape, n: float, p: float) -> float:
    """For small means, algorithm BINV: take the masses off a uniform number while they fit."""
    if not n * p:
        return 0
    if n * p >= btpe.LARGE_MEAN:
        return btpe.count_or_uniform(tape, *btpe.hat_in_floats(n, p))
    while True:  # if rounding leaves the masses short of the uniform number, R draws another
        rest = tape.uniform()
        for count, mass in enumerate(_masses(n, p)):
            if rest < mass:
                return count
            rest -= mass


def _masses(n: float, p: float) -> Iterator[float]:
    """P(0) = q^n, by squaring, and P(k) = P(k - 1) ((n + 1) / k - 1) p / q."""
    odds = p / (1 - p)
    scaled_odds = odds * (n + 1)
    base = 1 - p
    bits = int(n)
    mass = 1.0
    while bits:
        if bits & 1:
            mass *= base
        base *= base
        bits >>= 1
    for count in range(_LAST_INVERTED + 2):
        yield mass
        mass *= scaled_odds / (count + 1) - odds


def _counts_in_arrays(tape: Tape, count: int, n: Parameter, p: Parameter) -> Floats:
    """NaN stands where `binomial_variate` must decide."""
    if isinstance(n * p, float) and 0 < n * p < btpe.LARGE_MEAN:
        edges, counts = _table(n, p)
        return counts[edges.searchsorted(tape.uniforms(count))]
    if are_several_of_one_law(count, n, p) and n * p:
        return by_pairs(tape, count, _LARGE_COUNT, n, p)
    if count < FEW:
        return one_by_one(tape, count, binomial_variate, n, p)
    if isinstance(n, float) and n == 1 and not anywhere(p == 0):
        return (tape.uniforms(count) >= 1 - p).astype(np.float64)
    counts = np.zeros(count)
    random = np.flatnonzero(np.full(count, n * p))
    n = np.full(count, n)[random]
    p = np.full(count, p)[random]
    is_small = n * p < btpe.LARGE_MEAN
    if is_small.all():
        counts[random] = _inverted(tape.uniforms(n.size), n, p)
        return counts
    drawn = one_by_one(tape, n.size, btpe.count_or_uniform, n, p, set_up=btpe.hat)
    drawn[is_small] = _inverted(drawn[is_small], n[is_small], p[is_small])
    counts[random] = drawn
    return counts


@lru_cache(64)
def _table(n: float, p: float) -> tuple[Floats, Floats]:
    """Edges between 0 and 1, and the count up to each: NaN beside a step, and beyond the last."""
    edges = []
    counts = []
    for count, total in enumerate(accumulate(_masses(n, p))):
        edges += [total - _ROUNDING, total + _ROUNDING]
        counts += [count, np.nan]
        if count == n or total > 1 - 2.0**-34:
            break
    return np.maximum.accumulate(edges), np.array([*counts, np.nan])


def _inverted(uniforms: Floats, n: Floats, p: Floats) -> Floats:
    """Algorithm BINV in arrays, with a law for each uniform number."""
    counts = np.full(n.size, np.nan)
    pending = np.arange(n.size)
    odds = p / (1 - p)
    mass = _by_squaring(1 - p, n)
    scaled_odds = odds * (n + 1)
    for count in range(_LAST_INVERTED + 2):
        is_reached = uniforms < mass
        uniforms = uniforms - mass
        if is_reached.any():
            counts[pending[is_reached]] = count
            going = np.flatnonzero(~is_reached)
            pending = pending[going]
            uniforms = uniforms[going]
            mass = mass[going]
            odds = odds[going]
            scaled_odds = scaled_odds[going]
        if not pending.size:
            break
        mass = mass * (scaled_odds / (count + 1) - odds)
    return counts


def _by_squaring(base: Floats, exponent: Floats) -> Floats:
    power = np.ones(base.size)
    bits = exponent.astype(np.int64)
    while bits.any():
        power = np.where(bits & 1, power * base, power)
        base = base * base
        bits = bits >> 1
    return power


_LARGE_COUNT = of_pairs(binomial_variate, btpe.trials)
