"""The variable metric search in Nash's (1990) form, his Algorithm 21.

It keeps an estimate B of the inverse Hessian, and steps along t = -Bg for the gradient g. After a
step t that has changed the gradient by c,

    B += ((1 + c'Bc / t'c) tt' - t (Bc)' - (Bc) t') / t'c.

The parameters are few, so the algebra is in Python's floats, whose order of operations is certain.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from evtport._errors import InputError
from evtport.rcompat.searches.control import Control

Vector = list[float]
Matrix = list[Vector]
_SHRINKAGE = 0.2  # of a step that is not accepted
_SUFFICIENT = 1e-4  # the share of the slope that a step must gain
_BESIDE = 10.0  # a coordinate has not moved if its sum with this is unchanged


class Descent(NamedTuple):
    point: Vector
    value: float
    calls: int
    gradient_calls: int
    convergence: int


def bfgs(
    function: Callable[[Vector], float],
    gradient: Callable[[Vector], Vector],
    start: Vector,
    settings: Control,
) -> Descent:
    size = len(start)
    point = start
    lowest = function(point)
    if not math.isfinite(lowest):
        raise InputError(f"fn must be finite at the start, not {lowest}")
    slopes = gradient(point)
    calls = 1
    gradient_calls = 1
    restarted_at = gradient_calls
    while True:
        is_fresh = restarted_at == gradient_calls
        if is_fresh:
            inverse = [[float(i == j) for j in range(size)] for i in range(size)]
        direction = [-_dot(row, slopes) for row in inverse]
        slope = _dot(direction, slopes)
        has_moved = False
        if slope < 0:
            point, value, length, trials, has_moved = _line_search(
                function, point, direction, lowest, slope
            )
            calls += trials
            is_gain = abs(value - lowest) > settings.reltol * (abs(lowest) + settings.reltol)
            if not (value > settings.abstol and is_gain):
                has_moved = False
                lowest = value
        if has_moved:
            lowest = value
            earlier = slopes
            slopes = gradient(point)
            gradient_calls += 1
            step = [length * each for each in direction]
            change = [new - old for new, old in zip(slopes, earlier, strict=True)]
            if _dot(step, change) > 0:
                inverse = _updated(inverse, step, change)
            else:
                restarted_at = gradient_calls
        elif is_fresh:  # not even the steepest descent gains anything
            break
        else:
            restarted_at = gradient_calls
        if gradient_calls >= settings.maxit:
            break
        if gradient_calls - restarted_at > 2 * size:
            restarted_at = gradient_calls
    return Descent(point, lowest, calls, gradient_calls, int(gradient_calls >= settings.maxit))


class _Trial(NamedTuple):
    point: Vector
    value: float  # the last one that was worked out
    length: float
    calls: int
    has_moved: bool


def _line_search(
    function: Callable[[Vector], float],
    origin: Vector,
    direction: Vector,
    lowest: float,
    slope: float,
) -> _Trial:
    """Shrink the step until it gains enough, or until it moves no coordinate."""
    length = 1.0
    value = lowest
    calls = 0
    while True:
        point = [x + length * t for x, t in zip(origin, direction, strict=True)]
        if all(_BESIDE + x == _BESIDE + new for x, new in zip(origin, point, strict=True)):
            return _Trial(point, value, length, calls, has_moved=False)
        value = function(point)
        calls += 1
        if math.isfinite(value) and value <= lowest + slope * length * _SUFFICIENT:
            return _Trial(point, value, length, calls, has_moved=True)
        length *= _SHRINKAGE
        if not length:
            raise InputError("the gradient is infinite, so the search has no step to take")


def _updated(inverse: Matrix, step: Vector, change: Vector) -> Matrix:
    curvature = _dot(step, change)
    image = [_dot(row, change) for row in inverse]
    factor = 1 + _dot(image, change) / curvature
    updated = [list(row) for row in inverse]
    for i, row in enumerate(updated):
        for j in range(i + 1):
            term = factor * step[i] * step[j] - step[j] * image[i] - step[i] * image[j]
            row[j] += term / curvature
            updated[j][i] = row[j]
    return updated


def _dot(left: Sequence[float], right: Sequence[float]) -> float:
    """From left to right. Python's own `sum` compensates for rounding."""
    total = 0.0
    for a, b in zip(left, right, strict=True):
        total += a * b
    return total
