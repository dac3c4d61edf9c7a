"""How far down the tail looks Pareto, and the bias of Hill's estimator that follows.

Under a Pareto tail the j-th scaled log-spacing is an exponential exposure, and the j-th flag
counts the events in it, at the constant rate 1 / γ. The alternative here lets log γ drift in
proportion to the square root of j, which is a second-order parameter ρ of -1/2.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from evtport._checks import Floats, Integers
from evtport._errors import FitError
from evtport.tail.laws import Curve
from evtport.tail.top import Top

# The constants are set by simulation; `make accuracy` measures what they give.
_GRID_SIZE = 300
_FEWEST_EVENTS = 5
_CUTOFF = 2.0
# By chance a score can stay just outside the cutoff for nearly all k, so this share of the largest
# k within a wider cutoff is a floor.
_WIDE_CUTOFF, _WIDE_SHARE = 3.5, 0.6
# Shares of the largest k without a trend: for the estimate, and for the corrected estimate.
_SHARES = (0.3, 0.65)
# A sample that is Pareto right down to its smallest value can spare more. These are shares of n,
# which slide as the whole sample's score goes from calm to the wide cutoff.
_WHOLE_SCORES, _WHOLE_SHARES = (1.5, _WIDE_CUTOFF), ((0.9, 0.25), (0.95, 0.5))
_SELECTION_ALLOWANCE = 1.05  # choosing k on the same data adds to the error


@dataclass(frozen=True)
class Drift:
    """The drift model fitted to the k largest values. Positions are sqrt(rank / k)."""

    k: int
    events: float
    gamma: float  # Hill's estimate
    centre: float  # the mean position, weighted by exposure
    spread: float
    score: float  # standard normal when there is no drift

    def index_at(self, position: Any) -> tuple[Any, Any]:
        """γ at a position, 0 being the far tail, and its standard error."""
        lever = (position - self.centre) / self.spread
        gamma = self.gamma * math.e ** (lever * self.score / math.sqrt(self.events))
        return gamma, _SELECTION_ALLOWANCE * gamma * ((1 + lever**2) / self.events) ** 0.5

    def mean_index(self, k: int, depth: Any) -> tuple[Any, Any]:
        """The mean γ over an extrapolation of this depth from the k-th value, and its error."""
        decay = special.exprel(-depth * self.k / self.events / 2)
        return self.index_at(math.sqrt(k / self.k) * decay)


@dataclass(frozen=True)
class DriftEdge(Curve):
    """The tail that lies `z` standard errors from the drift model's."""

    drift: Drift
    k: int
    z: float

    def value_at(self, depth: Floats) -> Floats:
        gamma, error = self.drift.mean_index(self.k, depth)
        return self.start * np.exp(depth * gamma * np.exp(self.z * error / gamma))


class Trend:
    """The drift model on a geometric grid of k."""

    def __init__(self, top: Top) -> None:
        positive = int(np.count_nonzero(top.values > 0))
        values, flags, self.tied = _spread_ties(top[:positive])
        if values.size < 3:
            raise FitError(
                "choosing k needs at least 3 distinct positive values; give k, or use "
                'method="gpd", which takes no logarithm'
            )
        self.grid = geometric_grid(1, values.size - 1, _GRID_SIZE)
        events, by_root, exposure, first, second = _running_sums(values, flags, self.grid)
        with np.errstate(all="ignore"):
            centre = first / exposure
            spread = np.sqrt(second / exposure - centre**2)
            score = (centre * events - by_root) / (spread * np.sqrt(events))
            root_k = np.sqrt(self.grid)
            self._table = np.c_[events, exposure / events, centre / root_k, spread / root_k, score]
        self._usable = np.isfinite(self._table).all(axis=1) & (spread > 1e-6 * centre)
        if not self._usable.any():
            raise FitError("choosing k needs events among more than two distinct positive values")
        enough = self._usable & (events >= min(_FEWEST_EVENTS, events[self._usable].max()))
        self._smallest = int(self.grid[enough][0])
        calm, tolerable = (
            self.grid[enough & (np.abs(score) < cutoff)].max(initial=self._smallest)
            for cutoff in (_CUTOFF, _WIDE_CUTOFF)
        )
        self.limit = int(max(calm, _WIDE_SHARE * tolerable))
        """The largest k at which the score test finds no trend."""
        targets = [share * self.limit for share in _SHARES]
        if tolerable > 0.9 * values.size:
            whole = abs(self.at(tolerable).score)
            targets = [tolerable * np.interp(whole, _WHOLE_SCORES, ends) for ends in _WHOLE_SHARES]
        self.plain, self.corrected = map(self.at, targets)

    def at(self, k: float) -> Drift:
        """The model at the usable grid point nearest to k."""
        candidates = np.flatnonzero(self._usable & (self.grid >= self._smallest))
        row = candidates[np.abs(self.grid[candidates] - k).argmin()]
        return Drift(int(self.grid[row]), *self._table[row].tolist())


