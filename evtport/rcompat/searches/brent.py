"""Brent's (1973) searches on an interval: chapter 5 for a minimum, chapter 4 for a root."""

import math
import sys
from collections.abc import Callable

_EPSILON = sys.float_info.epsilon
_GOLDEN = (3 - math.sqrt(5)) * 0.5

Point = tuple[float, float]  # a place, and the function there


def bracketed_minimum(f: Callable[[float], float], low: float, high: float, tol: float) -> float:
    """Golden sections, and steps to the vertex of a parabola where those are safe."""
    x = low + _GOLDEN * (high - low)
    best = second = third = (x, f(x))
    step = earlier_step = 0.0
    while True:
        x = best[0]
        middle = (low + high) * 0.5
        least = math.sqrt(_EPSILON) * abs(x) + tol / 3
        if abs(x - middle) <= 2 * least - (high - low) * 0.5:
            return x
        shift = scale = limit = 0.0
        if abs(earlier_step) > least:
            (shift, scale), limit, earlier_step = (
                _to_vertex(best, second, third),
                earlier_step,
                step,
            )
        if (
            abs(shift) >= abs(scale * 0.5 * limit)
            or shift <= scale * (low - x)
            or shift >= scale * (high - x)
        ):
            earlier_step = (high if x < middle else low) - x
            step = _GOLDEN * earlier_step
        else:
            step = shift / scale if scale else math.nan
            if x + step - low < 2 * least or high - (x + step) < 2 * least:
                step = least if x < middle else -least
        place = x + _at_least(step, least)
        new = (place, f(place))
        if new[1] <= best[1]:
            low, high = (low, x) if place < x else (x, high)
            best, second, third = new, best, second
            continue
        low, high = (place, high) if place < x else (low, place)
        if new[1] <= second[1] or second[0] == x:
            second, third = new, second
        elif new[1] <= third[1] or third[0] in (x, second[0]):
            third = new


def _to_vertex(best: Point, second: Point, third: Point) -> tuple[float, float]:
    """The step as a fraction, whose denominator is not negative."""
    near = best[0] - second[0]
    far = best[0] - third[0]
    by_near = near * (best[1] - third[1])
    by_far = far * (best[1] - second[1])
    shift = far * by_far - near * by_near
    scale = (by_far - by_near) * 2
    return (-shift, scale) if scale > 0 else (shift, -scale)


def bracketed_root(
    f: Callable[[float], float], low: Point, high: Point, tol: float, most: int
) -> tuple[float, int | None, float]:
    """The root, the steps taken or None if `most` were too few, and the last bracket's width."""
    for place, value in (low, high):
        if value == 0:
            return place, 0, 0.0
    last = low
    best = high
    opposite = low
    for steps in range(most + 1):
        last_step = best[0] - last[0]
        if abs(opposite[1]) < abs(best[1]):
            last, best, opposite = best, opposite, best
        least = 2 * _EPSILON * abs(best[0]) + tol / 2
        step = (opposite[0] - best[0]) / 2
        if abs(step) <= least or best[1] == 0:
            return best[0], steps, abs(opposite[0] - best[0])
        if abs(last_step) >= least and abs(last[1]) > abs(best[1]):
            shift, scale = _to_root(last, best, opposite)
            is_inside = shift < 0.75 * (opposite[0] - best[0]) * scale - abs(least * scale) / 2
            if is_inside and shift < abs(last_step * scale / 2):
                step = shift / scale
        place = best[0] + _at_least(step, least)
        last, best = best, (place, f(place))
        if best[1] and (best[1] > 0) == (opposite[1] > 0):
            opposite = last
    return best[0], None, abs(opposite[0] - best[0])


def _to_root(last: Point, best: Point, opposite: Point) -> tuple[float, float]:
    """By a secant or an inverse parabola, as a fraction whose numerator is not negative."""
    width = opposite[0] - best[0]
    fall = best[1] / last[1]
    if last[0] == opposite[0]:
        shift = width * fall
        scale = 1 - fall
    else:
        of_last = last[1] / opposite[1]
        of_best = best[1] / opposite[1]
        shift = fall * (width * of_last * (of_last - of_best) - (best[0] - last[0]) * (of_best - 1))
        scale = (of_last - 1) * (of_best - 1) * (fall - 1)
    return (shift, -scale) if shift > 0 else (-shift, scale)


def _at_least(step: float, least: float) -> float:
    """The step, lengthened to `least` if it is shorter."""
    if abs(step) >= least:
        return step
    return least if step > 0 else -least
