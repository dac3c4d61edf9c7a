"""Binomial counts with a large mean: algorithm BTPE of Kachitvichyanukul and Schmeiser (1988)."""

from collections.abc import Callable
from functools import lru_cache
from math import log
from typing import Any

import numpy as np

from evtport._checks import Flags, Floats
from evtport.rcompat.draws.arguments import Parameter
from evtport.rcompat.draws.tape import Tape
from evtport.rcompat.libm import c_log

LARGE_MEAN = 30


def hat(n: Parameter, p: Parameter) -> tuple[Parameter, ...]:
    """A triangle about the mode, two parallelograms above it, and an exponential tail each side."""
    q = 1 - p
    peak = n * p + p
    mode = peak // 1
    middle = mode + 0.5
    half_width = (2.195 * np.sqrt(n * p * q) - 4.6 * q) // 1 + 0.5
    left = middle - half_width
    right = middle + half_width
    height = 0.134 + 20.5 / (15.3 + mode)
    left_slope = (peak - left) / (peak - left * p)
    right_slope = (right - peak) / (right * q)
    left_rate = left_slope * (1 + 0.5 * left_slope)
    right_rate = right_slope * (1 + 0.5 * right_slope)
    area = half_width * (1 + height + height) + height / left_rate + height / right_rate
    return n, p, middle, half_width, height, left_rate, right_rate, area


@lru_cache(64)
def hat_in_floats(n: float, p: float) -> tuple[float, ...]:
    return tuple(map(float, hat(n, p)))


def count_or_uniform(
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
    """A count if the mean is large, and else the uniform number that its inversion needs."""
    if n * p < LARGE_MEAN:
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


def trials(n: float, p: float, uniforms: Floats, levels: Floats) -> tuple[Floats, Flags]:
    """`count_or_uniform` in arrays, for a large mean."""
    _, _, middle, half_width, height, left_rate, right_rate, area = hat_in_floats(n, p)
    places = uniforms * area
    candidates = np.trunc(middle - half_width * levels + places)
    is_accepted = places <= half_width
    outer = (~is_accepted).nonzero()[0]
    places = places[outer]
    levels = levels[outer]
    body = half_width * (1 + height + height)
    with_left = body + height / left_rate
    points = middle - half_width + (places - half_width) / height
    shares = levels * height + 1 - np.abs(middle - points) / half_width
    is_possible = (places > body) | ((shares > 0) & (shares <= 1))
    left = ((places > body) & (places <= with_left)).nonzero()[0]
    points[left] = middle - half_width + c_log(levels[left]) / left_rate
    shares[left] = levels[left] * (places[left] - body) * left_rate
    right = (places > with_left).nonzero()[0]
    points[right] = middle + half_width - c_log(levels[right]) / right_rate
    shares[right] = levels[right] * (places[right] - with_left) * right_rate
    counts = np.trunc(points)
    candidates[outer] = counts
    tested = (is_possible & (counts >= 0) & (counts <= n)).nonzero()[0]
    is_under = _are_under_the_masses(shares[tested], counts[tested], int(middle), n, p)
    is_accepted[outer[tested]] = is_under
    return candidates, is_accepted


def _are_under_the_masses(levels: Floats, counts: Floats, mode: int, n: float, p: float) -> Flags:
    """`_is_under_the_masses` in arrays."""
    distances = np.abs(counts - mode).astype(np.int64)
    variance = n * p * (1 - p)
    normal, error = _squeeze(distances, variance)
    log_levels = c_log(levels)
    is_under = log_levels < normal
    is_by_masses = (distances <= 20) | (distances >= variance / 2 - 1)
    distinct, which = np.unique(counts[is_by_masses].astype(np.int64), return_inverse=True)
    shares = np.array([_share_of_mode(count, mode, n, p) for count in distinct.tolist()])
    is_under[is_by_masses] = levels[is_by_masses] <= shares[which]
    is_close = ~is_by_masses & (normal - error <= log_levels) & (log_levels <= normal + error)
    log_shares = _log_share_of_mode(counts[is_close], mode, n, p, c_log)
    is_under[is_close] = log_levels[is_close] <= log_shares
    return is_under


def _squeeze(distance: Any, variance: float) -> tuple[Any, Any]:
    """The normal approximation to the log of a mass over the mode's, and a bound on its error."""
    square = (distance * distance + 2**31) % 2**32 - 2**31  # it overflows in R's integers
    error = distance / variance * ((distance * (distance / 3 + 0.625) + 1 / 6) / variance + 0.5)
    return -square / (2 * variance), error


def _is_under_the_masses(level: float, count: int, mode: int, n: float, p: float) -> bool:
    """`level` is a share of the mass at the mode."""
    q = 1 - p
    distance = abs(count - mode)
    variance = n * p * q
    if distance <= 20 or distance >= variance / 2 - 1:
        return level <= _share_of_mode(count, mode, n, p)
    normal, error = _squeeze(distance, variance)
    log_level = log(level)
    if not normal - error <= log_level <= normal + error:
        return log_level < normal
    return log_level <= _log_share_of_mode(count, mode, n, p, log)


def _log_share_of_mode(count: Any, mode: int, n: float, p: float, log: Callable[[Any], Any]) -> Any:
    """By Stirling's series, for one count or an array."""
    q = 1 - p
    hits = count + 1
    misses = n - count + 1
    peak_hits = mode + 1
    peak_misses = n + 1 - mode
    log_share = (
        (mode + 0.5) * log(peak_hits / hits)
        + (n - mode + 0.5) * log(peak_misses / misses)
        + (count - mode) * log(misses * p / (hits * q))
    )
    for factorial in (peak_hits, peak_misses, hits, misses):
        log_share += _stirling(factorial)
    return log_share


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


def _stirling(x: Any) -> Any:
    square = x * x
    return (13860 - (462 - (132 - (99 - 140 / square) / square) / square) / square) / x / 166320
