"""The Nelder-Mead search in Nash's (1990) form, his Algorithm 19."""

import math
from collections.abc import Callable

import numpy as np

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.rcompat.searches.control import Control

_IMPOSSIBLE = 1e35  # stands in for a value that is not finite
_CONVERGED = 0
_OUT_OF_CALLS = 1
_DEGENERATE = 10


def nelder_mead(
    function: Callable[[Floats], float], start: Floats, settings: Control
) -> tuple[Floats, float, int, int]:
    """The best point, its value, the number of calls, and R's code of convergence."""
    at_start = function(start)
    calls = 1
    if not math.isfinite(at_start):
        raise InputError(f"fn must be finite at the start, not {at_start}")

    def loss(point: Floats) -> float:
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
        if is_new := not _improve(loss, corners, values, best, worst, settings):
            corners = settings.beta * (corners - corners[best]) + corners[best]
            size, before = np.abs(corners - corners[best]).cumsum()[-1], size
            if not size < before:
                code = _DEGENERATE
                break
        if calls > settings.maxit:
            break
    return corners[best], values[best], calls, _OUT_OF_CALLS if calls > settings.maxit else code


def _first_simplex(start: Floats) -> tuple[Floats, float]:
    """A step along each axis. A shrunken simplex must undercut ten times their sum."""
    step = 0.1 * np.abs(start).max() or 0.1
    corners = np.tile(start, (start.size + 1, 1))
    corners[1:][np.diag_indices(start.size)] += step
    return corners, float(np.full(start.size, 10 * step).cumsum()[-1])


def _best_and_worst(values: list[float], best: int) -> tuple[int, int]:
    """Among equal values the last best corner wins, and then the earliest."""
    order = [best, *range(len(values))]
    return min(order, key=values.__getitem__), max(order, key=values.__getitem__)


def _improve(
    loss: Callable[[Floats], float],
    corners: Floats,
    values: list[float],
    best: int,
    worst: int,
    settings: Control,
) -> bool:
    """Replace the worst corner by a better one, if reflecting or contracting finds one."""
    centroid = sum(corners, -corners[worst]) / (len(corners) - 1)
    reflected = (1 + settings.alpha) * centroid - settings.alpha * corners[worst]
    at_reflected = loss(reflected)
    at_worst = values[worst]
    if at_reflected < at_worst:
        corners[worst] = reflected
        values[worst] = at_reflected
    if at_reflected < values[best]:
        trial = settings.gamma * reflected + (1 - settings.gamma) * centroid
    else:
        trial = (1 - settings.beta) * corners[worst] + settings.beta * centroid
    if (at_trial := loss(trial)) < values[worst]:
        corners[worst] = trial
        values[worst] = at_trial
    return values[worst] < at_worst
