"""The damped Newton search, which climbs many problems at once along a leading axis."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from evtport._checks import Flags, Floats, Integers

_MOST_STEPS, _SHORTEST_STEP = 250, 1e-9


class Surface(NamedTuple):
    """A function at one point of each problem."""

    point: Floats
    height: Floats
    gradient: Floats
    hessian: Floats


class Maximum(NamedTuple):
    point: Floats
    height: Floats
    hessian: Floats
    converged: Flags  # else the point is the highest that was found

    def rows(self, chosen: Integers | slice) -> "Maximum":
        return Maximum(*(part[chosen] for part in self))  # type: ignore[arg-type]

    def highest(self, above: float = -np.inf) -> "Maximum | None":
        """Of several starts for one problem."""
        heights = np.where(self.converged, self.height, -np.inf)
        row = int(heights.argmax())
        return self.rows(slice(row, row + 1)) if heights[row] > above else None


def hold(coefficient: Any, problems: Any, gradient: Floats, hessian: Floats) -> None:
    """Change the derivatives so that Newton's step leaves this coefficient alone."""
    gradient[problems, coefficient] = 0
    hessian[problems, coefficient] = hessian[problems, :, coefficient] = 0
    hessian[problems, coefficient, coefficient] = -1


def maximise(
    function: Callable[[Floats, Integers], Surface],
    start: Floats,
    tolerance: float,
    many: bool = False,
) -> Maximum:
    """Converged means that the surface is concave, and has less than `tolerance` left to rise.

    `function` takes points and the numbers of their problems. It may move them onto a constraint.
    `many` picks the algebra that is quickest for thousands of problems.
    """
    count, size = start.shape
    found = Maximum(
        start.copy(), np.empty(count), np.empty((count, size, size)), np.zeros(count, bool)
    )
    problems, point, height = np.arange(count), start, np.full(count, -np.inf)
    step, length = np.zeros_like(start), np.ones((count, 1))
    for number in range(_MOST_STEPS):
        trial = function(point + step, problems)
        newton, rise, is_concave = _newton_steps(trial) if many else _newton_step(trial)
        rose = trial.height > height
        converged = rose & is_concave & (rise < tolerance)
        longest = np.maximum(abs(newton).max(axis=1, keepdims=True), 1e-300)
        allowed = np.minimum(longest, np.minimum(4 * length, 1))
        if rose.all():
            point, height, step, length = *trial[:2], newton * (allowed / longest), allowed
        else:
            moved = rose[:, None]
            point, height = np.where(moved, trial.point, point), np.maximum(trial.height, height)
            step = np.where(moved, newton * (allowed / longest), step / 2)
            length = np.where(moved, allowed, length / 2)
        done = converged | (length[:, 0] < _SHORTEST_STEP) | (number == _MOST_STEPS - 1)
        if done.any():
            # So near the maximum, the last step needs no check.
            last = point + step * converged[:, None], height + rise * converged
            for whole, part in zip(found, (*last, trial.hessian, converged), strict=True):
                whole[problems[done]] = part[done]
            if done.all():
                break
            going: Any = (part[~done] for part in (problems, point, height, step, length))
            problems, point, height, step, length = going
    return found


def _newton_steps(at: Surface) -> tuple[Floats, Floats, Flags]:
    """As `_newton_step`, by Gauss's elimination along all problems, where they are concave."""
    size = at.gradient.shape[1]
    rows = np.concatenate([-at.hessian, at.gradient[..., None]], axis=2).transpose(1, 2, 0).copy()
    is_concave = np.ones(len(at.gradient), dtype=bool)
    with np.errstate(all="ignore"):
        for pivot in range(size):
            is_concave &= rows[pivot, pivot] > 1e-6
            scaled = rows[pivot, pivot + 1 :] / rows[pivot, pivot]
            rows[:, pivot + 1 :] -= rows[:, pivot, None] * scaled
            rows[pivot, pivot + 1 :] = scaled
        step = rows[:, size].T.copy()
        rise = sum(step.T * at.gradient.T, np.zeros(len(step))) / 2
    if (others := np.flatnonzero(~is_concave)).size:
        rest = Surface(*(part[others] for part in at))
        step[others], rise[others], is_concave[others] = _newton_step(rest)
    return step, rise, is_concave


def _newton_step(at: Surface) -> tuple[Floats, Floats, Flags]:
    """The step, the rise that it promises, and whether the surface is concave. It goes uphill."""
    curvatures, axes = np.linalg.eigh(at.hessian)
    slopes = (at.gradient[:, None] @ axes)[:, 0]
    lengths = slopes / np.maximum(abs(curvatures), 1e-8)
    return (
        (axes @ lengths[..., None])[..., 0],
        np.vecdot(slopes, lengths) / 2,
        curvatures[:, -1] < 0,
    )
