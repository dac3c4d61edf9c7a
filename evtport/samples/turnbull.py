"""Turnbull's (1976) estimate of a law from values that are known within bounds.

Row i lies in (low, high], or equals a value. The likelihood is highest for a law with all its
probability in the innermost ranges: from a lower bound to an upper one, with no bound between.
With F the law's cumulative probability after each range, a row that holds the ranges from a to b
has the probability P = F(b) - F(a - 1), and the log-likelihood is Σ log P.

Steps of self-consistency alternate with those of the iterative convex minorant (Wellner and Zhan
1997). At the maximum no range has a Σ 1 / P, over the rows that hold it, above n.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from evtport._checks import Floats, Integers
from evtport._errors import FitError
from evtport.samples.sample import Sample

_TOLERANCE = 1e-9
_MOST_STEPS = 10_000
_NO_MASS = 1e-3  # of one row's probability


class Ranges(NamedTuple):
    """The ranges (low, high] that have probability. An exact value has equal ends."""

    lows: Floats
    highs: Floats
    masses: Floats


class Spans(NamedTuple):
    """The share `weights` of the rows holds the ranges from `starts` to just before `stops`."""

    starts: Integers
    stops: Integers
    weights: Floats

    def chances(self, cumulative: Floats) -> Floats:
        """P, for an F that begins with 0."""
        return cumulative[self.stops] - cumulative[self.starts]

    def log_likelihood(self, cumulative: Floats) -> float:
        with np.errstate(divide="ignore"):
            return float(self.weights @ np.log(np.maximum(self.chances(cumulative), 0)))

    def at_ends(self, terms: Floats, size: int) -> tuple[Any, Any]:
        """For each entry of F, the sums over the spans that start there, and that stop there."""
        return np.bincount(self.starts, terms, size), np.bincount(self.stops, terms, size)


def turnbull(sample: Sample) -> Ranges:
    assert sample.low is not None
    highs = np.where(sample.event, sample.values, np.inf)
    is_exact = sample.low == highs
    lows = np.where(is_exact, np.nextafter(sample.low, -np.inf), sample.low)
    distinct_lows = np.unique(lows)
    distinct_highs = np.unique(highs)
    # Each upper bound has its nearest lower one below; the least upper bound of those is innermost.
    nearest, first = np.unique(distinct_lows.searchsorted(distinct_highs) - 1, return_index=True)
    inner_lows = distinct_lows[nearest]
    inner_highs = distinct_highs[first]

    size = inner_lows.size + 1
    keys = inner_lows.searchsorted(lows) * size + inner_highs.searchsorted(highs, side="right")
    keys, counts = np.unique(keys, return_counts=True)
    masses = _most_likely(Spans(keys // size, keys % size, counts / sample.n), size)
    kept = masses > _NO_MASS / sample.n
    inner_lows = np.where(np.nextafter(inner_lows, np.inf) == inner_highs, inner_highs, inner_lows)
    return Ranges(inner_lows[kept], inner_highs[kept], masses[kept] / masses[kept].sum())


def _most_likely(spans: Spans, size: int) -> Floats:
    cumulative: Floats = np.linspace(0, 1, size)
    for _ in range(_MOST_STEPS):
        starting, stopping = spans.at_ends(spans.weights / spans.chances(cumulative), size)
        factors = (starting - stopping).cumsum()[:-1]
        masses = np.diff(cumulative) * factors
        if factors.max() < 1 + _TOLERANCE:
            return masses
        cumulative = _convex_minorant_step(spans, np.r_[0, masses.cumsum()] / masses.sum())
    raise FitError("Turnbull's estimate does not settle; round the bounds to fewer digits")


def _convex_minorant_step(spans: Spans, cumulative: Floats) -> Floats:
    """Newton's step for F with the Hessian's diagonal alone, made monotone; if that gains."""
    chances = spans.chances(cumulative)
    starting, stopping = spans.at_ends(spans.weights / chances, cumulative.size)
    gradient = (stopping - starting)[1:-1]
    curvature = np.add(*spans.at_ends(spans.weights / chances**2, cumulative.size))[1:-1]
    inner = optimize.isotonic_regression(cumulative[1:-1] + gradient / curvature, weights=curvature)
    target = np.r_[0, inner.x.clip(0, 1), 1]
    before = spans.log_likelihood(cumulative)
    for share in (1, 0.5, 0.25, 0.1):
        trial = cumulative + share * (target - cumulative)
        if spans.log_likelihood(trial) >= before - 1e-14:
            return trial
    return cumulative
