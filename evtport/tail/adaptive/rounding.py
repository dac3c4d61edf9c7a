"""Rounded values, put back where they are expected within their bounds.

A tie of more than a small share of the values from it upwards is read as rounding. Values that
nearly tie move nearly as a tie does, so the result is continuous in the data. All tables here are
rank tables: `at_risk` counts the values at or above each point.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from evtport._checks import Flags, Floats, Integers
from evtport.samples.at_risk import RiskTable

# A run's range over the gap to its nearer neighbour, below which it nearly ties, or ties.
_NEAR = 0.02
_EQUAL = 1e-4
_SMALL_TIE = 0.01  # of the rank; rounding so few changes the hazard by under 0.01 %
_GROWTH = 10  # by which a step of rounding can exceed the one before, as at 8, 9, 10, 20
_MOST_WEIGHT = 50  # in events, of one tie, so that the body does not set the rough γ alone
_NEXT_STEPS = [-4.5, -1.5, 1.5, 4.5]  # in gaps, on either side of a run
_FEW_VALUES = 6
_LARGE_TABLE = 10_000
_ROWS_ABOVE_BOTTOM = 3  # with fewer, the rest is no tie under a few outliers


class Runs(NamedTuple):
    """Runs of rows that lie close together, and far from the rows on both sides."""

    first: Integers
    last: Integers
    below: Floats  # the gaps to the neighbours
    above: Floats
    spread: Floats  # the range over the smaller gap

    def rows(self, chosen: Flags) -> "Runs":
        first, last, *lengths = self
        return Runs(first[chosen], last[chosen], *(column[chosen] for column in lengths))


def with_equal_values_merged(table: RiskTable) -> RiskTable:
    """Values that differ by no more than the noise of arithmetic become one row."""
    runs = _runs(table, _EQUAL)
    merged = (runs.last > runs.first) & (
        (runs.first > 0) | (runs.last < table.points.size - _ROWS_ABOVE_BOTTOM)
    )
    if not merged.any():
        return table
    starts = np.delete(
        np.arange(table.points.size), _members(runs.first[merged] + 1, runs.last[merged] + 1)[0]
    )
    return RiskTable(
        table.points[starts], np.add.reduceat(table.events, starts), table.at_risk[starts]
    )


def unrounded(table: RiskTable, lowest: int, entries: Floats) -> RiskTable:
    """The table with its ties above the row `lowest` spread between their bounds."""
    beside = _runs(table, _NEAR)
    runs = beside.rows(beside.first > lowest)
    has_tie_beside = np.isin(runs.first - 1, beside.last) | np.isin(runs.last + 1, beside.first)
    runs = runs.rows(has_tie_beside | (runs.last - runs.first < _FEW_VALUES))
    if not runs.first.size:
        return table
    kept = int(runs.first.min()) - 1
    runs = runs._replace(first=runs.first - kept, last=runs.last - kept)
    top = _spread(table.rows(slice(kept, None)), runs, entries)
    return RiskTable(*(np.r_[old[:kept], new] for old, new in zip(table, top, strict=True)))


def _spread(table: RiskTable, runs: Runs, entries: Floats) -> RiskTable:
    """The table with each run's values moved to where a generalised Pareto law expects them.

    A run whose e events come among Y at risk spans the cumulative hazard D = -log(1 - e / (Y + ½)).
    A value that has passed d of it lies the share (exp(γd) - 1) / (exp(γD) - 1) of the way from the
    run's lower bound to its upper one. It moves there by the weight `tied`, which is 1 for a large
    exact tie, and falls to 0 as the run widens or holds fewer events.
    """
    ranks = np.r_[table.at_risk, 0]
    so_far = np.r_[0, table.events.cumsum()]
    start = ranks[runs.first]
    stop = ranks[runs.last + 1]
    events = so_far[runs.last + 1] - so_far[runs.first]
    tied = (1 - runs.spread / _NEAR) * (events / start / _SMALL_TIE - 1).clip(0, 1) * (events > 1)
    down, up = _half_widths(runs, table.points[runs.first], tied * (events / 2 - 1).clip(0, 1))
    still_to_enter = entries.size - entries.searchsorted(table.points[runs.first])
    dying = events / (np.maximum(start - still_to_enter, events) + 0.5)
    lengths = -np.log1p(-dying)
    weights = tied * np.minimum(events, _MOST_WEIGHT)
    gamma = _rough_shape(np.log(start * (stop + 0.5)) / -2, down + up, lengths, weights)

    fine = _cut_by_rank(table)
    rows, run = _members(*(-fine.at_risk).searchsorted([-start, -stop]))
    middles = (fine.at_risk[rows] + np.r_[fine.at_risk, 0][rows + 1]) / 2
    passed = -np.log1p(-dying[run] * (start[run] - middles) / (start - stop)[run])
    whole_rises = np.maximum(lengths * special.exprel(gamma * lengths), 1e-300)
    across = passed * special.exprel(gamma * passed) / whole_rises[run]
    np.add.at(fine.points, rows, tied[run] * ((down + up)[run] * across - down[run]))
    return fine._replace(points=np.maximum.accumulate(fine.points))


def _runs(table: RiskTable, most: float) -> Runs:
    """All runs with a spread under `most` that are no small ties. They can be nested."""
    skipped = _smooth_rows(table, most)
    points, events, ranks = table.rows(slice(skipped, None))
    gaps = np.r_[np.inf, np.diff(points), np.inf]
    below = gaps[:-1]
    above = gaps[1:]
    is_tie = events > 1
    # The smaller gap of a run, on whichever side, tells where its other end is.
    firsts = 1 + np.flatnonzero((is_tie | (above < most * below))[1:])
    lasts = np.flatnonzero((is_tie | (below < most * above))[:-1])
    ends = points.searchsorted(points[firsts] + most * below[firsts], side="right") - 1
    starts = points.searchsorted(points[lasts] - most * above[lasts])
    rises = above[ends] >= below[firsts]
    falls = below[starts] > above[lasts]
    first = np.r_[firsts[rises], starts[falls]]
    last = np.r_[ends[rises], lasts[falls]]
    left = np.where(last + 1 < ranks.size, ranks.take(last + 1, mode="clip"), 0)
    below = below[first]
    above = above[last]
    first = np.where(first > 0, first + skipped, 0)
    last = last + skipped
    spread = (table.points[last] - table.points[first]) / np.minimum(below, above)
    is_large = left < (1 - _SMALL_TIE) * table.at_risk[first]
    runs = Runs(first, last, below, above, np.minimum(spread, most))
    runs = runs.rows(is_large & ((first > 0) | (spread <= most)))
    is_plain = (runs.first == 0) | (runs.first == runs.last)
    return runs.rows(is_plain | _could_be_rounded(runs, table.points))


def _smooth_rows(table: RiskTable, most: float) -> int:
    """How many of the lowest rows surely start no run, which saves a search of a large sample.

    A run holds a whole stretch of a third of a small tie, and is far narrower than one beside it.
    """
    ranks = table.at_risk
    if ranks.size < _LARGE_TABLE:
        return 0
    steps = np.arange(math.log(ranks[0] / _LARGE_TABLE) / math.log1p(_SMALL_TIE / 3) + 2)
    rows = ranks.size - 1 - ranks[::-1].searchsorted(ranks[0] / (1 + _SMALL_TIE / 3) ** steps)
    widths = np.diff(table.points[rows])
    is_even = np.minimum(widths[1:], widths[:-1]) > most * np.maximum(widths[1:], widths[:-1])
    even_rows = 2 + np.r_[is_even, False].argmin()
    return int(rows[max(even_rows - 5, 0)])


def _could_be_rounded(runs: Runs, points: Floats) -> Flags:
    """Many different values far from the rest are a population, unless other steps show a grid."""
    sizes = runs.last - runs.first + 1
    gaps = np.minimum(runs.below, runs.above)
    reaches = points[runs.first] + np.multiply.outer(_NEXT_STEPS, gaps)
    has_steps = np.diff(points.searchsorted(reaches), axis=0)[::2].any(axis=0)
    return (sizes <= points.size / 2) & (has_steps | (sizes <= _FEW_VALUES))


def _half_widths(runs: Runs, points: Floats, evidence: Floats) -> tuple[Floats, Floats]:
    """How far each run reaches down and up: halfway to its neighbours, if ties show such steps."""
    nearer = np.minimum(runs.below, runs.above)
    most = _GROWTH * np.minimum(nearer, (evidence * nearer).max())
    # After 0.9, 1, 2, ..., 9, 10 comes 20: the step grows tenfold every ninth time.
    grew = points[abs(runs.above / runs.below - _GROWTH) < 0.5]
    grows = (abs((points[:, None] - grew) / runs.below[:, None] - (_GROWTH - 1)) < 0.3).any(axis=1)
    above = np.where(np.isinf(runs.above), runs.below * np.where(grows, _GROWTH, 1), runs.above)
    return np.minimum(runs.below, most) / 2, np.minimum(above, most) / 2


def _rough_shape(cumhazards: Floats, widths: Floats, lengths: Floats, weights: Floats) -> float:
    """γ is the slope of the logarithm of the reciprocal hazard against the cumulative hazard."""
    used = weights * widths > 0
    if not used.any():
        return 0.0
    weights = (weights * lengths)[used]
    heights = np.log(widths[used] / lengths[used])
    centred = cumhazards[used] - np.average(cumhazards[used], weights=weights)
    return float((weights * centred) @ heights / (1 + weights @ centred**2))


def _cut_by_rank(table: RiskTable) -> RiskTable:
    """A copy whose ties above the lowest row are cut into small ones, or into single values."""
    ranks = table.at_risk
    steps = np.arange(math.log(ranks[1]) / math.log1p(2 * _SMALL_TIE))
    cuts = np.unique(np.round((1 + 2 * _SMALL_TIE) ** steps))[::-1]
    places = ranks.size - ranks[::-1].searchsorted(cuts)
    is_inside = ranks[places - 1] != cuts
    cuts = cuts[is_inside]
    places = places[is_inside]
    shares: Floats
    shares = table.events / -np.diff(ranks, append=0)
    fine = np.insert(ranks, places, cuts)
    points, shares = (np.insert(each, places, each[places - 1]) for each in (table.points, shares))
    return RiskTable(points, shares * -np.diff(fine, append=0), fine)


def _members(starts: Integers, stops: Integers) -> tuple[Integers, Integers]:
    """The rows of these ranges, and the range of each."""
    sizes = stops - starts
    owner = np.arange(sizes.size).repeat(sizes)
    return np.arange(owner.size) + (stops - sizes.cumsum())[owner], owner
