"""extRemes's negative log-likelihoods and their gradients.

With w = (x - μ) / σ and z = 1 + ξw, the loss is a sum of two kinds of term. A value adds minus its
log intensity, log σ + (1 / ξ + 1) log z. A level adds the rate above it, z^(-1/ξ): the GEV has one
for each value, the point process has the threshold's for each step in time, and the GP has none.

A search can start at ξ = 1e-8, where log z / ξ² is mostly the rounding error of z. R's steps follow
that error, so the gradient is written as plainly here.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from evtport._checks import Floats
from evtport.rcompat.libm import c_exp, c_log, c_pow
from evtport.rpackages.searching import Predictors, totals

_IMPOSSIBLE = 1e10
_LOC, _SCALE, _SHAPE = range(3)
Parts = list[tuple[int, Floats]]
"""Terms of a gradient, each with its parameter. R adds up each part on its own."""


@dataclass(frozen=True, eq=False)
class FevdLoss:
    """For maxima, or for excesses if `at_values` lacks the location."""

    at_values: Predictors
    values: Floats
    # A point process has these too: the predictors at all times, and their number in a year.
    at_times: Predictors | None = None
    threshold: float = 0
    per_year: float = 1

    @property
    def has_rates(self) -> bool:
        return self.at_values.loc is not None and self.at_times is None

    def shapes(self, points: Floats) -> Any:
        return self.at_values.at(points)[2]

    def __call__(self, points: Floats) -> Floats:
        losses = self.unbounded(points)
        return np.where(np.isfinite(losses), losses, _IMPOSSIBLE)

    def unbounded(self, points: Floats) -> Floats:
        """The loss, which is infinite outside the support."""
        loc, scale, shape = self.at_values.at(points)
        w = (self.values - loc) / scale
        z = 1 + shape * w
        is_possible = (z.min(axis=1) > 0) & (scale.min(axis=1) > 0)
        if not is_possible.any():
            return np.full(len(points), np.inf)
        terms = np.where(shape == 0, w, (1 / shape + 1) * c_log(z))
        if self.has_rates:
            terms += _rates(w, z, shape)
        losses = totals(terms + c_log(scale))
        if self.at_times is not None:
            loc, scale, shape = self.at_times.at(points)
            z = 1 + shape * (self.threshold - loc) / scale
            is_possible &= (z.min(axis=1) > 0) & (scale.min(axis=1) > 0)
            rates = _rates((self.threshold - loc) / scale, z, shape)
            losses += totals(rates, self._times) / self.per_year
        return np.where(is_possible & ~np.isnan(losses), losses, np.inf)

    def gradient(self, point: Floats) -> Floats:
        loc, scale, shape = (each[0] for each in self.at_values.at(point[None]))
        deviations = self.values - loc
        parts = _of_intensities(deviations, scale, shape)
        if self.has_rates:
            parts += _of_rates(deviations, scale, shape)
        gradient = _by_coefficient(self.at_values, parts, scale)
        if self.at_times is not None:
            loc, scale, shape = (each[0] for each in self.at_times.at(point[None]))
            parts = _of_rates(self.threshold - loc, scale, shape)
            gradient += _by_coefficient(self.at_times, parts, scale) / self.per_year
        return gradient

    @property
    def _times(self) -> int:
        assert self.at_times is not None
        return self.at_times.scale.columns.shape[1]


def _rates(w: Floats, z: Floats, shape: Floats) -> Floats:
    if not shape.any():
        return c_exp(-w)
    return c_pow(z, -1 / shape) if shape.all() else np.where(shape, c_pow(z, -1 / shape), c_exp(-w))


def _of_intensities(deviations: Floats, scale: Floats, shape: Floats) -> Parts:
    """The slopes of log σ + (1 / ξ + 1) log z, where the deviations are x - μ."""
    w = deviations / scale
    z = 1 + shape * w
    pull = (1 + shape) / (z * scale)
    return [
        (_LOC, -pull),
        (_SCALE, 1 / scale - pull * w),
        (_SHAPE, -(1 / (shape * shape)) * c_log(z)),
        (_SHAPE, (1 + 1 / shape) / z * deviations / scale),
    ]


def _of_rates(deviations: Floats, scale: Floats, shape: Floats) -> Parts:
    """The slopes of z^(-1/ξ)."""
    w = deviations / scale
    z = 1 + shape * w
    rates = _rates(w, z, shape)
    pull = rates / (z * scale)
    of_shape = rates * (c_log(z) / (shape * shape) - w / (shape * z))
    return [(_LOC, pull), (_SCALE, pull * w), (_SHAPE, of_shape)]


def _by_coefficient(predictors: Predictors, parts: Parts, scale: Floats) -> Floats:
    """The chain rule. The scale's link is the exponential, if it has one."""
    slopes = {at: np.zeros(each.size) for at, each in enumerate(predictors) if each is not None}
    for parameter, terms in parts:
        predictor = predictors[parameter]
        if predictor is None:
            continue
        if predictor.link is not None:
            terms = terms * scale
        by_row = np.vstack([np.ones(predictor.columns.shape[1]), predictor.columns]) * terms
        slopes[parameter] += totals(by_row)
    return np.concatenate(list(slopes.values()))
