"""A function as `optim` sees it: scaled, and with R's finite differences."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evtport._checks import Floats
from evtport._errors import InputError
from evtport.rcompat.searches.control import Control


@dataclass(frozen=True)
class Objective:
    """`values_at` takes a row for each point, so that a likelihood can do many at once.

    The searches work on the point over `parscale`, and on the function over `fnscale`.
    """

    values_at: Callable[[Floats], Floats]
    gradient_at: Callable[[Floats], Floats] | None
    settings: Control
    value_at: Callable[[Floats], float] | None = None  # for a function that takes a point at a time

    @cached_property
    def _is_scaled(self) -> bool:
        return bool((self.settings.parscale != 1).any())

    def value(self, point: list[float]) -> float:
        unscaled = self.settings.parscale * point if self._is_scaled else np.array(point)
        if self.value_at is not None:
            return self.value_at(unscaled) / self.settings.fnscale
        return float(self.values_at(unscaled[None])[0]) / self.settings.fnscale

    def gradients(self, points: Floats) -> Floats:
        """At each row: the user's gradient, or central differences with the steps `ndeps`."""
        units = self.settings.parscale
        if self.gradient_at is not None:
            given = np.array([self.gradient_at(point) for point in points * units])
            return given * units / self.settings.fnscale
        neighbours = (points[:, None] + self._moves).reshape(-1, units.size)
        values = self.values_at(neighbours * units) / self.settings.fnscale
        if not np.isfinite(values).all():
            raise InputError("fn is not finite within ndeps of a point, so it has no derivative")
        return (values[::2] - values[1::2]).reshape(points.shape) / (2 * self.settings.ndeps)

    @cached_property
    def _moves(self) -> Floats:
        """A step up and a step down along each axis in turn."""
        moves = np.diag(self.settings.ndeps).repeat(2, axis=0)
        moves[1::2] *= -1
        return moves

    def hessian(self, par: Floats) -> Floats:
        """Central differences of the gradient, at a point in the user's own scale."""
        units = self.settings.parscale
        steps = self.settings.ndeps / units
        point = par / units
        neighbours = []
        for which, step in enumerate(steps):
            point[which] += step
            neighbours.append(point.copy())
            point[which] -= 2 * step
            neighbours.append(point.copy())
            point[which] += step  # which need not restore it to the bit
        gradients = self.gradients(np.array(neighbours))
        rises = self.settings.fnscale * (gradients[::2] - gradients[1::2])
        rows = rises / ((2 * steps * units)[:, None] * units)
        return 0.5 * (rows + rows.T)
