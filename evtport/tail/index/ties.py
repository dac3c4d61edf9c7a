"""Undo rounding, for the rules that read the spacings between values."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evtport._checks import Floats, Integers
from evtport.samples.top import Top


class Ties(NamedTuple):
    """The runs of equal values among descending ones."""

    starts: Integers
    stops: Integers

    @property
    def sizes(self) -> Integers:
        return self.stops - self.starts

    @property
    def offsets(self) -> Integers:
        """Where each tie begins among the `members`."""
        return self.sizes.cumsum() - self.sizes

    @property
    def members(self) -> Integers:
        """The positions of all tied values."""
        return np.arange(self.sizes.sum()) + self.for_members(self.starts - self.offsets)

    def for_members(self, of_each_tie: NDArray[Any]) -> NDArray[Any]:
        return of_each_tie.repeat(self.sizes)


def find_ties(values: Floats) -> Ties:
    repeats = np.flatnonzero(values[1:] == values[:-1])
    opens_a_tie = np.diff(repeats, prepend=-2) > 1
    closes_a_tie = np.diff(repeats, append=values.size + 1) > 1
    return Ties(repeats[opens_a_tie], repeats[closes_a_tie] + 2)


def spread_ties(top: Top) -> tuple[Floats, NDArray[Any]]:
    """Spread each tie of positive values over its cell as a Pareto law would; share its events.

    A tie of censored values alone is a cap and stays. A tie at the very bottom is left out,
    because its cell may be partly empty.
    """
    ties = find_ties(top.values)
    if not ties.starts.size:
        return top.values, top.event
    members = ties.members
    level = top.values[ties.starts]
    shares = np.add.reduceat(top.event[members], ties.offsets, dtype=np.float64) / ties.sizes
    half_width = _gap_to_nearest(top.values, ties) * (shares > 0) / 2
    upper = np.log(level + half_width)
    lower = np.log(level - half_width)
    values = top.values.copy()
    flags = top.event.astype(np.float32)
    descent = ties.for_members(upper - lower) * _share_of_log_rank(ties, members)
    values[members] = np.exp(ties.for_members(upper) - descent)
    flags[members] = ties.for_members(shares)
    kept = slice(ties.starts[-1] + 1 if ties.stops[-1] == len(top) else None)
    return values[kept], flags[kept]


def _gap_to_nearest(values: Floats, ties: Ties) -> Floats:
    """From each tie to its nearer neighbour. The neighbour below the smallest value is 0."""
    level = values[ties.starts]
    above = np.where(ties.starts > 0, values[ties.starts - 1], np.inf)
    below = np.where(ties.stops < values.size, values.take(ties.stops, mode="clip"), 0)
    return np.minimum(above - level, level - below)


def _share_of_log_rank(ties: Ties, members: Integers) -> Floats:
    """How far down its tie each member lies, from 0 to 1, on the scale of log rank."""
    first = np.log(ties.starts + 0.5)
    last = np.log(ties.stops + 0.5)
    return (np.log(members + 1) - ties.for_members(first)) / ties.for_members(last - first)
