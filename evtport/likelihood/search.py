"""The damped Newton search, which climbs many problems at once.

Every array has a row for each problem. With gradient g and Hessian H, Newton's step is -H⁻¹g, and
it promises a rise of -g'H⁻¹g / 2. Where the surface is not concave, each eigenvalue of H counts as
minus its size, so that the step still leads uphill (Nocedal and Wright, 2006, section 3.4).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from evtport._checks import Flags, Floats, Integers

_MOST_STEPS = 250
_SHORTEST_STEP = 1e-9


class Surface(NamedTuple):
    """A function at one point of each problem."""

    point: Floats  # (problems, coefficients)
    height: Floats  # (problems,)
    gradient: Floats  # (problems, coefficients)
    hessian: Floats  # (problems, coefficients, coefficients)


class Maximum(NamedTuple):
    """Where each search ended. One that has not converged gives the highest point that it saw."""

    point: Floats
    height: Floats
    hessian: Floats
    converged: Flags

    def rows(self, chosen: Integers | slice) -> "Maximum":
        return Maximum(
            self.point[chosen], self.height[chosen], self.hessian[chosen], self.converged[chosen]
        )


def hold(coefficient: Any, problems: Any, gradient: Floats, hessian: Floats) -> None:
    """Change the derivatives so that Newton's step leaves this coefficient alone."""
    gradient[problems, coefficient] = 0
    hessian[problems, coefficient] = 0
    hessian[problems, :, coefficient] = 0
    hessian[problems, coefficient, coefficient] = -1


def maximise(
    function: Callable[[Floats, Integers], Surface],
    start: Floats,
    tolerance: Floats | float,
    many: bool = False,
    hopeless: float = -np.inf,
) -> Maximum:
    """Climb until the surface is concave, and has less than `tolerance` left to rise.

    `function` takes points and the numbers of their problems. It may move them onto a constraint.
    A step that leads down is halved. One that leads up lets the next be four times as long, up to
    1 in any coefficient. `many` picks the algebra that is quickest for thousands of problems.
    A search whose start is no higher than `hopeless` ends there.
    """
    count, size = start.shape
    found = Maximum(
        start.copy(), np.empty(count), np.empty((count, size, size)), np.zeros(count, bool)
    )
    newton_step = _step_by_elimination if many else _step_by_eigenvalues
    tolerances = np.full(count, tolerance)
    problems = np.arange(count)
    point = start
    height = np.full(count, -np.inf)
    step = np.zeros_like(start)
    length = np.ones((count, 1))
    for steps_left in reversed(range(_MOST_STEPS)):
        trial = function(point + step, problems)
        newton, rise, is_concave = newton_step(trial)
        rose = trial.height > height
        converged = rose & is_concave & (rise < tolerances)
        longest = np.maximum(abs(newton).max(axis=1, keepdims=True), 1e-300)
        allowed = np.minimum(longest, np.minimum(4 * length, 1))
        damped = newton * (allowed / longest)
        if rose.all():
            point = trial.point
            height = trial.height
            step = damped
            length = allowed
        else:
            moved = rose[:, None]
            point = np.where(moved, trial.point, point)
            height = np.maximum(trial.height, height)
            step = np.where(moved, damped, step / 2)
            length = np.where(moved, allowed, length / 2)
        done = converged | (length[:, 0] < _SHORTEST_STEP) | ~(height > hopeless)
        if not steps_left:
            done[:] = True
        if not done.any():
            continue
        # So near the maximum, the last step needs no check.
        finished = problems[done]
        found.point[finished] = (point + step * converged[:, None])[done]
        found.height[finished] = (height + rise * converged)[done]
        found.hessian[finished] = trial.hessian[done]
        found.converged[finished] = converged[done]
        if done.all():
            break
        going = ~done
        problems = problems[going]
        tolerances = tolerances[going]
        point = point[going]
        height = height[going]
        step = step[going]
        length = length[going]
    return found


def _step_by_eigenvalues(at: Surface) -> tuple[Floats, Floats, Flags]:
    """The step, the rise that it promises, and whether the surface is concave."""
    curvatures, axes = np.linalg.eigh(at.hessian)
    slopes = (at.gradient[:, None] @ axes)[:, 0]
    lengths = slopes / np.maximum(abs(curvatures), 1e-8)
    step = (axes @ lengths[..., None])[..., 0]
    return step, np.vecdot(slopes, lengths) / 2, curvatures[:, -1] < 0


def _step_by_elimination(at: Surface) -> tuple[Floats, Floats, Flags]:
    """The same three results, by Gauss-Jordan elimination on [-H | g] for all problems at once.

    H is concave just where every pivot is positive. The other problems go by their eigenvalues.
    """
    size = at.gradient.shape[1]
    augmented = np.concatenate([-at.hessian, at.gradient[..., None]], axis=2)
    rows = augmented.transpose(1, 2, 0).copy()  # the problems run along the last axis
    is_concave = np.ones(len(at.gradient), dtype=bool)
    with np.errstate(all="ignore"):
        for pivot in range(size):
            is_concave &= rows[pivot, pivot] > 1e-6
            scaled = rows[pivot, pivot + 1 :] / rows[pivot, pivot]
            rows[:, pivot + 1 :] -= rows[:, pivot, None] * scaled
            rows[pivot, pivot + 1 :] = scaled
        step = rows[:, size].T.copy()
        rise = sum(step.T * at.gradient.T, np.zeros(len(step))) / 2
    others = np.flatnonzero(~is_concave)
    if others.size:
        rest = Surface(*(part[others] for part in at))
        step[others], rise[others], is_concave[others] = _step_by_eigenvalues(rest)
    return step, rise, is_concave
