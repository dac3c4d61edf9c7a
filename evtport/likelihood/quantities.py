"""What can be profiled: γ, a quantile, and the reduced variate of a value.

Each has a scale on which its profile is nearly quadratic. Holding it there is a constraint on the
three parameters, which one of them is solved from.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from evtport._checks import Flags, Floats, Integers
from evtport.likelihood.families import GAMMA, LOC, LOG_SCALE
from evtport.likelihood.variates import from_reduced

_ORDERS = np.c_[1:4]
_OVERFLOWS = 750  # far beyond this, SciPy takes hours to find that its result is infinite


class Constraint(NamedTuple):
    """Points that meet it, the coefficient solved for, and its two derivatives in them all."""

    point: Floats
    solved: Integers
    gradient: Floats
    hessian: Floats


class Quantity(Protocol):
    def of(self, point: Floats) -> Floats: ...

    def held(self, point: Floats, value: Floats) -> Constraint: ...


class Gamma:
    def of(self, point: Floats) -> Floats:
        return point[:, GAMMA]

    def held(self, point: Floats, value: Floats) -> Constraint:
        point, gradient = point.copy(), np.zeros_like(point)
        point[:, GAMMA], gradient[:, GAMMA] = value, 1
        return Constraint(point, np.full(len(point), GAMMA), gradient, np.zeros(1))


@dataclass(frozen=True)
class Quantile:
    """At a reduced variate; by its logarithm for excesses, and else by its inverse sinh."""

    variate: float
    of_excesses: bool = False
    by_scale: bool | None = None  # which parameter follows, if the other is fixed

    def of(self, point: Floats) -> Floats:
        rise = np.exp(point[:, LOG_SCALE]) * from_reduced(self.variate, point[:, GAMMA])
        return np.log(rise) if self.of_excesses else np.arcsinh(point[:, LOC] + rise)

    def held(self, point: Floats, value: Floats) -> Constraint:
        level = np.exp(value) if self.of_excesses else np.sinh(value)
        is_far = self.of_excesses or abs(self.variate) > 1
        by_scale = is_far if self.by_scale is None else self.by_scale
        return _through(point, level, self.variate, by_scale)


@dataclass(frozen=True)
class Variate:
    """The reduced variate of a level, which gives its probability; by its inverse sinh."""

    level: float
    by_scale: bool | None = None

    def of(self, point: Floats) -> Floats:
        z, gamma = (self.level - point[:, LOC]) / np.exp(point[:, LOG_SCALE]), point[:, GAMMA]
        return np.arcsinh(np.where(gamma == 0, z, np.log1p(np.maximum(gamma * z, -1)) / gamma))

    def held(self, point: Floats, value: Floats) -> Constraint:
        variate = np.sinh(value)
        by_scale = abs(variate) > 1 if self.by_scale is None else self.by_scale
        return _through(point, self.level, variate, by_scale)


def _through(
    point: Floats, level: Floats | float, variate: Floats | float, by_scale: Flags | bool
) -> Constraint:
    """Laws whose quantile at `variate` is `level`. Far out the scale follows, and near in loc."""
    # `from_reduced` and its first two derivatives in γ.
    rises = special.hyp1f1(_ORDERS, _ORDERS + 1, np.minimum(variate * point[:, GAMMA], _OVERFLOWS))
    rises *= variate**_ORDERS / _ORDERS
    needed = (level - point[:, LOC]) / rises[0]
    by_scale = by_scale & (needed > 0)
    scale = np.where(by_scale, needed, np.exp(point[:, LOG_SCALE]))
    rises *= scale
    point, (count, size) = point.copy(), point.shape
    point[:, LOC] = np.where(by_scale, point[:, LOC], level - rises[0])
    point[:, LOG_SCALE] = np.log(scale)
    gradient, hessian = np.zeros((count, size)), np.zeros((count, size, size))
    gradient[:, LOC], gradient[:, 1:3] = 1, rises[:2].T
    hessian[:, 1:3, 1:3] = rises.T[:, [[0, 1], [1, 2]]]
    return Constraint(point, np.where(by_scale, LOG_SCALE, LOC), gradient, hessian)