def geometric_grid(low: int, high: int, size: int) -> Integers:
    return np.unique(np.geomspace(low, high, size).round().astype(np.int64))


def _running_sums(values: Floats, flags: NDArray[Any], grid: Integers) -> Floats:
    """Up to each k: events, events by root rank, and exposure by root rank to the powers 0 to 2."""
    sums = np.zeros((5, grid.size))
    block = 2**15  # keeps the intermediate arrays in the processor's cache
    for start in range(0, int(grid[-1]), block):
        stop = min(start + block, int(grid[-1]))
        ranks = np.arange(start + 1.0, stop + 1)
        roots = np.sqrt(ranks)
        exposure = ranks * np.log(values[start:stop] / values[start + 1 : stop + 1])
        event = flags[start:stop].astype(np.float64)
        cuts = np.r_[start, grid[(grid > start) & (grid < stop)]]
        cells = grid.searchsorted(cuts, side="right")
        terms = event, event * roots, exposure, exposure * roots, exposure * ranks
        for total, term in zip(sums, terms, strict=True):
            total[cells] += np.add.reduceat(term, cuts - start)
    return sums.cumsum(axis=1)


def _spread_ties(top: Top) -> tuple[Floats, NDArray[Any], bool]:
    """Undo rounding: spread each tie over its cell as a Pareto law would, and share its events.

    A tie of censored values alone is a cap and stays. A tie at the very bottom is left out,
    because its cell may be partly empty.
    """
    values = top.values
    repeats = np.flatnonzero(values[1:] == values[:-1])
    if not repeats.size:
        return values, top.event, False
    breaks = np.diff(repeats) > 1
    starts, stops = repeats[np.r_[True, breaks]], repeats[np.r_[breaks, True]] + 2
    sizes = stops - starts
    offsets = sizes.cumsum() - sizes
    tied = np.arange(sizes.sum()) + (starts - offsets).repeat(sizes)
    shares = np.add.reduceat(top.event[tied], offsets, dtype=np.float64) / sizes
    level = values[starts]
    above = np.where(starts > 0, values[starts - 1], np.inf)
    below = np.where(stops < values.size, values.take(stops, mode="clip"), 0)
    half_width = np.minimum(above - level, level - below) * (shares > 0) / 2
    upper, lower = np.log(level + half_width), np.log(level - half_width)
    first, last = np.log(starts + 0.5), np.log(stops + 0.5)
    along = (np.log(tied + 1) - first.repeat(sizes)) / (last - first).repeat(sizes)
    spread, flags = values.copy(), top.event.astype(np.float32)
    spread[tied] = np.exp(upper.repeat(sizes) - (upper - lower).repeat(sizes) * along)
    flags[tied] = shares.repeat(sizes)
    kept = slice(starts[-1] + 1 if stops[-1] == values.size else None)
    return spread[kept], flags[kept], True
