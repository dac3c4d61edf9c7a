"""Profile-likelihood intervals of the generalised Pareto law. `z` is a normal cutoff."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import optimize

from evtport._checks import Flags, Floats
from evtport.inference.intervals import profile_interval, safe_exp
from evtport.inference.shape import stretch
from evtport.samples.interval import Interval
from evtport.tail import gpd

_IMPOSSIBLE = 1e100
_CONTOUR_PLACES = 0.999 * np.cos(np.linspace(0, np.pi, 13))


@dataclass(frozen=True, eq=False)
class Excesses:
    values: Floats
    event: Flags
    late: Floats

    @cached_property
    def best(self) -> gpd.Parameters:
        return gpd.maximum_likelihood(self.values, self.event, self.late)

    @cached_property
    def _peak(self) -> float:
        return gpd.log_likelihood(self.values, self.event, *self.best, self.late)

    def _deviance(self, gamma: float, scale: float) -> float:
        height = gpd.log_likelihood(self.values, self.event, gamma, scale, self.late)
        return min(2 * (self._peak - height), _IMPOSSIBLE)

    def _scale_at(self, gamma: float, x: float) -> float:
        """Any real x gives a scale at which the law holds the largest excess."""
        return max(-gamma * float(self.values.max()), 0) + self.best.scale * math.exp(x)

    def _best_scale(self, gamma: float) -> Any:
        return optimize.minimize_scalar(
            lambda x: self._deviance(gamma, self._scale_at(gamma, x)), bounds=(-25, 8)
        )

    def shape_deviance(self, gamma: float) -> float:
        return _IMPOSSIBLE if gamma < -1 else float(self._best_scale(gamma).fun)

    def contour(self, z: float) -> Iterator[gpd.Parameters]:
        """Laws around the likelihood region. A quantity's range on them is its profile interval."""
        low, high = np.clip(self.shape_interval(z), -1, 50)
        for gamma in ((low + high + (high - low) * _CONTOUR_PLACES) / 2).tolist():

            def deviance(x: float, gamma: float = gamma) -> float:
                return self._deviance(gamma, self._scale_at(gamma, x))

            if (best := self._best_scale(gamma)).fun < z * z:
                for x in np.clip(
                    profile_interval(deviance, best.x, step=0.2, z=z, reach=20), -25, 25
                ):
                    yield gpd.Parameters(gamma, self._scale_at(gamma, x))

    def shape_interval(self, z: float) -> Interval:
        return profile_interval(self.shape_deviance, self.best.gamma, step=0.1, z=z, reach=50)

    def quantile_interval(self, depth: float, z: float) -> Interval:
        """For the excess that is passed with probability e^-depth."""
        best, largest = self.best, float(self.values.max())
        highest = min(max(best.gamma, 0) * 3 + 6, 600 / depth)

        def deviance(log_quantile: float) -> float:
            quantile = math.exp(log_quantile) * largest

            def loss(gamma: float) -> float:
                return self._deviance(gamma, quantile / stretch(depth, gamma))

            # Below this γ the law would end before the largest excess.
            lowest = math.log1p(-quantile / largest) / depth if quantile < largest else -1
            bounds = max(lowest, -1), highest
            found = optimize.minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-7})
            return min(found.fun, loss(min(best.gamma, highest)))

        centre = math.log(best.scale / largest * stretch(depth, best.gamma))
        ends = profile_interval(deviance, centre, step=0.25, z=z, reach=200)
        return Interval(*(largest * safe_exp(end) for end in ends))

    def endpoint_interval(self, z: float) -> Interval:
        """For the largest possible excess; infinite where γ ≥ 0."""
        profile, largest = gpd.Profile(self.values, self.event, self.late), float(self.values.max())

        def height(point: float) -> float:
            return profile.heights(np.array([max(point, -36) or 1e-12]))[0].item()

        centre = math.log1p(self.best.gamma / self.best.scale * largest)
        peak = height(centre)
        points = profile_interval(
            lambda point: 2 * profile.events * (peak - height(point)), centre, 0.1, z, reach=60
        )
        return Interval(*(-largest / math.expm1(x) if x < 0 else math.inf for x in points))
