"""What can be profiled: coefficients, a quantile, and the reduced variate of a value.

Each is measured on a scale on which its profile is nearly quadratic. Holding it at a value is a
constraint C(μ, η, γ) = 0, which is met by solving for one of the three parameters.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from evtport._checks import Flags, Floats, Integers
from evtport.likelihood.parameters import GAMMA, LOC, LOG_SCALE
from evtport.likelihood.variates import from_reduced

_ORDERS = np.c_[1:4]
_OVERFLOWS = 750  # far beyond this, SciPy takes hours to find that its result is infinite


class Constraint(NamedTuple):
    """Points that meet a constraint C = 0, with the gradient and Hessian of C there."""

    point: Floats
    solved: Integers  # the coefficient that was solved for, in each point
    gradient: Floats
    hessian: Floats


class Quantity(Protocol):
    def of(self, point: Floats) -> Floats:
        """The quantity's value at each point."""

    def held(self, point: Floats, value: Floats) -> Constraint:
        """The points, each moved in one coefficient so that the quantity has this value."""


@dataclass(frozen=True)
class Coefficient:
    """One coefficient itself, such as γ or a slope."""

    position: int

    def of(self, point: Floats) -> Floats:
        return point[:, self.position]

    def held(self, point: Floats, value: Floats) -> Constraint:
        moved = point.copy()
        moved[:, self.position] = value
        gradient = np.zeros_like(point)
        gradient[:, self.position] = 1
        return Constraint(moved, np.full(len(point), self.position), gradient, np.zeros(1))


@dataclass(frozen=True, eq=False)
class Combination:
    """A weighted sum of the coefficients, such as the slope of a term as the user gave it."""

    weights: Floats

    def of(self, point: Floats) -> Floats:
        return point @ self.weights

    def held(self, point: Floats, value: Floats) -> Constraint:
        solved = int(abs(self.weights).argmax())
        moved = point.copy()
        moved[:, solved] += (value - self.of(point)) / self.weights[solved]
        gradient = np.tile(self.weights, (len(point), 1))
        return Constraint(moved, np.full(len(point), solved), gradient, np.zeros(1))


@dataclass(frozen=True)
class Quantile:
    """The level μ + σ (exp(γu) - 1) / γ at the reduced variate u.

    It is measured by its logarithm for excesses, and else by its inverse sinh.
    """

    variate: float
    of_excesses: bool = False
    by_scale: bool | None = None  # whether to solve for the scale, if it or the location is fixed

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
    """The reduced variate of a level, which gives its probability; measured by its inverse sinh."""

    level: float
    by_scale: bool | None = None

    def of(self, point: Floats) -> Floats:
        z = (self.level - point[:, LOC]) / np.exp(point[:, LOG_SCALE])
        gamma = point[:, GAMMA]
        return np.arcsinh(np.where(gamma == 0, z, np.log1p(np.maximum(gamma * z, -1)) / gamma))

    def held(self, point: Floats, value: Floats) -> Constraint:
        variate = np.sinh(value)
        by_scale = abs(variate) > 1 if self.by_scale is None else self.by_scale
        return _through(point, self.level, variate, by_scale)


def _through(
    point: Floats, level: Floats | float, variate: Floats | float, by_scale: Flags | bool
) -> Constraint:
    """Move each law so that its quantile at the reduced variate u is `level`.

    The constraint is C = μ + σ R₀ - level, where R_m is the m-th derivative in γ of
    R₀ = (exp(γu) - 1) / γ. Kummer's function gives them without cancellation at γ = 0:

        R_m = ∫ t^m exp(γt) dt from 0 to u = u^(m + 1) / (m + 1) · ₁F₁(m + 1; m + 2; γu).

    In (μ, η, γ) its gradient is (1, σR₀, σR₁), and C_ηη = σR₀, C_ηγ = σR₁ and C_γγ = σR₂. Far out
    in the tail a level says most about the scale, so `by_scale` solves for that instead of μ.
    """
    count, size = point.shape
    exponent = np.minimum(variate * point[:, GAMMA], _OVERFLOWS)
    rises = special.hyp1f1(_ORDERS, _ORDERS + 1, exponent)
    rises *= variate**_ORDERS / _ORDERS
    needed_scale = (level - point[:, LOC]) / rises[0]
    by_scale = by_scale & (needed_scale > 0)
    scale = np.where(by_scale, needed_scale, np.exp(point[:, LOG_SCALE]))
    rises *= scale
    moved = point.copy()
    moved[:, LOC] = np.where(by_scale, point[:, LOC], level - rises[0])
    moved[:, LOG_SCALE] = np.log(scale)
    gradient = np.zeros((count, size))
    gradient[:, LOC] = 1
    gradient[:, 1:3] = rises[:2].T
    hessian = np.zeros((count, size, size))
    hessian[:, 1:3, 1:3] = rises.T[:, [[0, 1], [1, 2]]]
    return Constraint(moved, np.where(by_scale, LOG_SCALE, LOC), gradient, hessian)
