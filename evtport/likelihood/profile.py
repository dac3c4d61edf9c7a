"""The profile likelihood of any quantity, and the interval that it gives."""

from collections.abc import Callable
from functools import partial

import numpy as np

from evtport._checks import Floats, Integers
from evtport.likelihood.families import GAMMA, LOG_SCALE
from evtport.likelihood.quantities import Gamma, Quantity
from evtport.likelihood.search import Maximum, Surface, hold, maximise
from evtport.likelihood.starts import SEVERAL_PEAKS_UP_TO
from evtport.likelihood.terms import Likelihood

_TOLERANCE, _CLOSE = 1e-6, 5e-5  # of a constrained maximum, and of the root of the deviance
_MOST_TRIALS, _MOST_SECANTS = 80, 12
# Other starts: the share of γ that is kept, what is added to γ, and what to the log scale.
_RESTARTS = np.array([[1, 0, 0], [0.5, 0, 0], [0, 0, 0], [0, -0.8, 1], [1, 0.7, 0], [1, 0, 8]])


class Profile:
    """For `count` problems. Number i + count is the upper side of problem i."""

    def __init__(
        self, likelihood: Likelihood, best: Maximum, quantity: Quantity, many: bool = False
    ) -> None:
        self._many = many
        self._likelihood, self._best, self._quantity = likelihood, best, quantity
        self._sides = best.rows(np.tile(np.arange(len(best.point)), 2))
        with np.errstate(all="ignore"):
            self.estimate = quantity.of(best.point)
        # Each side's last solution, and how that moves with the quantity.
        self._values, self.solutions = np.tile(self.estimate, 2), self._sides.point.copy()
        self._tangents = np.zeros_like(self.solutions)

    def interval(self, z: float, lowest: float, highest: float, n: int | None = None) -> Floats:
        """The lower ends, then the upper ones; infinite where the deviance is low at a limit.

        `n` is the number of rows that count, if not all do.
        """
        with np.errstate(all="ignore"):
            centre = np.clip(self.estimate, lowest, highest)
            search = partial(
                likelihood_interval, centre=centre, z=z, lowest=lowest, highest=highest
            )
            ends = search(self.deviance, guess=np.minimum(self._normal_ends(z), 1))
            if (n or self._likelihood.n) > SEVERAL_PEAKS_UP_TO:
                return ends
            widths = abs(ends.clip(lowest, highest) - centre).ravel()
            return search(partial(self.deviance, restarts=True), guess=widths)

    def deviance(self, values: Floats, sides: Integers, restarts: bool = False) -> Floats:
        """A search that fails is restarted; with `restarts` every one is, to find other peaks."""
        with np.errstate(all="ignore"):
            last, moves = self.solutions[sides], (values - self._values[sides])[:, None]
            found = self._maximum(
                last + np.nan_to_num(moves * self._tangents[sides]), values, sides
            )
            if (rows := np.flatnonzero(~found.converged | restarts)).size:
                points, heights = self._restarted(last[rows], values[rows], sides[rows])
                rose = heights > found.height[rows]
                found.point[rows[rose]], found.height[rows[rose]] = points[rose], heights[rose]
            deviance = 2 * (self._sides.height[sides] - found.height)
            leads_on = found.converged | (deviance < 10)
            solved, points = sides[leads_on], found.point[leads_on]
            self._tangents[solved] = ((found.point - last) / moves * found.converged[:, None])[
                leads_on
            ]
            self.solutions[solved], self._values[solved] = points, values[leads_on]
        return deviance

    def _restarted(self, last: Floats, values: Floats, sides: Integers) -> tuple[Floats, Floats]:
        """For each side, the highest point from all other starts."""
        count, fixed = len(_RESTARTS), self._likelihood.fixed
        starts = np.repeat(last[:, None], count, axis=1)
        starts[..., GAMMA] = starts[..., GAMMA] * _RESTARTS[:, 0] + _RESTARTS[:, 1]
        starts[..., LOG_SCALE] += _RESTARTS[:, 2]
        starts[..., fixed] = last[:, None, fixed]
        found = self._maximum(np.concatenate(starts), values.repeat(count), sides.repeat(count))
        best = found.height.reshape(-1, count).argmax(axis=1) + count * np.arange(len(last))
        return found.point[best], found.height[best]

    def _normal_ends(self, z: float) -> Floats:
        """Where a quadratic likelihood would have them. That gives the first tangents too."""
        point, hessian = self._sides.point, self._sides.hessian
        slope = self._quantity.held(point, self._values).gradient
        slope[:, self._likelihood.fixed] = 0
        direction = np.linalg.solve(-hessian, slope[..., None])[..., 0]
        direction *= z / np.sqrt(np.vecdot(direction, slope))[:, None]
        width = self._quantity.of(point + 1e-4 * direction) - self._values
        self._tangents = 1e-4 * direction / width[:, None]
        return 1e4 * abs(width)

    def _maximum(self, starts: Floats, values: Floats, sides: Integers) -> Maximum:
        problems = sides % len(self._best.point)

        def function(point: Floats, rows: Integers) -> Surface:
            return constrained(
                self._likelihood, self._quantity, point, values[rows], problems[rows]
            )

        return maximise(function, starts, _TOLERANCE, self._many)


