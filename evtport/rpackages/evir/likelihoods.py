"""evir's negative log-likelihoods. The shape ξ is the leading parameter of both."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from evtport._checks import Floats
from evtport.rcompat.libm import c_log, c_pow
from evtport.rpackages.searching import totals

_IMPOSSIBLE = 1e6


@dataclass(frozen=True, eq=False)
class EvirLoss:
    values: Floats

    def shapes(self, points: Floats) -> Any:
        return points[:, 0]


class EvirMaximaLoss(EvirLoss):
    """n log σ + Σ (1 + 1 / ξ) log z + Σ z^(-1/ξ), with z = 1 + ξ (x - μ) / σ."""

    def __call__(self, points: Floats) -> Floats:
        shape, scale, loc = points.T[:, :, None]
        z = 1 + (shape * (self.values - loc)) / scale
        losses = self.values.size * c_log(scale[:, 0]) + totals((1 + 1 / shape) * c_log(z))
        losses += totals(c_pow(z, -1 / shape))
        return np.where((z.min(axis=1) < 0) | (scale[:, 0] < 0), _IMPOSSIBLE, losses)


class EvirExcessLoss(EvirLoss):
    """n log β + (1 + ξ) Σ log(1 + ξ y / β) / ξ."""

    def __call__(self, points: Floats) -> Floats:
        shape, scale = points.T
        logs = c_log(1 + (shape[:, None] * self.values) / scale[:, None]) / shape[:, None]
        losses = self.values.size * c_log(scale) + (1 + shape) * totals(logs)
        is_beyond = (shape <= 0) & (self.values.max() > -scale / shape)
        return np.where((scale <= 0) | is_beyond, _IMPOSSIBLE, losses)
