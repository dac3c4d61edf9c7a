"""The profile likelihood of a quantity, and the interval that it gives.

The profile at a value q is the highest log-likelihood among the laws whose quantity is q. The
deviance D(q) is twice its fall from the maximum. The interval holds the q with D(q) ≤ z², for the
normal cutoff z (Coles, 2001, section 2.6.6).
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from evtport._checks import Floats, Integers
from evtport.likelihood.parameters import GAMMA, LOG_SCALE, SEVERAL_PEAKS_UP_TO
from evtport.likelihood.quantities import Coefficient, Quantity
from evtport.likelihood.search import Maximum, Surface, hold, maximise
from evtport.likelihood.terms import Likelihood

_TOLERANCE = 1e-6  # of a constrained maximum
_CLOSE = 5e-5  # of the root of the deviance to z
# Far down the Gumbel density's side, a Newton step raises the height by just a factor of e.
_HOPELESS = -1e20
_VAST = 30  # of the root of the deviance
_MOST_TRIALS = 160
_MOST_SECANTS = 12
# Other starts: the share of γ that is kept, what is added to γ, and what to the log scale.
_RESTARTS = np.array([[1, 0, 0], [0.5, 0, 0], [0, 0, 0], [0, -0.8, 1], [1, 0.7, 0], [1, 0, 8]])


class Profile:
    """The profiles of `count` maxima. Each has two *sides*: i is its lower, i + count its upper.

    A side remembers its last solution, and starts the next search along the tangent from there.
    """

    def __init__(self, likelihood: Likelihood, best: Maximum, quantity: Quantity) -> None:
        self._likelihood = likelihood
        self._quantity = quantity
        self._count = len(best.point)
        self._peaks = best.rows(np.tile(np.arange(self._count), 2))
        with np.errstate(all="ignore"):
            self.estimate = quantity.of(best.point)
        self.solutions = self._peaks.point.copy()
        self._values = np.tile(self.estimate, 2)
        self._tangents = np.zeros_like(self.solutions)

    def interval(self, z: float, lowest: float, highest: float, n: int | None = None) -> Floats:
        """The lower ends, then the upper ones; infinite where the deviance is low at a limit.

        A small sample can have a higher ridge than the one that was followed, so its ends are
        searched again from other starts. `n` is the number of rows that count, if not all do.
        """
        with np.errstate(all="ignore"):
            centre = np.clip(self.estimate, lowest, highest)
            search = partial(
                likelihood_interval, centre=centre, z=z, lowest=lowest, highest=highest
            )
            ends = search(self.deviance, guess=np.minimum(self._normal_widths(z), 1))
            if (n or self._likelihood.n) > SEVERAL_PEAKS_UP_TO:
                return ends
            widths = abs(ends.clip(lowest, highest) - centre).ravel()
            return search(partial(self.deviance, restarts=True), guess=widths)

    def deviance(self, values: Floats, sides: Integers, restarts: bool = False) -> Floats:
        """D at one value for each side. A failed search is restarted; with `restarts`, all are."""
        with np.errstate(all="ignore"):
            last = self.solutions[sides]
            moves = (values - self._values[sides])[:, None]
            starts = last + np.nan_to_num(moves * self._tangents[sides])
            found = self._maximum(starts, values, sides)
            rows = np.flatnonzero(~found.converged | restarts)
            if rows.size:
                points, heights = self._restarted(last[rows], values[rows], sides[rows])
                rose = heights > found.height[rows]
                found.point[rows[rose]] = points[rose]
                found.height[rows[rose]] = heights[rose]
            deviance = 2 * (self._peaks.height[sides] - found.height)
            tangents = (found.point - last) / moves * found.converged[:, None]
            leads_on = found.converged | (deviance < 10)
            self._tangents[sides[leads_on]] = tangents[leads_on]
            self.solutions[sides[leads_on]] = found.point[leads_on]
            self._values[sides[leads_on]] = values[leads_on]
        return deviance

    def _restarted(self, last: Floats, values: Floats, sides: Integers) -> tuple[Floats, Floats]:
        """For each side, the highest point from all other starts, and its height."""
        count = len(_RESTARTS)
        fixed = self._likelihood.fixed
        starts = np.repeat(last[:, None], count, axis=1)
        starts[..., GAMMA] = starts[..., GAMMA] * _RESTARTS[:, 0] + _RESTARTS[:, 1]
        if self._likelihood.family.log_prior is not None:  # it is steep near the ends of its range
            starts[..., GAMMA] = starts[..., GAMMA].clip(-0.35, 0.4)
        starts[..., LOG_SCALE] += _RESTARTS[:, 2]
        starts[..., fixed] = last[:, None, fixed]
        found = self._maximum(np.concatenate(starts), values.repeat(count), sides.repeat(count))
        best = found.height.reshape(-1, count).argmax(axis=1) + count * np.arange(len(last))
        return found.point[best], found.height[best]

    def _normal_widths(self, z: float) -> Floats:
        """How far the ends would lie if the likelihood were quadratic. This sets the tangents too.

        For a constraint of gradient c, such an end lies z (-H)⁻¹c / √(c'(-H)⁻¹c) from the peak.
        """
        point = self._peaks.point
        slope = self._quantity.held(point, self._values).gradient
        slope[:, self._likelihood.fixed] = 0
        direction = np.linalg.solve(-self._peaks.hessian, slope[..., None])[..., 0]
        direction *= z / np.sqrt(np.vecdot(direction, slope))[:, None]
        change = self._quantity.of(point + 1e-4 * direction) - self._values
        self._tangents = 1e-4 * direction / change[:, None]
        return 1e4 * abs(change)

    def _maximum(self, starts: Floats, values: Floats, sides: Integers) -> Maximum:
        series = sides % self._count

        def function(point: Floats, rows: Integers) -> Surface:
            return constrained(self._likelihood, self._quantity, point, values[rows], series[rows])

        return maximise(function, starts, _TOLERANCE, self._likelihood.is_stack, _HOPELESS)


def with_gamma_held(likelihood: Likelihood, starts: Floats, series: Integers) -> Floats:
    """The best point at each start's own γ. From there a search finds peaks close to γ = -1."""

    def function(point: Floats, rows: Integers) -> Surface:
        return constrained(likelihood, Coefficient(GAMMA), point, starts[rows, GAMMA], series[rows])

    return maximise(function, starts, _TOLERANCE, likelihood.is_stack).point


def constrained(
    likelihood: Likelihood, quantity: Quantity, point: Floats, values: Floats, series: Integers
) -> Surface:
    """The likelihood where the quantity has these values, in the coefficients that stay free.

    Let the constraint have the gradient c and the Hessian K, and be solved for the coefficient s.
    A move of the others takes s along, by the matrix Z = I - e_s c' / c_s. So the likelihood's
    gradient g and Hessian H become Z'g and Z'(H - λK)Z, with Lagrange's multiplier λ = g_s / c_s
    (Nocedal and Wright, 2006, section 15.3).
    """
    lowest = likelihood.family.lowest_gamma
    highest = likelihood.family.highest_gamma
    rows = np.arange(len(point))
    gamma = np.minimum(np.maximum(point[:, GAMMA], lowest), highest)
    point = point.copy()
    point[:, GAMMA] = gamma
    point, solved, slope, curvature = quantity.held(point, values)
    slope[:, likelihood.fixed] = 0
    whole = likelihood(point, series)
    pivot = slope[rows, solved]
    identity = np.eye(point.shape[1])
    tangents = identity - identity[solved, :, None] * (slope / pivot[:, None])[:, None]
    multiplier = whole.gradient[rows, solved] / pivot
    gradient = (whole.gradient[:, None] @ tangents)[:, 0]
    hessian = tangents.mT @ (whole.hessian - multiplier[:, None, None] * curvature) @ tangents
    hessian[rows, solved, solved] = -1
    for parameter in likelihood.fixed:
        hold(parameter, slice(None), gradient, hessian)
    pushes_outward = gamma == np.where(gradient[:, GAMMA] < 0, lowest, highest)
    if pushes_outward.any():
        hold(GAMMA, pushes_outward, gradient, hessian)
    is_invalid = ~np.isfinite(hessian.sum(axis=(1, 2)))
    if is_invalid.any():
        whole.height[is_invalid] = -np.inf
        gradient[is_invalid] = 0
        hessian[is_invalid] = 0
    return Surface(point, whole.height, gradient, hessian)


def likelihood_interval(
    deviance: Callable[[Floats, Integers], Floats],
    centre: Floats,
    guess: Floats | float,
    z: float,
    lowest: float,
    highest: float,
) -> Floats:
    """Where each deviance crosses z² on either side of its `centre`: an array (2, centres).

    √D is nearly a straight line in the distance from the centre, so secants find the crossing
    quickly, from the distance `guess`. A secant that leaves what is known gives way to bisection,
    or to a longer stride while no distance is known to lie outside.

    A vast deviance may just mean that its search started outside the law's range. So that distance
    is tried again whenever a nearer one has proved to lie inside, and has left a better start.
    """
    sign = np.repeat([-1.0, 1.0], centre.size)
    centre = np.tile(centre, 2)
    limit = np.where(sign < 0, centre - lowest, highest - centre)
    trial = np.minimum(np.where(guess > 0, guess, 0.1), limit)
    inside, last, last_root = np.zeros((3, centre.size))
    outside = np.full(centre.size, np.inf)
    is_doubtful = np.zeros(centre.size, dtype=bool)  # whether `outside` had a vast deviance
    counts = np.zeros(centre.size)  # of the distances tried
    sides = np.arange(centre.size)
    for _ in range(_MOST_TRIALS):
        distance = trial[sides]
        number = counts[sides]
        is_retrial = distance == outside[sides]
        counts[sides] += ~is_retrial
        root = np.sqrt(np.maximum(deviance(centre[sides] + sign[sides] * distance, sides), 0))
        near = np.where(root < z, distance, inside[sides])
        far = np.where(root < z, np.where(is_retrial, np.inf, outside[sides]), distance)
        is_doubtful[sides] = np.where(root < z, is_doubtful[sides] & ~is_retrial, root > _VAST)
        with np.errstate(all="ignore"):
            secant = distance + (z - root) * (distance - last[sides]) / (root - last_root[sides])
        inside[sides] = near
        outside[sides] = far
        is_telling = root <= _VAST
        last[sides[is_telling]] = distance[is_telling]
        last_root[sides[is_telling]] = root[is_telling]
        stride = np.minimum(distance + np.minimum(1.5 * distance, 3 + distance / 8), limit[sides])
        safe = np.where(far < np.inf, (near + far) / 2, stride)
        is_usable = (near <= secant) & (secant <= np.where(far < np.inf, far, safe))
        is_usable &= is_telling & (secant != distance) & (number < _MOST_SECANTS)
        is_close = abs(root - z) < _CLOSE
        is_open = near >= limit[sides]
        following = np.where(is_usable, secant, np.where(is_close, distance, safe))
        is_narrow = far - near < 1e-8 * 1.7**number  # at a jump, precision is not worth long work
        retries = is_doubtful[sides] & (root < z) & ~(is_usable | is_close | is_narrow)
        trial[sides] = np.where(is_open, np.inf, np.where(retries, far, following))
        sides = sides[~(is_close | is_open | is_narrow)]
        if not sides.size:
            break
    return (centre + sign * trial).reshape(2, -1)
