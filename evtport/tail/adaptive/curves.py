"""Tails made of generalised Pareto pieces, one or many at a time.

In a piece of shape γ the reciprocal hazard r is a straight line of slope γ in the value x. In the
cumulative hazard d it grows exponentially. From a piece's start, where r = r₀,

    r(d) = r₀ exp(γd),    x(d) = r₀ (exp(γd) - 1) / γ,    d(x) = log(1 + γx / r₀) / γ.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from evtport._checks import Floats
from evtport.inference.laws import Curve
from evtport.likelihood.variates import from_reduced
from evtport.tail.adaptive.likelihood import KNOT_SPACING

_ENDLESS = 1e15


class Pieces(NamedTuple):
    """Along the last axis, each piece's γ and cumulative hazard. The last piece has no end."""

    scale: Floats  # at the start of the lowest piece
    shapes: Floats
    lengths: Floats

    @staticmethod
    def through(heights: Floats, borders: Floats, beyond: Floats) -> "Pieces":
        """From the reciprocal hazard at the borders, and the shapes beyond the last of them.

        A piece of width w from r₀ to r₁ has γd = log(r₁ / r₀) and d = w / (r₀ exprel(γd)).
        """
        growth = np.diff(np.log(heights))
        lengths = np.diff(borders) / heights[..., :-1] / special.exprel(growth)
        further = np.full(beyond.shape, KNOT_SPACING)
        further[..., -1] = _ENDLESS
        shapes = np.concatenate([growth / lengths, beyond], axis=-1)
        return Pieces(heights[..., 0], shapes, np.concatenate([lengths, further], axis=-1))

    def excess_at(self, cumhaz: Floats) -> Floats:
        """The excess at a cumulative hazard. Below 0 the lowest piece goes on in a line."""
        passed = (cumhaz[..., None] - _before(self.lengths)).clip(0, self.lengths)
        return self._rises(passed).sum(axis=-1) + self.scale * np.minimum(cumhaz, 0)

    def cumhaz_of(self, excess: Floats) -> Floats:
        """The sum of d(x) over the pieces, each up to its own length."""
        widths = self._rises(self.lengths)
        scales = self._scales(self.lengths)
        with np.errstate(all="ignore"):
            inside = (excess[..., None] - _before(widths)).clip(0) / scales
            cumhazards = np.log1p(np.maximum(self.shapes * inside, -1)) / self.shapes
        cumhazards = np.where(np.abs(self.shapes) < 1e-100, inside, cumhazards)
        return np.minimum(np.where(inside > 0, cumhazards, 0), self.lengths).sum(axis=-1)

    @property
    def largest_excess(self) -> Floats:
        return np.where(self.shapes[..., -1] < 0, self._rises(self.lengths).sum(axis=-1), np.inf)

    def _scales(self, passed: Floats) -> Floats:
        """r₀ of each piece, after these cumulative hazards in the pieces before it."""
        with np.errstate(over="ignore"):
            return self.scale[..., None] * np.exp(_before(self.shapes * passed))

    def _rises(self, passed: Floats) -> Floats:
        """x(d) in each piece, for the cumulative hazard that is passed in it."""
        with np.errstate(over="ignore", invalid="ignore"):
            return np.where(passed > 0, self._scales(passed) * from_reduced(passed, self.shapes), 0)


def _before(terms: Floats) -> Floats:
    """The sum of the terms before each one."""
    sums = np.zeros_like(terms)
    np.cumsum(terms[..., :-1], axis=-1, out=sums[..., 1:])
    return sums


@dataclass(frozen=True)
class Plateau(Curve):
    """The probability above `start` is that of rows that never have the event."""

    def value_at(self, cumhaz: Floats) -> Floats:
        return np.full(np.shape(cumhaz), np.inf)

    def cumhaz_of(self, x: Floats) -> Floats:
        return np.zeros(np.shape(x))


@dataclass(frozen=True)
class BrokenPareto(Curve):
    pieces: Pieces

    def value_at(self, cumhaz: Floats) -> Floats:
        return self.start + self.pieces.excess_at(np.asarray(cumhaz))

    def cumhaz_of(self, x: Floats) -> Floats:
        return self.pieces.cumhaz_of(np.asarray(x - self.start))

    @property
    def endpoint(self) -> float:
        return self.start + float(self.pieces.largest_excess)
