"""Block minima, as the maxima of the negated values."""

from dataclasses import dataclass, fields

import numpy as np

from evtport.inference.lows import LowsFit, MirroredModel
from evtport.maxima.gev import GevFit


@dataclass(frozen=True, eq=False)
class GevMinimaFit(LowsFit, GevFit):
    """A `GevFit` whose return levels, periods and end point are those of the low values."""


def mirrored(negated: GevFit) -> GevMinimaFit:
    """The fit of minima, from that of their negatives."""
    numbers = {each.name: getattr(negated, each.name) for each in fields(GevFit)[1:]}
    signs = np.array([-1, 1, 1])
    numbers |= {"loc": -negated.loc, "covariance": negated.covariance * np.outer(signs, signs)}
    return GevMinimaFit(MirroredModel(negated, mirrored), **numbers)