def maximise_from_profile(
    likelihood: Likelihood, starts: Floats, tolerance: float, many: bool = False
) -> Maximum:
    """Each start climbs with its γ held, and then freely. That finds peaks close to γ = -1."""

    def with_gamma_held(point: Floats, rows: Integers) -> Surface:
        return constrained(likelihood, Gamma(), point, starts[rows, GAMMA], rows)

    held = maximise(with_gamma_held, starts, _TOLERANCE, many)
    return maximise(likelihood, held.point, tolerance, many)


def constrained(
    likelihood: Likelihood, quantity: Quantity, point: Floats, values: Floats, problems: Integers
) -> Surface:
    """The likelihood where the quantity has these values, in the coefficients left free."""
    lowest, highest = likelihood.family.lowest_gamma, likelihood.family.highest_gamma
    point, rows = point.copy(), np.arange(len(point))
    gamma = point[:, GAMMA] = np.minimum(np.maximum(point[:, GAMMA], lowest), highest)
    point, solved, slope, curvature = quantity.held(point, values)
    slope[:, likelihood.fixed] = 0
    whole, pivot, identity = (
        likelihood(point, problems),
        slope[rows, solved],
        np.eye(point.shape[1]),
    )
    tangents = identity - identity[solved, :, None] * (slope / pivot[:, None])[:, None]
    gradient = (whole.gradient[:, None] @ tangents)[:, 0]
    multiplier = whole.gradient[rows, solved] / pivot
    hessian = tangents.mT @ (whole.hessian - multiplier[:, None, None] * curvature) @ tangents
    hessian[rows, solved, solved] = -1
    for place in likelihood.fixed:
        hold(place, slice(None), gradient, hessian)
    if (stopped := gamma == np.where(gradient[:, GAMMA] < 0, lowest, highest)).any():
        hold(GAMMA, stopped, gradient, hessian)
    if (invalid := ~np.isfinite(hessian.sum(axis=(1, 2)))).any():
        whole.height[invalid], gradient[invalid], hessian[invalid] = -np.inf, 0, 0
    return Surface(point, whole.height, gradient, hessian)


def likelihood_interval(
    deviance: Callable[[Floats, Integers], Floats],
    centre: Floats,
    guess: Floats | float,
    z: float,
    lowest: float,
    highest: float,
) -> Floats:
    """Where a deviance crosses z², by secants on its root. `guess` is a distance from `centre`."""
    sign, centre = np.repeat([-1.0, 1.0], centre.size), np.tile(centre, 2)
    limit = np.where(sign < 0, centre - lowest, highest - centre)
    trial = np.minimum(np.where(guess > 0, guess, 0.1), limit)
    inside, last, last_root = np.zeros((3, centre.size))
    outside, sides = np.full(centre.size, np.inf), np.arange(centre.size)
    for number in range(_MOST_TRIALS):
        x = trial[sides]
        root = np.sqrt(np.maximum(deviance(centre[sides] + sign[sides] * x, sides), 0))
        near = inside[sides] = np.where(root < z, x, inside[sides])
        far = outside[sides] = np.where(root < z, outside[sides], x)
        with np.errstate(all="ignore"):
            secant = x + (z - root) * (x - last[sides]) / (root - last_root[sides])
        last[sides], last_root[sides] = x, root
        safe = np.where(
            far < np.inf,
            (near + far) / 2,
            np.minimum(x + np.minimum(1.5 * x, 3 + x / 8), limit[sides]),
        )
        is_usable = (near <= secant) & (secant <= np.where(far < np.inf, far, safe))
        is_usable &= (root < np.inf) & (secant != x) & (number < _MOST_SECANTS)
        is_close, is_open = abs(root - z) < _CLOSE, near >= limit[sides]
        following = np.where(is_usable, secant, np.where(is_close, x, safe))
        trial[sides] = np.where(is_open, np.inf, following)
        is_narrow = far - near < 1e-8 * 1.7**number  # at a jump, precision is not worth long work
        sides = sides[~(is_close | is_open | is_narrow)]
        if not sides.size:
            break
    return (centre + sign * trial).reshape(2, -1)
