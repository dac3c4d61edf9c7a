"""How far down the tail looks Pareto, and the bias of Hill's estimator that follows.

Under a Pareto tail the j-th scaled log-spacing is an exponential exposure, and the j-th flag
counts the events in it, at the constant rate 1 / γ. The alternative here lets log γ drift in
proportion to the square root of j, which is a second-order parameter ρ of -1/2.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from evtport._checks import Floats
from evtport._errors import FitError
from evtport.inference.laws import Curve
from evtport.samples.limits import unflagged_pile
from evtport.samples.top import Top, geometric_grid
from evtport.tail.index.ties import spread_ties

# The constants are set by simulation; `make accuracy` measures what they give.
_GRID_SIZE = 300
_BLOCK = 2**15  # keeps the intermediate arrays in the processor's cache
_FEWEST_EVENTS = 5
_CUTOFF = 2.0
# By chance a score can stay just outside the cutoff for nearly all k, so this share of the largest
# k within a wider cutoff is a floor.
_WIDE_CUTOFF = 3.5
_WIDE_SHARE = 0.6
# Shares of the largest k without a drift: for the estimate, and for the corrected estimate.
_SHARES = (0.3, 0.65)
# A sample that is Pareto right down to its smallest value can spare more. These are shares of n,
# which slide as the whole sample's score goes from calm to the wide cutoff.
_WHOLE_SCORES = (1.5, _WIDE_CUTOFF)
_WHOLE_SHARES = ((0.9, 0.25), (0.95, 0.5))
_LARGEST_CHANGE = 10  # in log γ; under a limit the far tail can be very many spreads away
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
        change = np.clip(
            lever * self.score / math.sqrt(self.events), -_LARGEST_CHANGE, _LARGEST_CHANGE
        )
        gamma = self.gamma * np.exp(change)
        return gamma, _SELECTION_ALLOWANCE * gamma * ((1 + lever**2) / self.events) ** 0.5

    def mean_index(self, k: int, cumhaz: Any) -> tuple[Any, Any]:
        """The mean γ over an extrapolation from the k-th value by this cumulative hazard."""
        decay = special.exprel(-cumhaz * self.k / self.events / 2)
        return self.index_at(math.sqrt(k / self.k) * decay)


@dataclass(frozen=True)
class DriftEdge(Curve):
    """The tail that lies `z` standard errors from the drift model's."""

    drift: Drift
    k: int
    z: float

    def value_at(self, cumhaz: Floats) -> Floats:
        gamma, error = self.drift.mean_index(self.k, cumhaz)
        return self.start * np.exp(cumhaz * gamma * np.exp(self.z * error / gamma))


class DriftScan:
    """The drift model on a geometric grid of k."""

    def __init__(self, top: Top) -> None:
        positive = int(np.count_nonzero(top.values > 0))
        if pile := unflagged_pile(top):  # k must reach past it, whatever it is
            top = replace(top, event=top.event & (top.values < pile.value))
        self.values, self.flags = spread_ties(top[:positive])
        values = self.values
        if values.size < 3:
            raise FitError(
                "choosing k needs at least 3 distinct positive values; give k, or use "
                'method="gpd", which takes no logarithm'
            )
        self.entry = top.entry
        self.unexposed = np.broadcast_to(top.unexposed(values), values.shape)
        """At each value, the exposure above it that rows with a delayed entry lack."""
        self.grid = geometric_grid(1, values.size - 1, _GRID_SIZE)
        events, by_root, exposure, first, second = _running_sums(self)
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
        """The largest k at which the score test finds no drift."""
        largest = self.limit
        shares = list(_SHARES)
        if tolerable > 0.9 * values.size:
            whole = abs(self.at(tolerable).score)
            shares = [float(np.interp(whole, _WHOLE_SCORES, ends)) for ends in _WHOLE_SHARES]
            largest = int(tolerable)
        self.plain, self.corrected = (self.at(_share_of(top, largest, x)) for x in shares)

    def at(self, k: float) -> Drift:
        """The model at the usable grid point nearest to k."""
        candidates = np.flatnonzero(self._usable & (self.grid >= self._smallest))
        row = candidates[np.abs(self.grid[candidates] - k).argmin()]
        return Drift(int(self.grid[row]), *self._table[row].tolist())


def lacks_events(top: Top, k: int, share: float) -> bool:
    """Whether that share of the k largest values holds far less than its share of their events."""
    held = np.count_nonzero(top.event[: round(share * k)])
    return bool(held < 2 / 3 * share * np.count_nonzero(top.event[:k]) - 3)


def _share_of(top: Top, k: int, share: float) -> float:
    """Of k; or of its events, where a limit has censored the largest values."""
    if not lacks_events(top, k, share):
        return share * k
    events = top.event[:k].cumsum()
    return float(events.searchsorted(share * events[-1]) + 1)


def _running_sums(scan: DriftScan) -> Floats:
    """The five sums of `_score_terms` up to each k of the grid."""
    grid = scan.grid
    cell_sums = np.zeros((5, grid.size))
    for start in range(0, int(grid[-1]), _BLOCK):
        stop = min(start + _BLOCK, int(grid[-1]))
        cell_starts = np.r_[start, grid[(grid > start) & (grid < stop)]]
        cells = grid.searchsorted(cell_starts, side="right")
        for sums, terms in zip(cell_sums, _score_terms(scan, start, stop), strict=True):
            sums[cells] += np.add.reduceat(terms, cell_starts - start)
    return cell_sums.cumsum(axis=1)


def _score_terms(scan: DriftScan, start: int, stop: int) -> list[Floats]:
    """Events, events by root rank, and exposure by root rank to the powers 0 to 2."""
    ranks = np.arange(start + 1.0, stop + 1)
    roots = np.sqrt(ranks)
    exposure = ranks * np.log(scan.values[start:stop] / scan.values[start + 1 : stop + 1])
    if scan.entry is not None:
        exposure = np.maximum(exposure - np.diff(scan.unexposed[start : stop + 1]), 0)
    event = scan.flags[start:stop].astype(np.float64)
    return [event, event * roots, exposure, exposure * roots, exposure * ranks]
