"""The chance of exceeding the threshold, where rows enter below it at different points.

The range from the smallest entry to the threshold is cut into pieces. A row that is at risk in the
piece j ends there with the probability 1 - exp(-f exp(θ_j · v)), where v has a 1 and the row's
covariates, and f is the share of the piece's pooled hazard that the row was exposed to (Prentice
and Gloeckler, 1978). The chance of passing all pieces is exp(-Σ exp(θ_j · v)).

Each piece has its own slopes, which a penalty draws toward their mean. So a category follows its
own rows where it has some, and below its entries it keeps its ratio to the other categories.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from evtport._checks import Floats, Integers
from evtport.likelihood.search import Surface, maximise
from evtport.samples.at_risk import risk_table
from evtport.samples.sample import Sample

_CUTS = np.array([0.25, 0.5, 0.75])  # shares of the entries, and of the events
_MOST_ENTRIES = 6  # that each start a piece
_PENALTY = 100.0  # as if a piece's slopes differed from their mean by about 0.1
_RIDGE = 1e-6


class EnteredChance(NamedTuple):
    """As `Chance`. The coefficients are the θ_j, one piece after another."""

    coefficients: Floats
    covariance: Floats
    directions: Floats

    def at(self, columns: Floats) -> tuple[float, Floats]:
        row = np.r_[1, self.directions @ columns]
        hazards = np.exp(self.coefficients.reshape(-1, row.size) @ row)
        return math.exp(-hazards.sum()), -np.outer(hazards, row).ravel()


class Piece(NamedTuple):
    columns: Floats  # (1 + covariates, rows at risk)
    exposure: Floats
    ends: Floats  # 1 where the row has its event here

    def derivatives(self, coefficients: Floats) -> tuple[float, Floats, Floats]:
        """The log-likelihood with its gradient, and Fisher's information."""
        hazards = self.exposure * np.exp(np.clip(coefficients @ self.columns, -50, 6))
        chances = -np.expm1(-hazards)
        height = self.ends @ np.log(chances) - (1 - self.ends) @ hazards
        gradient = self.columns @ ((self.ends - chances) * hazards / chances)
        weights = hazards**2 * np.exp(-hazards) / chances
        return float(height), gradient, (self.columns * weights) @ self.columns.T


def entered_chance(
    sample: Sample, threshold: float, columns: Floats, directions: Floats
) -> EnteredChance:
    """`columns` are the design's at every row. Some event must lie at or below the threshold."""
    whole = np.vstack([np.ones(sample.n), directions @ columns])
    pieces = _pieces(sample, threshold, whole)
    count = len(pieces)
    size = len(whole)
    is_slope = np.diag(np.arange(size) > 0)
    penalty = _PENALTY * np.kron(np.eye(count) - 1 / count, is_slope) + _RIDGE * np.eye(
        count * size
    )

    def likelihood(point: Floats, _: Integers) -> Surface:
        height = -point[0] @ penalty @ point[0] / 2
        gradient = -penalty @ point[0]
        hessian = -penalty
        for number, piece in enumerate(pieces):
            own = slice(number * size, (number + 1) * size)
            gain, slopes, information = piece.derivatives(point[0, own])
            height += gain
            gradient[own] += slopes
            hessian[own, own] -= information
        return Surface(point, np.array([height]), gradient[None], hessian[None])

    start = np.zeros((count, size))
    start[:, 0] = [math.log(piece.ends.sum() / piece.exposure.sum()) for piece in pieces]
    best = maximise(likelihood, start.reshape(1, -1), 1e-8)
    # The penalty is no data, so the sandwich leaves it out of the estimates' variance.
    inverse = np.linalg.inv(-best.hessian[0])
    return EnteredChance(
        best.point[0], inverse @ (-best.hessian[0] - penalty) @ inverse, directions
    )


def _pieces(sample: Sample, threshold: float, columns: Floats) -> list[Piece]:
    assert sample.entry is not None
    table = risk_table(sample, with_entries=False)
    cumhaz = np.r_[0, table.hazard.cumsum()]

    def pooled(x: Floats | float) -> Floats:
        return cumhaz[table.points.searchsorted(x, side="right")]

    entries = np.unique(sample.entry[sample.entry < threshold])
    if entries.size > _MOST_ENTRIES:
        entries = np.quantile(sample.entry[sample.entry < threshold], _CUTS, method="lower")
    events = sample.values[sample.event & (sample.values <= threshold)]
    cuts = np.r_[entries, np.quantile(events, _CUTS, method="lower"), threshold]
    # On the scale of the pooled hazard, a piece without events has no length.
    borders = np.unique(np.r_[0, pooled(cuts)])
    starts = pooled(sample.entry)
    stops = pooled(sample.values)
    is_ending = sample.event & (sample.values <= threshold)
    pieces = []
    for low, high in pairwise(borders):
        ends = is_ending & (low < stops) & (stops <= high)
        reach = np.where(ends, high, np.minimum(stops, high))
        exposure = (reach - np.maximum(starts, low)) / (high - low)
        rows = exposure > 0
        pieces.append(Piece(columns[:, rows], exposure[rows], 1.0 * ends[rows]))
    return pieces
