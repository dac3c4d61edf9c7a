"""ismev's negative log-likelihoods, from Coles (2001). Throughout, z = 1 + ξ (x - μ) / σ."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from evtport._checks import Floats
from evtport.rcompat.arithmetic import mean
from evtport.rcompat.libm import c_exp, c_log, c_pow
from evtport.rpackages.searching import Predictors, totals

_IMPOSSIBLE = 1e6


@dataclass(frozen=True, eq=False)
class IsmevLoss:
    predictors: Predictors
    values: Floats

    def shapes(self, points: Floats) -> Any:
        return self.predictors.at(points)[2]


def _if_positive(losses: Floats, *parts: Floats) -> Floats:
    """The losses of the rows in which these parts are positive."""
    is_impossible = np.any([(part <= 0).reshape(len(losses), -1).any(axis=1) for part in parts], 0)
    return np.where(is_impossible, _IMPOSSIBLE, losses)


class GevLoss(IsmevLoss):
    """(3.7): Σ log σ + Σ z^(-1/ξ) + Σ (1 / ξ + 1) log z."""

    def __call__(self, points: Floats) -> Floats:
        loc, scale, shape = self.predictors.at(points)
        z = 1 + shape * ((self.values - loc) / scale)
        losses = totals(c_log(scale), self.values.size) + totals(c_pow(z, -1 / shape))
        return _if_positive(losses + totals(c_log(z) * (1 / shape + 1)), z, scale)


class GumbelLoss(IsmevLoss):
    """(3.9)."""

    def __call__(self, points: Floats) -> Floats:
        loc, scale, _ = self.predictors.at(points)
        standard = (self.values - loc) / scale
        losses = totals(c_log(scale), self.values.size) + totals(standard)
        return _if_positive(losses + totals(c_exp(-standard)), scale)


class GpdLoss(IsmevLoss):
    """(4.10), for values that are excesses."""

    def __call__(self, points: Floats) -> Floats:
        _, scale, shape = self.predictors.at(points)
        z = 1 + shape * (self.values / scale)
        losses = totals(c_log(scale), self.values.size) + totals(c_log(z) * (1 / shape + 1))
        return _if_positive(losses, z, scale)


class LargestLoss(IsmevLoss):
    """(3.15), for values with a row for each block."""

    def __call__(self, points: Floats) -> Floats:
        loc, scale, shape = self.predictors.at(points)
        z = 1 + shape[..., None] * (self.values - loc[..., None]) / scale[..., None]
        terms = (1 / shape[..., None] + 1) * c_log(z) + c_log(scale[..., None])
        of_last = 1 + shape * (np.fmin.reduce(self.values, axis=1) - loc) / scale
        of_blocks = totals(np.where(np.isnan(self.values), 0, terms))
        return _if_positive(totals(c_pow(of_last, -1 / shape) + of_blocks), z, scale)


@dataclass(frozen=True, eq=False)
class ProcessLoss(IsmevLoss):
    """(7.9). ismev asks that the values below the threshold lie in the support too."""

    threshold: float
    per_year: float

    def __call__(self, points: Floats) -> Floats:
        loc, scale, shape = self.predictors.at(points)
        count = self.values.size
        is_above = self.values > self.threshold
        z = 1 + shape * ((self.values - loc) / scale)
        at_threshold = 1 + (shape * (self.threshold - loc)) / scale
        rates = np.broadcast_to(c_pow(at_threshold, -1 / shape), z.shape)
        losses = totals(is_above * c_log(scale)) + totals(is_above * c_log(z) * (1 / shape + 1))
        losses += count / self.per_year * np.array([mean(row) for row in rates])
        return _if_positive(losses, z, at_threshold, scale)
