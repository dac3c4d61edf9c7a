"""evd's negative log-likelihoods. They add up in doubles, from left to right."""

import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from evtport._checks import Floats
from evtport.rcompat.libm import c_exp, c_log, c_pow
from evtport.rpackages.searching import Predictor

IMPOSSIBLE = 1e6  # the loss outside the support
_NEAR_ZERO = sys.float_info.epsilon**0.3  # fpot takes such a shape for 0


@dataclass(frozen=True, eq=False)
class FreeAndFixed:
    """`names` are all parameters in the law's order, and `free` those of the search, in its own."""

    names: Sequence[str]
    free: Sequence[str]
    fixed: Mapping[str, float]

    def complete(self, points: Floats) -> Floats:
        if self.free == self.names:
            return points
        whole = np.tile(self._template, (len(points), 1))
        whole[:, [self.names.index(name) for name in self.free]] = points
        return whole

    @cached_property
    def _template(self) -> Floats:
        return np.array([self.fixed.get(name, math.nan) for name in self.names])


@dataclass(frozen=True, eq=False)
class EvdMaximaLoss:
    """With z = 1 + ξ (x - μ) / σ, a maximum has the log density

    log(1 / σ) - z^(-1/ξ) - (1 / ξ + 1) log z.

    With `prob`, the parameter in place of μ is the level that is exceeded with that probability.
    """

    layout: FreeAndFixed
    values: Floats
    location: Predictor
    prob: float | None

    def shapes(self, points: Floats) -> Any:
        return self.layout.complete(points)[:, -1]

    def locations(self, whole: Floats) -> Floats:
        if self.prob is None:
            return self.location.at(whole)
        level, scale, shape = whole.T[:, :, None]
        rate = -math.log(1 - self.prob)
        at_zero = level + scale * math.log(rate)
        return np.where(shape == 0, at_zero, level + scale / shape * (1 - c_pow(rate, -shape)))

    def __call__(self, points: Floats) -> Floats:
        whole = self.layout.complete(points)
        scale = whole[:, -2:-1]
        shape = whole[:, -1:]
        standard = (self.values - self.locations(whole)) / scale
        z = 1 + shape * standard
        is_possible = (z.min(axis=1) > 0) & (scale[:, 0] > 0)
        if not is_possible.any():
            return np.full(len(points), IMPOSSIBLE)
        height = c_log(1 / scale)
        if shape.any():
            power = 1 / shape
            logs = height - c_pow(z, -power) - (power + 1) * c_log(z)
        else:
            logs = z
        if not shape.all():
            rows = shape[:, 0] == 0
            logs[rows] = height[rows] - standard[rows] - c_exp(-standard[rows])
        return np.where(is_possible, _minus_sum(logs), IMPOSSIBLE)


@dataclass(frozen=True, eq=False)
class EvdExcessLoss:
    """An excess y has the log density log(1 / σ) - (1 / ξ + 1) log(1 + ξ y / σ)."""

    layout: FreeAndFixed
    excesses: Floats

    def shapes(self, points: Floats) -> Any:
        return self.layout.complete(points)[:, 1]

    @cached_property
    def _largest(self) -> float:
        return float(self.excesses.max())

    def __call__(self, points: Floats) -> Floats:
        whole = self.layout.complete(points)
        pairs = whole.tolist()
        if len(pairs) > 1 and all(self._is_ordinary(*pair) for pair in pairs):
            scales = whole[:, :1]
            return _minus_sum(c_log(1 / scales) - self._terms(scales, whole[:, 1:]))
        return np.array([self._at(*pair) for pair in pairs])

    def _is_ordinary(self, scale: float, shape: float) -> bool:
        return scale > 0 and abs(shape) > _NEAR_ZERO and 1 + shape * (self._largest / scale) > 0

    def _terms(self, scale: Any, shape: Any) -> Floats:
        return c_log(self.excesses / scale * shape + 1) * (1 / shape + 1)

    def _at(self, scale: float, shape: float) -> float:
        if self._is_ordinary(scale, shape):
            return _minus_sum(math.log(1 / scale) - self._terms(scale, shape))
        if scale > 0 and abs(shape) <= _NEAR_ZERO:
            return _minus_sum(math.log(1 / scale) - self.excesses / scale)
        return IMPOSSIBLE


def _minus_sum(logs: Floats) -> Any:
    """Along the last axis. NumPy may regroup an addition, but never a subtraction."""
    return np.subtract.reduce(logs, axis=-1, initial=0)
