"""The Nelder-Mead search in Nash's (1990) form, his Algorithm 19.

The parameters are few, so the algebra is in Python's floats.
"""

import math
from collections.abc import Callable, Iterable

from evtport._errors import InputError
from evtport.rcompat.searches.control import Control

Point = list[float]
_IMPOSSIBLE = 1e35  # stands in for a value that is not finite
_CONVERGED = 0
_OUT_OF_CALLS = 1
_DEGENERATE = 10


def nelder_mead(
    function: Callable[[Point], float], start: Point, settings: Control
) -> tuple[Point, float, int, int]:
    """The best point, its value, the number of calls, and R's code of convergence."""
    at_start = function(start)
    calls = 1
    if not math.isfinite(at_start):
        raise InputError(f"fn must be finite at the start, not {at_start}")

    def loss(point: Point) -> float:
        nonlocal calls
        calls += 1
        value = function(point)
        return value if math.isfinite(value) else _IMPOSSIBLE

    tolerance = settings.reltol * (abs(at_start) + settings.reltol)
    corners, size = _first_simplex(start)
    values = [at_start] * len(corners)
    best = 0
    is_new = True
    code = _CONVERGED
    while True:
        if is_new:
            values = [values[i] if i == best else loss(x) for i, x in enumerate(corners)]
        best, worst = _best_and_worst(values, best)
        if values[worst] <= values[best] + tolerance or values[best] <= settings.abstol:
            break
        is_new = not _improve(loss, corners, values, best, worst, settings)
        if is_new:
            before = size
            corners, size = _shrunken(corners, corners[best], settings.beta)
            if not size < before:
                code = _DEGENERATE
                break
        if calls > settings.maxit:
            break
    return corners[best], values[best], calls, _OUT_OF_CALLS if calls > settings.maxit else code


def _first_simplex(start: Point) -> tuple[list[Point], float]:
    """A step along each axis. A shrunken simplex must undercut ten times their sum."""
    step = 0.1 * max(map(abs, start)) or 0.1
    corners = [list(start) for _ in range(len(start) + 1)]
    for axis, corner in enumerate(corners[1:]):
        corner[axis] += step
    return corners, _total([10 * step] * len(start))


def _shrunken(corners: list[Point], best: Point, factor: float) -> tuple[list[Point], float]:
    """The corners moved toward the best one, and the sum of their distances from it."""
    moved = [[factor * (x - b) + b for x, b in zip(each, best, strict=True)] for each in corners]
    return moved, _total(abs(x - b) for each in moved for x, b in zip(each, best, strict=True))


def _best_and_worst(values: list[float], best: int) -> tuple[int, int]:
    """Among equal values the last best corner wins, and then the earliest."""
    lowest = min(values)
    highest = max(values)
    worst = best if values[best] == highest else values.index(highest)
    return best if values[best] == lowest else values.index(lowest), worst


def _improve(
    loss: Callable[[Point], float],
    corners: list[Point],
    values: list[float],
    best: int,
    worst: int,
    settings: Control,
) -> bool:
    """Replace the worst corner by a better one, if reflecting or contracting finds one."""
    centroid = []
    for axis, total in enumerate(corners[worst]):
        total = -total
        for corner in corners:
            total += corner[axis]
        centroid.append(total / (len(corners) - 1))
    reflected = _mixed(1 + settings.alpha, centroid, -settings.alpha, corners[worst])
    at_reflected = loss(reflected)
    at_worst = values[worst]
    if at_reflected < at_worst:
        corners[worst] = reflected
        values[worst] = at_reflected
    if at_reflected < values[best]:
        trial = _mixed(settings.gamma, reflected, 1 - settings.gamma, centroid)
    else:
        trial = _mixed(1 - settings.beta, corners[worst], settings.beta, centroid)
    at_trial = loss(trial)
    if at_trial < values[worst]:
        corners[worst] = trial
        values[worst] = at_trial
    return values[worst] < at_worst


def _mixed(weight: float, point: Point, other_weight: float, other: Point) -> Point:
    return [weight * x + other_weight * other[axis] for axis, x in enumerate(point)]


def _total(terms: Iterable[float]) -> float:
    """From left to right. Python's own `sum` compensates for rounding."""
    total = 0.0
    for term in terms:
        total += term
    return total
