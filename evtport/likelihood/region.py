"""Intervals for any smooth statistic of the coefficients: by the delta method, or by its profile.

A statistic takes a point in the data's own unit, and one more coordinate: a standard normal error
from outside the likelihood, such as that of the chance of passing a threshold.

Both methods work in *whitened* coordinates w. The point is the maximum plus R w, where R R' is the
inverse information, so that w is standard normal in the limit.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy import optimize

from evtport._checks import Floats
from evtport.likelihood.optimum import Optimum
from evtport.likelihood.parameters import GAMMA
from evtport.samples.interval import PROFILE, Interval

Statistic = Callable[[Floats, float], float]
_STEP = 1e-4  # in standard errors
_FARTHEST = 200  # likewise; a region that reaches so far is taken to be open


class _Infinite(Exception):
    """The search has met a plausible law for which the statistic is infinite."""


class Region:
    """The laws around a maximum, and the deviance of each."""

    def __init__(self, optimum: Optimum) -> None:
        self._optimum = optimum
        self._likelihood, self._best = optimum.standardised
        free = np.flatnonzero(optimum.is_free)
        information = -self._best.hessian[0][np.ix_(free, free)]
        self._roots = np.zeros((optimum.is_free.size, free.size + 1))
        self._roots[free, :-1] = np.linalg.cholesky(np.linalg.inv(information))

    def slopes(self, statistic: Statistic, at: Floats | float = 0) -> Floats:
        """The gradient in w, by central differences. At 0 its length is the standard error."""
        steps = _STEP * np.eye(self._roots.shape[1])
        changes = [
            self._value(statistic, at + step) - self._value(statistic, at - step) for step in steps
        ]
        return np.array(changes) / (2 * _STEP)

    def profile_interval(
        self, statistic: Statistic, z: float, guides: Sequence[Statistic] = ()
    ) -> Interval:
        """The statistic's range over the laws whose deviance is at most z².

        The search may also start at the laws where the `guides` are largest.
        """
        starts = [self._farthest(guide, z, 1, []) for guide in guides]
        starts = [start for start in starts if start.any()]
        low, high = (self._law(self._farthest(statistic, z, sign, starts)) for sign in (-1, 1))
        return Interval(statistic(*low), statistic(*high), PROFILE)

    def extreme(self, statistic: Statistic, z: float, sign: int) -> tuple[Floats, float]:
        """The law of the region at which `sign` times the statistic is largest."""
        return self._law(self._farthest(statistic, z, sign, []))

    def _farthest(self, statistic: Statistic, z: float, sign: int, starts: list[Floats]) -> Floats:
        """As `extreme`, in whitened coordinates.

        That law lies on the region's edge, so the search runs over the directions from the maximum.
        It starts along the gradient. Where the statistic is flat there, as a layer beyond the
        fitted end point is, it starts from the best of the axes and `starts` instead.
        """
        size = self._roots.shape[1]
        estimate = self._value(statistic, np.zeros(size))
        gradient = np.nan_to_num(sign * self.slopes(statistic), posinf=0, neginf=0)
        axes = [*np.eye(size), *-np.eye(size)]
        directions = [gradient / math.hypot(*gradient)] if gradient.any() else [*axes, *starts]
        highest: tuple[float, Floats] = (sign * estimate, np.zeros(size))

        def height(edge: Floats) -> float:
            nonlocal highest
            value = sign * self._value(statistic, edge)
            if value > highest[0]:
                highest = (value, edge)
            if value == math.inf:
                raise _Infinite
            return value

        def loss(direction: Floats) -> tuple[float, Floats]:
            """The inverse sinh tames a statistic that grows by powers of ten along the edge."""
            edge = self._edge(direction, z)
            gain = (height(edge) - origin) / unit
            slopes = sign * self._along_the_edge(statistic, edge) / math.hypot(*direction)
            return -math.asinh(gain), -slopes / unit / math.hypot(1, gain)

        try:
            start = max(directions, key=lambda direction: height(self._edge(direction, z)))
            origin = highest[0] if math.isinf(estimate) else sign * estimate
            unit = highest[0] - origin or abs(origin)
            if 0 < unit < math.inf:
                with np.errstate(all="ignore"):
                    optimize.minimize(loss, start, jac=True, method="BFGS", options={"gtol": 1e-4})
        except _Infinite:
            pass
        return highest[1]

    def _along_the_edge(self, statistic: Statistic, edge: Floats) -> Floats:
        """The gradient of the statistic at the edge w = r(d) d, in the direction d of length 1.

        The deviance D stays the same along the edge, so that is r (∇s - ∇D (∇s · w) / (∇D · w)).
        """
        slopes = np.nan_to_num(self.slopes(statistic, edge), posinf=0, neginf=0)
        at = self._likelihood(self._best.point + self._roots @ edge)
        normal = -at.gradient[0] @ self._roots
        normal[-1] = edge[-1]
        deviance = 2 * (self._best.height - at.height).item() + edge[-1] ** 2
        beyond = self._likelihood(self._best.point + self._roots @ edge * (1 + _STEP)).height
        if not (normal @ edge > 0 and math.isfinite(deviance) and np.isfinite(beyond).all()):
            normal = self._normal_of_a_wall(edge)
        return math.hypot(*edge) * (slopes - normal * (slopes @ edge) / (normal @ edge))

    def _normal_of_a_wall(self, edge: Floats) -> Floats:
        """Where the region ends at the lowest γ, and not at its cutoff; or is open."""
        of_gamma = -self._roots[GAMMA]
        return of_gamma if of_gamma @ edge > 0 else edge

    def _edge(self, direction: Floats, z: float) -> Floats:
        """Where the ray from the maximum along `direction` leaves the region."""
        direction = direction / math.hypot(*direction)

        def excess(radius: float) -> float:
            whitened = radius * direction
            height = self._likelihood(self._best.point + self._roots @ whitened).height
            deviance = 2 * (self._best.height - height).item() + whitened[-1] ** 2
            return min(math.sqrt(max(deviance, 0)), 3 * z) - z

        inside = 0.0
        outside = z
        while excess(outside) < 0:
            if outside > _FARTHEST:
                return outside * direction
            inside = outside
            outside *= 1.5
        return optimize.brentq(excess, inside, outside, xtol=1e-11) * direction

    def _law(self, whitened: Floats) -> tuple[Floats, float]:
        point = self._optimum.from_standardised(self._best.point + self._roots @ whitened)
        return point[0], float(whitened[-1])

    def _value(self, statistic: Statistic, whitened: Floats) -> float:
        return statistic(*self._law(whitened))
