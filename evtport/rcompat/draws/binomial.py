"""Binomial counts, by the methods of Kachitvichyanukul and Schmeiser (1988)."""

from functools import lru_cache
from math import log

import numpy as np

from evtport._checks import Floats
from evtport._errors import warn
from evtport.rcompat.draws.stream import Stream
from evtport.rcompat.draws.tape import Tape, one_by_one

_LARGE_MEAN = 30
_LAST_INVERTED = 110
_SOUND_VARIANCE = 1e8


def binomials(stream: Stream, sizes: Floats, probabilities: Floats) -> Floats:
    """The rarer outcome is the one that is counted."""
    rarer = np.minimum(probabilities, 1 - probabilities)
    if (sizes * rarer * (1 - rarer) > _SOUND_VARIANCE).any():
        warn(
            "r_behaviour",
            "these are R's counts, which spread too widely once the variance passes 1e8",
            "for a true binomial law, add counts of smaller sizes",
        )
    counts = np.zeros(sizes.size)
    is_random = sizes * rarer > 0
    counts[is_random] = _counts(stream, sizes[is_random], rarer[is_random])
    return np.where(probabilities > 0.5, sizes - counts, counts)


def _counts(stream: Stream, n: Floats, p: Floats) -> Floats:
    """Small means draw a uniform number each, and are inverted together."""
    is_small = n * p < _LARGE_MEAN
    start = stream.engine.state
    if is_small.all():
        counts = stream.uniforms(n.size)
    else:
        counts = one_by_one(stream, _count_or_uniform, n, p, set_up=_hat)
    counts[is_small] = _inverted(counts[is_small], n[is_small], p[is_small])
    if not np.isnan(counts).any():
        return counts
    # Rounding left the masses short of that uniform number, so R draws another.
    lost = int(np.isnan(counts).argmax())
    stream.engine = type(stream.engine)(start)
    before = _counts(stream, n[:lost], p[:lost])
    stream.engine.skip(1)
    return np.r_[before, _counts(stream, n[lost:], p[lost:])]


def _inverted(uniforms: Floats, n: Floats, p: Floats) -> Floats:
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


def _hat(n: Floats, p: Floats) -> tuple[Floats, ...]:
    """A triangle about the mode, two parallelograms above it, and an exponential tail each side."""
    q = 1 - p
    peak = n * p + p
    middle = np.floor(peak) + 0.5
    half_width = np.trunc(2.195 * np.sqrt(n * p * q) - 4.6 * q) + 0.5
    left = middle - half_width
    right = middle + half_width
    height = 0.134 + 20.5 / (15.3 + np.floor(peak))
    slopes = (peak - left) / (peak - left * p), (right - peak) / (right * q)
    left_rate, right_rate = (slope * (1 + 0.5 * slope) for slope in slopes)
    area = half_width * (1 + height + height) + height / left_rate + height / right_rate
    return n, p, middle, half_width, height, left_rate, right_rate, area


def _count_or_uniform(
    tape: Tape,
    n: float,
    p: float,
    middle: float,
    half_width: float,
    height: float,
    left_rate: float,
    right_rate: float,
    area: float,
) -> float:
    """For large means, algorithm BTPE."""
    if n * p < _LARGE_MEAN:
        return tape.uniform()
    while True:
        place = tape.uniform() * area
        level = tape.uniform()
        if place <= half_width:
            return int(middle - half_width * level + place)
        body = half_width * (1 + height + height)
        if place <= body:
            point = middle - half_width + (place - half_width) / height
            count = int(point)
            level = level * height + 1 - abs(middle - point) / half_width
            if not 0 < level <= 1:
                continue
        elif place <= (with_left := body + height / left_rate):
            count = int(middle - half_width + log(level) / left_rate)
            level = level * (place - body) * left_rate
        else:
            count = int(middle + half_width - log(level) / right_rate)
            level = level * (place - with_left) * right_rate
        if 0 <= count <= n and _is_under_the_masses(level, count, int(middle), n, p):
            return count


def _is_under_the_masses(level: float, count: int, mode: int, n: float, p: float) -> bool:
    """`level` is a share of the mass at the mode."""
    q = 1 - p
    distance = abs(count - mode)
    variance = n * p * q
    if distance <= 20 or distance >= variance / 2 - 1:
        return level <= _share_of_mode(count, mode, n, p)
    square = (distance * distance + 2**31) % 2**32 - 2**31  # it overflows in R's integers
    normal = -square / (2 * variance)
    log_level = log(level)
    error = distance / variance * ((distance * (distance / 3 + 0.625) + 1 / 6) / variance + 0.5)
    if not normal - error <= log_level <= normal + error:
        return log_level < normal
    hits = count + 1
    misses = n - count + 1
    peak_hits = mode + 1
    peak_misses = n + 1 - mode
    log_share = (
        (mode + 0.5) * log(peak_hits / hits)
        + (n - mode + 0.5) * log(peak_misses / misses)
        + (count - mode) * log(misses * p / (hits * q))
    )
    return log_level <= sum(map(_stirling, (peak_hits, peak_misses, hits, misses)), log_share)


@lru_cache(1024)
def _share_of_mode(count: int, mode: int, n: float, p: float) -> float:
    odds = p / (1 - p)
    share = 1.0
    scaled_odds = odds * (n + 1)
    for step in range(mode + 1, count + 1):
        share *= scaled_odds / step - odds
    for step in range(count + 1, mode + 1):
        share /= scaled_odds / step - odds
    return share


def _stirling(x: float) -> float:
    square = x * x
    return (13860 - (462 - (132 - (99 - 140 / square) / square) / square) / square) / x / 166320
